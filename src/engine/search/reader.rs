//! Following one table's answers as they come.

use super::{Answer, Truth};
use crate::budget::Limit;
use crate::constraint::{Relation, Row, RowRef, Solver};
use crate::engine::Engine;
use crate::engine::forest::{Grade, TableId};

pub struct Reader {
    pub table: TableId,
    /// The instances of the table's call that are of interest.
    pub region: Row,
    read: u32,
}

impl Reader {
    pub fn new(engine: &mut Engine, table: TableId, region: Row) -> Reader {
        engine.forest.add_root(&engine.code, table);
        Reader {
            table,
            region,
            read: 0,
        }
    }

    pub fn within_region(&self, solver: &mut Solver, row: RowRef) -> Option<Row> {
        match self.region.guard.is_none() {
            true => Some(row.to_row()),
            false => solver.meet(row, 0..row.args.len(), self.region.borrow()),
        }
    }

    /// The rows that have been read.
    pub fn past<'e>(&self, answers: &'e Relation) -> impl Iterator<Item = RowRef<'e>> + use<'e> {
        (0..self.read).map(|row| answers.get(row))
    }

    /// The position of the next true or undefined row.
    #[inline]
    pub fn next_row(&mut self, engine: &Engine) -> Option<u32> {
        let end = engine.forest[self.table].answers.indeterminate().start;
        (self.read < end).then(|| {
            self.read += 1;
            self.read - 1
        })
    }

    /// The part of a row that lies in the region.
    #[inline]
    pub fn answer(&self, engine: &mut Engine, row: u32) -> Option<Answer> {
        let answers = &engine.forest[self.table].answers;
        let truth = match answers.grade(row) {
            Grade::True => Truth::True,
            _ => Truth::Undefined,
        };
        let row = self.within_region(&mut engine.solver, answers.rows.get(row))?;
        Some(Answer { row, truth })
    }

    pub fn next(&mut self, engine: &mut Engine) -> Result<Option<Answer>, Limit> {
        while let Some(row) = self.next_row(engine) {
            engine.solver.meter.tick()?;
            if let Some(answer) = self.answer(engine, row) {
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }

    /// Passes over up to `most` unread rows with this truth value, and says how many.
    pub fn skip(&mut self, engine: &Engine, truth: Truth, most: u64) -> u64 {
        let answers = &engine.forest[self.table].answers;
        let rows = match truth {
            Truth::True => answers.proved(),
            Truth::Undefined => answers.undefined(),
        };
        let unread = if rows.contains(&self.read) {
            rows.end - self.read
        } else {
            0
        };
        let skipped = most.min(unread.into());
        self.read += skipped as u32;
        skipped
    }

    /// The grades of the complete table's indeterminate rows that overlap the region.
    pub fn indeterminate_grades(&self, engine: &mut Engine) -> Vec<Grade> {
        let answers = &engine.forest[self.table].answers;
        let rows = answers.indeterminate().filter(|&row| {
            answers.grade(row) != Grade::IllTyped
                && (self.within_region(&mut engine.solver, answers.rows.get(row))).is_some()
        });
        rows.map(|row| answers.grade(row)).collect()
    }
}
