//! What the user has said about a data file. All else is found from its text.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub header: Header,
    /// An ASCII character. Zero, which no text holds, makes each line one cell.
    pub separator: Option<u8>,
    pub has_literal_quotes: bool,
    /// How many rows to leave out below the header.
    pub skipped_rows: usize,
    /// How many lines to leave out at the end.
    pub footer: Option<usize>,
    /// The columns that become arguments, by name or number. With none, all do.
    pub picked: Vec<String>,
    pub types: Vec<(String, ColumnType)>,
    /// The words that stand for an empty cell.
    pub missing: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Header {
    /// The first row below any title.
    #[default]
    Found,
    Absent,
    OnLine(NonZeroUsize),
}

/// The layouts of all files, by the names of their predicates.
#[derive(Clone, Default)]
pub struct Layouts {
    pub by_name: BTreeMap<String, Layout>,
    pub has_no_headers: bool,
}

impl Layouts {
    pub fn of(&self, name: &str) -> Layout {
        let mut layout = self.by_name.get(name).cloned().unwrap_or_default();
        if self.has_no_headers && layout.header == Header::Found {
            layout.header = Header::Absent;
        }
        layout
    }
}

impl Layout {
    /// The byte for a separator, if a file can have it.
    pub fn separator_from(character: Option<char>) -> Result<u8, String> {
        match character {
            None => Ok(0),
            Some(it @ ('\t' | ' '..='~')) if it != '"' && !it.is_alphanumeric() => Ok(it as u8),
            Some(other) => Err(format!("{other:?} cannot be a separator")),
        }
    }
}

/// How the cells of a column are read. An empty cell is `''` in each, and a cell that does not fit
/// is an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnType {
    /// Atoms, exactly as they are written.
    Text,
    /// Atoms, with accents composed, odd spaces made plain and invisible characters dropped.
    CleanText,
    /// Numbers and atoms, as without a type, but with no warning.
    Mixed,
    /// Numbers with a decimal point, such as `1,200.5`, `1e3`, `(12)` or `$5`.
    Number,
    /// Numbers with a decimal comma, such as `1.200,5`.
    DecimalComma,
    /// Whole numbers, such as `007`, `1,200` or `12.0`.
    Integer,
    /// `true` and `false`, from these words in any case, `yes` and `no`, or `1` and `0`.
    Boolean,
    /// Dates with the year first or a named month. They become atoms like `'2024-01-31'`.
    Date,
    /// The same, and dates like `31/01/2024`.
    DayFirst,
    /// The same, and dates like `1/31/2024`.
    MonthFirst,
}

impl ColumnType {
    /// Each with its name on the command line.
    pub(crate) const NAMED: [(&str, ColumnType); 10] = [
        ("text", ColumnType::Text),
        ("clean-text", ColumnType::CleanText),
        ("mixed", ColumnType::Mixed),
        ("number", ColumnType::Number),
        ("decimal-comma", ColumnType::DecimalComma),
        ("integer", ColumnType::Integer),
        ("boolean", ColumnType::Boolean),
        ("date", ColumnType::Date),
        ("day-first", ColumnType::DayFirst),
        ("month-first", ColumnType::MonthFirst),
    ];

    pub(crate) fn name(self) -> &'static str {
        let named = ColumnType::NAMED.iter().find(|it| it.1 == self);
        named.map_or("", |it| it.0)
    }
}
