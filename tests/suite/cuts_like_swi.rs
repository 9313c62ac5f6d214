//! Random predicates with cuts, compared with SWI-Prolog on calls that bind their two inputs.

use std::collections::BTreeSet;
use std::process::Command;

use fastrand::Rng;
use intneg::{Form, Limits, Program};

use crate::command::finish;
use crate::environment::{has_swipl, seeds};

const FACTS: &str = "e(0, 1). e(1, 2). e(2, 2). m(0, 0). m(1, 0). m(1, 1). u(1).\n";
const INSTANCES: &str = "between(0, 2, A), between(0, 2, B)";
const OUTPUTS: &str = "between(0, 2, C)";

fn clause(random: &mut Rng, name: &str) -> String {
    let mut pick =
        |options: &'static str| random.choice(Vec::from_iter(options.split('|'))).unwrap();
    let (x, y) = (pick("X|X|X|X|0|1"), pick("Y|Y|Y|Y|X|2"));
    let tests = r"$x > $y|$x =< $y|$x == $y|$x \== 1|$x \= $y|$y >= 1|$y < 1|u($x)|\+ u($x)|\+ e($y, _)|m($x, _)|e($x, $y)|($x > 1 ; $y < 1)|$x @< $y|$x = 1|true";
    let (output, goal, after) = match pick("constant|input|after|guard|fail") {
        "constant" => (pick("0|1|2"), "true", "true"),
        "input" => (x, "true", "true"),
        "after" => ("Z", "true", pick("Z = 0|Z = $y|m($y, Z)")),
        "guard" => (
            "Z",
            pick("e($x, Z)|m($y, Z)|Z is $x mod 2|Z = 1|m($x, W), e(W, Z)"),
            "true",
        ),
        _ => ("_", "true", "fail"),
    };
    let goals = [
        pick(tests),
        goal,
        pick("!|!|!|true"),
        after,
        pick("true|true|true|true|true|!"),
    ];
    let goals = Vec::from_iter(goals.into_iter().filter(|&it| it != "true"));
    let body = if goals.is_empty() {
        "true".into()
    } else {
        goals.join(", ")
    };
    format!("{name}({x}, {y}, {output}) :- {body}.\n")
        .replace("$x", x)
        .replace("$y", y)
}

/// The texts of the answers, unless the query is refused or meets an error.
fn answers(program: &Program, goal: &str) -> Result<BTreeSet<String>, String> {
    let found = program
        .query(goal, Limits::default())
        .map_err(|it| it.to_string())?;
    found
        .map(|it| it.map(|it| it.to_string()).map_err(|it| it.to_string()))
        .collect()
}

/// The ground instances that the answers to an open query cover.
fn covered(program: &Program, goal: &str) -> BTreeSet<String> {
    let found = answers(program, goal).unwrap();
    let branches: String = found
        .iter()
        .map(|it| format!("{} ; ", it.trim_end_matches('.')))
        .collect();
    answers(
        program,
        &format!("{INSTANCES}, {OUTPUTS}, ({branches} fail)"),
    )
    .unwrap()
}

#[test]
fn random_predicates_with_cuts_agree_with_swi_prolog() {
    if !has_swipl() {
        return;
    }
    let definition = |seed| {
        let mut random = Rng::with_seed(seed);
        String::from_iter(
            (0..random.usize(1..=4)).map(|_| clause(&mut random, &format!("p{seed}"))),
        )
    };
    let file = tempfile::Builder::new().suffix(".pl").tempfile().unwrap();
    let all: String = seeds(200).map(definition).collect();
    std::fs::write(
        file.path(),
        format!(":- style_check(-singleton).\n{FACTS}{all}"),
    )
    .unwrap();
    let print = format!(
        "forall(between(1, {}, N), (Seed is N - 1, atom_concat(p, Seed, P), forall(({INSTANCES}, \
         call(P, A, B, C)), format('A = ~w, B = ~w, C = ~w.|', [A, B, C])), nl))",
        seeds(200).end
    );
    let mut swipl = Command::new("swipl");
    swipl
        .args(["-q", "-g", &print, "-t", "halt"])
        .arg(file.path());
    let theirs = finish(swipl, "").out;
    let mut compared = [0, 0];
    for (seed, theirs) in seeds(200).zip(theirs.lines()) {
        let expected = BTreeSet::from_iter(theirs.split_terminator('|').map(str::to_owned));
        for (at, modes) in ["".into(), format!(":- mode p{seed}(+, +, -).\n")]
            .iter()
            .enumerate()
        {
            let (text, goal) = (
                format!("{FACTS}{modes}{}", definition(seed)),
                format!("p{seed}(A, B, C)"),
            );
            let source = Program::parse(&text).unwrap();
            let dual = Program::parse(&source.print(Form::Dual).unwrap()).unwrap();
            match answers(&source, &format!("{INSTANCES}, {goal}")) {
                Ok(found) => assert_eq!(found, expected, "{text}"),
                Err(error) => {
                    let reason = ["without modes", "two solutions"][at];
                    assert!(error.contains(reason), "{text}\n{error}");
                    continue;
                }
            }
            compared[at] += 1;
            let others = answers(&dual, &format!("{INSTANCES}, {OUTPUTS}, not {goal}")).unwrap();
            assert!(
                others.is_disjoint(&expected) && others.len() + expected.len() == 27,
                "{text}"
            );
            // These need values, and have no conditions.
            if !text.contains("@<") && !text.contains("mod 2") && answers(&dual, &goal).is_ok() {
                assert_eq!(covered(&dual, &goal), expected, "{text}");
                assert_eq!(covered(&source, &format!("not {goal}")), others, "{text}");
            }
        }
    }
    let count = seeds(200).count();
    assert!(
        compared[0] * 10 > count && compared[1] * 2 > count,
        "{compared:?}"
    );
}
