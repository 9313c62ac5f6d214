//! What a search hands to its caller.

use crate::constraint::Row;

/// The truth value of an answer. What no answer covers is false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Truth {
    /// True in the well-founded model.
    True,
    /// Neither true nor false in the well-founded model.
    Undefined,
}

/// A set of instances of the query that share a truth value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    pub row: Row,
    pub truth: Truth,
}

/// What one step of a search comes to.
#[derive(Debug)]
pub enum Event<A = Answer> {
    Answer(A),
    /// There is no answer just now. The caller may attend to other things, and then ask again.
    Working,
    /// Every instance that no answer has covered is false.
    Complete,
}

/// The work between two returns to the caller.
pub const QUANTUM: u64 = 4096;

impl<A> Event<A> {
    #[inline]
    pub fn convert<B: From<A>>(self) -> Event<B> {
        match self {
            Event::Answer(answer) => Event::Answer(answer.into()),
            Event::Working => Event::Working,
            Event::Complete => Event::Complete,
        }
    }
}
