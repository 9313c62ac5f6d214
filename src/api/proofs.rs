//! The answers to a query, each with its proof.

use std::fmt;
use std::marker::PhantomData;

use super::cursor::{Cursor, Request, Running, advance};
use super::error::Error;
use super::pool::Pool;
use crate::answer::owned::Answer;
use crate::explain::{Explainer, Extent, Style};

/// Why an answer holds, or why a query has none. It displays in its [`Style`].
#[derive(Clone, Debug)]
pub struct Proof {
    answer: Option<Answer>,
    text: String,
    is_cut: bool,
}

/// One [`Proof`] for each answer, or else a single one that says why there is none.
///
/// Like [`Answers`](super::Answers), it is lazy and ends at the first error.
#[must_use = "a query does no work until its proofs are asked for"]
pub struct Proofs<'a> {
    cursor: Option<Cursor>,
    title: String,
    style: Style,
    extent: Extent,
    program: PhantomData<&'a ()>,
}

impl Proof {
    /// What is proved. There is no answer if this says why the query is false.
    pub fn answer(&self) -> Option<&Answer> {
        self.answer.as_ref()
    }

    /// Whether a part is left out because it would cost too much. See [`Proofs::in_full`].
    pub fn is_cut(&self) -> bool {
        self.is_cut
    }
}

impl<'a> Proofs<'a> {
    pub(super) fn new(pool: &'a Pool, request: Request, style: Style) -> Result<Self, Error> {
        Ok(Proofs {
            title: format!("?- {}.", request.goal.trim_end_matches(['.', ' ', '\n'])),
            cursor: Some(
                Cursor::open(
                    pool,
                    Request {
                        is_explained: true,
                        ..request
                    },
                )?
                .0,
            ),
            style,
            extent: Extent::Brief,
            program: PhantomData,
        })
    }

    /// Neither cuts a costly proof short nor folds a long one. Call it before the first is taken.
    pub fn in_full(mut self) -> Self {
        self.extent = Extent::Full;
        self
    }
}

impl Iterator for Proofs<'_> {
    type Item = Result<Proof, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        advance(&mut self.cursor, |Running { stream, explainer }| {
            let found = (stream.next_answer()).map_err(|it| Error::halt(it, stream.sources))?;
            if found.is_none() && explainer.is_some() {
                return Ok(None);
            }
            let explainer =
                explainer.get_or_insert_with(|| Box::new(Explainer::of(stream, self.extent)));
            let answer = found.as_ref().map(|it| Answer::new(stream, it));
            let result = match self.style {
                Style::Json => answer.as_ref().map_or(NO_ANSWER, Answer::json).to_owned(),
                _ => answer.as_ref().map_or("false.".into(), Answer::to_string),
            };
            let text =
                explainer.document(self.style, [&self.title, &result], stream, found.as_ref());
            let is_cut = explainer.cut.is_some();
            Ok(Some(Proof {
                answer,
                text,
                is_cut,
            }))
        })
    }
}

const NO_ANSWER: &str = r#"{"status":"complete","true":0,"undefined":0}"#;

impl std::iter::FusedIterator for Proofs<'_> {}

impl fmt::Debug for Proofs<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Proofs").finish_non_exhaustive()
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
