//! The regions that wait for their turn, the smallest first.

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::unfold::Conjunction;
use crate::term::{Store, Term, hash_terms};

/// This many regions may have the same terms. Each later one counts as a symbol larger than the one
/// before it, so that endless or exponential work on some terms cannot hold up the others.
const FREE_TURNS: u32 = 32;

/// In the size of a region, each constant or functor beyond this many counts twice. That puts general
/// regions before nearly ground ones, which are far more and mostly lie within an earlier answer.
const SMALL: u32 = 6;

/// Some instances of the query, and the goals that are open for them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    /// Its head is the query's variables.
    pub goals: Conjunction,
    /// Whether other regions have all its instances, so that the search need not wait for it.
    pub is_spare: bool,
}

impl Region {
    pub fn is_answer(&self) -> bool {
        self.goals.literals.is_empty() && !self.goals.is_conditional
    }
}

/// The size of a region's terms, then their generality.
pub type Priority = (u32, Reverse<u32>);

pub fn priority(store: &Store, terms: &[Term], delay: u32) -> Priority {
    let (size, variables) = (store.size_of(terms), store.var_count_of(terms));
    let surcharge = size.saturating_sub(variables + SMALL);
    let size = size.saturating_add(surcharge).saturating_add(delay);
    (size, Reverse(variables))
}

#[derive(Default)]
pub struct Queue {
    /// Regions of one priority go in the order of their coming.
    by_priority: BTreeMap<Priority, VecDeque<Rc<Region>>>,
    queued: FxHashSet<Rc<Region>>,
    /// How many regions have had some terms, by their hash and by whether they were spare. A
    /// collision only costs a turn.
    turns: FxHashMap<(u64, bool), u32>,
}

impl Queue {
    /// Whether so many regions have had these terms that the next must wait behind larger ones.
    pub fn is_crowded(&self, head: &[Term]) -> bool {
        let turns = self.turns.get(&(hash_terms(head.iter().copied()), false));
        turns.is_some_and(|&turns| turns >= FREE_TURNS)
    }

    /// Says whether the region is new. Many derivations can lead to the same one.
    pub fn push(&mut self, store: &Store, region: Region) -> bool {
        let region = Rc::new(region);
        if !self.queued.insert(Rc::clone(&region)) {
            return false;
        }
        let head = &region.goals.head;
        let turns = self
            .turns
            .entry((hash_terms(head.iter().copied()), region.is_spare))
            .or_default();
        *turns += 1;
        let delay = if region.is_answer() {
            0
        } else {
            turns.saturating_sub(FREE_TURNS)
        };
        let priority = priority(store, head, delay);
        self.by_priority
            .entry(priority)
            .or_default()
            .push_back(region);
        true
    }

    /// The next region, and its size with its delay.
    pub fn pop(&mut self) -> Option<(u32, Region)> {
        let mut first = self.by_priority.first_entry()?;
        let (size, region) = (first.key().0, first.get_mut().pop_front()?);
        if first.get().is_empty() {
            first.remove();
        }
        self.queued.remove(&region);
        Some((size, Rc::unwrap_or_clone(region)))
    }

    /// The size of the next region, with its delay.
    pub fn least_size(&self) -> Option<u32> {
        self.by_priority.keys().next().map(|&(size, _)| size)
    }
}
