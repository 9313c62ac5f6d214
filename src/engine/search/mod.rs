//! The answers of one query, one at a time.
//!
//! The query's exact table is always being filled, and usually that is all. If it may not end and
//! has not ended soon, [`narrowing`] works beside it. Either can find an answer, and either can
//! show that there are no more.

mod narrowing;
mod reader;

use self::narrowing::Narrowing;
use self::reader::Reader;
use super::compile::{Condition, DefId};
use super::forest::{Grade, Lane, Level, add_if_new};
use super::{Engine, Stop};
use crate::constraint::{Relation, Row};

/// The work between two returns to the caller.
const QUANTUM: u64 = 4096;
/// The work that the exact table gets alone.
const HEAD_START: u64 = 8192;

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
    /// The reading of the meter at which narrowing begins.
    head_start_ends: u64,
    narrowing: Option<Narrowing>,
    /// The answers given so far. It is kept only where the same one could come again.
    given: Option<Relation>,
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
        Search {
            given: (!finite || !region.guard.is_none()).then(|| Relation::new(region.args.len())),
            exact: Reader::new(engine, def, Level::EXACT, region),
            head_start_ends: if finite {
                u64::MAX
            } else {
                engine.solver.meter.work() + HEAD_START
            },
            narrowing: None,
        }
    }

    /// Whether the search is sure to end.
    pub fn is_finite(&self) -> bool {
        self.head_start_ends == u64::MAX
    }

    /// Does a little work, or gives the next answer. No answer comes twice, and no ground answer
    /// comes after one that covers it.
    pub fn step(&mut self, engine: &mut Engine) -> Result<Step, Stop> {
        while let Some((answer, lane)) = self.next_found(engine)? {
            let is_new = match &mut self.given {
                Some(given) => add_if_new(&mut engine.solver, answer.row.borrow(), given, false)?,
                None => true,
            };
            if is_new {
                engine.forest.agenda.favoured = Some(lane);
                return Ok(Step::Answer(answer));
            }
        }
        let table = &engine.forest[self.exact.table];
        let (def, is_complete) = (table.def, table.is_complete());
        if is_complete && self.exact.unknown(engine).is_empty() {
            return Ok(Step::Complete);
        }
        if let Some(fault) = engine.forest.deferred_fault.clone().filter(|_| is_complete) {
            return Err(Stop::Fault(fault));
        }
        if is_complete || engine.solver.meter.work() >= self.head_start_ends {
            let region = &self.exact.region;
            let narrowing = self
                .narrowing
                .get_or_insert_with(|| Narrowing::new(def, region.clone()));
            if narrowing.advance(engine, &self.exact)? {
                return Ok(Step::Complete);
            }
            if narrowing.has_news(engine) {
                return Ok(Step::Working);
            }
        }
        engine.work(engine.solver.meter.work() + QUANTUM)?;
        Ok(Step::Working)
    }

    /// Passes over up to `most` of the next answers, as far as they are at hand, have this truth
    /// value and need no comparing with earlier ones. Says how many.
    pub fn skip(&mut self, engine: &Engine, truth: Truth, most: u64) -> u64 {
        let grade = match truth {
            Truth::True => Grade::True,
            Truth::Undefined => Grade::Undefined,
        };
        match self.given {
            Some(_) => 0,
            None => self.exact.skip(engine, grade, most),
        }
    }

    fn next_found(&mut self, engine: &mut Engine) -> Result<Option<(Answer, Lane)>, Stop> {
        if let Some(answer) = self.exact.next(engine)? {
            return Ok(Some((answer, Lane::Exact)));
        }
        let Some(narrowing) = &mut self.narrowing else {
            return Ok(None);
        };
        Ok(narrowing
            .next(engine)?
            .map(|answer| (answer, Lane::Restrained)))
    }
}
