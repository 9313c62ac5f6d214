//! The goals on text that must make every form of it.
//!
//! `atom_concat(1, 2, X)` makes the atom `'12'`, and is also true of the number. So that the order of
//! goals does not matter, it tries the number too where facts decide `X`, and its negation excludes both.

use super::lowering::Lowering;
use crate::program::{Goal, Kind, PredId, deeper};
use crate::term::Term;

impl Lowering<'_> {
    pub(super) fn settle_text_forms(&mut self, predicates: impl Iterator<Item = PredId>) {
        let reads_text = |goal: &Goal| matches!(goal, Goal::Builtin(it) if it.builtin.reads_text);
        for id in predicates {
            for at in 0..self.program[id].rules.len() {
                let body = &self.program[id].rules[at].body;
                if body.leaves().any(reads_text) {
                    let mut body = body.clone();
                    self.settle_forms(&mut body, &mut Vec::new());
                    self.program[id].rules[at].body = body;
                }
            }
        }
    }

    fn settle_forms(&self, goal: &mut Goal, in_facts: &mut Vec<Term>) {
        let before = in_facts.len();
        match goal {
            Goal::Builtin(call) => {
                for (at, arg) in call.args.iter().enumerate() {
                    if call.negated || in_facts.contains(arg) {
                        call.builtin = call.builtin.in_any_form_at(at);
                    }
                }
            }
            Goal::And(goals) => {
                for goal in goals.iter() {
                    if let Goal::Literal(it) = goal
                        && !it.negated
                        && self.program[it.predicate].rules.is_empty()
                        && !matches!(self.program[it.predicate].kind, Kind::Abducible)
                    {
                        in_facts.extend(&it.args);
                    }
                }
                goals
                    .iter_mut()
                    .for_each(|it| deeper(|| self.settle_forms(it, in_facts)));
            }
            Goal::Or(goals) => {
                goals
                    .iter_mut()
                    .for_each(|it| deeper(|| self.settle_forms(it, in_facts)));
            }
            _ => {}
        }
        in_facts.truncate(before);
    }
}
