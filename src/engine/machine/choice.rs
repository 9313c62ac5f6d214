//! Backtracking.

use std::ops::Range;

use super::{Place, Run};
use crate::budget::Limit;
use crate::constraint::{Checkpoint, Cursor, Relation};
use crate::engine::compile::{Args, Code, EntryId, FactsId, RuleSet};
use crate::engine::forest::{Forest, Grade, TableId};
use crate::term::{Slot, Value};

/// The state at a step that has more ways to succeed.
pub struct Choice {
    solver: Checkpoint,
    place: Place,
    frames: u32,
    pending: u32,
    alternative: Alternative,
}

pub enum Alternative {
    Rows(Source, Cursor),
    /// The rules left to try on the call whose arguments are in the slots from `args`.
    Rules {
        entry: EntryId,
        rules: Cursor,
        args: Slot,
    },
    /// The rules left to try on an untabled call.
    Inline {
        entry: EntryId,
        args: Args,
        rules: RuleSet,
    },
    /// The integers left to give to `item`, and how many may still be given in this turn.
    Count {
        item: Value,
        next: i64,
        last: i64,
        turn: u32,
    },
    /// Reached when a probe has found no proof.
    ProbeFailed,
}

/// Where the rows for a call are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Facts(FactsId),
    Answers(TableId),
    Tentative(TableId),
    Complement(TableId),
}

impl Source {
    #[inline]
    pub fn rows<'r>(self, code: &'r mut Code, forest: &'r mut Forest) -> Option<&'r mut Relation> {
        Some(match self {
            Source::Facts(facts) => &mut code.rules.facts[facts as usize],
            Source::Answers(table) => &mut forest[table].answers.rows,
            Source::Tentative(table) => &mut forest[table].tentative()?.rows,
            Source::Complement(table) => &mut forest[table].complement.as_mut()?.rows,
        })
    }
}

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
    pub(super) fn retry(&mut self) -> Result<bool, Limit> {
        if self.probe_is_spent() {
            return self.abandon_probe();
        }
        self.rewind();
        let choices = &mut self.machine.choices;
        let Some(choice) = choices.last_mut() else {
            return Ok(false);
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
                row.is_some_and(|row| self.accept(source, row))
            }
            Alternative::Rules { entry, rules, args } => {
                let (entry, args) = (*entry, *args);
                let rule = rules.next_listed();
                if rules.is_done() {
                    choices.pop();
                }
                rule.is_some_and(|rule| self.enter_rule(entry, rule, args))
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
                self.count_from(item, next, last, turn)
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
        if let Some(cursor) = self
            .candidates(source, range)
            .filter(|cursor| !cursor.is_done())
        {
            self.choose(Alternative::Rows(source, cursor));
        }
    }

    /// Goes on with each row in `range` that fits `machine.args`.
    #[inline]
    pub(super) fn take_rows(&mut self, source: Source, range: Range<u32>) -> Result<bool, Limit> {
        let Some(mut cursor) = self
            .candidates(source, range)
            .filter(|cursor| !cursor.is_done())
        else {
            return Ok(false);
        };
        if self.join_last_goal(source, &mut cursor)? {
            return Ok(false);
        }
        let first = source
            .rows(self.code, self.forest)
            .and_then(|rows| rows.advance(&mut cursor));
        if !cursor.is_done() {
            self.choose(Alternative::Rows(source, cursor));
        }
        Ok(first.is_some_and(|row| self.accept(source, row)))
    }

    #[inline]
    fn candidates(&mut self, source: Source, range: Range<u32>) -> Option<Cursor> {
        let rows = source.rows(self.code, self.forest)?;
        Some(rows.candidates(&self.machine.args, range.start..range.end.min(rows.len())))
    }

    /// Goes on past the present step, with this row as its answer.
    #[inline]
    pub(super) fn accept(&mut self, source: Source, row: u32) -> bool {
        match self.machine.rigid.is_empty() {
            true => self.bind_row(source, row),
            false => self.accept_keeping_rigid(source, row),
        }
    }

    #[inline]
    pub(super) fn bind_row(&mut self, source: Source, row: u32) -> bool {
        let Place { pc, base, .. } = self.machine.place;
        let args = self.code.args(self.code.step(pc).args());
        let answers = match source {
            Source::Facts(facts) => {
                let fact = self.code.rules.facts[facts as usize].get(row);
                return self.solver.unify_row(args, base, fact) && self.advance_at(Grade::True);
            }
            Source::Tentative(table) => {
                let tentative = self.forest[table].tentative();
                return tentative
                    .is_some_and(|t| self.solver.unify_row(args, base, t.rows.get(row)))
                    && self.delay(table, false);
            }
            Source::Answers(table) => Some(&self.forest[table].answers),
            Source::Complement(table) => self.forest[table].complement.as_deref(),
        };
        let Some(answers) = answers else { return false };
        let grade = answers.grade(row);
        self.solver.unify_row(args, base, answers.rows.get(row))
            && match grade {
                Grade::Unbound(_) | Grade::Invalid(_) => self.advance_with_error(grade),
                _ => self.advance_at(grade),
            }
    }
}
