//! `intneg diff`, and `Program::diff`.

use std::collections::BTreeSet;

use intneg::{Error, Limits, Program, Truth, Value};

use crate::command::Outcome;
use crate::dual_files::{dual, edited, with_files};
use crate::environment::seeds;
use crate::fixtures::fixtures;
use crate::ground_model::rows;
use crate::instances::variables;
use crate::random_programs::random_program;
use crate::updates::covers;

fn diff(old: &str, new: &str, options: &[&str]) -> Outcome {
    let args = [&["diff"], options].concat();
    with_files(&args, &[("old.pl", old), ("new.pl", new)])
}

#[test]
fn random_changes_agree_with_ground_queries() {
    let mut kinds = BTreeSet::new();
    for seed in seeds(80) {
        let random = random_program(seed);
        let lines = Vec::from_iter(random.text.lines());
        let without = |gone: u64| {
            let mut kept = lines.clone();
            kept.remove(gone as usize % lines.len());
            Program::parse(&kept.join("\n")).unwrap()
        };
        let sides = [without(seed), without(seed / 2 + 1)];
        for goal in random.queries.iter().filter(|it| variables(it).len() < 3) {
            let found = sides[0].diff(&sides[1], Some(goal), Limits::default());
            let found = Vec::from_iter(found.unwrap().map(Result::unwrap));
            let names = variables(goal);
            let queries = sides.each_ref().map(|it| it.prepare(goal).unwrap());
            for row in rows(names.len()) {
                let given =
                    Vec::from_iter(names.iter().zip(&row).map(|(&n, &v)| (n, Value::from(v))));
                let [before, after] = [0, 1].map(|side| {
                    sides[side]
                        .truth(&queries[side], &given, Limits::default())
                        .unwrap()
                });
                let has_row = |it: &&intneg::Difference| {
                    let place = |name| names.iter().position(|&it| it == name).unwrap();
                    let values = it.instances().values().map(|(name, _)| row[place(name)]);
                    covers(it.instances(), &Vec::from_iter(values))
                };
                let mut changes = Vec::from_iter(
                    found
                        .iter()
                        .filter(has_row)
                        .map(|it| (it.before(), it.after())),
                );
                changes.dedup();
                let expected = Vec::from_iter((before != after).then_some((before, after)));
                assert_eq!(changes, expected, "seed {seed}: {goal} at {row:?}");
                kinds.extend(expected.iter().map(|it| format!("{it:?}")));
            }
        }
    }
    assert_eq!(kinds.len(), 6, "{kinds:?}");
}

#[test]
fn no_program_differs_from_its_dual() {
    for fixture in fixtures() {
        let outcome = diff(&fixture.text, &dual(&fixture.text), &["--timeout", "20"]);
        assert_eq!(
            (outcome.status, &*outcome.out),
            (0, ""),
            "{}: {}",
            fixture.path,
            outcome.err
        );
    }
}

#[test]
fn the_groups_are_in_order() {
    let old = "p(lost). p(doubted). p(X) :- member(X, [proved, refuted]), undefined.";
    let new = "p(gained). p(proved). p(X) :- member(X, [doubted, raised]), undefined.";
    let outcome = diff(old, new, &[]);
    let expected = "?- p(X).
gained (false before, true after):\n  X = gained.
lost (true before, false after):\n  X = lost.
became undefined (false before, undefined after):\n  X = raised.
became undefined (true before, undefined after):\n  X = doubted.
stopped being undefined (undefined before, true after):\n  X = proved.
stopped being undefined (undefined before, false after):\n  X = refuted.\n";
    assert_eq!((outcome.status, &*outcome.out), (1, expected));
}

#[test]
fn a_name_means_on_each_side_what_that_side_says() {
    for (old, new, goal, changed) in [
        ("member(a, _).", "", "member(X, [b])", "X = b."),
        (
            "p(X) :- neg_q(X). q(a).",
            "p(X) :- neg_q(X). q(a). neg_q(b).",
            "p(X)",
            "X \\= a, X \\= b.",
        ),
        (
            ":- op(200, xfy, +). p(a + b + c).",
            "p(a + b + c).",
            "p(X + _)",
            "X = a+b.",
        ),
        (
            "p :- \\+ (q, r). q. r.",
            "p :- \\+ (q, s). q. r. s :- fail.",
            "p",
            "true.",
        ),
        (
            "p(\"a\"). p(1.5). p(100000000000000000000).",
            "p(1.5). p(\"a\").",
            "p(X)",
            "X = 100000000000000000000.",
        ),
        (
            "p(a) :- undefined.",
            "p(a) :- undefined. -p(a).",
            "p(X)",
            "X = a.",
        ),
        (
            "q(1). q(2). p(N) :- aggregate_all(min(X), q(X), N).",
            "q(1). q(2). p(N) :- aggregate_all(max(X), q(X), N).",
            "p(N)",
            "N = 2.",
        ),
        (
            ":- table p(min). p(1). p(2).",
            ":- table p(max). p(1). p(2).",
            "p(N)",
            "N = 2.",
        ),
        (
            "p(a).",
            &dual("p(a).").replace("dif(X, a)", "dif(X, a), dif(X, b)"),
            "p(X)",
            "X = b.",
        ),
    ] {
        let outcome = diff(old, new, &["-q", goal]);
        assert!(
            outcome.status == 1 && outcome.out.contains(changed),
            "{new}: {outcome:?}"
        );
    }
}

#[test]
fn what_is_only_written_differently_has_not_changed() {
    let lists =
        "all([]). all([H|T]) :- \\+ (bad(H), big(H)), all(T). bad(a). big(a). go :- write(a).";
    let again = "go :- write( a ). big(a). all([X|R]) :- \\+ (bad(X), big(X)), all(R). all([]). bad(a). bad(a).";
    for (old, new) in [
        (lists, again),
        (
            "p(X) :- X >= 1, X < 9.",
            "p(X) :- X >= 1, X < 5. p(X) :- 9 > X, X >= 5.",
        ),
        ("p. -p. q :- p.", "p. -p. q."),
        ("p(a) :- not p(a).", &edited(&dual("p(a) :- not p(a)."))),
    ] {
        let outcome = diff(old, new, &["--timeout", "20"]);
        assert_eq!(
            (outcome.status, &*outcome.out),
            (0, ""),
            "{new}: {}",
            outcome.err
        );
    }
}

#[test]
fn a_goal_that_cannot_be_compared_is_named_and_the_others_go_on() {
    for (old, new, named) in [
        (
            "go :- write('a b').",
            "go :- write('a  b').",
            "`go`: it is impure",
        ),
        (
            "a(W, H, A) :- A is W * H.",
            "a(W, H, A) :- A is W * H * 2.",
            "`a(W, H, A)`: an operand",
        ),
        (
            ":- abducible a/0, b/0. w :- a.",
            ":- abducible a/0, b/0. w :- b.",
            "`w`: it depends on an abducible",
        ),
        (
            ":- abducible a/0. w :- a.",
            ":- abducible a/0. w :- a. false :- a.",
            "`w`: it depends",
        ),
    ] {
        let outcome = diff(old, &format!("{new} z(1)."), &["--format", "json"]);
        assert!(
            outcome.status == 2 && outcome.err.contains(named),
            "{outcome:?}"
        );
        assert!(outcome.out.contains("X = 1.") && outcome.out.contains("\"status\":\"partial\""));
    }
    let [old, new] = ["go :- nl.", "go :- nl, nl. z."].map(|it| Program::parse(it).unwrap());
    let found = Vec::from_iter(old.diff(&new, None, Limits::default()).unwrap());
    assert!(
        matches!(&found[..], [Err(Error::Evaluation(_)), Ok(it)] if it.after() == Some(Truth::True))
    );
}

#[test]
fn endless_differences_take_turns_and_never_succeed() {
    let (two, three) = (
        "n(0). n(s(s(X))) :- n(X).",
        "n(0). n(s(s(s(X)))) :- n(X). z.",
    );
    let outcome = diff(two, three, &["-n", "9"]);
    assert_eq!(outcome.status, 1);
    for line in ["  X = s(s(0)).\n", "  X = s(s(s(0))).\n", "?- z.\n"] {
        assert!(outcome.out.contains(line), "{}", outcome.out);
    }
    let doubled = "n(0). n(s(s(0))). n(s(s(s(s(X))))) :- n(X).";
    let outcome = diff(two, doubled, &["--timeout", "0.5"]);
    assert_eq!((outcome.status, &*outcome.out), (3, ""));
    assert!(
        outcome.err.contains("`n(X)` is not finished"),
        "{}",
        outcome.err
    );
}

#[test]
fn each_proof_cites_its_own_program() {
    let (old, new) = (
        "q(a).\np(X) :- q(X).",
        "r(a).\nq(a).\np(X) :- q(X), not r(X).",
    );
    let tree = diff(old, new, &["-q", "p(X)", "--explain"]).out;
    let (before, after) = tree.split_once("after: false").unwrap();
    assert!(
        before.contains("q(a)  % fact at old.pl:1") && !before.contains("new.pl"),
        "{tree}"
    );
    assert!(
        after.contains("r(a)  % fact at new.pl:1") && !after.contains("old.pl"),
        "{tree}"
    );

    let json = diff(old, new, &["-q", "p(X)", "--explain", "--format", "json"]).out;
    let record: serde_json::Value = serde_json::from_str(json.lines().next().unwrap()).unwrap();
    let truth = |side: &str| &record["why"][side]["proof"]["nodes"][0]["truth"];
    assert_eq!([truth("before"), truth("after")], ["true", "false"]);

    let page = diff(old, new, &["--explain=html"]).out;
    assert!(
        page.contains("before: true") && page.trim_end().ends_with("</html>"),
        "{page}"
    );
}

#[test]
fn a_pipe_is_not_given_to_both_programs() {
    let outcome = diff("p.", "p.", &["--with", "-"]);
    assert!(
        outcome.status == 2 && outcome.err.contains("only once"),
        "{outcome:?}"
    );
}
