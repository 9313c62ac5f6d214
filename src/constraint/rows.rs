//! The storage of a relation.

use smallvec::SmallVec;

use super::row::{Guard, RowRef};
use crate::term::Term;

/// A set of columns, as bits. Columns past the 64th are never indexed.
pub type Columns = u64;

#[inline]
pub fn ground_columns(args: &[Term]) -> Columns {
    let columns = args.iter().take(Columns::BITS as usize).enumerate();
    columns.fold(0, |all, (i, arg)| all | Columns::from(arg.is_ground()) << i)
}

/// Rows laid end to end, each followed by its guard. A row never moves.
#[derive(Clone, Debug)]
pub(super) struct Rows {
    cells: SmallVec<[Term; 4]>,
    pub arity: u32,
    pub len: u32,
    /// How many rows hold a variable.
    pub open: u32,
    /// How many have been removed. They keep their places, under a guard that no other row has.
    pub removed: u32,
}

impl Rows {
    pub fn with_capacity(arity: usize, capacity: usize) -> Rows {
        Rows {
            cells: SmallVec::with_capacity(capacity * (arity + 1)),
            arity: arity as u32,
            len: 0,
            open: 0,
            removed: 0,
        }
    }

    pub fn capacity(&self) -> usize {
        self.cells.capacity() / (self.arity as usize + 1)
    }

    #[inline]
    pub fn get(&self, row: u32) -> RowRef<'_> {
        let arity = self.arity as usize;
        let cells = &self.cells[row as usize * (arity + 1)..][..arity + 1];
        RowRef {
            args: &cells[..arity],
            guard: Guard(cells[arity]),
        }
    }

    /// Compares handle by handle: a call to `memcmp` costs more than these few words do.
    #[inline]
    pub fn holds_at(&self, at: u32, row: RowRef) -> bool {
        let known = self.get(at);
        known.guard == row.guard && known.args.iter().zip(row.args).all(|(a, b)| a == b)
    }

    #[inline]
    pub fn push(&mut self, row: RowRef) -> u32 {
        for &arg in row.args {
            self.cells.push(arg);
        }
        self.cells.push(row.guard.0);
        self.open += u32::from(!row.is_ground());
        self.len += 1;
        self.len - 1
    }

    pub fn reserve(&mut self, more: usize) {
        self.cells.reserve_exact(more * (self.arity as usize + 1));
    }

    /// Pushes the ground `row` with each of the `values` in one column, if it has any.
    #[inline]
    pub fn extend(&mut self, row: &[Term], column: usize, values: impl Iterator<Item = Term>) {
        for value in values {
            match *row {
                [first, second] => self.cells.extend_from_slice(&match column {
                    0 => [value, second, Guard::NONE.0],
                    _ => [first, value, Guard::NONE.0],
                }),
                _ => {
                    let cell = |(at, &own): (usize, &Term)| if at == column { value } else { own };
                    self.cells
                        .extend(row.iter().enumerate().map(cell).chain([Guard::NONE.0]));
                }
            }
            self.len += 1;
        }
    }

    pub fn remove(&mut self, row: u32) {
        self.cells[(row as usize + 1) * (self.arity as usize + 1) - 1] = Guard::REMOVED.0;
        self.removed += 1;
    }

    #[inline]
    pub fn is_removed(&self, row: u32) -> bool {
        self.removed > 0 && self.get(row).guard == Guard::REMOVED
    }
}
