//! Completing commands and the names of predicates at the prompt.

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::{Context, Helper, highlight, hint, validate};

use crate::syntax::write_atom;

const COMMANDS: [&str; 6] = ["dual ", "help", "load ", "quit", "reload", "why"];

pub struct Completion {
    /// Such as `edge/2`.
    pub indicators: Vec<String>,
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        if line.starts_with(":load ") || line.starts_with(":l ") {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let is_letter = |character: char| character.is_alphanumeric() || character == '_';
        let start = line[..cursor].trim_end_matches(is_letter).len();
        let word = &line[start..cursor];
        if &line[..start] == ":" {
            let commands = COMMANDS.iter().filter(|it| it.starts_with(word));
            let pair = |command: &&str| Pair {
                display: format!(":{command}"),
                replacement: (*command).to_owned(),
            };
            return Ok((start, commands.map(pair).collect()));
        }
        let is_quoted = !word.is_empty() && line[..start].ends_with('\'');
        let candidate = |indicator: &String| {
            let (name, arity) = indicator.trim_start_matches('-').rsplit_once('/')?;
            name.starts_with(word).then(|| {
                let mut replacement = String::new();
                if line.starts_with(':') {
                    replacement.push_str(name);
                } else {
                    write_atom(&mut replacement, name);
                    replacement.extend((arity != "0").then_some('('));
                }
                let display = indicator.clone();
                Pair {
                    display,
                    replacement,
                }
            })
        };
        let mut candidates: Vec<Pair> = self.indicators.iter().filter_map(candidate).collect();
        candidates.sort_by(|a, b| a.display.cmp(&b.display));
        Ok((start - usize::from(is_quoted), candidates))
    }
}

impl hint::Hinter for Completion {
    type Hint = String;
}

impl highlight::Highlighter for Completion {}

impl validate::Validator for Completion {}

impl Helper for Completion {}
