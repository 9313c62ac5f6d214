//! Open negations whose answers are ranges.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use fastrand::Rng;

use crate::support::{best_of, intneg};
use crate::{RUNS, SEED, cost, header};

const VARIABLES: [&str; 4] = ["A", "B", "C", "D"];

/// Ranges in no order, of which a few overlap.
fn table(count: u32, rng: &mut Rng) -> String {
    let range = |at: u32| {
        format!(
            "range(r{at}, {}, {}).\n",
            100 * at + rng.u32(..30),
            100 * at + rng.u32(40..110)
        )
    };
    let mut facts = Vec::from_iter((0..count).map(range));
    rng.shuffle(&mut facts);
    facts.concat() + "in(Name, X) :- range(Name, Low, High), X >= Low, X < High.\n"
}

fn rules(rng: &mut Rng, body: impl Fn(&mut Rng, [&str; 4]) -> Vec<String>) -> String {
    let rule = |_| {
        let mut variables = VARIABLES;
        rng.shuffle(&mut variables);
        let body = body(rng, variables).join(", ");
        let head = VARIABLES.map(|it| if body.contains(it) { it } else { "_" });
        format!("ok({}) :- {body}.\n", head.join(", "))
    };
    (0..50).map(rule).collect()
}

fn threshold(rng: &mut Rng, subject: &str) -> String {
    format!(
        "{subject} {} {}",
        ["<", ">="][rng.usize(..2)],
        rng.u32(..100)
    )
}

fn interval(rng: &mut Rng, variable: &str) -> String {
    let low = rng.u32(..100);
    format!("{variable} >= {low}, {variable} < {}", low + rng.u32(5..45))
}

fn sum(rng: &mut Rng, [a, b]: [&str; 2]) -> String {
    let sum = format!("{} * {a} {} {b}", rng.u32(1..4), ["+", "-"][rng.usize(..2)]);
    threshold(rng, &sum)
}

pub fn open_negations(folder: &Path) -> Result<()> {
    header(&["program", "query", "answers", "intneg", "loading"]);
    let (rng, all) = (&mut Rng::with_seed(SEED), "not ok(A, B, C, D)");
    let programs = [
        ("10,000 ranges", table(10_000, rng), "not in(_, X)"),
        ("100,000 ranges", table(100_000, rng), "not in(_, X)"),
        ("10,000 ranges", table(10_000, rng), "not in(Name, X)"),
        (
            "50 rules of four thresholds",
            rules(rng, |rng, all| all.map(|it| threshold(rng, it)).into()),
            all,
        ),
        (
            "50 rules of four intervals",
            rules(rng, |rng, all| all.map(|it| interval(rng, it)).into()),
            all,
        ),
        (
            "50 rules of three intervals",
            rules(rng, |rng, [a, b, c, _]| {
                [a, b, c].map(|it| interval(rng, it)).into()
            }),
            all,
        ),
        (
            "50 rules of three sums",
            rules(rng, |rng, [a, b, c, d]| {
                [[a, b], [b, c], [c, d]].map(|it| sum(rng, it)).into()
            }),
            all,
        ),
        (
            "50 rules of two intervals and a sum",
            rules(rng, |rng, [a, b, c, d]| {
                vec![interval(rng, a), interval(rng, b), sum(rng, [c, d])]
            }),
            all,
        ),
    ];
    for (name, text, goal) in programs {
        let file = folder.join("conditions.pl");
        fs::write(&file, text)?;
        let run = |goal| best_of(RUNS, intneg().arg("run").arg(&file).args(["-q", goal]));
        let (loading, negation) = (run("true")?, run(goal)?);
        let answers = negation.stdout.lines().count();
        ensure!(
            negation.stdout.contains('<'),
            "{name}: no answer has a range"
        );
        println!(
            "| {name} | `{goal}` | {answers} | {} | {:.3} s |",
            cost(&negation),
            loading.seconds
        );
    }
    Ok(())
}
