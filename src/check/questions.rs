//! The queries whose true answers are a program's violations and contradictions.

use rustc_hash::FxHashSet;

use crate::load::Loaded;
use crate::program::{
    Clause, Goal, Kind, PredId, Predicate, Query, Role, Span, argument_name, first_variables,
};
use crate::term::{Term, Var};

#[derive(Clone, Copy)]
pub enum Subject {
    IntegrityRule(Span),
    /// A predicate without `-`, which may hold together with its explicit negation.
    Contradiction(PredId),
}

/// Each integrity rule, then each predicate that may hold with both signs. An impure subject has no
/// query.
pub fn questions(loaded: &mut Loaded) -> Vec<(Subject, Option<Query>)> {
    let mut questions = integrity_rules(loaded);
    questions.extend(contradictions(loaded));
    questions
}

fn integrity_rules(loaded: &mut Loaded) -> Vec<(Subject, Option<Query>)> {
    let Some(id) = loaded.program.integrity else {
        return Vec::new();
    };
    let integrity = loaded.program[id].clone();
    if let Kind::Impure(impurity) = &integrity.kind {
        let subjects = impurity
            .clauses
            .iter()
            .map(|&span| Subject::IntegrityRule(span));
        return subjects.map(|subject| (subject, None)).collect();
    }
    let facts = integrity
        .facts
        .iter()
        .map(|(_, span)| Clause::fact(&[], span));
    let mut rules: Vec<Clause> = facts.chain(integrity.rules.iter().cloned()).collect();
    rules.sort_by_key(|rule| rule.span);
    let rules = rules.into_iter().map(|rule| {
        let universal: FxHashSet<&Var> = rule.body.leaves().flat_map(universal_variables).collect();
        let is_named = |var: &Var| !loaded.store.name(rule.names[var.index()]).starts_with('_');
        let variables = (0..rule.names.len() as u32).map(Var);
        let shown = variables.filter(|var| is_named(var) && !universal.contains(var));
        let head = shown.map(Term::var).collect();
        (
            Subject::IntegrityRule(rule.span),
            Some(ask(loaded, Clause { head, ..rule })),
        )
    });
    rules.collect()
}

fn universal_variables(leaf: &Goal) -> &[Var] {
    match leaf {
        Goal::Dif { universal, .. } => universal,
        _ => &[],
    }
}

fn contradictions(loaded: &mut Loaded) -> Vec<(Subject, Option<Query>)> {
    let questions = loaded.program.ids().filter_map(|id| {
        let opposite = loaded.program.opposite(id)?;
        let predicate = &loaded.program[id];
        let both = [predicate, &loaded.program[opposite]];
        if predicate.signature.explicitly_negated || !both.into_iter().all(may_be_true) {
            return None;
        }
        let span = predicate.clause_spans().next().unwrap_or_default();
        if let Kind::Impure(_) = predicate.kind {
            return Some((Subject::Contradiction(id), None));
        }
        let arity = predicate.arity();

        let names = (0..arity)
            .map(|it| loaded.store.symbol(&argument_name(it, arity)))
            .collect();
        let head = first_variables(arity);
        let literal = |predicate| Goal::literal(predicate, false, head.clone(), span);
        let body = Goal::And(vec![literal(id), literal(opposite)]);
        Some((
            Subject::Contradiction(id),
            Some(ask(
                loaded,
                Clause {
                    head,
                    body,
                    names,
                    span,
                },
            )),
        ))
    });
    questions.collect()
}

fn may_be_true(predicate: &Predicate) -> bool {
    predicate.clause_spans().next().is_some() || matches!(predicate.kind, Kind::Revisable)
}

/// Makes a query of a clause whose head holds distinct variables.
fn ask(loaded: &mut Loaded, clause: Clause) -> Query {
    let variables = clause.head.iter().filter_map(|arg| arg.as_var());
    let variables = variables.map(|var| clause.names[var.index()]).collect();
    let predicate = loaded
        .lowering()
        .new_predicate("check", clause.head.len(), Role::Query);
    loaded.program[predicate].add(clause);
    Query {
        predicate,
        variables,
    }
}
