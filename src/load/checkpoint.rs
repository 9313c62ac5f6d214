//! Taking the queries out of a loaded program again.

use super::Loaded;
use crate::lower::Memory;
use crate::program::FileId;
use crate::term::StoreMark;

/// Roughly the bytes of a fact with its indexes, and of a predicate with one clause.
const CLAUSE_SIZE: usize = 48;
const PREDICATE_SIZE: usize = 768;

/// A state to which [`Loaded::restore`] can return. Queries only append to the program.
#[derive(Clone)]
pub struct Checkpoint {
    pub terms: StoreMark,
    pub predicates: usize,
    term_bytes: usize,
    next_file: FileId,
    memory: Memory,
}

impl Loaded {
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            terms: self.store.mark(),
            predicates: self.program.ids().len(),
            term_bytes: self.store.bytes(),
            next_file: self.sources.next_id(),
            memory: self.memory.clone(),
        }
    }

    /// The facts of the predicates that stay are left as they are.
    pub fn restore(&mut self, checkpoint: &Checkpoint) {
        self.store.restore(checkpoint.terms);
        self.program.truncate(checkpoint.predicates);
        self.sources.truncate(checkpoint.next_file);
        self.memory.clone_from(&checkpoint.memory);
    }

    /// Roughly how many bytes it takes, apart from its text.
    pub fn size(&self) -> usize {
        let predicates = self.program.ids().len();
        self.store.bytes() + CLAUSE_SIZE * self.program.size() + PREDICATE_SIZE * predicates
    }

    /// Roughly how many bytes [`Loaded::restore`] would free.
    pub fn size_since(&self, checkpoint: &Checkpoint) -> usize {
        let predicates = self.program.ids().len() - checkpoint.predicates;
        self.store.bytes().saturating_sub(checkpoint.term_bytes) + PREDICATE_SIZE * predicates
    }
}
