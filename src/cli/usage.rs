//! What was probably meant by a command line that makes no sense as it stands.

use std::path::Path;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, ValueEnum};

use super::Cli;
use super::explain::Style;

/// Replaces the tips of clap, which takes every stray option for an oddly named file.
pub fn advise(mut error: clap::Error) -> clap::Error {
    let text = |kind| error.get(kind).map(ToString::to_string);
    let tip = match error.kind() {
        ErrorKind::UnknownArgument if text(ContextKind::SuggestedArg).is_none() => {
            text(ContextKind::InvalidArg).and_then(|option| for_option(&option))
        }
        ErrorKind::InvalidSubcommand => {
            text(ContextKind::InvalidSubcommand).and_then(|word| for_subcommand(&word))
        }
        _ => return error,
    };
    error.remove(ContextKind::Suggested);
    if let Some(tip) = tip {
        error.remove(ContextKind::SuggestedSubcommand);
        let tips = ContextValue::StyledStrs(vec![tip.into()]);
        error.insert(ContextKind::Suggested, tips);
    }
    error
}

fn for_option(option: &str) -> Option<String> {
    if matches!(option, "-g" | "-e" | "--goal") {
        return Some("a query is given as in `intneg run FILE -q GOAL`".into());
    }
    let is_meant = |it: &clap::Arg| {
        it.get_long().is_some_and(|it| format!("--{it}") == option)
            || it.get_short().is_some_and(|it| format!("-{it}") == option)
    };
    let cli = Cli::command();
    let owners: Vec<String> = cli
        .get_subcommands()
        .filter(|it| it.get_arguments().any(is_meant))
        .map(|it| format!("`intneg {}`", it.get_name()))
        .collect();
    (!owners.is_empty()).then(|| format!("'{option}' is an option of {}", owners.join(", ")))
}

fn for_subcommand(word: &str) -> Option<String> {
    let file = match word {
        "query" | "ask" | "solve" => "FILE",
        _ if Path::new(word).is_file() => word,
        _ => return None,
    };
    Some(format!(
        "to ask a query, write `intneg run {file} -q GOAL` or `intneg repl {file}`"
    ))
}

/// For an argument that was taken for a file, though there is none of that name.
pub fn for_missing_file(path: &Path) -> Option<String> {
    let word = path.to_str().filter(|_| !path.exists())?;
    if Style::from_str(word, false).is_ok() {
        return Some(format!("a style needs `=`, as in `--explain={word}`"));
    }
    let is_goal = word.contains('(') && word.trim_end_matches(['.', ',']).ends_with(')');
    is_goal.then(|| "a query goes after -q, all in one pair of quotes: -q 'not p(X)'".into())
}
