//! Equations, disequalities and arithmetic, which can be assumed to hold or to fail.

use std::ops::RangeInclusive;

use crate::builtin::{MAX_EXCLUDED, Verdict, exclude_range};
use crate::constraint::{Solver, mismatch_of_dif};
use crate::program::Goal;
use crate::term::{Slot, Term, Value};

#[derive(Clone, Copy)]
pub struct Primitive {
    test: Test,
    /// Whether the goal holds where the test passes.
    is_positive: bool,
}

#[derive(Clone, Copy)]
enum Test {
    Constant(bool),
    /// The tuple is an instance of the pattern.
    Matches(Value, Term),
    Is(Value, Term),
    Within(Value, i64, i64),
}

impl Primitive {
    /// There is none for other goals, nor for arithmetic that cannot be decided yet.
    pub fn of(solver: &mut Solver, goal: &Goal, base: Slot) -> Option<Primitive> {
        let mut equation =
            |universal, left, right| match mismatch_of_dif(solver.store, universal, left, right) {
                Some((subject, pattern)) => Test::Matches(Value::new(subject, base), pattern),
                None => Test::Constant(false),
            };
        let (test, is_positive) = match goal {
            Goal::Unify(left, right) => (equation(&[], *left, *right), true),
            Goal::Dif {
                universal,
                left,
                right,
            } => (equation(universal, *left, *right), false),
            Goal::Builtin(call) => {
                let arg = |n: usize| Value::new(call.args[n], base);
                let test = match call.builtin.decide(solver, arg).ok()? {
                    Verdict::Holds(holds) => Test::Constant(holds),
                    Verdict::Equals(value, number) => Test::Is(value, number),
                    Verdict::Within(value, first, last) => Test::Within(value, first, last),
                };
                (test, !call.negated)
            }
            _ => return None,
        };
        Some(Primitive { test, is_positive })
    }

    /// Whether it gives a variable many values.
    pub fn enumerates(self) -> bool {
        matches!(self.test, Test::Within(..))
    }

    /// Whether setting aside the case in which the goal holds, or fails, binds nothing in the rest.
    pub fn only_excludes(self, holds: bool) -> bool {
        matches!(self.test, Test::Matches(..)) && holds == self.is_positive
    }

    /// The ways for the goal to hold, or to fail.
    pub fn ways(self, holds: bool) -> RangeInclusive<i64> {
        match self.test {
            Test::Within(_, first, last) if holds == self.is_positive => first..=last,
            _ => 0..=0,
        }
    }

    /// Whether a case can say that the goal holds, and another that it fails.
    pub fn can_split(self) -> bool {
        !matches!(self.test, Test::Within(_, first, last) if first.abs_diff(last) > MAX_EXCLUDED)
    }

    /// Narrows the solver's state to one of the [`Primitive::ways`].
    pub fn assume(self, solver: &mut Solver, holds: bool, way: i64) -> bool {
        match (self.test, holds == self.is_positive) {
            (Test::Constant(value), passes) => value == passes,
            (Test::Matches(subject, pattern), true) => {
                let own = solver.bindings.allocate(solver.store.var_count(pattern));
                solver.unify(subject, Value::new(pattern, own))
            }
            (Test::Matches(subject, pattern), false) => solver.exclude(subject, pattern),
            (Test::Is(value, number), true) => solver.unify(value, Value::ground(number)),
            (Test::Is(value, number), false) => solver.exclude_values(value, [number].into_iter()),
            (Test::Within(value, ..), true) => {
                let number = solver.store.int(way);
                solver.unify(value, Value::ground(number))
            }
            (Test::Within(value, first, last), false) => {
                exclude_range(solver, value, first, last).unwrap_or(false)
            }
        }
    }
}
