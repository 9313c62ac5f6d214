//! `:why`, which explains the last answer.

use anyhow::{Result, bail};

use super::Session;
use crate::answer::{Halt, Solution, Stream};
use crate::cli::explain::{Explaining, Style};
use crate::cli::input::fail;
use crate::cli::{Format, Status, console};
use crate::engine::Options;
use crate::load::Loaded;
use crate::program::Query;

/// The last result. Keeping records would slow every query, so `:why` searches for it again.
pub struct Last {
    /// The copy of the program that holds the query and the answer's terms.
    pub loaded: Loaded,
    pub query: Query,
    /// There is none after `false.`
    pub solution: Option<Solution>,
}

impl Session {
    pub(super) fn why(&mut self) -> Result<Status> {
        let budget = self.start_budget()?;
        let Some(last) = &mut self.last else {
            bail!("there is no answer to explain; ask a query first");
        };
        let options = Options {
            budget,
            record: true,
        };
        let stream = Stream::answering(&mut last.loaded, last.query.clone(), options);
        let mut stream = stream.map_err(|(error, sources)| fail(&error, sources))?;
        let halt = explain(&mut stream, last.solution.as_ref()).err();
        super::query::conclude(halt, &stream, self.limits)
    }
}

fn explain(stream: &mut Stream, solution: Option<&Solution>) -> Result<(), Halt> {
    let mut result = String::new();
    let answer = match solution {
        Some(solution) => Some(stream.find_again(solution)?),
        None => stream.next_answer()?,
    };
    match &answer {
        Some(answer) => {
            let printer = stream.printer(answer);
            printer.text(&mut result);
            result.push_str(printer.note());
        }
        None => result.push_str("false."),
    }
    Explaining::new(Style::Tree, Format::Text).add_proof(&mut result, stream, answer.as_ref())?;
    console::lock().print(&result);
    Ok(())
}
