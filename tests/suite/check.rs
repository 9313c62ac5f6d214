//! `intneg check`.

use serde_json::{Value, json};

use crate::command::intneg;
use crate::fixtures::snapshot;

fn record(program: &str, options: &[&str]) -> (Value, i32) {
    let outcome = intneg(&[&["check", "--format", "json"], options].concat(), program);
    (serde_json::from_str(&outcome.out).unwrap(), outcome.status)
}

fn column(list: &Value, key: &str) -> Value {
    let items = list.as_array().unwrap().iter();
    items.map(|item| item[key].clone()).collect()
}

#[test]
fn classes() {
    // Stratified, tight, function-free, allowed, and which queries end.
    let cases = [
        (
            "m(a, b). w(X) :- m(X, Y), not w(Y).",
            json!([false, true, true, true, "all"]),
        ),
        (
            "e(a, b). e(X, Z) :- e(X, Y), e(Y, Z).",
            json!([true, false, true, true, "all"]),
        ),
        (
            "n(0). n(s(X)) :- n(X).",
            json!([true, true, false, true, "ground"]),
        ),
        ("p(X) :- p(s(X)).", json!([true, null, false, true, "none"])),
        (
            "p :- q. q :- p. r :- undefined.",
            json!([false, false, true, true, "all"]),
        ),
        (
            "q(1). p(Y) :- Y is X + 1, q(X).",
            json!([true, true, true, true, "none"]),
        ),
        (
            r"q(1). p(X) :- q(X), X * 2 > 1, \+ (X = 1, X = 2).",
            json!([true, true, true, true, "all"]),
        ),
        (
            "q(a). p(X) :- q(X) ; not q(X).",
            json!([true, true, true, false, "all"]),
        ),
        (
            "q(a, a). p(X) :- Y = X, q(Y, _), not q(_, X).",
            json!([true, true, true, true, "all"]),
        ),
        (
            "q(a). p :- forall(q(X), not q(_Y)), q(_Y) ; q(X).",
            json!([true, true, true, true, "all"]),
        ),
        (
            ":- abducible a/0. p :- a.",
            json!([true, true, true, true, "none"]),
        ),
    ];
    for (program, expected) in cases {
        let (record, status) = record(program, &[]);
        let keys = [
            "stratified",
            "tight",
            "function_free",
            "allowed",
            "termination",
        ];
        assert_eq!(
            (json!(keys.map(|key| &record[key])), status),
            (expected, 0),
            "{program}"
        );
    }
}

#[test]
fn a_loop_is_told_without_helpers() {
    let (record, _) = record("a :- b.\nb :- c, \\+ (c, a).\nc.", &[]);
    let steps = &record["loop_through_negation"];
    assert_eq!(column(steps, "from"), json!(["b/0", "a/0"]));
    assert_eq!(column(steps, "negated"), json!([true, false]));
    assert_eq!(column(steps, "line"), json!([2, 1]));
}

#[test]
fn a_true_body_is_a_violation_and_an_undefined_one_a_warning() {
    let (violated, status) = record("m(a). m(b). w(b).\n<- m(X), w(X).\n<- w(a).", &[]);
    assert_eq!(
        (column(&violated["violations"], "text"), status),
        (json!(["X = b."]), 1)
    );
    let program = "p(a) :- not p(a).\nfalse :- p(_).";
    let (undefined, status) = record(program, &[]);
    assert_eq!(
        (column(&undefined["warnings"], "line"), status),
        (json!([2]), 0)
    );
    assert_eq!(record(program, &["--deny-warnings"]).1, 2);
    assert_eq!(
        record(":- abducible a/0. false :- a.", &["--deny-warnings"]).1,
        0
    );
}

#[test]
fn an_open_contradiction_has_its_constraints() {
    let program = "p(X, f(X)) :- not q(X). -p(_, _). q(a). r(a). -r(b).";
    let dual = intneg(&["transform"], program).out;
    for text in [program, &dual] {
        let (record, status) = record(text, &[]);
        let goals = column(&record["contradictions"], "goal");
        assert_eq!(
            (goals, status),
            (json!([r"p(X, f(X)), -p(X, f(X)), X \= a."]), 1)
        );
    }
}

#[test]
fn an_endless_search_is_undecided_and_does_not_hide_a_violation() {
    let endless = "n(0). n(s(X)) :- n(X).\nfalse :- n(X), not n(s(X)).\n";
    let (alone, status) = record(endless, &["--timeout", "0.2"]);
    assert_eq!(
        (column(&alone["undecided"], "line"), status),
        (json!([2]), 3)
    );
    let (both, status) = record(
        &format!("{endless}false :- n(X)."),
        &["--timeout", "1", "-n", "2"],
    );
    assert_eq!(
        (column(&both["violations"], "line"), status),
        (json!([3, 3]), 1)
    );
}

#[test]
fn reports() {
    let programs = [
        "edge(a, b).\nnode(X) :- edge(X, _).\nfalse :- edge(X, X).\n-edge(b, a).",
        "a :- not b.\nb :- c.\nc :- a, undefined.\nfalse :- a.",
        "p(X) :- p(f(X)).\nq(X, _) :- not r(X).\n-q(a, b).",
        "n(1).\nfalse :- n(X), X / 0 > 1.\nfalse.",
        "p(a) :- nl.\n-p(a).\nfalse :- p(b).",
    ];
    let reports = programs.map(|program| {
        let outcome = intneg(&["check"], program);
        format!(
            "{program}\n\n{}{}exit status {}\n",
            outcome.err, outcome.out, outcome.status
        )
    });
    snapshot("check_reports", &reports.join("\n-----\n\n"));
}
