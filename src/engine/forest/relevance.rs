//! Putting aside the tables that no search depends on any more.
//!
//! A ground call is settled by its first proof, but the calls it made may have answers without end.

use super::{Forest, TableId};
use crate::constraint::Solver;
use crate::engine::compile::Code;

/// Finding the irrelevant tables visits them all, so it is repeated only after this much work for each.
const WORK_PER_TABLE: u64 = 256;
const LEAST_WORK: u64 = 4096;

impl Forest {
    /// Declares that a search reads this table.
    pub fn add_root(&mut self, code: &Code, id: TableId) {
        if let Some(open) = &mut self[id].open {
            open.is_root = true;
            self.roots.push(id);
            self.unpark(code, id);
        }
    }

    /// Whether a root has become complete since the last time this was asked.
    pub fn take_root_completed(&mut self) -> bool {
        std::mem::take(&mut self.root_completed)
    }

    /// Whether a table is open, and a search may depend on it.
    pub fn is_wanted(&self, id: TableId) -> bool {
        (self[id].open.as_ref()).is_some_and(|open| !open.is_parked && !open.is_settled)
    }

    pub(super) fn park_irrelevant_tables(&mut self, solver: &Solver) {
        if solver.meter.work() < self.next_parking {
            return;
        }
        let mut size = self.tables.len() as u64;
        for open in self
            .tables
            .iter_mut()
            .filter_map(|table| table.open.as_mut())
        {
            open.is_parked = true;
            size += open.callees.len() as u64;
        }
        let tables = &self.tables;
        self.roots
            .retain(|root| !tables[root.0 as usize].is_complete());
        self.reach(self.roots.clone());
        self.next_parking = solver.meter.work() + LEAST_WORK + WORK_PER_TABLE * size;
    }

    #[inline]
    pub(super) fn unpark(&mut self, code: &Code, id: TableId) {
        if self[id].open.as_ref().is_some_and(|open| open.is_parked) {
            for id in self.reach(vec![id]) {
                for task in self.parked.remove(&id).unwrap_or_default() {
                    self.enqueue(code, task);
                }
            }
        }
    }

    /// Unparks these tables and all that they wait on. Returns those that were parked.
    fn reach(&mut self, mut todo: Vec<TableId>) -> Vec<TableId> {
        let mut reached = Vec::new();
        while let Some(id) = todo.pop() {
            if let Some(open) = self[id].open.as_mut().filter(|open| open.is_parked) {
                open.is_parked = false;
                todo.extend(&open.callees);
                reached.push(id);
            }
        }
        reached
    }
}
