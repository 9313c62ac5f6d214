//! A million rows as CSV and as JSON Lines, beside the same facts in Prolog syntax.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Result, ensure};
use fastrand::Rng;

use crate::support::{best_of, intneg};
use crate::{RUNS, SEED, cost, header};

const ROWS: u32 = 1_000_000;

enum Cell {
    Number(String),
    /// An atom that needs no quotes in any of the formats.
    Word(String),
    /// One that needs them in Prolog.
    Name(String),
    /// One that needs them in CSV too.
    Phrase(String),
}

type Row = fn(u32, &mut Rng) -> Vec<Cell>;

const WORKLOADS: [(&str, Row); 3] = [
    ("two integers", |_, rng| {
        Vec::from([(); 2].map(|()| Cell::Number(rng.u32(..ROWS).to_string())))
    }),
    ("two atoms", |at, rng| {
        let team = format!("team{}", rng.u32(..1000));
        vec![Cell::Word(format!("user{at}")), Cell::Word(team)]
    }),
    ("id, quoted name, date, amount", |at, rng| {
        vec![
            Cell::Number(at.to_string()),
            Cell::Phrase(format!("Lee{}, Ann", rng.u32(..50_000))),
            Cell::Name(format!(
                "2024-{:02}-{:02}",
                rng.u32(1..=12),
                rng.u32(1..=28)
            )),
            Cell::Number(format!("{}.{:02}", rng.u32(..500), rng.u32(..100))),
        ]
    }),
];

/// Writes `row.pl`, `row.csv` and `row.jsonl`, and gives the number of columns.
fn write(folder: &Path, row: Row) -> Result<usize> {
    let create = |name| File::create(folder.join(name)).map(BufWriter::new);
    let (mut prolog, mut csv, mut json) =
        (create("row.pl")?, create("row.csv")?, create("row.jsonl")?);
    let mut rng = Rng::with_seed(SEED);
    let width = row(0, &mut rng).len();
    writeln!(csv, "{}", ["a", "b", "c", "d"][..width].join(","))?;
    for at in 0..ROWS {
        let spellings = Vec::from_iter(row(at, &mut rng).into_iter().map(|cell| match cell {
            Cell::Number(it) => [it.clone(), it.clone(), it],
            Cell::Word(it) => [it.clone(), it.clone(), format!("{it:?}")],
            Cell::Name(it) => [format!("'{it}'"), it.clone(), format!("{it:?}")],
            Cell::Phrase(it) => [format!("'{it}'"), format!("{it:?}"), format!("{it:?}")],
        }));
        let joined =
            |format: usize| Vec::from_iter(spellings.iter().map(|it| &*it[format])).join(",");
        writeln!(prolog, "row({}).", joined(0))?;
        writeln!(csv, "{}", joined(1))?;
        writeln!(json, "[{}]", joined(2))?;
    }
    [prolog, csv, json].iter_mut().try_for_each(Write::flush)?;
    Ok(width)
}

pub fn million_rows(folder: &Path) -> Result<()> {
    header(&["a million rows of", "Prolog", "CSV", "JSON Lines"]);
    for (name, row) in WORKLOADS {
        let variables = ["A", "B", "C", "D"][..write(folder, row)?].join(", ");
        let (mut costs, mut answers) = (Vec::new(), Vec::new());
        for file in ["row.pl", "row.csv", "row.jsonl"].map(|it| folder.join(it)) {
            let run = |runs, options: &[&str]| {
                best_of(runs, intneg().arg("run").arg(&file).args(options))
            };
            costs.push(cost(&run(3 * RUNS, &["-q", "true"])?));
            let goal = format!("row({variables})");
            let first = run(1, &["-q", &goal, "-n", "1000"])?.stdout;
            ensure!(first.lines().count() == 1000, "{name}: too few answers");
            answers.push(first + &run(1, &["-q", &goal, "--count"])?.stdout);
        }
        ensure!(
            answers.iter().all(|it| *it == answers[0]),
            "{name}: the answers differ"
        );
        println!("| {name} | {} |", costs.join(" | "));
    }
    Ok(())
}
