//! Finds the arguments on which a recursion descends.

use rustc_hash::FxHashMap;

use super::plan::Node;
use crate::graph::component_numbers;
use crate::program::subterms;
use crate::term::{Store, Term};

/// Only so many of the first predicate's arguments are tried, which keeps the search linear.
const ARGUMENTS_TRIED: usize = 8;

/// A goal in a clause.
pub struct Call<'a> {
    pub from: Node,
    pub to: Node,
    pub head: &'a [Term],
    pub args: &'a [Term],
}

impl Call<'_> {
    /// Whether the call is made of ground terms and parts of the head, so that a ground goal leads
    /// to finitely many others.
    pub fn is_closed(&self, store: &Store) -> bool {
        let parts = subterms(store, self.head);
        self.args
            .iter()
            .all(|arg| arg.is_ground() || parts.contains(arg))
    }
}

/// The measures of a component, given the calls inside it. A measure names an argument of each
/// node, such that some call shrinks it and none lets it grow.
pub fn find(store: &Store, nodes: &[Node], calls: &[&Call]) -> Vec<Vec<usize>> {
    let places: FxHashMap<Node, usize> = nodes.iter().copied().zip(0..).collect();
    let mut outgoing = vec![Vec::new(); nodes.len()];
    for &call in calls {
        outgoing[places[&call.from]].push((places[&call.to], call));
    }
    let arity = outgoing[0].first().map_or(0, |(_, call)| call.head.len());
    let starts = 0..arity.min(ARGUMENTS_TRIED);
    starts
        .filter_map(|start| follow(store, &outgoing, start))
        .collect()
}

/// The measure that has the argument `start` of the first node, if there is one.
fn follow(store: &Store, outgoing: &[Vec<(usize, &Call)>], start: usize) -> Option<Vec<usize>> {
    let mut measure = vec![None; outgoing.len()];
    measure[0] = Some(start);
    let (mut todo, mut level, mut descends) = (vec![(0, start)], Vec::new(), false);
    while let Some((from, position)) = todo.pop() {
        for &(to, call) in &outgoing[from] {
            let whole = call.head[position];
            let parts = subterms(store, store.args(whole));
            if measure[to].is_none() {
                let smaller = call.args.iter().position(|arg| parts.contains(arg));
                measure[to] = smaller.or_else(|| call.args.iter().position(|&arg| arg == whole));
                todo.push((to, measure[to]?));
            }
            match call.args[measure[to]?] {
                arg if parts.contains(&arg) => descends = true,
                arg if arg == whole => level.push((from, to, call)),
                _ => return None,
            }
        }
    }
    // A loop that does not descend must come back to an identical goal, for a loop test to see it.
    let edges = level.iter().map(|&(from, to, _)| (from, to));
    let cycle_of = component_numbers(outgoing.len(), edges);
    let mut looping = level
        .iter()
        .filter(|&&(from, to, _)| cycle_of[from] == cycle_of[to]);
    let is_valid = descends && looping.all(|(_, _, call)| call.is_closed(store));
    measure
        .into_iter()
        .collect::<Option<_>>()
        .filter(|_| is_valid)
}
