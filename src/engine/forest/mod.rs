//! The tables, who waits on whom, and what to do next.

mod agenda;
mod answers;
mod completion;
mod conditions;
mod continuation;
mod demand;
mod ids;
mod listeners;
mod relevance;
mod restraint;
mod space;
mod table;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use agenda::{Agenda, TaskClass};
pub use answers::{Answers, Grade};
pub use continuation::{Continuation, Deferred, Retry, Task};
pub use demand::{Demand, Restraint};
pub use ids::{Delay, RestraintId, TableId};
pub use listeners::{Listener, Published};
pub use restraint::FIRST_DEPTH;
pub use space::TableSpace;
pub use table::{Comparison, add_if_new, is_redundant};
pub use table::{Residual, Table, Tentative};

use self::agenda::{CycleCandidates, Origin};
use self::answers::FaultId;
use self::demand::Demands;
use self::space::{General, Stored};
use super::compile::{Code, DefId, Pc};
use super::ledger::Ledger;
use super::{Cause, Fault};
use crate::budget::Limit;
use crate::builtin::Builtin;
use crate::constraint::{Guard, Relation, Row, RowRef, Solver, Terms, ground_columns};
use crate::term::{IdTable, Store, Term, Var, hash_terms};

#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    pub tables: usize,
    pub answers: usize,
}

#[derive(Debug, Default)]
pub struct Forest {
    tables: Vec<Table>,
    by_call: IdTable,
    space: TableSpace,
    /// How many open tables wait on an older one. Without any, there is no cycle.
    looking_back: usize,
    pub agenda: Agenda,
    pub ledger: Option<Ledger>,
    pub faults: IndexSet<Fault, FxBuildHasher>,
    /// The steps that were given an argument outside its sort, each with that sort in words.
    pub wrong_sorts: IndexMap<Pc, (Builtin, &'static str), FxBuildHasher>,
    restraints: IndexSet<Restraint, FxBuildHasher>,
    demands: FxHashMap<TableId, Demands>,
    /// The owner of the running task, and the meter's reading when it began.
    running: Option<(TableId, u64)>,
    /// Tables that may be complete, now that they have no task left.
    idle: Vec<TableId>,
    /// For each class, the idle tables that wait on others.
    cycle_candidates: [CycleCandidates; TaskClass::ALL.len()],
    roots: Vec<TableId>,
    root_completed: bool,
    /// The table to start again when each of these is complete.
    restarts: FxHashMap<TableId, TableId>,
    parked: FxHashMap<TableId, Vec<Task>>,
    next_parking: u64,
}

/// What the forest knows of an unfinished task that has been put aside.
#[derive(Default)]
pub struct PausedTask {
    /// Its owner, and the work that it has done.
    progress: Option<(TableId, u64)>,
    origin: Origin,
}

impl std::ops::Index<TableId> for Forest {
    type Output = Table;

    #[inline]
    fn index(&self, id: TableId) -> &Table {
        &self.tables[id.0 as usize]
    }
}

impl std::ops::IndexMut<TableId> for Forest {
    #[inline]
    fn index_mut(&mut self, id: TableId) -> &mut Table {
        &mut self.tables[id.0 as usize]
    }
}

fn hash_call(def: DefId, restraint: Option<RestraintId>, call: &[Term]) -> u64 {
    let restraint = restraint.map_or(0, |id| id.0 as usize + 1);
    let kind = [def.index(), restraint].map(Term::from_index);
    hash_terms(kind.into_iter().chain(call.iter().copied()))
}

impl Forest {
    pub fn new(code: &Code, mut space: TableSpace, ledger: Option<Ledger>) -> Forest {
        space.make_room(code.rules.defs.len());
        Forest {
            space,
            ledger,
            ..Forest::default()
        }
    }

    /// Ends the query, and keeps the tables that any other could use: the exact and complete ones
    /// without an error. The records of a table go with the query, so then none is kept.
    pub fn into_space(self) -> TableSpace {
        let mut space = self.space;
        for (table, id) in self.tables.into_iter().zip((0..).map(TableId)) {
            let is_kept = table.is_complete()
                && self.ledger.is_none()
                && table.restraint.is_none()
                && table.answers.indeterminate_grades().is_empty();
            let tables = space.of(table.def);
            tables.in_use = 0;
            if matches!(tables.general, General::InUse(general) if general == id) {
                tables.general = if is_kept {
                    General::Stored
                } else {
                    General::None
                };
            }
            if is_kept {
                let stored = Stored {
                    call: table.call,
                    answers: table.answers,
                    complement: table.complement,
                };
                space.put(table.def, stored);
            }
        }
        space
    }

    pub fn table_count(&mut self, def: DefId) -> usize {
        self.space.of(def).in_use
    }

    /// Whether an earlier query has left a large table of this definition.
    pub fn has_had_large_table(&mut self, def: DefId) -> bool {
        self.space.of(def).has_large
    }

    /// The table of the most general call, if there is one and it can answer every other call.
    #[inline]
    pub fn general(&mut self, code: &Code, def: DefId) -> Option<TableId> {
        match self.space.of(def).general {
            General::None => None,
            General::InUse(table) => Some(table),
            General::Stored => self.find(code, def, None, &Row::any(code.rules[def].arity).args),
        }
    }

    /// The table of this very call, if this query or an earlier one has made it.
    #[inline]
    pub fn find(
        &mut self,
        code: &Code,
        def: DefId,
        restraint: Option<RestraintId>,
        call: &[Term],
    ) -> Option<TableId> {
        let same = |at: u32| {
            let table = &self[TableId(at)];
            (table.def, table.restraint) == (def, restraint) && table.call.iter().eq(call)
        };
        match self.by_call.find(hash_call(def, restraint, call), same) {
            Some(known) => Some(TableId(known)),
            None if restraint.is_some() => None,
            None => {
                let stored = self.space.take(def, call)?;
                let table = Table {
                    def,
                    restraint,
                    guard: Guard::NONE,
                    call: stored.call,
                    answers: stored.answers,
                    open: None,
                    complement: stored.complement,
                };
                Some(self.add(code, table))
            }
        }
    }

    /// The table of this very call, which is started if it is new.
    pub fn table(
        &mut self,
        code: &Code,
        def: DefId,
        restraint: Option<RestraintId>,
        call: &[Term],
    ) -> TableId {
        if let Some(known) = self.find(code, def, restraint, call) {
            return known;
        }
        let table = Table {
            def,
            restraint,
            guard: restraint.map_or(Guard::NONE, |it| self.restraints[it.0 as usize].guard),
            call: Terms::from_slice(call),
            answers: Answers::new(call.len()),
            open: Some(Box::default()),
            complement: None,
        };
        let id = self.add(code, table);
        self.schedule(code, Task::Start(id));
        id
    }

    #[inline]
    fn add(&mut self, code: &Code, table: Table) -> TableId {
        let hash = |table: &Table| hash_call(table.def, table.restraint, &table.call);
        let id = TableId(self.tables.len() as u32);
        (self.by_call).push(hash(&table), |at| hash(&self.tables[at as usize]));
        let tables = self.space.of(table.def);
        tables.in_use += 1;
        let is_general = (table.call.iter().zip(0..)).all(|(&arg, n)| arg == Term::var(Var(n)));
        if is_general && table.restraint.is_none() && code.traits(table.def).has_general_table() {
            tables.general = General::InUse(id);
        }
        self.tables.push(table);
        id
    }

    /// Queues a task, unless its table is complete.
    pub fn schedule(&mut self, code: &Code, task: Task) {
        if let Some(open) = &mut self[task.owner()].open {
            open.tasks += 1;
            self.enqueue(code, task);
        }
    }

    fn enqueue(&mut self, code: &Code, task: Task) {
        self.agenda.push(self.class(code, task.owner()), task);
    }

    fn class(&self, code: &Code, id: TableId) -> TaskClass {
        match self[id].restraint {
            None if code.traits(self[id].def).finite => TaskClass::Finite,
            None => TaskClass::Exact,
            Some(_) => TaskClass::Restrained,
        }
    }

    /// The grade of an instance that runs into `fault`.
    pub fn grade_of_fault(&mut self, fault: Fault) -> Grade {
        let grade = match fault.cause {
            Cause::Unbound(_) => Grade::Unbound,
            Cause::Undecided | Cause::Other(_) => Grade::Invalid,
        };
        grade(FaultId(self.faults.insert_full(fault).0 as u32))
    }

    /// The error to report for these indeterminate grades, unless an approximation may have caused it.
    pub fn fault(&self, grades: &[Grade]) -> Option<Fault> {
        // Of equal causes, the first row's is reported.
        let severity = |grade: &&Grade| match grade {
            Grade::Unknown => 0,
            Grade::Invalid(_) => 1,
            _ => 2,
        };
        match grades.iter().min_by_key(severity)? {
            Grade::Unbound(at) | Grade::Invalid(at) => Some(self.faults[at.0 as usize].clone()),
            _ => None,
        }
    }

    /// Notes that `caller` cannot be complete before the open table `callee` is.
    pub fn depend(&mut self, code: &Code, caller: TableId, callee: TableId) {
        let Some(open) = self[caller].open.as_mut() else {
            return;
        };
        if caller == callee || open.callees.last() == Some(&callee) {
            return;
        }
        open.callees.push(callee);
        open.open_callees += 1;
        if callee < caller && !std::mem::replace(&mut open.looks_back, true) {
            self.looking_back += 1;
        }
        if let Some(open) = &mut self[callee].open {
            open.callers.push(caller);
        }
        self.unpark(code, callee);
    }

    /// Runs the rules of `caller` again once the open table `callee` is complete.
    pub fn restart_after(&mut self, code: &Code, caller: TableId, callee: TableId) {
        self.depend(code, caller, callee);
        self.restarts.insert(callee, caller);
    }

    /// Takes in a true answer.
    #[inline]
    pub fn add_answer(
        &mut self,
        solver: &mut Solver,
        code: &Code,
        id: TableId,
        row: RowRef,
    ) -> Result<(), Limit> {
        let table = &mut self.tables[id.0 as usize];
        let comparison = Comparison::of(code.traits(table.def), row, solver.store);
        if !add_if_new(solver, row, &mut table.answers.rows, comparison)? {
            return Ok(());
        }
        if let Some(ledger) = &mut self.ledger {
            ledger.prove(table.def, row);
        }
        if row.guard == table.guard && row.args.iter().eq(&table.call) {
            // This answer holds every other, so it is all that the listeners need.
            let last = table.answers.rows.len() - 1;
            self.complete(code, id, last);
        } else {
            let row = Published::True(table.answers.rows.len() - 1);
            self.announce(code, id, row);
        }
        Ok(())
    }

    /// Takes in true answers for as long as the table is open.
    #[inline]
    pub fn add_answers<'r>(
        &mut self,
        solver: &mut Solver,
        code: &Code,
        id: TableId,
        rows: impl Iterator<Item = RowRef<'r>> + Clone,
    ) -> Result<(), Limit> {
        self[id].answers.rows.prefetch(rows.clone());
        for row in rows {
            let table = &self[id];
            if !table.is_complete() && table.answers.rows.find(row).is_none() {
                self.add_answer(solver, code, id, row)?;
            }
        }
        Ok(())
    }

    /// Takes in a derivation of `head` that is not, or not yet, known to be true.
    pub fn add_residual(
        &mut self,
        solver: &mut Solver,
        code: &Code,
        id: TableId,
        head: RowRef,
        rule: Residual,
    ) -> Result<(), Limit> {
        let table = &mut self[id];
        let comparison = Comparison::of(code.traits(table.def), head, solver.store);
        let Some(open) = &mut table.open else {
            return Ok(());
        };
        if is_redundant(solver, head, &mut table.answers.rows, comparison)? {
            return Ok(());
        }
        let tentative = open.tentative.get_or_insert_with(|| {
            Box::new(Tentative {
                rows: Relation::new(head.args.len()),
                rules: Vec::new(),
            })
        });
        tentative.rules.push(rule);
        if add_if_new(solver, head, &mut tentative.rows, comparison)? {
            let row = Published::Tentative(tentative.rows.len() - 1);
            self.announce(code, id, row);
        }
        Ok(())
    }

    /// Takes in `wider`, as unknown, in place of a `row` that is too deep.
    pub fn add_approximation(
        &mut self,
        solver: &mut Solver,
        code: &Code,
        id: TableId,
        row: RowRef,
        wider: Row,
    ) -> Result<(), Limit> {
        if is_redundant(solver, row, &mut self[id].answers.rows, Comparison::First)? {
            return Ok(());
        }
        let rule = Residual {
            cells: wider.args.clone(),
            guard: wider.guard,
            delays: Default::default(),
            grade: Grade::Unknown,
        };
        self.add_residual(solver, code, id, wider.borrow(), rule)
    }

    /// Sees to it that the table's newest true or tentative row reaches its listeners.
    #[inline]
    fn announce(&mut self, code: &Code, id: TableId, row: Published) {
        let Some(open) = self[id]
            .open
            .as_mut()
            .filter(|open| !open.listeners.is_empty())
        else {
            return;
        };
        open.unpublished.push_back(row);
        if !std::mem::replace(&mut open.publishing, true) {
            self.schedule(code, Task::Publish(id));
        }
    }

    /// Ends a turn of publishing, and queues another if rows are left.
    pub fn end_publishing(&mut self, code: &Code, id: TableId) {
        let Some(open) = &mut self[id].open else {
            return;
        };
        open.publishing = !open.unpublished.is_empty();
        if open.publishing {
            self.schedule(code, Task::Publish(id));
        }
    }

    /// The depth past which the table's answers must be widened to keep them finitely many.
    #[inline]
    pub fn depth_bound(&self, store: &Store, code: &Code, id: TableId) -> Option<u32> {
        (self.depth_limit(store, id)).filter(|_| self.can_grow(code, id))
    }

    /// Whether the table's own recursion can feed it ever deeper answers.
    pub fn can_grow(&self, code: &Code, id: TableId) -> bool {
        let traits = code.traits(self[id].def);
        let descends = traits.inline.ends_in(ground_columns(&self[id].call));
        traits.recursive && !traits.finite && !descends
    }

    /// The definition of each table, and its size in rows. The table itself weighs as several.
    pub fn table_sizes(&self) -> impl Iterator<Item = (DefId, u64)> {
        const OVERHEAD: u64 = 16;
        self.tables.iter().map(|table| {
            let open = table.open.as_deref();
            let rules = open
                .and_then(|it| it.tentative.as_ref())
                .map_or(0, |it| it.rules.len());
            (
                table.def,
                OVERHEAD + u64::from(table.answers.rows.len()) + rules as u64,
            )
        })
    }

    pub fn stats(&self) -> Stats {
        Stats {
            tables: self.tables.len(),
            answers: self
                .tables
                .iter()
                .map(|t| t.answers.rows.len() as usize)
                .sum(),
        }
    }

    /// Exchanges the running task for a paused one, when the meter reads `now`.
    pub fn swap_running(&mut self, paused: &mut PausedTask, now: u64) {
        // The one subtraction turns a start into the work since, and that work back into a start.
        let convert = |(owner, reading): (TableId, u64)| (owner, now - reading);
        (self.running, paused.progress) = (paused.progress.map(convert), self.running.map(convert));
        self.agenda.swap_running(&mut paused.origin);
    }

    /// Ends the running task, completes the tables that can be, and chooses the next task: a finite
    /// one, or else one of this class.
    pub fn next_task(
        &mut self,
        solver: &mut Solver,
        code: &Code,
        class: TaskClass,
    ) -> Result<Option<Task>, Limit> {
        if let Some((owner, start)) = self.running.take() {
            if let Some(open) = &mut self[owner].open {
                open.tasks -= 1;
                self.idle.push(owner);
            }
            self.complete_leaves(solver, code)?;
            solver.charge_visits();
            self.agenda.charge(solver.meter.work() - start);
        }
        self.complete_cycles(solver, code, class)?;
        if self.root_completed {
            return Ok(None);
        }
        self.park_irrelevant_tables(solver);
        while let Some(task) = self.agenda.pop(class) {
            let owner = task.owner();
            match self[owner].open.as_ref().map(|open| open.is_parked) {
                None => {}
                Some(true) => self.parked.entry(owner).or_default().push(task),
                Some(false) => {
                    solver.charge_visits();
                    self.running = Some((owner, solver.meter.work()));
                    return Ok(Some(task));
                }
            }
        }
        Ok(None)
    }
}
