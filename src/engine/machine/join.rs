//! The inner loop of Datalog: a rule's last goal, on ground rows, straight into its table.

use smallvec::SmallVec;

use super::choice::Source;
use super::{Place, ROOT, Run};
use crate::budget::Limit;
use crate::constraint::{Cursor, RowRef, Terms};
use crate::engine::compile::Step;
use crate::engine::forest::{Grade, Level};
use crate::term::Value;

impl Run<'_, '_> {
    /// Turns each of the rows into an answer without binding anything, if nothing is left to do
    /// but copy columns. Says whether that was so.
    #[inline]
    pub(super) fn copy_rows_to_head(
        &mut self,
        source: Source,
        cursor: &mut Cursor,
    ) -> Result<bool, Limit> {
        let Place {
            pc,
            base,
            frame,
            grade,
        } = self.machine.place;
        let Step::Return { head } = self.code.step(pc + 1) else {
            return Ok(false);
        };
        let (owner, call) = (self.machine.owner, &self.machine.args[..]);
        let plain_rows = match source {
            Source::Facts(_) => true,
            Source::Answers(table) => self.forest[table].answers.is_ground_and_true(),
            Source::Tentative(_) | Source::Complement(_) => false,
        };
        let plain_state = frame == ROOT
            && grade == Grade::True
            && self.machine.pending.is_empty()
            && self.solver.is_unconstrained()
            && self.forest[owner].level == Level::EXACT;
        let unbound = call.iter().filter(|arg| !arg.is_ground());
        let distinct = unbound
            .zip(0..)
            .all(|(arg, n)| arg.as_var().is_some_and(|var| var.0 == n));
        if !(plain_rows && plain_state && distinct) {
            return Ok(false);
        }
        let resolve = |&term| self.solver.bindings.resolve(Value::new(term, base));
        let args = self.code.args(self.code.step(pc).args());
        let mut answer = Terms::new();
        let mut copies: SmallVec<[(usize, usize); 4]> = SmallVec::new();
        for (to, value) in self.code.args(head).iter().map(resolve).enumerate() {
            answer.push(value.term);
            if !value.term.is_ground() {
                let same = |arg| value.slot().is_some() && resolve(arg).slot() == value.slot();
                let Some(from) = args.iter().position(same) else {
                    return Ok(false);
                };
                copies.push((from, to));
            }
        }
        while let Some(rows) = source.rows(self.code, self.forest)
            && let Some(row) = rows.advance(cursor)
        {
            self.solver.meter.tick()?;
            let row = rows.get(row).args;
            if call
                .iter()
                .zip(row)
                .any(|(asked, found)| asked.is_ground() && asked != found)
            {
                continue;
            }
            for &(from, to) in &copies {
                answer[to] = row[from];
            }
            self.forest
                .add_answer(self.solver, self.code, owner, RowRef::unguarded(&answer))?;
            if self.forest[owner].is_complete() {
                self.machine.choices.clear();
                break;
            }
        }
        Ok(true)
    }
}
