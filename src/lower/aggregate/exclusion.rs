//! Showing that two bodies never both hold.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::flow::Flow;
use crate::builtin::standard_order;
use crate::program::{BuiltinCall, Clause, Goal, Literal, Role};
use crate::term::{Bindings, Freezer, Term, Value, View};

impl Flow<'_> {
    /// Whether no instance of a head has a proof by both clauses.
    pub fn are_disjoint(&mut self, one: &Clause, other: &Clause) -> bool {
        let (mut bindings, mut freezer) = (Bindings::default(), Freezer::default());
        let bases = [one, other].map(|it| bindings.allocate(it.names.len() as u32));
        let mut pairs = one.head.iter().zip(&other.head);
        let [first, second] = bases;
        if !pairs
            .all(|(&a, &b)| bindings.unify(self.store, Value::new(a, first), Value::new(b, second)))
        {
            return true;
        }
        let [one, other] = [(one, first), (other, second)].map(|(clause, base)| {
            let mut goals = clause.body.conjuncts().to_vec();
            goals.retain(|it| !matches!(it, Goal::Or(_)));
            for goal in &mut goals {
                goal.map_args(|arg| freezer.freeze(self.store, &bindings, Value::new(arg, base)));
            }
            goals
        });
        self.exclude(&one, &other)
    }

    /// Whether two conjunctions on the same variables contradict each other.
    pub fn exclude(&mut self, one: &[Goal], other: &[Goal]) -> bool {
        [[one, other], [other, one]]
            .into_iter()
            .any(|[denying, denied]| denying.iter().any(|goal| self.denies(goal, denied)))
    }

    fn denies(&mut self, goal: &Goal, others: &[Goal]) -> bool {
        match goal {
            Goal::Literal(literal) if literal.negated => {
                let is_denied = |it: &Literal| match self.program[literal.predicate].role {
                    // The else-branch of an if-then-else negates a helper for the condition.
                    Role::Helper
                        if it.span.file == literal.span.file
                            && it.span.start == literal.span.start =>
                    {
                        true
                    }
                    _ => (it.predicate, &it.args) == (literal.predicate, &literal.args),
                };
                let mut literals = others.iter().filter_map(|it| match it {
                    Goal::Literal(it) if !it.negated => Some(it),
                    _ => None,
                });
                literals.any(is_denied) || self.denies_by_helper(literal, others)
            }
            &Goal::Dif { left, right, .. } => others.iter().any(|it| match *it {
                Goal::Unify(a, b) => [a, b] == [left, right] || [b, a] == [left, right],
                _ => [left, right].iter().all(|&side| side == left),
            }),
            &Goal::Unify(left, right) => others.iter().any(|it| match *it {
                Goal::Unify(a, b) => a == left && b != right && b.is_ground() && right.is_ground(),
                _ => false,
            }),
            Goal::Builtin(call) => others.iter().any(|it| match it {
                Goal::Builtin(other) => self.contradict(call, other),
                _ => false,
            }),
            _ => false,
        }
    }

    /// Whether each goal of the negated helper is among the `others`, whatever its own variables are.
    fn denies_by_helper(&mut self, literal: &Literal, others: &[Goal]) -> bool {
        let predicate = &self.program[literal.predicate];
        let ([clause], Role::Helper) = (&predicate.rules[..], predicate.role) else {
            return false;
        };
        let fits =
            |(own, &theirs): (&Term, &Term)| match clause.head.iter().position(|it| it == own) {
                Some(at) => literal.args[at] == theirs,
                None => !own.is_ground() || *own == theirs,
            };
        clause.body.conjuncts().iter().all(|goal| {
            others.iter().any(|other| {
                let is_alike = match (goal, other) {
                    (Goal::Literal(a), Goal::Literal(b)) => {
                        (a.predicate, a.negated) == (b.predicate, b.negated)
                    }
                    (Goal::Builtin(a), Goal::Builtin(b)) => {
                        (a.builtin, a.negated) == (b.builtin, b.negated)
                    }
                    (Goal::Unify(..), Goal::Unify(..)) | (Goal::Dif { .. }, Goal::Dif { .. }) => {
                        true
                    }
                    _ => false,
                };
                is_alike && goal.terms().iter().zip(&other.terms()).all(fits)
            })
        })
    }

    fn contradict(&self, one: &BuiltinCall, other: &BuiltinCall) -> bool {
        if (one.builtin, &one.args, !one.negated) == (other.builtin, &other.args, other.negated) {
            return true;
        }
        let holds =
            |call: &BuiltinCall, order: Ordering| call.builtin.accepts(order) != Some(call.negated);
        let (&[a, b], &[c, d]) = (&one.args[..], &other.args[..]) else {
            return false;
        };
        let is_number = |it| matches!(self.store.view(it), View::Int(_) | View::Float(_));
        // The orders in which one value can stand to both right sides.
        let cases: &[[Ordering; 2]] = match () {
            () if [a, b] == [c, d] => &[[Less, Less], [Equal, Equal], [Greater, Greater]],
            () if [a, b] == [d, c] => &[[Less, Greater], [Equal, Equal], [Greater, Less]],
            () if a != c || !is_number(b) || !is_number(d) => return false,
            () if standard_order(self.store, b, d).is_lt() => &[
                [Less, Less],
                [Equal, Less],
                [Greater, Less],
                [Greater, Equal],
                [Greater, Greater],
            ],
            () => &[
                [Less, Less],
                [Less, Equal],
                [Less, Greater],
                [Equal, Greater],
                [Greater, Greater],
            ],
        };
        !cases
            .iter()
            .any(|&[first, second]| holds(one, first) && holds(other, second))
    }
}
