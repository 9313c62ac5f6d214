//! A list of tuples, such as the heads of some clauses, with an index on their ground terms.

use super::{Relation, RowRef};
use crate::term::{Term, Var};

/// Each tuple is followed by its position, so that equal ones stay apart.
pub struct Heads(Relation);

impl Heads {
    pub fn new(arity: usize) -> Heads {
        Heads(Relation::new(arity + 1))
    }

    pub fn push(&mut self, head: &[Term]) {
        let position = Term::from_index(self.0.len() as usize);
        self.0
            .insert(RowRef::unguarded(&[head, &[position]].concat()));
    }

    /// The positions from `first` on of the tuples that may unify with `args`, in order.
    pub fn candidates(&mut self, args: &[Term], first: usize) -> Vec<usize> {
        let pattern = [args, &[Term::var(Var(0))]].concat();
        let cursor = self.0.candidates(&pattern, first as u32..self.0.len());
        self.0.drain(cursor).map(|at| at as usize).collect()
    }
}
