//! Running a rule's last, recursive call in its place, where tables have not been paying.
//!
//! A search such as *n* queens never makes the same call twice, so its tables only cost. Each call
//! that turns out to be new earns its definition some work without tables, and each repeated one
//! halves that credit. A task that has spent it makes tables again, so every loop is still found,
//! and no more than a constant factor of work is ever repeated.

use super::state::{Alternative, Flow, Machine, ROOT, Run};
use crate::constraint::Cursor;
use crate::engine::compile::{Args, DefId, EntryId};

/// The work that a new call earns.
const CREDIT_PER_TABLE: u64 = 32;
/// Credit up to here buys nothing, so that a short recursion keeps the order that tables give.
const LEAST_CREDIT: u64 = 64 * CREDIT_PER_TABLE;
/// Bounds how long one task can keep the others waiting.
const MAX_CREDIT: u64 = 1 << 16;

impl Machine {
    pub(super) fn note_call(&mut self, def: DefId, is_new: bool) {
        let credit = self.tail_credit.entry(def).or_default();
        *credit = match is_new {
            true => MAX_CREDIT.min(*credit + CREDIT_PER_TABLE),
            false => *credit / 2,
        };
    }
}

impl Run<'_, '_> {
    pub(super) fn has_tail_credit(&mut self, def: DefId) -> bool {
        let credit = self.machine.tail_credit.get(&def).copied().unwrap_or(0);
        self.solver.charge_visits();
        self.solver.meter.work() - self.machine.task_began + LEAST_CREDIT < credit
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
    pub(super) fn call_in_place(&mut self, def: DefId, entry: EntryId) -> Flow {
        self.keep_answer(self.code.step(self.machine.place.pc + 1).args());
        let args = self.push_args();
        let rules = Cursor::Range(0..self.code.rules[def].rules.len() as u32);
        self.choose(Alternative::Rules { entry, rules, args });
        Flow::Backtrack
    }
}
