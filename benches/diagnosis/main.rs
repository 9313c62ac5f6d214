//! Diagnosis of faulty adders by intneg and by clingo, as whole processes on the same model.
//!
//! `cargo bench --bench diagnosis -- SECTION...` runs only some of the sections below.

mod abduction;
mod adder;
mod revision;
#[path = "../support/mod.rs"]
mod support;

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

use support::{Measurement, best_of};

const RUNS: usize = 5;

/// Sets of faulty gates.
type Diagnoses = BTreeSet<BTreeSet<String>>;

fn main() -> Result<()> {
    support::run_sections(&[
        ("abduction", abduction::single_faults),
        ("revision", revision::double_faults),
    ])
}

/// All the models that clingo finds. The files must show only `ab/1`.
fn clingo(files: &[&Path], options: &[&str]) -> Result<(Measurement, Diagnoses)> {
    let mut command = Command::new("clingo");
    command.args(files).args(["0", "--outf=2"]).args(options);
    let run = best_of(RUNS, &mut command)?;
    let report: Value = serde_json::from_str(&run.stdout)?;
    let models = report["Call"][0]["Witnesses"].as_array();
    let gates = |model: &Value| {
        let atoms = model["Value"].as_array().into_iter().flatten();
        let gates = atoms.filter_map(|atom| atom.as_str()?.strip_prefix("ab(")?.strip_suffix(')'));
        gates.map(str::to_owned).collect()
    };
    let diagnoses = models.context("clingo found no model")?.iter().map(gates);
    Ok((run, diagnoses.collect()))
}

/// The last cells of a row: the diagnoses, both times, their ratio, and intneg's memory.
fn comparison(diagnoses: usize, ours: &Measurement, rival: &Measurement) -> String {
    format!(
        "{diagnoses} | {:.3} s | {:.3} s | {:.1} | {:.0} MiB",
        ours.seconds,
        rival.seconds,
        ours.seconds / rival.seconds,
        ours.peak_mib
    )
}
