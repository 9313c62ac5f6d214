use super::read_all;
use crate::syntax::Sources;
use crate::term::Store;

fn rendered(text: &str) -> String {
    let mut sources = Sources::default();
    sources.add("mistake.pl", text);
    let read = read_all(text, &mut Store::default());
    let errors = read.into_iter().filter_map(Result::err);
    errors.map(|error| error.render(&sources, false)).collect()
}

#[test]
fn each_mistake_is_named() {
    let mistakes = include_str!("../../../fixtures/syntax/mistakes.txt");
    let report: String = mistakes.split("\n\n").map(rendered).collect();
    insta::with_settings!({snapshot_path => "../../../snapshots", prepend_module_to_snapshot => false}, {
        insta::assert_snapshot!("syntax_mistakes", report);
    });
}

#[test]
fn a_long_line_is_shown_only_around_the_mistake() {
    let items = "é, ".repeat(10_000);
    let report = rendered(&format!("p([{items}oops oops, {items}z])."));
    assert!(report.contains("mistake.pl:1:30009") && report.contains("oops oops"));
    assert!(report.len() < 1500, "{report}");
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let report = rendered("p(\x1b[2J).");
    assert!(report.contains("U+001B") && !report.contains('\x1b'));
}
