//! The tables that joins take over from the machine, if they are still open after its head start.

use super::{Forest, TableId};
use crate::constraint::Row;
use crate::engine::compile::Code;

impl Forest {
    /// Notes that the machine starts on a table when the meter reads `now`.
    pub fn start_clock(&mut self, code: &Code, id: TableId, now: u64) {
        let table = &self[id];
        if table.call.iter().all(|it| !it.is_ground())
            && table.restraint.is_none()
            && table.call == Row::any(table.arity()).args
            && let Some(head_start) = code.head_start(table.def)
        {
            self.due.push_back((now + head_start, id));
        }
    }

    /// The reading of the meter at which the next head start ends.
    pub fn next_due(&self) -> u64 {
        self.due.front().map_or(u64::MAX, |it| it.0)
    }

    /// The oldest first, since its relation includes the work of the tables that it calls.
    pub fn take_overdue(&mut self, now: u64) -> Option<TableId> {
        while self.next_due() <= now {
            let (_, id) = self.due.pop_front()?;
            let is_plain = self[id].tentative().is_none() && self[id].answers.is_ground_and_true();
            if is_plain && self[id].open.as_ref().is_some_and(|it| !it.is_parked) {
                return Some(id);
            }
        }
        None
    }

    /// Its listeners get every row, as some of the earlier ones may not have been published.
    pub fn complete_by_joins(&mut self, code: &Code, id: TableId) {
        self.complete(code, id, 0);
        // The tables that only this one has needed are to stop now.
        self.next_parking = 0;
    }
}
