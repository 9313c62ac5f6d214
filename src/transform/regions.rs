//! Partitions the arguments of a predicate by the heads that match them.
//!
//! The heads that match a ground call have a most general common instance. So each such instance
//! is one region, less what further heads take from it. This replaces the thesis's Algorithm 4.1.2
//! and Lemma 4.1.1, which miss heads that are not neighbours and overlaps among three or more.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::index::{Exhausted, Index, Quota};
use crate::program::{Clause, Goal};
use crate::term::{Bindings, Freezer, Store, Term, Value};

/// The regions may hold this many times the symbols of the clauses, plus [`ALLOWANCE`].
const GROWTH: usize = 4;
const ALLOWANCE: usize = 400;
/// The steps of index search that one symbol of output is worth.
pub const STEPS_PER_SYMBOL: usize = 16;

/// The rules whose heads are variants of each other.
pub struct Head<'a> {
    /// The arguments as a tuple, with variables numbered in order of first occurrence.
    pub pattern: Term,
    pub rules: Vec<&'a Clause>,
    /// Whether one of the rules has no body, so that the others do not matter.
    pub is_unit: bool,
    pub size: usize,
    body_size: usize,
}

pub struct Region {
    pub pattern: Term,
    /// The heads that match all of the region.
    pub matching: Vec<usize>,
    /// The heads whose instances are taken out of the pattern.
    pub excluded: Vec<usize>,
    /// Whether the pattern is a head that is an instance of no other.
    pub is_outermost: bool,
}

impl Region {
    /// The region of a head that overlaps no other.
    pub fn alone(position: usize, head: &Head) -> Region {
        Region {
            pattern: head.pattern,
            matching: vec![position],
            excluded: Vec::new(),
            is_outermost: true,
        }
    }
}

/// Groups rules by head, in order of first appearance.
pub fn heads<'a>(store: &mut Store, rules: &'a [Clause]) -> Vec<Head<'a>> {
    let mut meets = Meets::default();
    let mut heads = IndexMap::<Term, Head, FxBuildHasher>::default();
    for rule in rules {
        let tuple = store.tuple(&rule.head);
        let pattern = meets.of(store, tuple, tuple).unwrap_or(tuple);
        let head = heads.entry(pattern).or_insert_with(|| Head {
            pattern,
            rules: Vec::new(),
            is_unit: false,
            size: store.size(pattern) as usize,
            body_size: 0,
        });
        head.rules.push(rule);
        head.is_unit |= rule.body == Goal::TRUE;
        head.body_size += rule.body.leaves().count() + store.size_of(&rule.body.terms()) as usize;
    }
    heads.into_values().collect()
}

/// Computes most general common instances.
#[derive(Default)]
pub struct Meets {
    bindings: Bindings,
    freezer: Freezer,
}

impl Meets {
    fn fresh(&mut self, store: &Store, term: Term) -> Value {
        Value::new(term, self.bindings.allocate(store.var_count(term)))
    }

    pub fn of(&mut self, store: &mut Store, left: Term, right: Term) -> Option<Term> {
        let mark = self.bindings.mark();
        let (left, right) = (self.fresh(store, left), self.fresh(store, right));
        self.freezer.reset();
        let unified = self.bindings.unify(store, left, right);
        let meet = unified.then(|| self.freezer.freeze(store, &self.bindings, left));
        self.bindings.undo(mark);
        meet
    }
}

/// How the heads lie relative to one pattern.
#[derive(Default)]
struct Surroundings {
    /// The heads that match all of it.
    above: Vec<usize>,
    /// The heads that match part of it, each with that part.
    crossing: Vec<(usize, Term)>,
}

/// The regions of `heads`, unless they would be much larger than the clauses.
pub fn partition(store: &mut Store, heads: &[Head]) -> Result<Vec<Region>, Exhausted> {
    let (patterns, around) = close_under_meets(store, heads)?;
    let in_other_unit =
        |(at, it): (usize, &Surroundings)| it.above.iter().any(|&h| h != at && heads[h].is_unit);
    let absorbed: Vec<bool> = around.iter().enumerate().map(in_other_unit).collect();
    let region = |at: usize| {
        let Surroundings { above, crossing } = &around[at];
        let is_unit = heads.get(at).is_some_and(|head| head.is_unit);
        // A unit is true whatever else applies, so it gives way only to the units before it.
        let wins = |other: usize| !is_unit || (other < at && heads[other].is_unit);
        let rivals = crossing.iter().filter(|&&(h, _)| wins(h) && !absorbed[h]);
        Region {
            pattern: patterns[at],
            matching: if is_unit { vec![at] } else { above.clone() },
            excluded: without_redundant(rivals.copied().collect(), &around),
            is_outermost: *above == [at],
        }
    };
    let kept = (0..patterns.len()).filter(|&at| !absorbed[at]);
    Ok(kept.map(region).collect())
}

/// The heads' patterns, followed by the common instances of those that are not units.
fn close_under_meets(
    store: &mut Store,
    heads: &[Head],
) -> Result<(Vec<Term>, Vec<Surroundings>), Exhausted> {
    let symbols: usize = heads.iter().map(|head| head.size + head.body_size).sum();
    let mut output = Quota(GROWTH * symbols + ALLOWANCE);
    let mut search = Quota(STEPS_PER_SYMBOL * output.0);
    let mut index = Index::default();
    let mut patterns = IndexSet::<Term, FxBuildHasher>::default();
    for (position, head) in heads.iter().enumerate() {
        index.insert(store, store.args(head.pattern), position);
        patterns.insert(head.pattern);
    }
    let (mut meets, mut candidates) = (Meets::default(), Vec::new());
    let mut all_around = Vec::new();
    while let Some(&pattern) = patterns.get_index(all_around.len()) {
        index.candidates(store, store.args(pattern), &mut search, &mut candidates)?;
        let mut around = Surroundings::default();
        for &other in &candidates {
            match meets.of(store, pattern, heads[other].pattern) {
                Some(meet) if meet == pattern => around.above.push(other),
                Some(meet) => around.crossing.push((other, meet)),
                None => {}
            }
        }
        output.spend(store.size(pattern) as usize)?;
        output.spend(around.crossing.iter().map(|&(h, _)| heads[h].size).sum())?;
        if !around.above.iter().any(|&h| heads[h].is_unit) {
            output.spend(around.above.iter().map(|&h| heads[h].body_size).sum())?;
            let with_rules = around.crossing.iter().filter(|&&(h, _)| !heads[h].is_unit);
            patterns.extend(with_rules.map(|&(_, meet)| meet));
        }
        all_around.push(around);
    }
    Ok((patterns.into_iter().collect(), all_around))
}

/// Drops the rivals that lie inside another, or that take the same part as another.
fn without_redundant(rivals: Vec<(usize, Term)>, around: &[Surroundings]) -> Vec<usize> {
    let all: FxHashSet<usize> = rivals.iter().map(|&(head, _)| head).collect();
    let inside_another = |head: usize| {
        let mut above = around[head].above.iter();
        above.any(|outer| *outer != head && all.contains(outer))
    };
    let mut parts = FxHashSet::default();
    let needed = |&(head, part): &(usize, Term)| !inside_another(head) && parts.insert(part);
    rivals.into_iter().filter(needed).map(|(h, _)| h).collect()
}
