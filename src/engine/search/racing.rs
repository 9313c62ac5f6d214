//! Racing the tables with a depth-first search, and deciding how much of the work that deserves.
//!
//! The search adds its answers to one open table, and completes it if it ends first. The other sources
//! always keep a share of the work, so whatever ends or is found without the race still is.

use rustc_hash::FxHashSet;

use super::QUANTUM;
use crate::budget::Limit;
use crate::constraint::{Relation, RowRef};
use crate::engine::Engine;
use crate::engine::backtrack::{Backtracker, Procedures, Progress};
use crate::engine::compile::DefId;
use crate::engine::forest::TableId;

/// For each unit of other work, the search earns one unit for every so many that the others have
/// done in all, up to the most. The longer they take, the likelier it is that they cannot win.
const WORK_PER_SHARE: u64 = 256;
const MOST_SHARES: u64 = 256;
/// The search keeps its answers until it has made this many steps. One that dives into an endless
/// branch gives up before that, and so does not crowd out the answers of the other branches.
const PROBATION: u64 = 1 << 14;
/// The other sources are the better ones if they have found this many answers more.
const LEAD: usize = 8;

pub struct Racing {
    procedures: Procedures,
    /// It is made when it is first needed, and kept for its heap.
    search: Option<Backtracker>,
    /// The table that the search is for, and how it stands.
    raced: Option<(TableId, Progress)>,
    /// Tables are considered from the query's own on to those that it has called, each once.
    query: TableId,
    considered: Option<TableId>,
    /// The definitions on which a search has given up.
    declined: FxHashSet<DefId>,
    work_of_others: u64,
    /// The work that the search has earned and not yet done.
    credit: i64,
    /// How many answers the search was the first to find.
    contributed: usize,
}

impl Racing {
    pub fn new(query: TableId) -> Racing {
        Racing {
            procedures: Procedures::default(),
            search: None,
            raced: None,
            query,
            considered: None,
            declined: FxHashSet::default(),
            work_of_others: 0,
            credit: 0,
            contributed: 0,
        }
    }

    /// Notes some `work` of the other sources, after which the query has these `answers`.
    pub fn earn(&mut self, engine: &Engine, work: u64, answers: &Relation) {
        // A finite table is sure to end, and the search would not do it better.
        if !engine.forest.agenda.is_running_finite() {
            self.work_of_others += work;
            let is_behind = !answers.is_ground() || answers.len() as usize > self.lead_allowed();
            self.credit += match engine.forest.sharing.pays() || is_behind {
                true => work / 2,
                false => work * MOST_SHARES.min(1 + self.work_of_others / WORK_PER_SHARE),
            } as i64;
        }
    }

    /// Takes a turn if one is due, and says whether it did.
    pub fn take_turn(&mut self, engine: &mut Engine) -> Result<bool, Limit> {
        if self.credit <= 0 {
            return Ok(false);
        }
        let raced = self.raced.filter(|it| engine.forest.is_wanted(it.0));
        self.raced = raced.or_else(|| self.start_next(engine));
        if self.raced.is_none() {
            self.credit = 0;
            return Ok(false);
        }
        let start = engine.solver.meter.work();
        let outcome = self.race(engine);
        self.credit -= (engine.solver.meter.work() - start) as i64;
        outcome.map(|()| true)
    }

    fn lead_allowed(&self) -> usize {
        let kept = self.search.as_ref().map_or(0, |it| it.found.len());
        2 * (self.contributed + kept) + LEAD
    }

    fn start_next(&mut self, engine: &mut Engine) -> Option<(TableId, Progress)> {
        loop {
            let id = (self.considered).map_or(Some(self.query), |it| engine.forest.after(it))?;
            self.considered = Some(id);
            let (table, code) = (&engine.forest[id], &engine.code);
            if engine.forest.is_wanted(id)
                && table.restraint.is_none()
                && !code.traits(table.def).finite
                && !self.declined.contains(&table.def)
            {
                let (procedures, store) = (&mut self.procedures, &mut *engine.solver.store);
                let search = self.search.get_or_insert_default();
                search.start(procedures, store, code, table.def, &table.call);
                return Some((id, Progress::Unfinished));
            }
        }
    }

    fn race(&mut self, engine: &mut Engine) -> Result<(), Limit> {
        let (solver, code, forest) = (&mut engine.solver, &mut engine.code, &mut engine.forest);
        solver.meter.tick()?;
        if solver.store.is_nearly_full() {
            return Err(Limit::Memory);
        }
        let (Some((table, mut progress)), Some(mut search)) = (self.raced, self.search.take())
        else {
            return Ok(());
        };
        if progress == Progress::Unfinished {
            (search, progress) = search.run(&self.procedures, solver, code, QUANTUM);
        }
        self.raced = Some((table, progress));
        let search = self.search.insert(search);
        if progress == Progress::Exhausted || search.steps >= PROBATION {
            for row in search.found.iter().map(|it| RowRef::unguarded(it)) {
                if !forest[table].is_complete() && forest[table].answers.rows.find(row).is_none() {
                    forest.add_answer(solver, code, table, row)?;
                    self.contributed += 1;
                }
            }
            search.found.clear();
        }
        match progress {
            Progress::Unfinished => {}
            Progress::Exhausted => forest.complete(code, table, 0),
            Progress::GaveUp => {
                self.declined.insert(forest[table].def);
                self.raced = None;
            }
        }
        if forest[table].is_complete() {
            for machine in [&mut engine.machine, &mut engine.other_class.machine] {
                machine.abandon_if_done(forest);
            }
        }
        Ok(())
    }
}
