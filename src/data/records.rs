//! Delimited text, one row at a time.
//!
//! A cell without a quote inside is a slice of the text, which one search finds. Every other goes to
//! the parser of the `csv` crate. That crate's reader of whole rows would not say where a cell is, and
//! takes padding before a quote, or a quote that never closes, for text.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, ReaderBuilder, Terminator};
use memchr::{memchr, memchr2};

use super::limits::{self, LONGEST_CELL, LONGEST_ROW, MOST_COLUMNS};
use super::sheet::Sheet;
use crate::program::Span;
use crate::syntax::Diagnostic;

#[derive(Clone)]
pub struct Cell<'a> {
    pub text: Cow<'a, str>,
    /// With its quotes, and without its padding.
    pub span: Span,
}

#[derive(Clone, Default)]
pub struct Record<'a> {
    pub cells: Vec<Cell<'a>>,
    pub span: Span,
    pub follows_empty_row: bool,
}

impl<'a> Record<'a> {
    /// The number of cells without the empty ones at the end.
    #[inline]
    pub fn width(&self) -> usize {
        let last = self.cells.iter().rposition(|it| !it.text.is_empty());
        last.map_or(0, |last| last + 1)
    }

    pub fn filled(&self) -> impl Iterator<Item = &Cell<'a>> {
        self.cells.iter().filter(|it| !it.text.is_empty())
    }

    #[inline]
    pub fn repeats(&self, other: &Record) -> bool {
        let is_same = |(a, b): (&Cell, &Cell)| a.text.bytes().eq(b.text.bytes());
        self.cells.iter().zip(&other.cells).all(is_same)
    }

    /// A lone `""` is how programs write an empty cell in a table of one column.
    #[inline]
    fn is_empty(&self) -> bool {
        self.width() == 0 && !matches!(&self.cells[..], [only] if only.span.start < only.span.end)
    }
}

pub struct Records<'a> {
    sheet: Sheet<'a>,
    offset: usize,
    separator: u8,
    parser: csv_core::Reader,
    unescaped: Vec<u8>,
}

/// Files that were joined have byte-order marks in the middle.
fn is_padding(character: char) -> bool {
    character.is_whitespace() || character == '\u{FEFF}'
}

impl<'a> Records<'a> {
    pub fn new(sheet: Sheet<'a>, offset: usize, separator: u8) -> Self {
        let parser = ReaderBuilder::new()
            .delimiter(separator)
            .terminator(Terminator::Any(b'\n'))
            .build();
        Records {
            sheet,
            offset,
            separator,
            parser,
            unescaped: Vec::new(),
        }
    }

    /// Reads the next row that is not empty into `record`, and says whether there was one.
    #[inline]
    pub fn next(&mut self, record: &mut Record<'a>) -> Result<bool, Diagnostic> {
        record.follows_empty_row = false;
        loop {
            self.skip_padding();
            match self.sheet.text.as_bytes().get(self.offset) {
                None => return Ok(false),
                Some(b'\n') => self.offset += 1,
                Some(_) => {
                    self.row(record)?;
                    if !record.is_empty() {
                        return Ok(true);
                    }
                }
            }
            record.follows_empty_row = true;
        }
    }

    #[inline]
    fn row(&mut self, record: &mut Record<'a>) -> Result<(), Diagnostic> {
        record.cells.clear();
        let (first, bytes) = (self.offset, self.sheet.text.as_bytes());
        loop {
            let cell = match self.is_quoted(self.offset) {
                true => self.quoted_cell()?,
                false => self.bare_cell(),
            };
            record.span = self.sheet.span(first..self.offset);
            if cell.text.len() > LONGEST_CELL {
                return Err(self.long_cell(cell.span.start as usize));
            } else if self.offset - first > LONGEST_ROW {
                return Err(limits::long_row(record.span));
            } else if record.cells.len() == MOST_COLUMNS {
                return Err(limits::wide_row(record.span));
            }
            record.cells.push(cell);
            let Some(&ending) = bytes.get(self.offset) else {
                return Ok(());
            };
            self.offset += 1;
            if ending == b'\n' {
                return Ok(());
            }
            self.skip_padding();
        }
    }

    /// Like the next two, this stops at the separator or the line break after the cell.
    #[inline(always)]
    fn bare_cell(&mut self) -> Cell<'a> {
        let (start, text) = (self.offset, self.sheet.text);
        let length = memchr2(self.separator, b'\n', &text.as_bytes()[start..]);
        self.offset = length.map_or(text.len(), |it| start + it);
        let mut cell = &text[start..self.offset];
        if !cell.as_bytes().last().is_some_and(u8::is_ascii_graphic) {
            cell = cell.trim_end_matches(is_padding);
        }
        Cell {
            text: Cow::Borrowed(cell),
            span: self.sheet.span(start..start + cell.len()),
        }
    }

    #[inline]
    fn quoted_cell(&mut self) -> Result<Cell<'a>, Diagnostic> {
        let (start, bytes) = (self.offset, self.sheet.text.as_bytes());
        let end = memchr(b'"', &bytes[start + 1..]).map(|it| start + it + 2);
        let is_ending = |&end: &usize| {
            bytes
                .get(end)
                .is_some_and(|&it| it == self.separator || it == b'\n')
        };
        let Some(end) = end.filter(is_ending) else {
            return self.parsed_cell();
        };
        self.offset = end;
        Ok(Cell {
            text: Cow::Borrowed(&self.sheet.text[start + 1..end - 1]),
            span: self.sheet.span(start..end),
        })
    }

    fn parsed_cell(&mut self) -> Result<Cell<'a>, Diagnostic> {
        let (start, text) = (self.offset, self.sheet.text);
        // The parser stops when this is full, and the cell is then too long.
        self.unescaped.resize(LONGEST_CELL + 1, 0);
        let (result, read, written) =
            (self.parser).read_field(&text.as_bytes()[start..], &mut self.unescaped);
        self.offset = match result {
            _ if written > LONGEST_CELL => return Err(self.long_cell(start)),
            ReadFieldResult::Field { .. } => start + read - 1,
            _ => text.len(),
        };
        let raw = text[start..self.offset].trim_end_matches(is_padding);
        let span = self.sheet.span(start..start + raw.len());
        self.check_quotes(raw, span)?;
        let padding = self.offset - span.end as usize;
        let text = String::from_utf8_lossy(&self.unescaped[..written - padding]);
        Ok(Cell {
            text: Cow::Owned(text.into_owned()),
            span,
        })
    }

    #[inline]
    fn skip_padding(&mut self) {
        if !(self.sheet.text.as_bytes().get(self.offset)).is_some_and(u8::is_ascii_graphic) {
            self.skip_any_padding();
        }
    }

    #[inline(never)]
    fn skip_any_padding(&mut self) {
        let is_inside = |it: char| is_padding(it) && it != '\n' && it != char::from(self.separator);
        let rest = self.sheet.text[self.offset..].trim_start_matches(is_inside);
        self.offset = self.sheet.text.len() - rest.len();
    }

    #[inline]
    fn is_quoted(&self, start: usize) -> bool {
        self.sheet.text.as_bytes().get(start) == Some(&b'"')
            && !self.sheet.layout.has_literal_quotes
    }

    /// The parser accepts anything, so this makes sure that a cell ends at its closing quote.
    fn check_quotes(&self, raw: &str, span: Span) -> Result<(), Diagnostic> {
        let mut quotes = memchr::memchr_iter(b'"', raw.as_bytes()).skip(1);
        while let Some(at) = quotes.next() {
            match raw.as_bytes().get(at + 1) {
                None => return Ok(()),
                Some(b'"') => _ = quotes.next(),
                Some(_) => return Err(self.early_quote(span, span.start as usize + at)),
            }
        }
        let error =
            Diagnostic::error("this quote is never closed").at(self.quote(span.start as usize), "");
        Err(self.advise_on_quotes(error))
    }

    fn quote(&self, at: usize) -> Span {
        self.sheet.span(at..at + 1)
    }

    #[cold]
    fn early_quote(&self, cell: Span, closing: usize) -> Diagnostic {
        let opening = self.quote(cell.start as usize);
        let error = match self.sheet.text[cell.start as usize..closing].contains('\n') {
            true => Diagnostic::error("this quote is not closed at the end of a cell")
                .at(opening, "")
                .also(self.quote(closing), "the next quote is here"),
            false => Diagnostic::error("a cell goes on after its closing quote")
                .at(self.quote(closing), ""),
        };
        self.advise_on_quotes(error)
    }

    #[cold]
    fn long_cell(&self, start: usize) -> Diagnostic {
        let end = self.sheet.text.ceil_char_boundary(start + 1);
        let error = limits::long_cell(self.sheet.span(start..end));
        match self.is_quoted(start) {
            true => self.advise_on_quotes(error.note("its quote may never be closed")),
            false => error,
        }
    }

    fn advise_on_quotes(&self, error: Diagnostic) -> Diagnostic {
        let literal = self.sheet.flag("no-quotes");
        error.help(format!(
            "a quote inside quotes is written `\"\"`; if quotes are ordinary text in this file, give {literal}"
        ))
    }
}
