//! From the cells of one column to terms.

use super::census::{Census, Shape};
use super::date::{self, Order};
use super::layout::ColumnType;
use super::number::{Number, Spelled};
use super::sheet::{Sheet, quoted};
use super::text;
use crate::program::Span;
use crate::syntax::Diagnostic;
use crate::term::{Store, Term};

pub struct Column {
    /// Its position in the file.
    pub source: usize,
    pub name: String,
    /// How an option refers to it.
    pub reference: String,
    pub declared: Option<ColumnType>,
    pub census: Census,
    /// The unit of its first number, and the place of that. The others must have the same.
    unit: Option<(String, Span)>,
}

impl Column {
    pub fn new(
        source: usize,
        name: String,
        reference: String,
        declared: Option<ColumnType>,
    ) -> Column {
        Column {
            source,
            name,
            reference,
            declared,
            census: Census::default(),
            unit: None,
        }
    }

    /// Such as "column 2 (`age`)".
    pub fn title(&self) -> String {
        match self.name.is_empty() {
            true => format!("column {}", self.source + 1),
            false => format!("column {} ({})", self.source + 1, quoted(&self.name)),
        }
    }

    /// The term for a cell of delimited text.
    #[inline(always)]
    pub fn read(
        &mut self,
        cell: &str,
        span: Span,
        sheet: &Sheet,
        store: &mut Store,
    ) -> Result<Term, Diagnostic> {
        if sheet.layout.missing.iter().any(|it| it == cell) {
            return Ok(store.atom(""));
        }
        match self.declared {
            None | Some(ColumnType::Mixed) => Ok(match Number::plain(cell) {
                Some(number) => {
                    self.census.count(Shape::of_number(&number, cell), span);
                    number.term(store)
                }
                None => self.atom(cell, span, store),
            }),
            Some(_) if cell.is_empty() => Ok(store.atom("")),
            Some(declared) => self.convert(declared, cell, span, sheet, store),
        }
    }

    /// The term for a string of JSON, which is an atom unless the column has a type.
    #[inline]
    pub fn read_string(
        &mut self,
        cell: &str,
        span: Span,
        sheet: &Sheet,
        store: &mut Store,
    ) -> Result<Term, Diagnostic> {
        match self.declared {
            None | Some(ColumnType::Mixed) if !sheet.layout.missing.iter().any(|it| it == cell) => {
                Ok(self.atom(cell, span, store))
            }
            _ => self.read(cell, span, sheet, store),
        }
    }

    /// The term for a number of JSON, whose spelling leaves no doubt.
    #[inline]
    pub fn exact_number(&mut self, number: Number, span: Span, store: &mut Store) -> Term {
        self.census.count(Shape::of_number(&number, ""), span);
        number.term(store)
    }

    #[inline]
    fn atom(&mut self, cell: &str, span: Span, store: &mut Store) -> Term {
        let atom = store.atom(cell);
        self.census.count_atom(atom, cell, span);
        atom
    }

    #[inline(never)]
    fn convert(
        &mut self,
        declared: ColumnType,
        cell: &str,
        span: Span,
        sheet: &Sheet,
        store: &mut Store,
    ) -> Result<Term, Diagnostic> {
        let mut date = |order| date::iso(cell.trim(), order).map(|it| store.atom(&it));
        let term = match declared {
            ColumnType::Date => date(None),
            ColumnType::DayFirst => date(Some(Order::DayFirst)),
            ColumnType::MonthFirst => date(Some(Order::MonthFirst)),
            ColumnType::Text | ColumnType::Mixed => Some(store.atom(cell)),
            ColumnType::CleanText => Some(store.atom(&text::clean(cell))),
            ColumnType::Boolean => text::boolean(cell.trim()).map(|it| store.atom(it)),
            ColumnType::Number | ColumnType::Integer | ColumnType::DecimalComma => {
                let mark = if declared == ColumnType::DecimalComma {
                    ','
                } else {
                    '.'
                };
                let spelled = Spelled::read(cell, mark);
                if let Some(spelled) = &spelled {
                    self.check_unit(&spelled.unit, span)?;
                }
                let number = spelled.and_then(|it| match declared {
                    ColumnType::Integer => it.integer(),
                    _ => it.number(),
                });
                number.map(|it| it.term(store))
            }
        };
        term.ok_or_else(|| self.misfit(declared, cell, span, sheet))
    }

    fn check_unit(&mut self, unit: &str, span: Span) -> Result<(), Diagnostic> {
        let (first_unit, first) = self.unit.get_or_insert_with(|| (unit.to_owned(), span));
        if first_unit == unit {
            return Ok(());
        }
        let first = *first;
        Err(Diagnostic::error(format!(
            "the numbers in {} differ in their units",
            self.title()
        ))
        .at(span, "")
        .also(first, "the first number")
        .note("a unit is dropped only if the whole column has it"))
    }

    #[cold]
    fn misfit(&self, declared: ColumnType, cell: &str, span: Span, sheet: &Sheet) -> Diagnostic {
        let message = format!(
            "{} in {} does not have the type `{}`",
            quoted(cell),
            self.title(),
            declared.name()
        );
        let error = Diagnostic::error(message).at(span, "");
        let is_date = matches!(
            declared,
            ColumnType::Date | ColumnType::DayFirst | ColumnType::MonthFirst
        );
        match cell.contains(char::is_numeric) {
            true if is_date => error.note(
                "the day must exist and the year have four digits; `day-first` reads 31/01/2024, and `month-first` 1/31/2024",
            ),
            true => error,
            false => error.help(format!("if it stands for an empty cell, give {}", sheet.option("missing", cell))),
        }
    }
}
