//! Delimited text, one row at a time.
//!
//! The parser of the `csv` crate is asked for each cell on its own. Its reader of whole rows would
//! not say where a cell is or whether it had quotes, and takes padding or a broken quote for text.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, ReaderBuilder, Terminator};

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
            .quoting(!sheet.layout.has_literal_quotes)
            .build();
        Records {
            sheet,
            offset,
            separator,
            parser,
            // One more for the separator, which the parser must reach to end a cell.
            unescaped: vec![0; LONGEST_CELL + 1],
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
        let first = self.offset;
        loop {
            let start = self.offset;
            let (end, is_last) = self.advance()?;
            record.span = self.sheet.span(first..end);
            if end - first > LONGEST_ROW {
                return Err(limits::long_row(record.span));
            }
            if record.cells.len() == MOST_COLUMNS {
                return Err(limits::wide_row(record.span));
            }
            let mut raw = &self.sheet.text[start..end];
            if !raw.as_bytes().last().is_some_and(u8::is_ascii_graphic) {
                raw = raw.trim_end_matches(is_padding);
            }
            let span = self.sheet.span(start..start + raw.len());
            let text = match self.is_quoted(start) {
                true => self.unquote(raw, span)?,
                false => Cow::Borrowed(raw),
            };
            record.cells.push(Cell { text, span });
            if is_last {
                return Ok(());
            }
            self.skip_padding();
        }
    }

    /// Passes over a cell. Returns where it ends, and whether its row does too.
    #[inline]
    fn advance(&mut self) -> Result<(usize, bool), Diagnostic> {
        let (start, text) = (self.offset, self.sheet.text.as_bytes());
        let (result, read, _) = self.parser.read_field(&text[start..], &mut self.unescaped);
        self.offset += read;
        match result {
            ReadFieldResult::Field { record_end } if read > 0 => Ok((self.offset - 1, record_end)),
            ReadFieldResult::OutputFull => Err(self.long_cell(start)),
            _ => Ok((text.len(), true)),
        }
    }

    #[inline]
    fn skip_padding(&mut self) {
        if (self.sheet.text.as_bytes().get(self.offset)).is_some_and(u8::is_ascii_graphic) {
            return;
        }
        let is_inside = |it: char| is_padding(it) && it != '\n' && it != char::from(self.separator);
        let rest = self.sheet.text[self.offset..].trim_start_matches(is_inside);
        self.offset = self.sheet.text.len() - rest.len();
    }

    #[inline]
    fn is_quoted(&self, start: usize) -> bool {
        self.sheet.text.as_bytes().get(start) == Some(&b'"')
            && !self.sheet.layout.has_literal_quotes
    }

    /// The text of the cell that was just passed, if it ends at its closing quote.
    fn unquote(&self, raw: &'a str, span: Span) -> Result<Cow<'a, str>, Diagnostic> {
        let (inside, mut doubled) = (&raw[1..], 0);
        let mut quotes = inside.bytes().enumerate().filter(|it| it.1 == b'"');
        while let Some((at, _)) = quotes.next() {
            match inside.as_bytes().get(at + 1) {
                None if doubled == 0 => return Ok(Cow::Borrowed(&inside[..at])),
                None => {
                    let text = String::from_utf8_lossy(&self.unescaped[..at - doubled]);
                    return Ok(Cow::Owned(text.into_owned()));
                }
                Some(b'"') => {
                    quotes.next();
                    doubled += 1;
                }
                Some(_) => return Err(self.early_quote(span, span.start as usize + 1 + at)),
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
