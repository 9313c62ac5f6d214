//! Directed graphs on the nodes `0..size`, whose edges lead from a caller to a callee.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

pub type Edge = (usize, usize);

/// The strongly connected components, callees first.
pub fn components(size: usize, edges: impl IntoIterator<Item = Edge>) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(size, 0);
    for _ in 0..size {
        graph.add_node(());
    }
    for (caller, callee) in edges {
        graph.add_edge(NodeIndex::new(caller), NodeIndex::new(callee), ());
    }
    let indices = |members: Vec<NodeIndex>| members.into_iter().map(NodeIndex::index).collect();
    kosaraju_scc(&graph).into_iter().map(indices).collect()
}

/// For each node, the position of its component among the [`components`].
pub fn component_numbers(size: usize, edges: impl IntoIterator<Item = Edge>) -> Vec<usize> {
    let mut numbers = vec![0; size];
    for (number, members) in components(size, edges).into_iter().enumerate() {
        for member in members {
            numbers[member] = number;
        }
    }
    numbers
}

/// For each node, whether it is one of the `seeds` or has a path to one.
pub fn reaching(
    size: usize,
    edges: impl IntoIterator<Item = Edge>,
    seeds: impl IntoIterator<Item = usize>,
) -> Vec<bool> {
    let mut callers = vec![Vec::new(); size];
    for (caller, callee) in edges {
        callers[callee].push(caller);
    }
    let (mut reaches, mut todo) = (vec![false; size], Vec::from_iter(seeds));
    while let Some(node) = todo.pop() {
        reaches[node] = true;
        todo.append(&mut callers[node]);
    }
    reaches
}
