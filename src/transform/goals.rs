//! Building and rewriting goals.

use crate::program::{Goal, deeper};
use crate::term::{Term, Var};

/// Like [`Goal::any`], but with a `true` among the branches it is `true`.
pub fn any(goals: impl IntoIterator<Item = Goal>) -> Goal {
    match Goal::any(goals) {
        Goal::Or(branches) if branches.contains(&Goal::TRUE) => Goal::TRUE,
        other => other,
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
        Goal::Dif {
            universal,
            left,
            right,
        } => {
            let (left, right) = (map(*left), map(*right));
            Goal::dif(quantified(universal, map), left, right)
        }
        Goal::Forall(vars, goal) => {
            Goal::Forall(quantified(vars, map), Box::new(map_terms(goal, map)))
        }
        leaf => {
            let mut leaf = leaf.clone();
            leaf.map_args(map);
            leaf
        }
    })
}
