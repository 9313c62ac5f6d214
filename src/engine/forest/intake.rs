//! Taking rows into a table, and seeing that its listeners get them.

use super::answers::Grade;
use super::best::{Frontier, Novelty};
use super::continuation::Task;
use super::listeners::Published;
use super::table::{Comparison, Residual, Tentative, add_if_new, is_redundant};
use super::{Forest, TableId};
use crate::budget::Limit;
use crate::constraint::{Relation, Row, RowRef, Solver, ground_columns};
use crate::engine::compile::{Code, Purpose};
use crate::program::Best;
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
        let spoils = match code.rules[table.def].purpose {
            Purpose::Improves(best) if row.is_ground() => {
                return self.add_improvement(solver, code, id, row, best);
            }
            // The aggregate is an error whatever else comes, and that may have no end.
            Purpose::Solutions { keys } => {
                !row.is_ground() && RowRef::unguarded(&table.call[..keys]).is_ground()
            }
            _ => false,
        };
        let comparison = Comparison::of(code.traits(table.def), row, solver.store);
        let is_new = add_if_new(solver, row, &mut table.answers.rows, comparison)?;
        if !code.traits(table.def).finite {
            self.sharing.note(is_new);
        }
        if !is_new {
            return Ok(());
        }
        if let Some(ledger) = &mut self.ledger {
            ledger.prove(table.def, row);
        }
        if spoils || row.guard == table.guard && row.args.iter().eq(&table.call) {
            // This answer holds every other, so it is all that the listeners need.
            let last = table.answers.rows.len() - 1;
            self.complete(code, id, last);
        } else {
            let row = Published::True(table.answers.rows.len() - 1);
            self.announce(code, id, row);
        }
        Ok(())
    }

    fn add_improvement(
        &mut self,
        solver: &mut Solver,
        code: &Code,
        id: TableId,
        row: RowRef,
        best: Best,
    ) -> Result<(), Limit> {
        let tables = self.tables.len();
        let (table, count) = (&mut self.tables[id.0 as usize], &mut self.improvements);
        let Some(open) = &mut table.open else {
            return Ok(());
        };
        let frontier =
            (open.frontier).get_or_insert_with(|| Box::new(Frontier::new(row.args.len())));
        let position = table.answers.rows.len();
        match frontier
            .proved
            .offer(solver.store, best, row.args, position)
        {
            Novelty::NoBetter => return Ok(()),
            Novelty::First => count.keys += 1,
            Novelty::Better(earlier) => count.wasted += usize::from(frontier.supersede(earlier)),
        }
        frontier.add(position, count.chain + 1);
        table.answers.rows.insert(row);
        if let Some(ledger) = &mut self.ledger {
            ledger.prove(table.def, row);
        }
        // A longer chain has some key twice, so it has gone round a cycle that improves the value.
        if best.only_adds && count.chain >= count.keys {
            self.bottomless = Some((code.rules[table.def].origin, row.to_row()));
            return Err(Limit::GaveUp(
                "a cycle improves the values of a table without end",
            ));
        }
        if !open.listeners.is_empty() {
            let rank = count.rank(solver.store, best, row.args[best.column], tables);
            self.schedule(code, Task::Improve(id, position, rank));
        }
        Ok(())
    }

    /// Notes that the derivation at hand goes on from a row of this table, if from a true one.
    #[inline]
    pub fn derive_from(&mut self, id: TableId, row: Option<u32>) {
        let frontier = self[id].open.as_ref().and_then(|it| it.frontier.as_ref());
        self.improvements.chain = frontier.zip(row).map_or(0, |(it, row)| it.chain(row));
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
        if let Purpose::Improves(best) = code.rules[table.def].purpose
            && head.is_ground()
        {
            let frontier =
                (open.frontier).get_or_insert_with(|| Box::new(Frontier::new(head.args.len())));
            if let Novelty::NoBetter = frontier.tentative.offer(solver.store, best, head.args, 0) {
                return Ok(());
            }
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
        self.start_publishing(code, id);
    }

    #[inline]
    fn start_publishing(&mut self, code: &Code, id: TableId) {
        let open = self[id].open.as_mut();
        if open.is_some_and(|open| !std::mem::replace(&mut open.publishing, true)) {
            self.schedule(code, Task::Publish(id));
        }
    }

    /// Ends a turn of publishing, and queues another if rows are left.
    pub fn end_publishing(&mut self, code: &Code, id: TableId) {
        if let Some(open) = &mut self[id].open {
            open.publishing = false;
        }
        if self[id].unpublished() > 0 {
            self.start_publishing(code, id);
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
