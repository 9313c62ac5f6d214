//! A discrimination tree: finds the heads that may unify with given arguments.

use rustc_hash::FxHashMap;

use crate::term::{Store, Symbol, Term};

/// A bound on work. What would exceed it is given up for a cheaper method.
pub struct Quota(pub usize);

/// A [`Quota`] ran out.
pub struct Exhausted;

impl Quota {
    pub fn spend(&mut self, cost: usize) -> Result<(), Exhausted> {
        self.0 = self.0.checked_sub(cost).ok_or(Exhausted)?;
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Variable,
    Constant(Term),
    Functor(Symbol, usize),
}

impl Key {
    fn of(store: &Store, term: Term) -> Key {
        match store.functor(term) {
            Some((name, args)) => Key::Functor(name, args.len()),
            None if term.is_ground() => Key::Constant(term),
            None => Key::Variable,
        }
    }

    fn arity(self) -> usize {
        match self {
            Key::Functor(_, arity) => arity,
            _ => 0,
        }
    }
}

#[derive(Default)]
struct Node {
    /// Each child, with the arity of the symbol that leads to it.
    children: Vec<(usize, usize)>,
    entries: Vec<usize>,
}

/// A path from the root spells a head's symbols in prefix order, with all variables alike.
pub struct Index {
    nodes: Vec<Node>,
    edges: FxHashMap<(usize, Key), usize>,
    /// The symbols of the current arguments, each with the position that follows its subterm.
    query: Vec<(Key, usize)>,
    unvisited: Vec<Term>,
    /// A node, a position in `query`, and how many subterms of the heads a variable has yet to skip.
    states: Vec<(usize, usize, usize)>,
}

impl Default for Index {
    fn default() -> Self {
        Index {
            nodes: vec![Node::default()],
            edges: FxHashMap::default(),
            query: Vec::new(),
            unvisited: Vec::new(),
            states: Vec::new(),
        }
    }
}

impl Index {
    pub fn insert(&mut self, store: &Store, head: &[Term], entry: usize) {
        let mut node = 0;
        let mut todo: Vec<Term> = head.iter().rev().copied().collect();
        while let Some(term) = todo.pop() {
            todo.extend(store.args(term).iter().rev());
            let key = Key::of(store, term);
            node = *self.edges.entry((node, key)).or_insert_with(|| {
                let child = self.nodes.len();
                self.nodes.push(Node::default());
                self.nodes[node].children.push((child, key.arity()));
                child
            });
        }
        self.nodes[node].entries.push(entry);
    }

    /// Replaces `found` by the entries that may unify with `args`, in ascending order.
    pub fn candidates(
        &mut self,
        store: &Store,
        args: &[Term],
        quota: &mut Quota,
        found: &mut Vec<usize>,
    ) -> Result<(), Exhausted> {
        self.flatten(store, args, quota)?;
        found.clear();
        self.states.clear();
        self.states.push((0, 0, 0));
        while let Some((node, position, skip)) = self.states.pop() {
            let Node { children, entries } = &self.nodes[node];
            quota.spend(1 + entries.len())?;
            if skip > 0 {
                quota.spend(children.len())?;
                let descend = |&(child, arity)| (child, position, skip - 1 + arity);
                self.states.extend(children.iter().map(descend));
                continue;
            }
            match self.query.get(position) {
                None => found.extend(entries),
                Some(&(Key::Variable, next)) => self.states.push((node, next, 1)),
                Some(&(key, next)) => {
                    for (key, next) in [(key, position + 1), (Key::Variable, next)] {
                        let child = self.edges.get(&(node, key));
                        self.states.extend(child.map(|&child| (child, next, 0)));
                    }
                }
            }
        }
        found.sort_unstable();
        Ok(())
    }

    fn flatten(
        &mut self,
        store: &Store,
        args: &[Term],
        quota: &mut Quota,
    ) -> Result<(), Exhausted> {
        self.query.clear();
        self.unvisited.clear();
        self.unvisited.extend(args.iter().rev());
        while let Some(term) = self.unvisited.pop() {
            quota.spend(1)?;
            self.unvisited.extend(store.args(term).iter().rev());
            self.query.push((Key::of(store, term), 0));
        }
        for position in (0..self.query.len()).rev() {
            let arity = self.query[position].0.arity();
            self.query[position].1 = (0..arity).fold(position + 1, |arg, _| self.query[arg].1);
        }
        Ok(())
    }
}
