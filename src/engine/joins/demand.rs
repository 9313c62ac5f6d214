//! Whether a rule needs enough of a relation for it to be derived whole.
//!
//! `may(U), path(U, X)` needs little of `path` if there are few `U`. The machine then does better, as
//! it makes only those calls. If the values that a rule offers are a fair part of those that the column
//! could have, it would make nearly all.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::blocks::{Bitmap, Block};
use super::datalog::{Atom, FlatRule, Source};
use super::mask::Mask;
use super::relations::Relations;
use crate::budget::{Limit, Meter};
use crate::engine::compile::DefId;
use crate::program::deeper;
use crate::term::Term;

/// A rule that needs less than one in so many values of a column needs little.
const FAIR_PART: u64 = 16;

pub struct Demand<'a> {
    pub relations: &'a Relations,
    pub rules: &'a FxHashMap<DefId, Arc<[FlatRule]>>,
    /// The most values that a column of a relation which is not derived yet can have. There is none
    /// while that is being worked out.
    pub bounds: &'a mut FxHashMap<(DefId, usize), Option<u64>>,
}

impl Demand<'_> {
    /// Goes by the goals of the rule whose relations are known.
    pub fn needs_little(
        &mut self,
        rule: &FlatRule,
        atom: &Atom,
        meter: &mut Meter,
    ) -> Result<bool, Limit> {
        let offered = self.offered(rule, atom, meter)?;
        let is_little = |(column, arg): (usize, &Term)| {
            let count = match arg.as_var() {
                Some(var) => offered[var.index()].as_ref().map(Bitmap::count),
                None => Some(1),
            };
            count.is_some_and(|it| it * FAIR_PART < self.bound(atom.source, column).unwrap_or(0))
        };
        Ok(atom.args.iter().enumerate().any(is_little))
    }

    /// The values of each variable that agree with every known goal, if it has one.
    fn offered(
        &self,
        rule: &FlatRule,
        wanted: &Atom,
        meter: &mut Meter,
    ) -> Result<Vec<Option<Bitmap>>, Limit> {
        let (dictionary, mut values) = (
            &self.relations.dictionary,
            vec![None::<Bitmap>; rule.var_count],
        );
        let known = rule
            .positives()
            .filter_map(|it| Some((it, self.relations.stored.get(&it.source)?)));
        let mut known = Vec::from_iter(known);
        if !known.iter().any(|it| {
            it.0.args
                .iter()
                .any(|arg| !arg.is_ground() && wanted.args.contains(arg))
        }) {
            return Ok(values);
        }
        known.sort_by_key(|it| it.1.size);
        let mut counts = vec![u64::MAX; rule.var_count];
        // A goal is read again only if another has since halved the values of one of its variables.
        let mut seen: Vec<Option<Vec<u64>>> = vec![None; known.len()];
        loop {
            let own = |at: usize| known[at].0.args.iter().filter_map(|it| it.as_var());
            let is_stale = |&at: &usize| {
                (seen[at].as_ref())
                    .is_none_or(|then| own(at).any(|it| counts[it.index()] < then[it.index()] / 2))
            };
            let Some(at) = (0..known.len()).find(is_stale) else {
                return Ok(values);
            };
            let (atom, relation) = known[at];
            let mut found = vec![Bitmap::new(dictionary.len()); atom.args.len()];
            relation.each_tuple(meter, |tuple| {
                let fits = |(arg, &id): (&Term, &u32)| match arg.as_var() {
                    None => dictionary.terms[id as usize] == *arg,
                    Some(var) => {
                        let passes = |it: &Mask| {
                            it.variable != var.index() || it.apply(Block::of(id))[0] != 0
                        };
                        values[var.index()]
                            .as_ref()
                            .is_none_or(|it| it.contains(id))
                            && rule.masks.iter().all(passes)
                    }
                };
                if atom.args.iter().zip(tuple).all(fits) {
                    found
                        .iter_mut()
                        .zip(tuple)
                        .for_each(|(set, &id)| _ = set.add(Block::of(id)));
                }
            })?;
            for (arg, set) in atom.args.iter().zip(found) {
                if let Some(var) = arg.as_var() {
                    (counts[var.index()], values[var.index()]) = (set.count(), Some(set));
                }
            }
            seen[at] = Some(counts.clone());
        }
    }

    fn bound(&mut self, source: Source, column: usize) -> Option<u64> {
        let def = match (self.relations.stored.get(&source), source) {
            (Some(known), _) => return Some(known.values[column].1),
            (None, Source::Derived(def)) => def,
            (None, Source::Facts(_)) => return None,
        };
        if let Some(&known) = self.bounds.get(&(def, column)) {
            return known;
        }
        self.bounds.insert((def, column), None);
        let (rules, mut total) = (self.rules, 0);
        for rule in rules[&def].iter() {
            let (term, mut least) = (rule.head[column], None);
            for atom in rule.positives() {
                if let Some(at) = atom.args.iter().position(|&it| it == term) {
                    least = least
                        .into_iter()
                        .chain(deeper(|| self.bound(atom.source, at)))
                        .min();
                }
            }
            // A rule that only passes on what its recursion has adds no value.
            total += if term.is_ground() {
                1
            } else {
                least.unwrap_or(0)
            };
        }
        let total = Some(total.min(self.relations.dictionary.len() as u64));
        self.bounds.insert((def, column), total);
        total
    }
}
