//! Keeping the answers of the exact table from going before smaller ones.
//!
//! A table finds its answers in no order of size, and the regions do, but more slowly. So the first
//! answers of the table wait until the regions have reached their size.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Answer;
use super::queue::priority;
use super::reader::Reader;
use crate::budget::Limit;
use crate::engine::Engine;

/// After this many answers of the regions, speed matters more than order.
const ORDERED_ANSWERS: u32 = 4096;
/// If the regions find nothing in this much work, the smallest held answer is released anyway. Each
/// next one waits half as long, so a search whose regions find nothing is soon not delayed at all.
const FIRST_WAIT: u64 = 1 << 15;

pub struct Reordering {
    /// The size of each answer that waits, and its row in the table.
    held: BinaryHeap<Reverse<(u32, u32)>>,
    answers_of_regions: u32,
    wait: u64,
    waited: u64,
}

impl Default for Reordering {
    fn default() -> Reordering {
        Reordering {
            held: BinaryHeap::new(),
            answers_of_regions: 0,
            wait: FIRST_WAIT,
            waited: 0,
        }
    }
}

impl Reordering {
    pub fn is_empty(&self) -> bool {
        self.held.is_empty()
    }

    pub fn note_work_of_regions(&mut self, work: u64) {
        self.waited += work;
    }

    pub fn note_answer_of_regions(&mut self) {
        self.answers_of_regions = self.answers_of_regions.saturating_add(1);
        // Larger answers take longer to find.
        let allowed = FIRST_WAIT + FIRST_WAIT / 8 * u64::from(self.answers_of_regions);
        (self.wait, self.waited) = (allowed, 0);
    }

    /// The next answer of the table that need not wait for regions of the `least` size.
    pub fn release(
        &mut self,
        engine: &mut Engine,
        exact: &mut Reader,
        least: u32,
    ) -> Result<Option<Answer>, Limit> {
        let is_holding = self.answers_of_regions < ORDERED_ANSWERS
            && self.wait > 0
            && !engine.forest[exact.table].is_complete();
        while is_holding && let Some(row) = exact.next_row(engine) {
            let args = engine.forest[exact.table].answers.rows.get(row).args;
            self.held
                .push(Reverse((priority(engine.solver.store, args, 0).0, row)));
        }
        while let Some(&Reverse((size, row))) = self.held.peek() {
            if is_holding && size > least {
                if self.waited < self.wait {
                    return Ok(None);
                }
                (self.wait, self.waited) = (self.wait / 2, self.waited - self.wait);
            }
            self.held.pop();
            if let Some(answer) = exact.answer(engine, row) {
                return Ok(Some(answer));
            }
        }
        exact.next(engine)
    }
}
