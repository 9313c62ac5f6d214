//! What a predicate is to the person who wrote the program, who has never seen its helpers.

use crate::explain::context::Context;
use crate::program::{Aggregate, Clause, Goal, PredId, Role, free_variables};
use crate::term::{Store, Term, Var};

pub enum Origin<'a> {
    Named,
    /// A query, or a compound goal under a negation. It is the body of this clause.
    Goal(&'a Clause, Form<'a>),
    /// A goal such as `findall/3`.
    Aggregate(&'a Aggregate),
    /// The goal of an aggregate, in one of its solutions.
    Solution(&'a Aggregate, &'a Clause),
    /// A goal such as `maplist(p, Xs)`.
    Loop,
    /// A helper of an edited dual, which has only negative clauses.
    Dual,
}

/// How the negation of a helper's body reads best. The three forms mean the same.
#[derive(PartialEq)]
pub enum Form<'a> {
    /// `forall(Conditions, Action)`, where the last goal is the negation of the action.
    Implication(&'a [Goal], &'a Goal),
    /// `forall(Variables, Goal)`, where the body is the negation of the goal.
    Quantified(Vec<Var>),
    Plain,
}

impl<'a> Origin<'a> {
    pub fn of(context: Context<'a>, store: &Store, id: PredId) -> Self {
        let predicate = &context.program[id];
        let is_plain = |clause: &Clause| {
            let calls_itself = clause.body.literals().any(|it| it.predicate == id);
            !calls_itself && clause.head.iter().all(|arg| arg.as_var().is_some())
        };
        match (predicate.role, &predicate.rules[..]) {
            (Role::Source | Role::Library, _) => Origin::Named,
            _ if predicate.variant_of.is_some() => Origin::Named,
            _ if let Some(aggregate) = predicate.aggregating_goal() => Origin::Aggregate(aggregate),
            (_, [clause]) if let Some(aggregate) = context.program.aggregate_of(id) => {
                Origin::Solution(aggregate, clause)
            }
            (role, [clause]) if predicate.facts.is_empty() && is_plain(clause) => {
                let text = context.sources.snippet(clause.span);
                let rest = text
                    .strip_prefix("forall(")
                    .filter(|_| role == Role::Helper);
                Origin::Goal(
                    clause,
                    rest.map_or(Form::Plain, |it| form(store, clause, it)),
                )
            }
            _ if predicate.has_clauses() => Origin::Loop,
            _ => Origin::Dual,
        }
    }
}

/// The form of a `forall` whose source text goes on with `arguments`.
fn form<'a>(store: &Store, clause: &'a Clause, arguments: &str) -> Form<'a> {
    let starts_variables = |first: char| matches!(first, '[' | '_') || first.is_uppercase();
    match &clause.body {
        Goal::And(goals) if !arguments.trim_start().starts_with(starts_variables) => {
            (goals.split_last()).map_or(Form::Plain, |(last, it)| Form::Implication(it, last))
        }
        Goal::And(_) | Goal::Or(_) => Form::Plain,
        body => {
            let mut own = free_variables(store, body);
            own.retain(|&var| !clause.head.contains(&Term::var(var)));
            let is_named = |var: &Var| !store.name(clause.names[var.index()]).starts_with('_');
            match !own.is_empty() && own.iter().all(is_named) {
                true => Form::Quantified(own),
                false => Form::Plain,
            }
        }
    }
}
