//! Runs one task: the steps of rules, depth first, until every derivation has failed, given an
//! answer, or been suspended on a table.

mod aggregate;
mod builtin;
mod calls;
mod choice;
mod conditions;
mod ranges;
mod restraint;
mod retry;
mod rules;
mod sorts;
mod state;
mod suspension;
mod tail;

pub use self::state::{Machine, Source};

use self::state::{Alternative, Flow, Place, Publishing, ROOT, Run, Turn};
use super::compile::{Code, Pc, Step};
use super::forest::{Forest, Grade, Published, TableId, Task};
use crate::budget::Limit;
use crate::constraint::{Checkpoint, RowRef, Solver, ground_columns};
use crate::term::Value;

/// How many rows of a table that may not end are published in one turn.
const PUBLISHING_TURN: usize = 256;

impl Machine {
    pub fn is_busy(&self) -> bool {
        self.flow == Flow::Forward || !self.choices.is_empty() || self.publishing.is_some()
    }

    /// Drops the derivation at hand if its table has been completed in another way.
    pub fn abandon_if_done(&mut self, forest: &Forest) {
        if self.is_busy() && forest[self.owner].is_complete() {
            (self.flow, self.probing.running) = (Flow::Backtrack, None);
            self.choices.clear();
        }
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
        let mut flow = match task {
            Some(task) => run.begin(task)?,
            None => run.machine.flow,
        };
        while run.solver.meter.work() < until {
            run.solver.meter.tick()?;
            flow = if flow == Flow::Forward {
                run.step()?
            } else if !run.machine.choices.is_empty() {
                run.backtrack()?
            } else if run.machine.publishing.is_some() {
                run.deliver()?
            } else {
                break;
            };
        }
        self.flow = flow;
        Ok(())
    }
}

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
    fn begin(&mut self, task: Task) -> Result<Flow, Limit> {
        self.machine.task_began = self.solver.meter.work();
        self.machine.is_first_task = matches!(task, Task::Start(_));
        match task {
            Task::Start(table) => {
                self.reset(table);
                self.forest
                    .start_clock(self.code, table, self.machine.task_began);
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
                Ok(Flow::Backtrack)
            }
            Task::Publish(table) => {
                let finite = self.code.traits(self.forest[table].def).finite;
                let unpublished = self.forest[table].unpublished();
                self.machine.publishing = Some(Publishing {
                    table,
                    rest: match finite {
                        true => Turn::AllRows,
                        false => Turn::Rows(unpublished.min(PUBLISHING_TURN)),
                    },
                    row: (Source::Answers(table), 0),
                });
                Ok(Flow::Backtrack)
            }
            Task::Improve(table, row, _) => {
                self.forest[table].publish_improvement(row, &mut self.machine.deliveries);
                self.machine.publishing = Some(Publishing {
                    table,
                    rest: Turn::Nothing,
                    row: (Source::Answers(table), row),
                });
                Ok(Flow::Backtrack)
            }
            Task::Resume(rest, table, from) => {
                self.resume(&rest);
                self.freeze_args();
                match self.code.step(rest.pc) {
                    Step::Negate { .. } => self.negate_complete(table),
                    Step::Summarise { .. } => self.summarise(table),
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
    fn deliver(&mut self) -> Result<Flow, Limit> {
        let Some(publishing) = &self.machine.publishing else {
            return Ok(Flow::Backtrack);
        };
        let (table, (source, row)) = (publishing.table, publishing.row);
        if let Some(listener) = self.machine.deliveries.pop() {
            let withdrawn =
                matches!(source, Source::Tentative(_)) && self.forest[table].is_complete();
            if withdrawn || self.forest[listener.owner].is_complete() {
                return Ok(Flow::Backtrack);
            }
            self.resume(&listener);
            self.forest
                .derive_from(table, matches!(source, Source::Answers(_)).then_some(row));
            return Ok(self.accept(source, row));
        }
        let Some(publishing) = &mut self.machine.publishing else {
            return Ok(Flow::Backtrack);
        };
        let next = match &mut publishing.rest {
            Turn::Nothing => {
                self.machine.publishing = None;
                return Ok(Flow::Backtrack);
            }
            Turn::Rows(0) => None,
            Turn::Rows(left) => {
                *left -= 1;
                self.forest[table].publish(false, &mut self.machine.deliveries)
            }
            Turn::AllRows => self.forest[table].publish(true, &mut self.machine.deliveries),
        };
        match next {
            Some(row) => {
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
        Ok(Flow::Backtrack)
    }

    #[inline]
    fn step(&mut self) -> Result<Flow, Limit> {
        let Place { mut pc, base, .. } = self.machine.place;
        while let Step::Builtin {
            on_integers: Some(operation),
            negated,
            args,
            ..
        } = self.code.step(pc)
            && let Some(holds) = operation.run(self.solver, self.code.args(args), base, negated)
        {
            if !holds {
                return Ok(Flow::Backtrack);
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
                match self.take_range(facts) {
                    Some(flow) => Ok(flow),
                    None => self.take_rows(Source::Facts(facts), 0..u32::MAX),
                }
            }
            Step::Inline { args, entry, .. } if self.can_inline(entry, args) => {
                Ok(self.call_inline(entry, args))
            }
            Step::Tail { def, entry, .. } if self.has_tail_credit(def) => {
                Ok(self.call_in_place(def, entry))
            }
            Step::Inline { def, .. } | Step::Tail { def, .. } | Step::Call { def, .. } => {
                self.call(def, false)
            }
            Step::Negate { def, .. } => self.call(def, true),
            Step::Summarise { def, .. } => self.await_solutions(def),
            Step::Dif { subject, pattern } => {
                let differs = self.solver.exclude(Value::new(subject, base), pattern);
                Ok(self.advance_if(differs))
            }
            Step::Builtin {
                builtin, negated, ..
            } => {
                self.note_wrong_sort(builtin);
                Ok(self.builtin(builtin, negated))
            }
            Step::Undefined => Ok(self.advance_at(Grade::Undefined)),
            Step::Return { head } if self.machine.place.frame == ROOT => self.answer(head),
            Step::Return { .. } => self.return_to_caller(),
        }
    }
}
