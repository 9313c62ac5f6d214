//! Open queries over recursion, as a person reads them.

use crate::command::{intneg, run};
use crate::dual_files::{dual, edited};
use crate::fixtures::{fixtures_in, snapshot};

const TREES: &str = include_str!("../../fixtures/recursion/trees.pl");
const TYPES: &str = include_str!("../../examples/types.pl");

#[test]
fn the_first_answers_are_short_and_the_dual_gives_the_same() {
    for fixture in fixtures_in("recursion") {
        let (mut transcript, dual) = (String::new(), dual(&fixture.text));
        for query in fixture.text.lines().filter_map(|it| it.strip_prefix("%? ")) {
            let answers = run(&fixture.text, query, &["-n8"]).out;
            assert!(answers.lines().all(|line| line.len() <= 160), "{answers}");
            assert_eq!(run(&dual, query, &["-n8"]).out, answers, "{query}");
            transcript += &format!("?- {query}.\n{answers}\n");
        }
        snapshot(&format!("answers_{}", fixture.name), &transcript);
    }
}

#[test]
fn a_branching_recursion_begins_as_a_textbook_would() {
    let textbook = "T \\= leaf, T \\= node(_, _).\n\
                    T = node(_A, _), _A \\= leaf, _A \\= node(_, _).\n\
                    T = node(_, _A), _A \\= leaf, _A \\= node(_, _).\n";
    for program in [TREES.to_owned(), dual(TREES), edited(&dual(TREES))] {
        assert_eq!(run(&program, "not tree(T)", &["-n3"]).out, textbook);
    }
}

#[test]
fn a_table_does_not_put_its_large_answers_first() {
    let answers = run(TREES, "tree(T)", &["-n200"]).out;
    let sizes: Vec<usize> = answers
        .lines()
        .map(|it| it.matches("node").count())
        .collect();
    assert!(sizes.len() == 200 && sizes.is_sorted(), "{sizes:?}");
}

#[test]
fn a_fault_on_the_right_is_found_without_choosing_the_left() {
    let answers = run(TYPES, "not typable(E)", &["-n40"]).out;
    assert!(
        answers.contains("E = app(_, succ(_A)), _A \\= zero"),
        "{answers}"
    );
    assert!(!answers.contains("app(lam(_, zero), "), "{answers}");
}

#[test]
fn a_proof_calls_the_variables_what_its_answer_does() {
    let explained = run(TREES, "not tree(T)", &["-n3", "--explain"]).out;
    let last = explained.rsplit("T = ").next().unwrap();
    assert!(last.starts_with("node(_, _A)"), "{last}");
    assert!(last.contains("not tree(_A)  % no head matches"), "{last}");
}

#[test]
fn the_top_level_streams_and_explains() {
    let dialogue = "not tree(T).\n:why\n";
    let outcome = intneg(&["repl", "fixtures/recursion/trees.pl"], dialogue);
    let answers = outcome.out.lines().filter(|it| it.starts_with("T "));
    assert_eq!(answers.count(), 101, "{}", outcome.err);
    assert!(outcome.out.contains("% no head matches"));
}

#[test]
fn an_error_in_a_small_instance_ends_an_endless_search() {
    let program = "up([_]). up([A, B|T]) :- A * A < B, up([B|T]).";
    for query in ["up(L)", "not up(L)"] {
        let outcome = run(program, query, &[]);
        assert!(outcome.status == 2 && outcome.err.contains("stays unbound"));
    }
}
