//! Every minimal diagnosis of up to two faults in a 16-bit adder, by revision.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::adder::{Adder, BEHAVIOUR};
use crate::support::{best_of, intneg};
use crate::{Diagnoses, RUNS, clingo, comparison};

const FOR_INTNEG: &str = ":- revisable ab/1.\nfalse :- mismatch.\n";
const FOR_CLINGO: &str = "{ ab(G) : gate(G, _, _, _) } 2.\n:- mismatch.\n#show ab/1.\n";
/// These make clingo enumerate the models that are subset-minimal in the shown atoms.
const MINIMAL: [&str; 3] = ["--heuristic=Domain", "--enum-mode=domRec", "--dom-mod=5,16"];

/// The addends, and the wrong outputs.
const OBSERVATIONS: [(u64, u64, &[usize]); 5] = [
    (0, 0, &[16]),
    (0, 0, &[3, 11]),
    (0x9e37, 0x7f4a, &[5, 12]),
    (0xffff, 1, &[14, 15, 16]),
    (0xaaaa, 0x5555, &[2, 3, 4, 5, 6, 7, 8, 9]),
];

pub fn double_faults(folder: &Path) -> Result<()> {
    let [model, ours, theirs] = ["model.pl", "revise.pl", "choose.lp"].map(|it| folder.join(it));
    fs::write(&ours, FOR_INTNEG)?;
    fs::write(&theirs, FOR_CLINGO)?;
    println!("| sum | wrong bits | diagnoses | intneg | clingo | ratio | intneg's memory |");
    println!("|---|---|--:|--:|--:|--:|--:|");
    for (a, b, bits) in OBSERVATIONS {
        let adder = Adder {
            bits: 16,
            a,
            b,
            wrong: bits.to_vec(),
        };
        fs::write(&model, adder.facts() + BEHAVIOUR)?;
        let mut command = intneg();
        command.args(["revise", "--max-size", "2"]);
        let run = best_of(RUNS, command.args([&model, &ours]))?;
        let found = diagnoses(&run.stdout);
        let (rival, expected) = clingo(&[&model, &theirs], &MINIMAL)?;
        ensure!(found == expected, "{found:?}, but clingo has {expected:?}");
        let row = comparison(found.len(), &run, &rival);
        println!("| {a:#x} + {b:#x} | {bits:?} | {row} |");
    }
    Ok(())
}

/// The gates in each line such as `[ab(sum3), ab(half11)].`
fn diagnoses(output: &str) -> Diagnoses {
    let gates = |line: &str| {
        let atoms = line.split("ab(").skip(1);
        let gates = atoms.filter_map(|atom| atom.split(')').next());
        gates.map(str::to_owned).collect()
    };
    output.lines().map(gates).collect()
}
