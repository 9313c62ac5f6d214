//! The largest cell and row. A file past them is broken far more often than it is meant.

use std::io::{self, Read};

use crate::program::Span;
use crate::syntax::Diagnostic;

/// In bytes of UTF-8.
pub const LONGEST_CELL: usize = 1 << 20;
pub const LONGEST_ROW: usize = 8 << 20;
/// As many as a spreadsheet has.
pub const MOST_COLUMNS: usize = 1 << 14;

pub fn long_cell(span: Span) -> Diagnostic {
    let message = format!("a cell may have at most {} MiB", LONGEST_CELL >> 20);
    Diagnostic::error(message).at(span, "this one has more")
}

pub fn long_row(span: Span) -> Diagnostic {
    let message = format!("a row may have at most {} MiB", LONGEST_ROW >> 20);
    Diagnostic::error(message).at(span, "this one has more")
}

pub fn wide_row(span: Span) -> Diagnostic {
    let message = format!("a row may have at most {MOST_COLUMNS} cells");
    Diagnostic::error(message).at(span, "this one has more")
}

/// Reads to the end, but gives up on a line that is too long in any encoding, as it may have no end.
pub fn read_bounded(mut source: impl Read, expected_size: usize) -> io::Result<Vec<u8>> {
    const PIECE: usize = 2 * LONGEST_ROW + 8;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected_size)?;
    loop {
        let start = bytes.len();
        if (&mut source).take(PIECE as u64).read_to_end(&mut bytes)? < PIECE {
            return Ok(bytes);
        }
        if memchr::memchr2(b'\n', b'\r', &bytes[start..]).is_none() {
            let line = 1 + memchr::memchr_iter(b'\n', &bytes).count();
            let most = LONGEST_ROW >> 20;
            let reason = format!("a row may have at most {most} MiB, and line {line} has more");
            return Err(io::Error::other(reason));
        }
    }
}
