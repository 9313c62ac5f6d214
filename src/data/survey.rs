//! Finding the separator and the header, from the first rows of delimited text.

use std::cmp::Reverse;

use super::census::Shape;
use super::layout::Header;
use super::records::{Record, Records};
use super::sheet::{Sheet, counted, quoted};
use crate::syntax::{Diagnostic, Severity};

/// Of two that fit equally well the earlier wins, since it is less likely to be part of a cell.
const SEPARATORS: [u8; 4] = *b"\t;|,";
/// More rows than this are data, whatever comes below them.
const LONGEST_PREAMBLE: usize = 20;
const SAMPLE_ROWS: usize = 100;
/// A sample of long rows ends after this many bytes.
const SAMPLE_SIZE: u32 = 1 << 20;

pub struct Survey<'a> {
    pub separator: u8,
    /// Where the header starts, or the first row if there is none.
    pub start: usize,
    /// The rows from there on.
    pub sample: Vec<Record<'a>>,
}

impl<'a> Survey<'a> {
    pub fn of(sheet: Sheet<'a>, usual: u8, remarks: &mut Vec<Diagnostic>) -> Survey<'a> {
        let (declared, mut start) = declared_separator(sheet.text).unzip();
        if let Header::OnLine(line) = sheet.layout.header {
            let above = sheet.text.split_inclusive('\n').take(line.get() - 1);
            start = start.max(Some(above.map(str::len).sum()));
        }
        let start = start.unwrap_or(0);
        let mut survey = match sheet.layout.separator.or(declared) {
            Some(separator) => Survey::with(sheet, start, separator),
            None => Survey::best(sheet, start, usual, remarks),
        };
        if sheet.layout.header == Header::Found {
            remarks.extend(survey.skip_title(sheet));
        }
        survey
    }

    /// The sample ends before a fault, which is met again when the rows are read.
    fn with(sheet: Sheet<'a>, start: usize, separator: u8) -> Survey<'a> {
        let mut records = Records::new(sheet, start, separator);
        let (mut sample, mut record) = (Vec::new(), Record::default());
        while sample.len() < SAMPLE_ROWS
            && record.span.end.saturating_sub(start as u32) < SAMPLE_SIZE
            && records.next(&mut record) == Ok(true)
        {
            sample.push(record.clone());
        }
        Survey {
            separator,
            start,
            sample,
        }
    }

    fn best(
        sheet: Sheet<'a>,
        start: usize,
        usual: u8,
        remarks: &mut Vec<Diagnostic>,
    ) -> Survey<'a> {
        let mut ranked = SEPARATORS.map(|separator| {
            let survey = Survey::with(sheet, start, separator);
            // In a TSV file of one column, the other separators are text.
            let may_have_title = sheet.layout.header == Header::Found
                && (usual != b'\t' || separator == usual || survey.has_gap_below_first_row());
            (survey.fit(may_have_title), survey)
        });
        ranked.sort_by_key(|it| Reverse(it.0));
        let [(fit, best), (next_fit, next), ..] = ranked;
        if fit == Fit::default() {
            // A broken quote in the first row is to be reported, and not the separator after a sound one.
            let first_line = sheet.text[start..].lines().next().unwrap_or_default();
            let is_broken = Survey::with(sheet, start, usual).sample.is_empty();
            let present = SEPARATORS
                .into_iter()
                .find(|&it| is_broken && first_line.contains(char::from(it)));
            return Survey::with(sheet, start, present.unwrap_or(usual));
        }
        let is_named_so = best.separator == b'\t' && usual == b'\t';
        if fit.rows == next_fit.rows && !is_named_so {
            let [chosen, other] = [best.separator, next.separator].map(separator_name);
            let warning =
                Diagnostic::warning(format!("the separator could be `{chosen}` or `{other}`"))
                    .at(best.sample[0].span, format!("`{chosen}` is taken"));
            let [chosen, other] = [chosen, other].map(|it| sheet.option("separator", it));
            remarks.push(warning.help(format!("settle it with {chosen} or {other}")));
        }
        best
    }

    fn has_gap_below_first_row(&self) -> bool {
        self.sample.get(1).is_some_and(|it| it.follows_empty_row)
    }

    /// How well the separator explains the sample. One that the header lacks explains nothing, and
    /// a title is believed only above rows that mostly have the separator.
    fn fit(&self, may_have_title: bool) -> Fit {
        let Some(first) = self.sample.iter().position(|it| it.cells.len() > 1) else {
            return Fit::default();
        };
        let split = || self.sample.iter().filter(|it| it.cells.len() > 1);
        let is_table = 2 * split().count() > self.sample.len() - first
            && (split().count() > 1 || self.sample[first].follows_empty_row);
        if first > 0 && !(may_have_title && is_table) {
            return Fit::default();
        }
        let fit_of = |columns| Fit {
            rows: split().filter(|it| it.cells.len() == columns).count(),
            columns,
        };
        let fits = split().map(|it| fit_of(it.cells.len()));
        fits.max().unwrap_or_default()
    }

    /// Moves on to the header, and says what stood above it.
    fn skip_title(&mut self, sheet: Sheet) -> Option<Diagnostic> {
        let Some((count, severity)) = self
            .title()
            .or_else(|| self.preamble())
            .or_else(|| self.title_of_column())
            .filter(|it| it.0 <= LONGEST_PREAMBLE)
        else {
            return self.doubt_of_title(sheet);
        };
        let (first, header) = (self.sample[0].span, self.sample[count].span);
        self.sample.drain(..count);
        self.start = header.start as usize;
        let (line, rows) = (sheet.line(header), counted(count, "row"));
        let remark = Diagnostic::warning(format!("the header is taken to be on line {line}"))
            .at(first, format!("so {rows} above it gave no fact"))
            .help(format!("{} says where it is", sheet.option("header", line)));
        Some(Diagnostic { severity, ..remark })
    }

    /// The number of first rows that have one cell or a label, above a wider table.
    fn title(&self) -> Option<(usize, Severity)> {
        let is_title = |row: &Record| {
            let first = &row.cells[0].text;
            // A table that was written with its index has a header like `,name`.
            let is_header = first.is_empty() && row.cells.len() == 2;
            let is_label = first.ends_with(':') && !row.filled().all(|it| it.text.ends_with(':'));
            (row.filled().count() <= 1 && !is_header) || is_label
        };
        let count = self.sample.iter().position(|row| !is_title(row))?;
        let (above, header) = (self.sample[..count].last()?, &self.sample[count]);
        if header.follows_empty_row {
            return (count == 1 || count + 1 < self.sample.len())
                .then_some((count, Severity::Note));
        }
        // The row `name,` may be a header that lacks a name, and `a,b` one with another separator.
        let is_joined = |word: &str| {
            word.trim_end_matches([',', ';'])
                .bytes()
                .any(|it| SEPARATORS.contains(&it))
        };
        let is_clear = count == 1
            && !above.cells[0].text.split(' ').any(is_joined)
            && above.cells.len() != 2
            && above.filled().count() == 1;
        let is_wider = self.sample.get(count + 1).is_some_and(|it| it.width() > 1);
        let severity = if is_clear {
            Severity::Note
        } else {
            Severity::Warning
        };
        (self.is_header(count) && (is_clear || is_wider)).then_some((count, severity))
    }

    /// The number of first rows that are narrower than a table, and set apart from it.
    fn preamble(&self) -> Option<(usize, Severity)> {
        let widest = self.sample.iter().map(Record::width).max()?;
        let count = self.sample.iter().position(|it| it.width() == widest)?;
        let is_comment = |row: &Record| row.cells[0].text.starts_with('#');
        let is_apart =
            self.sample[count].follows_empty_row || self.sample[..count].iter().all(is_comment);
        (count > 0 && is_apart && self.is_header(count)).then_some((count, Severity::Warning))
    }

    /// Several words that are set apart above one, in a table of one column.
    fn title_of_column(&self) -> Option<(usize, Severity)> {
        let [title, header, row, ..] = &self.sample[..] else {
            return None;
        };
        let is_title = self.sample.iter().all(|it| it.width() <= 1)
            && header.follows_empty_row
            && !row.follows_empty_row
            && has_phrase(title)
            && !has_phrase(header);
        (is_title && self.is_header(1)).then_some((1, Severity::Warning))
    }

    /// Whether a row starts with a word, and has rows below it that are as wide.
    fn is_header(&self, position: usize) -> bool {
        let (row, next) = (&self.sample[position], self.sample.get(position + 1));
        matches!(Shape::of(&row.cells[0].text), Shape::Word | Shape::Empty)
            && next.is_some_and(|next| next.cells.len() >= row.width())
    }

    /// A title that is as wide as its table cannot be told from a header.
    fn doubt_of_title(&self, sheet: Sheet) -> Option<Diagnostic> {
        let gap = self
            .sample
            .iter()
            .skip(1)
            .position(|it| it.follows_empty_row)?
            + 1;
        let (first, below) = (&self.sample[0], &self.sample[gap]);
        let is_names = |row: &Record| {
            row.cells[..row.width()]
                .iter()
                .all(|it| Shape::of(&it.text) == Shape::Word)
        };
        let next = self
            .sample
            .get(gap + 1)
            .filter(|it| !it.follows_empty_row)?;
        let above = &self.sample[..gap];
        let could_be_title = match above {
            [only] => has_phrase(only) || only.width() == 1 || !is_names(only) || !is_names(next),
            _ => gap <= LONGEST_PREAMBLE && !above.iter().all(is_names),
        };
        let is_doubtful = could_be_title && is_names(below) && below.width() >= first.width();
        is_doubtful.then(|| {
            let [this, other] =
                [first, below].map(|it| sheet.option("header", sheet.line(it.span)));
            Diagnostic::warning("this row is taken for the header, but could be a title")
                .at(first.span, "")
                .also(below.span, "then this would be the header")
                .help(format!("settle it with {this} or {other}"))
        })
    }

    /// The warning for a header that looks like the rows below it.
    pub fn doubt_of_header(&self, sheet: Sheet) -> Option<Diagnostic> {
        let (header, rows) = self.sample.split_first()?;
        let is_like_rows = |column: usize, name: &str| {
            // A repetition of the whole header has a warning of its own.
            let others = rows.iter().filter(|row| !row.repeats(header));
            let mut below = others.filter_map(|row| row.cells.get(column));
            let is_address =
                |text: &str| text.find('@').is_some_and(|at| at > 0) && !text.contains(' ');
            match Shape::of(name) {
                Shape::Empty => false,
                Shape::Word => {
                    below.any(|it| it.text == name || is_address(name) && is_address(&it.text))
                }
                shape => rows.is_empty() || below.any(|it| Shape::of(&it.text).is_like(shape)),
            }
        };
        let mut cells = header.cells.iter().enumerate();
        let (_, cell) = cells.find(|(column, cell)| is_like_rows(*column, &cell.text))?;
        let confirmed = sheet.option("header", sheet.line(header.span));
        let warning = Diagnostic::warning("the header looks like a row of data, but gives no fact")
            .at(
                cell.span,
                format!("{} is like the cells below it", quoted(&cell.text)),
            );
        Some(warning.help(format!(
            "if the file has no header, give `--no-header` or {}; if this is one, give {confirmed}",
            sheet.flag("no-header")
        )))
    }
}

fn has_phrase(row: &Record) -> bool {
    row.filled().any(|it| it.text.contains(' '))
}

/// The commonest number of columns, and how many rows have it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    rows: usize,
    columns: usize,
}

/// The separator in a first line like `sep=;`, and where the next line starts.
fn declared_separator(text: &str) -> Option<(u8, usize)> {
    let line = text.split_inclusive('\n').next()?;
    let bare = line.trim_end_matches(['\n', ' ']).trim_matches('"');
    let (word, rest) = bare.split_at_checked(4)?;
    let (&separator, others) = rest.as_bytes().split_first()?;
    let is_declaration = word.eq_ignore_ascii_case("sep=")
        && (separator == b'\t' || separator.is_ascii_punctuation())
        && others.iter().all(|&it| it == separator);
    is_declaration.then_some((separator, line.len()))
}

/// As the command line has it.
pub fn separator_name(separator: u8) -> String {
    match separator {
        b'\t' => "tab".into(),
        other => char::from(other).into(),
    }
}
