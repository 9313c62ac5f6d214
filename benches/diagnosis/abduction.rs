//! Every single fault that explains one wrong output of a 32-bit adder, by abduction.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::adder::Adder;
use crate::support::{best_of, intneg};
use crate::{Diagnoses, RUNS, clingo};

/// A faulty gate gives the opposite of what it should.
const MODEL: &str = "\
high(W) :- input(W, 1).
high(G) :- should_be_high(G), not ab(G).
high(G) :- gate(G, _, _, _), not should_be_high(G), ab(G).
should_be_high(G) :- gate(G, and, A, B), high(A), high(B).
should_be_high(G) :- gate(G, or, A, _), high(A).
should_be_high(G) :- gate(G, or, _, B), high(B).
should_be_high(G) :- gate(G, xor, A, B), high(A), not high(B).
should_be_high(G) :- gate(G, xor, A, B), not high(A), high(B).
mismatch :- output(W, 1), not high(W).
mismatch :- output(W, 0), high(W).
false :- ab(G), ab(H), not G = H.
";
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
        fs::write(&model, facts + MODEL)?;
        let mut command = intneg();
        command.args(["run", "--format", "json"]);
        let run = best_of(RUNS, command.args([&model, &ours]))?;
        let found = diagnoses(&run.stdout)?;
        let (rival, expected) = clingo(&[&model, &theirs], &[])?;
        ensure!(found == expected, "{found:?}, but clingo has {expected:?}");
        println!(
            "| {a:#x} + {b:#x} | {bit} | {} | {:.3} s | {:.3} s | {:.1} | {:.0} MiB |",
            found.len(),
            run.seconds,
            rival.seconds,
            run.seconds / rival.seconds,
            run.peak_mib
        );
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
