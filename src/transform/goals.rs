//! Building and rewriting goals.

use crate::program::{BuiltinCall, Goal, Literal, deeper};
use crate::term::{Term, Var};

/// Like [`Goal::any`], but with a `true` among the branches it is `true`.
pub fn any(goals: impl IntoIterator<Item = Goal>) -> Goal {
    match Goal::any(goals) {
        Goal::Or(branches) if branches.contains(&Goal::TRUE) => Goal::TRUE,
        other => other,
    }
}

pub fn conjuncts(goal: Goal) -> Vec<Goal> {
    match goal {
        Goal::And(goals) => goals,
        other => vec![other],
    }
}

/// Rewrites every term of `goal`. Quantified variables must map to variables.
pub fn map_terms(goal: &Goal, map: &mut impl FnMut(Term) -> Term) -> Goal {
    fn quantified(vars: &[Var], map: &mut impl FnMut(Term) -> Term) -> Vec<Var> {
        let images = vars.iter().map(|&var| map(Term::var(var)));
        images.filter_map(Term::as_var).collect()
    }
    deeper(|| match goal {
        Goal::And(goals) => Goal::all(goals.iter().map(|goal| map_terms(goal, map))),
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
