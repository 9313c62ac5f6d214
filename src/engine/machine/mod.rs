//! Runs one task: the steps of rules, depth first, until every derivation has failed, given an
//! answer, or been suspended on a table.

mod builtin;
mod calls;
mod choice;
mod join;
mod restraint;
mod retry;
mod rules;
mod suspension;
mod unfolding;

use std::ops::Range;
use std::rc::Rc;

pub use self::choice::Source;

use self::choice::{Alternative, Choice};
use super::compile::{Args, Code, Pc, Step};
use super::forest::{Aside, Continuation, Forest, Grade, Published, TableId, Task};
use crate::budget::Limit;
use crate::constraint::{Checkpoint, RowRef, Solver, Terms, ground_columns};
use crate::term::{Slot, Term, Value};

/// How many rows of a table that may not end are published in one turn.
const PUBLISHING_TURN: usize = 256;
/// The frame of the tabled rule, under those of its untabled calls.
const ROOT: u32 = u32::MAX;

/// Where a derivation stands.
#[derive(Clone, Copy, Debug, Default)]
struct Place {
    pc: Pc,
    /// The first slot of the running rule's variables.
    base: Slot,
    /// Where to return to.
    frame: u32,
    grade: Grade,
    /// The slots that hold the owner's answer, once that is no longer the head of the rule.
    answer: Option<Slot>,
}

/// The caller of an untabled call.
#[derive(Clone, Copy, Debug)]
struct Frame {
    pc: Pc,
    base: Slot,
    parent: u32,
    /// For a ground call, which needs one proof only, the number of choices to keep.
    cut: Option<u32>,
}

/// A goal that the running derivation has set aside.
#[derive(Clone, Copy, Debug)]
enum Pending {
    /// The goal, and the first of the slots that hold its arguments.
    Goal(Aside, Slot),
    /// The entry at this position has since been decided.
    Decided(usize),
}

/// A turn of handing a table's rows to its listeners.
struct Publishing {
    table: TableId,
    /// With none, the table is finite and the turn lasts until it has no new row.
    rows_left: Option<usize>,
    row: (Source, u32),
}

#[derive(Default)]
pub struct Machine {
    /// Whether the derivation at `place` is to go on, and not to be backtracked over.
    alive: bool,
    place: Place,
    owner: TableId,
    /// The slots that hold the owner's rigid variables.
    rigid: Range<Slot>,
    /// Whether the running task is the owner's [`Task::Start`], which can be done over.
    is_first_task: bool,
    frames: Vec<Frame>,
    choices: Vec<Choice>,
    pending: Vec<Pending>,
    publishing: Option<Publishing>,
    /// The listeners that have yet to get the row being published.
    deliveries: Vec<Rc<Continuation>>,
    probing: calls::Probing,
    unfolding: unfolding::Unfolding,
    /// The frozen arguments of the call or answer at hand.
    args: Terms,
    /// The heads that a join has derived and not yet handed to their table, end to end.
    joined: Vec<Term>,
}

/// The machine with all that it works on.
struct Run<'r, 'a> {
    machine: &'r mut Machine,
    solver: &'r mut Solver<'a>,
    code: &'r mut Code,
    forest: &'r mut Forest,
}

impl Machine {
    pub fn is_busy(&self) -> bool {
        self.alive || !self.choices.is_empty() || self.publishing.is_some()
    }

    /// The step that is running, or that ran last.
    pub fn pc(&self) -> Pc {
        self.place.pc
    }

    /// Takes up `task`, or goes on with the unfinished one, until it is done or the meter reads
    /// `until`.
    pub fn run(
        &mut self,
        task: Option<Task>,
        solver: &mut Solver,
        code: &mut Code,
        forest: &mut Forest,
        until: u64,
    ) -> Result<(), Limit> {
        let mut run = Run {
            machine: self,
            solver,
            code,
            forest,
        };
        let mut alive = match task {
            Some(task) => run.begin(task)?,
            None => run.machine.alive,
        };
        while run.solver.meter.work() < until {
            run.solver.meter.tick()?;
            alive = if alive {
                run.step()?
            } else if !run.machine.choices.is_empty() {
                run.retry()?
            } else if run.machine.publishing.is_some() {
                run.deliver()?
            } else {
                break;
            };
        }
        self.alive = alive;
        Ok(())
    }
}

/// A method that returns `bool` says whether the derivation goes on.
impl Run<'_, '_> {
    /// Forgets the previous derivation.
    fn reset(&mut self, owner: TableId) {
        self.solver.restore(Checkpoint::default());
        self.machine.frames.clear();
        self.machine.pending.clear();
        self.machine.owner = owner;
        self.machine.place = Place {
            pc: self.machine.place.pc,
            frame: ROOT,
            ..Place::default()
        };
    }

    #[inline(never)]
    fn begin(&mut self, task: Task) -> Result<bool, Limit> {
        self.machine.unfolding.task_began = self.solver.meter.work();
        self.machine.is_first_task = matches!(task, Task::Start(_));
        match task {
            Task::Start(table) => {
                self.reset(table);
                let (def, call) = (self.forest[table].def, self.forest[table].call.clone());
                let guard = self.forest[table].guard;
                let base = self.solver.load(RowRef { args: &call, guard });
                self.hold_rigid(base);
                let args = self.solver.bindings.top();
                for &arg in &call {
                    self.solver.bindings.push(Value::new(arg, base));
                }
                let entry = self
                    .code
                    .entry(self.solver.store, def, ground_columns(&call));
                let rules = self.code.candidate_rules(def, &call);
                self.choose(Alternative::Rules { entry, rules, args });
                Ok(false)
            }
            Task::Publish(table) => {
                let finite = self.code.traits(self.forest[table].def).finite;
                let unpublished = self.forest[table].unpublished();
                self.machine.publishing = Some(Publishing {
                    table,
                    rows_left: (!finite).then_some(unpublished.min(PUBLISHING_TURN)),
                    row: (Source::Answers(table), 0),
                });
                Ok(false)
            }
            Task::Resume(rest, table, from) => {
                self.resume(&rest);
                self.freeze_args();
                match self.code.step(rest.pc) {
                    Step::Negate { .. } => self.negate_complete(table),
                    _ => self.consume(table, from),
                }
            }
            Task::Delay(rest, table) => {
                self.resume(&rest);
                Ok(self.delay(table, true))
            }
            Task::Count(rest, next, last) => {
                self.resume(&rest);
                Ok(self.resume_count(next, last))
            }
        }
    }

    /// Gives the row being published to its next listener, or moves on to the next row.
    #[inline(never)]
    fn deliver(&mut self) -> Result<bool, Limit> {
        let Some(publishing) = &self.machine.publishing else {
            return Ok(false);
        };
        let (table, (source, row)) = (publishing.table, publishing.row);
        if let Some(listener) = self.machine.deliveries.pop() {
            let withdrawn =
                matches!(source, Source::Tentative(_)) && self.forest[table].is_complete();
            if withdrawn || self.forest[listener.owner].is_complete() {
                return Ok(false);
            }
            self.resume(&listener);
            return Ok(self.accept(source, row));
        }
        if publishing.rows_left.is_none() && self.publish_by_join(table)? {
            return Ok(false);
        }
        let Some(publishing) = &mut self.machine.publishing else {
            return Ok(false);
        };
        let next = match publishing.rows_left {
            Some(0) => None,
            left => self.forest[table].publish(left.is_none(), &mut self.machine.deliveries),
        };
        match next {
            Some(row) => {
                publishing.rows_left = publishing.rows_left.map(|left| left - 1);
                publishing.row = match row {
                    Published::True(row) => (Source::Answers(table), row),
                    Published::Tentative(row) => (Source::Tentative(table), row),
                };
            }
            None => {
                self.machine.publishing = None;
                self.forest.end_publishing(self.code, table);
            }
        }
        Ok(false)
    }

    #[inline]
    fn step(&mut self) -> Result<bool, Limit> {
        let Place { mut pc, base, .. } = self.machine.place;
        while let Step::Builtin {
            negated, shortcut, ..
        } = self.code.step(pc)
            && let Some(holds) =
                (self.code.shortcut(shortcut)).and_then(|it| it.run(self.solver, base))
        {
            if holds == negated {
                return Ok(false);
            }
            pc += 1;
        }
        self.machine.place.pc = pc;
        if !self.machine.rigid.is_empty() && self.note_demand() {
            return self.leave_call_unknown();
        }
        match self.code.step(pc) {
            Step::Facts { facts, .. } => {
                self.freeze_args();
                self.take_rows(Source::Facts(facts), 0..u32::MAX)
            }
            Step::Inline { args, entry, .. } if self.can_inline(entry, args) => {
                Ok(self.call_inline(entry, args))
            }
            Step::Tail { def, entry, .. } if self.should_unfold(def) => {
                self.unfold(def, entry);
                Ok(false)
            }
            Step::Inline { def, .. } | Step::Tail { def, .. } | Step::Call { def, .. } => {
                self.call(def, false)
            }
            Step::Negate { def, .. } => self.call(def, true),
            Step::Dif { subject, pattern } => {
                Ok(self.solver.exclude(Value::new(subject, base), pattern) && self.advance())
            }
            Step::Builtin {
                builtin,
                negated,
                args,
                ..
            } => Ok(self.builtin(builtin, negated, args)),
            Step::Undefined => Ok(self.advance_at(Grade::Undefined)),
            Step::Return { head } if self.machine.place.frame == ROOT => self.answer(head),
            Step::Return { .. } => self.return_to_caller(),
        }
    }

    #[inline]
    fn advance(&mut self) -> bool {
        self.machine.place.pc += 1;
        true
    }

    /// Goes on past a goal that holds at this grade.
    #[inline]
    fn advance_at(&mut self, grade: Grade) -> bool {
        self.machine.place.grade = self.machine.place.grade.max(grade);
        self.advance()
    }

    /// Freezes the arguments of the present step into `machine.args`.
    #[inline]
    fn freeze_args(&mut self) {
        let Place { pc, base, .. } = self.machine.place;
        let args = self.code.args(self.code.step(pc).args()).iter();
        self.solver.freeze_terms(
            args.map(|&arg| Value::new(arg, base)),
            &mut self.machine.args,
        );
    }

    /// Copies the arguments of the present step into new slots, and returns the first.
    #[inline]
    fn push_args(&mut self) -> Slot {
        self.push_terms(self.code.step(self.machine.place.pc).args())
    }

    #[inline]
    fn push_terms(&mut self, terms: Args) -> Slot {
        let (base, first) = (self.machine.place.base, self.solver.bindings.top());
        for &arg in self.code.args(terms) {
            let value = self.solver.bindings.resolve(Value::new(arg, base));
            self.solver.bindings.push(value);
        }
        first
    }
}
