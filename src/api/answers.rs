//! The answers to a query.

use std::fmt;
use std::marker::PhantomData;

use super::cursor::{Cursor, Request, Running, advance};
use super::error::{Error, Report};
use super::pool::Pool;
use crate::answer::owned::Answer;

/// The answers to a query, each searched for when it is asked for.
///
/// There may be infinitely many. If the iterator ends without an error, no instance is missing.
/// After an error it yields nothing more. It may be dropped at any time.
#[must_use = "a query does no work until its answers are asked for"]
pub struct Answers<'a> {
    cursor: Option<Cursor>,
    warnings: Vec<Report>,
    /// Keeps the facts from changing while there may be more answers.
    program: PhantomData<&'a ()>,
}

impl<'a> Answers<'a> {
    pub(super) fn new(pool: &'a Pool, request: Request) -> Result<Self, Error> {
        let (cursor, warnings) = Cursor::open(pool, request)?;
        Ok(Answers {
            cursor: Some(cursor),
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
        advance(&mut self.cursor, |Running { stream, .. }| {
            let answer = (stream.next_answer()).map_err(|it| Error::halt(it, stream.sources))?;
            Ok(answer.map(|answer| Answer::new(stream, &answer)))
        })
    }
}

impl std::iter::FusedIterator for Answers<'_> {}

impl fmt::Debug for Answers<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Answers").finish_non_exhaustive()
    }
}
