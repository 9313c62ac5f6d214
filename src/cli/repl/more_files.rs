//! What `:load` takes: one file, or files and data options as on the command line.

use anyhow::{Context, Result, anyhow};
use clap::Parser;

use crate::cli::input::Files;
use crate::load::find_file;

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Load {
    #[command(flatten)]
    files: Files,
}

/// `files`, and those that `argument` names.
pub fn add(files: &Files, argument: &str) -> Result<Files> {
    let has_options = argument
        .split_whitespace()
        .any(|word| word.starts_with("--"));
    let mut files = files.clone();
    let paths = if has_options && find_file(argument.as_ref()).is_none() {
        let words = shlex::split(argument).context("a quote is never closed")?;
        let Load { files: more } = Load::try_parse_from(words).map_err(|error| {
            let text = error.to_string();
            let first_line = text.lines().next().unwrap_or_default();
            anyhow!("{}", first_line.trim_start_matches("error: "))
        })?;
        files.data.extend(more.data);
        more.paths
    } else {
        vec![argument.into()]
    };
    let found = paths.into_iter().map(|it| find_file(&it).unwrap_or(it));
    files.paths.extend(found);
    Ok(files)
}
