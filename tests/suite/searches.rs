//! The depth-first search that races the tables, and comparisons that narrow a scan of facts.

use fastrand::Rng;

use crate::command::run;
use crate::environment::seeds;

/// `race` is true. Tables take long to show that, and a search that tests early does at once.
const RACE: &str = "
    race :- numlist(1, 12, L), permutation(L, P), falling(P).
    falling([_]).
    falling([A, B|T]) :- A =:= B + 1, falling([B|T]).
";

/// The exit status, and unless that is an error the sorted answers.
fn outcome(program: &str, query: &str) -> (i32, Vec<String>) {
    let outcome = run(program, query, &[]);
    let answers = outcome.out.lines().filter(|_| outcome.status != 2);
    let mut answers = Vec::from_iter(answers.map(str::to_owned));
    answers.sort();
    (outcome.status, answers)
}

fn count(program: &str, query: &str) -> usize {
    let (status, answers) = outcome(program, query);
    assert_eq!(status, 0, "{query}");
    answers.len()
}

#[test]
fn searches_find_every_solution_once() {
    let queens = [
        include_str!("../../benches/tabling/queens.pl"),
        "rows([1,2,3,4,5,6,7,8]).",
    ];
    assert_eq!(count(&queens.concat(), "queens(Qs)"), 92);
    let zigzag = [
        include_str!("../../benches/tabling/zigzag.pl"),
        "items([1,2,3,4,5,6,7,8]).",
    ];
    assert_eq!(count(&zigzag.concat(), "zigzag(P)"), 1385);
}

#[test]
fn a_test_prunes_wherever_it_is_written() {
    let program = RACE.to_owned()
        + "shuffled([], []).
           shuffled(L, [X|Xs]) :- select(X, L, Rest), shuffled(Rest, Xs).
           steps([_], []).
           steps([A, B|T], [D|Ds]) :- D is A - B, steps([B|T], Ds).
           ones([]).
           ones([1|T]) :- ones(T).
           rises(A, B) :- A < B.
           never_rises([_]).
           never_rises([A, B|T]) :- not rises(A, B), never_rises([B|T]).";
    for body in [
        "numlist(1, 14, L), permutation(L, P), falling(P)",
        "falling(P), permutation(L, P), numlist(1, 14, L)",
        "numlist(1, 14, L), shuffled(L, P), falling(P)",
        "numlist(1, 14, L), length(P, 14), shuffled(L, P), falling(P)",
        "numlist(1, 14, L), shuffled(L, P), steps(P, Ds), ones(Ds)",
        "numlist(1, 14, L), shuffled(L, P), never_rises(P)",
    ] {
        let program = format!("{program}\nsolution(P) :- {body}.");
        assert_eq!(count(&program, "solution([14, 13|T])"), 1, "{body}");
        let counted = outcome(&program, "aggregate_all(count, solution(_), N)");
        assert_eq!(counted.1, ["N = 1."], "{body}");
    }
}

#[test]
fn tables_still_spare_repeated_work() {
    let program = "
        sums([], S, S).
        sums([_|Xs], S, T) :- sums(Xs, S, T).
        sums([X|Xs], S, T) :- U is S + X, sums(Xs, U, T).
        sum(T) :- numlist(1, 45, L), sums(L, 0, T).";
    assert_eq!(outcome(program, "sum(-1)").0, 1);
}

#[test]
fn a_hopeless_search_starves_no_other_branch() {
    let program = "
        p(P) :- numlist(1, 30, L), permutation(L, P), sum_list(P, 0).
        p(done) :- down(300).
        down(0).
        down(N) :- N > 0, M is N - 1, down(M).";
    assert_eq!(run(program, "p(X)", &["-n", "1"]).out, "X = done.\n");
}

#[test]
fn a_recursion_that_makes_up_terms_holds_no_stream_back() {
    let program = "
        p(0, 0).
        p(f(A, _), _) :- not q(A).
        p(f(_, B), 0) :- p(B, B).
        p(f(A, B), f(C, D)) :- not p(A, C), p(B, D).
        q(0).
        q(f(A, B)) :- p(A, A), not r(B, B).
        q(_).
        r(0, 0).
        r(s(A), s(B)) :- q(B), r(A, A).";
    for query in ["r(X, Y)", "not r(X, Y)"] {
        let answers = run(program, query, &["-n", "12"]).out;
        assert_eq!(answers.lines().count(), 12, "{query}");
    }
}

fn random_goal(rng: &mut Rng) -> String {
    let [x, y] = [(); 2].map(|()| ["X", "Y", "Z"][rng.usize(..3)]);
    match rng.u8(..20) {
        0 => format!("{x} < {y}"),
        1 => format!("{x} + 0 * {y} >= 2 - {x}"),
        2 => format!("{x} is abs({y} - 2) mod 3"),
        3 | 18 => format!("6 // {x} > 2"),
        4 => format!("dif({x}, {y})"),
        5 => format!("dif([{x}, 1], [2, {y}])"),
        6 => format!("not member({x}, [1, {y}])"),
        7 => format!("not ordered([{x}, {y}, 2])"),
        8 => format!("ordered([1, {x}, {y}])"),
        9 => format!("e({x}, {y})"),
        10 => format!("not e({x}, {y})"),
        11 => format!("between({x}, 2, {y})"),
        12 => format!("succ({x}, {y})"),
        13 => format!("({x} < 1 ; {y} > 1.5)"),
        14 => format!("{x} * 4611686018427387904 > {y} * 4611686018427387904"),
        15 => format!("(e({x}, 1) ; {y} > 2, undefined)"),
        16 => format!("member({x}, [f({x}), 1, 2, a])"),
        17 => format!("not (member(W, [0, 1]), W > {x} - {y})"),
        _ => format!("select({x}, [0, 1, 2, 2], R), member({y}, R)"),
    }
}

#[test]
fn a_race_changes_neither_answers_nor_status() {
    let rules = "e(0, 1). e(1, 2). e(2, 2). e(3, 1).
        ordered([_]).
        ordered([A, B|T]) :- A =< B, ordered([B|T]).";
    let mut statuses = [0; 3];
    for seed in seeds(30) {
        let mut rng = Rng::with_seed(seed);
        let mut goals = Vec::from_iter((0..rng.usize(1..4)).map(|_| random_goal(&mut rng)));
        goals.push("permutation([0, 1, 2, 3], [X, Y, Z, _])".to_owned());
        rng.shuffle(&mut goals);
        let program = format!("{RACE}{rules}\np(X, Y, Z) :- {}.", goals.join(", "));
        let plain = outcome(&program, "p(X, Y, Z)");
        statuses[plain.0 as usize] += 1;
        let raced = outcome(&program, "race, p(X, Y, Z)");
        assert_eq!(raced, plain, "seed {seed}: {goals:?}");
    }
    assert!(statuses[0] > 0 && statuses[1] > 0, "{statuses:?}");
}

#[test]
fn a_race_leaves_to_the_tables_what_only_they_can_answer() {
    for query in [
        "member(X, [a, f(Y)])",
        "not member(X, [a, b])",
        "member(X, [1, 2]), Y > X",
        "member(X, [1, 0]), 1 / X > 0",
        "member(X, [1, 2]), (X = 1 ; undefined)",
        "aggregate_all(max(Y), member(Y, [1, 2]), X)",
    ] {
        let raced = outcome(RACE, &format!("race, {query}"));
        let plain = outcome(RACE, query);
        assert!(
            plain.0 != 1 && raced == plain,
            "{query}: {raced:?}, not {plain:?}"
        );
    }
}

#[test]
fn a_comparison_selects_the_same_facts_as_a_scan() {
    let scores = Vec::from_iter((0..90).map(|it: i64| it * 37 % 101 - 50));
    let facts = String::from_iter(scores.iter().map(|it| format!("score({it}).\n")));
    type Test = fn(i64, i64) -> bool;
    let tests: [(&str, Test); 7] = [
        ("Y > X", |x, y| y > x),
        ("X - 2 * Y >= 7", |x, y| x - 2 * y >= 7),
        ("Y >= X, Y < X + 3", |x, y| y >= x && y < x + 3),
        ("not Y * X =< 900", |x, y| y * x > 900),
        ("Y * Y < X", |x, y| y * y < x),
        ("abs(Y) < X", |x, y| y.abs() < x),
        ("Y =:= X + 1", |x, y| y == x + 1),
    ];
    for (text, test) in tests {
        let passing = |&x: &i64| scores.iter().filter(|&&y| test(x, y)).count();
        let program = format!("{facts}p(X, Y) :- score(X), score(Y), {text}.");
        let expected: usize = scores.iter().map(passing).sum();
        assert_eq!(count(&program, "p(X, Y)"), expected, "{text}");
    }
    let top = facts + r"top(X) :- score(X), \+ (score(Y), Y > X).";
    assert_eq!(outcome(&(top + " score(60.5)."), "top(X)").1, ["X = 60.5."]);
}
