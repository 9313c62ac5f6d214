//! Timing whole processes.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result};
use wait4::Wait4;

pub struct Measurement {
    pub seconds: f64,
    pub peak_mib: f64,
    pub stdout: String,
}

/// Runs a command to its end. Its output goes to a file, so that no reader slows it down.
pub fn measure(command: &mut Command) -> Result<Measurement> {
    let output = tempfile::NamedTempFile::new()?;
    command.stdin(Stdio::null()).stdout(output.reopen()?);
    let start = Instant::now();
    let spawned = command.spawn();
    let child = spawned.with_context(|| format!("cannot run {:?}", command.get_program()))?;
    let usage = child.wait4()?.rusage;
    Ok(Measurement {
        seconds: start.elapsed().as_secs_f64(),
        peak_mib: usage.maxrss as f64 / f64::from(1 << 20),
        stdout: fs::read_to_string(output.path())?,
    })
}

/// The fastest of several runs: noise only ever adds time.
pub fn best_of(runs: usize, command: &mut Command) -> Result<Measurement> {
    let mut best = measure(command)?;
    for _ in 1..runs {
        let next = measure(command)?;
        if next.seconds < best.seconds {
            best = next;
        }
    }
    Ok(best)
}

pub fn intneg() -> Command {
    Command::new(env!("CARGO_BIN_EXE_intneg"))
}

/// Prints a table. It may keep its files in the given folder.
pub type Section = fn(&Path) -> Result<()>;

/// Runs the sections that the command line names, or else all of them.
pub fn run_sections(sections: &[(&str, Section)]) -> Result<()> {
    let words = std::env::args().skip(1);
    let wanted: Vec<String> = words.filter(|word| !word.starts_with('-')).collect();
    let folder = tempfile::tempdir()?;
    for (name, section) in sections {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            println!("\n## {name}\n");
            section(folder.path())?;
        }
    }
    Ok(())
}
