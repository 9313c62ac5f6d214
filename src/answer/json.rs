//! Terms as JSON, and how they get into a record that `serde` writes.
//!
//! `Serialize` would recurse over a term, which may be millions deep. So a term is written here, and
//! handed over as text.

use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};
use smallvec::{SmallVec, smallvec};

use super::names::Names;
use crate::program::Span;
use crate::syntax::{Sources, float_text};
use crate::term::{NO_ARGUMENTS, Store, Symbol, Term, View};

/// A value that is already written.
pub type Json = Box<RawValue>;

#[derive(Serialize)]
pub struct Place<'a> {
    pub file: &'a str,
    pub line: usize,
}

impl<'a> Place<'a> {
    pub fn new(sources: &'a Sources, span: Span) -> Self {
        let (file, line) = (sources.name(span.file), sources.line(span));
        Place { file, line }
    }
}

pub fn json_of(record: &impl Serialize) -> Json {
    to_raw_value(record).expect("the keys of a record are strings")
}

/// The fields of a record, each after a comma.
pub fn json_fields(record: &impl Serialize) -> String {
    let json = json_of(record);
    format!(",{}", &json.get()[1..json.get().len() - 1])
}

pub fn json_written(write: impl FnOnce(&mut String)) -> Json {
    let mut text = String::new();
    write(&mut text);
    RawValue::from_string(text).expect("the writers make valid JSON")
}

/// What is left to write.
enum Pending {
    Term(Term),
    /// The items of a proper list after the first, then the closing bracket.
    Items(Term),
    /// The tail of a list that is known not to be proper.
    Partial(Term),
    Text(&'static str),
}

pub fn write_json_term(out: &mut String, store: &Store, term: Term, names: &Names) {
    let mut todo: SmallVec<[Pending; 8]> = smallvec![Pending::Term(term)];
    while let Some(next) = todo.pop() {
        let (term, may_be_proper) = match next {
            Pending::Term(term) => (term, true),
            Pending::Partial(term) => (term, false),
            Pending::Items(list) => {
                if let &[item, rest] = store.args(list) {
                    todo.extend([
                        Pending::Items(rest),
                        Pending::Term(item),
                        Pending::Text(","),
                    ]);
                } else {
                    out.push(']');
                }
                continue;
            }
            Pending::Text(text) => {
                out.push_str(text);
                continue;
            }
        };
        match store.view(term) {
            View::Var(var) => {
                out.push_str("{\"var\":\"");
                names.write(var, out);
                out.push_str("\"}");
            }
            View::Atom(Symbol::NIL) => out.push_str("[]"),
            View::Atom(name) => match store.fresh_name(name) {
                Some(variable) => write_tagged(out, "var", variable),
                None => match store.name(name).strip_suffix(NO_ARGUMENTS) {
                    Some(functor) => {
                        out.push_str("{\"functor\":");
                        write_json_string(out, functor);
                        out.push_str(",\"args\":[]}");
                    }
                    None => write_json_string(out, store.name(name)),
                },
            },
            View::Int(value) => out.push_str(itoa::Buffer::new().format(value)),
            View::BigInt(value) => out.push_str(&value.to_string()),
            View::Float(value) if value.is_finite() => out.push_str(&float_text(value)),
            View::Float(value) => write_tagged(out, "float", &float_text(value)),
            View::String(text) => write_tagged(out, "string", text),
            View::Compound(_, &[item, rest]) if may_be_proper && is_proper_list(store, term) => {
                out.push('[');
                todo.extend([Pending::Items(rest), Pending::Term(item)]);
            }
            View::Compound(name, args) => {
                out.push_str("{\"functor\":");
                write_json_string(out, store.name(name));
                out.push_str(",\"args\":[");
                todo.push(Pending::Text("]}"));
                let is_cell = name == Symbol::CONS && args.len() == 2;
                for &arg in args[1..].iter().rev() {
                    let pending = if is_cell {
                        Pending::Partial
                    } else {
                        Pending::Term
                    };
                    todo.extend([pending(arg), Pending::Text(",")]);
                }
                todo.push(Pending::Term(args[0]));
            }
        }
    }
}

fn is_proper_list(store: &Store, mut term: Term) -> bool {
    while let Some((Symbol::CONS, &[_, rest])) = store.functor(term) {
        term = rest;
    }
    term == Term::NIL
}

fn write_tagged(out: &mut String, tag: &str, text: &str) {
    out.extend(["{\"", tag, "\":"]);
    write_json_string(out, text);
    out.push('}');
}

pub fn write_json_string(out: &mut String, text: &str) {
    let needs_escape = |byte| matches!(byte, ..b' ' | b'"' | b'\\');
    match text.bytes().any(needs_escape) {
        true => out.push_str(json_of(&text).get()),
        false => out.extend(["\"", text, "\""]),
    }
}

/// Appends what `write` makes of each item, with commas between.
pub fn write_json_items<T>(
    out: &mut String,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut String, T),
) {
    for (position, item) in items.into_iter().enumerate() {
        if position > 0 {
            out.push(',');
        }
        write(out, item);
    }
}
