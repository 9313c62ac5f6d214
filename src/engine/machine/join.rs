//! The inner loop of Datalog: the last goals of a rule, on ground rows, straight into its table.
//!
//! Nothing is bound, so nothing is undone. Values are copied between rows and a few registers.

use smallvec::SmallVec;

use super::state::{ROOT, Run, Source};
use crate::budget::Limit;
use crate::constraint::{Cursor, PREFETCH_BATCH, RowRef, Terms};
use crate::engine::QUANTUM;
use crate::engine::compile::{Pc, Step};
use crate::engine::forest::{Grade, TableId};
use crate::term::{Slot, Term, Value, Var};

#[derive(Clone, Copy)]
enum Column {
    /// The row's value goes into this register.
    Load(u32),
    /// The row must have this register's value, which an earlier column of the same row loads.
    Repeat(u32),
    /// The row must have this register's value.
    Known(u32),
}

type Goal = SmallVec<[Column; 4]>;

#[derive(Default)]
struct Registers {
    values: SmallVec<[Term; 8]>,
    /// The unbound slot that each stands for, unless it holds a constant.
    slots: SmallVec<[Option<Slot>; 8]>,
}

impl Registers {
    /// The registers from `own` on are those of the goal that `value` is an argument of.
    fn column(&mut self, value: Value, own: usize) -> Option<Column> {
        let slot = value.slot();
        match slot.and_then(|_| self.slots.iter().position(|&known| known == slot)) {
            Some(register) if register >= own => return Some(Column::Repeat(register as u32)),
            Some(register) => return Some(Column::Known(register as u32)),
            None => {}
        }
        let register = self.values.len() as u32;
        self.values.push(value.term);
        self.slots.push(slot);
        match slot {
            Some(_) => Some(Column::Load(register)),
            None => value.term.is_ground().then_some(Column::Known(register)),
        }
    }
}

#[inline]
fn load(registers: &mut [Term], goal: &[Column], row: &[Term]) -> bool {
    goal.iter().zip(row).all(|(&column, &term)| match column {
        Column::Load(register) => {
            registers[register as usize] = term;
            true
        }
        Column::Repeat(register) | Column::Known(register) => registers[register as usize] == term,
    })
}

/// The values that the registers give to `goal`. The other columns get a variable.
#[inline]
fn values(registers: &[Term], goal: &[Column]) -> impl Iterator<Item = Term> {
    goal.iter().map(|&column| match column {
        Column::Load(_) | Column::Repeat(_) => Term::var(Var(0)),
        Column::Known(register) => registers[register as usize],
    })
}

impl Run<'_, '_> {
    /// Turns each of the rows into an answer, if the present goal is the last and nothing is left
    /// to do but copy columns. Says whether that was so.
    #[inline]
    pub(super) fn join_last_goal(
        &mut self,
        source: Source,
        cursor: &mut Cursor,
    ) -> Result<bool, Limit> {
        let pc = self.machine.place.pc;
        let is_last = matches!(self.code.step(pc + 1), Step::Return { .. });
        if !is_last || !self.is_plain(source) {
            return Ok(false);
        }
        let Some((mut registers, [goal, head])) = self.flatten(pc) else {
            return Ok(false);
        };
        self.join(source, cursor, &mut registers.values, &goal, &head)?;
        self.add_joined(head.len())?;
        Ok(true)
    }

    /// Publishes rows to the one listener of a table, if that only has to join each row
    /// with a table of facts. Says whether that was so.
    pub(super) fn publish_by_join(&mut self, table: TableId) -> Result<bool, Limit> {
        let listener = self.forest[table].sole_listener();
        let Some(rest) = listener.filter(|_| self.forest[table].unpublished() > 0) else {
            return Ok(false);
        };
        let Step::Facts { facts, .. } = self.code.step(rest.pc + 1) else {
            return Ok(false);
        };
        if !matches!(self.code.step(rest.pc + 2), Step::Return { .. }) {
            return Ok(false);
        }
        self.resume(&rest);
        let flat = self.flatten(rest.pc);
        let Some((mut registers, [first, second, head])) =
            flat.filter(|_| self.is_plain(Source::Answers(table)))
        else {
            return Ok(false);
        };
        let (registers, mut key) = (&mut registers.values[..], Terms::new());
        let mut batch: Vec<(u32, Cursor)> = Vec::new();
        let until = self.solver.meter.work() + QUANTUM;
        // The rows that a recursion derives are published in the same turn, and need no preparation.
        while self.forest[table].unpublished() > 0 && self.solver.meter.work() < until {
            let (published, fact_rows) = (
                &mut self.forest[table],
                &mut self.code.rules.facts[facts as usize],
            );
            while batch.len() < PREFETCH_BATCH
                && let Some(row) = published.publish_to_sole_listener()
            {
                self.solver.meter.charge(1);
                if load(registers, &first, published.answers.rows.get(row).args) {
                    key.clear();
                    key.extend(values(registers, &second));
                    batch.push((row, fact_rows.candidates(&key, fact_rows.all())));
                }
            }
            fact_rows.prefetch_firsts(batch.iter().map(|(_, cursor)| cursor));
            for (row, mut cursor) in batch.drain(..) {
                let answer = self.forest[table].answers.rows.get(row);
                load(registers, &first, answer.args);
                self.join(Source::Facts(facts), &mut cursor, registers, &second, &head)?;
            }
            self.add_joined(head.len())?;
        }
        Ok(true)
    }

    /// Whether the rows are ground and true, and the derivation carries nothing but bindings.
    fn is_plain(&self, source: Source) -> bool {
        let plain_rows = match source {
            Source::Facts(_) => true,
            Source::Answers(table) => self.forest[table].answers.is_ground_and_true(),
            Source::Tentative(_) | Source::Complement(_) => false,
        };
        let place = self.machine.place;
        plain_rows
            && (place.frame, place.grade, place.answer) == (ROOT, Grade::True, None)
            && self.machine.pending.is_empty()
            && self.solver.is_unconstrained()
            && self.forest[self.machine.owner].restraint.is_none()
    }

    /// The steps from `pc`, of which the last is the head. Each argument must be ground or a
    /// variable, and the head must have no variable of its own.
    fn flatten<const STEPS: usize>(&self, pc: Pc) -> Option<(Registers, [Goal; STEPS])> {
        let mut registers = Registers::default();
        let mut goals: [Goal; STEPS] = std::array::from_fn(|_| Goal::new());
        for (goal, pc) in goals.iter_mut().zip(pc..) {
            let own = registers.values.len();
            for &arg in self.code.args(self.code.step(pc).args()) {
                let value = Value::new(arg, self.machine.place.base);
                goal.push(registers.column(self.solver.bindings.resolve(value), own)?);
            }
        }
        let is_known = |column: &Column| matches!(column, Column::Known(_));
        let head = goals.last()?;
        (!head.is_empty() && head.iter().all(is_known)).then_some((registers, goals))
    }

    /// Derives the head from each row that fits the goal.
    #[inline]
    fn join(
        &mut self,
        source: Source,
        cursor: &mut Cursor,
        registers: &mut [Term],
        goal: &[Column],
        head: &[Column],
    ) -> Result<(), Limit> {
        while let Some(rows) = source.rows(self.code, self.forest)
            && let Some(row) = rows.advance(cursor)
        {
            self.solver.meter.tick()?;
            if load(registers, goal, rows.get(row).args) {
                self.machine.joined.extend(values(registers, head));
            }
            if self.machine.joined.len() >= PREFETCH_BATCH * head.len() {
                self.add_joined(head.len())?;
                if self.forest[self.machine.owner].is_complete() {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Hands the derived heads to their table.
    fn add_joined(&mut self, arity: usize) -> Result<(), Limit> {
        let (owner, joined) = (self.machine.owner, &mut self.machine.joined);
        let rows = joined.chunks_exact(arity).map(RowRef::unguarded);
        self.forest
            .add_answers(self.solver, self.code, owner, rows)?;
        joined.clear();
        if self.forest[owner].is_complete() {
            self.machine.choices.clear();
        }
        Ok(())
    }
}
