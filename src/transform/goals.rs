//! Building and rewriting goals.

use crate::program::{BuiltinCall, Goal, Literal, PredId, Span};
use crate::term::{Store, Term, Var};

/// The conjunction of `goals`, flat and without `true` or `fail` inside.
pub fn all(goals: impl IntoIterator<Item = Goal>) -> Goal {
    let mut parts = Vec::new();
    for goal in goals {
        match goal {
            Goal::And(inner) => parts.extend(inner),
            Goal::Or(inner) if inner.is_empty() => return Goal::FAIL,
            other => parts.push(other),
        }
    }
    only(parts).unwrap_or_else(Goal::And)
}

/// The disjunction of `goals`, flat and without `true` or `fail` inside.
pub fn any(goals: impl IntoIterator<Item = Goal>) -> Goal {
    let mut parts = Vec::new();
    for goal in goals {
        match goal {
            Goal::Or(inner) => parts.extend(inner),
            Goal::And(inner) if inner.is_empty() => return Goal::TRUE,
            other => parts.push(other),
        }
    }
    only(parts).unwrap_or_else(Goal::Or)
}

fn only(goals: Vec<Goal>) -> Result<Goal, Vec<Goal>> {
    <[Goal; 1]>::try_from(goals).map(|[goal]| goal)
}

pub fn conjuncts(goal: Goal) -> Vec<Goal> {
    match goal {
        Goal::And(goals) => goals,
        other => vec![other],
    }
}

pub fn call(predicate: PredId, negated: bool, args: Vec<Term>, span: Span) -> Goal {
    Goal::Literal(Literal {
        predicate,
        negated,
        args,
        span,
    })
}

/// The first `count` variables.
pub fn first_variables(count: usize) -> Vec<Term> {
    (0..count as u32).map(|n| Term::var(Var(n))).collect()
}

/// The variables that no quantifier binds, in order of first occurrence. The passes run before
/// any [`Goal::Forall`] exists, so only disequalities bind.
pub fn free_variables(store: &Store, goal: &Goal) -> Vec<Var> {
    let mut bound = rustc_hash::FxHashSet::<Var>::default();
    for leaf in goal.leaves() {
        if let Goal::Dif { universal, .. } = leaf {
            bound.extend(universal);
        }
    }
    let mut variables = store.variables(&goal.terms());
    variables.retain(|var| !bound.contains(var));
    variables
}

/// Rewrites every term of `goal`. Quantified variables must map to variables.
pub fn map_terms(goal: &Goal, map: &mut impl FnMut(Term) -> Term) -> Goal {
    fn quantified(vars: &[Var], map: &mut impl FnMut(Term) -> Term) -> Vec<Var> {
        let images = vars.iter().map(|&var| map(Term::var(var)));
        images.filter_map(Term::as_var).collect()
    }
    crate::program::deeper(|| match goal {
        Goal::And(goals) => all(goals.iter().map(|goal| map_terms(goal, map))),
        Goal::Or(goals) => any(goals.iter().map(|goal| map_terms(goal, map))),
        Goal::Undefined => Goal::Undefined,
        Goal::Literal(literal) => Goal::Literal(Literal {
            args: literal.args.iter().map(|&arg| map(arg)).collect(),
            ..*literal
        }),
        Goal::Builtin(call) => Goal::Builtin(BuiltinCall {
            args: call.args.iter().map(|&arg| map(arg)).collect(),
            ..*call
        }),
        Goal::Unify(left, right) => Goal::Unify(map(*left), map(*right)),
        Goal::Dif {
            universal,
            left,
            right,
        } => Goal::Dif {
            left: map(*left),
            right: map(*right),
            universal: quantified(universal, map),
        },
        Goal::Forall(vars, goal) => {
            Goal::Forall(quantified(vars, map), Box::new(map_terms(goal, map)))
        }
    })
}
