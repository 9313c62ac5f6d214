//! The answers of one query, one at a time.
//!
//! The query's exact table is always being filled, and usually that is all. If it may not end and
//! has not ended soon, the query is also answered by [`regions`]. Either can find an answer, and
//! either can show that there are no more.

mod beside;
mod generalise;
mod holding;
mod questioning;
mod queue;
mod reader;
mod regions;
mod share;
mod unfolding;

use self::beside::Beside;
use self::questioning::Questioning;
use self::reader::Reader;
use super::compile::{Condition, DefId};
use super::forest::Lane;
use super::{Engine, Stop};
use crate::budget::Limit;
use crate::constraint::{Cover, Row};

/// The work between two returns to the caller.
const QUANTUM: u64 = 4096;
/// The work that the exact table gets alone.
const HEAD_START: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Truth {
    True,
    Undefined,
}

/// A set of instances of the query that share a truth value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    pub row: Row,
    pub truth: Truth,
}

#[derive(Debug)]
pub enum Step {
    Answer(Answer),
    /// There is no answer just now. The caller may attend to other things, and then ask again.
    Working,
    /// Every instance that no answer has covered is false.
    Complete,
}

pub struct Search {
    exact: Reader,
    /// The reading of the meter at which the regions begin.
    head_start_ends: u64,
    beside: Option<Box<Beside>>,
    /// The answers given so far. It is kept only where the same one could come again.
    given: Option<Cover>,
}

impl Search {
    pub(super) fn new(engine: &mut Engine, mut def: DefId, region: Row) -> Search {
        // A query that is one plain call reads that call's table, instead of copying it.
        if let Some(&Condition::Call {
            def: callee,
            negated: false,
            ..
        }) = engine.code.rules[def].sole_condition()
            && !engine.code.table_everything
        {
            def = callee;
        }
        let finite = engine.code.traits(def).finite;
        let table = engine.forest.table(&engine.code, def, None, &region.args);
        Search {
            given: (!finite || !region.guard.is_none()).then(|| Cover::new(region.args.len())),
            exact: Reader::new(engine, table, region),
            head_start_ends: if finite {
                u64::MAX
            } else {
                engine.solver.meter.work() + HEAD_START
            },
            beside: None,
        }
    }

    /// Whether the search is sure to end.
    pub fn is_finite(&self) -> bool {
        self.head_start_ends == u64::MAX
    }

    /// Does a little work, or gives the next answer. No answer comes twice, and no ground answer
    /// comes after one that covers it.
    pub fn step(&mut self, engine: &mut Engine) -> Result<Step, Stop> {
        let is_complete = engine.forest[self.exact.table].is_complete();
        if !is_complete && !self.is_finite() && self.beside.is_none() {
            if engine.solver.meter.work() < self.head_start_ends {
                engine.work(Lane::Exact, self.head_start_ends)?;
                return Ok(Step::Working);
            }
            self.beside = Some(Box::new(Beside::new(engine, &self.exact)));
        }
        if let Some(answer) = self.next_of_exact(engine)? {
            return Ok(Step::Answer(answer));
        }
        if is_complete {
            let doubts = self.exact.doubts(engine);
            match engine.forest.fault(&doubts) {
                Some(fault) => return Err(Stop::Fault(fault)),
                None if doubts.is_empty() => return Ok(Step::Complete),
                None => {
                    (self.beside).get_or_insert_with(|| Box::new(Beside::new(engine, &self.exact)))
                }
            };
        }
        let (Some(beside), Some(given)) = (&mut self.beside, &mut self.given) else {
            engine.work(Lane::Exact, engine.solver.meter.work() + QUANTUM)?;
            return Ok(Step::Working);
        };
        if beside.is_complete() {
            return Ok(Step::Complete);
        }
        let found = beside.work(engine, &self.exact, given)?;
        Ok(found.map_or(Step::Working, Step::Answer))
    }

    /// Passes over up to `most` of the next answers, as far as they are at hand, have this truth
    /// value and need no comparing with earlier ones. Says how many.
    pub fn skip(&mut self, engine: &Engine, truth: Truth, most: u64) -> u64 {
        match self.given {
            Some(_) => 0,
            None => self.exact.skip(engine, truth, most),
        }
    }

    fn next_of_exact(&mut self, engine: &mut Engine) -> Result<Option<Answer>, Limit> {
        let Some(given) = &mut self.given else {
            return self.exact.next(engine);
        };
        if let Some(beside) = &mut self.beside {
            return beside.release(engine, &mut self.exact, given);
        }
        while let Some(answer) = self.exact.next(engine)? {
            if given.add(&mut engine.solver, answer.row.borrow())? {
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }
}

/// Works on the tables of `def` until they have decided every instance of `region`.
pub(super) fn decide_by_tables(engine: &mut Engine, def: DefId, region: &Row) -> Result<(), Stop> {
    let mut questioning = Questioning::new(def, region.args.len());
    questioning.take_on(&mut engine.solver, region.clone())?;
    let mut found = Cover::new(region.args.len());
    while !questioning.is_complete() {
        let until = engine.solver.meter.work() + QUANTUM;
        if let Some(answer) = questioning.next(engine, &found, until)?
            && found.add(&mut engine.solver, answer.row.borrow())?
            && found.covers(&mut engine.solver, region.borrow())?
        {
            break;
        }
    }
    Ok(())
}
