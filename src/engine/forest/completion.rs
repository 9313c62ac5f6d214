//! Noticing that tables can get no more answers.
//!
//! A table with no task and no open callee is complete at once. Cycles are found by a search from
//! the tables that have run out of work. Nothing depends on the order in which tables were made,
//! so a table with endless answers holds up only those that really wait on it.

use smallvec::SmallVec;

use super::{Forest, TableId, Task, TaskClass};
use crate::budget::Limit;
use crate::constraint::{Relation, Solver};
use crate::engine::compile::Code;
use crate::engine::residual;

/// The `visit` of a table whose component has been dealt with.
const PLACED: u32 = u32::MAX;
/// While there is other work, this much of it is done for each step of a search for cycles.
const WORK_PER_VISIT: u64 = 32;

/// A table on the path of Tarjan's algorithm.
struct Visit {
    table: TableId,
    next_callee: usize,
    lowest: u32,
}

impl Forest {
    pub(super) fn complete_cycles(
        &mut self,
        solver: &mut Solver,
        code: &Code,
        class: TaskClass,
    ) -> Result<(), Limit> {
        for class in [TaskClass::Finite, class] {
            if self.looking_back == 0 || !self.agenda.is_idle(TaskClass::Finite) {
                break;
            }
            self.examine_candidates(solver, code, class)?;
        }
        Ok(())
    }

    fn examine_candidates(
        &mut self,
        solver: &mut Solver,
        code: &Code,
        class: TaskClass,
    ) -> Result<(), Limit> {
        let (own, start) = (&self.cycle_candidates[class as usize], solver.meter.work());
        let stalled = self.agenda.is_idle(class);
        if own.tables.is_empty() || (!stalled && start < own.next_search) {
            return Ok(());
        }
        // A stalled class stops searching once it has tasks again, as they may complete the other
        // candidates more cheaply. A busy class may never stall, so it searches from all of them.
        let mut visited = Vec::new();
        while (!stalled || self.agenda.is_idle(class))
            && let Some(candidate) = self.cycle_candidates[class as usize].tables.pop()
        {
            // A table that an earlier search has placed and left open still waits on a task.
            if let Some(open) = &mut self[candidate].open
                && std::mem::take(&mut open.is_cycle_candidate)
                && open.visit != PLACED
            {
                self.search_cycles(solver, code, candidate, &mut visited)?;
                self.complete_leaves(solver, code)?;
            }
        }
        self.set_visit(&visited, 0);
        solver.charge_visits();
        let end = solver.meter.work();
        self.cycle_candidates[class as usize].next_search = end + WORK_PER_VISIT * (end - start);
        Ok(())
    }

    pub(super) fn complete_leaves(
        &mut self,
        solver: &mut Solver,
        code: &Code,
    ) -> Result<(), Limit> {
        while let Some(id) = self.idle.pop() {
            let Some(open) = self[id].open.as_mut().filter(|open| open.tasks == 0) else {
                continue;
            };
            if open.open_callees == 0 {
                self.settle(solver, code, &[id])?;
            } else if !std::mem::replace(&mut open.is_cycle_candidate, true) {
                self.cycle_candidates[self.class(code, id) as usize]
                    .tables
                    .push(id);
            }
        }
        Ok(())
    }

    /// Settles each strongly connected component below `start` that is out of work and waits on
    /// nothing outside itself. A table with a task is not looked into.
    fn search_cycles(
        &mut self,
        solver: &mut Solver,
        code: &Code,
        start: TableId,
        visited: &mut Vec<TableId>,
    ) -> Result<(), Limit> {
        let mut unplaced: Vec<TableId> = Vec::new();
        let mut path: Vec<Visit> = Vec::new();
        let mut entering = Some(start);
        loop {
            solver.meter.charge(1);
            if let Some(table) = entering.take() {
                visited.push(table);
                unplaced.push(table);
                path.push(self.enter(table, visited.len() as u32));
            }
            let Some(visit) = path.last_mut() else { break };
            let Some(open) = &self[visit.table].open else {
                break;
            };
            if let Some(&callee) = open
                .callees
                .get(visit.next_callee)
                .filter(|_| open.tasks == 0)
            {
                visit.next_callee += 1;
                match self[callee].open.as_ref().map(|open| open.visit) {
                    Some(0) => entering = Some(callee),
                    number => visit.lowest = visit.lowest.min(number.unwrap_or(PLACED)),
                }
                continue;
            }
            let (table, lowest, number) = (visit.table, visit.lowest, open.visit);
            path.pop();
            if let Some(caller) = path.last_mut().filter(|_| lowest < number) {
                caller.lowest = caller.lowest.min(lowest);
                continue;
            }
            let first = unplaced
                .iter()
                .rposition(|&member| member == table)
                .unwrap_or(0);
            let members = unplaced.split_off(first);
            if self.is_stalled(&members, number) {
                self.settle(solver, code, &members)?;
            }
            self.set_visit(&members, PLACED);
        }
        Ok(())
    }

    fn enter(&mut self, table: TableId, number: u32) -> Visit {
        if let Some(mut open) = self[table].open.take() {
            open.callees
                .retain(|&mut callee| !self[callee].is_complete());
            open.is_cycle_candidate = false;
            open.visit = number;
            self[table].open = Some(open);
        }
        Visit {
            table,
            next_callee: 0,
            lowest: number,
        }
    }

    fn set_visit(&mut self, tables: &[TableId], visit: u32) {
        for &table in tables {
            if let Some(open) = &mut self[table].open {
                open.visit = visit;
            }
        }
    }

    /// The members are the unplaced tables numbered from `first`.
    fn is_stalled(&self, members: &[TableId], first: u32) -> bool {
        let inside = |&callee: &TableId| {
            (self[callee].open.as_ref()).is_none_or(|open| (first..PLACED).contains(&open.visit))
        };
        let mut members = members.iter().filter_map(|&id| self[id].open.as_ref());
        members.all(|open| open.tasks == 0 && open.callees.iter().all(inside))
    }

    /// Completes a stalled component, unless a negated call within it holds up more derivations.
    fn settle(
        &mut self,
        solver: &mut Solver,
        code: &Code,
        members: &[TableId],
    ) -> Result<(), Limit> {
        solver.meter.tick()?;
        if self.delay_inner_waiters(code, members) {
            return Ok(());
        }
        if let &[only] = members {
            self.add_gathered(solver, code, only)?;
        }
        if self.ledger.is_some() {
            for &id in members {
                self.refute_the_rest(solver, id, None)?;
            }
        }
        let published: SmallVec<[u32; 4]> = members
            .iter()
            .map(|&id| self[id].answers.rows.len())
            .collect();
        if members.iter().any(|&id| self[id].tentative().is_some()) {
            residual::solve(solver, code, self, members)?;
        }
        for &id in members {
            // Its members need not be told of each other's answers.
            if let Some(open) = &mut self[id].open {
                open.is_settled = true;
            }
        }
        for (&id, published) in members.iter().zip(published) {
            self.complete(code, id, published);
        }
        Ok(())
    }

    /// Within a component only negated calls wait, and they form a loop through negation.
    fn delay_inner_waiters(&mut self, code: &Code, members: &[TableId]) -> bool {
        let mut sorted: SmallVec<[TableId; 4]> = members.into();
        sorted.sort_unstable();
        let mut delayed = Vec::new();
        for &id in members {
            let Some(open) = &mut self[id].open else {
                continue;
            };
            open.waiters.retain(|waiter| {
                let inner = sorted.binary_search(&waiter.owner).is_ok();
                delayed.extend(inner.then(|| Task::Delay(waiter.clone(), id)));
                !inner
            });
        }
        let any = !delayed.is_empty();
        for task in delayed {
            self.schedule(code, task);
        }
        any
    }

    /// Enters in the ledger that the instances of a call are false, but for its answers and those
    /// that are still `possible`, which by default are the tentative ones.
    pub fn refute_the_rest(
        &mut self,
        solver: &mut Solver,
        id: TableId,
        possible: Option<&mut Relation>,
    ) -> Result<(), Limit> {
        let (table, Some(ledger)) = (&mut self.tables[id.0 as usize], &mut self.ledger) else {
            return Ok(());
        };
        let (def, columns, mut rest) = (table.def, 0..table.arity(), table.unanswered(solver)?);
        if let Some(possible) = possible.or(table.tentative().map(|tentative| &mut tentative.rows))
        {
            for row in std::mem::take(&mut rest) {
                rest.extend(solver.subtract(
                    row.borrow(),
                    columns.clone(),
                    possible,
                    possible.all(),
                )?);
            }
        }
        for row in rest {
            ledger.refute(def, row.borrow());
        }
        Ok(())
    }

    /// Declares the answers final, and wakes all that waited for that. The listeners get the rows
    /// from `published` on.
    pub fn complete(&mut self, code: &Code, id: TableId, published: u32) {
        let Some(open) = self[id].open.take() else {
            return;
        };
        self.root_completed |= open.is_root;
        self.looking_back -= usize::from(open.looks_back);
        let unpublished = published < self[id].answers.rows.len();
        let listeners = open.listeners.into_all().filter(|_| unpublished);
        let resumed = listeners.map(|listener| (listener, published));
        for (rest, from) in resumed.chain(open.waiters.into_iter().map(|waiter| (waiter, 0))) {
            if self[rest.owner]
                .open
                .as_ref()
                .is_some_and(|open| !open.is_settled)
            {
                self.schedule(code, Task::Resume(rest, id, from));
            }
        }
        if let Some(caller) = self.restarts.remove(&id) {
            // Its derivations start over, so none of them has been made yet.
            if let Some(open) = &mut self[caller].open {
                open.put_off = None;
            }
            self.schedule(code, Task::Start(caller));
        }
        for caller in open.callers {
            if let Some(open) = &mut self[caller].open {
                open.open_callees -= 1;
                self.idle.push(caller);
            }
        }
    }
}
