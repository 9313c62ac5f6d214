//! An error belongs to an instance, so no order of goals or clauses, and no proof, changes it.

use fastrand::Rng;

use crate::command::run;
use crate::environment::seeds;

const FACTS: &str = "n(0). n(1). n(2). n(x). e(0, 1). e(1, 0). e(1, 2). e(2, x).";
const PREDICATES: [&str; 4] = ["p", "q", "r", "s"];

/// A head and its goals. Some rules lack an operand that only their callers can supply.
fn clause(rng: &mut Rng, head: usize) -> (String, Vec<String>) {
    let goal = |rng: &mut Rng| {
        let [x, y] = [(); 2].map(|()| ["X", "X", "Y"][rng.usize(..3)]);
        let callee = PREDICATES[rng.usize(head.saturating_sub(1)..PREDICATES.len())];
        match rng.u8(..14) {
            0 | 1 => format!("n({x})"),
            2 | 3 => "e(X, Y)".to_owned(),
            4 => format!("2 / {x} > 1"),
            5 => format!("{x} < 2"),
            6 => "Y is 2 mod X".to_owned(),
            7 => format!("dif({x}, {})", ["0", "x"][rng.usize(..2)]),
            8 | 9 => format!("not {callee}({x}, {y})"),
            _ => format!("{callee}({x}, {y})"),
        }
    };
    let goals = (0..rng.usize(1..4)).map(|_| goal(rng)).collect();
    (format!("{}(X, Y)", PREDICATES[head]), goals)
}

/// The exit status, and unless that is an error the answers.
fn outcome(
    clauses: &[(String, Vec<String>)],
    query: &[String],
    options: &[&str],
) -> (i32, Vec<String>) {
    let rules = clauses
        .iter()
        .map(|(head, goals)| format!("{head} :- {}.\n", goals.join(", ")));
    let program = rules.collect::<String>() + FACTS;
    let outcome = run(&program, &query.join(", "), options);
    let answers = outcome
        .out
        .lines()
        .filter(|line| !line.starts_with(' ') && outcome.status != 2);
    let mut answers: Vec<String> = answers.map(str::to_owned).collect();
    answers.sort();
    (outcome.status, answers)
}

#[test]
fn shuffling_and_explaining_change_neither_answers_nor_status() {
    let mut statuses = [0; 3];
    for seed in seeds(40) {
        let mut rng = Rng::with_seed(seed);
        let mut clauses: Vec<_> = (0..7)
            .map(|at| clause(&mut rng, at % PREDICATES.len()))
            .collect();
        for sign in ["", "not "] {
            // The answers are ground, so equal sets of them print alike.
            let mut query = [format!("{sign}p(X, Y)"), "e(X, Y)".to_owned()];
            let first = outcome(&clauses, &query, &[]);
            statuses[first.0 as usize] += 1;
            for options in [&[][..], &["--explain"], &[]] {
                rng.shuffle(&mut query);
                rng.shuffle(&mut clauses);
                clauses.iter_mut().for_each(|(_, goals)| rng.shuffle(goals));
                let again = outcome(&clauses, &query, options);
                assert_eq!(
                    again, first,
                    "seed {seed}, {options:?}: {clauses:?} ?- {query:?}"
                );
            }
        }
    }
    assert!(statuses.iter().all(|&count| count >= 4), "{statuses:?}");
}

#[test]
fn only_an_instance_that_nothing_rules_out_is_an_error() {
    let program = "
        qty(a, 0). qty(b, 4).
        nonzero(X) :- qty(X, Q), Q =\\= 0.
        cheap(X) :- qty(X, Q), 100 / Q < 30.
        known(a).
        known(X) :- cheap(X).
        small(box(Q)) :- Q < 3.
        small(bag(B)) :- small(B).
        packed(bag(box(Q))) :- qty(_, Q), not packed(none).";
    for (query, answers) in [
        ("cheap(X), nonzero(X)", "X = b.\n"),
        ("not (cheap(X), nonzero(X))", "X \\= b.\n"),
        ("known(X)", "X = a.\nX = b.\n"),
        ("small(bag(box(Q))), between(2, 3, Q)", "Q = 2.\n"),
        ("small(bag(box(Q))), packed(bag(box(Q)))", "Q = 0.\n"),
    ] {
        let outcome = run(program, query, &[]);
        assert_eq!((outcome.status, &*outcome.out), (0, answers), "{query}");
    }
    for query in [
        "cheap(X)",
        "not cheap(a)",
        "cheap(a), undefined",
        "cheap(a) ; undefined",
    ] {
        let outcome = run(program, query, &[]);
        assert!(
            outcome.status == 2 && outcome.err.contains("division by zero"),
            "{query}"
        );
    }
}

#[test]
fn the_error_that_is_reported_is_one_that_was_not_erased() {
    let program = "v(a, 0). v(b, foo). ok(a). ok(X) :- v(X, N), 1 / N > 0.";
    assert!(run(program, "ok(X)", &[]).err.contains("`foo`"));
}
