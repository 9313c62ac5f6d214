//! Folding many similar cases into a few and a count.

use std::hash::Hash;
use std::mem::discriminant;

use rustc_hash::FxHashMap;

use super::outline::Layout;
use crate::explain::proof::{Premise, Reason};
use crate::program::Goal;

pub enum Folded<T> {
    Shown(T),
    /// So many more, and the words that say so.
    Omitted(usize, &'static str),
}

/// What two goals share if they differ only in their arguments.
fn shape(goal: &Goal) -> impl Hash + Eq + use<> {
    let literal = match goal {
        Goal::Literal(literal) => Some((literal.predicate, literal.negated)),
        _ => None,
    };
    (discriminant(goal), literal)
}

/// Rules are similar if their bodies are alike but for the arguments.
pub fn reasons<'r, 'a>(reasons: &'r [Reason<'a>], layout: Layout) -> Vec<Folded<&'r Reason<'a>>> {
    fold(reasons.iter().collect(), layout, |reason| {
        let leaves = (reason.application().into_iter()).flat_map(|it| it.clause.body.leaves());
        Some((discriminant(reason), Vec::from_iter(leaves.map(shape))))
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

pub fn alike<T: Copy>(items: Vec<T>, layout: Layout) -> Vec<Folded<T>> {
    fold(items, layout, |_| Some(()))
}

/// Where there are too many items of one kind, a few of them stand together in place of the first.
fn fold<T: Copy, K: Hash + Eq>(
    items: Vec<T>,
    layout: Layout,
    kind: impl Fn(T) -> Option<K>,
) -> Vec<Folded<T>> {
    let (most, kept) = (layout.longest_run, layout.longest_run / 2);
    let kind = |item| (items.len() > most).then(|| kind(item)).flatten();
    let mut kinds: FxHashMap<K, Vec<T>> = FxHashMap::default();
    for &item in &items {
        if let Some(kind) = kind(item) {
            kinds.entry(kind).or_default().push(item);
        }
    }
    kinds.retain(|_, similar| similar.len() > most);
    let mut folded = Vec::new();
    for &item in &items {
        match kind(item)
            .and_then(|kind| kinds.get_mut(&kind))
            .map(std::mem::take)
        {
            None => folded.push(Folded::Shown(item)),
            Some(similar) if similar.is_empty() => {}
            Some(similar) => {
                folded.extend(similar[..kept].iter().copied().map(Folded::Shown));
                folded.push(Folded::Omitted(similar.len() - kept, "more like these"));
            }
        }
    }
    if folded.len() > layout.widest {
        let counts = folded.drain(layout.widest - 1..).map(|it| match it {
            Folded::Shown(_) => 1,
            Folded::Omitted(count, _) => count,
        });
        let rest = Folded::Omitted(counts.sum(), "more");
        folded.push(rest);
    }
    folded
}
