//! Finding the matches that only the occurs check prevents. Prolog would make them, so without a
//! word about it they look like a mistake.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::instance::values;
use super::summary::Proof;
use crate::constraint::Row;
use crate::explain::proof::{Claim, Node, NodeId, Reason, Status, Support};
use crate::program::{Goal, Span};
use crate::term::{Bindings, Store, Term, Value};

/// How far a proof that is not shown is searched, in nodes and in the work for each.
const MOST_NODES: usize = 64;
const WORK_PER_NODE: u64 = 1024;

impl Proof<'_, '_> {
    /// The first clause whose head would match a false node but for the occurs check.
    pub fn cyclic_head(&mut self, id: NodeId) -> Option<Span> {
        let node = Some(self.node(id))
            .filter(|it| is_false_and_open(it))?
            .clone();
        let (args, records) = (&node.region.args, &mut self.derivation.records);
        let positive = Claim::new(node.claim.predicate, Status::True);
        let candidates = (records.cache.heads).candidates(records.program, positive, args);
        let store = &*self.store();
        let own = store.var_count_of(args);
        let mut cyclic = candidates
            .iter()
            .filter(|it| fails_by_occurs_check(store, args, &it.head, own));
        cyclic.next().map(|clause| clause.span)
    }

    /// Whether the first steps of a false node's proof rest on the occurs check.
    pub fn rests_on_occurs_check(&mut self, start: NodeId) -> bool {
        let mut nodes = IndexSet::from([start]);
        for at in 0..MOST_NODES {
            let Some(&id) = nodes.get_index(at) else {
                break;
            };
            if !is_false_and_open(self.node(id)) {
                continue;
            }
            if self.cyclic_head(id).is_some() {
                return true;
            }
            let width = self.derivation.whole(id).args.len();
            let reasons = self.reasons_within(id, WORK_PER_NODE.min(self.work_left()));
            for rule in reasons.iter().flatten().filter_map(Reason::application) {
                for premise in &rule.premises {
                    let row = premise.case.as_ref().unwrap_or(&rule.instance);
                    if let Support::Node(node) = premise.support {
                        nodes.insert(node);
                    } else if is_cyclic(self.store(), premise.goal, row, width) {
                        return true;
                    }
                }
            }
        }
        false
    }
}

fn is_false_and_open(node: &Node) -> bool {
    node.claim.status == Status::False && !node.region.borrow().is_ground()
}

/// Whether the goal is an equation or a disequality whose sides only the occurs check keeps apart.
/// Its variables are the columns of `row` from `offset`.
pub fn is_cyclic(store: &mut Store, goal: &Goal, row: &Row, offset: usize) -> bool {
    let (Goal::Unify(left, right) | Goal::Dif { left, right, .. }) = *goal else {
        return false;
    };
    let sides = values(store, &[left, right], row, offset);
    fails_by_occurs_check(store, &sides[..1], &sides[1..], 0)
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
