//! Making room for a large file at once, since growing by doubling costs time and memory.

use crate::program::{Facts, Span};
use crate::term::Store;

/// Enough to estimate the number of the others from.
const FIRST_ROWS: usize = 1024;
/// New names are counted until one row in this many has been read.
const SHARE_FOR_NAMES: usize = 8;

#[derive(Default)]
pub struct Room {
    expected_rows: usize,
    /// How many symbols there were after the first rows.
    symbols: usize,
}

impl Room {
    /// To be called after each row, which stands at `row` in `text`.
    #[inline]
    pub fn make(&mut self, text: &str, row: Span, facts: &mut Facts, store: &mut Store) {
        if facts.len() == FIRST_ROWS {
            let (read, rest) = text.as_bytes().split_at(row.end as usize);
            let lines = memchr::memchr_iter(b'\n', rest).count();
            // Most lines may be empty, or parts of cells.
            let at_this_rate = rest.len() / (read.len() / FIRST_ROWS).max(1);
            self.expected_rows = lines.min(2 * at_this_rate);
            self.symbols = store.symbol_count();
            facts.reserve(self.expected_rows);
        } else if facts.len() == FIRST_ROWS + self.expected_rows / SHARE_FOR_NAMES {
            // Where each row so far has had a new name, some column is a key.
            let rows = facts.len() - FIRST_ROWS;
            if store.symbol_count() - self.symbols >= rows {
                store.reserve_symbols(self.expected_rows - rows);
            }
        }
    }
}
