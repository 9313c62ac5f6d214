//! Random stratified programs with aggregates, and random `min` and `max` tables, beside SWI-Prolog.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use fastrand::Rng;
use intneg::{Limits, Program};

use crate::command::{finish, intneg, run};
use crate::environment::{has_swipl, seeds};

const KEYS: &str = "[a, b, c, d, unlisted]";

/// Prints each solution of `p(K, V)` for the keys, with the value left open as Prolog needs it.
fn solutions_in_swi(program: &str, names: &[String]) -> Vec<BTreeSet<String>> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("program.pl");
    fs::write(&path, program).unwrap();
    let goal = format!(
        "forall(member(P, [{}]), (forall((member(K, {KEYS}), call(P, K, V)), format('~q ', [[K, V]])), nl))",
        names.join(", ")
    );
    let mut swipl = Command::new("swipl");
    swipl.args(["-g", &goal, "-t", "halt"]).arg(path);
    let outcome = finish(swipl, "");
    assert_eq!((outcome.status, &*outcome.err), (0, ""), "{program}");
    let set = |line: &str| line.split_whitespace().map(str::to_owned).collect();
    outcome.out.lines().map(set).collect()
}

fn pairs(program: &Program, goal: &str) -> BTreeSet<String> {
    let answers = program.query(&format!("{goal}, Pair = [K, V]"), Limits::default());
    let pair = |answer: intneg::Answer| answer.binding("Pair").unwrap().replace(' ', "");
    answers.unwrap().map(|it| pair(it.unwrap())).collect()
}

/// The answers to `goal`, as one goal.
fn open_answers(program: &Program, goal: &str) -> String {
    let answers = program.query(goal, Limits::default()).unwrap();
    let texts = answers.map(|it| it.unwrap().to_string().trim_end_matches('.').to_owned());
    format!(
        "({})",
        Vec::from_iter(texts.chain(["fail".into()])).join(" ; ")
    )
}

/// Compares ground keys, open keys and the open negation, on the source, the dual and the target.
fn compare(source: &str, names: &[String]) {
    let expected = solutions_in_swi(source, names);
    let dual = intneg(&["transform"], source).out;
    let target = intneg(&["transform", "--target", "swi"], source).out;
    assert_eq!(solutions_in_swi(&target, names), expected, "{source}");
    for text in [source, &dual] {
        let program = Program::parse(text).unwrap();
        for (name, expected) in names.iter().zip(&expected) {
            let goal = format!("{name}(K, V)");
            let found = |goal: &str| pairs(&program, &format!("member(K, {KEYS}), {goal}"));
            assert_eq!(&found(&goal), expected, "{goal}\n{text}");
            assert_eq!(
                &found(&open_answers(&program, &goal)),
                expected,
                "open {goal}\n{text}"
            );

            let values = expected
                .iter()
                .map(|it| it[..it.len() - 1].split_once(',').unwrap().1);
            let values = Vec::from_iter(values.chain(["0", "1", "[]"])).join(", ");
            let every = format!("member(V, [{values}])");
            let denied = open_answers(&program, &format!("not {goal}"));
            let others = BTreeSet::from_iter(found(&every).difference(expected).cloned());
            assert_eq!(
                found(&format!("{every}, {denied}")),
                others,
                "not {goal}\n{text}"
            );
        }
    }
    let last = names.last().unwrap();
    for goal in [
        format!("{last}(K, V)"),
        format!("not {last}(K, 1)"),
        format!("{last}(a, 2)"),
    ] {
        let outcome = run(source, &goal, &["--explain"]);
        let is_whole = outcome.status < 2 && !outcome.err.contains("proof");
        assert!(is_whole, "{goal}\n{source}\n{}", outcome.err);
    }
}

fn pick<'a>(rng: &mut Rng, options: &[&'a str]) -> &'a str {
    options[rng.usize(..options.len())]
}

fn facts(rng: &mut Rng, weights: std::ops::Range<i32>) -> String {
    let mut text = String::from(
        ":- style_check([-singleton, -discontiguous]).\n:- table node/1, edge/3, n0/2, reach/2.\n",
    );
    text += "node(a). node(b). node(c). node(d).\nedge(a, b, 1). n0(a, 1).\n";
    let node = |rng: &mut Rng| pick(rng, &["a", "b", "c", "d"]);
    for _ in 0..rng.usize(2..8) {
        let (from, to) = (node(rng), node(rng));
        text += &format!(
            "edge({from}, {to}, {}). n0({from}, {}).\n",
            rng.i32(weights.clone()),
            rng.i32(-1..4)
        );
    }
    text + "reach(X, Y) :- edge(X, Y, _).\nreach(X, Y) :- reach(X, Z), edge(Z, Y, _).\n"
}

/// Each `nI/2` has numbers for the nodes, and each `pI/2` any value for any key.
fn stratified(rng: &mut Rng) -> (String, Vec<String>) {
    let (mut text, mut names) = (facts(rng, 0..4), Vec::new());
    for level in 1..=4 {
        let goal = |rng: &mut Rng| {
            let generator = pick(
                rng,
                &[
                    "LOWER(K, N), X = K",
                    "edge(K, X, N)",
                    "edge(X, K, _), LOWER(X, N)",
                    "reach(K, X), LOWER(X, N)",
                    "LOWER(X, N)",
                    "LOWER(X, N), X \\== K",
                    "LOWER(X, N), \\+ reach(K, X)",
                    "edge(K, X, _), member(N, [2, 1, 2])",
                    "(edge(K, X, N), M = 0 ; edge(X, K, M), N is M + 10)",
                    "edge(K, X, M), (M > 1 -> N = M ; N = 0)",
                    "edge(K, X, _), aggregate_all(count, reach(X, _), N)",
                    "LOWER(K, M), between(0, 2, N), N < M, X = x",
                ],
            );
            let test = pick(
                rng,
                &[
                    "",
                    "",
                    ", N > 0",
                    ", \\+ edge(X, X, _)",
                    ", memberchk(N, [1, 1, 2])",
                ],
            );
            format!("({generator}{test})").replace("LOWER", &format!("n{}", rng.usize(..level)))
        };
        let numeric = |rng: &mut Rng| {
            let form = pick(
                rng,
                &[
                    "aggregate_all(count, GOAL, R)",
                    "aggregate_all(sum(2 * N - 1), GOAL, R)",
                    "aggregate_all(max(N), GOAL, R)",
                    "aggregate_all(min(N), GOAL, R)",
                    "findall(X, GOAL, L), length(L, R)",
                    "aggregate_all(bag(N), GOAL, L), sum_list(L, R)",
                    "aggregate_all(max(N, X), GOAL, W), W = max(R, _)",
                    "aggregate_all(r(count, sum(N)), GOAL, r(C, S)), R is C + S",
                ],
            );
            form.replace("GOAL", &goal(rng))
        };
        text += &format!(":- table n{level}/2.\n");
        for _ in 0..rng.usize(1..3) {
            text += &format!("n{level}(K, V) :- node(K), {}, V = R.\n", numeric(rng));
        }
        let body = match rng.usize(..7) {
            0 => format!("aggregate_all(set([X, N]), {}, R)", goal(rng)),
            1 => "setof(X, N^edge(K, X, N), R)".into(),
            2 => "aggregate(count, X^edge(K, X, N), C), R = [N, C]".into(),
            3 => format!("{}, \\+ n{level}(K, R)", numeric(rng)),
            4 => format!("{}, R > 1", numeric(rng)),
            _ => numeric(rng),
        };
        text += &format!("p{level}(K, V) :- {body}, V = R.\n");
        names.extend([format!("n{level}"), format!("p{level}")]);
    }
    (text, names)
}

fn best_tables(rng: &mut Rng) -> (String, Vec<String>) {
    let (mode, step) = [
        ("min", "D is E + W"),
        ("min", "D is E + W, D < 6"),
        ("min", "D is max(E, W)"),
        ("max", "D is min(E, W)"),
        ("max", "D is E - W"),
        ("min", "W > 0, D is E * W + 1"),
    ][rng.usize(..6)];
    let recursion = pick(
        rng,
        &[
            "best(X, Z, E), edge(Z, Y, W)",
            "edge(X, Z, W), best(Z, Y, E)",
            "other(X, Z, E), edge(Z, Y, W)",
            "edge(Z, Y, W), \\+ n0(Z, 3), best(X, Z, E)",
        ],
    );
    let text = facts(rng, 0..6)
        + &format!(
            ":- table best(_, _, {mode}), other(_, _, {mode}).
            best(X, Y, D) :- edge(X, Y, D).
            best(X, Y, D) :- {recursion}, {step}.
            other(X, Y, D) :- best(X, Y, E), D = E.
            from(K, V) :- best(a, K, D), V = D.
            both(K, V) :- best(K, Y, D), V = [Y, D].
            total(K, V) :- aggregate_all(sum(D), best(K, _, D), R), V = R.\n"
        );
    (text, ["both", "total", "from"].map(String::from).into())
}

#[test]
fn random_stratified_programs_agree_with_swi_prolog() {
    for seed in seeds(12).filter(|_| has_swipl()) {
        let (source, names) = stratified(&mut Rng::with_seed(seed));
        compare(&source, &names);
    }
}

#[test]
fn random_best_tables_agree_with_swi_prolog() {
    for seed in seeds(16).filter(|_| has_swipl()) {
        let (source, names) = best_tables(&mut Rng::with_seed(seed));
        compare(&source, &names);
    }
}
