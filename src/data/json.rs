//! The rows of JSON Lines.

use std::borrow::Cow;
use std::fmt;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::column::Column;
use super::layout::ColumnType;
use super::limits::{self, LONGEST_CELL, LONGEST_ROW, MOST_COLUMNS};
use super::number::Number;
use super::sheet::{Sheet, counted, quoted};
use super::table::{Table, position};
use crate::program::Span;
use crate::syntax::Diagnostic;
use crate::term::{Store, Term};

/// How deep the arrays in a cell may be.
const DEEPEST: usize = 32;
const ONE_A_LINE: &str = "each line must be one whole object or array; `jq -c '.[]' FILE` makes such lines of a JSON array";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Array,
    Object,
}

/// One row, whose keys and values are still JSON.
#[derive(Default)]
struct Line<'a> {
    keys: Vec<&'a str>,
    values: Vec<&'a str>,
}

impl<'a> Visitor<'a> for &mut Line<'a> {
    type Value = Kind;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object or an array")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut items: A) -> Result<Kind, A::Error> {
        while let Some(value) = items.next_element::<&RawValue>()? {
            self.values.push(value.get());
        }
        Ok(Kind::Array)
    }

    fn visit_map<A: MapAccess<'a>>(self, mut entries: A) -> Result<Kind, A::Error> {
        while let Some((key, value)) = entries.next_entry::<&RawValue, &RawValue>()? {
            self.keys.push(key.get());
            self.values.push(value.get());
        }
        Ok(Kind::Object)
    }
}

impl<'a> Line<'a> {
    fn read(&mut self, text: &'a str, sheet: &Sheet) -> Result<Kind, Diagnostic> {
        if text.len() > LONGEST_ROW {
            return Err(limits::long_row(span_of(text, sheet)).help(ONE_A_LINE));
        }
        self.keys.clear();
        self.values.clear();
        let mut parser = serde_json::Deserializer::from_str(text);
        let kind = parser
            .deserialize_any(&mut *self)
            .and_then(|kind| parser.end().map(|()| kind));
        let kind = kind.map_err(|error| invalid(&error, text, sheet).help(ONE_A_LINE))?;
        match self.values.len() > MOST_COLUMNS {
            true => Err(limits::wide_row(span_of(text, sheet)).help(ONE_A_LINE)),
            false => Ok(kind),
        }
    }
}

/// The place of a `part` of the file's text.
#[inline]
fn span_of(part: &str, sheet: &Sheet) -> Span {
    let start = part.as_ptr().addr() - sheet.text.as_ptr().addr();
    sheet.span(start..start + part.len())
}

fn invalid(error: &serde_json::Error, text: &str, sheet: &Sheet) -> Diagnostic {
    let at = text.floor_char_boundary(error.column().saturating_sub(1));
    let place = &text[at..text.ceil_char_boundary(at + 1)];
    let reason = error.to_string();
    let reason = reason.rsplit_once(" at line").map_or(&*reason, |it| it.0);
    Diagnostic::error("this line is not a row of JSON Lines").at(
        span_of(place, sheet),
        reason.replace("EOF", "the line ends"),
    )
}

fn lines<'a>(sheet: Sheet<'a>) -> impl Iterator<Item = &'a str> {
    let lines = sheet
        .text
        .split('\n')
        .map(|line| line.trim_start_matches('\u{FEFF}').trim_ascii());
    lines
        .filter(|line| !line.is_empty())
        .skip(sheet.layout.skipped_rows)
}

pub fn read<'a>(
    sheet: Sheet<'a>,
    store: &mut Store,
    remarks: &mut Vec<Diagnostic>,
) -> Result<Option<Table<'a>>, Diagnostic> {
    let sheet = sheet.above_footer(|line| line.trim_ascii().is_empty());
    let Some(first_text) = lines(sheet).next() else {
        return Ok(None);
    };
    let (mut first, mut line) = (Line::default(), Line::default());
    let (kind, heading) = (first.read(first_text, &sheet)?, span_of(first_text, &sheet));
    let is_whole_table = |opening| {
        kind == Kind::Array
            && lines(sheet).nth(1).is_none()
            && first.values.iter().all(|it| it.starts_with(opening))
    };
    if first.values.is_empty() {
        return Err(Diagnostic::error("the first row has no columns").at(heading, ""));
    } else if is_whole_table('{') {
        let error = Diagnostic::error("this is one JSON array, and not JSON Lines");
        return Err(error.at(heading, "").help(ONE_A_LINE));
    } else if is_whole_table('[') && sheet.layout.picked.is_empty() {
        let warning = Diagnostic::warning("this array is one row, whose cells are lists");
        remarks.push(warning.at(heading, "").help(ONE_A_LINE));
    }
    let keys = Keys::of(sheet, &first, heading)?;
    let names = match kind {
        Kind::Array => vec![String::new(); first.values.len()],
        Kind::Object => keys.names.iter().cloned().collect(),
    };
    let (mut table, mut arranged) = (Table::new(sheet, names, heading)?, Vec::new());
    for text in lines(sheet) {
        let span = span_of(text, &sheet);
        let unlike = |message: String| {
            Diagnostic::error(message)
                .at(span, "")
                .also(heading, "the first row")
        };
        if line.read(text, &sheet)? != kind {
            return Err(unlike("the rows must be all objects or all arrays".into()));
        }
        let values = match kind {
            Kind::Array if line.values.len() != first.values.len() => {
                let (own, wanted) = (counted(line.values.len(), "cell"), first.values.len());
                return Err(unlike(format!(
                    "this row has {own}, but the first has {wanted}"
                )));
            }
            Kind::Object if line.keys != first.keys || keys.names.len() != first.keys.len() => {
                keys.arrange(&line, span, &mut arranged)?;
                &arranged
            }
            _ => &line.values,
        };
        table.push(span, store, |column, sheet, store| {
            cell(column, values[column.source], sheet, store)
        })?;
    }
    Ok(Some(table))
}

/// The keys that are columns.
struct Keys<'a> {
    sheet: Sheet<'a>,
    names: IndexSet<String, FxBuildHasher>,
    heading: Span,
}

impl<'a> Keys<'a> {
    /// Those of the first object. If it lacks a picked one, also those of later objects.
    fn of(sheet: Sheet<'a>, first: &Line, heading: Span) -> Result<Self, Diagnostic> {
        let mut names = IndexSet::default();
        for key in &first.keys {
            if !names.insert(string(key, &sheet)?.into_owned()) {
                return Err(repeated_key(key, &sheet));
            }
        }
        let known = Vec::from_iter(names.iter().cloned());
        if !known.is_empty() && (sheet.layout.picked.iter()).any(|it| position(&known, it).is_err())
        {
            let mut line = Line::default();
            for text in lines(sheet) {
                line.read(text, &sheet)?;
                for key in &line.keys {
                    names.insert(string(key, &sheet)?.into_owned());
                }
            }
        }
        Ok(Keys {
            sheet,
            names,
            heading,
        })
    }

    /// Puts the values of an object in the order of the columns.
    fn arrange(
        &self,
        line: &Line<'a>,
        span: Span,
        values: &mut Vec<&'a str>,
    ) -> Result<(), Diagnostic> {
        let is_strict = self.sheet.layout.picked.is_empty();
        values.clear();
        values.resize(self.names.len(), "");
        for (key, value) in line.keys.iter().zip(&line.values) {
            let name = string(key, &self.sheet)?;
            match self.names.get_index_of(&*name) {
                Some(at) if values[at].is_empty() => values[at] = value,
                Some(_) => return Err(repeated_key(key, &self.sheet)),
                None if is_strict => {
                    let message = format!("the first object has no key {}", quoted(&name));
                    return Err(self.unlike(message, span_of(key, &self.sheet), Some(&name)));
                }
                None => {}
            }
        }
        for (name, value) in self.names.iter().zip(values).filter(|it| it.1.is_empty()) {
            if is_strict {
                return Err(self.unlike(
                    format!("this object lacks the key {}", quoted(name)),
                    span,
                    None,
                ));
            }
            *value = "null";
        }
        Ok(())
    }

    fn unlike(&self, message: String, span: Span, new_key: Option<&str>) -> Diagnostic {
        let option = self.sheet.option(
            "columns",
            Vec::from_iter(self.names.iter().map(String::as_str).chain(new_key)).join(","),
        );
        Diagnostic::error(message)
            .at(span, "")
            .also(self.heading, "the first object fixes the columns")
            .help(format!(
                "with {option}, other keys are passed over and a missing one is `null`"
            ))
    }
}

fn repeated_key(key: &str, sheet: &Sheet) -> Diagnostic {
    Diagnostic::error("this object has the key twice").at(span_of(key, sheet), "")
}

/// The text of a JSON string.
#[inline]
fn string<'a>(json: &'a str, sheet: &Sheet) -> Result<Cow<'a, str>, Diagnostic> {
    if memchr::memchr(b'\\', json.as_bytes()).is_none() {
        return Ok(Cow::Borrowed(&json[1..json.len() - 1]));
    }
    let text: String = serde_json::from_str(json).map_err(|it| invalid(&it, json, sheet))?;
    match text.contains('\0') {
        true => {
            Err(Diagnostic::error("a cell cannot hold a zero character")
                .at(span_of(json, sheet), ""))
        }
        false => Ok(Cow::Owned(text)),
    }
}

#[inline]
fn cell(
    column: &mut Column,
    json: &str,
    sheet: &Sheet,
    store: &mut Store,
) -> Result<Term, Diagnostic> {
    if json == "null" {
        return Ok(store.atom(json));
    }
    let span = span_of(json, sheet);
    if json.len() > LONGEST_CELL + "\"\"".len() {
        return Err(limits::long_cell(span));
    }
    match (json.as_bytes()[0], column.declared) {
        (b'"', _) => column.read_string(&string(json, sheet)?, span, sheet, store),
        // A number of JSON has a decimal point, whatever the strings beside it have.
        (b'-' | b'0'..=b'9', None | Some(ColumnType::Mixed | ColumnType::DecimalComma))
            if !sheet.layout.missing.iter().any(|it| it == json) =>
        {
            Ok(column.exact_number(number(json, sheet)?, span, store))
        }
        (b'[' | b'{', None | Some(ColumnType::Mixed)) => {
            nested(column, json, DEEPEST, sheet, store)
        }
        _ => column.read(json, span, sheet, store),
    }
}

#[inline]
fn number(json: &str, sheet: &Sheet) -> Result<Number, Diagnostic> {
    let error =
        || Diagnostic::error("this number is too large for a float").at(span_of(json, sheet), "");
    Number::of_json(json).ok_or_else(error)
}

/// An array is a list. An object has no term.
fn nested(
    column: &Column,
    json: &str,
    depth_left: usize,
    sheet: &Sheet,
    store: &mut Store,
) -> Result<Term, Diagnostic> {
    let refusal = |what: &str| {
        let text = sheet.option("type", format!("{}:text", column.reference));
        Diagnostic::error(format!("{} holds {what}", column.title()))
            .at(span_of(json, sheet), "")
            .help(format!(
                "keep its JSON as an atom with {text}, or pick the other columns with `--columns`"
            ))
    };
    match json.as_bytes()[0] {
        b'{' => Err(refusal("an object")),
        b'[' if depth_left == 0 => Err(refusal(&format!("arrays more than {DEEPEST} deep"))),
        b'[' => {
            let items: Vec<&RawValue> =
                serde_json::from_str(json).map_err(|it| invalid(&it, json, sheet))?;
            let items = items
                .iter()
                .map(|it| nested(column, it.get(), depth_left - 1, sheet, store));
            let items = items.collect::<Result<Vec<_>, _>>()?;
            Ok(store.list(&items, Term::NIL))
        }
        b'"' => Ok(store.atom(&string(json, sheet)?)),
        b'-' | b'0'..=b'9' => Ok(number(json, sheet)?.term(store)),
        _ => Ok(store.atom(json)),
    }
}
