//! Queueing tasks, noting which table waits on which, and choosing the next task.

use super::agenda::{Origin, TaskClass};
use super::continuation::Task;
use super::{Forest, TableId};
use crate::budget::Limit;
use crate::constraint::Solver;
use crate::engine::compile::Code;

/// What the forest knows of an unfinished task that has been put aside.
#[derive(Default)]
pub struct PausedTask {
    /// Its owner, and the work that it has done.
    progress: Option<(TableId, u64)>,
    origin: Origin,
}

impl Forest {
    /// Queues a task, unless its table is complete.
    pub fn schedule(&mut self, code: &Code, task: Task) {
        if let Some(open) = &mut self[task.owner()].open {
            open.tasks += 1;
            self.enqueue(code, task);
        }
    }

    pub(super) fn enqueue(&mut self, code: &Code, task: Task) {
        self.agenda.push(self.class(code, task.owner()), task);
    }

    pub(super) fn class(&self, code: &Code, id: TableId) -> TaskClass {
        match self[id].restraint {
            None if code.traits(self[id].def).finite => TaskClass::Finite,
            None => TaskClass::Exact,
            Some(_) => TaskClass::Restrained,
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

    /// Exchanges the running task for a paused one, when the meter reads `now`.
    pub fn swap_running(&mut self, paused: &mut PausedTask, now: u64) {
        // The one subtraction turns a start into the work since, and that work back into a start.
        let convert = |(owner, reading): (TableId, u64)| (owner, now - reading);
        (self.running, paused.progress) = (paused.progress.map(convert), self.running.map(convert));
        self.agenda.swap_running(&mut paused.origin);
        self.improvements.chain = 0;
    }

    /// Ends the running task, completes the tables that can be, and chooses the next task: a finite
    /// one, or else one of this class.
    pub fn next_task(
        &mut self,
        solver: &mut Solver,
        code: &Code,
        class: TaskClass,
    ) -> Result<Option<Task>, Limit> {
        self.improvements.chain = 0;
        if let Some((owner, start)) = self.running.take() {
            if let Some(open) = &mut self[owner].open {
                open.tasks -= 1;
                self.idle.push(owner);
            }
            self.complete_leaves(solver, code)?;
            solver.charge_visits();
            self.agenda.charge(solver.meter.work() - start);
        } else {
            // A race may have completed a table between two tasks.
            self.complete_leaves(solver, code)?;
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
