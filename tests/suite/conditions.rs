//! Answers with conditions against ground evaluation, at and around every boundary.

use std::time::Duration;

use fastrand::Rng;
use intneg::{Error, Form, Limits, Program, Style, Truth, Value};

use crate::command::{intneg, run};
use crate::dual_files::{dual, edited};
use crate::environment::seeds;
use crate::fixtures::{fixtures_in, snapshot};

/// The constants of a program are whole and its factors are powers of two, so no float rounds here.
fn points() -> Vec<Value> {
    let integers = (-1..=4).map(Value::from);
    let floats = [-0.5, 0.5, 1.0, 1.5, 2.0, 2.5, 3.5].map(Value::from);
    integers.chain(floats).chain(["foo".into()]).collect()
}

fn goal(rng: &mut Rng, names: &[&str], layer: usize, has_loops: bool) -> String {
    let mut names = names.to_vec();
    rng.shuffle(&mut names);
    let (a, b, n) = (names[0], names[1], rng.u32(0..4));
    let op = ["<", "=<", ">", ">=", "=:=", "=\\="][rng.usize(..6)];
    let not = ["", "not "][rng.usize(..2)];
    match rng.u32(..16) {
        0..=3 => format!("{a} {op} {n}"),
        4 => format!("{a} {op} {b}"),
        5 => format!("{a} + {b} {op} {n}"),
        6 => format!("2 * {a} {op} {b} + {n}"),
        7 => format!(
            "{not}{a} is {b} {}",
            ["+ 1", "/ 2", "* 0.5", "* 2 - 1"][n as usize]
        ),
        8 => format!(
            "{not}{}({a})",
            ["integer", "number", "float", "atom"][n as usize]
        ),
        9 => format!("{not}e({a}, {b})"),
        10 => format!("dif({a}, {})", [b, "1", "2.0", "foo"][n as usize]),
        11 => format!("({a} {op} {n} -> {b} > 1 ; {b} < 2)"),
        12 if has_loops => format!("{not}p{layer}(Y, X)"),
        _ if layer > 0 => format!("{not}p{}({a}, {b})", rng.usize(..layer)),
        _ => format!("{a} {op} {n}"),
    }
}

fn program(rng: &mut Rng) -> String {
    let (mut text, has_loops) = (
        "e(1, 2). e(2, foo). e(0, 2.5). e(3, 3).\n".to_owned(),
        rng.bool(),
    );
    for layer in 0..3 {
        for _ in 0..rng.u32(1..3) {
            let names = &["X", "Y", "Z"][..rng.usize(2..4)];
            let mut body =
                Vec::from_iter((0..rng.u32(1..4)).map(|_| goal(rng, names, layer, has_loops)));
            let own = [
                "e(Z, _)",
                "Z is X + 1",
                "Z > 0, Z < 3",
                "integer(Z), Z >= 0, Z =< 2",
            ];
            body.extend((names.len() > 2).then(|| own[rng.usize(..4)].to_owned()));
            rng.shuffle(&mut body);
            text += &format!("p{layer}(X, Y) :- {}.\n", body.join(", "));
        }
    }
    text
}

fn limits() -> Limits {
    Limits::default().time(Duration::from_secs(60))
}

/// The truth value of a goal for these values of `X` and `Y`, unless that is an error.
fn truth(program: &Program, goal: &str, [x, y]: [&Value; 2]) -> Option<Option<Truth>> {
    let query = program.prepare(&format!("X = X, Y = Y, {goal}")).unwrap();
    let parameters = [("X", x.clone()), ("Y", y.clone())];
    program.truth(&query, &parameters, limits()).ok()
}

/// The text of each answer. There are none where evaluation meets `foo`, or cannot decide.
fn answers(program: &Program, goal: &str) -> Option<Vec<String>> {
    let answers = program.query(goal, limits()).unwrap();
    match answers
        .map(|it| Ok(it?.to_string()))
        .collect::<Result<_, Error>>()
    {
        Ok(all) => Some(all),
        Err(error) => {
            let message = error.to_string();
            assert!(
                message.contains("is not a number") || message.contains("cannot decide"),
                "{message}"
            );
            None
        }
    }
}

#[test]
fn open_answers_agree_with_ground_evaluation() {
    let (points, checker) = (points(), Program::parse("").unwrap());
    let (mut asked, mut compared) = (0, 0);
    for seed in seeds(40) {
        let source = program(&mut Rng::with_seed(seed));
        let direct = Program::parse(&source).unwrap();
        let dual = Program::parse(&direct.print(Form::Dual).unwrap()).unwrap();
        for goal in ["p2(X, Y)", "not p2(X, Y)"] {
            asked += 1;
            let Some(answers) = answers(if seed % 2 == 0 { &direct } else { &dual }, goal) else {
                continue;
            };
            compared += 1;
            for point in points
                .iter()
                .flat_map(|x| points.iter().map(move |y| [x, y]))
            {
                let covering = answers
                    .iter()
                    .filter_map(|it| truth(&checker, it, point).flatten());
                let covered = covering.min_by_key(|&it| it != Truth::True);
                let expected = truth(&direct, goal, point);
                // What stays unbound in a comparison stands for a number, so `foo` may be left out.
                let is_excused = covered.is_none() && point.contains(&&Value::from("foo"));
                assert!(
                    covered == expected.flatten() || is_excused,
                    "seed {seed}: {goal} is {expected:?} at {point:?}\n{source}{answers:#?}"
                );
            }
        }
    }
    assert!(
        4 * compared > 3 * asked,
        "only {compared} of {asked} queries were answered"
    );
}

#[test]
fn answers_with_conditions_have_whole_proofs() {
    for seed in seeds(30) {
        let source = program(&mut Rng::with_seed(seed));
        let program = Program::parse(&source).unwrap();
        // The last has no true answer, so it is explained as a whole.
        for goal in ["p1(X, Y)", "not p1(X, Y)", "p1(X, Y), not p1(X, Y)"] {
            let query = program.prepare(goal).unwrap();
            let proofs = program
                .explain(&query, &[], Style::Tree, limits())
                .unwrap()
                .in_full();
            for proof in proofs.take(4).map_while(Result::ok) {
                assert!(
                    !proof.is_cut() || proof.to_string().contains("cannot decide"),
                    "seed {seed}: {goal}\n{source}{proof}"
                );
            }
        }
    }
}

fn queries(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|it| it.strip_prefix("%? "))
}

fn sorted_lines(text: &str) -> Vec<&str> {
    let mut lines = Vec::from_iter(text.lines());
    lines.sort_unstable();
    lines
}

#[test]
fn the_answers_read_well_and_the_dual_gives_the_same() {
    for fixture in fixtures_in("conditions") {
        let (mut transcript, dual) = (String::new(), dual(&fixture.text));
        for query in queries(&fixture.text) {
            let answers = run(&fixture.text, query, &["-n6"]);
            assert_eq!(answers.err, "", "{query}");
            assert_eq!(run(&dual, query, &["-n6"]).out, answers.out, "{query}");
            transcript += &format!("?- {query}.\n{}\n", answers.out);
        }
        snapshot(&format!("answers_{}", fixture.name), &transcript);
    }
}

#[test]
fn an_edited_dual_has_conditions_too() {
    let tank = include_str!("../../fixtures/conditions/tank.pl");
    for query in queries(tank) {
        let [own, other] = [tank, &edited(&dual(tank))].map(|it| run(it, query, &[]).out);
        assert_eq!(sorted_lines(&other), sorted_lines(&own), "{query}");
    }
    let stricter = dual("adult(X) :- X >= 18.").replace("not X >= 18", "X < 16");
    let answers = run(&stricter, "not adult(X)", &[]).out;
    assert_eq!(answers, "X < 16.\nX >= 16, X < 18, undefined.\n");
}

/// This file is never regenerated.
#[test]
fn a_stored_file_of_version_2_gives_its_answers() {
    for stored in fixtures_in("format-2") {
        for block in stored.text.split("\n%? ").skip(1) {
            let (query, stated) = block.split_once('\n').unwrap();
            let answers = run(&stored.text, query, &[]).out;
            assert_eq!(
                sorted_lines(&answers),
                sorted_lines(&stated.replace("%  ", "")),
                "{query}"
            );
        }
    }
}

#[test]
fn only_a_dual_that_needs_it_has_version_2() {
    assert!(dual("p(X) :- X #< 3, X \\== 1.").starts_with(":- intneg_dual(1)."));
    assert!(dual("p(X) :- atom(X).").starts_with(":- intneg_dual(2)."));
    assert!(dual("p(X) :- X #= 3.").starts_with(":- intneg_dual(2)."));
}

#[test]
fn a_negated_stream_puts_a_broken_order_before_longer_lists() {
    let text = include_str!("../../fixtures/conditions/recursion.pl");
    let answers = run(text, "not sorted(L)", &["-n4"]).out;
    assert!(answers.contains("L = [_A, _B|_], _A > _B.\n"), "{answers}");
}

#[test]
fn what_cannot_be_solved_is_an_error_with_its_line() {
    let program = "ok.\nsquare(X) :- X * X > 4.\neven(Y) :- integer(X), Y =:= 2 * X.\nbig(X) :- X > 5.\nfd(X) :- X #< 3.";
    for (query, message, line) in [
        ("square(X)", "only a linear goal", ":2:"),
        ("not square(X)", "only a linear goal", ":2:"),
        ("integer(Y), even(Y)", "cannot decide", ":3:"),
        ("big(X), member(X, [foo])", "`foo` is not a number", ":4:"),
    ] {
        let outcome = run(program, query, &[]);
        assert_eq!((outcome.status, outcome.out.as_str()), (2, ""), "{query}");
        assert!(
            outcome.err.contains(message) && outcome.err.contains(line),
            "{}",
            outcome.err
        );
    }
    assert_eq!(run(program, "even(4), not even(3)", &[]).out, "true.\n");
    let outcome = run(
        &format!(":- use_module(library(clpfd)).\n{program}"),
        "fd(X)",
        &[],
    );
    assert!(
        outcome.status == 2 && outcome.err.contains("impure"),
        "{}",
        outcome.err
    );
}

#[test]
fn json_has_conditions_only_where_there_are_some() {
    let record = |query| run("", query, &["--format", "json"]).out;
    let condition = r#""constraints":[],"conditions":[{"functor":">=","args":[{"var":"X"},1.5]}],"#;
    assert!(record("not X < 1.5").contains(condition));
    assert!(!record("X = 1, X < 1.5").contains("conditions"));
}

#[test]
fn check_finds_the_range_that_violates_a_rule() {
    let program = "child(A) :- A =< 18.\nadult(A) :- A >= 16.\nfalse :- child(Age), adult(Age).";
    let outcome = intneg(&["check"], program);
    assert!(
        outcome.status == 1 && outcome.out.contains("Age >= 16, Age =< 18."),
        "{}",
        outcome.out
    );
    let endless = intneg(&["check"], "p(0).\np(X) :- p(Y), X > Y.").out;
    assert!(endless.contains("termination: not promised"), "{endless}");
}

#[test]
fn the_swi_prolog_target_says_that_it_has_none() {
    let transform = |program| {
        intneg(
            &["transform", "--target", "swi", "--deny-warnings"],
            program,
        )
    };
    let open = transform("adult(Age) :- Age >= 18.");
    assert!(
        open.status == 0 && open.err.contains("has no conditions"),
        "{}",
        open.err
    );
    let hopeless = transform("p :- X > 0, X < 1.");
    assert!(
        hopeless.status == 2 && hopeless.err.contains("cannot solve"),
        "{}",
        hopeless.err
    );
    assert_eq!(transform("n(1). p :- n(X), X > 0.").err, "");
}

#[test]
fn every_hole_of_a_range_is_printed() {
    let program = Program::parse("other(X) :- \\+ number(X). other(X) :- 3 * X =\\= 5.").unwrap();
    let cases: [(&str, &[&str]); 5] = [
        (r"3 * X =\= 5", &[r"X =\= 5/3."]),
        (
            r"X < 9, X =\= 2.5, X =\= 7",
            &[r"X < 9, X =\= 2.5, X =\= 7."],
        ),
        (
            r"X =< 5, X =\= 2, X =\= 3, X =\= 4",
            &[r"X =< 5, X =\= 2, X =\= 3, X =\= 4."],
        ),
        (
            r"X > 0, X =\= 2.5, dif(X, 2.0), dif(X, 3.0)",
            &[r"X > 0, X =\= 2.5, X \= 2.0, X \= 3.0."],
        ),
        (r"other(X), 3 * X =:= 5", &[]),
    ];
    for (goal, expected) in cases {
        assert_eq!(answers(&program, goal).unwrap(), expected, "{goal}");
    }
}

#[test]
fn an_integer_that_only_a_sum_bounds_is_enumerated() {
    let text = "slot(S) :- integer(S), S >= 0, S =< 1440, integer(K), S =:= 15 * K.";
    let answers = run(text, "S < 40, slot(S)", &[]).out;
    assert_eq!(answers, "S = 0.\nS = 15.\nS = 30.\n");
}

#[test]
fn a_range_that_is_empty_is_explained_by_its_bounds() {
    let proof = run("p(X) :- X > 5, X < 3.", "p(X)", &["--explain"]).out;
    assert!(
        proof.contains("─ not X > 5\n") && proof.ends_with("─ not X < 3\n"),
        "{proof}"
    );
}

#[test]
fn a_quotient_is_not_both_assigned_and_denied() {
    let text = "half(X, Y) :- Y is X / 2.";
    let answers = run(text, "half(X, Y), not half(X, Y)", &[]).out;
    assert_eq!(answers, "false.\n");
}
