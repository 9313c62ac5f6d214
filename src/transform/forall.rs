//! Quantifies the variables that occur only in a negated body (thesis, Definition 3.2.4).
//!
//! `forall` distributes over `,` but not over `;`. So each conjunct gets its own quantifier, and a
//! disjunction moves into a helper whole. That also keeps an arithmetic test in one clause with
//! the goals that bind its operands.

use rustc_hash::{FxHashMap, FxHashSet};

use super::case::{Case, DualDefinition, Passes};
use super::satisfiable::Equations;
use super::variables::{NameSet, name_anonymous};
use crate::program::{Clause, Goal, first_variables, free_variables};
use crate::term::{Store, Term, Var};

pub fn forall(passes: &mut Passes, duals: &mut Vec<DualDefinition>) {
    let mut helpers = Vec::new();
    for dual in duals.iter_mut() {
        dual.cases
            .retain_mut(|case| quantify_case(passes, case, &mut helpers));
    }
    duals.append(&mut helpers);
}

/// Returns whether the case can still succeed.
fn quantify_case(passes: &mut Passes, case: &mut Case, helpers: &mut Vec<DualDefinition>) -> bool {
    let (store, clause) = (&mut *passes.store, &mut case.clause);
    // Named now, a variable has the same name in the clause and in its helper.
    let used: FxHashSet<Var> = store.variables(&clause.body.terms()).into_iter().collect();
    let is_used = |n: usize| used.contains(&Var(n as u32));
    name_anonymous(store, &mut clause.names, &NameSet::default(), is_used);

    let in_head = store.var_count_of(&clause.head);
    let goals = clause.body.conjuncts().iter().cloned();
    let mut goals: Vec<Goal> = goals.map(|goal| quantify(store, goal, in_head)).collect();
    if !Equations::new(clause).can_hold(store, &case.guard, &goals) {
        return false;
    }
    for goal in &mut goals {
        if let Goal::Forall(_, body) = goal
            && matches!(**body, Goal::Or(_))
        {
            **body = move_to_helper(passes, clause, body, helpers);
        }
    }
    clause.body = Goal::all(goals);
    true
}

/// Quantifies the free variables of `goal` that are numbered `in_head` or higher.
fn quantify(store: &Store, goal: Goal, in_head: u32) -> Goal {
    let mut local = free_variables(store, &goal);
    local.retain(|var| var.0 >= in_head);
    match goal {
        _ if local.is_empty() => goal,
        Goal::Dif { left, right, .. } => Goal::dif(local, left, right),
        _ => Goal::Forall(local, Box::new(goal)),
    }
}

/// Makes a helper whose one clause has `body`, and returns the call to it.
fn move_to_helper(
    passes: &mut Passes,
    clause: &Clause,
    body: &Goal,
    helpers: &mut Vec<DualDefinition>,
) -> Goal {
    let store = &mut *passes.store;
    let mut variables = store.variables(&body.terms());
    variables.sort_unstable();
    let renumbered = first_variables(variables.len());
    let renaming: FxHashMap<Var, Term> = variables.iter().copied().zip(renumbered).collect();
    let helper = Clause {
        head: first_variables(variables.len()),
        body: body.map_terms(&mut |t| store.substitute(t, |var| renaming[&var])),
        names: variables.iter().map(|v| clause.names[v.index()]).collect(),
        span: clause.span,
    };
    let args = variables.into_iter().map(Term::var).collect();
    passes.negative_helper(helper, args, helpers)
}
