//! An append-only set of rows, with indexes built on demand.

use std::ops::Range;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use smallvec::SmallVec;

use super::{Guard, RowRef};
use crate::term::{Term, hash_terms};

/// Up to this many rows, a scan beats a hash table. Most tables stay below it.
const SCAN_LIMIT: usize = 8;
const NO_ROW: u32 = u32::MAX;

/// A set of columns, as bits. Columns past the 64th are never indexed.
pub type Columns = u64;

#[inline]
pub fn ground_columns(args: &[Term]) -> Columns {
    let columns = args.iter().take(Columns::BITS as usize).enumerate();
    columns.fold(0, |all, (i, arg)| all | Columns::from(arg.is_ground()) << i)
}

#[inline]
fn select(args: &[Term], mut columns: Columns) -> impl Iterator<Item = Term> {
    std::iter::from_fn(move || {
        let column = (columns != 0).then(|| columns.trailing_zeros())?;
        columns &= columns - 1;
        Some(args[column as usize])
    })
}

#[derive(Clone, Debug)]
pub struct Relation {
    rows: Rows,
    lookup: Option<Box<Lookup>>,
}

/// Rows laid end to end, each followed by its guard.
#[derive(Clone, Debug)]
struct Rows {
    cells: SmallVec<[Term; 4]>,
    arity: u32,
    len: u32,
    /// How many rows hold a variable.
    open: u32,
}

#[derive(Clone, Debug, Default)]
struct Lookup {
    /// Every row, by its whole content.
    by_content: HashTable<u32>,
    /// The distinct sets of ground columns among the first `shaped` rows.
    shapes: Vec<Columns>,
    shaped: u32,
    indexes: Vec<Index>,
}

/// The rows of one shape, chained by their values in some of its ground columns.
#[derive(Clone, Debug)]
struct Index {
    shape: Columns,
    columns: Columns,
    /// The first and the last row of each chain.
    chains: HashTable<(u32, u32)>,
    /// The successor of each row. Rows past its end are indexed at the next lookup.
    next: Vec<u32>,
}

/// The rows that are left to try. It stays valid while the relation grows.
#[derive(Clone, Debug)]
pub enum Cursor {
    Range(Range<u32>),
    Chain {
        index: u32,
        next: u32,
        end: u32,
    },
    /// In reverse order.
    Listed(Vec<u32>),
}

impl Cursor {
    /// The next row of a cursor that needs no relation to advance.
    #[inline]
    pub fn next_listed(&mut self) -> Option<u32> {
        match self {
            Cursor::Range(range) => range.next(),
            Cursor::Listed(rows) => rows.pop(),
            Cursor::Chain { .. } => None,
        }
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        match self {
            Cursor::Range(range) => range.is_empty(),
            Cursor::Chain { next, end, .. } => next >= end,
            Cursor::Listed(rows) => rows.is_empty(),
        }
    }
}

impl Rows {
    #[inline]
    fn get(&self, row: u32) -> RowRef<'_> {
        let arity = self.arity as usize;
        let cells = &self.cells[row as usize * (arity + 1)..][..arity + 1];
        RowRef {
            args: &cells[..arity],
            guard: Guard(cells[arity]),
        }
    }

    /// Compares handle by handle: a call to `memcmp` costs more than these few words do.
    #[inline]
    fn holds_at(&self, at: u32, row: RowRef) -> bool {
        let known = self.get(at);
        known.guard == row.guard && known.args.iter().zip(row.args).all(|(a, b)| a == b)
    }

    #[inline]
    fn push(&mut self, row: RowRef) -> u32 {
        self.cells.extend(row.args.iter().copied());
        self.cells.push(row.guard.0);
        self.open += u32::from(!row.is_ground());
        self.len += 1;
        self.len - 1
    }
}

#[inline]
fn hash_row(row: RowRef) -> u64 {
    hash_terms(row.args.iter().copied().chain([row.guard.0]))
}

impl Relation {
    pub fn new(arity: usize) -> Relation {
        let rows = Rows {
            cells: SmallVec::new(),
            arity: arity as u32,
            len: 0,
            open: 0,
        };
        Relation { rows, lookup: None }
    }

    /// A relation that takes `capacity` rows without rehashing.
    pub fn with_capacity(arity: usize, capacity: usize) -> Relation {
        let mut relation = Relation::new(arity);
        if capacity > SCAN_LIMIT {
            relation.rows.cells.reserve(capacity * (arity + 1));
            relation.start_hashing(capacity);
        }
        relation
    }

    pub fn arity(&self) -> usize {
        self.rows.arity as usize
    }

    #[inline]
    pub fn len(&self) -> u32 {
        self.rows.len
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn all(&self) -> Range<u32> {
        0..self.len()
    }

    #[inline]
    pub fn is_ground(&self) -> bool {
        self.rows.open == 0
    }

    #[inline]
    pub fn get(&self, row: u32) -> RowRef<'_> {
        self.rows.get(row)
    }

    pub fn iter(&self) -> impl Iterator<Item = RowRef<'_>> {
        self.all().map(|row| self.get(row))
    }

    /// The position of this very row.
    #[inline]
    pub fn find(&self, row: RowRef) -> Option<u32> {
        let same = |&at: &u32| self.rows.holds_at(at, row);
        match &self.lookup {
            Some(lookup) => lookup.by_content.find(hash_row(row), same).copied(),
            None => self.all().find(same),
        }
    }

    /// Adds a row unless this very row is there. Returns its position, and whether it is new.
    #[inline]
    pub fn insert(&mut self, row: RowRef) -> (u32, bool) {
        if let Some(known) = self.find(row) {
            return (known, false);
        }
        let at = self.rows.push(row);
        match &mut self.lookup {
            Some(lookup) if lookup.by_content.len() < lookup.by_content.capacity() => {
                let rehash = |&at: &u32| hash_row(self.rows.get(at));
                lookup.by_content.insert_unique(hash_row(row), at, rehash);
            }
            None if self.rows.len as usize <= SCAN_LIMIT => {}
            _ => self.start_hashing(2 * at as usize),
        }
        (at, true)
    }

    /// Hashes the rows afresh. Going through them in order spares the cache misses of a resize.
    #[cold]
    fn start_hashing(&mut self, capacity: usize) {
        let lookup = self.lookup.get_or_insert_default();
        lookup.by_content = HashTable::new();
        let rehash = |&at: &u32| hash_row(self.rows.get(at));
        lookup.by_content.reserve(capacity, rehash);
        for at in 0..self.rows.len {
            lookup.by_content.insert_unique(rehash(&at), at, rehash);
        }
    }

    /// The rows in `range` that may unify with `pattern`, in order. Only its ground columns count.
    pub fn candidates(&mut self, pattern: &[Term], range: Range<u32>) -> Cursor {
        let bound = ground_columns(pattern);
        if self.is_ground() && RowRef::unguarded(pattern).is_ground() {
            let found = self.find(RowRef::unguarded(pattern));
            let found = found.filter(|row| range.contains(row));
            return Cursor::Range(found.map_or(0..0, |row| row..row + 1));
        }
        let Some(lookup) = self.lookup.as_mut().filter(|_| bound != 0) else {
            return Cursor::Range(range);
        };
        lookup.note_shapes(&self.rows);
        if let [shape] = lookup.shapes[..] {
            return lookup.chain(&self.rows, shape, pattern, bound, range);
        }
        let chains: Vec<Cursor> = (lookup.shapes.clone().into_iter())
            .map(|shape| lookup.chain(&self.rows, shape, pattern, bound, range.clone()))
            .collect();
        let mut rows: Vec<u32> = chains.into_iter().flat_map(|c| self.drain(c)).collect();
        rows.sort_unstable_by(|a, b| b.cmp(a));
        Cursor::Listed(rows)
    }

    #[inline]
    pub fn advance(&self, cursor: &mut Cursor) -> Option<u32> {
        match cursor {
            Cursor::Range(_) | Cursor::Listed(_) => cursor.next_listed(),
            Cursor::Chain { index, next, end } => {
                let row = (*next < *end).then_some(*next)?;
                *next = self.lookup.as_ref()?.indexes[*index as usize].next[row as usize];
                Some(row)
            }
        }
    }

    pub fn drain(&self, mut cursor: Cursor) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || self.advance(&mut cursor))
    }
}

impl Lookup {
    #[inline]
    fn note_shapes(&mut self, rows: &Rows) {
        for row in self.shaped..rows.len {
            let shape = ground_columns(rows.get(row).args);
            if !self.shapes.contains(&shape) {
                self.shapes.push(shape);
            }
        }
        self.shaped = rows.len;
    }

    fn chain(
        &mut self,
        rows: &Rows,
        shape: Columns,
        pattern: &[Term],
        bound: Columns,
        range: Range<u32>,
    ) -> Cursor {
        let columns = shape & bound;
        let fits = |index: &Index| (index.shape, index.columns) == (shape, columns);
        let at = self.indexes.iter().position(fits).unwrap_or_else(|| {
            self.indexes.push(Index {
                shape,
                columns,
                chains: HashTable::new(),
                next: Vec::new(),
            });
            self.indexes.len() - 1
        });
        let index = &mut self.indexes[at];
        index.catch_up(rows);
        let same = |&(first, _): &(u32, u32)| agree(rows.get(first).args, pattern, columns);
        let chain = index
            .chains
            .find(hash_terms(select(pattern, columns)), same);
        let mut next = chain.map_or(NO_ROW, |&(first, _)| first);
        while next < range.start {
            next = index.next[next as usize];
        }
        Cursor::Chain {
            index: at as u32,
            next,
            end: range.end,
        }
    }
}

#[inline]
fn agree(left: &[Term], right: &[Term], columns: Columns) -> bool {
    select(left, columns).eq(select(right, columns))
}

impl Index {
    #[inline]
    fn catch_up(&mut self, rows: &Rows) {
        let columns = self.columns;
        let hash = |row: u32| hash_terms(select(rows.get(row).args, columns));
        for row in self.next.len() as u32..rows.len {
            self.next.push(NO_ROW);
            let args = rows.get(row).args;
            if ground_columns(args) != self.shape {
                continue;
            }
            let same = |&(_, last): &(u32, u32)| agree(rows.get(last).args, args, columns);
            match self.chains.entry(hash(row), same, |chain| hash(chain.0)) {
                Entry::Occupied(mut chain) => {
                    let last = std::mem::replace(&mut chain.get_mut().1, row);
                    self.next[last as usize] = row;
                }
                Entry::Vacant(place) => {
                    place.insert((row, row));
                }
            }
        }
    }
}
