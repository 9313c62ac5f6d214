//! Every single fault that explains one wrong output of a 32-bit adder, by abduction.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::adder::{Adder, BEHAVIOUR};
use crate::support::{best_of, intneg};
use crate::{Diagnoses, RUNS, clingo, comparison};

const ONE_FAULT: &str = "false :- ab(G), ab(H), not G = H.\n";
const FOR_INTNEG: &str = ":- abducible ab/1.\n?- not mismatch.\n";
const FOR_CLINGO: &str = "{ ab(G) } :- gate(G, _, _, _).\n:- mismatch.\n:- false.\n#show ab/1.\n";

/// The addends, and the wrong output.
const OBSERVATIONS: [(u64, u64, usize); 5] = [
    (0, 0, 0),
    (0, 0, 32),
    (0x9e37_79b9, 0x7f4a_7c15, 17),
    (0xffff_ffff, 1, 31),
    (0xffff_ffff, 0xffff_ffff, 9),
];

pub fn single_faults(folder: &Path) -> Result<()> {
    let [model, ours, theirs] = ["model.pl", "abduce.pl", "choose.lp"].map(|it| folder.join(it));
    fs::write(&ours, FOR_INTNEG)?;
    fs::write(&theirs, FOR_CLINGO)?;
    println!("| sum | wrong bit | diagnoses | intneg | clingo | ratio | intneg's memory |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for (a, b, bit) in OBSERVATIONS {
        let (bits, wrong) = (32, vec![bit]);
        let facts = Adder { bits, a, b, wrong }.facts();
        fs::write(&model, facts + BEHAVIOUR + ONE_FAULT)?;
        let mut command = intneg();
        command.args(["run", "--format", "json"]);
        let run = best_of(RUNS, command.args([&model, &ours]))?;
        let found = diagnoses(&run.stdout)?;
        let (rival, expected) = clingo(&[&model, &theirs], &[])?;
        ensure!(found == expected, "{found:?}, but clingo has {expected:?}");
        let row = comparison(found.len(), &run, &rival);
        println!("| {a:#x} + {b:#x} | {bit} | {row} |");
    }
    Ok(())
}

/// The gates that each answer assumes to be faulty.
fn diagnoses(output: &str) -> Result<Diagnoses> {
    let records = output.lines().map(serde_json::from_str);
    let records: Vec<Value> = records.collect::<Result<_, _>>()?;
    let (summary, answers) = records.split_last().context("there is no summary")?;
    ensure!(summary["status"] == "complete", "it ended with {summary}");
    let gates = |answer: &Value| {
        let hypotheses = answer["hypotheses"].as_array().into_iter().flatten();
        let faults = hypotheses.filter(|hypothesis| hypothesis["negated"] == false);
        let gates = faults.filter_map(|fault| fault["atom"]["args"][0].as_str());
        gates.map(str::to_owned).collect()
    };
    Ok(answers.iter().map(gates).collect())
}
