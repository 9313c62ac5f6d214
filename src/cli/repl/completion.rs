//! Completing the names of predicates at the prompt.

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::{Context, Helper, highlight, hint, validate};

#[derive(Default)]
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
        if line.starts_with(":l") {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let is_letter = |character: char| character.is_alphanumeric() || character == '_';
        let start = line[..cursor].trim_end_matches(is_letter).len();
        let candidate = |indicator: &String| {
            let (name, arity) = indicator.trim_start_matches('-').rsplit_once('/')?;
            let bracket = if arity == "0" || line.starts_with(':') {
                ""
            } else {
                "("
            };
            name.starts_with(&line[start..cursor]).then(|| Pair {
                display: indicator.clone(),
                replacement: format!("{name}{bracket}"),
            })
        };
        let mut candidates: Vec<Pair> = self.indicators.iter().filter_map(candidate).collect();
        candidates.sort_by(|a, b| a.display.cmp(&b.display));
        Ok((start, candidates))
    }
}

impl hint::Hinter for Completion {
    type Hint = String;
}

impl highlight::Highlighter for Completion {}

impl validate::Validator for Completion {}

impl Helper for Completion {}
