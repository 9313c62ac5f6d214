//! Whether a recursion descends a term: the planner, `check` and the SWI-Prolog target all ask here.
//!
//! An argument of a call is smaller than one of the head when it is a proper part of it.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::terms::subterms;
use crate::graph::component_numbers;
use crate::term::{Store, Term};

/// Only so many of the first node's arguments start a measure, which keeps the search linear.
const ARGUMENTS_TRIED: usize = 8;

/// A goal in a clause, as an edge between nodes of type `N`.
pub struct Call<'a, N> {
    pub from: N,
    pub to: N,
    pub head: &'a [Term],
    pub args: &'a [Term],
}

/// The test for the terms that are smaller than `whole`.
fn smaller_than(store: &Store, whole: Term) -> impl Fn(&Term) -> bool + use<> {
    let parts = subterms(store, store.args(whole));
    move |term| parts.contains(term)
}

/// Whether a call with these `args` has a smaller term at `position` than the `head` has.
pub fn shrinks(store: &Store, head: &[Term], args: &[Term], position: usize) -> bool {
    let pair = head.get(position).zip(args.get(position));
    pair.is_some_and(|(&whole, part)| smaller_than(store, whole)(part))
}

/// The test for the calls that are made of ground terms and parts of `head`. Through such calls, a
/// ground goal leads to finitely many others.
pub fn closed_calls(store: &Store, head: &[Term]) -> impl Fn(&[Term]) -> bool + use<> {
    let parts = subterms(store, head);
    move |args| (args.iter()).all(|arg| arg.is_ground() || parts.contains(arg))
}

/// The measures of a component, given the calls inside it. A measure names an argument of each
/// node, such that some call shrinks it and none lets it grow.
pub fn measures<N: Eq + Hash>(store: &Store, nodes: &[N], calls: &[&Call<N>]) -> Vec<Vec<usize>> {
    let places: FxHashMap<&N, usize> = nodes.iter().zip(0..).collect();
    let mut outgoing = vec![Vec::new(); nodes.len()];
    for &call in calls {
        outgoing[places[&call.from]].push((places[&call.to], call));
    }
    let arity = outgoing[0].first().map_or(0, |(_, call)| call.head.len());
    let starts = 0..arity.min(ARGUMENTS_TRIED);
    Vec::from_iter(starts.filter_map(|start| follow(store, &outgoing, start)))
}

/// The measure that has the argument `start` of the first node, if there is one.
fn follow<N>(
    store: &Store,
    outgoing: &[Vec<(usize, &Call<N>)>],
    start: usize,
) -> Option<Vec<usize>> {
    let mut measure = vec![None; outgoing.len()];
    measure[0] = Some(start);
    let (mut todo, mut level, mut descends) = (vec![(0, start)], Vec::new(), false);
    while let Some((from, position)) = todo.pop() {
        for &(to, call) in &outgoing[from] {
            let whole = call.head[position];
            let is_smaller = smaller_than(store, whole);
            if measure[to].is_none() {
                let smaller = call.args.iter().position(&is_smaller);
                measure[to] = smaller.or_else(|| call.args.iter().position(|&arg| arg == whole));
                todo.push((to, measure[to]?));
            }
            match call.args[measure[to]?] {
                arg if is_smaller(&arg) => descends = true,
                arg if arg == whole => level.push((from, to, call)),
                _ => return None,
            }
        }
    }
    // A loop that does not descend must come back to an identical goal, for a loop test to see it.
    let cycle_of = component_numbers(outgoing.len(), level.iter().map(|it| (it.0, it.1)));
    let may_grow = level.iter().any(|&(from, to, call)| {
        cycle_of[from] == cycle_of[to] && !closed_calls(store, call.head)(call.args)
    });
    (descends && !may_grow).then(|| measure.into_iter().collect())?
}
