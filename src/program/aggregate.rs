//! Predicates whose instances summarise the solutions of another.

use std::cmp::Ordering;

use super::{PredId, Span};
use crate::builtin::summary::Summary;
use crate::term::{Store, Symbol, Term};

/// Stands in a solution for a variable that only another branch of a `;` has.
pub const ABSENT: Term = Term::atom(Symbol::TUPLE);

/// One argument of the predicate is the result, and the others are its *keys*.
///
/// The predicate's own clauses are what was written: they are printed, and tell what it depends on.
/// For a goal such as `findall/3` it is a helper, whose one rule has the aggregated goal as its body.
#[derive(Clone, Debug)]
pub struct Aggregate {
    pub form: Form,
    pub summary: Summary,
    /// Its instances are the solutions. It has each key in the same position.
    pub members: PredId,
    pub arity: usize,
    /// The position of the result.
    pub result: usize,
    /// The template and the goal as they were written. Their first variables are the columns of
    /// `members`.
    pub template: Term,
    pub goal: Term,
    pub names: Vec<Symbol>,
    /// The template in the variables of the helper's rule.
    pub template_in_rule: Term,
    pub span: Span,
    /// Why it cannot be evaluated, and the place to blame.
    pub refusal: Option<(Span, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    AggregateAll,
    Aggregate,
    Findall,
    Bagof,
    Setof,
    /// `:- table p(_, min).`
    Table(Best),
}

/// How the values of a `min` or `max` table get better.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Best {
    pub column: usize,
    pub direction: Ordering,
    /// Whether its recursion only adds amounts, so that a cycle which improves a value once will
    /// do so for ever.
    pub only_adds: bool,
}

impl Best {
    pub fn superlative(self) -> &'static str {
        if self.direction.is_lt() {
            "least"
        } else {
            "greatest"
        }
    }

    pub fn mode(self) -> &'static str {
        if self.direction.is_lt() { "min" } else { "max" }
    }
}

impl Form {
    pub fn named(name: &str) -> Option<Form> {
        use Form::{Aggregate, AggregateAll, Bagof, Findall, Setof};
        let mut goals = [AggregateAll, Aggregate, Findall, Bagof, Setof].into_iter();
        goals.find(|form| form.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Form::AggregateAll => "aggregate_all",
            Form::Aggregate => "aggregate",
            Form::Findall => "findall",
            Form::Bagof => "bagof",
            Form::Setof => "setof",
            Form::Table(_) => "table",
        }
    }

    /// Whether it has an instance only for the keys that have a solution.
    pub fn groups(self) -> bool {
        !matches!(self, Form::AggregateAll | Form::Findall)
    }
}

impl Aggregate {
    /// Whether this column of `members` is a key.
    pub fn is_key(&self, column: usize) -> bool {
        column < self.arity && column != self.result
    }

    /// The goal without the `Variable^` before it.
    pub fn unquantified(store: &Store, mut goal: Term) -> Term {
        while let Some((name, &[_, inner])) = store.functor(goal)
            && store.name(name) == "^"
        {
            goal = inner;
        }
        goal
    }

    pub fn best(&self) -> Option<Best> {
        match self.form {
            Form::Table(best) => Some(best),
            _ => None,
        }
    }
}
