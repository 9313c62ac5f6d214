//! An append-only set of rows, with indexes built on demand.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Guard, RowRef};
use crate::term::{IdTable, Term, hash_terms};

/// Up to this many rows, a scan beats a hash table. Most tables stay below it.
const SCAN_LIMIT: usize = 8;
/// Looking this many rows up together lets their cache misses overlap.
pub const PREFETCH_BATCH: usize = 64;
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
    by_content: IdTable,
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
    chains: HashTable<Chain>,
    /// The successor of each row. Rows past its end are indexed at the next lookup.
    next: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Chain {
    first: u32,
    last: u32,
    /// The rows' value in the indexed column if there is just one, and else a hash of their values.
    /// Neither a lookup nor a resize then has to fetch the row.
    key: u32,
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
        for &arg in row.args {
            self.cells.push(arg);
        }
        self.cells.push(row.guard.0);
        self.open += u32::from(!row.is_ground());
        self.len += 1;
        self.len - 1
    }
}

#[inline]
fn hash_row(row: RowRef) -> u64 {
    hash_terms(std::iter::once(row.guard.0).chain(row.args.iter().copied()))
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

    /// The set of `count` rows without guards.
    pub fn of_rows<'r>(
        arity: usize,
        count: usize,
        rows: impl Iterator<Item = &'r [Term]>,
    ) -> Relation {
        let mut relation = Relation::with_capacity(arity, count);
        let mut rows = rows.map(RowRef::unguarded).peekable();
        while rows.peek().is_some() {
            let batch: SmallVec<[RowRef; PREFETCH_BATCH]> =
                rows.by_ref().take(PREFETCH_BATCH).collect();
            relation.prefetch(batch.iter().copied());
            for row in batch {
                relation.insert(row);
            }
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
    #[inline(always)]
    pub fn find(&self, row: RowRef) -> Option<u32> {
        let same = |at: u32| self.rows.holds_at(at, row);
        match &self.lookup {
            Some(lookup) => lookup.by_content.find(hash_row(row), same),
            None => self.all().find(|&at| same(at)),
        }
    }

    /// Prepares to look these rows up.
    #[inline]
    pub fn prefetch<'r>(&self, rows: impl Iterator<Item = RowRef<'r>>) {
        if let Some(lookup) = &self.lookup {
            lookup.by_content.prefetch(rows.map(hash_row));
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
            Some(lookup) => {
                (lookup.by_content).push(hash_row(row), |at| hash_row(self.rows.get(at)))
            }
            None if self.rows.len as usize <= SCAN_LIMIT => {}
            None => self.start_hashing(2 * SCAN_LIMIT),
        }
        (at, true)
    }

    #[cold]
    fn start_hashing(&mut self, capacity: usize) {
        let mut by_content = IdTable::with_capacity(capacity);
        let hash_of = |at: u32| hash_row(self.rows.get(at));
        for at in self.all() {
            by_content.push(hash_of(at), hash_of);
        }
        self.lookup = Some(Box::new(Lookup {
            by_content,
            ..Lookup::default()
        }));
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
        let key = chain_key(pattern, columns);
        let chain =
            (index.chains).find(spread(key), |chain| chain.fits(key, rows, pattern, columns));
        let mut next = chain.map_or(NO_ROW, |chain| chain.first);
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
fn chain_key(args: &[Term], columns: Columns) -> u32 {
    match columns.is_power_of_two() {
        true => args[columns.trailing_zeros() as usize].bits(),
        false => hash_terms(select(args, columns)) as u32,
    }
}

/// A hash whose low bits, which choose the place, are close for close handles. Facts often come
/// sorted, and then most of an index is built without a cache miss.
#[inline]
fn spread(key: u32) -> u64 {
    const PLACE: u64 = u32::MAX as u64;
    let place = (FxBuildHasher.hash_one(key >> 7)).wrapping_add(u64::from(key >> 3 & 15));
    FxBuildHasher.hash_one(key) << 32 | place & PLACE
}

impl Chain {
    #[inline]
    fn fits(&self, key: u32, rows: &Rows, args: &[Term], columns: Columns) -> bool {
        self.key == key
            && (columns.is_power_of_two()
                || select(rows.get(self.last).args, columns).eq(select(args, columns)))
    }
}

impl Index {
    #[inline]
    fn catch_up(&mut self, rows: &Rows) {
        for row in self.next.len() as u32..rows.len {
            self.next.push(NO_ROW);
            let args = rows.get(row).args;
            if ground_columns(args) != self.shape {
                continue;
            }
            let key = chain_key(args, self.columns);
            let same = |chain: &Chain| chain.fits(key, rows, args, self.columns);
            match self
                .chains
                .entry(spread(key), same, |chain| spread(chain.key))
            {
                Entry::Occupied(mut chain) => {
                    let last = std::mem::replace(&mut chain.get_mut().last, row);
                    self.next[last as usize] = row;
                }
                Entry::Vacant(place) => {
                    place.insert(Chain {
                        first: row,
                        last: row,
                        key,
                    });
                }
            }
        }
    }
}
