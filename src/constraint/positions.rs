//! Where each row of a relation is, by its whole content.

use super::RowRef;
use super::rows::Rows;
use crate::term::{IdTable, Term, hash_terms};

/// An array of positions has this many places for each row that fits before the next resize.
const SPARSENESS: usize = 3;

#[derive(Clone, Debug)]
pub(super) struct Positions {
    /// For a single column, the rows of the handles that follow `origin`, counted from one. Most
    /// constants are numbered densely, and a scan of them then stays in the cache.
    direct: Vec<u32>,
    origin: Term,
    hashed: IdTable,
}

#[inline]
fn hash_row(row: RowRef) -> u64 {
    hash_terms(std::iter::once(row.guard.0).chain(row.args.iter().copied()))
}

impl Positions {
    /// The positions of `rows`, of which there is one at least, with room for `capacity`.
    #[cold]
    pub fn new(rows: &Rows, capacity: usize) -> Positions {
        let hashed = IdTable::with_capacity(capacity);
        let (origin, places) = match *rows.get(0).args {
            [first] if first.is_ground() => {
                (first.first_of_its_kind(), SPARSENESS * hashed.capacity())
            }
            _ => (Term::NIL, 0),
        };
        let mut positions = Positions {
            direct: vec![0; places.min(Term::CAPACITY)],
            origin,
            hashed,
        };
        for at in 0..rows.len {
            match rows.is_removed(at) {
                true => positions.hashed.skip(),
                false => positions.enter(rows.get(at), at),
            }
        }
        positions
    }

    #[inline]
    fn place(&self, row: RowRef) -> Option<usize> {
        let place = row.args.first()?.places_after(self.origin) as usize;
        (place < self.direct.len()).then_some(place)
    }

    #[inline(always)]
    pub fn find(&self, rows: &Rows, row: RowRef) -> Option<u32> {
        match self.place(row) {
            Some(place) => self.direct[place].checked_sub(1),
            None => self.hashed.find(hash_row(row), |at| rows.holds_at(at, row)),
        }
    }

    /// Draws the memory for these lookups into the cache. No branch depends on what is read, so
    /// the processor waits for it all at once.
    #[inline]
    pub fn prefetch<'r>(&self, rows: impl Iterator<Item = RowRef<'r>>) {
        let words = rows.map(|row| match self.place(row) {
            Some(place) => self.direct[place],
            None => self.hashed.first_slot(hash_row(row)),
        });
        std::hint::black_box(words.fold(0, |all, word| all ^ word));
    }

    /// Takes in the last of the `rows`.
    #[inline]
    pub fn push(&mut self, rows: &Rows) {
        match self.hashed.is_full() {
            true => {
                (self.direct, self.hashed) = Default::default();
                *self = Positions::new(rows, rows.len as usize);
            }
            false => self.enter(rows.get(rows.len - 1), rows.len - 1),
        }
    }

    pub fn remove(&mut self, rows: &Rows, at: u32) {
        match self.place(rows.get(at)) {
            Some(place) => self.direct[place] = 0,
            None => self.hashed.remove(at, |other| hash_row(rows.get(other))),
        }
    }

    #[inline]
    fn enter(&mut self, row: RowRef, at: u32) {
        match self.place(row) {
            Some(place) => {
                self.direct[place] = at + 1;
                self.hashed.skip();
            }
            None => self.hashed.place(hash_row(row)),
        }
    }
}
