//! Finding the clauses whose heads may match an atom.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::constraint::{Relation, RowRef};
use crate::explain::proof::{Claim, Status};
use crate::program::{Clause, Dual, PredId, Program, Span};
use crate::term::Term;

/// Up to this many clauses are simply all tried.
const SCAN_LIMIT: usize = 8;
/// A short proof finds its facts by this many scans, which cost less than one index.
const MOST_SCANS: usize = 16;

/// Indexes, each built when it is first needed.
#[derive(Default)]
pub struct Heads {
    scans: usize,
    facts: FxHashMap<PredId, Index>,
    /// By predicate, and by whether they are those of its edited dual.
    rules: FxHashMap<(PredId, bool), Index>,
}

struct Index {
    heads: Relation,
    /// For each distinct head, the positions of its clauses.
    clauses: Vec<SmallVec<[u32; 2]>>,
}

impl Index {
    fn new<'h>(arity: usize, heads: impl ExactSizeIterator<Item = &'h [Term]>) -> Index {
        let mut index = Index {
            clauses: Vec::with_capacity(heads.len()),
            heads: Relation::with_capacity(arity, heads.len()),
        };
        for (head, position) in heads.zip(0..) {
            let (row, is_new) = index.heads.insert(RowRef::unguarded(head));
            index.clauses.extend(is_new.then(SmallVec::new));
            index.clauses[row as usize].push(position);
        }
        index
    }
}

impl Heads {
    /// The place of the first fact that is this very atom.
    pub fn fact(&mut self, program: &Program, id: PredId, args: &[Term]) -> Option<Span> {
        let facts = &program[id].facts;
        if self.scans < MOST_SCANS {
            self.scans += 1;
            return facts.iter().find(|it| it.0 == args).map(|it| it.1);
        }
        let index = (self.facts.entry(id))
            .or_insert_with(|| Index::new(args.len(), facts.iter().map(|(row, _)| row)));
        let row = index.heads.find(RowRef::unguarded(args))?;
        Some(facts.span(index.clauses[row as usize][0] as usize))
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
        let index = (self.rules.entry((claim.predicate, is_dual)))
            .or_insert_with(|| Index::new(args.len(), clauses.iter().map(|it| &it.head[..])));
        let cursor = index.heads.candidates(args, index.heads.all());
        let rows = index.heads.drain(cursor);
        let mut found: Vec<&u32> = rows.flat_map(|row| &index.clauses[row as usize]).collect();
        found.sort_unstable();
        found.into_iter().map(|&at| &clauses[at as usize]).collect()
    }
}
