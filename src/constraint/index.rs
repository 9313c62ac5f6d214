//! The rows of a relation, chained by their values in some columns.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::rows::{Columns, Rows, ground_columns};
use crate::term::{Term, hash_terms};

const NO_ROW: u32 = u32::MAX;
/// An array of chains may have this many places for each row.
const MAX_SPARSENESS: u32 = 2;

/// It covers the rows of one `shape`, that is, with the same ground columns.
#[derive(Clone, Debug)]
pub(super) struct Index {
    pub shape: Columns,
    pub columns: Columns,
    /// The chains of the handles that follow `origin`. Atoms are numbered densely, as are most
    /// integer keys, so a single column seldom needs a hash.
    direct: Vec<Chain>,
    origin: Term,
    /// The other chains, each with its [`key`], so that a resize fetches no row.
    hashed: HashTable<(u32, Chain)>,
    /// The successor of each row. Rows past its end are indexed at the next lookup.
    next: Vec<u32>,
    /// The predecessor of each row. It is empty until the first removal.
    previous: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Chain {
    first: u32,
    last: u32,
}

const EMPTY: Chain = Chain {
    first: NO_ROW,
    last: NO_ROW,
};

#[inline]
fn select(args: &[Term], mut columns: Columns) -> impl Iterator<Item = Term> {
    std::iter::from_fn(move || {
        let column = (columns != 0).then(|| columns.trailing_zeros())?;
        columns &= columns - 1;
        Some(args[column as usize])
    })
}

/// The value in the one indexed column, or else a hash of the values.
#[inline]
fn key(args: &[Term], columns: Columns) -> u32 {
    match columns.is_power_of_two() {
        true => args[columns.trailing_zeros() as usize].bits(),
        false => hash_terms(select(args, columns)) as u32,
    }
}

/// The test of whether a hashed chain is that of `args`.
#[inline]
fn is_chain_of(rows: &Rows, args: &[Term], columns: Columns) -> impl Fn(&(u32, Chain)) -> bool {
    let wanted = key(args, columns);
    move |&(key, chain)| {
        key == wanted
            && (columns.is_power_of_two()
                || select(rows.get(chain.last).args, columns).eq(select(args, columns)))
    }
}

impl Index {
    pub fn new(rows: &Rows, shape: Columns, columns: Columns) -> Index {
        let values = || (0..rows.len).flat_map(|row| select(rows.get(row).args, columns));
        let origin = values().min().unwrap_or(Term::NIL);
        let span = (values().map(|value| value.places_after(origin)))
            .filter(|&place| columns.is_power_of_two() && place / MAX_SPARSENESS < rows.len)
            .max();
        Index {
            shape,
            columns,
            direct: vec![EMPTY; span.map_or(0, |last| last as usize + 1)],
            origin,
            hashed: HashTable::new(),
            next: Vec::with_capacity(rows.len as usize),
            previous: Vec::new(),
        }
    }

    /// The first row that has the values of `pattern`, or else a number past every row.
    #[inline]
    pub fn first(&mut self, rows: &Rows, pattern: &[Term]) -> u32 {
        if self.next.len() < rows.len as usize {
            self.catch_up(rows);
        }
        if let Some(place) = self.place(pattern) {
            return self.direct[place].first;
        }
        let hash = FxBuildHasher.hash_one(key(pattern, self.columns));
        let found = (self.hashed).find(hash, is_chain_of(rows, pattern, self.columns));
        found.map_or(NO_ROW, |(_, chain)| chain.first)
    }

    #[inline]
    pub fn after(&self, row: u32) -> u32 {
        self.next[row as usize]
    }

    #[inline]
    fn place(&self, args: &[Term]) -> Option<usize> {
        let place = select(args, self.columns).next()?.places_after(self.origin) as usize;
        (place < self.direct.len()).then_some(place)
    }

    /// Unlinks a row from its chain.
    pub fn remove(&mut self, rows: &Rows, row: u32) {
        self.catch_up(rows);
        if self.previous.is_empty() {
            self.previous = vec![NO_ROW; self.next.len()];
            for (earlier, &later) in (0..).zip(&self.next).filter(|it| *it.1 != NO_ROW) {
                self.previous[later as usize] = earlier;
            }
        }
        let (before, after) = (self.previous[row as usize], self.next[row as usize]);
        if let Some(link) = self.next.get_mut(before as usize) {
            *link = after;
        }
        if let Some(link) = self.previous.get_mut(after as usize) {
            *link = before;
        }
        self.next[row as usize] = NO_ROW;
        let shortened = |Chain { first, last }| Chain {
            first: if first == row { after } else { first },
            last: if last == row { before } else { last },
        };
        let args = rows.get(row).args;
        if let Some(place) = self.place(args) {
            return self.direct[place] = shortened(self.direct[place]);
        }
        let hash = FxBuildHasher.hash_one(key(args, self.columns));
        if let Ok(mut entry) = (self.hashed).find_entry(hash, is_chain_of(rows, args, self.columns))
        {
            match shortened(entry.get().1) {
                Chain { first: NO_ROW, .. } => _ = entry.remove(),
                chain => entry.get_mut().1 = chain,
            }
        }
    }

    fn catch_up(&mut self, rows: &Rows) {
        if !self.previous.is_empty() {
            self.previous.resize(rows.len as usize, NO_ROW);
        }
        for row in self.next.len() as u32..rows.len {
            self.next.push(NO_ROW);
            let args = rows.get(row).args;
            if ground_columns(args) != self.shape || rows.is_removed(row) {
                continue;
            }
            let chain = match self.place(args) {
                Some(place) => &mut self.direct[place],
                None => {
                    let (own, is_own) = (
                        key(args, self.columns),
                        is_chain_of(rows, args, self.columns),
                    );
                    let hash = |key: u32| FxBuildHasher.hash_one(key);
                    let entry = self.hashed.entry(hash(own), is_own, |&(key, _)| hash(key));
                    &mut entry.or_insert((own, EMPTY)).into_mut().1
                }
            };
            let last = std::mem::replace(&mut chain.last, row);
            match last {
                NO_ROW => chain.first = row,
                _ => self.next[last as usize] = row,
            }
            if let Some(link) = self.previous.get_mut(row as usize) {
                *link = last;
            }
        }
    }
}
