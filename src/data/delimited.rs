//! The rows of CSV and TSV.

use super::layout::Header;
use super::records::{Record, Records};
use super::sheet::{Sheet, counted};
use super::survey::Survey;
use super::table::Table;
use crate::syntax::Diagnostic;
use crate::term::Store;

/// How a spreadsheet's row of totals begins, in lower case.
const TOTALS: [&str; 9] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "summe",
    "gesamt",
    "totale",
    "totaal",
];

pub fn read<'a>(
    sheet: Sheet<'a>,
    usual_separator: u8,
    store: &mut Store,
    remarks: &mut Vec<Diagnostic>,
) -> Result<Option<Table<'a>>, Diagnostic> {
    let sheet = sheet.above_footer(|line| {
        line.chars()
            .all(|it| it.is_whitespace() || ",;|\"".contains(it))
    });
    let (layout, survey) = (sheet.layout, Survey::of(sheet, usual_separator, remarks));
    let mut records = Records::new(sheet, survey.start, survey.separator);
    let (mut first, mut record) = (Record::default(), Record::default());
    let has_header = layout.header != Header::Absent;
    if has_header && !records.next(&mut first)? {
        return Err(Diagnostic::error("the file ends before its header").at(sheet.span(0..0), ""));
    }
    for _ in 0..layout.skipped_rows {
        if !records.next(&mut record)? {
            break;
        }
    }
    let mut has_row = records.next(&mut record)?;
    let names = match has_header {
        true => header_names(sheet, &first),
        false if has_row => {
            first = record.clone();
            vec![String::new(); width_without_header(sheet, &first, survey.separator)?]
        }
        false => return Ok(None),
    };
    let width = names.len();
    let mut table = Table::new(sheet, names, first.span)?;
    table.may_group_by_points = survey.separator == b';';
    let is_header_doubtful = layout.header == Header::Found && !table.is_picked_by_name();
    let doubt = is_header_doubtful
        .then(|| survey.doubt_of_header(sheet))
        .flatten();
    let mut seeks_repetition = layout.header == Header::Found && doubt.is_none();
    remarks.extend(doubt);
    let mut last_start = None;
    while has_row {
        if record.cells.len() != width && !(record.width()..=record.cells.len()).contains(&width) {
            let is_last = records.next(&mut Record::default()) == Ok(false);
            return Err(ragged(sheet, &record, &first, width, is_last));
        }
        if seeks_repetition && record.repeats(&first) {
            remarks.push(repeated_header(sheet, &record, &first));
            seeks_repetition = false;
        }
        table.push(record.span, store, |column, sheet, store| {
            let cell = &record.cells[column.source];
            column.read(&cell.text, cell.span, sheet, store)
        })?;
        last_start = Some(record.span.start as usize);
        has_row = records.next(&mut record)?;
    }
    if let (Some(start), None) = (last_start, layout.footer)
        && Records::new(sheet, start, survey.separator).next(&mut record)?
    {
        remarks.extend(doubt_of_totals(sheet, &record));
    }
    Ok(Some(table))
}

/// Separators at the end of the header make no column, unless one of those is picked by its number.
fn header_names(sheet: Sheet, header: &Record) -> Vec<String> {
    let picked = sheet.layout.picked.iter().filter_map(|it| it.parse().ok());
    let width = picked
        .filter(|&it| it <= header.cells.len())
        .fold(header.width().max(1), usize::max);
    let cells = header.cells[..width].iter();
    cells.map(|cell| cell.text.trim().to_owned()).collect()
}

/// Separators at the end of the first row make a column only if some row has a value there.
fn width_without_header(sheet: Sheet, first: &Record, separator: u8) -> Result<usize, Diagnostic> {
    let mut records = Records::new(sheet, first.span.start as usize, separator);
    let (mut width, mut record) = (1, Record::default());
    while width < first.cells.len() && records.next(&mut record)? {
        width = width.max(record.width());
    }
    Ok(width.min(first.cells.len()))
}

fn ragged(sheet: Sheet, row: &Record, first: &Record, width: usize, is_last: bool) -> Diagnostic {
    let model = match sheet.layout.header {
        Header::Absent => "the first row",
        _ => "the header",
    };
    let is_short = row.cells.len() < width;
    let count = counted(
        if is_short {
            row.cells.len()
        } else {
            row.width()
        },
        "cell",
    );
    let message = format!("this row has {count}, but {model} has {width}");
    let error = match row
        .filled()
        .find(|it| !is_short && it.span.start >= row.cells[width].span.start)
    {
        Some(extra) => Diagnostic::error(message).at(extra.span, "no column is left for this"),
        None => Diagnostic::error(message).at(row.span, ""),
    };
    let error = error.also(first.span, model).help(match is_short {
        true => "an empty cell needs its separator too, and a cell with a line break needs quotes",
        false => "a cell that holds the separator needs quotes",
    });
    let is_second = sheet.text[first.span.end as usize..row.span.start as usize]
        .trim()
        .is_empty();
    match (is_short, sheet.layout.header) {
        (false, _) if width == 1 => error.help(format!(
            "if each line is one cell, give {}; if the header is further down, give {}",
            sheet.option("separator", "none"),
            sheet.option("header", "LINE")
        )),
        (false, Header::Found) if is_second && !is_last => {
            let option = sheet.option("header", sheet.line(row.span));
            error.help(format!("if this row is the header, give {option}"))
        }
        (true, _) if is_last => error.help(format!(
            "to leave out a last line, give {}",
            sheet.option("skip-footer", 1)
        )),
        _ => error,
    }
}

fn repeated_header(sheet: Sheet, row: &Record, header: &Record) -> Diagnostic {
    let confirmed = sheet.option("header", sheet.line(header.span));
    Diagnostic::warning("this row repeats the header")
        .at(row.span, "it becomes a fact")
        .help(format!(
            "remove it, or give {confirmed} if it is data, or `--no-header` if both are"
        ))
}

fn doubt_of_totals(sheet: Sheet, last: &Record) -> Option<Diagnostic> {
    let cell = last.filled().next()?;
    let word = cell.text.trim_end_matches(':').to_lowercase();
    TOTALS.contains(&word.as_str()).then(|| {
        let [skip, keep] = [1, 0].map(|count| sheet.option("skip-footer", count));
        Diagnostic::warning("the last row looks like a total")
            .at(cell.span, "it becomes a fact like the others")
            .help(format!("leave it out with {skip}, or keep it with {keep}"))
    })
}
