//! Freeing what queries and updates leave behind.
//!
//! Nothing is traced. The program returns to its baseline, the facts that were added since are
//! entered again, and all code and tables are forgotten. The indexes of the facts stay.

use rustc_hash::FxHashSet;

use super::state::{Database, Queries, Sizes};
use super::value::Value;
use crate::term::Term;

/// A database may grow by this many bytes, by its own size, and by several times the tables of its
/// largest query. So collecting and computing again take a bounded share of the time.
const LEAST_ALLOWANCE: usize = 16 << 20;
const LARGEST_QUERIES: usize = 4;
/// Under a memory limit, what earlier queries have left may take one part in this many.
const SHARE_OF_LIMIT: u64 = 16;

impl Database {
    /// Collects if that is due, and says whether it did. No earlier query or term is valid then.
    pub fn tidy(&mut self, max_memory: Option<u64>) -> bool {
        let (sizes, memo) = (&mut self.sizes, self.memo.size());
        let growth = memo.saturating_sub(std::mem::replace(&mut sizes.memo, memo));
        sizes.largest_growth = sizes.largest_growth.max(growth);
        let allowance = LEAST_ALLOWANCE + sizes.live + LARGEST_QUERIES * sizes.largest_growth;
        let share = max_memory.map_or(u64::MAX, |limit| limit / SHARE_OF_LIMIT);
        let new_terms = self.loaded.size_since(&self.baseline);
        let garbage = memo + sizes.query_texts + new_terms.saturating_sub(sizes.kept_terms);
        let is_due = garbage as u64 > share.min(allowance as u64);
        if is_due {
            self.collect();
        }
        is_due
    }

    pub fn collect(&mut self) {
        let (loaded, mark) = (&mut self.loaded, self.baseline.terms);
        let mut added = Vec::new();
        for &id in &self.updated {
            let cells = loaded.program[id].facts.iter().flat_map(|(args, _)| args);
            let new = cells.filter(|&&term| !mark.holds(term));
            added.extend(new.map(|&term| Value::of(&loaded.store, term, &|_| String::new())));
        }
        loaded.restore(&self.baseline);
        let (mut added, mut moved) = (added.into_iter(), FxHashSet::default());
        for &id in &self.updated {
            let again = |term: Term| match mark.holds(term) {
                true => term,
                false => (added
                    .next()
                    .and_then(|it| it.to_ground(&mut loaded.store).ok()))
                .expect("each new cell was copied, and is ground"),
            };
            moved.extend(loaded.program[id].facts.replace_terms(again).then_some(id));
        }
        // A query may have named a predicate of its own, whose number will be used again.
        let own = self.baseline.predicates;
        self.memo
            .forget(|id| id.index() < own && !moved.contains(&id));
        self.queries = Queries::default();
        self.sizes = Sizes {
            kept_terms: loaded.size_since(&self.baseline),
            ..Sizes::of(loaded)
        };
    }
}
