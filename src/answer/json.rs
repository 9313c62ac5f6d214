//! Terms as JSON, written without recursion.

use smallvec::{SmallVec, smallvec};

use super::Names;
use crate::syntax::{NO_ARGUMENTS, float_text};
use crate::term::{Store, Symbol, Term, View};

/// What is left to write.
enum Step {
    Term(Term),
    /// The items of a proper list after the first, then the closing bracket.
    Items(Term),
    /// The tail of a list that is known not to be proper.
    Partial(Term),
    Text(&'static str),
}

pub fn write_json_term(out: &mut String, store: &Store, term: Term, names: &Names) {
    let mut todo: SmallVec<[Step; 8]> = smallvec![Step::Term(term)];
    while let Some(step) = todo.pop() {
        let (term, may_be_proper) = match step {
            Step::Term(term) => (term, true),
            Step::Partial(term) => (term, false),
            Step::Items(list) => {
                if let &[item, rest] = store.args(list) {
                    todo.extend([Step::Items(rest), Step::Term(item), Step::Text(",")]);
                } else {
                    out.push(']');
                }
                continue;
            }
            Step::Text(text) => {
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
                todo.extend([Step::Items(rest), Step::Term(item)]);
            }
            View::Compound(name, args) => {
                out.push_str("{\"functor\":");
                write_json_string(out, store.name(name));
                out.push_str(",\"args\":[");
                todo.push(Step::Text("]}"));
                let is_cell = name == Symbol::CONS && args.len() == 2;
                for &arg in args[1..].iter().rev() {
                    let step = if is_cell { Step::Partial } else { Step::Term };
                    todo.extend([step(arg), Step::Text(",")]);
                }
                todo.push(Step::Term(args[0]));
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
    match text
        .bytes()
        .any(|byte| matches!(byte, ..b' ' | b'"' | b'\\'))
    {
        true => out.push_str(&serde_json::Value::from(text).to_string()),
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
