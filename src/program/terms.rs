//! The variables and the parts of the terms in a clause.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Goal;
use crate::term::{Store, Term, Var};

/// The first `count` variables.
pub fn first_variables(count: usize) -> Vec<Term> {
    (0..count as u32).map(|n| Term::var(Var(n))).collect()
}

/// A name for one of the most general arguments of a predicate.
pub fn argument_name(position: usize, arity: usize) -> String {
    match arity {
        ..=3 => ["X", "Y", "Z"][position].to_owned(),
        _ => format!("X{}", position + 1),
    }
}

/// The variables of `goal` that no quantifier in it binds, in order of first occurrence.
pub fn free_variables(store: &Store, goal: &Goal) -> Vec<Var> {
    let mut free: IndexSet<Var, FxBuildHasher> = IndexSet::default();
    let mut quantified: FxHashSet<Var> = FxHashSet::default();
    let mut todo = vec![goal];
    while let Some(goal) = todo.pop() {
        match goal {
            Goal::And(goals) | Goal::Or(goals) => todo.extend(goals.iter().rev()),
            Goal::Forall(bound, goal) => {
                quantified.extend(bound);
                todo.push(goal);
            }
            Goal::Dif {
                universal,
                left,
                right,
            } => {
                let universal: FxHashSet<&Var> = universal.iter().collect();
                let variables = store.variables(&[*left, *right]).into_iter();
                free.extend(variables.filter(|var| !universal.contains(var)));
            }
            leaf => free.extend(store.variables(&leaf.terms())),
        }
    }
    free.into_iter()
        .filter(|var| !quantified.contains(var))
        .collect()
}

/// `terms` and all that they are made of.
pub fn subterms(store: &Store, terms: &[Term]) -> IndexSet<Term, FxBuildHasher> {
    let (mut found, mut todo) = (IndexSet::default(), terms.to_vec());
    while let Some(term) = todo.pop() {
        if found.insert(term) {
            todo.extend(store.args(term));
        }
    }
    found
}
