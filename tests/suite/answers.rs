//! Answers as text and as JSON.

use serde_json::{Value, json};

use crate::command::run;

const PROGRAM: &str = "
    :- op(700, xfx, likes).
    same(X, X).
    next(X, s(X)).
    twice(f(X), X, g(Y, Y)).
    wrapped(f(X, _)) :- dif(X, b).
    odd(a likes b). odd((a, b)). odd(-). odd(##). odd('A'). odd(- 1).
    loop(c) :- not loop(c).
    double(f(X, X)).
    pair(a, b).
";

const CASES: &[(&str, &str)] = &[
    ("same(a, a)", "true."),
    ("same(_X, _)", "true."),
    ("same(X, Y)", "X = Y."),
    ("not same(X, Y)", r"X \= Y."),
    ("not next(X, Y)", r"Y \= s(X)."),
    ("not next(_, Y)", r"Y \= s(_)."),
    ("not double(X)", r"X \= f(_A, _A)."),
    ("not pair(X, Y)", r"[X, Y] \= [a, b]."),
    ("twice(X, Y, Z)", "X = f(Y), Z = g(_A, _A)."),
    ("wrapped(X)", r"X = f(_A, _), _A \= b."),
    ("loop(X)", "X = c, undefined."),
    ("loop(c)", "undefined."),
];

fn sorted_lines(goal: &str) -> Vec<String> {
    let outcome = run(PROGRAM, goal, &[]);
    let mut lines: Vec<String> = outcome.out.lines().map(String::from).collect();
    lines.sort();
    lines
}

#[test]
fn text_is_short_and_is_a_query_for_the_same_instances() {
    for &(goal, answer) in CASES {
        assert_eq!(sorted_lines(goal), [answer], "{goal}");
        let variables = ["X", "Y", "Z"]
            .into_iter()
            .filter(|name| goal.contains(name));
        let in_order: String = variables.map(|name| format!("{name} = {name}, ")).collect();
        assert_eq!(sorted_lines(&(in_order + answer)), [answer], "{goal}");
    }
}

#[test]
fn operators_in_values_read_back() {
    let expected = ["## ", "'A'", "(-)", "(a likes b)", "(a, b)", "-(1)"];
    let expected = expected.map(|value| format!("X = {value}."));
    assert_eq!(sorted_lines("odd(X)"), expected);
    for answer in expected {
        assert_eq!(sorted_lines(&answer), [answer]);
    }
}

fn record(goal: &str) -> Value {
    let outcome = run(PROGRAM, goal, &["--format", "json"]);
    serde_json::from_str(outcome.out.lines().next().unwrap()).unwrap()
}

#[test]
fn json_has_a_record_for_each_answer_and_a_summary() {
    let expected = r#"{"truth":"true","bindings":{"X":{"var":"X"}},"constraints":[{"forall":["_A"],"left":{"var":"X"},"right":{"functor":"s","args":[{"var":"_A"}]}}],"text":"X \\= s(_)."}
{"status":"complete","true":1,"undefined":0}
"#;
    let outcome = run(PROGRAM, "not next(_, X)", &["--format", "json"]);
    assert_eq!(outcome.out, expected);
}

#[test]
fn json_has_a_form_for_every_term() {
    let goal = r#"X = [a, 'q"\n', -7, 2.5, 1.0Inf, "s", [], [[1]], f(Y), [1, 2|Y]]"#;
    let y = json!({"var": "Y"});
    let cell = |item: i32, rest: &Value| json!({"functor": "[|]", "args": [item, rest]});
    let expected = json!([
        "a", "q\"\n", -7, 2.5, {"float": "1.0Inf"}, {"string": "s"}, [], [[1]],
        {"functor": "f", "args": [y]}, cell(1, &cell(2, &y)),
    ]);
    assert_eq!(record(goal)["bindings"], json!({"X": expected, "Y": y}));
    let big = run("", "X is 2 ^ 70", &["--format", "json"]).out;
    assert!(big.contains(r#"{"X":1180591620717411303424}"#), "{big}");
}

#[test]
fn json_gives_a_disequality_of_tuples_as_lists() {
    let expected =
        json!([{"forall": [], "left": [{"var": "X"}, {"var": "Y"}], "right": ["a", "b"]}]);
    assert_eq!(record("not pair(X, Y)")["constraints"], expected);
    assert_eq!(record("loop(X)")["truth"], "undefined");
}
