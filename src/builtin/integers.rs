//! Arithmetic on machine integers, which the interpreter tries before an evaluation function.
//!
//! It declines whatever else it meets: a float, an overflow, an unbound operand, a rare function.

use super::number::{Orders, accepts};
use crate::constraint::Solver;
use crate::term::{Slot, Symbol, Term, Value, View};

/// Deeper expressions are declined, which bounds the recursion here.
const MAX_DEPTH: u32 = 10;

/// What a built-in does with the values of its two arguments.
#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Compare(Orders),
    /// Gives the first the value of the second.
    Assign,
}

impl Operation {
    /// Whether the goal, or its negation, holds in the rule whose variables start at `base`.
    #[inline]
    pub fn run(
        self,
        solver: &mut Solver,
        args: &[Term],
        base: Slot,
        negated: bool,
    ) -> Option<bool> {
        let [left, right] = args.first_chunk()?.map(|arg| Value::new(arg, base));
        let number = value(solver, right, MAX_DEPTH)?;
        match self {
            Operation::Compare(accepted) => {
                let order = value(solver, left, MAX_DEPTH)?.cmp(&number);
                Some(accepts(accepted, Some(order)) != negated)
            }
            // The negation is a disequality.
            Operation::Assign if negated => None,
            Operation::Assign => {
                let number = solver.store.int(number);
                Some(solver.unify_ground(left, number))
            }
        }
    }
}

#[inline(always)]
fn value(solver: &Solver, expression: Value, depth: u32) -> Option<i64> {
    let expression = solver.bindings.resolve(expression);
    (expression.term.as_small_int()).or_else(|| apply(solver, expression, depth))
}

fn apply(solver: &Solver, Value { term, base }: Value, depth: u32) -> Option<i64> {
    let depth = depth.checked_sub(1)?;
    let operand = |term| value(solver, Value::new(term, base), depth);
    match solver.store.functor(term) {
        Some((name, &[left, right])) => binary_on_integers(name, operand(left)?, operand(right)?),
        Some((name, &[only])) => unary_on_integers(name, operand(only)?),
        _ => match solver.store.view(term) {
            View::Int(value) => Some(value),
            _ => None,
        },
    }
}

#[inline(always)]
pub fn binary_on_integers(name: Symbol, x: i64, y: i64) -> Option<i64> {
    match name {
        Symbol::PLUS => x.checked_add(y),
        Symbol::MINUS => x.checked_sub(y),
        Symbol::TIMES => x.checked_mul(y),
        Symbol::QUOTIENT => x.checked_div(y),
        Symbol::MOD if y > 0 => Some(x.rem_euclid(y)),
        Symbol::MIN => Some(x.min(y)),
        Symbol::MAX => Some(x.max(y)),
        _ => None,
    }
}

#[inline(always)]
pub fn unary_on_integers(name: Symbol, x: i64) -> Option<i64> {
    match name {
        Symbol::MINUS => x.checked_neg(),
        Symbol::ABS => x.checked_abs(),
        _ => None,
    }
}
