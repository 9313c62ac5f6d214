//! The variables in which two solutions of a guard could differ, so that its cut would drop one.
//!
//! Facts can change after a program is lowered, so any call may have several solutions.

use rustc_hash::FxHashSet;

use crate::lower::formula::{Formula, Shape};
use crate::lower::rule::Rule;
use crate::program::Goal;
use crate::term::{Store, Term, Var};

type Variables = FxHashSet<Var>;

/// For each cut of `rule`, those variables that are used after it. `inputs` have values from the start.
pub fn choices(store: &Store, rule: &Rule, inputs: &[Var]) -> Vec<Vec<Var>> {
    let goals = rule.body.conjuncts();
    let cuts = (0..goals.len()).filter(|&at| matches!(goals[at].shape, Shape::Cut));
    let mut known = Variables::from_iter(inputs.iter().copied());
    let choice = |at: usize| {
        let (guard, rest) = goals.split_at(at);
        let mut used = Variables::from_iter(store.variables(&rule.head));
        used.extend(rest.iter().flat_map(|it| it.variables()));
        let chosen = chosen(store, guard, &mut known, used);
        if rest.iter().any(Formula::is_failure) {
            return Vec::new();
        }
        known.extend(&chosen);
        chosen
    };
    cuts.map(choice).collect()
}

fn chosen(
    store: &Store,
    guard: &[Formula],
    known: &mut Variables,
    mut used: Variables,
) -> Vec<Var> {
    determine(store, guard, known);
    let is_equation = |it: &&Formula| matches!(it.shape, Shape::Primitive(Goal::Unify(..)));
    let searches =
        |it: &&Formula| !is_equation(it) && !matches!(it.shape, Shape::Primitive(Goal::Dif { .. }));
    let mut valued = known.clone();
    valued.extend(guard.iter().filter(searches).flat_map(|it| &it.sometimes));
    determine(store, guard, &mut valued);
    // An equation that leaves a variable open has one solution, and passes its other values on.
    loop {
        let before = used.len();
        for equation in guard.iter().filter(is_equation) {
            if (equation.always.iter()).any(|it| used.contains(it) && !valued.contains(it)) {
                used.extend(&equation.always);
            }
        }
        if used.len() == before {
            break;
        }
    }
    let mut chosen = Vec::from_iter(valued.difference(known).copied());
    chosen.retain(|it| used.contains(it));
    chosen.sort();
    chosen
}

/// Adds the variables that can have only one value, given the `known` ones.
fn determine(store: &Store, guard: &[Formula], known: &mut Variables) {
    loop {
        let before = known.len();
        for goal in guard {
            let is_known =
                |term: Term| store.variables(&[term]).iter().all(|it| known.contains(it));
            let is_determinate = match &goal.shape {
                &Shape::Primitive(Goal::Unify(left, right)) => is_known(left) || is_known(right),
                Shape::Primitive(Goal::Builtin(call)) => {
                    call.builtin.is_ready(&call.args, is_known)
                        && call.builtin.is_determinate(&call.args, is_known)
                }
                Shape::Aggregate(it) => {
                    let mut keys = goal.hidden.iter();
                    let is_elsewhere = |var| guard.iter().any(|it| it.sometimes.contains(var));
                    !it.form.groups() && keys.all(|var| known.contains(var) || !is_elsewhere(var))
                }
                _ => false,
            };
            if is_determinate {
                known.extend(&goal.always);
            }
        }
        if known.len() == before {
            return;
        }
    }
}
