//! Counts, sums and least distances, beside SWI-Prolog.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use fastrand::Rng;

use crate::support::{Measurement, best_of, intneg};
use crate::{RUNS, SEED, cost, header, swipl};

const FACTS: u32 = 1_000_000;

/// Its rules define `result(Key, Number)`.
struct Workload {
    name: &'static str,
    rules: &'static str,
    facts: fn(u32, &mut Rng) -> String,
}

const WORKLOADS: [Workload; 3] = [
    Workload {
        name: "count by group",
        rules: "result(Shop, N) :- shop(Shop), aggregate_all(count, sale(_, Shop, _), N).",
        facts: sales,
    },
    Workload {
        name: "sum by group",
        rules: "result(Shop, N) :- shop(Shop), aggregate_all(sum(Price), sale(_, Shop, Price), N).",
        facts: sales,
    },
    Workload {
        name: "least distances",
        rules: ":- table result(_, min).
                result(0, 0).
                result(To, D) :- result(From, D0), edge(From, To, Length), D is D0 + Length.",
        facts: edges,
    },
];

fn sales(count: u32, rng: &mut Rng) -> String {
    let shops = count / 100;
    let sale = |id| format!("sale({id}, s{}, {}).\n", rng.u32(..shops), rng.u32(1..500));
    let listed = (0..shops).map(|shop| format!("shop(s{shop}).\n"));
    listed.chain((0..count).map(sale)).collect()
}

fn edges(count: u32, rng: &mut Rng) -> String {
    let edge = |at| {
        let (to, length) = (rng.u32(..count / 5), rng.u32(1..100));
        format!("edge({}, {to}, {length}).\n", at / 5)
    };
    (0..count).map(edge).collect()
}

impl Workload {
    /// Prints the total of all results, which takes every one of them.
    fn run(&self, file: &Path, count: u32) -> Result<Measurement> {
        let facts = (self.facts)(count, &mut Rng::with_seed(SEED));
        let total = "total(T) :- aggregate_all(sum(N), result(_, N), T).";
        fs::write(file, [self.rules, total, &facts].join("\n"))?;
        best_of(RUNS, intneg().arg("run").arg(file).args(["-q", "total(T)"]))
    }
}

pub fn by_group(folder: &Path) -> Result<()> {
    header(&[
        "workload",
        "intneg",
        "SWI-Prolog",
        "times faster",
        "ratio to a quarter of the facts",
    ]);
    let file = folder.join("aggregates.pl");
    for workload in &WORKLOADS {
        let (small, ours) = (workload.run(&file, FACTS / 4)?, workload.run(&file, FACTS)?);
        let theirs = swipl(&[&file], "total(T), format('T = ~w.~n', [T])")?;
        ensure!(
            ours.stdout == theirs.stdout,
            "{}: intneg has {}, SWI-Prolog {}",
            workload.name,
            ours.stdout,
            theirs.stdout
        );
        println!(
            "| {} | {} | {} | {:.1} | {:.1} |",
            workload.name,
            cost(&ours),
            cost(&theirs),
            theirs.seconds / ours.seconds,
            ours.seconds / small.seconds
        );
    }
    Ok(())
}
