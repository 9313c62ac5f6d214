//! The answers to a query.

use std::fmt;
use std::marker::PhantomData;

use self_cell::{MutBorrow, self_cell};

use super::{Error, Limit, Report};
use crate::answer::{self, Halt, Stream};
use crate::budget::Budget;
use crate::engine::{self, Options};
use crate::load::Loaded;

/// The answers to a query, each searched for when it is asked for.
///
/// There may be infinitely many. If the iterator ends without an error, no instance is missing.
/// After an error it yields nothing more.
#[must_use = "a query does no work until its answers are asked for"]
pub struct Answers<'a> {
    /// Dropped when the search is over.
    search: Option<Search>,
    warnings: Vec<Report>,
    /// Leaves room for a search that shares the program instead of copying it.
    program: PhantomData<&'a Loaded>,
}

self_cell!(
    /// A query adds terms and predicates, so it has a copy of the program to itself.
    struct Search {
        owner: MutBorrow<Loaded>,
        #[not_covariant]
        dependent: Stream,
    }
);

impl Answers<'_> {
    pub(super) fn new(program: &Loaded, goal: &str, budget: Budget) -> Result<Self, Error> {
        let mut loaded = program.clone();
        loaded.diagnostics.clear();
        let query = loaded.query(goal);
        let query = query.map_err(|error| Error::input(&error, &loaded.sources))?;
        let report = |warning| Report::new(warning, &loaded.sources);
        let warnings = loaded.diagnostics.iter().map(report).collect();
        let record = false;
        let search = Search::try_new(MutBorrow::new(loaded), |loaded| {
            Stream::answering(loaded.borrow_mut(), query, Options { budget, record })
                .map_err(|(error, sources)| Error::input(&error, sources))
        })?;
        Ok(Answers {
            search: Some(search),
            warnings,
            program: PhantomData,
        })
    }

    /// The warnings about the query, such as that a predicate in it has no clauses.
    pub fn warnings(&self) -> impl Iterator<Item = Report> {
        self.warnings.iter().cloned()
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let search = self.search.as_mut()?;
        let next = search.with_dependent_mut(|_, stream| match stream.next_answer() {
            Ok(answer) => answer.map(|answer| Ok(Answer::new(stream, &answer))),
            Err(Halt::Limit(limit)) => Some(Err(Error::Limit(Limit::new(limit)))),
            Err(Halt::Error(error)) => {
                Some(Err(Error::Evaluation(Report::new(&error, stream.sources))))
            }
        });
        if !matches!(next, Some(Ok(_))) {
            self.search = None;
        }
        next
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
/// let program = Program::parse("p(f(X)) :- not q(X). q(a).")?;
/// let answer = program.query("p(T)", Limits::default())?.next().unwrap()?;
/// assert_eq!(answer.to_string(), r"T = f(_A), _A \= a.");
/// assert_eq!(answer.binding("T"), Some("f(_A)"));
/// assert_eq!(answer.truth(), Truth::True);
/// # Ok::<(), intneg::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    truth: Truth,
    is_contradictory: bool,
    bindings: Vec<(String, String)>,
    hypotheses: Vec<String>,
    text: String,
    json: String,
}

impl Answer {
    fn new(stream: &mut Stream, answer: &answer::Answer) -> Answer {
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
            is_contradictory: answer.contradiction == answer::Contradiction::Yes,
            bindings: bindings.map(|(name, value)| (name.into(), value)).collect(),
            hypotheses: printer.hypotheses(),
            text,
            json,
        }
    }

    /// Whether the instances are true or undefined.
    pub fn truth(&self) -> Truth {
        self.truth
    }

    /// Whether the instances are true and, through explicit negation, were found false as well.
    ///
    /// ```
    /// use intneg::{Limits, Program};
    ///
    /// let program = Program::parse("open(door). -open(door).")?;
    /// let answer = program.query("open(X)", Limits::default())?.next().unwrap()?;
    /// assert!(answer.is_contradictory());
    /// # Ok::<(), intneg::Error>(())
    /// ```
    pub fn is_contradictory(&self) -> bool {
        self.is_contradictory
    }

    /// The value of a named variable of the query, in Prolog syntax. It may hold variables, which
    /// the answer's disequalities may constrain.
    pub fn binding(&self, variable: &str) -> Option<&str> {
        let found = self.bindings.iter().find(|(name, _)| name == variable);
        found.map(|(_, value)| value.as_str())
    }

    /// In a program with abducibles, the hypotheses that make the instances true, in Prolog syntax.
    ///
    /// ```
    /// use intneg::{Limits, Program};
    ///
    /// let program = Program::parse(":- abducible rain/0, roof/0. wet :- rain, not roof.")?;
    /// let answer = program.query("wet", Limits::default())?.next().unwrap()?;
    /// assert_eq!(answer.hypotheses(), ["rain", "not roof"]);
    /// # Ok::<(), intneg::Error>(())
    /// ```
    pub fn hypotheses(&self) -> &[String] {
        &self.hypotheses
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
