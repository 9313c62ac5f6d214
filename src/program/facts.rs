//! The ground facts of a predicate.

use hashbrown::HashTable;

use super::Span;
use crate::term::{Term, hash_terms};

/// Flat rows. They are in source order, repetitions included, until one is inserted or removed.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    arity: usize,
    cells: Vec<Term>,
    spans: Vec<Span>,
    /// Where each row is. Only updates need that, so it covers the rows that they have seen.
    positions: HashTable<u32>,
}

fn hash(args: &[Term]) -> u64 {
    hash_terms(args.iter().copied())
}

impl Facts {
    #[inline]
    pub fn push(&mut self, args: &[Term], span: Span) {
        self.arity = args.len();
        self.cells.extend_from_slice(args);
        self.spans.push(span);
    }

    /// Makes room for so many more rows like the last.
    pub fn reserve(&mut self, rows: usize) {
        self.cells.reserve_exact(rows * self.arity);
        self.spans.reserve_exact(rows);
    }

    /// Adds the rows of `other` after these.
    pub fn append(&mut self, other: Facts) {
        match self.is_empty() {
            true => *self = other,
            false => other.iter().for_each(|(args, span)| self.push(args, span)),
        }
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    pub fn row(&self, row: usize) -> &[Term] {
        &self.cells[row * self.arity..][..self.arity]
    }

    pub fn span(&self, row: usize) -> Span {
        self.spans[row]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[Term], Span)> + Clone {
        (0..self.len()).map(|row| (self.row(row), self.span(row)))
    }

    pub fn spans_mut(&mut self) -> impl Iterator<Item = &mut Span> {
        self.spans.iter_mut()
    }

    /// Adds a fact unless it is there, and says whether it did.
    pub fn insert(&mut self, args: &[Term], span: Span) -> bool {
        self.index_rows();
        let count = self.len();
        self.push(args, span);
        self.index_rows();
        self.len() > count
    }

    /// Removes a fact, and says whether it was there. The last row takes its place.
    pub fn remove(&mut self, args: &[Term]) -> bool {
        self.index_rows();
        let Some(&at) = self.find(args) else {
            return false;
        };
        let last = self.len() - 1;
        if let Ok(entry) = self.positions.find_entry(hash(args), |&it| it == at) {
            entry.remove();
        }
        let moved = hash(self.row(last));
        if let Some(position) = self.positions.find_mut(moved, |&it| it == last as u32) {
            *position = at;
        }
        self.swap_remove(at as usize);
        true
    }

    /// Gives each cell the term that `replace` has for it, and says whether any is different.
    pub fn replace_terms(&mut self, mut replace: impl FnMut(Term) -> Term) -> bool {
        let mut has_changed = false;
        for cell in &mut self.cells {
            let term = replace(*cell);
            has_changed |= std::mem::replace(cell, term) != term;
        }
        if has_changed {
            self.positions = HashTable::new();
        }
        has_changed
    }

    fn find(&self, args: &[Term]) -> Option<&u32> {
        (self.positions).find(hash(args), |&at| self.row(at as usize) == args)
    }

    /// Enters the rows that `positions` lacks, and drops those that repeat an earlier one.
    fn index_rows(&mut self) {
        while let at = self.positions.len()
            && at < self.len()
        {
            if self.find(self.row(at)).is_some() {
                self.swap_remove(at);
                continue;
            }
            let (cells, arity) = (&self.cells, self.arity);
            let hash_at = |&at: &u32| hash(&cells[at as usize * arity..][..arity]);
            (self.positions).insert_unique(hash_at(&(at as u32)), at as u32, hash_at);
        }
    }

    fn swap_remove(&mut self, row: usize) {
        let last = self.cells.len() - self.arity;
        self.cells.copy_within(last.., row * self.arity);
        self.cells.truncate(last);
        self.spans.swap_remove(row);
    }
}
