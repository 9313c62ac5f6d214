//! What restrains a table, and what its derivations demand. See `restraint`.

use super::ids::TableId;
use crate::constraint::{Guard, Terms};
use crate::engine::compile::DefId;
use crate::term::Term;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Restraint {
    /// Answers and recursive calls may be this deep, or as deep as the call.
    pub depth: u32,
    /// Within a recursion through several definitions, the one at which this round began, and the
    /// depth of that call. A helper with shallow arguments may lead back to terms as deep as those.
    pub round: Option<(DefId, u32)>,
    /// Variables of the call.
    pub rigid: Terms,
    /// On the rigid variables, in the numbering of the call.
    pub guard: Guard,
}

/// What the derivations of one table wanted to know of its rigid variables.
#[derive(Debug, Default)]
pub struct Demands {
    /// The position of a variable among the rigid ones, and the term that it was to match.
    pub(super) own: Vec<Demand>,
    /// Each restrained callee, with the position here of each of its rigid variables.
    pub(super) callees: Vec<(TableId, Vec<usize>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Demand {
    /// Whether this rigid variable is an instance of the term, whose variables are its own.
    Shape(usize, Term),
    /// Whether these two are equal.
    Equality(usize, usize),
}

impl Demand {
    pub(super) fn seen_through(self, positions: &[usize]) -> Demand {
        match self {
            Demand::Shape(at, shape) => Demand::Shape(positions[at], shape),
            Demand::Equality(one, other) => Demand::Equality(positions[one], positions[other]),
        }
    }
}
