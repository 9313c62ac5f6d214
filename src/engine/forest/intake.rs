//! Taking rows into a table, and seeing that its listeners get them.

use super::answers::Grade;
use super::continuation::Task;
use super::listeners::Published;
use super::table::{Comparison, Residual, Tentative, add_if_new, is_redundant};
use super::{Forest, TableId};
use crate::budget::Limit;
use crate::constraint::{Relation, Row, RowRef, Solver, ground_columns};
use crate::engine::compile::Code;
use crate::term::Store;

impl Forest {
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
}
