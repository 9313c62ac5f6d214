//! Running a rule's last, recursive call in its place, where tables have not been paying.
//!
//! A search such as *n* queens never makes the same call twice, so its tables only cost. Each call
//! that turns out to be new earns its definition some work without tables, and each repeated one
//! halves that allowance. A task that has spent it makes tables again, so every loop is still found,
//! and no more than a constant factor of work is ever repeated.

use rustc_hash::FxHashMap;

use super::choice::Alternative;
use super::{ROOT, Run};
use crate::constraint::Cursor;
use crate::engine::compile::{Args, DefId, EntryId};

/// The work that a new call earns.
const CREDIT_PER_TABLE: u64 = 32;
/// Credit up to here buys nothing, so that a few new calls in a row change nothing.
const THRESHOLD: u64 = 64 * CREDIT_PER_TABLE;
const MAX_CREDIT: u64 = 1 << 16;

#[derive(Default)]
pub struct Unfolding {
    credit: FxHashMap<DefId, u64>,
    /// The reading of the meter when the running task began.
    pub task_began: u64,
}

impl Unfolding {
    pub fn note_call(&mut self, def: DefId, is_new: bool) {
        let credit = self.credit.entry(def).or_default();
        *credit = match is_new {
            true => MAX_CREDIT.min(*credit + CREDIT_PER_TABLE),
            false => *credit / 2,
        };
    }
}

impl Run<'_, '_> {
    pub(super) fn should_unfold(&mut self, def: DefId) -> bool {
        let unfolding = &self.machine.unfolding;
        let credit = unfolding.credit.get(&def).copied().unwrap_or(0);
        self.solver.charge_visits();
        self.solver.meter.work() - unfolding.task_began + THRESHOLD < credit
            && self.machine.place.frame == ROOT
            && self.forest[self.machine.owner].restraint.is_none()
    }

    /// Copies the `head` of the tabled rule into slots, before another rule runs in its place.
    pub(super) fn keep_answer(&mut self, head: Args) {
        if self.machine.place.answer.is_none() {
            self.machine.place.answer = Some(self.push_terms(head));
        }
    }

    /// Leaves the choice of the callee's rules, each of which is to give the owner's answer.
    pub(super) fn unfold(&mut self, def: DefId, entry: EntryId) {
        self.keep_answer(self.code.step(self.machine.place.pc + 1).args());
        let args = self.push_args();
        let rules = Cursor::Range(0..self.code.rules[def].rules.len() as u32);
        self.choose(Alternative::Rules { entry, rules, args });
    }
}
