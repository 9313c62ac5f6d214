//! Answering a query region by region, where its table never ends.
//!
//! A region is a binding of the query's variables, with constraints. [`Unfolding`] divides regions
//! by the clauses, and finds true answers only: to call an instance undefined, or to raise its error,
//! one must know that no other region makes it true. So a region that meets a loop, an undefined
//! goal or an error is handed over to [`Questioning`], which asks tables about the whole query.

use super::Answer;
use super::questioning::Questioning;
use super::unfolding::Unfolding;
use crate::constraint::{Cover, Row};
use crate::engine::compile::DefId;
use crate::engine::{Engine, Stop};
use crate::term::Store;

/// The method with the smaller regions does this much work for each unit of the other.
const PRECEDENCE: i64 = 4;

pub struct Regions {
    unfolding: Unfolding,
    pub questioning: Questioning,
    /// How much more work unfolding has had than is its share. Below zero, it gets the next turn.
    lead: i64,
}

impl Regions {
    pub fn new(store: &Store, def: DefId, region: &Row) -> Regions {
        Regions {
            unfolding: Unfolding::new(store, def, region),
            questioning: Questioning::new(def, region.args.len()),
            lead: 0,
        }
    }

    /// Whether every instance that is not false has been in an answer.
    pub fn is_complete(&self) -> bool {
        self.unfolding.is_complete() && self.questioning.is_complete()
    }

    /// Every region that has yet to be decided is at least this large.
    pub fn least_size(&self) -> u32 {
        let sizes = [self.unfolding.least_size(), self.questioning.least_size()];
        sizes.into_iter().flatten().min().unwrap_or(u32::MAX)
    }

    /// Works until there is an answer or the meter reads `until`. What is `given` is passed over.
    pub fn next(
        &mut self,
        engine: &mut Engine,
        given: &Cover,
        until: u64,
    ) -> Result<Option<Answer>, Stop> {
        let (unfolds, price) = match (self.unfolding.least_size(), self.questioning.least_size()) {
            (Some(unfolded), Some(questioned)) => {
                let unfolds = self.lead < 0;
                let leads = unfolded < questioned && !self.unfolding.is_complete();
                let is_smaller = unfolds == leads;
                (unfolds, if is_smaller { 1 } else { PRECEDENCE })
            }
            (unfolded, _) => (unfolded.is_some(), 0),
        };
        let start = engine.solver.meter.work();
        let found = match unfolds {
            true => (self.unfolding).next(engine, given, &mut self.questioning, until)?,
            false => self.questioning.next(engine, given, until)?,
        };
        let cost = price * (1 + engine.solver.meter.work() - start) as i64;
        self.lead += if unfolds { cost } else { -cost };
        Ok(found)
    }
}
