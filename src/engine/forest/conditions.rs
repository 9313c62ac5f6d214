//! Taking in the rows that have conditions.
//!
//! A table of ten thousand ranges is best one row, with their union. So where nothing reads a table
//! before it is complete, such rows are gathered until then.

use super::answers::Grade;
use super::table::Residual;
use super::{Forest, TableId};
use crate::budget::Limit;
use crate::constraint::{Row, RowRef, Solver};
use crate::engine::compile::Code;

impl Forest {
    /// Takes in a derivation of `head`, whatever its grade and delays.
    pub fn add_with_conditions(
        &mut self,
        solver: &mut Solver,
        code: &Code,
        id: TableId,
        head: RowRef,
        rule: Residual,
    ) -> Result<(), Limit> {
        let traits = code.traits(self[id].def);
        let Some(open) = &mut self[id].open else {
            return Ok(());
        };
        let is_gathered = traits.finite && !traits.recursive && rule.delays.is_empty();
        if is_gathered
            && open
                .gathered
                .get_or_insert_default()
                .add(solver, rule.grade, head)
        {
            return Ok(());
        }
        self.add_derivation(solver, code, id, head, rule)
    }

    /// Adds the gathered rows to a table that can get no more.
    pub(super) fn add_gathered(
        &mut self,
        solver: &mut Solver,
        code: &Code,
        id: TableId,
    ) -> Result<(), Limit> {
        let Some(gathered) = self[id].open.as_mut().and_then(|it| it.gathered.take()) else {
            return Ok(());
        };
        let mut rows = gathered.merged(solver)?;
        rows.sort_by_key(|&(grade, _)| grade);
        for (grade, row) in rows {
            let (Row { args: cells, guard }, delays) = (row.clone(), Default::default());
            self.add_derivation(
                solver,
                code,
                id,
                row.borrow(),
                Residual {
                    cells,
                    guard,
                    delays,
                    grade,
                },
            )?;
        }
        Ok(())
    }

    /// Takes in a derivation at once.
    pub fn add_derivation(
        &mut self,
        solver: &mut Solver,
        code: &Code,
        id: TableId,
        head: RowRef,
        rule: Residual,
    ) -> Result<(), Limit> {
        match rule.delays.is_empty() && rule.grade == Grade::True {
            true if self[id].is_complete() => Ok(()),
            true => self.add_answer(solver, code, id, head),
            false => self.add_residual(solver, code, id, head, rule),
        }
    }
}
