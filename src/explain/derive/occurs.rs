//! Finding the matches that only the occurs check prevents. Prolog would make them, so without a
//! word about it they look like a mistake.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Derivation;
use crate::constraint::Row;
use crate::explain::proof::{NodeId, Status, Support};
use crate::program::{Goal, Span};
use crate::term::{Bindings, Store, Term, Value};

/// How far a proof that is not shown is searched, in nodes and in the work for each.
const MOST_NODES: usize = 64;
const WORK_PER_NODE: u64 = 1024;

impl Derivation<'_, '_> {
    /// The first clause whose head would match a false node but for the occurs check.
    pub fn cyclic_head(&mut self, id: NodeId) -> Option<Span> {
        let node = self.node(id).clone();
        if node.claim.status != Status::False || node.region.borrow().is_ground() {
            return None;
        }
        let (args, rules) = (&node.region.args, &self.program[node.claim.predicate].rules);
        let mut candidates = self.candidates(node.claim, rules, args).into_iter();
        let store = &*self.engine.solver.store;
        let own = store.var_count_of(args);
        let clause = candidates.find(|it| fails_by_occurs_check(store, args, &it.head, own))?;
        Some(clause.span)
    }

    /// Whether the goal is an equation or a disequality whose sides only the occurs check keeps
    /// apart. Its variables are the columns of `row` from `offset`.
    pub fn is_cyclic(&mut self, goal: &Goal, row: &Row, offset: usize) -> bool {
        let (Goal::Unify(left, right) | Goal::Dif { left, right, .. }) = *goal else {
            return false;
        };
        let sides = self.values(&[left, right], row, offset);
        fails_by_occurs_check(self.engine.solver.store, &sides[..1], &sides[1..], 0)
    }

    /// Whether the first steps of a false node's proof rest on the occurs check.
    pub fn rests_on_occurs_check(&mut self, start: NodeId) -> bool {
        let mut nodes = IndexSet::from([start]);
        for at in 0..MOST_NODES {
            let Some(&id) = nodes.get_index(at) else {
                break;
            };
            let node = self.node(id);
            if node.claim.status != Status::False || node.region.borrow().is_ground() {
                continue;
            }
            let (width, work) = (self.width_of(node), WORK_PER_NODE.min(self.work_left()));
            if self.cyclic_head(id).is_some() {
                return true;
            }
            let reasons = self.reasons_within(id, work).and_then(Result::ok);
            for reason in reasons.iter().flatten() {
                for premise in reason.premises() {
                    let row = premise.case.as_ref().or(reason.instance().map(|it| it.1));
                    match (premise.support, row) {
                        (Support::Node(node), _) => drop(nodes.insert(node)),
                        (_, Some(row)) if self.is_cyclic(premise.goal, row, width) => return true,
                        _ => {}
                    }
                }
            }
        }
        false
    }
}

/// The variables of `right` are numbered from `offset`.
fn fails_by_occurs_check(store: &Store, left: &[Term], right: &[Term], offset: u32) -> bool {
    let pairs = (left.iter().zip(right)).map(|(&a, &b)| (Value::new(a, 0), Value::new(b, offset)));
    let mut bindings = Bindings::default();
    bindings.allocate((store.var_count_of(left)).max(offset + store.var_count_of(right)));
    !pairs.clone().all(|(a, b)| bindings.unify(store, a, b))
        && unify_as_infinite_trees(store, pairs.collect())
}

/// Two terms are merged before their arguments are compared, so a cycle is walked only once.
fn unify_as_infinite_trees(store: &Store, mut pairs: Vec<(Value, Value)>) -> bool {
    let mut merged: FxHashMap<Value, Value> = FxHashMap::default();
    while let Some(pair) = pairs.pop() {
        let [left, right] = [pair.0, pair.1].map(|value| {
            let mut value = value.slot().map_or(value, Value::of_slot);
            while let Some(&next) = merged.get(&value) {
                value = next;
            }
            value
        });
        if left == right || (left.term == right.term && left.term.is_ground()) {
            continue;
        }
        match (store.functor(left.term), store.functor(right.term)) {
            _ if left.slot().is_some() => merged.insert(left, right),
            _ if right.slot().is_some() => merged.insert(right, left),
            (Some((f, xs)), Some((g, ys))) if f == g && xs.len() == ys.len() => {
                let pair = |(&x, &y)| (Value::new(x, left.base), Value::new(y, right.base));
                pairs.extend(xs.iter().zip(ys).map(pair));
                merged.insert(left, right)
            }
            _ => return false,
        };
    }
    true
}
