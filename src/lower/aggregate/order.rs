//! Prolog lists solutions as it finds them, and intneg in standard order. This finds where they may
//! differ, and the program may see it.

use rustc_hash::FxHashMap;

use super::flow::{Flow, Known};
use crate::builtin::summary::Summary;
use crate::builtin::{Solutions, standard_order};
use crate::constraint::Terms;
use crate::program::{Clause, Goal, Literal, PredId, Span};
use crate::syntax::Diagnostic;
use crate::term::{Term, Var};

/// The goals that say the same of a list in any order, each with the position of that list.
const BLIND: [(&str, usize); 11] = [
    ("length", 0),
    ("sum_list", 0),
    ("sumlist", 0),
    ("max_list", 0),
    ("min_list", 0),
    ("sort", 0),
    ("msort", 0),
    ("is_list", 0),
    ("member", 1),
    ("max_member", 1),
    ("min_member", 1),
];

/// Rules are looked into up to this depth.
const DEEPEST: usize = 8;

impl Flow<'_> {
    pub fn reordering(&mut self, id: PredId) -> Option<Diagnostic> {
        let aggregate = self.program[id].aggregate.as_ref()?;
        let is_bag = |it: &Summary| matches!(it, Summary::Bag(_));
        (aggregate.summary.parts(self.store).iter().any(is_bag)).then_some(())?;
        let rule = self.program[aggregate.members].rules.first()?;
        let keys = Known::from_iter((0..aggregate.result as u32).map(Var));
        let culprit = self.choices(rule, keys, DEEPEST).err()?;
        let mut callers = self.program.rules().map(|(_, rule)| rule);
        callers
            .any(|rule| self.shows_order(rule, id))
            .then_some(())?;
        let warning = Diagnostic::warning("Prolog could order this list differently").at(
            aggregate.span,
            "intneg lists the solutions in standard order",
        );
        let warning = match culprit == aggregate.span {
            true => warning,
            false => warning.also(culprit, "Prolog may find these in another"),
        };
        Some(
            warning
                .help("sort the list with `msort/2`, or collect it with `set(...)` or `setof/3`"),
        )
    }

    /// Whether the rule uses a list of the aggregate `id` in a way that depends on its order.
    fn shows_order(&self, rule: &Clause, id: PredId) -> bool {
        let mut calls = rule.body.literals().filter(|it| it.predicate == id);
        calls.any(|call| {
            let list = call.args[call.args.len() - 1];
            let mentions = |terms: &[Term]| {
                (self.store.variables(terms).iter()).any(|&it| Term::var(it) == list)
            };
            let sees = |goal: &Goal| {
                let name = match goal {
                    Goal::Literal(it) if it.predicate == id => return false,
                    Goal::Literal(it) => self.library_name(it.predicate),
                    Goal::Builtin(it) if goal.terms().len() < 4 => Some(it.builtin.name),
                    _ => None,
                };
                let mut terms = goal.terms();
                let position = match goal {
                    Goal::Unify(..) | Goal::Dif { .. } if terms.contains(&Term::NIL) => {
                        return false;
                    }
                    _ => BLIND.iter().find(|it| Some(it.0) == name).map(|it| it.1),
                };
                position.map(|at| terms.remove(at));
                mentions(&terms)
            };
            match list.as_var() {
                Some(_) => mentions(&rule.head) || rule.body.leaves().any(sees),
                None => {
                    self.store.list_items(list) != (Vec::new(), Term::NIL)
                        && !self.is_singleton(list)
                }
            }
        })
    }

    fn is_singleton(&self, list: Term) -> bool {
        matches!(self.store.args(list), [_, Term::NIL])
    }

    /// The variables for which Prolog makes a choice in a body, if it tries their values in standard
    /// order. Otherwise the goal that may not.
    fn choices(&mut self, rule: &Clause, mut known: Known, depth: usize) -> Result<Vec<Var>, Span> {
        let mut chosen = Vec::new();
        for goal in rule.body.conjuncts() {
            let mut new = self.store.variables(&goal.terms());
            new.retain(|var| !known.contains(var));
            match goal {
                Goal::Or(_)
                    if goal.literals().any(|it| {
                        !it.negated && !it.args.iter().all(|&arg| self.is_known(arg, &known))
                    }) || !self.is_if_then_else(goal) =>
                {
                    return Err(rule.span);
                }
                Goal::Literal(it) if !it.negated && !self.is_determinate(goal, &known) => {
                    self.ascends(it, &known, &new, depth)
                        .then_some(())
                        .ok_or(it.span)?;
                    chosen.extend(&new);
                }
                Goal::Builtin(it) if it.builtin.enumerates() && !new.is_empty() => {
                    let is_range = matches!(it.builtin.solutions, Solutions::Range { .. });
                    is_range.then_some(()).ok_or(it.span)?;
                    chosen.extend(&new);
                }
                _ => {}
            }
            known.extend(new);
        }
        Ok(chosen)
    }

    fn is_if_then_else(&mut self, goal: &Goal) -> bool {
        matches!(goal, Goal::Or(branches) if branches.len() == 2
            && self.exclude(branches[0].conjuncts(), branches[1].conjuncts()))
    }

    /// Whether Prolog finds the solutions of a goal in the standard order of its `new` variables.
    fn ascends(&mut self, literal: &Literal, known: &Known, new: &[Var], depth: usize) -> bool {
        let (predicate, args) = (&self.program[literal.predicate], &literal.args);
        let (given, open): (Vec<usize>, Vec<usize>) =
            (0..args.len()).partition(|&at| self.is_known(args[at], known));
        match (self.library_name(literal.predicate), &predicate.rules[..]) {
            (Some(name), _) => predicate.variant_of.is_some() || matches!(name, "nth0" | "nth1"),
            // Prolog sorts the groups.
            _ if predicate.aggregating_goal().is_some() => true,
            _ if self.memory.tables.contains_key(&literal.predicate) => false,
            (None, []) => {
                let mut last: FxHashMap<Terms, &[Term]> = FxHashMap::default();
                predicate.facts.iter().all(|(row, _)| {
                    let before = last.insert(given.iter().map(|&at| row[at]).collect(), row);
                    let mut pairs = before
                        .into_iter()
                        .flat_map(|it| open.iter().map(|&at| (it[at], row[at])));
                    (pairs.find(|(a, b)| a != b))
                        .is_none_or(|(a, b)| standard_order(self.store, a, b).is_lt())
                })
            }
            (None, [rule]) if predicate.facts.is_empty() && depth > 0 => {
                let variables = |columns: &[usize]| {
                    self.store
                        .variables(&Vec::from_iter(columns.iter().map(|&at| rule.head[at])))
                };
                let (inputs, outputs) = (Known::from_iter(variables(&given)), variables(&open));
                outputs.len() == new.len()
                    && (self.choices(rule, inputs, depth - 1))
                        .is_ok_and(|it| it.starts_with(&outputs))
            }
            _ => false,
        }
    }
}
