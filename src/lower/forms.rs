//! Keeps the result of a goal on terms or text from depending on the order of goals.
//!
//! `atom_concat(1, 2, X)` makes the atom `'12'`, is also true of the number, and is an error for `f(a)`.
//! So where facts or an earlier goal decide `X`, it tries the number too, and is false of `f(a)`. Its
//! negation excludes every form.

use super::lowering::Lowering;
use crate::builtin::Solutions;
use crate::program::{Goal, Kind, PredId, deeper, free_variables};
use crate::term::Var;

impl Lowering<'_> {
    pub(super) fn settle_text_forms(&mut self, predicates: impl Iterator<Item = PredId>) {
        let makes_terms = |goal: &Goal| matches!(goal, Goal::Builtin(it) if it.builtin.solutions != Solutions::Test && !it.builtin.is_arithmetic());
        for id in predicates {
            for at in 0..self.program[id].rules.len() {
                let body = &self.program[id].rules[at].body;
                if body.leaves().any(makes_terms) {
                    let mut body = body.clone();
                    self.settle_forms(&mut body, &mut Vec::new());
                    self.program[id].rules[at].body = body;
                }
            }
        }
    }

    fn settle_forms(&self, goal: &mut Goal, decided: &mut Vec<Var>) {
        let before = decided.len();
        match goal {
            Goal::Builtin(call) => {
                for (at, arg) in call.args.iter().enumerate() {
                    if call.negated {
                        call.builtin = call.builtin.in_any_form_at(at);
                    } else if arg.as_var().is_some_and(|it| decided.contains(&it)) {
                        call.builtin = call.builtin.decided_at(at);
                    }
                }
            }
            Goal::And(goals) => {
                for table in goals.iter().filter(|it| self.is_lookup(it)) {
                    decided.extend(free_variables(self.store, table));
                }
                for goal in goals {
                    deeper(|| self.settle_forms(goal, decided));
                    if self.gives_values(goal) {
                        decided.extend(free_variables(self.store, goal));
                    }
                }
            }
            Goal::Or(goals) => {
                (goals.iter_mut()).for_each(|it| deeper(|| self.settle_forms(it, decided)))
            }
            _ => {}
        }
        decided.truncate(before);
    }

    fn is_lookup(&self, goal: &Goal) -> bool {
        matches!(goal, Goal::Literal(it) if self.gives_values(goal) && self.program[it.predicate].rules.is_empty())
    }

    fn gives_values(&self, goal: &Goal) -> bool {
        match goal {
            Goal::Literal(it) => {
                !it.negated && !matches!(self.program[it.predicate].kind, Kind::Abducible)
            }
            Goal::Builtin(it) => !it.negated && it.builtin.computes(),
            Goal::Or(branches) => branches.iter().all(|it| deeper(|| self.gives_values(it))),
            Goal::And(goals) => goals.iter().any(|it| deeper(|| self.gives_values(it))),
            Goal::Unify(left, right) => left.is_ground() || right.is_ground(),
            _ => false,
        }
    }
}
