//! Running the `intneg` binary.

use std::time::Duration;

/// Ends a test that hangs.
pub const TIMEOUT: Duration = Duration::from_secs(120);

#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub out: String,
    pub err: String,
}

/// The binary, to be run from the repository's root without colour.
pub fn command(args: &[&str]) -> std::process::Command {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_intneg"));
    command.args(args).current_dir(env!("CARGO_MANIFEST_DIR"));
    command.env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
    command
}

pub fn finish(command: std::process::Command, input: &str) -> Outcome {
    let mut command = assert_cmd::Command::from_std(command);
    let output = command
        .write_stdin(input)
        .timeout(TIMEOUT)
        .output()
        .unwrap();
    Outcome {
        status: output.status.code().expect("killed by a signal"),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

/// Runs the binary with `input` on its standard input.
pub fn intneg(args: &[&str], input: &str) -> Outcome {
    finish(command(args), input)
}

/// Runs `goal` on the text of a program.
pub fn run(program: &str, goal: &str, options: &[&str]) -> Outcome {
    intneg(&[&["run", "-q", goal], options].concat(), program)
}
