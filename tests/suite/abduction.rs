//! Abduction through the command line. `abduction_agreement` has the random programs.

use serde_json::{Value, json};

use crate::command::{intneg, run};
use crate::fixtures::snapshot;

/// The answers of a search that must be complete, sorted.
fn answers(program: &str, goal: &str, options: &[&str]) -> Vec<String> {
    let outcome = run(program, goal, &[options, &["--timeout=100"]].concat());
    assert!(outcome.status <= 1, "{goal}: {}", outcome.err);
    let mut lines: Vec<String> = outcome.out.lines().map(str::to_owned).collect();
    lines.sort();
    lines
}

fn assert_answers(program: &str, goal: &str, wanted: &[&str]) {
    assert_eq!(answers(program, goal, &[]), wanted, "{goal}");
}

/// A pair of hypotheses of the forms F1 to F5 (thesis, section 5.4), in both orders and with both signs.
mod consistency {
    const FORMS: &str = "\
        :- abducible p/1.
        all(yes) :- \\+ lacks(yes).     lacks(yes) :- not p(X), any(X).
        all(no) :- \\+ p(_).            any(_).
        but(yes, V) :- \\+ (dif(X, V), not p(X)).
        but(no, V) :- \\+ (dif(X, V), p(X)).
        one(yes, X) :- p(X).
        one(no, X) :- not p(X).";

    /// `first` is assumed true and `second` false, or the other way round. `wanted` is the answer
    /// up to its hypotheses.
    fn combine(first: &str, second: &str, wanted: &str) {
        for signs in [["yes", "no"], ["no", "yes"]] {
            let [first, second] = [first.replace('S', signs[0]), second.replace('S', signs[1])];
            for goal in [format!("{first}, {second}"), format!("{second}, {first}")] {
                // Naming the variables first fixes their order in the answer.
                let found = super::answers(FORMS, &format!("any(X), any(Y), {goal}"), &[]);
                let regions: Vec<&str> = found
                    .iter()
                    .filter_map(|it| it.split("assuming").next())
                    .collect();
                assert_eq!(regions, [wanted], "{goal}: {found:?}");
            }
        }
    }

    #[test]
    fn c1_ground_and_ground() {
        combine("one(S, a)", "one(S, a)", "false.");
        combine("one(S, a)", "one(S, b)", "");
    }

    #[test]
    fn c2_ground_and_existential() {
        combine("one(S, a)", "one(S, X)", "X \\= a, ");
    }

    #[test]
    fn c3_ground_and_constrained() {
        combine("one(S, a)", "dif(X, a), one(S, X)", "X \\= a, ");
        combine("one(S, 1)", "dif(X, 2), one(S, X)", "X \\= 1, X \\= 2, ");
    }

    #[test]
    fn c4_ground_and_universal() {
        combine("one(S, a)", "all(S)", "false.");
    }

    #[test]
    fn c5_ground_and_constrained_universal() {
        combine("one(S, a)", "but(S, a)", "");
        combine("one(S, a)", "but(S, b)", "false.");
    }

    #[test]
    fn c6_existential_and_existential() {
        combine("one(S, X)", "one(S, Y)", "X \\= Y, ");
        combine("one(S, X)", "one(S, X)", "false.");
    }

    #[test]
    fn c7_existential_and_constrained() {
        combine("one(S, Y)", "dif(X, a), one(S, X)", "X \\= a, X \\= Y, ");
    }

    #[test]
    fn c8_existential_and_universal() {
        combine("one(S, X)", "all(S)", "false.");
    }

    #[test]
    fn c9_existential_and_constrained_universal() {
        combine("one(S, X)", "but(S, a)", "X = a, ");
    }

    #[test]
    fn c10_constrained_and_constrained() {
        let wanted = "X \\= b, X \\= Y, Y \\= a, ";
        combine("dif(Y, a), one(S, Y)", "dif(X, b), one(S, X)", wanted);
    }

    #[test]
    fn c11_constrained_and_universal() {
        combine("dif(X, a), one(S, X)", "all(S)", "false.");
    }

    #[test]
    fn c12_constrained_and_constrained_universal() {
        combine("dif(X, a), one(S, X)", "but(S, c)", "X = c, ");
        combine("dif(X, c), one(S, X)", "but(S, c)", "false.");
    }

    #[test]
    fn c13_universal_and_universal() {
        combine("all(S)", "all(S)", "false.");
    }

    #[test]
    fn c14_universal_and_constrained_universal() {
        combine("all(S)", "but(S, a)", "false.");
    }

    #[test]
    fn c15_two_constrained_universals() {
        combine("but(S, a)", "but(S, b)", "false.");
        combine("but(S, a)", "but(S, a)", "false.");
    }
}

const LISTS: &str = "\
    :- abducible ok/1.
    all([]).
    all([X|T]) :- ok(X), all(T).
    count([], 0).
    count([X|T], N) :- ok(X), count(T, M), N is M + 1.
    count([X|T], N) :- not ok(X), count(T, N).
    nat(0).
    nat(s(X)) :- nat(X).";

const PATHS: &str = "\
    :- abducible edge/2.
    path(X, Y) :- edge(X, Y).
    path(X, Y) :- edge(X, Z), path(Z, Y).";

#[test]
fn recursion_over_lists_and_numbers() {
    assert_answers(
        LISTS,
        "all([X]), not ok(a)",
        &["X \\= a, assuming([not ok(a), ok(X)])."],
    );
    let wanted = [
        "X \\= Y, assuming([not ok(X), ok(Y)]).",
        "X \\= Y, assuming([ok(X), not ok(Y)]).",
    ];
    assert_answers(LISTS, "count([X, Y], 1)", &wanted);
    assert_eq!(answers(LISTS, "count([a, b, c, d], 2)", &[]).len(), 6);
}

#[test]
fn endless_explanations_come_one_by_one() {
    let wanted = [
        "assuming([edge(a, _A), edge(_A, b)]).",
        "assuming([edge(a, b)]).",
    ];
    assert_eq!(answers(PATHS, "path(a, b)", &["-n2"]), wanted);
    assert_eq!(answers(PATHS, "path(a, b)", &["-n2", "--minimal"]), wanted);
    assert_eq!(answers(LISTS, "nat(X), ok(X)", &["-n30"]).len(), 30);
}

#[test]
fn a_recursion_is_refuted_for_all_values() {
    let wanted = [
        "assuming([forall([_A], not edge(_A, b))]).",
        "assuming([forall([_A], not edge(a, _A))]).",
    ];
    assert_answers(PATHS, "not path(a, b)", &wanted);
    let acyclic = format!("{PATHS} false :- path(X, X).");
    assert_answers(&acyclic, "edge(a, b), edge(b, a)", &["false."]);
}

#[test]
fn a_loop_through_negation_supports_nothing() {
    let birds = "\
        :- abducible bird/1, penguin/1.
        flies(X) :- bird(X), not -flies(X).
        -flies(X) :- penguin(X).
        -bird(rex).
        false :- penguin(X), not bird(X).";
    assert_answers(birds, "flies(X)", &["assuming([bird(X), not penguin(X)])."]);
    let choice = ":- abducible h/0. p :- not q. q :- not p, h.";
    assert_answers(choice, "p", &["assuming([not h])."]);
    assert_answers(choice, "q", &["false."]);
}

#[test]
fn ground_abducible_calls_end_despite_unsafe_variables() {
    let program = ":- abducible h/0. q(X) :- not q(Y), dif(X, Y). q(a) :- h.";
    assert_answers(program, "q(a)", &["assuming([h])."]);
    assert_answers(program, "q(X)", &["X = a, assuming([h])."]);
}

#[test]
fn a_plan_is_completed_by_the_integrity_rules() {
    let blocks = "\
        :- abducible move/3.
        block(a). block(b). block(c). place(table). place(B) :- block(B).
        step(0, 1). step(1, 2). step(2, 3).
        on(c, a, 0). on(a, table, 0). on(b, table, 0).
        on(B, P, T) :- step(S, T), block(B), place(P), move(B, P, S).
        on(B, P, T) :- step(S, T), on(B, P, S), not moved(B, S).
        moved(B, S) :- place(P), move(B, P, S).
        false :- move(B, _, T), on(_, B, T).
        false :- move(_, P, T), block(P), on(_, P, T).
        false :- move(B, B, _).
        false :- move(B, P, T), move(C, Q, T), dif(B-P, C-Q).";
    let found = answers(blocks, "on(a, b, 3), on(b, c, 3)", &["--format=json"]);
    assert_eq!(found.len(), 2, "one plan and the summary");
    let plan: Value = serde_json::from_str(&found[1]).unwrap();
    let moves = |key: &str| {
        let assumed = plan[key].as_array().unwrap().iter();
        let made = assumed.filter(|it| it["negated"] == false);
        Value::from_iter(made.map(|it| it["atom"]["args"].clone()))
    };
    assert_eq!(moves("hypotheses"), json!([["a", "b", 2], ["b", "c", 1]]));
    assert_eq!(moves("integrity"), json!([["c", "table", 0]]));
}

#[test]
fn no_explanation_extends_an_earlier_one_and_minimal_drops_the_rest() {
    let program = ":- abducible g/1, h/1. p(X) :- g(X), h(X). p(X) :- h(X). p(X) :- h(X), h(_).";
    let wanted = ["assuming([g(X), h(X)]).", "assuming([h(X)])."];
    assert_answers(program, "p(X)", &wanted);
    assert_eq!(answers(program, "p(X)", &["--minimal"]), wanted[1..]);
    assert_answers(program, "h(a) ; g(a), h(a)", &["assuming([h(a)])."]);
    assert_answers(program, "h(_), h(X)", &["assuming([h(X)])."]);
}

#[test]
fn minimal_drops_a_witness_that_other_hypotheses_provide() {
    let program = ":- abducible s/1, t/1. c(X) :- s(Y), dif(X, Y), t(Y).";
    let minimal = |goal| answers(program, goal, &["--minimal"]);
    assert_eq!(minimal("s(b), t(b), c(a)"), ["assuming([s(b), t(b)])."]);
    let wanted = [
        "X = b, _A \\= b, assuming([s(b), t(b), s(_A), t(_A)]).",
        "X \\= b, assuming([s(b), t(b)]).",
    ];
    let mut found = minimal("s(b), t(b), c(X)");
    found.sort();
    assert_eq!(found, wanted);
}

#[test]
fn a_query_without_abducibles_still_needs_the_integrity_rules() {
    let program = ":- abducible h/1. p(f(_)). p(b) :- undefined. false :- \\+ h(_).";
    let found = answers(program, "p(X)", &["--format=json"]);
    let answer: Value = serde_json::from_str(&found[1]).unwrap();
    assert_eq!((found.len(), &answer["text"]), (2, &json!("X = f(_).")));
    assert_eq!(answer["bindings"]["X"]["args"], json!([{"var": "_A"}]));
    assert_eq!(
        answer["integrity"][0]["atom"]["args"],
        json!([{"var": "_B"}])
    );
    assert_answers(&format!("{program} false :- h(_)."), "p(X)", &["false."]);
}

#[test]
fn a_search_that_may_have_missed_something_is_never_false() {
    let witnesses = ":- abducible r/2. q(X) :- r(X, _). false :- r(X, Y), r(Z, Y), dif(X, Z).";
    let endless = format!("{PATHS} false :- path(X, X).");
    for (program, goal, limit, message) in [
        (witnesses, "forall([X], q(X))", "--timeout=100", "gave up"),
        (&endless, "path(a, a)", "--timeout=0.3", "time limit"),
        (&endless, "path(a, a)", "--max-memory=1M", "memory limit"),
    ] {
        let outcome = run(program, goal, &[limit]);
        assert_eq!((outcome.status, &*outcome.out), (3, ""), "{goal}");
        assert!(outcome.err.contains(message), "{}", outcome.err);
    }
}

#[test]
fn a_product_that_only_a_hypothesis_could_bind_is_an_error() {
    let outcome = run(LISTS, "ok(X), X * X > 3", &[]);
    assert_eq!(outcome.status, 2);
    assert!(outcome.err.contains("stays unbound"), "{}", outcome.err);
}

#[test]
fn hypotheses_are_the_leaves_of_proofs() {
    let mut transcript = String::new();
    for (file, goal) in [
        ("family", "father(X, c), mother(Y, c)"),
        ("family", "not grandfather(G, C)"),
        ("universal", "q"),
        ("universal", "not test"),
        ("universal", "small(3)"),
        ("integrity_needs_more", "wet, not clouds"),
    ] {
        let path = format!("fixtures/abduction/{file}.pl");
        let explained =
            |style: &str| intneg(&["run", &path, "-q", goal, "--explain", style], "").out;
        let tree = explained("--format=text");
        let is_assumed = tree.contains("% assumed");
        assert_eq!(
            explained("--format=json").contains("\"kind\":\"assumed\""),
            is_assumed
        );
        for style in ["--explain=dot", "--explain=html"] {
            let document = intneg(&["run", &path, "-q", goal, style], "").out;
            assert_eq!(
                document.contains("assumed)") || document.contains(">assumed"),
                is_assumed,
                "{document}"
            );
        }
        transcript += &format!("?- {goal}.\n{tree}\n");
    }
    snapshot("explain_abduction", &transcript);
}

#[test]
fn the_top_level_stops_a_hard_propositional_search() {
    let pigeons = "\
        :- abducible in/2.
        pigeon(P) :- between(1, 13, P).
        hole(H) :- between(1, 12, H).
        housed :- forall(pigeon(P), (hole(H), in(P, H))).
        false :- pigeon(P), pigeon(Q), P < Q, hole(H), in(P, H), in(Q, H).";
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, pigeons).unwrap();
    let path = file.path().to_str().unwrap();
    let session = intneg(&["repl", path, "--timeout=1"], "housed.\n");
    assert_eq!((session.status, &*session.out), (3, ""), "{session:?}");
}

#[test]
fn the_top_level_says_why() {
    let session = intneg(
        &["repl", "fixtures/abduction/family.pl"],
        "father(X, c).\n:why\n",
    );
    assert!(
        session.out.contains("├─ man(X)  % assumed\n"),
        "{session:?}"
    );
}
