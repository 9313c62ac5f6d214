//! What the engine keeps from one query to the next.

use super::compile::Code;
use super::forest::TableSpace;
use crate::constraint::{RowRef, Sets};
use crate::program::PredId;
use crate::term::Term;

/// The indexed facts, the compiled code and the complete tables of one program.
///
/// All of it can be made again from the program, and is made when a query first needs it.
#[derive(Default)]
pub struct Memo {
    pub(super) code: Code,
    pub(super) tables: TableSpace,
    pub(super) sets: Sets,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Update {
    Add,
    Remove,
}

impl Memo {
    /// Follows a change to the program's facts. Only what depends on them is forgotten.
    pub fn update(&mut self, update: Update, id: PredId, args: &[Term]) {
        if let Some(facts) = self.code.rules.fact_table(id) {
            match update {
                Update::Add => _ = facts.insert(RowRef::unguarded(args)),
                Update::Remove => facts.remove(RowRef::unguarded(args)),
            }
        }
        for def in self.code.rules.invalidate(id) {
            self.tables.clear(def);
        }
    }

    /// Forgets all but the indexed facts of the predicates to `keep`.
    pub fn forget(&mut self, keep: impl Fn(PredId) -> bool) {
        let rules = std::mem::take(self).code.rules;
        self.code = Code::new(rules.into_facts(keep), false);
    }

    /// Roughly how many bytes [`Memo::forget`] would free.
    pub fn size(&self) -> usize {
        self.code.size() + self.tables.size() + self.sets.size
    }
}
