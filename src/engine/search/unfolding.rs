//! Dividing regions by steps on their open goals, the smallest first. One with no goal left is an
//! answer. Regions may overlap.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::questioning::Questioning;
use super::queue::{Queue, Region};
use super::{Answer, Truth};
use crate::budget::Limit;
use crate::constraint::{Cover, Row, Solver, Terms};
use crate::engine::Engine;
use crate::engine::compile::DefId;
use crate::engine::forest::{TableId, TaskClass};
use crate::engine::unfold::{Cases, Conjunction, Outcome, as_conditions};
use crate::term::{Store, Term};

/// After this many steps, the cases of a region go back to the queue even if their terms are the same.
const STEPS_PER_TURN: u32 = 192;
/// When a region has to wait for a table, the tables get this much work for each waiting region
/// before any other region takes a step.
const HEAD_START: u64 = 16_384;

pub struct Unfolding {
    queue: Queue,
    /// The cases of the region whose turn it is.
    current: Vec<Region>,
    /// The size of that region, and the steps of its turn so far.
    size: u32,
    steps: u32,
    /// The regions whose next step needs a table to be complete.
    waiting: Vec<(Region, TableId)>,
    /// The work that is due to those tables before the next step.
    due_to_tables: u64,
    /// How many regions, wherever they are, are not spare.
    needed: usize,
    /// The spare regions that have had a turn, each with its goals.
    tried: Cover,
    found: VecDeque<Row>,
}

impl Unfolding {
    pub fn new(store: &Store, def: DefId, region: &Row) -> Unfolding {
        let goals = Conjunction::of_call(store, region, def, false);
        Unfolding {
            queue: Queue::default(),
            current: vec![Region {
                goals,
                is_spare: false,
            }],
            size: 0,
            steps: 0,
            waiting: Vec::new(),
            due_to_tables: 0,
            needed: 1,
            tried: Cover::new(3),
            found: VecDeque::new(),
        }
    }

    pub fn is_complete(&self) -> bool {
        self.needed == 0 && self.found.is_empty()
    }

    /// The size of the regions that it is working on, unless it has nothing to do.
    pub fn least_size(&self) -> Option<u32> {
        match self.current.is_empty() && self.found.is_empty() {
            true => (self.queue.least_size()).or(self.waiting.first().map(|_| self.size)),
            false => Some(self.size),
        }
    }

    /// Works until there is an answer or the meter reads `until`. What is `given` is passed over.
    pub fn next(
        &mut self,
        engine: &mut Engine,
        given: &Cover,
        questioning: &mut Questioning,
        until: u64,
    ) -> Result<Option<Answer>, Limit> {
        while self.least_size().is_some() {
            if self.current.is_empty()
                && let Some(row) = self.found.pop_front()
            {
                return Ok(Some(Answer {
                    row,
                    truth: Truth::True,
                }));
            }
            engine.solver.meter.tick()?;
            let start = engine.solver.meter.work();
            if start >= until {
                break;
            }
            if self.due_to_tables > 0 {
                self.work_on_tables(engine, until.min(start + self.due_to_tables))?;
            } else if let Some(region) = self.current.pop() {
                self.advance(engine, questioning, region)?;
                // Tables that have outlasted their head start get as much work as the steps.
                if !self.waiting.is_empty() {
                    self.due_to_tables += engine.solver.meter.work() - start;
                }
            } else if let Some((size, region)) = self.queue.pop() {
                match self.is_redundant(&mut engine.solver, given, &region)? {
                    true => self.needed -= usize::from(!region.is_spare),
                    false => (self.size, self.steps, self.current) = (size, 0, vec![region]),
                }
            } else {
                self.due_to_tables = until - start;
            }
        }
        Ok(None)
    }

    fn work_on_tables(&mut self, engine: &mut Engine, until: u64) -> Result<(), Limit> {
        let start = engine.solver.meter.work();
        engine.work(TaskClass::Restrained, until)?;
        engine.solver.meter.charge(self.waiting.len());
        self.due_to_tables =
            (self.due_to_tables).saturating_sub(engine.solver.meter.work() - start);
        let is_ready = |(_, table): &mut (Region, TableId)| engine.forest[*table].is_complete();
        for (region, _) in self.waiting.extract_if(.., is_ready) {
            self.current.push(region);
            self.due_to_tables = 0;
        }
        Ok(())
    }

    /// Whether a region can give nothing new: an answer has all its instances, or it is spare and a
    /// more general one has had the same goals.
    fn is_redundant(
        &mut self,
        solver: &mut Solver,
        given: &Cover,
        region: &Region,
    ) -> Result<bool, Limit> {
        if region.is_answer() {
            return Ok(false);
        }
        let Conjunction {
            head,
            literals,
            guard,
            ..
        } = &region.goals;
        if region.is_spare {
            // A collision of hashes could only lose a spare region.
            let mut hasher = FxHasher::default();
            literals
                .iter()
                .for_each(|literal| literal.kind.hash(&mut hasher));
            let kinds = Term::from_index(hasher.finish() as usize % Term::CAPACITY);
            let cells: Terms = literals.iter().flat_map(|it| &it.args).copied().collect();
            let args = [kinds, solver.store.tuple(head), solver.store.tuple(&cells)];
            let row = solver.tentatively(|solver, start| {
                let base = solver.load_variables(region.goals.var_count, *guard);
                solver.freeze_loosely(&args, base, start)
            });
            if !self.tried.add(solver, row.borrow())? {
                return Ok(true);
            }
        }
        let instances = region.goals.region(solver);
        given.covers(solver, instances.borrow())
    }

    fn advance(
        &mut self,
        engine: &mut Engine,
        questioning: &mut Questioning,
        region: Region,
    ) -> Result<(), Limit> {
        let outcome = match region.goals.literals.is_empty() {
            true => Outcome::Stuck,
            false => engine.unfold(&region.goals)?,
        };
        let solver = &mut engine.solver;
        match outcome {
            Outcome::Wait(table) => {
                self.waiting.push((region, table));
                self.due_to_tables = HEAD_START * self.waiting.len() as u64;
                return Ok(());
            }
            Outcome::Cases(cases) => self.divide(solver, questioning, &region, cases)?,
            Outcome::Stuck if region.is_answer() => self.add_answer(solver, &region.goals),
            Outcome::Stuck if let Some(all) = as_conditions(solver, &region.goals)? => {
                let shortcut = None;
                self.divide(solver, questioning, &region, Cases { all, shortcut })?
            }
            Outcome::Stuck | Outcome::Loop => hand_over(solver, questioning, &region)?,
        }
        self.needed -= usize::from(!region.is_spare);
        Ok(())
    }

    /// Of the answers of one turn, those with fewer constraints go first, and may cover the others.
    fn add_answer(&mut self, solver: &mut Solver, goals: &Conjunction) {
        let row = goals.region(solver);
        let constraints = |row: &Row| row.guard.subjects(solver.store).len();
        let at = (self.found).partition_point(|other| constraints(other) <= constraints(&row));
        self.found.insert(at, row);
    }

    fn divide(
        &mut self,
        solver: &mut Solver,
        questioning: &mut Questioning,
        whole: &Region,
        Cases { all, shortcut }: Cases,
    ) -> Result<(), Limit> {
        self.steps += 1;
        let first = self.current.len();
        let cases = all.into_iter().map(|case| (case, whole.is_spare));
        for (goals, is_spare) in cases.chain(shortcut.map(|case| (case, true))) {
            let mut case = Region { goals, is_spare };
            if case.goals.head == whole.goals.head
                && (self.steps < STEPS_PER_TURN || case.goals.literals.is_empty())
            {
                self.needed += usize::from(!is_spare);
                self.current.push(case);
                continue;
            }
            // Steps that keep coming back to the same terms repeat work that tables would share.
            if !case.is_answer() && self.queue.is_crowded(&case.goals.head) {
                hand_over(solver, questioning, &case)?;
                case.is_spare = true;
            }
            let is_needed = !case.is_spare;
            self.needed += usize::from(self.queue.push(solver.store, case) && is_needed);
        }
        self.current[first..].reverse();
        Ok(())
    }
}

fn hand_over(
    solver: &mut Solver,
    questioning: &mut Questioning,
    region: &Region,
) -> Result<(), Limit> {
    if region.is_spare {
        return Ok(());
    }
    let instances = region.goals.region(solver);
    questioning.take_on(solver, instances)
}
