//! Distributes a conjunction over `;` where the scope of a variable differs by branch.
//!
//! In `(q(Y) ; r), \+ s(Y)`, the variable belongs to the clause after `q(Y)` and to the negation
//! after `r`. The goals that such variables link are split in two: the branches that expose one
//! variable, and those that do not. All other goals stay as they are.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::formula::{Formula, Shape, contains};
use crate::program::deeper;
use crate::term::Var;

/// The `goals` of `conjunction`, rewritten so that no variable's scope in one of them depends on
/// the branch taken in another.
pub fn separate(
    conjunction: &Formula,
    goals: &[Formula],
    in_scope: impl Fn(Var) -> bool,
) -> Option<Vec<Formula>> {
    let mut unsettled = conjunction.hidden.clone();
    unsettled.retain(|var| !in_scope(*var) && contains(&conjunction.sometimes, *var));
    if unsettled.is_empty() {
        return None;
    }
    let mut linked = UnionFind::new(goals.len());
    let mut first_goal = FxHashMap::default();
    let mut shared = Vec::new();
    for (index, goal) in goals.iter().enumerate() {
        for var in goal.variables() {
            if contains(&unsettled, var) && *first_goal.entry(var).or_insert(index) != index {
                linked.union(first_goal[&var], index);
                shared.push((var, index));
            }
        }
    }
    if shared.is_empty() {
        return None;
    }
    let mut groups: indexmap::IndexMap<usize, (Vec<Formula>, Vec<Var>)> = Default::default();
    for (index, goal) in goals.iter().enumerate() {
        let group = groups.entry(linked.find_mut(index)).or_default();
        group.0.push(goal.clone());
    }
    for (var, index) in shared {
        groups[&linked.find_mut(index)].1.push(var);
    }
    let split = groups.into_values().map(|(goals, links)| {
        let group = Formula::and(goals);
        // Cutting a chain of links in the middle leaves two halves that are independent.
        match links.get(links.len() / 2) {
            Some(&var) => {
                let halves = [exposing(&group, var), not_exposing(&group, var)];
                Formula::or(halves.into_iter().flatten())
            }
            None => group,
        }
    });
    Some(split.collect())
}

/// The branches of `formula` that expose `var`, if there are any.
fn exposing(formula: &Formula, var: Var) -> Option<Formula> {
    if !contains(&formula.sometimes, var) {
        return None;
    }
    match &formula.shape {
        _ if contains(&formula.always, var) => Some(formula.clone()),
        Shape::Or(branches) => any(branches.iter().map(|b| deeper(|| exposing(b, var)))),
        Shape::And(goals) => deeper(|| exposing_in_conjunction(goals, var)),
        _ => None,
    }
}

fn exposing_in_conjunction(goals: &[Formula], var: Var) -> Option<Formula> {
    let candidates: Vec<usize> = (0..goals.len())
        .filter(|&index| contains(&goals[index].sometimes, var))
        .collect();
    if let [only] = candidates[..] {
        let mut goals = goals.to_vec();
        goals[only] = exposing(&goals[only], var)?;
        return Some(Formula::and(goals));
    }
    let (left, right) = goals.split_at(candidates[candidates.len() / 2]);
    let (left, right) = (Formula::and(left.to_vec()), Formula::and(right.to_vec()));
    any([
        all([exposing(&left, var), Some(right.clone())]),
        all([not_exposing(&left, var), exposing(&right, var)]),
    ])
}

/// The branches of `formula` that do not expose `var`, if there are any.
fn not_exposing(formula: &Formula, var: Var) -> Option<Formula> {
    if contains(&formula.always, var) {
        return None;
    }
    let part = |part| deeper(|| not_exposing(part, var));
    match &formula.shape {
        Shape::Or(branches) if contains(&formula.sometimes, var) => any(branches.iter().map(part)),
        Shape::And(goals) if contains(&formula.sometimes, var) => all(goals.iter().map(part)),
        _ => Some(formula.clone()),
    }
}

fn any(branches: impl IntoIterator<Item = Option<Formula>>) -> Option<Formula> {
    let branches: Vec<Formula> = branches.into_iter().flatten().collect();
    (!branches.is_empty()).then(|| Formula::or(branches))
}

fn all(goals: impl IntoIterator<Item = Option<Formula>>) -> Option<Formula> {
    let goals: Option<Vec<Formula>> = goals.into_iter().collect();
    goals.map(Formula::and)
}
