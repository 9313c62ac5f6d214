//! A program that lasts answers as a fresh load of its present facts would.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use fastrand::Rng;
use intneg::{Answer, Error, Form, Limit, Limits, Program, Style, Truth, Value};

use crate::environment::seeds;
use crate::random_programs::random_program;

/// The first three are in the rules. There are enough for facts to be indexed.
const CONSTANTS: [&str; 12] = ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "z"];

type Meaning = BTreeMap<Vec<&'static str>, (bool, bool)>;

/// Extends `known` so that `pattern` becomes `constant`, if it can.
fn matches<'v>(
    pattern: &'v Value,
    constant: &'v str,
    known: &mut BTreeMap<&'v str, &'v str>,
) -> bool {
    match pattern {
        Value::Variable(name) => *known.entry(name).or_insert(constant) == constant,
        _ => *pattern == Value::from(constant),
    }
}

pub fn covers(answer: &Answer, instance: &[&str]) -> bool {
    let mut known = BTreeMap::new();
    let mut values = answer.values().zip(instance);
    values.all(|((_, value), constant)| matches(value, constant, &mut known))
        && answer.disequalities().iter().all(|(left, right)| {
            let [left, right] = [left, right].map(|side| match side {
                Value::List(items) => &items[..],
                one => std::slice::from_ref(one),
            });
            let mut known = known.clone();
            !left.iter().zip(right).all(|(variable, pattern)| {
                let Value::Variable(name) = variable else {
                    panic!("{answer}")
                };
                matches(pattern, known[name.as_str()], &mut known)
            })
        })
}

/// For each instance that is not false, whether it is true and whether it is contradictory.
fn meaning(answers: impl Iterator<Item = Result<Answer, Error>>) -> Meaning {
    let mut meaning = Meaning::new();
    for answer in answers.map(Result::unwrap) {
        let arity = answer.values().count() as u32;
        let universe = [&CONSTANTS[..5], &["z"]].concat();
        for number in 0..universe.len().pow(arity) {
            let digit = |place| universe[number / universe.len().pow(place) % universe.len()];
            let instance: Vec<&str> = (0..arity).map(digit).collect();
            if covers(&answer, &instance) {
                let value = (answer.truth() == Truth::True, answer.is_contradictory());
                assert_eq!(*meaning.entry(instance).or_insert(value), value);
            }
        }
    }
    meaning
}

#[test]
fn random_updates_and_queries_agree_with_a_fresh_load() {
    let (mut changes, mut instances) = (0, 0);
    for seed in seeds(60) {
        let (random, mut rng) = (random_program(seed), Rng::with_seed(!seed));
        let is_fact = |line: &&str| !line.contains(":-") && !line.contains('X');
        let (facts, rules): (Vec<&str>, Vec<&str>) = random.text.lines().partition(is_fact);
        let mut facts: BTreeSet<String> = facts.into_iter().map(|it| it.replace(' ', "")).collect();
        let mut program = Program::parse(&random.text).unwrap();
        for _ in 0..16 {
            let (name, arity) = &random.predicates[rng.usize(..random.predicates.len())];
            let (is_negative, is_growing) = (rng.u8(..6) == 0, rng.u8(..3) > 0);
            let range = [3, CONSTANTS.len()][rng.usize(..2)];
            for _ in 0..[0, 1, 1, 30][rng.usize(..4)] {
                let atom =
                    Value::compound(name, (0..*arity).map(|_| CONSTANTS[rng.usize(..range)]));
                let fact = if is_negative {
                    Value::compound("-", [atom])
                } else {
                    atom
                };
                let text = format!("{fact}.").replace(' ', "");
                let (expected, has_changed) = match is_growing {
                    true => (facts.insert(text), program.add(&fact)),
                    false => (facts.remove(&text), program.remove(&fact)),
                };
                assert_eq!(has_changed.unwrap(), expected, "seed {seed}: {fact}");
                changes += usize::from(expected);
            }
            let goal = &random.queries[rng.usize(..random.queries.len())];
            // A tiny memory limit also forces a collection.
            let limits = [Limits::default().memory(1), Limits::default()];
            let _ = (program
                .query(goal, limits[rng.usize(..4).min(1)].clone())
                .unwrap())
            .next();

            let lines = rules
                .iter()
                .copied()
                .chain(facts.iter().map(String::as_str));
            let text = Vec::from_iter(lines).join("\n");
            let (fresh, goal) = (
                Program::parse(&text).unwrap(),
                &random.queries[rng.usize(..5)],
            );
            let query = program.prepare(goal).unwrap();
            let (mut written, mut parameters) = (goal.clone(), Vec::new());
            for variable in query
                .variables()
                .iter()
                .filter(|_| rng.bool())
                .collect::<Vec<_>>()
            {
                let constant = CONSTANTS[rng.usize(..4)];
                written = written.replace(variable, constant);
                parameters.push((variable.as_str(), constant.into()));
            }
            let expected = meaning(fresh.query(&written, Limits::default()).unwrap());
            let found = meaning(
                program
                    .answers(&query, &parameters, Limits::default())
                    .unwrap(),
            );
            assert_eq!(found, expected, "seed {seed}: {written} on\n{text}");
            instances += found.len();
        }
    }
    assert!(
        changes > 500 && instances > 500,
        "{changes} changes, {instances} instances"
    );
}

fn answers(program: &Program, goal: &str) -> Vec<String> {
    let answers = program.query(goal, Limits::default()).unwrap();
    let mut texts: Vec<String> = answers.map(|it| it.unwrap().to_string()).collect();
    texts.sort();
    texts
}

#[test]
fn a_limit_an_error_or_a_dropped_iterator_leaves_the_database_whole() {
    let edges: String = (0..120)
        .map(|n| format!("edge({n}, {}).\n", (n + 1) % 120))
        .collect();
    let rules = "path(X, Y) :- edge(X, Y). path(X, Y) :- edge(X, Z), path(Z, Y).
                 win(X) :- edge(X, Y), not win(Y).
                 ratio(X, R) :- path(5, X), R is 6 / X.
                 walk(X, []) :- edge(X, _). walk(X, [Y|Ys]) :- edge(X, Y), walk(Y, Ys).";
    let fresh = Program::parse(&(edges + rules)).unwrap();
    let goals = [
        "path(3, Y)",
        "not path(X, 7)",
        "win(X)",
        "ratio(2, R)",
        "walk(1, [2, Y])",
    ];
    let expected = goals.map(|goal| answers(&fresh.clone(), goal));
    for micros in [0, 300, 1_000, 3_000, 10_000, 30_000] {
        let program = fresh.clone();
        for goal in ["path(X, Y)", "win(X), path(X, X)"] {
            let limits = Limits::default().time(Duration::from_micros(micros));
            program.query(goal, limits).unwrap().for_each(drop);
        }
        let error = program
            .query("ratio(X, R)", Limits::default())
            .unwrap()
            .last();
        assert!(matches!(error, Some(Err(Error::Evaluation(_)))));
        assert_eq!(
            program
                .query("not walk(0, W)", Limits::default())
                .unwrap()
                .take(3)
                .count(),
            3
        );
        assert_eq!(goals.map(|goal| answers(&program, goal)), expected);
    }
}

#[test]
fn a_query_may_stay_open_during_another_and_be_dropped_after_an_update() {
    let mut program = Program::parse("n(1). n(2).").unwrap();
    let mut outer = program.query("n(X)", Limits::default()).unwrap();
    assert_eq!(outer.next().unwrap().unwrap().to_string(), "X = 1.");
    assert_eq!(answers(&program, "n(2)"), ["true."]);
    assert_eq!(outer.next().unwrap().unwrap().to_string(), "X = 2.");
    drop(outer);
    for n in 3..6 {
        let mut unfinished = program.query("n(X)", Limits::default()).unwrap();
        assert!(unfinished.by_ref().take(n - 1).count() == n - 1);
        program.add(&Value::compound("n", [n as i64])).unwrap();
    }
    assert_eq!(answers(&program, "n(X)").len(), 5);
}

#[test]
fn added_terms_survive_a_collection() {
    let mut program = Program::parse(":- dynamic has/2. lacks(K) :- \\+ has(K, _).").unwrap();
    let fact = |n: i64| {
        let token = Value::compound("token", [Value::String(format!("t{n}")), (n << 40).into()]);
        Value::compound("has", [format!("key{n}").into(), token])
    };
    for n in 0..40 {
        assert!(program.add(&fact(n)).unwrap());
        assert_eq!(answers(&program, &format!("lacks(other({n}))")), ["true."]);
        assert!(n % 3 > 0 || program.remove(&fact(n / 2)).unwrap());
        let stopped = program
            .query("lacks(K)", Limits::default().memory(1))
            .unwrap()
            .next();
        assert!(matches!(stopped, Some(Err(Error::Limit(Limit::Memory)))));
    }
    assert_eq!(answers(&program, "has(K, _)").len(), 26);
    assert_eq!(
        answers(&program, "has(key20, T)"),
        ["T = token(\"t20\", 21990232555520)."]
    );
}

#[test]
fn an_update_that_a_fresh_load_would_read_differently_is_refused() {
    let text = ":- abducible rain/0. :- revisable broken/1.
                p(X) :- member(X, [a]), neg_q(X), neg_r(X). q(b). shout :- writeln(hi).
                sign(X, S) :- X < 0, !, S = minus.";
    let mut program = Program::parse(text).unwrap();
    let mut refusal = |fact: Value| match program.add(&fact) {
        Err(Error::Input(reports)) => reports[0].message().to_owned(),
        other => panic!("{fact}: {other:?}"),
    };
    let cases = [
        ("rain".into(), "`rain/0` is abducible"),
        (Value::compound("broken", [1]), "`broken/1` is revisable"),
        ("shout".into(), "`shout/0` is impure"),
        (Value::compound("sign", [1, 2]), "`sign/2` has a cut"),
        (
            Value::compound("member", [1, 2]),
            "declare `:- dynamic member/2.`",
        ),
        (Value::compound("r", [1]), "declare `:- dynamic r/1.`"),
        (Value::compound("neg_q", [1]), "`neg_q/1` names a negation"),
        (
            Value::compound(":-", ["a", "b"]),
            "a clause cannot be the head",
        ),
        (
            Value::compound("q", [Value::Variable("X".into())]),
            "`X` is a variable",
        ),
        (7.into(), "a fact is an atom or a compound term"),
    ];
    for (fact, reason) in cases {
        let message = refusal(fact);
        assert!(message.contains(reason), "{message}");
    }
    let dual = Program::parse("p(a).").unwrap().print(Form::Dual).unwrap();
    let mut edited = Program::parse(&(dual + "neg_p(a).")).unwrap();
    assert!(edited.add(&Value::compound("p", ["b"])).is_err());
}

#[test]
fn updates_reach_the_dual_and_the_proofs() {
    let source = "ok(X) :- user(X), not banned(X).\nuser(ann).\nuser(bob).\nbanned(bob).\n";
    let dual = Program::parse(source).unwrap().print(Form::Dual).unwrap();
    for text in [source, &dual] {
        let mut program = Program::parse(text).unwrap();
        program
            .add(&Value::compound("user", ["Dan O'Neil"]))
            .unwrap();
        program.remove(&Value::compound("user", ["ann"])).unwrap();
        let printed = Program::parse(&program.print(Form::Dual).unwrap()).unwrap();
        assert_eq!(answers(&printed, "ok(X)"), [r"X = 'Dan O\'Neil'."]);
        let query = program.prepare("ok(X)").unwrap();
        let mut proofs = program
            .explain(&query, &[], Style::Tree, Limits::default())
            .unwrap();
        let proof = proofs.next().unwrap().unwrap().to_string();
        assert!(proof.contains("<added>"), "{proof}");
        assert!(proofs.next().is_none());
    }
}
