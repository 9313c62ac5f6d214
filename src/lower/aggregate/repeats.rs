//! Prolog counts derivations, and intneg distinct solutions. This finds where they may differ.

use rustc_hash::FxHashSet;

use super::flow::{Flow, Known};
use crate::builtin::summary::Summary;
use crate::constraint::Relation;
use crate::program::{Aggregate, Clause, Goal, PredId, Role, Span, deeper};
use crate::syntax::Diagnostic;

/// The rules of a predicate are compared in pairs, so more than these count as overlapping.
const MOST_RULES: usize = 512;

/// A place that may derive a solution twice, and how.
type Repeat = (Span, String);

impl Flow<'_> {
    pub fn repeats(&mut self, aggregate: &Aggregate) -> Option<Diagnostic> {
        let counts =
            |it: &Summary| matches!(it, Summary::Count | Summary::Sum(_) | Summary::Bag(_));
        (aggregate.summary.parts(self.store).iter().any(counts)).then_some(())?;
        let (mut todo, mut seen) = (vec![aggregate.members], FxHashSet::default());
        while let Some(id) = todo.pop() {
            let predicate = &self.program[id];
            let is_tabled = self.memory.tables.contains_key(&id) || predicate.aggregate.is_some();
            if is_tabled || predicate.role == Role::Library || !seen.insert(id) {
                continue;
            }
            if let Some((span, cause)) = self.repeat_in(id) {
                let remedy = match predicate.role {
                    Role::Source => format!(
                        "declare `:- table {}.`, so that Prolog has each solution once too",
                        predicate.signature.indicator(self.store)
                    ),
                    _ => "move the goal into a predicate with a `table` directive".to_owned(),
                };
                let warning = Diagnostic::warning("Prolog could count a solution twice here")
                    .at(aggregate.span, "intneg takes each distinct solution once")
                    .also(span, cause);
                let help =
                    format!("{remedy}; to count both, give them an argument in which they differ");
                return Some(warning.help(help));
            }
            let deriving = predicate
                .rules
                .iter()
                .filter(|it| it.check_of_guard().is_none());
            let literals = deriving.flat_map(|it| it.body.literals());
            todo.extend(literals.filter(|it| !it.negated).map(|it| it.predicate));
        }
        None
    }

    fn repeat_in(&mut self, id: PredId) -> Option<Repeat> {
        let predicate = &self.program[id];
        if let Some(span) = self.repeated_fact(id, (0..predicate.arity()).collect()) {
            return Some((span, "this fact repeats an earlier one".into()));
        }
        let rules = &predicate.rules;
        let rows = predicate
            .facts
            .iter()
            .map(|(args, _)| args)
            .filter(|_| !rules.is_empty());
        let mut facts = Relation::of_rows(predicate.arity(), 0, rows);
        for (at, rule) in rules.iter().enumerate() {
            let cursor = facts.candidates(&rule.head, facts.all());
            let as_clause = |row| Clause::fact(facts.get(row).args, rule.span);
            if at > MOST_RULES
                || !(rules[..at].iter()).all(|other| self.are_disjoint(rule, other))
                || !(facts.drain(cursor)).all(|row| self.are_disjoint(rule, &as_clause(row)))
            {
                return Some((
                    rule.span,
                    "this rule may derive what another clause does".into(),
                ));
            }
            if let Some(repeat) = self.repeat_by(rule) {
                return Some(repeat);
            }
        }
        None
    }

    fn repeat_by(&mut self, rule: &Clause) -> Option<Repeat> {
        let mut known = Known::from_iter(self.store.variables(&rule.head));
        self.determine(&rule.body, &mut known);
        for goal in rule.body.leaves() {
            let (args, span) = match goal {
                Goal::Literal(it) if it.negated => continue,
                Goal::Literal(it)
                    if self.chooses(it) && self.program[it.predicate].variant_of.is_none() =>
                {
                    return Some((it.span, "a list may hold an item twice".into()));
                }
                Goal::Literal(it) => (&it.args, it.span),
                Goal::Builtin(it) if it.builtin.enumerates() && !it.negated => (&it.args, it.span),
                _ => continue,
            };
            if let Some(lost) = (self.store.variables(args).iter()).find(|it| !known.contains(it)) {
                let name = self.store.name(rule.names[lost.index()]);
                return Some((
                    span,
                    format!("`{name}` may have several values, and the head lacks it"),
                ));
            }
        }
        (!self.has_disjoint_branches(&rule.body))
            .then(|| (rule.span, "two branches of a `;` may both hold".into()))
    }

    fn has_disjoint_branches(&mut self, goal: &Goal) -> bool {
        let (Goal::And(goals) | Goal::Or(goals)) = goal else {
            return true;
        };
        goals.iter().enumerate().all(|(at, own)| {
            let rivals = if matches!(goal, Goal::Or(_)) {
                &goals[..at]
            } else {
                &[]
            };
            (rivals.iter()).all(|other| self.exclude(own.conjuncts(), other.conjuncts()))
                && deeper(|| self.has_disjoint_branches(own))
        })
    }
}
