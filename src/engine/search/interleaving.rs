//! Taking turns between the query's exact table and the search by regions.

use super::generalise::generalise;
use super::reader::Reader;
use super::regions::Regions;
use super::reordering::Reordering;
use super::share::{Shares, Source};
use super::{Answer, QUANTUM, Truth};
use crate::budget::Limit;
use crate::constraint::Cover;
use crate::engine::compile::DefId;
use crate::engine::forest::TaskClass;
use crate::engine::{Engine, Stop};

/// Generalising gets this much work, enough for some screens of answers. After that it gets one
/// unit for this many of the regions.
const FIRST_ALLOWANCE: i64 = 1 << 19;
const WORK_PER_ALLOWANCE: u64 = 8;

pub struct Interleaving {
    def: DefId,
    regions: Regions,
    shares: Shares,
    reordering: Reordering,
    /// How much more work may go into generalising answers.
    allowance: i64,
    /// How many tentative rows of the exact table have been looked at.
    tentative_seen: u32,
}

impl Interleaving {
    pub fn new(engine: &Engine, exact: &Reader) -> Interleaving {
        let def = engine.forest[exact.table].def;
        Interleaving {
            def,
            regions: Regions::new(engine.solver.store, def, &exact.region),
            shares: Shares::default(),
            reordering: Reordering::default(),
            allowance: FIRST_ALLOWANCE,
            tentative_seen: 0,
        }
    }

    pub fn is_complete(&self) -> bool {
        self.regions.is_complete()
    }

    /// The next answer of the exact table that is due and not yet `given`.
    pub fn release(
        &mut self,
        engine: &mut Engine,
        exact: &mut Reader,
        given: &mut Cover,
    ) -> Result<Option<Answer>, Limit> {
        let least = self.regions.least_size();
        while let Some(answer) = self.reordering.release(engine, exact, least)? {
            if given.add(&mut engine.solver, answer.row.borrow())? {
                self.shares.credit_answer(Source::Exact);
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }

    /// Gives a turn to the source that is due one. An answer of the regions is added to `given`.
    pub fn work(
        &mut self,
        engine: &mut Engine,
        exact: &Reader,
        given: &mut Cover,
    ) -> Result<Option<Answer>, Stop> {
        let source = match engine.forest[exact.table].is_complete() {
            true => Source::Regions,
            false => self.shares.whose_turn(),
        };
        let (start, mut found) = (engine.solver.meter.work(), None);
        match source {
            Source::Exact => {
                engine.work(TaskClass::Exact, start + QUANTUM)?;
                self.ask_about_tentative(engine, exact);
            }
            Source::Regions => found = self.next_of_regions(engine, given)?,
        }
        let work = 1 + engine.solver.meter.work() - start;
        self.shares
            .charge(source, work, !self.reordering.is_empty());
        Ok(found)
    }

    fn next_of_regions(
        &mut self,
        engine: &mut Engine,
        given: &mut Cover,
    ) -> Result<Option<Answer>, Stop> {
        let start = engine.solver.meter.work();
        let found = self.regions.next(engine, given, start + QUANTUM)?;
        let searched = engine.solver.meter.work();
        self.allowance += ((searched - start) / WORK_PER_ALLOWANCE) as i64;
        self.reordering.note_work_of_regions(searched - start);
        let Some(mut answer) = found else {
            return Ok(None);
        };
        // Positive goals alone bind and constrain only what their proof needs.
        if answer.truth == Truth::True
            && self.allowance > 0
            && engine.code.traits(self.def).negates
            && !given.covers(&mut engine.solver, answer.row.borrow())?
        {
            answer.row = generalise(engine, self.def, answer.row)?;
            self.allowance -= (engine.solver.meter.work() - searched) as i64;
        }
        if !given.add(&mut engine.solver, answer.row.borrow())? {
            return Ok(None);
        }
        self.shares.credit_answer(Source::Regions);
        self.reordering.note_answer_of_regions();
        Ok(Some(answer))
    }

    /// All numbers have the same size, so taking regions by size may never reach a given one. A
    /// tentative answer among endlessly many numbers is therefore asked about on its own.
    fn ask_about_tentative(&mut self, engine: &mut Engine, exact: &Reader) {
        let Some(tentative) = engine.forest[exact.table].tentative() else {
            return;
        };
        if self.tentative_seen < tentative.rows.len() {
            let row = tentative.rows.get(self.tentative_seen);
            self.tentative_seen += 1;
            if row.is_ground()
                && let Some(row) = exact.within_region(&mut engine.solver, row)
            {
                self.regions.questioning.ask_ahead(engine.solver.store, row);
            }
        }
    }
}
