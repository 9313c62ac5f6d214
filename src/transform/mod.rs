//! The passes that turn a predicate's clauses into the clauses of its dual.
//!
//! They follow chapters 3 and 4 of Pablos Ceruelo's thesis, and run in the order of [`Pass`]:
//!
//! | pass | result |
//! |---|---|
//! | [`nonoverlap`] | no two clauses apply to the same arguments |
//! | [`exhaustive`] | some clause applies to any arguments |
//! | [`negate`] | each clause says when the predicate is false |
//! | [`forall`] | the variables that occur only in a body are universal |
//!
//! [`coherence`] then adds the one clause that explicit negation needs. A predicate's dual depends
//! on no other predicate's clauses, so the passes take one predicate at a time.

mod builder;
mod case;
mod coherence;
mod exhaustive;
mod forall;
mod index;
mod negate;
mod nonoverlap;
mod regions;
mod satisfiable;
mod split;
mod variables;

pub use case::{Case, Definition, DualDefinition, Guard, Passes};
pub use variables::{LETTERS, spell_variables, with_printable_names};

use crate::program::PredId;

/// A pass of the transformation, in the order in which they run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pass {
    /// Makes the clauses of each predicate apply to disjoint sets of arguments.
    Nonoverlap,
    /// Adds a failing clause for the arguments that no head matches.
    Exhaustive,
    /// Negates each body.
    Negate,
    /// Quantifies the variables that occur only in a negated body.
    Forall,
}

/// Each result lists the predicate itself, and then its helpers in the order they were asked for.
impl Passes<'_> {
    /// The positive clauses after `last`, or after the last pass that leaves them positive.
    pub fn positive(&mut self, id: PredId, last: Pass) -> Vec<Definition> {
        let mut definitions = nonoverlap::nonoverlap(self, id);
        if last >= Pass::Exhaustive {
            for definition in &mut definitions {
                exhaustive::exhaustive(self.store, definition);
            }
        }
        definitions
    }

    /// The dual clauses after `last`, or after the first pass that makes them negative.
    pub fn dual(&mut self, id: PredId, last: Pass) -> Vec<DualDefinition> {
        let definitions = self.positive(id, last);
        let mut duals = negate::negate(self, definitions);
        if last >= Pass::Forall {
            forall::forall(self, &mut duals);
        }
        let coherence = coherence::coherence(self.store, self.program, id);
        duals[0].cases.extend(coherence);
        duals
    }
}
