//! The tabled interpreter.
//!
//! It is SLG resolution (Chen and Warren) with constructive negation, as in SLG-CN (Liu, Adams and
//! Chen). It departs from the thesis, whose interpreter only looks at a goal's ancestors, in three
//! ways:
//!
//! - Calls are tabled, so left recursion ends and graphs cost polynomial time.
//! - A dual clause is run for its *exceptions*, and `neg_p` is everything else. A negative loop
//!   adds no exception, which is the thesis's rule D.1 for each instance on its own.
//! - Only where the exceptions never end are the dual's clauses proved, step by step. See `search`.
//!
//! # Glossary
//!
//! - **definition**: the proofs of a predicate, or the exceptions of its dual. See `compile`.
//! - **table**: one call of a definition, and its answers. It is *open* until no more can come.
//! - **continuation**: the rest of a rule, suspended on an open table.
//! - **delay**: a literal that is set aside because it lies on a loop through negation.
//! - **residual rule**: a derivation that still hangs on delays. See `residual`.
//! - **grade**: true, undefined, or in *doubt*: an error, or *unknown*, which marks an approximation.
//! - **region**: a set of instances of the query, given as a row.
//! - **rigid variable**: one that stands for a value not yet chosen, which a table may not bind.
//! - **restrained table**: one that ends because it leaves some instances unknown.

mod compile;
mod costs;
mod forest;
mod ledger;
mod machine;
mod memo;
mod residual;
mod search;
mod unfold;

use rustc_hash::FxHashMap;

pub use compile::{Condition, DefId, Rule, Rules, Side, Traits, analyze, translate};
pub use costs::Resource;
pub use ledger::{Record, Timeline};
pub use memo::{Memo, Update};
pub use residual::propositional;
pub use search::{Search, Step, Truth};

use self::compile::Code;
use self::forest::{Forest, Lane, PausedTask, TableSpace};
use self::ledger::Ledger;
use self::machine::Machine;
use crate::budget::{Budget, Limit};
use crate::builtin::Builtin;
use crate::constraint::{Checkpoint, Row, Solver, Stack};
use crate::program::{PredId, Program, Span};
use crate::term::Store;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub budget: Budget,
    /// Whether to keep the [`Record`]s from which answers are explained.
    pub record: bool,
}

/// An error in the program that evaluation ran into.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fault {
    pub span: Span,
    pub cause: Cause,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    /// No goal binds an operand of this built-in.
    Unbound(Builtin),
    Other(String),
}

/// Why a search cannot go on. The engine is of no more use for searching after either.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    Limit(Limit),
    Fault(Fault),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Stop {
        Stop::Limit(limit)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    pub tables: usize,
    pub answers: usize,
}

/// The evaluation of one query. Any number of searches can share its tables.
pub struct Engine<'a> {
    /// Between two steps of a search, callers may use it for work that they then undo.
    pub solver: Solver<'a>,
    program: &'a Program,
    code: Code,
    forest: Forest,
    /// Where the code and the complete tables go in the end.
    memo: Option<&'a mut Memo>,
    machine: Machine,
    /// The lane that the machine serves, beside the finite one.
    lane: Lane,
    other_lane: Paused,
    clauses: unfold::Clauses,
    /// The work of each definition, sampled by the rule that was running when a turn ended.
    work_done: FxHashMap<DefId, u64>,
}

/// A machine in the middle of a task. One task can be very long, and must not hold up the other lane.
#[derive(Default)]
struct Paused {
    machine: Machine,
    stack: Stack,
    task: PausedTask,
}

impl Drop for Engine<'_> {
    fn drop(&mut self) {
        if let Some(memo) = self.memo.take() {
            *memo = Memo {
                code: std::mem::take(&mut self.code),
                tables: std::mem::take(&mut self.forest).into_space(),
                sets: std::mem::take(&mut self.solver.sets),
            };
        }
    }
}

impl<'a> Engine<'a> {
    /// Prepares to search for any of the `roots`, none of which may depend on an impure predicate.
    /// Abducible atoms are undefined, and revisable ones false.
    ///
    /// The engine draws on the `memo` of this program, and adds to it when it is dropped.
    pub fn open(
        program: &'a Program,
        store: &'a mut Store,
        memo: &'a mut Memo,
        roots: &[PredId],
        budget: Budget,
    ) -> Engine<'a> {
        let mut engine = Engine::start(program, store, std::mem::take(memo), roots, budget);
        engine.memo = Some(memo);
        engine
    }

    /// Like [`Engine::open`], for a program that is evaluated only once.
    pub fn new(
        program: &'a Program,
        store: &'a mut Store,
        roots: &[PredId],
        options: Options,
    ) -> Engine<'a> {
        let rules = translate(program, store, roots);
        Engine::with_rules(program, store, rules, options)
    }

    /// Prepares to search for any definition of a translated program.
    pub fn with_rules(
        program: &'a Program,
        store: &'a mut Store,
        rules: Rules,
        options: Options,
    ) -> Engine<'a> {
        let memo = Memo {
            code: Code::new(rules, options.record),
            ..Memo::default()
        };
        Engine::start(program, store, memo, &[], options.budget)
    }

    fn start(
        program: &'a Program,
        store: &'a mut Store,
        memo: Memo,
        roots: &[PredId],
        budget: Budget,
    ) -> Engine<'a> {
        let mut code = memo.code;
        code.extend(program, store, roots);
        let mut solver = Solver::new(store, budget);
        solver.sets = memo.sets;
        let ledger = code.table_everything.then(Ledger::default);
        Engine {
            solver,
            program,
            forest: Forest::new(&code, memo.tables, ledger),
            code,
            memo: None,
            machine: Machine::default(),
            lane: Lane::Exact,
            other_lane: Paused::default(),
            work_done: FxHashMap::default(),
            clauses: unfold::Clauses::default(),
        }
    }

    /// Searches for every instance of one of the roots.
    pub fn search(&mut self, root: PredId) -> Search {
        self.search_within(root, Row::any(self.program[root].arity()))
    }

    /// Searches for the instances of one of the roots that lie in `region`.
    pub fn search_within(&mut self, root: PredId, region: Row) -> Search {
        self.search_def(self.code.rules.roots[&root], region)
    }

    /// Searches for the instances of a definition that lie in `region`.
    pub fn search_def(&mut self, def: DefId, region: Row) -> Search {
        Search::new(self, def, region)
    }

    /// Lets the tables decide a `region` of a root that was answered without them, so that it has
    /// [`Record`]s.
    pub fn put_on_record(&mut self, root: PredId, region: &Row) -> Result<(), Stop> {
        search::decide_by_tables(self, self.code.rules.roots[&root], region)
    }

    /// Forgets every table and record, and so abandons every search. This mends a [`Fault`].
    pub fn restart(&mut self) {
        let ledger = self.forest.ledger.as_ref().map(|_| Ledger::default());
        self.forest = Forest::new(&self.code, TableSpace::default(), ledger);
        (self.machine, self.other_lane) = Default::default();
        self.solver.restore(Checkpoint::default());
    }

    /// What has been established about one side of a predicate, and in which order. There is
    /// nothing unless [`Options::record`] is set and a root depends on that side.
    pub fn record(&mut self, id: PredId, side: Side) -> Option<(&mut Solver<'a>, &mut Record)> {
        let def = *self.code.rules.sides.get(&(id, side))?;
        let ledger = self.forest.ledger.as_mut()?;
        let record = ledger.open(&mut self.solver, &self.code.rules, def);
        Some((&mut self.solver, record))
    }

    pub fn rules(&self) -> &Rules {
        &self.code.rules
    }

    pub fn stats(&self) -> Stats {
        self.forest.stats()
    }

    /// Works in a lane until the meter reads `until`, a table that a search reads is complete, or
    /// the lane has no task.
    fn work(&mut self, lane: Lane, until: u64) -> Result<(), Limit> {
        let start = self.solver.meter.work();
        let outcome = self.run_tasks(lane, until);
        if let Some(def) = self.code.def_at(self.machine.pc()) {
            *self.work_done.entry(def).or_default() += self.solver.meter.work() - start;
        }
        outcome
    }

    fn run_tasks(&mut self, lane: Lane, until: u64) -> Result<(), Limit> {
        let Engine {
            solver,
            code,
            forest,
            machine,
            lane: served,
            other_lane,
            ..
        } = self;
        if solver.store.is_nearly_full() {
            return Err(Limit::Memory);
        }
        while solver.meter.work() < until && !forest.take_root_completed() {
            solver.meter.tick()?;
            // Both lanes may wait for a finite task, so that is never put aside.
            if *served != lane && !(machine.is_busy() && forest.agenda.is_running_finite()) {
                std::mem::swap(machine, &mut other_lane.machine);
                solver.swap_stack(&mut other_lane.stack);
                forest.swap_running(&mut other_lane.task, solver.meter.work());
                *served = lane;
            }
            if machine.is_busy() {
                machine.run(None, solver, code, forest, until)?;
            } else if let Some(task) = forest.next_task(solver, code, lane)? {
                machine.run(Some(task), solver, code, forest, until)?;
            } else {
                forest.take_root_completed();
                break;
            }
        }
        Ok(())
    }
}
