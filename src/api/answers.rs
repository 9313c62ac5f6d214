//! The answers to a query.

use std::fmt;

use super::{Error, Limit, Report};
use crate::answer::{Halt, Stream};
use crate::engine;

/// The answers to a query, each searched for when it is asked for.
///
/// There may be infinitely many. If the iterator ends without an error, no instance is missing.
/// After an error it yields nothing more.
#[must_use = "a query does no work until its answers are asked for"]
pub struct Answers<'a> {
    /// Dropped when the search is over.
    pub(super) stream: Option<Stream<'a>>,
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let stream = self.stream.as_mut()?;
        let error = match stream.next_answer() {
            Ok(Some(answer)) => return Some(Ok(Answer::new(stream, &answer))),
            Ok(None) => None,
            Err(Halt::Limit(limit)) => Some(Error::Limit(Limit::new(limit))),
            Err(Halt::Error(error)) => Some(Error::Evaluation(Report::new(&error, stream.sources))),
        };
        self.stream = None;
        error.map(Err)
    }
}

impl std::iter::FusedIterator for Answers<'_> {}

impl fmt::Debug for Answers<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Answers").finish_non_exhaustive()
    }
}

/// The truth value of an answer. What no answer covers is false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Truth {
    /// True in the well-founded model.
    True,
    /// Neither true nor false in the well-founded model.
    Undefined,
}

/// A set of ground instances of the query, all true or all undefined.
///
/// It displays as a query for the same instances.
///
/// ```
/// use intneg::{Limits, Program, Truth};
///
/// let mut program = Program::parse("p(f(X)) :- not q(X). q(a).")?;
/// let answer = program.query("p(T)", Limits::default())?.next().unwrap()?;
/// assert_eq!(answer.to_string(), r"T = f(_A), _A \= a.");
/// assert_eq!(answer.binding("T"), Some("f(_A)"));
/// assert_eq!(answer.truth(), Truth::True);
/// # Ok::<(), intneg::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    truth: Truth,
    bindings: Vec<(String, String)>,
    text: String,
    json: String,
}

impl Answer {
    fn new(stream: &mut Stream, answer: &engine::Answer) -> Answer {
        let printer = stream.printer(answer);
        let (mut text, mut json) = (String::new(), String::new());
        printer.text(&mut text);
        printer.json(&mut json);
        let bindings = printer.bindings();
        Answer {
            truth: match answer.truth {
                engine::Truth::True => Truth::True,
                engine::Truth::Undefined => Truth::Undefined,
            },
            bindings: bindings.map(|(name, value)| (name.into(), value)).collect(),
            text,
            json,
        }
    }

    /// Whether the instances are true or undefined.
    pub fn truth(&self) -> Truth {
        self.truth
    }

    /// The value of a named variable of the query, in Prolog syntax. It may hold variables, which
    /// the answer's disequalities may constrain.
    pub fn binding(&self, variable: &str) -> Option<&str> {
        let found = self.bindings.iter().find(|(name, _)| name == variable);
        found.map(|(_, value)| value.as_str())
    }

    /// The record that `intneg run --format json` prints, with terms and disequalities as data.
    pub fn json(&self) -> &str {
        &self.json
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
