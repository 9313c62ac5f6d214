//! Data to be loaded as facts.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::error::Error;
use crate::data::{ColumnType, Header, Layout};
use crate::load::Loader;
use crate::syntax::{Diagnostic, Sources};

/// CSV, TSV or JSON Lines that holds the facts of one predicate, for [`Program::load_with`] and
/// [`Program::parse_with`].
///
/// Each method does what the option of the same name does on the command line, and messages name
/// those options.
///
/// ```
/// use intneg::{ColumnType, Limits, Program, Table};
///
/// let prices = Table::bytes("price", "Item;Shelf;Price\ntea;4;1,5\n")
///     .columns(["item", "price"])
///     .column_type("price", ColumnType::DecimalComma);
/// let program = Program::parse_with("cheap(Item) :- price(Item, P), P < 2.", [prices])?;
/// let answer = program.query("cheap(Item)", Limits::default())?.next().unwrap()?;
/// assert_eq!(answer.to_string(), "Item = tea.");
/// # Ok::<(), intneg::Error>(())
/// ```
///
/// [`Program::load_with`]: crate::Program::load_with
/// [`Program::parse_with`]: crate::Program::parse_with
#[derive(Clone, Debug)]
#[must_use]
pub struct Table {
    name: String,
    source: Source,
    layout: Layout,
    /// Why a setting is impossible. It is reported on loading.
    refusal: Option<String>,
}

#[derive(Clone, Debug)]
enum Source {
    File(PathBuf),
    Bytes(Vec<u8>),
}

impl Table {
    /// The facts of `name`, from a file with any extension.
    pub fn file(name: &str, path: impl Into<PathBuf>) -> Table {
        Table::new(name, Source::File(path.into()))
    }

    /// The facts of `name`, from what a file would hold. Messages and proofs call it `<name>`.
    pub fn bytes(name: &str, content: impl Into<Vec<u8>>) -> Table {
        Table::new(name, Source::Bytes(content.into()))
    }

    fn new(name: &str, source: Source) -> Table {
        Table {
            name: name.to_owned(),
            source,
            layout: Layout::default(),
            refusal: None,
        }
    }

    /// The first row is data.
    pub fn no_header(mut self) -> Table {
        self.layout.header = Header::Absent;
        self
    }

    /// The header is on this line, counted from 1.
    pub fn header(mut self, line: usize) -> Table {
        match NonZeroUsize::new(line) {
            Some(line) => self.layout.header = Header::OnLine(line),
            None => self.refusal = Some("lines are counted from 1".into()),
        }
        self
    }

    /// Takes these columns in this order, each by its name or by its number from 1.
    pub fn columns(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Table {
        self.layout.picked = columns.into_iter().map(Into::into).collect();
        self
    }

    /// Fixes the type of a column, as `--type` does.
    pub fn column_type(mut self, column: &str, column_type: ColumnType) -> Table {
        self.layout.types.push((column.to_owned(), column_type));
        self
    }

    /// Reads this word as an empty cell.
    pub fn missing(mut self, word: &str) -> Table {
        self.layout.missing.push(word.to_owned());
        self
    }

    /// The ASCII character between cells. With `None`, each line is one cell.
    pub fn separator(mut self, separator: Option<char>) -> Table {
        match Layout::separator_from(separator) {
            Ok(separator) => self.layout.separator = Some(separator),
            Err(reason) => self.refusal = Some(reason),
        }
        self
    }

    /// Quotes are ordinary text.
    pub fn no_quotes(mut self) -> Table {
        self.layout.has_literal_quotes = true;
        self
    }

    /// Leaves out this many rows below the header.
    pub fn skip_rows(mut self, count: usize) -> Table {
        self.layout.skipped_rows = count;
        self
    }

    /// Leaves out this many last lines that are not empty.
    pub fn skip_footer(mut self, count: usize) -> Table {
        self.layout.footer = Some(count);
        self
    }

    pub(super) fn load(self, loader: &mut Loader) -> Result<(), Error> {
        let (name, layout) = (&self.name, &self.layout);
        if let Some(reason) = &self.refusal {
            let error = Diagnostic::error(format!("cannot read the table `{name}`: {reason}"));
            return Err(Error::input(&error, &Sources::default()));
        }
        match self.source {
            Source::File(path) => loader.table_file(name, &path, layout),
            Source::Bytes(bytes) => loader.table_bytes(name, &format!("<{name}>"), bytes, layout),
        }
        Ok(())
    }
}
