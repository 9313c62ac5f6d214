//! Negations that need no helper. Equalities and arithmetic are never undefined, so their negation
//! can stay in the clause, where a test waits for the other goals.

use rustc_hash::FxHashMap;

use super::renumber::Variables;
use crate::program::Goal;
use crate::term::{Store, Term, Var};

/// The negation of a conjunction repeats its goals, so a larger goal is left to a helper.
const MOST_LEAVES: usize = 64;

/// The negation of a conjunction of equalities, in which the `local` variables are existential.
pub fn disequality(
    store: &mut Store,
    variables: &mut Variables,
    goal: &Goal,
    local: &[Var],
) -> Option<Goal> {
    let sides = |goal: &Goal| match *goal {
        Goal::Unify(left, right) => Some((left, right)),
        _ => None,
    };
    let (left, right) = match goal {
        Goal::And(goals) if !goals.is_empty() => {
            let (left, right): (Vec<_>, Vec<_>) = goals.iter().map(sides).collect::<Option<_>>()?;
            (store.list(&left, Term::NIL), store.list(&right, Term::NIL))
        }
        _ => sides(goal)?,
    };
    // A second negation would make them existential again, so no other goal may share them.
    let universal: Vec<Var> = local.iter().map(|&var| variables.copy(var)).collect();
    let copies: FxHashMap<&Var, &Var> = local.iter().zip(&universal).collect();
    let copy = |var| Term::var(copies.get(&var).map_or(var, |&&copy| copy));
    let (left, right) = (store.substitute(left, copy), store.substitute(right, copy));
    Some(Goal::dif(universal, left, right))
}

/// The negation of a small goal that has no local variable and calls no predicate.
pub fn complement(goal: &Goal) -> Option<Goal> {
    if goal.leaves().nth(MOST_LEAVES).is_some() {
        return None;
    }
    Some(match goal {
        Goal::Unify(..) | Goal::Dif { .. } | Goal::Builtin(_) => goal.opposite(),
        Goal::Or(branches) => {
            let negations: Option<Vec<Goal>> = branches.iter().map(complement).collect();
            Goal::all(negations?)
        }
        Goal::And(goals) => {
            // `not A ; A, not B`, so that a test is tried only where the goals before it hold.
            let (tests, guards): (Vec<_>, Vec<_>) = goals.iter().partition(|goal| has_test(goal));
            // Of two tests, either may be the false one that excuses an error in the other.
            if tests.len() > 1 {
                return None;
            }
            let mut rest = Goal::FAIL;
            for goal in guards.into_iter().chain(tests).rev() {
                rest = Goal::any([complement(goal)?, Goal::all([goal.clone(), rest])]);
            }
            rest
        }
        Goal::Literal(_) | Goal::Undefined | Goal::Forall(..) => return None,
    })
}

fn has_test(goal: &Goal) -> bool {
    goal.leaves().any(|leaf| matches!(leaf, Goal::Builtin(_)))
}
