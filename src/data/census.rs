//! What the cells of a column look like, and the warning if they could be meant otherwise.

use super::date::{self, Order};
use super::layout::ColumnType;
use super::number::{Number, Spelled, is_digits};
use super::sheet::{Sheet, counted, quoted};
use super::text;
use crate::program::Span;
use crate::syntax::Diagnostic;
use crate::term::Term;

/// With more digits after a `+`, a cell is taken for a telephone number.
const LONGEST_SIGNED: usize = 7;
/// A longer cell is taken for words without a closer look.
const LONGEST_VALUE: usize = 48;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Empty,
    Integer,
    /// `12.0`
    WholeFloat,
    /// `1.200`, which elsewhere is twelve hundred.
    GroupedFloat,
    OtherFloat,
    /// `007`
    LeadingZero,
    /// An atom that people read as a number, such as `1,5`.
    SpelledNumber,
    IsoDate,
    OtherDate,
    Boolean,
    /// `TRUE`
    CapitalBoolean,
    Word,
}

const SHAPES: usize = Shape::Word as usize + 1;
const NUMBERS: [Shape; 4] = [
    Shape::Integer,
    Shape::WholeFloat,
    Shape::GroupedFloat,
    Shape::OtherFloat,
];
const DATES: [Shape; 2] = [Shape::IsoDate, Shape::OtherDate];
const BOOLEANS: [Shape; 2] = [Shape::Boolean, Shape::CapitalBoolean];

impl Shape {
    pub fn of(cell: &str) -> Shape {
        Number::plain(cell).map_or_else(|| Shape::of_atom(cell), |it| Shape::of_number(&it, cell))
    }

    #[inline]
    pub fn of_number(number: &Number, cell: &str) -> Shape {
        let Number::Float(_) = number else {
            return Shape::Integer;
        };
        match cell.strip_prefix('-').unwrap_or(cell).as_bytes() {
            [.., b'.', b'0'] => Shape::WholeFloat,
            [b'1'..=b'9', more @ .., b'.', _, _, _] if more.len() < 3 => Shape::GroupedFloat,
            _ => Shape::OtherFloat,
        }
    }

    /// Most cells are names, and are known for such by their first and last bytes.
    #[inline]
    fn of_atom(cell: &str) -> Shape {
        match cell.as_bytes() {
            [] => Shape::Empty,
            b"true" | b"false" => Shape::Boolean,
            b"TRUE" | b"FALSE" | b"True" | b"False" => Shape::CapitalBoolean,
            [b'a'..=b'z', ..] => Shape::Word,
            // Only `Jan 31, 2024`, `USD 12` and `R$12` start with a capital.
            [b'A'..=b'Z', rest @ .., last]
                if !last.is_ascii_digit() || !rest.iter().any(|it| b" $".contains(it)) =>
            {
                Shape::Word
            }
            _ if date::is_iso(cell) => Shape::IsoDate,
            _ => Shape::of_figures(cell),
        }
    }

    #[inline(never)]
    fn of_figures(cell: &str) -> Shape {
        let is_telephone =
            cell.starts_with('+') && cell.len() > LONGEST_SIGNED && !cell.contains(['.', ',']);
        let is_address = cell.matches('.').count() == 3 && !cell.contains(',');
        if cell.len() > LONGEST_VALUE
            || is_telephone
            || is_address
            || !cell.contains(char::is_numeric)
        {
            Shape::Word
        } else if cell.len() > 1 && cell.starts_with('0') && is_digits(cell) {
            Shape::LeadingZero
        } else if date::is_date_like(cell) {
            Shape::OtherDate
        } else if ['.', ',']
            .into_iter()
            .any(|mark| number_in(cell, mark).is_some())
        {
            Shape::SpelledNumber
        } else {
            Shape::Word
        }
    }

    /// Whether one column could well have both.
    pub fn is_like(self, other: Shape) -> bool {
        let is_figure =
            |it| NUMBERS.contains(&it) || matches!(it, Shape::LeadingZero | Shape::SpelledNumber);
        let both_in = |shapes: [Shape; 2]| shapes.contains(&self) && shapes.contains(&other);
        (is_figure(self) && is_figure(other)) || both_in(DATES) || both_in(BOOLEANS)
    }
}

fn number_in(cell: &str, mark: char) -> Option<Number> {
    Spelled::read(cell, mark)?.number()
}

#[derive(Default)]
pub struct Census {
    counts: [usize; SHAPES],
    firsts: [Span; SHAPES],
    first_word: Option<Term>,
    has_several_words: bool,
    first_deceptive: Option<Span>,
}

impl Census {
    #[inline]
    pub fn count(&mut self, shape: Shape, span: Span) {
        if self.counts[shape as usize] == 0 {
            self.firsts[shape as usize] = span;
        }
        self.counts[shape as usize] += 1;
    }

    #[inline]
    pub fn count_atom(&mut self, atom: Term, cell: &str, span: Span) {
        let shape = Shape::of_atom(cell);
        self.count(shape, span);
        if shape == Shape::Word {
            self.has_several_words |= *self.first_word.get_or_insert(atom) != atom;
            if self.first_deceptive.is_none() && text::is_deceptive(cell) {
                self.first_deceptive = Some(span);
            }
        }
    }

    fn total(&self, shapes: &[Shape]) -> usize {
        shapes.iter().map(|&it| self.counts[it as usize]).sum()
    }

    fn first(&self, shapes: &[Shape]) -> Option<Span> {
        let present = shapes.iter().filter(|&&it| self.counts[it as usize] > 0);
        present.map(|&it| self.firsts[it as usize]).min()
    }

    /// Whether `count` cells are enough to say what the column is for. One word that comes often,
    /// such as `n/a`, counts once.
    fn is_typical(&self, count: usize) -> bool {
        let words = self.total(&[Shape::Word]);
        count > 0
            && count
                >= if self.has_several_words {
                    words
                } else {
                    words.min(1)
                }
    }
}

/// Each method gives the warning for one way in which a column could be misread.
pub struct Doubts<'a> {
    pub census: &'a Census,
    pub sheet: Sheet<'a>,
    pub title: &'a str,
    pub reference: &'a str,
    pub first_row: Option<Span>,
    pub may_group_by_points: bool,
}

impl Doubts<'_> {
    /// A type settles all doubts about a column, so one warning is enough.
    pub fn warning(&self) -> Option<Diagnostic> {
        (self.spelled_numbers())
            .or_else(|| self.dates())
            .or_else(|| self.stray_among_dates())
            .or_else(|| self.stray_word())
            .or_else(|| self.leading_zeros())
            .or_else(|| self.grouping_points())
            .or_else(|| self.whole_floats())
            .or_else(|| self.capital_booleans())
            .or_else(|| self.deceptive_text())
    }

    fn cell(&self, span: Span) -> &str {
        self.sheet.snippet(span).trim_matches('"')
    }

    fn option(&self, column_type: ColumnType) -> String {
        self.sheet
            .option("type", format!("{}:{}", self.reference, column_type.name()))
    }

    fn warn(&self, span: Span, claim: &str, label: impl Into<String>) -> Diagnostic {
        let message = format!("{} in {} {claim}", quoted(self.cell(span)), self.title);
        Diagnostic::warning(message).at(span, label)
    }

    fn or_text(&self, warning: Diagnostic) -> Diagnostic {
        warning.help(format!(
            "{} makes every cell an atom",
            self.option(ColumnType::Text)
        ))
    }

    /// Offers each type under which the cell is a number.
    fn offer_numbers(&self, mut warning: Diagnostic, span: Span) -> Diagnostic {
        let cell = self.cell(span);
        let [point, comma] = ['.', ','].map(|mark| number_in(cell, mark).map(|it| it.to_string()));
        let comma = comma.filter(|it| Some(it) != point.as_ref());
        for (column_type, value) in [
            (ColumnType::Number, point),
            (ColumnType::DecimalComma, comma),
        ] {
            if let Some(value) = value {
                warning = warning.help(format!("{} reads it as {value}", self.option(column_type)));
            }
        }
        warning
    }

    fn spelled_numbers(&self) -> Option<Diagnostic> {
        let (census, shape) = (self.census, [Shape::SpelledNumber]);
        let (span, count) = (census.first(&shape)?, census.total(&shape));
        census.is_typical(count + census.total(&NUMBERS)).then(|| {
            let label = format!("the column has {} like this", counted(count, "cell"));
            let warning = self.warn(span, "is read as an atom, but could be a number", label);
            self.or_text(self.offer_numbers(warning, span))
        })
    }

    fn dates(&self) -> Option<Diagnostic> {
        let span = self.census.first(&[Shape::OtherDate])?;
        self.census
            .is_typical(self.census.total(&DATES))
            .then_some(())?;
        let label = "it neither matches nor sorts with dates like 2024-01-31";
        let mut warning = self.warn(span, "is a date, but stays as it is spelled", label);
        if let Some(other) = self.census.first(&[Shape::IsoDate]) {
            warning = warning.also(other, "another spelling");
        }
        let readings = [
            (ColumnType::Date, None),
            (ColumnType::DayFirst, Some(Order::DayFirst)),
            (ColumnType::MonthFirst, Some(Order::MonthFirst)),
        ];
        for (column_type, order) in readings {
            if let Some(date) = date::iso(self.cell(span), order) {
                warning =
                    warning.help(format!("{} reads it as '{date}'", self.option(column_type)));
                if order.is_none() {
                    break;
                }
            }
        }
        Some(self.or_text(warning))
    }

    /// It may be a date in a spelling that is not known here.
    fn stray_among_dates(&self) -> Option<Diagnostic> {
        let (census, dates) = (self.census, self.census.total(&DATES));
        let others = [
            &[Shape::Word, Shape::LeadingZero, Shape::SpelledNumber][..],
            &NUMBERS,
        ]
        .concat();
        let (span, date) = (census.first(&others)?, census.first(&DATES)?);
        (census.is_typical(dates) && dates >= census.total(&NUMBERS)).then(|| {
            let warning = self.warn(span, "is unlike the dates around it", "");
            self.offer_to_keep(warning.also(date, "the first date"), span)
        })
    }

    fn offer_to_keep(&self, warning: Diagnostic, span: Span) -> Diagnostic {
        let (missing, mixed) = (
            self.sheet.option("missing", self.cell(span)),
            self.option(ColumnType::Mixed),
        );
        self.or_text(warning.help(format!(
            "{missing} makes it an empty cell, and {mixed} keeps it"
        )))
    }

    fn stray_word(&self) -> Option<Diagnostic> {
        let census = self.census;
        let others = [&[Shape::Word][..], &DATES, &BOOLEANS].concat();
        let (span, number) = (census.first(&others)?, census.first(&NUMBERS)?);
        census.is_typical(census.total(&NUMBERS)).then_some(())?;
        let mut warning =
            (self.warn(span, "is an atom among numbers", "")).also(number, "the first number");
        if self.first_row.is_some_and(|row| span.end <= row.end) {
            let skip = self
                .sheet
                .option("skip-rows", self.sheet.layout.skipped_rows + 1);
            warning = warning.help(format!(
                "if this row belongs to the header, {skip} leaves it out"
            ));
        }
        Some(self.offer_to_keep(warning, span))
    }

    fn leading_zeros(&self) -> Option<Diagnostic> {
        let census = self.census;
        let (span, number) = (
            census.first(&[Shape::LeadingZero])?,
            census.first(&NUMBERS)?,
        );
        census
            .is_typical(census.total(&NUMBERS) + census.total(&[Shape::LeadingZero]))
            .then(|| {
                let warning = self.warn(
                    span,
                    "is an atom among numbers",
                    "because of its leading zero",
                );
                self.or_text(self.offer_numbers(warning.also(number, "the first number"), span))
            })
    }

    fn grouping_points(&self) -> Option<Diagnostic> {
        let census = self.census;
        let span = census.first(&[Shape::GroupedFloat])?;
        let is_doubtful = census.total(&[Shape::WholeFloat, Shape::OtherFloat]) == 0
            && census.is_typical(census.total(&NUMBERS))
            && (self.may_group_by_points
                || census.total(&[Shape::Integer]) > 0
                || self.cell(span).ends_with("00"));
        is_doubtful.then(|| {
            let warning = self.warn(
                span,
                "is read as a float, but its point could mark thousands",
                "",
            );
            self.offer_numbers(warning, span)
        })
    }

    /// Some programs write every integer so once its column has a gap.
    fn whole_floats(&self) -> Option<Diagnostic> {
        let (census, shape) = (self.census, [Shape::WholeFloat]);
        let (span, count) = (census.first(&shape)?, census.total(&shape));
        (count > 1 && count == census.total(&NUMBERS)).then(|| {
            let [integer, number] =
                [ColumnType::Integer, ColumnType::Number].map(|it| self.option(it));
            self.warn(
                span,
                "is a float, though the whole column could be integers",
                "it does not match an integer",
            )
            .help(format!(
                "{integer} makes them integers, and {number} keeps them"
            ))
        })
    }

    fn capital_booleans(&self) -> Option<Diagnostic> {
        let span = self.census.first(&[Shape::CapitalBoolean])?;
        self.census
            .is_typical(self.census.total(&BOOLEANS))
            .then(|| {
                let warning = self.warn(
                    span,
                    "keeps its capitals",
                    "it matches neither `true` nor `false`",
                );
                self.or_text(warning.help(format!(
                    "{} reads it as one of those",
                    self.option(ColumnType::Boolean)
                )))
            })
    }

    fn deceptive_text(&self) -> Option<Diagnostic> {
        let label = "it has a separate accent, an odd space or an invisible character";
        let warning = self.warn(
            self.census.first_deceptive?,
            "does not match the same text as typed",
            label,
        );
        let [clean, text] = [ColumnType::CleanText, ColumnType::Text].map(|it| self.option(it));
        Some(warning.help(format!("{clean} makes it match, and {text} keeps it")))
    }
}
