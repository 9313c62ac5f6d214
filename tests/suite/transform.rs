//! What `intneg transform` prints.

use crate::command::{intneg, run};
use crate::dual_files::{dual, edited, is_unedited};
use crate::instances::assert_same_answers;

/// The dual without its directives and blank lines.
fn clauses(source: &str) -> String {
    let dual = dual(source);
    let lines = dual
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with(":-"));
    lines.collect::<Vec<_>>().join("\n")
}

pub fn after(pass: &str, source: &str) -> String {
    intneg(&["transform", "--stop-after", pass], source).out
}

#[test]
fn a_fact_gives_one_dual_clause() {
    assert_eq!(clauses("p(a)."), "p(a).\nneg_p(X) :- dif(X, a).");
    assert_eq!(
        clauses("p(a). p(a)."),
        "p(a).\np(a).\nneg_p(X) :- dif(X, a)."
    );
}

#[test]
fn clauses_that_cannot_succeed_are_left_out() {
    for source in [
        "p.",
        "p(_).",
        "p(X) :- X = X.",
        "p :- _ = a.",
        "p :- dif(_, a).",
        "p :- undefined.",
        "p(a). p(X) :- dif(X, a).",
        "p(f(_)). p(X) :- X \\= f(Y), Y = Y ; true.",
    ] {
        assert!(!clauses(source).contains("neg_p"), "{}", clauses(source));
    }
}

#[test]
fn facts_and_rules_keep_their_order_and_their_names() {
    let printed = clauses("q(Who) :- p(Who, Unused). p(1, 2). p(A, B) :- p(B, A). p(3, 4).");
    let positive: Vec<&str> = printed
        .lines()
        .filter(|line| !line.starts_with(['n', ' ']))
        .collect();
    assert_eq!(
        positive,
        [
            "q(Who) :- p(Who, _Unused).",
            "p(1, 2).",
            "p(A, B) :- p(B, A).",
            "p(3, 4)."
        ]
    );
}

/// `count` rules, of which rule `n` has the constant `a` in argument `n` alone.
fn crossing_rules(count: usize) -> String {
    let rule = |n: usize| {
        let args: Vec<&str> = (0..count)
            .map(|at| if at == n { "a" } else { "_" })
            .collect();
        format!("p({}) :- q{n}.\n", args.join(", "))
    };
    (0..count).map(rule).collect()
}

#[test]
fn heads_that_all_overlap_keep_the_dual_small() {
    let source =
        crossing_rules(20) + "q0. q1 :- not q1. q2 :- p(b, b, a" + &", b".repeat(17) + ").";
    let dual = dual(&source);
    assert!(dual.len() < 10_000, "{} bytes", dual.len());
    assert!(is_unedited(&dual));
    let args = format!("X, Y, Z{}", ", a".repeat(17));
    let queries = [format!("p({args})"), format!("not p({args})")];
    for text in [
        edited(&dual),
        after("nonoverlap", &source),
        after("exhaustive", &source),
    ] {
        assert_same_answers(&source, &text, &queries);
    }
    let answers = run(&edited(&dual), &queries[1], &[]).out;
    assert!(
        answers.lines().any(|line| line == "X \\= a, Y \\= a."),
        "{answers}"
    );
}

#[test]
fn facts_and_overlapping_rules_do_not_multiply() {
    let facts = (0..2000).map(|n| format!("p({}, {}).\n", n % 50, n / 50));
    let rows = (0..50).map(|n| format!("p({n}, Y) :- q(Y).\n"));
    let columns = (0..50).map(|n| format!("p(X, {n}) :- r(X).\n"));
    let source: String = facts.chain(rows).chain(columns).collect::<String>() + "q(70). r(80).";
    let dual = dual(&source);
    assert!(dual.len() < 5 * source.len(), "{} bytes", dual.len());
    let queries = ["not p(3, Y)".to_owned(), "not p(X, 45)".to_owned()];
    assert_same_answers(&source, &edited(&dual), &queries);
}

#[test]
fn long_bodies_and_many_rules_are_no_trouble() {
    let goals: Vec<String> = (0..4_000).map(|n| format!("q({n}, _)")).collect();
    let rules: String = (0..1_000)
        .map(|n| format!("s(f{n}(X)) :- q(X, X).\n"))
        .collect();
    let source = format!(
        "p :- {}.\nr :- {}.\n{rules}",
        goals.join(", "),
        goals.join(" ; ")
    );
    let dual = dual(&source);
    assert!(dual.len() < 12 * source.len(), "{} bytes", dual.len());
    assert!(is_unedited(&dual));
}

#[test]
fn copied_text_reads_as_it_did() {
    let source = "
        :- op(700, xfx, likes).
        ann likes tea.
        show :- X likes Y, print(X likes Y).
        ?- ann likes What.
        :- op(0, xfx, likes).
        :- set_prolog_flag(double_quotes, codes).
        word(\"hi\").
        ?- word(\"hi\").";
    let dual = dual(source);
    assert!(dual.contains("show :- X likes Y, print(X likes Y)."));
    assert_eq!(intneg(&["run"], &dual).out, intneg(&["run"], source).out);
    assert!(intneg(&["run"], &dual).out.contains("What = tea."));
}

#[test]
fn impure_predicates_stay_impure() {
    for source in [
        ":- use_module(library(clpfd)). p(X) :- all_different([X]).",
        ":- table p(last). p(1). p(2).",
        "p(X) :- q(X). q(X) :- var(X).",
    ] {
        let outcome = run(&dual(source), "p(X)", &[]);
        assert!(
            outcome.status == 2 && outcome.err.contains("impure"),
            "{outcome:?}"
        );
    }
}

#[test]
fn the_library_keeps_the_built_ins_that_a_program_redefines() {
    let source = "succ(ann, bob). size(N) :- length([a, b], N).";
    assert_eq!(
        run(&dual(source), "size(N), succ(ann, Y)", &[]).out,
        "N = 2, Y = bob.\n"
    );
    assert!(is_unedited(&dual(source)));
}
