//! Equations, disequalities and arithmetic, which can be assumed to hold or to fail.

use std::ops::RangeInclusive;
use std::rc::Rc;

use crate::builtin::{
    Builtin, Obstacle, Values, Verdict, Ways, exclude_range, integers_between, is_wide,
};
use crate::constraint::{Solver, mismatch_of_dif};
use crate::program::Goal;
use crate::term::{Slot, Term, Value};

/// Up to this many solutions are fewer than a lookup is likely to have.
const FEW_WAYS: usize = 8;

pub struct Primitive {
    test: Test,
    /// Whether the goal holds where the test passes.
    is_positive: bool,
}

#[derive(Clone)]
enum Test {
    Constant(bool),
    /// The tuple is an instance of the pattern.
    Matches(Value, Term),
    Is(Value, Term),
    Within(Value, i64, i64),
    Among(Values, Rc<Ways>),
    /// Arithmetic or a type test, on variables that stay unbound.
    Condition(Builtin, [Value; 2]),
}

impl Primitive {
    /// There is none for other goals, nor for arithmetic that has no value and is not linear.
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
                let condition = Test::Condition(call.builtin, [0, call.args.len() - 1].map(arg));
                let test = match call.builtin.decide(solver, arg) {
                    Ok(Verdict::Holds(holds)) => Test::Constant(holds),
                    Ok(Verdict::Equals(value, number)) => Test::Is(value, number),
                    Ok(Verdict::Chooses(slot, number)) if !call.negated => {
                        Test::Is(Value::of_slot(slot), number)
                    }
                    Ok(Verdict::Within(value, first, last)) => Test::Within(value, first, last),
                    Ok(Verdict::Among(args, ways)) => Test::Among(args, ways),
                    Ok(Verdict::Typed(..) | Verdict::Chooses(..)) => condition,
                    Err(Obstacle::Unbound) => call
                        .builtin
                        .condition(solver, false, arg)
                        .ok()
                        .map(|_| condition)?,
                    Err(Obstacle::Invalid(_)) => return None,
                };
                (test, !call.negated)
            }
            _ => return None,
        };
        Some(Primitive { test, is_positive })
    }

    /// Whether it gives a variable many values.
    pub fn enumerates(&self) -> bool {
        match &self.test {
            Test::Among(_, ways) => ways.count > FEW_WAYS,
            test => matches!(test, Test::Within(..)),
        }
    }

    pub fn is_condition(&self) -> bool {
        matches!(self.test, Test::Condition(..))
    }

    /// Whether setting aside the case in which the goal holds, or fails, binds nothing in the rest.
    pub fn only_excludes(&self, holds: bool) -> bool {
        matches!(self.test, Test::Matches(..)) && holds == self.is_positive
    }

    /// The ways for the goal to hold, or to fail.
    pub fn ways(&self, holds: bool) -> RangeInclusive<i64> {
        match self.test {
            Test::Within(_, first, last) if holds == self.is_positive && !is_wide(first, last) => {
                first..=last
            }
            Test::Among(_, ref ways) if holds == self.is_positive => 0..=ways.count as i64 - 1,
            _ => 0..=0,
        }
    }

    /// Narrows the solver's state to one of the [`Primitive::ways`].
    pub fn assume(&self, solver: &mut Solver, holds: bool, way: i64) -> bool {
        match (self.test.clone(), holds == self.is_positive) {
            (Test::Constant(value), passes) => value == passes,
            (Test::Matches(subject, pattern), true) => {
                let own = solver.bindings.allocate(solver.store.var_count(pattern));
                solver.unify(subject, Value::new(pattern, own))
            }
            (Test::Matches(subject, pattern), false) => solver.exclude(subject, pattern),
            (Test::Is(value, number), true) => solver.unify(value, Value::ground(number)),
            (Test::Is(value, number), false) => solver.exclude_values(value, [number].into_iter()),
            (Test::Within(value, first, last), true) if is_wide(first, last) => (value.slot())
                .is_some_and(|slot| solver.require(&[slot], integers_between(first, last))),
            (Test::Within(value, ..), true) => {
                let number = solver.store.int(way);
                solver.unify(value, Value::ground(number))
            }
            (Test::Within(value, first, last), false) => exclude_range(solver, value, first, last),
            (Test::Among(args, ways), true) => ways.take(solver, way as usize, &args),
            (Test::Among(args, ways), false) => ways.exclude(solver, &args),
            (Test::Condition(builtin, args), passes) => {
                match builtin.condition(solver, !passes, |n| args[n]) {
                    Ok(condition) => condition.impose(solver),
                    Err(_) => matches!(
                        builtin.impose(solver, !passes, |n| args[n]),
                        Ok(Verdict::Holds(true))
                    ),
                }
            }
        }
    }
}
