//! Finding the clauses whose heads may match an atom.

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::constraint::{Heads, Terms};
use crate::explain::proof::{Claim, Status};
use crate::program::{Clause, Dual, PredId, Program, Span};
use crate::term::Term;

/// Up to this many clauses are simply all tried.
const SCAN_LIMIT: usize = 8;
/// A short proof finds its facts by this many scans, which cost less than one index.
const MOST_SCANS: usize = 16;

/// Indexes, each built when it is first needed.
#[derive(Default)]
pub struct ClauseIndex {
    scans: usize,
    facts: FxHashMap<PredId, FxHashMap<Terms, Span>>,
    /// By predicate, and by whether they are those of its edited dual.
    rules: FxHashMap<(PredId, bool), Heads>,
}

impl ClauseIndex {
    /// The place of the first fact that is this very atom.
    pub fn fact(&mut self, program: &Program, id: PredId, args: &[Term]) -> Option<Span> {
        let facts = &program[id].facts;
        if self.scans < MOST_SCANS {
            self.scans += 1;
            return facts.iter().find(|it| it.0 == args).map(|it| it.1);
        }
        let index = self.facts.entry(id).or_insert_with(|| {
            let mut index = FxHashMap::with_capacity_and_hasher(facts.len(), FxBuildHasher);
            for (row, span) in facts.iter() {
                index.entry(Terms::from_slice(row)).or_insert(span);
            }
            index
        });
        index.get(args).copied()
    }

    /// The clauses that decide a claim and whose heads may match `args`, in source order.
    pub fn candidates<'a>(
        &mut self,
        program: &'a Program,
        claim: Claim,
        args: &[Term],
    ) -> Vec<&'a Clause> {
        let (is_dual, clauses) = match &program[claim.predicate].dual {
            Dual::Written(clauses) if claim.status == Status::False => (true, clauses),
            _ => (false, &program[claim.predicate].rules),
        };
        if clauses.len() <= SCAN_LIMIT {
            return clauses.iter().collect();
        }
        let heads = (self.rules.entry((claim.predicate, is_dual))).or_insert_with(|| {
            let mut heads = Heads::new(args.len());
            clauses.iter().for_each(|clause| heads.push(&clause.head));
            heads
        });
        let found = heads.candidates(args, 0);
        found.into_iter().map(|at| &clauses[at]).collect()
    }
}
