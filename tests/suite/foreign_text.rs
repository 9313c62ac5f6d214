//! Text written for SWI-Prolog, XSB or clingo has the answers that it has there.

use std::fs;

use crate::command::{Outcome, command, finish, intneg, run};

/// Runs `goal` on the first of `files`, from the folder that holds them all.
fn run_files(files: &[(&str, &str)], goal: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let mut command = command(&["run", files[0].0, "-q", goal]);
    command.current_dir(folder.path());
    finish(command, "")
}

/// The source and its dual must both print `expected`, and nothing else.
#[track_caller]
fn expect(source: &str, goal: &str, expected: &str) {
    for text in [source, &intneg(&["transform"], source).out] {
        let outcome = run(text, goal, &[]);
        assert_eq!(
            (outcome.out.trim_end(), &*outcome.err),
            (expected, ""),
            "{text}"
        );
    }
}

#[test]
fn a_query_reads_double_quotes_as_the_program_last_set_them() {
    let flag = |value| format!(":- set_prolog_flag(double_quotes, {value}). word(\"ab\").");
    expect(&flag("chars"), r#"word("ab"), X = "c""#, "X = [c].");
    expect(&flag("codes"), r#"word("ab"), X = "c""#, "X = [99].");
    expect(
        &(flag("chars") + " " + &flag("string")),
        r#"X = "c""#,
        r#"X = "c"."#,
    );
    let module = format!(":- module(m, []). {}", flag("chars"));
    assert_eq!(run(&module, r#"X = "c""#, &[]).out, "X = \"c\".\n");
    let warnings = |source: &str| crate::command::intneg(&["transform"], source).err;
    assert!(warnings(&module).contains("a dual has no modules"));
    assert_eq!(warnings(&flag("chars")), "");
}

#[test]
fn a_value_that_prolog_would_refuse_gets_a_warning_when_it_arrives() {
    let source =
        "n(1). n(a). n(b).\nnext(M) :- n(N), succ(N, M).\nsmall(N) :- n(N), between(1, 3, N).";
    for (goal, answers, line) in [("next(M)", "M = 2.\n", 2), ("small(a)", "false.\n", 3)] {
        let outcome = run(source, goal, &["--deny-warnings"]);
        assert_eq!(outcome.out, answers);
        assert_eq!(
            outcome.err.matches("Prolog would raise").count(),
            1,
            "{outcome:?}"
        );
        assert!(
            outcome.err.contains(&format!("<stdin>:{line}:")),
            "{outcome:?}"
        );
    }
    assert_eq!(run(source, "small(1), not length([a], 0)", &[]).err, "");
}

#[test]
fn a_compound_term_may_have_no_arguments() {
    let source = "unit(f()). unit('A b'()). main() :- unit(f()), not off(). -off(). off :- fail.";
    expect(source, "not unit(X)", r"X \= f(), X \= 'A b'().");
    expect(
        source,
        "main, main(), -off, not unit(f), not unit('f()')",
        "true.",
    );
    let json = run(source, "X = f()", &["--format", "json"]).out;
    assert!(json.contains(r#"{"functor":"f","args":[]}"#), "{json}");
}

#[test]
fn a_quoted_comma_joins_goals() {
    expect(
        "p :- (d ',' q). r :- (d ',' not q). d. q.",
        "p, not r",
        "true.",
    );
}

#[test]
fn block_comments_end_where_clingo_ends_them() {
    let text = "p(0). %* é *% p(1).\n%* p(no).\np(no). %* nested *% it's % *%\n*% p(2).
        p(X) :- %* or *% X = \"%* text *%\". % %* p(no).\np(3).";
    let outcome = run_files(&[("a.lp", text)], "p(X)");
    let mut answers: Vec<&str> = outcome.out.lines().collect();
    answers.sort_unstable();
    let expected = [
        r#"X = "%* text *%"."#,
        "X = 0.",
        "X = 1.",
        "X = 2.",
        "X = 3.",
    ];
    assert_eq!((&answers[..], &*outcome.err), (&expected[..], ""));
}

#[test]
fn what_an_unknown_library_may_define_is_never_false() {
    let source = ":- use_module(library(reif)). p :- if_(a = a, true, fail). q.";
    for text in [source, &intneg(&["transform"], source).out] {
        for goal in ["not p", "not tfilter(a, [], [])"] {
            let outcome = run(text, goal, &[]);
            assert!(
                outcome.status == 2 && outcome.err.contains("library(reif)"),
                "{outcome:?}"
            );
        }
        assert_eq!(run(text, "q", &[]).out, "true.\n");
    }
    for import in [
        "library(lists)",
        "library(dcg/basics)",
        "library(reif), [if_/3]",
    ] {
        let source = format!(":- use_module({import}). p :- missing.");
        assert_eq!(run(&source, "not p", &[]).out, "true.\n", "{import}");
    }
}

#[test]
fn a_file_is_found_from_the_working_directory_too() {
    let files = [
        ("cases/one.pl", ":- [rules/plain]."),
        ("rules/plain.pl", "p(a)."),
    ];
    assert_eq!(run_files(&files, "p(X)").out, "X = a.\n");
}

#[test]
fn a_declared_encoding_is_compared_with_the_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("latin.pl");
    for (declared, is_warned) in [("iso_latin_1", false), ("utf8", true)] {
        let header = format!(":- encoding({declared}).\n");
        fs::write(&path, [header.as_bytes(), b"p('\xE9')."].concat()).unwrap();
        let outcome = intneg(&["run", path.to_str().unwrap(), "-q", "p(X)"], "");
        assert_eq!(
            (&*outcome.out, outcome.err.contains(declared)),
            ("X = é.\n", is_warned)
        );
    }
}
