//! From CSV, TSV and JSON Lines to rows of ground terms.
//!
//! `records` splits delimited text into cells, `survey` finds its separator and header, and
//! `delimited` reads the rows. `json` does all that for JSON Lines. Both fill a `table`, whose
//! `column`s turn cells into numbers and atoms. What a file leaves open is never guessed in silence:
//! a `census` of each column ends in a warning, which names the part of the [`Layout`] that settles it.

mod census;
mod column;
mod date;
mod delimited;
mod format;
mod json;
mod layout;
mod limits;
mod number;
mod records;
mod room;
mod sheet;
mod survey;
mod table;
mod text;

pub use format::Format;
pub use layout::{ColumnType, Header, Layout, Layouts};
pub use limits::read_bounded;
pub use sheet::Sheet;
pub use table::{Heading, Rows};

use crate::syntax::Diagnostic;
use crate::term::Store;

/// Reads every row, or stops at the first fault. A file without columns gives `None`.
pub fn read(
    sheet: Sheet,
    format: Format,
    store: &mut Store,
    remarks: &mut Vec<Diagnostic>,
) -> Result<Option<Rows>, Diagnostic> {
    let table = match format {
        Format::Csv => delimited::read(sheet, b',', store, remarks)?,
        Format::Tsv => delimited::read(sheet, b'\t', store, remarks)?,
        Format::JsonLines => json::read(sheet, store, remarks)?,
    };
    Ok(table.map(|table| table.finish(remarks)))
}
