//! Loops among calls with variables (thesis, rule D.1), which counts identical ancestors only.
//!
//! An ancestor is the term `(definition, wanted, arguments...)`. It shares its conjunction's
//! variables, so it is narrowed along with the literal that descends from it.

use super::conjunction::{Callee, Literal};
use crate::engine::DefId;
use crate::term::{Store, Term};

pub enum Loop {
    /// The atom is wanted false, and is only reached through itself. So it is false.
    Unfounded,
    /// The atom is wanted for its own sake, which gets nowhere.
    Futile,
}

/// The ancestors of the literals that a call of `def` unfolds to, if it is `wanted` true or false.
pub fn descend(store: &mut Store, def: DefId, call: Literal, wanted: bool) -> Term {
    let label = [def.index(), usize::from(wanted)].map(Term::from_index);
    let ancestor = store.tuple(&[&label, call.args].concat());
    store.list(&[ancestor], call.ancestors)
}

/// The loop that a literal closes, in a conjunction that is to be proved or refuted.
pub fn closed_by(store: &Store, literal: Literal, proving: bool) -> Option<Loop> {
    let Callee::Dependent(def) = literal.callee else {
        return None;
    };
    let mut only_refuting = proving == literal.negated;
    for ancestor in store.list_items(literal.ancestors).0 {
        let (label, args) = store.args(ancestor).split_at(2);
        only_refuting &= label[1].to_index() == 0;
        if label[0].to_index() == def.index() && args == literal.args {
            return Some(if only_refuting {
                Loop::Unfounded
            } else {
                Loop::Futile
            });
        }
    }
    None
}
