//! Answering a query region by region, where its tables never end.
//!
//! `not even(X)` cannot wait for all of `even(X)`. But cut off at depth two, that table is finite:
//! `0` is true, `s(s(_))` is unknown, and the rest is false. So `X \= 0, X \= s(s(_))` is an
//! answer, and `X = s(s(_A))` is a smaller region to ask about in the same way. A region that does
//! not get more specific is tried again at a greater depth.
//!
//! Cutting answers off is the radial restraint of Grosof and Swift. The regions are disjoint and
//! are taken in turn, so none starves, and when none is left the search is complete.

use std::collections::VecDeque;

use super::Answer;
use super::reader::Reader;
use crate::budget::Limit;
use crate::constraint::{Relation, Row};
use crate::engine::Engine;
use crate::engine::compile::DefId;
use crate::engine::forest::{Lane, Level};

const FIRST_LEVEL: Level = Level(2);
/// The work that each unfinished region gets before another is begun beside them.
const PATIENCE: u64 = 16_384;

pub struct Narrowing {
    def: DefId,
    /// A region at the exact level is one tentative answer, asked for on its own to settle it. It
    /// is also part of some other region, so the search does not wait for it.
    waiting: VecDeque<(Row, Level)>,
    active: Vec<Reader>,
    /// How many of the regions, waiting or active, are not at the exact level.
    needed: usize,
    next_admission: u64,
    /// How many tentative answers of the exact table have been looked at.
    tentative_seen: u32,
}

impl Narrowing {
    pub fn new(def: DefId, region: Row) -> Narrowing {
        Narrowing {
            def,
            waiting: VecDeque::from([(region, FIRST_LEVEL)]),
            active: Vec::new(),
            needed: 1,
            next_admission: 0,
            tentative_seen: 0,
        }
    }

    pub fn next(&mut self, engine: &mut Engine) -> Result<Option<Answer>, Limit> {
        let mut found = self
            .active
            .iter_mut()
            .filter_map(|reader| reader.next(engine).transpose());
        found.next().transpose()
    }

    /// Whether there is something to read or to split without more work on the tables.
    pub fn has_news(&self, engine: &Engine) -> bool {
        let is_done = |reader: &Reader| engine.forest[reader.table].is_complete();
        self.active.iter().any(is_done)
    }

    /// Splits the regions that are done, whose answers must have been read, and begins another.
    /// Says whether no region is left.
    pub fn advance(&mut self, engine: &mut Engine, exact: &Reader) -> Result<bool, Limit> {
        let before = self.active.len();
        for reader in std::mem::take(&mut self.active) {
            match engine.forest[reader.table].is_complete() {
                true => self.split(engine, &reader)?,
                false => self.active.push(reader),
            }
        }
        let work = engine.solver.meter.work();
        if self.active.len() < before
            || work >= self.next_admission
            || engine.forest.agenda.is_idle(Lane::Restrained)
        {
            self.ask_about_tentative(engine, exact);
            if let Some((region, level)) = self.waiting.pop_front() {
                self.active
                    .push(Reader::new(engine, self.def, level, region));
                self.next_admission = work + PATIENCE * self.active.len() as u64;
            }
        }
        Ok(self.needed == 0)
    }

    fn split(&mut self, engine: &mut Engine, reader: &Reader) -> Result<(), Limit> {
        let level = engine.forest[reader.table].level;
        if level == Level::EXACT {
            return Ok(());
        }
        self.needed -= 1;
        let arity = reader.region.args.len();
        let mut taken = Relation::new(arity);
        for row in reader.unknown(engine) {
            let all = taken.all();
            for region in engine
                .solver
                .subtract(row.borrow(), 0..arity, &mut taken, all)?
            {
                let stuck = region.args == reader.region.args;
                self.waiting
                    .push_back((region, Level(level.0 + u32::from(stuck))));
                self.needed += 1;
            }
            taken.insert(row.borrow());
        }
        Ok(())
    }

    /// Numbers grow without getting deeper, so no level bounds them. An undefined answer among
    /// endlessly many of them is settled only by asking for it alone.
    fn ask_about_tentative(&mut self, engine: &mut Engine, exact: &Reader) {
        let Some(tentative) = engine.forest[exact.table].tentative() else {
            return;
        };
        let none_under_way = self.waiting.len() + self.active.len() == self.needed;
        if self.tentative_seen < tentative.rows.len() && (none_under_way || self.waiting.is_empty())
        {
            let row =
                exact.within_region(&mut engine.solver, tentative.rows.get(self.tentative_seen));
            self.tentative_seen += 1;
            let ground = row.filter(|row| row.borrow().is_ground());
            self.waiting.extend(ground.map(|row| (row, Level::EXACT)));
        }
    }
}
