//! The table of built-ins.

use smallvec::SmallVec;

use super::arithmetic;
use super::integers::Operation;
use super::number::{EQUAL, GREATER, LESS, Orders, UNORDERED};
use super::row::Mode::{In, Out};
use super::row::{Row, Solutions, Sort};
use super::verdict::Evaluation;
use crate::constraint::Solver;
use crate::term::Value;

static TABLE: &[Row] = &[
    Row {
        name: "is",
        is_reserved: true,
        modes: &[&[Out, In]],
        sorts: &[],
        solutions: Solutions::One,
        evaluate: arithmetic::is,
        on_integers: Some(Operation::Assign),
        descent: None,
        is_infix: true,
        in_swi: "value(B, Value), A = Value",
    },
    comparison::<LESS>("<", "compared(A, B, Order), Order == (<)"),
    comparison::<GREATER>(">", "compared(A, B, Order), Order == (>)"),
    comparison::<EQUAL>("=:=", "compared(A, B, Order), Order == (=)"),
    comparison::<{ LESS | EQUAL }>(
        "=<",
        "compared(A, B, Order), Order \\== (>), Order \\== none",
    ),
    comparison::<{ GREATER | EQUAL }>(
        ">=",
        "compared(A, B, Order), Order \\== (<), Order \\== none",
    ),
    comparison::<{ LESS | GREATER | UNORDERED }>("=\\=", "compared(A, B, Order), Order \\== (=)"),
    Row {
        name: "between",
        is_reserved: false,
        modes: &[&[In, In, Out]],
        sorts: &[Sort::Any, Sort::Any, Sort::Integer],
        solutions: Solutions::Range {
            low: 0,
            high: 1,
            item: 2,
        },
        evaluate: arithmetic::between,
        on_integers: None,
        descent: None,
        is_infix: false,
        in_swi: "( var(C) -> true ; must_be(integer, A), integer(C) ), between(A, B, C)",
    },
    Row {
        name: "succ",
        is_reserved: false,
        modes: &[&[In, Out], &[Out, In]],
        sorts: &[Sort::Natural, Sort::Natural],
        solutions: Solutions::One,
        evaluate: arithmetic::succ,
        on_integers: None,
        descent: Some([0, 1]),
        is_infix: false,
        in_swi: "may_be_natural(A), may_be_natural(B), succ(A, B)",
    },
];

const fn comparison<const ACCEPTED: Orders>(name: &'static str, in_swi: &'static str) -> Row {
    Row {
        name,
        is_reserved: true,
        modes: &[&[In, In]],
        sorts: &[],
        solutions: Solutions::Test,
        evaluate: arithmetic::compare::<ACCEPTED>,
        on_integers: Some(Operation::Compare(ACCEPTED)),
        descent: None,
        is_infix: true,
        in_swi,
    }
}

/// The number of a row, to which it dereferences.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Builtin(u16);

impl Builtin {
    pub fn all() -> impl Iterator<Item = Builtin> {
        (0..TABLE.len() as u16).map(Builtin)
    }

    pub fn named(name: &str, arity: usize) -> Option<Builtin> {
        Builtin::all().find(|it| it.name == name && it.arity() == arity)
    }

    /// Decides a goal whose `n`th argument is `arg(n)`.
    pub fn decide(self, solver: &mut Solver, arg: impl Fn(usize) -> Value) -> Evaluation {
        let args = (0..self.arity()).map(|n| solver.bindings.resolve(arg(n)));
        let args: SmallVec<[Value; 4]> = args.collect();
        (self.evaluate)(solver, &args)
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
        &TABLE[usize::from(self.0)]
    }
}
