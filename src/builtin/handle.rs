//! A built-in as a goal refers to it, and how such a goal is decided.

use smallvec::SmallVec;

use super::linear::Condition;
use super::row::Mode::Out;
use super::row::Row;
use super::table::{TABLE, TWO_SOLUTIONS};
use super::text;
use super::verdict::{Evaluation, Obstacle, Verdict};
use super::ways::Ways;
use crate::constraint::Solver;
use crate::term::Value;

/// A row, to which it dereferences.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Builtin {
    row: u8,
    /// The arguments, as bits, whose text is made in every form that the goal would take.
    in_any_form: u8,
    /// The arguments, as bits, that the goal could make, and that another goal decides too.
    decided: u8,
}

impl Builtin {
    pub fn all() -> impl Iterator<Item = Builtin> {
        (0..TABLE.len() as u8).map(|row| Builtin {
            row,
            in_any_form: 0,
            decided: 0,
        })
    }

    pub fn named(name: &str, arity: usize) -> Option<Builtin> {
        Builtin::all().find(|it| (it.name == name || it.alias == Some(name)) && it.arity() == arity)
    }

    /// The error that stands for a cut which would have to choose among the solutions of its guard.
    pub fn two_solutions() -> Builtin {
        Builtin::named(TWO_SOLUTIONS, 2).expect("it is in the table")
    }

    /// Decides a goal whose `n`th argument is `arg(n)`.
    pub fn decide(self, solver: &mut Solver, arg: impl Fn(usize) -> Value) -> Evaluation {
        let args = (0..self.arity()).map(|n| solver.bindings.resolve(arg(n)));
        let args: SmallVec<[Value; 4]> = args.collect();
        match (self.evaluate)(solver, &args) {
            Ok(Verdict::Among(args, ways)) if self.in_any_form != 0 => {
                let ways = self.respell(solver, &args, &ways);
                Ok(Verdict::among(args, ways))
            }
            Err(Obstacle::Invalid(_)) if self.could_run_first(solver, &args) => {
                Ok(Verdict::Holds(false))
            }
            evaluation => evaluation,
        }
    }

    /// The same for a goal whose argument at `position` can be any term with the right text.
    pub fn in_any_form_at(mut self, position: usize) -> Builtin {
        self.in_any_form |= u8::from(self.reads_text) << position;
        self
    }

    /// The same for a goal whose argument at `position` some other goal decides. The result must not
    /// depend on which of the two runs first.
    pub fn decided_at(mut self, position: usize) -> Builtin {
        self.decided |= u8::from(!self.is_arithmetic() && self.may_be(Out, position)) << position;
        self.in_any_form_at(position)
    }

    /// Whether the goal has no error without some of its decided arguments. Had it run first, their
    /// values would just not have been among its solutions.
    fn could_run_first(self, solver: &mut Solver, args: &[Value]) -> bool {
        let mut subsets = (1..=self.decided).filter(|it| it & !self.decided == 0);
        subsets.any(|subset| {
            solver.tentatively(|solver, _| {
                let mut args = args.to_vec();
                for at in (0..args.len()).filter(|at| subset >> at & 1 == 1) {
                    args[at] = Value::of_slot(solver.bindings.allocate(1));
                }
                (self.evaluate)(solver, &args).is_ok()
            })
        })
    }

    fn respell(self, solver: &mut Solver, args: &[Value], ways: &Ways) -> Ways {
        let mut rows = Vec::from_iter(ways.rows(solver.store));
        let is_open = |&at: &usize| self.in_any_form >> at & 1 == 1 && args[at].slot().is_some();
        for at in (0..args.len()).filter(is_open) {
            for mut row in rows.clone() {
                for term in text::respellings(solver.store, row[at]) {
                    row[at] = term;
                    let values = Vec::from_iter(row.iter().map(|&it| Value::ground(it)));
                    if let Ok(Verdict::Holds(true)) = (self.evaluate)(solver, &values) {
                        rows.push(row.clone());
                    }
                }
            }
        }
        Ways::listed(rows)
    }

    /// What a goal that lacks operands says of them, or its negation, if it is linear.
    pub fn condition(
        self,
        solver: &mut Solver,
        negated: bool,
        arg: impl Fn(usize) -> Value,
    ) -> Result<Condition, Obstacle> {
        let args: SmallVec<[Value; 4]> = (0..self.arity()).map(arg).collect();
        let as_condition = self.as_condition.ok_or(Obstacle::Unbound)?;
        match self.decide(solver, |n| args[n]) {
            Err(invalid @ Obstacle::Invalid(_)) => Err(invalid),
            _ => as_condition(solver, &args, negated),
        }
    }

    /// Decides a goal, and makes the bindings or constraints of it or of its negation. What is left
    /// is to fail, to succeed or to count.
    pub fn impose(
        self,
        solver: &mut Solver,
        negated: bool,
        arg: impl Fn(usize) -> Value,
    ) -> Evaluation {
        self.decide(solver, arg)?.impose(solver, negated)
    }
}

impl std::ops::Deref for Builtin {
    type Target = Row;

    #[inline]
    fn deref(&self) -> &Row {
        &TABLE[usize::from(self.row)]
    }
}
