//! Common arithmetic goals, compiled for machine integers.
//!
//! A shortcut declines whatever else it meets: a float, an overflow, an operand that is unbound or
//! is itself an expression. The goal then goes to its evaluation function.

use super::number::{Orders, accepts};
use crate::constraint::Solver;
use crate::term::{Slot, Store, Term, Value, Var, View};

/// Deeper expressions get no shortcut, which bounds the recursion here.
const MAX_DEPTH: u32 = 8;

/// What a built-in does with the values of its expressions.
#[derive(Clone, Copy)]
pub enum Operation {
    Compare(Orders),
    /// Gives the first argument the value of the second.
    Assign,
}

pub enum Shortcut {
    Compare(Orders, Expression, Expression),
    Is(Term, Expression),
}

pub enum Expression {
    Var(Var),
    Int(i64),
    Apply(Function, Box<[Expression; 2]>),
}

#[derive(Clone, Copy)]
pub enum Function {
    Add,
    Subtract,
    Multiply,
    Quotient,
    Modulo,
    Min,
    Max,
    /// The absolute value of the difference.
    Distance,
}

impl Shortcut {
    pub(super) fn compile(
        store: &Store,
        operation: Operation,
        args: &[Term],
        negated: bool,
    ) -> Option<Shortcut> {
        let operand = |n: usize| Expression::compile(store, args[n], MAX_DEPTH);
        match operation {
            Operation::Compare(test) => Some(Shortcut::Compare(test, operand(0)?, operand(1)?)),
            // A negated goal must bind nothing.
            Operation::Assign if negated => None,
            Operation::Assign => Some(Shortcut::Is(args[0], operand(1)?)),
        }
    }

    /// Whether the goal holds, for the rule whose variables start at `base`.
    #[inline]
    pub fn run(&self, solver: &mut Solver, base: Slot) -> Option<bool> {
        match self {
            Shortcut::Compare(test, left, right) => {
                let (left, right) = (left.value(solver, base)?, right.value(solver, base)?);
                Some(accepts(*test, Some(left.cmp(&right))))
            }
            Shortcut::Is(result, expression) => {
                let value = expression.value(solver, base)?;
                let number = solver.store.int(value);
                Some(solver.unify_ground(Value::new(*result, base), number))
            }
        }
    }
}

impl Expression {
    fn compile(store: &Store, term: Term, depth: u32) -> Option<Expression> {
        let (name, args) = match store.view(term) {
            View::Var(var) => return Some(Expression::Var(var)),
            View::Int(value) => return Some(Expression::Int(value)),
            View::Compound(name, args) if depth > 0 => (store.name(name), args),
            _ => return None,
        };
        let function = match (name, args.len()) {
            ("+", 2) => Function::Add,
            ("-", 1 | 2) => Function::Subtract,
            ("*", 2) => Function::Multiply,
            ("//", 2) => Function::Quotient,
            ("mod", 2) => Function::Modulo,
            ("min", 2) => Function::Min,
            ("max", 2) => Function::Max,
            ("abs", 1) => Function::Distance,
            _ => return None,
        };
        let operand = |term: Term| Expression::compile(store, term, depth - 1);
        let operands = match *args {
            [left, right] => [operand(left)?, operand(right)?],
            _ => [Expression::Int(0), operand(args[0])?],
        };
        Some(Expression::Apply(function, Box::new(operands)))
    }

    /// Unrolls the top of the tree, where nearly all expressions end.
    #[inline(always)]
    fn value(&self, solver: &Solver, base: Slot) -> Option<i64> {
        match self {
            Expression::Apply(function, operands) => {
                let [left, right] = &**operands;
                function.apply(left.operand(solver, base)?, right.operand(solver, base)?)
            }
            _ => self.operand(solver, base),
        }
    }

    #[inline(always)]
    fn operand(&self, solver: &Solver, base: Slot) -> Option<i64> {
        match *self {
            Expression::Var(var) => {
                let term = solver.bindings.resolve(Value::of_slot(base + var.0)).term;
                term.as_small_int().or_else(|| wide_int(solver.store, term))
            }
            Expression::Int(value) => Some(value),
            Expression::Apply(..) => self.nested(solver, base),
        }
    }

    #[inline(never)]
    fn nested(&self, solver: &Solver, base: Slot) -> Option<i64> {
        self.value(solver, base)
    }
}

#[cold]
fn wide_int(store: &Store, term: Term) -> Option<i64> {
    match store.view(term) {
        View::Int(value) => Some(value),
        _ => None,
    }
}

impl Function {
    #[inline]
    fn apply(self, x: i64, y: i64) -> Option<i64> {
        match self {
            Function::Add => x.checked_add(y),
            Function::Subtract => x.checked_sub(y),
            Function::Multiply => x.checked_mul(y),
            Function::Quotient => x.checked_div(y),
            Function::Modulo => x.checked_rem_euclid(y).filter(|_| y > 0),
            Function::Min => Some(x.min(y)),
            Function::Max => Some(x.max(y)),
            Function::Distance => x.checked_sub(y)?.checked_abs(),
        }
    }
}
