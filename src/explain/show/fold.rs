//! Folding many similar cases into a few and a count.

use std::hash::Hash;
use std::mem::{Discriminant, discriminant};

use rustc_hash::FxHashMap;

use super::outline::Layout;
use crate::explain::proof::{Premise, Reason};
use crate::program::{Goal, PredId};

pub enum Folded<T> {
    Shown(T),
    /// This many more like the one before.
    Others(usize),
    /// This many more of any kind.
    Rest(usize),
}

/// What two goals share if they differ only in their arguments.
type Shape = (Discriminant<Goal>, Option<(PredId, bool)>);

fn shape(goal: &Goal) -> Shape {
    let literal = match goal {
        Goal::Literal(literal) => Some((literal.predicate, literal.negated)),
        _ => None,
    };
    (discriminant(goal), literal)
}

/// Rules are similar if their bodies are alike but for the arguments.
pub fn reasons<'r, 'a>(reasons: &'r [Reason<'a>], layout: Layout) -> Vec<Folded<&'r Reason<'a>>> {
    fold(reasons.iter().collect(), layout, |reason| {
        let clause = reason.instance().and_then(|it| it.0);
        let leaves = clause.into_iter().flat_map(|it| it.body.leaves());
        Some((discriminant(*reason), Vec::from_iter(leaves.map(shape))))
    })
}

/// Cases are similar if one goal settles them. So are the branches of a `;` that fail alike. The
/// goals of a body that `holds` are all shown.
pub fn premises<'r, 'a>(
    premises: Vec<&'r Premise<'a>>,
    holds: bool,
    layout: Layout,
) -> Vec<Folded<&'r Premise<'a>>> {
    fold(premises, layout, |premise| match premise.case {
        Some(_) => Some(Ok(std::ptr::from_ref(premise.goal))),
        None => (!holds).then(|| Err(shape(premise.goal))),
    })
}

fn fold<T, K: Hash + Eq>(
    items: Vec<T>,
    layout: Layout,
    kind: impl Fn(&T) -> Option<K>,
) -> Vec<Folded<T>> {
    let mut folded = fold_similar(items, layout.longest_run, kind);
    if folded.len() > layout.widest {
        let counts = folded.drain(layout.widest - 1..).map(|it| match it {
            Folded::Shown(_) => 1,
            Folded::Others(count) | Folded::Rest(count) => count,
        });
        let rest = Folded::Rest(counts.sum());
        folded.push(rest);
    }
    folded
}

/// Of more than `most` items of one kind, keeps the first `most / 2`.
fn fold_similar<T, K: Hash + Eq>(
    items: Vec<T>,
    most: usize,
    kind: impl Fn(&T) -> Option<K>,
) -> Vec<Folded<T>> {
    if items.len() <= most {
        return items.into_iter().map(Folded::Shown).collect();
    }
    let mut kinds: FxHashMap<K, Vec<usize>> = FxHashMap::default();
    for (at, item) in items.iter().enumerate() {
        if let Some(kind) = kind(item) {
            kinds.entry(kind).or_default().push(at);
        }
    }
    let mut slots: Vec<[Option<Folded<T>>; 2]> =
        (items.into_iter().map(|it| [Some(Folded::Shown(it)), None])).collect();
    for positions in kinds.values().filter(|it| it.len() > most) {
        let (shown, others) = positions.split_at(most / 2);
        slots[shown[shown.len() - 1]][1] = Some(Folded::Others(others.len()));
        others.iter().for_each(|&at| slots[at][0] = None);
    }
    slots.into_iter().flatten().flatten().collect()
}
