//! Answers with conditions, as a person would write them.
//!
//! They are held back for a while, so that those that differ in their conditions only can be merged.
//! Each merged row is then divided into conjunctions.

use std::collections::VecDeque;

use super::event::{Answer, Event, QUANTUM, Truth};
use crate::budget::Limit;
use crate::constraint::{Cover, Gathering, Solver};
use crate::engine::Stop;

/// The work for which an answer waits, in a search that may not end.
const LONGEST_WAIT: u64 = 8 * QUANTUM;

pub struct Phrasing {
    held: Gathering<Truth>,
    /// The reading of the meter when the first of those came.
    since: u64,
    ready: VecDeque<Answer>,
    /// How the search has ended, which is told after the last answer.
    ending: Option<Result<Event, Stop>>,
    /// The answers without conditions, and the merged rows.
    shown: Cover,
}

impl Phrasing {
    pub fn new(shown: Cover) -> Phrasing {
        Phrasing {
            held: Gathering::default(),
            since: 0,
            ready: VecDeque::new(),
            ending: None,
            shown,
        }
    }

    /// What is to be told before the search goes on.
    pub fn next(&mut self) -> Option<Result<Event, Stop>> {
        let answer = self.ready.pop_front().map(|it| Ok(Event::Answer(it)));
        answer.or_else(|| self.ending.take())
    }

    /// Takes in one step of the search. Once that has all its answers, they wait for the last.
    pub fn take(
        &mut self,
        solver: &mut Solver,
        step: Result<Event, Stop>,
        has_all: bool,
    ) -> Result<(), Limit> {
        if self.held.is_empty() {
            self.since = solver.meter.work();
        }
        match step {
            Ok(Event::Answer(Answer { row, truth })) => {
                let row = solver.absorb_disequalities(row.borrow())?;
                if !self.held.add(solver, truth, row.borrow()) {
                    // In a stream, the smaller answers keep their places.
                    if !has_all {
                        self.release(solver)?;
                    }
                    let is_new = self.shown.add(solver, row.borrow())?;
                    self.ready.extend(is_new.then_some(Answer { row, truth }));
                }
            }
            Ok(Event::Working) => {}
            Err(Stop::Limit(limit)) => return Err(limit),
            ending => self.ending = Some(ending),
        }
        if self.ending.is_some() || (!has_all && solver.meter.work() > self.since + LONGEST_WAIT) {
            self.release(solver)?;
        }
        Ok(())
    }

    fn release(&mut self, solver: &mut Solver) -> Result<(), Limit> {
        for (truth, merged) in std::mem::take(&mut self.held).merged(solver)? {
            for row in solver.pieces(merged.borrow())? {
                let is_new = match row.guard.has_conditions(solver.store) {
                    true => !self.shown.covers(solver, row.borrow())?,
                    false => self.shown.add(solver, row.borrow())?,
                };
                self.ready.extend(is_new.then_some(Answer { row, truth }));
            }
            self.shown.add(solver, merged.borrow())?;
        }
        Ok(())
    }
}
