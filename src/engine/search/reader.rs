//! Following one table's answers as they come.

use super::{Answer, Truth};
use crate::budget::Limit;
use crate::constraint::{Row, RowRef, Solver};
use crate::engine::Engine;
use crate::engine::compile::DefId;
use crate::engine::forest::{Grade, Level, TableId};

pub struct Reader {
    pub table: TableId,
    /// The instances of the table's call that are of interest.
    pub region: Row,
    read: u32,
}

impl Reader {
    pub fn new(engine: &mut Engine, def: DefId, level: Level, region: Row) -> Reader {
        let table = engine.forest.table(&engine.code, def, level, &region.args);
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

    /// Whether the table has true or undefined rows that have not been read.
    pub fn has_unread(&self, engine: &Engine) -> bool {
        self.read
            < engine.forest[self.table]
                .answers
                .range(Grade::Unknown)
                .start
    }

    pub fn next(&mut self, engine: &mut Engine) -> Result<Option<Answer>, Limit> {
        while self.has_unread(engine) {
            engine.solver.meter.tick()?;
            let answers = &engine.forest[self.table].answers;
            let truth = match answers.grade(self.read) {
                Grade::True => Truth::True,
                _ => Truth::Undefined,
            };
            let row = self.within_region(&mut engine.solver, answers.rows.get(self.read));
            self.read += 1;
            if let Some(row) = row {
                return Ok(Some(Answer { row, truth }));
            }
        }
        Ok(None)
    }

    /// Passes over up to `most` unread rows of this grade, and says how many.
    pub fn skip(&mut self, engine: &Engine, grade: Grade, most: u64) -> u64 {
        let rows = engine.forest[self.table].answers.range(grade);
        let unread = if rows.contains(&self.read) {
            rows.end - self.read
        } else {
            0
        };
        let skipped = most.min(unread.into());
        self.read += skipped as u32;
        skipped
    }

    /// The parts of the region that the complete table leaves in doubt. They may overlap.
    pub fn unknown(&self, engine: &mut Engine) -> Vec<Row> {
        let answers = &engine.forest[self.table].answers;
        let rows = answers
            .range(Grade::Unknown)
            .map(|row| answers.rows.get(row));
        rows.filter_map(|row| self.within_region(&mut engine.solver, row))
            .collect()
    }
}
