//! Answers as rows of CSV.

use csv::{QuoteStyle, WriterBuilder};

use super::printer::Printer;
use crate::engine::Truth;
use crate::term::{Term, View};

/// A spreadsheet runs a cell that starts with one of these.
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// Writes the rows of one query.
pub struct CsvRows {
    /// Whether the columns `truth` and `where` follow the variables.
    is_qualified: bool,
    cells: Vec<String>,
    usual: csv::Writer<Sink>,
    /// For a row with a cell that another reader would trim or split.
    careful: csv::Writer<Sink>,
}

/// Lets the text be taken from a writer that goes on.
#[derive(Default)]
struct Sink(std::cell::Cell<Vec<u8>>);

impl std::io::Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.get_mut().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

impl CsvRows {
    /// Appends the header. Unless the answers are `definite`, it ends in `truth` and `where`.
    pub fn start<'a>(
        variables: impl Iterator<Item = &'a str>,
        definite: bool,
        out: &mut String,
    ) -> CsvRows {
        let writer = |style| {
            WriterBuilder::new()
                .quote_style(style)
                .from_writer(Sink::default())
        };
        let cells = Vec::from_iter(variables.map(str::to_owned));
        let mut rows = CsvRows {
            is_qualified: !definite || cells.is_empty(),
            cells,
            usual: writer(QuoteStyle::Necessary),
            careful: writer(QuoteStyle::Always),
        };
        if rows.is_qualified {
            rows.cells.extend(["truth", "where"].map(String::from));
        }
        rows.write_cells(out);
        out.push('\n');
        rows
    }

    /// Appends an answer, without a line break. A value with variables leaves its cell empty and goes
    /// to `where`, since no text could tell it from an atom.
    pub fn answer(&mut self, printer: &Printer, out: &mut String) -> Result<(), &'static str> {
        let is_true = printer.solution.truth == Truth::True;
        let mut conditions = String::new();
        printer.open_part(&mut conditions);
        self.cells.clear();
        self.cells
            .extend(printer.values().map(|(_, value)| cell(printer, value)));
        if self.is_qualified {
            let truth = if is_true { "true" } else { "undefined" };
            self.cells.extend([truth.to_owned(), as_text(conditions)]);
        } else if !is_true || !conditions.is_empty() {
            return Err("an answer needs the columns `truth` and `where`, which the header lacks");
        }
        self.write_cells(out);
        Ok(())
    }

    fn write_cells(&mut self, out: &mut String) {
        let is_fragile =
            |cell: &String| cell.trim().len() < cell.len() || cell.contains([';', '|', '\t']);
        let writer = match self.cells.iter().any(is_fragile) {
            true => &mut self.careful,
            false => &mut self.usual,
        };
        writer
            .write_record(&self.cells)
            .expect("all rows are as wide");
        writer.flush().expect("memory takes any write");
        let bytes = writer.get_ref().0.take();
        out.push_str(&String::from_utf8_lossy(
            bytes.strip_suffix(b"\n").unwrap_or(&bytes),
        ));
    }
}

fn cell(printer: &Printer, value: Term) -> String {
    match printer.store.view(value) {
        _ if !value.is_ground() => String::new(),
        View::Int(_) | View::BigInt(_) | View::Float(_) => printer.value(value),
        // Some atoms stand for other terms, and have a zero in their names.
        View::Atom(name) if !printer.store.name(name).contains('\0') => {
            as_text(printer.store.name(name).to_owned())
        }
        View::String(text) => as_text(text.to_owned()),
        _ => as_text(printer.value(value)),
    }
}

/// Puts an apostrophe before what a spreadsheet would run, which makes it show the text instead.
fn as_text(mut cell: String) -> String {
    if cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(FORMULA_STARTS) {
        cell.insert(0, '\'');
    }
    cell
}
