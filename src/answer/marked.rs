//! An answer, with what abduction and the search for contradictions add to it.

use crate::abduce::Explanation;
use crate::constraint::Row;
use crate::engine::{self, Truth};

/// A set of instances of the query that share a truth value.
#[derive(Clone)]
pub struct Answer {
    pub row: Row,
    pub truth: Truth,
    /// The hypotheses under which they have it, in a program with abducibles.
    pub explanation: Option<Box<Explanation>>,
    pub contradiction: Contradiction,
}

impl Answer {
    pub fn new(row: Row, truth: Truth) -> Answer {
        Answer {
            row,
            truth,
            explanation: None,
            contradiction: Contradiction::No,
        }
    }
}

impl From<Box<Explanation>> for Answer {
    fn from(explanation: Box<Explanation>) -> Answer {
        Answer {
            row: explanation.row.clone(),
            truth: Truth::True,
            explanation: Some(explanation),
            contradiction: Contradiction::No,
        }
    }
}

impl From<engine::Answer> for Answer {
    #[inline]
    fn from(answer: engine::Answer) -> Answer {
        Answer::new(answer.row, answer.truth)
    }
}

/// Whether the negation of a true answer is true as well.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contradiction {
    No,
    Yes,
    /// The search for the negation was given up.
    Undecided,
}
