//! The table of built-ins.

use smallvec::SmallVec;

use super::arithmetic;
use super::integers::Operation;
use super::linear::{self, Condition};
use super::number::{EQUAL, GREATER, LESS, Orders, UNORDERED};
use super::row::Mode::{In, Out};
use super::row::{Row, Solutions, Sort};
use super::verdict::{Evaluation, Obstacle};
use crate::constraint::Solver;
use crate::numeric::Types;
use crate::term::Value;

/// The row of a test on two numbers, from which the others differ.
const PLAIN: Row = Row {
    name: "",
    alias: None,
    format: 1,
    is_reserved: false,
    modes: &[&[In, In]],
    sorts: &[],
    solutions: Solutions::Test,
    evaluate: arithmetic::compare::<EQUAL>,
    as_condition: None,
    on_integers: None,
    descent: None,
    is_infix: false,
    in_swi: "",
};

macro_rules! type_test {
    ($name:literal, $types:ident) => {
        Row {
            name: $name,
            format: 2,
            modes: &[&[In]],
            evaluate: |solver, args| arithmetic::has_type(solver, args[0], Types::$types),
            in_swi: concat!("must_be(nonvar, A), ", $name, "(A)"),
            ..PLAIN
        }
    };
}

static TABLE: &[Row] = &[
    Row {
        name: "is",
        is_reserved: true,
        modes: &[&[Out, In]],
        solutions: Solutions::One,
        evaluate: arithmetic::is,
        as_condition: Some(linear::is),
        on_integers: Some(Operation::Assign),
        is_infix: true,
        in_swi: "value(B, Value), A = Value",
        ..PLAIN
    },
    comparison::<LESS>("<", Some("#<"), "compared(A, B, Order), Order == (<)"),
    comparison::<GREATER>(">", Some("#>"), "compared(A, B, Order), Order == (>)"),
    comparison::<EQUAL>("=:=", None, "compared(A, B, Order), Order == (=)"),
    comparison::<{ LESS | EQUAL }>(
        "=<",
        Some("#=<"),
        "compared(A, B, Order), Order \\== (>), Order \\== none",
    ),
    comparison::<{ GREATER | EQUAL }>(
        ">=",
        Some("#>="),
        "compared(A, B, Order), Order \\== (<), Order \\== none",
    ),
    comparison::<{ LESS | GREATER | UNORDERED }>(
        "=\\=",
        Some("#<>"),
        "compared(A, B, Order), Order \\== (=)",
    ),
    Row {
        name: "between",
        modes: &[&[In, In, Out]],
        sorts: &[Sort::Any, Sort::Any, Sort::Integer],
        solutions: Solutions::Range {
            low: 0,
            high: 1,
            item: 2,
        },
        evaluate: arithmetic::between,
        in_swi: "( var(C) -> true ; must_be(integer, A), integer(C) ), between(A, B, C)",
        ..PLAIN
    },
    Row {
        name: "succ",
        modes: &[&[In, Out], &[Out, In]],
        sorts: &[Sort::Natural, Sort::Natural],
        solutions: Solutions::One,
        evaluate: arithmetic::succ,
        descent: Some([0, 1]),
        in_swi: "may_be_natural(A), may_be_natural(B), succ(A, B)",
        ..PLAIN
    },
    Row {
        format: 2,
        is_reserved: false,
        modes: &[&[Out, In], &[In, Out]],
        solutions: Solutions::One,
        evaluate: linear::equate,
        ..comparison::<EQUAL>("#=", None, "equated(A, B)")
    },
    type_test!("number", NUMBER),
    type_test!("integer", INTEGER),
    type_test!("float", FLOAT),
    type_test!("atom", ATOM),
    type_test!("string", STRING),
    type_test!("atomic", ATOMIC),
    type_test!("compound", COMPOUND),
];

const fn comparison<const ACCEPTED: Orders>(
    name: &'static str,
    alias: Option<&'static str>,
    in_swi: &'static str,
) -> Row {
    Row {
        name,
        alias,
        is_reserved: true,
        evaluate: arithmetic::compare::<ACCEPTED>,
        as_condition: Some(linear::compare::<ACCEPTED>),
        on_integers: Some(Operation::Compare(ACCEPTED)),
        is_infix: true,
        in_swi,
        ..PLAIN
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
        Builtin::all().find(|it| (it.name == name || it.alias == Some(name)) && it.arity() == arity)
    }

    /// Decides a goal whose `n`th argument is `arg(n)`.
    pub fn decide(self, solver: &mut Solver, arg: impl Fn(usize) -> Value) -> Evaluation {
        let args = (0..self.arity()).map(|n| solver.bindings.resolve(arg(n)));
        let args: SmallVec<[Value; 4]> = args.collect();
        (self.evaluate)(solver, &args)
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
        &TABLE[usize::from(self.0)]
    }
}
