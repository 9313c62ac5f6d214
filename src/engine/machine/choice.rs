//! Backtracking.

use std::ops::Range;

use super::state::{Alternative, Choice, Flow, Place, Run, Source};
use crate::budget::Limit;
use crate::constraint::{Checkpoint, Cursor};
use crate::engine::forest::Grade;

impl Run<'_, '_> {
    /// Leaves a choice at the present step. Backtracking takes its first alternative too.
    #[inline]
    pub(super) fn choose(&mut self, alternative: Alternative) {
        self.choose_at(self.solver.checkpoint(), alternative);
    }

    /// Leaves a choice that returns to an earlier state of the solver.
    #[inline]
    pub(super) fn choose_at(&mut self, solver: Checkpoint, alternative: Alternative) {
        self.machine.choices.push(Choice {
            solver,
            place: self.machine.place,
            frames: self.machine.frames.len() as u32,
            pending: self.machine.pending.len() as u32,
            alternative,
        });
    }

    /// Returns to the state of the newest choice.
    #[inline]
    pub(super) fn rewind(&mut self) {
        let machine = &mut *self.machine;
        if let Some(choice) = machine.choices.last() {
            self.solver.restore(choice.solver);
            machine.place = choice.place;
            machine.frames.truncate(choice.frames as usize);
            machine.pending.truncate(choice.pending as usize);
        }
    }

    #[inline]
    pub(super) fn backtrack(&mut self) -> Result<Flow, Limit> {
        if self.probe_is_spent() {
            return self.abandon_probe();
        }
        self.rewind();
        let choices = &mut self.machine.choices;
        let Some(choice) = choices.last_mut() else {
            return Ok(Flow::Backtrack);
        };
        Ok(match &mut choice.alternative {
            Alternative::Rows(source, cursor) => {
                let source = *source;
                let row = source
                    .rows(self.code, self.forest)
                    .and_then(|rows| rows.advance(cursor));
                if row.is_none() || cursor.is_done() {
                    choices.pop();
                }
                row.map_or(Flow::Backtrack, |row| self.accept(source, row))
            }
            Alternative::Sorted(facts, rows, range) => {
                let (facts, rows) = (*facts, rows.clone());
                let range = range.start as usize..range.end as usize;
                choices.pop();
                self.take_sorted(facts, rows, range)
            }
            Alternative::Rules { entry, rules, args } => {
                let (entry, args) = (*entry, *args);
                let rule = rules.next_listed();
                if rules.is_done() {
                    choices.pop();
                }
                rule.map_or(Flow::Backtrack, |rule| self.enter_rule(entry, rule, args))
            }
            &mut Alternative::Inline { entry, args, rules } => {
                choices.pop();
                self.try_rules(entry, args, rules)
            }
            &mut Alternative::Count {
                item,
                next,
                last,
                turn,
            } => {
                choices.pop();
                self.count(item, next, last, turn)
            }
            Alternative::Ways(goal, next) => {
                let (goal, next) = (goal.clone(), *next);
                choices.pop();
                self.take_way(goal, next)
            }
            Alternative::IllTyped => {
                choices.pop();
                self.impose_ill_typed()
            }
            &mut Alternative::Unchosen(slot, integer) => {
                choices.pop();
                self.impose_unchosen(slot, integer)
            }
            Alternative::ProbeFailed => {
                choices.pop();
                self.finish_probe(false)
            }
        })
    }

    /// How often the present step may be reached again, as the step before it scans a table.
    pub(super) fn calls_ahead(&self) -> usize {
        match self.machine.choices.last() {
            Some(Choice {
                place,
                alternative: Alternative::Rows(Source::Facts(_), Cursor::Range(rows)),
                ..
            }) if place.pc + 1 == self.machine.place.pc => rows.len(),
            _ => 0,
        }
    }

    /// Leaves a choice of the rows in `range` that may fit `machine.args`.
    pub(super) fn choose_rows(&mut self, source: Source, range: Range<u32>) {
        if let Some(cursor) = self.candidates(source, range) {
            self.choose(Alternative::Rows(source, cursor));
        }
    }

    /// Goes on with each row in `range` that fits `machine.args`.
    #[inline]
    pub(super) fn take_rows(&mut self, source: Source, range: Range<u32>) -> Result<Flow, Limit> {
        let Some(mut cursor) = self.candidates(source, range) else {
            return Ok(Flow::Backtrack);
        };
        let first = source
            .rows(self.code, self.forest)
            .and_then(|rows| rows.advance(&mut cursor));
        if !cursor.is_done() {
            self.choose(Alternative::Rows(source, cursor));
        }
        Ok(first.map_or(Flow::Backtrack, |row| self.accept(source, row)))
    }

    /// The rows in `range` that may fit `machine.args`, if there are any.
    #[inline]
    fn candidates(&mut self, source: Source, range: Range<u32>) -> Option<Cursor> {
        let rows = source.rows(self.code, self.forest)?;
        let cursor = rows.candidates(&self.machine.args, range.start..range.end.min(rows.len()));
        (!cursor.is_done()).then_some(cursor)
    }

    /// Goes on past the present step, with this row as its answer.
    #[inline]
    pub(super) fn accept(&mut self, source: Source, row: u32) -> Flow {
        match self.machine.rigid.is_empty() {
            true => self.bind_row(source, row),
            false => self.accept_keeping_rigid(source, row),
        }
    }

    #[inline]
    pub(super) fn bind_row(&mut self, source: Source, row: u32) -> Flow {
        let Place { pc, base, .. } = self.machine.place;
        let args = self.code.args(self.code.step(pc).args());
        let (row, grade) = match source {
            Source::Facts(facts) => {
                let fact = self.code.rules.facts[facts as usize].get(row);
                let fits = self.solver.unify_row(args, base, fact);
                return self.advance_if(fits);
            }
            Source::Tentative(table) => match self.forest[table].tentative() {
                Some(tentative) => (tentative.rows.get(row), Grade::True),
                None => return Flow::Backtrack,
            },
            Source::Answers(table) => self.forest[table].answers.get(row),
            Source::Complement(table) => match &self.forest[table].complement {
                Some(complement) => complement.get(row),
                None => return Flow::Backtrack,
            },
        };
        if let Some(role) = self.solver.role_in(row.guard) {
            let row = row.to_row();
            return self.bind_conditions(source, row, grade, role);
        }
        match (source, grade) {
            _ if !self.solver.unify_row(args, base, row) => Flow::Backtrack,
            (Source::Tentative(table), _) => self.delay(table, false),
            (_, Grade::Unbound(_) | Grade::Invalid(_)) => self.advance_for_now(grade),
            _ => self.advance_at(grade),
        }
    }
}
