//! One answer, as a line of text or a JSON record.

use super::json::write_json_items;
use super::{Names, write_json_string, write_json_term};
use crate::constraint::{Disequality, Terms};
use crate::engine::Truth;
use crate::syntax::{Operators, Writer, write_full_stop};
use crate::term::{Store, Symbol, Term};

/// The priority of a side of `=` or `\=`, and that of a list item.
const SIDE: u32 = 699;
const ITEM: u32 = 999;

/// An answer with its constraints spelled out.
#[derive(Clone)]
pub struct Solution {
    /// One for each variable of the query.
    pub values: Terms,
    pub disequalities: Vec<Disequality>,
    pub truth: Truth,
}

pub struct Printer<'a> {
    store: &'a Store,
    writer: Writer<'a>,
    variables: &'a [Symbol],
    solution: Solution,
    names: Names<'a>,
}

impl<'a> Printer<'a> {
    pub fn new(
        store: &'a Store,
        operators: &'a Operators,
        variables: &'a [Symbol],
        solution: Solution,
    ) -> Self {
        let pairs = solution.disequalities.iter().flat_map(|it| &it.pairs);
        let constrained = pairs.flat_map(|&(var, term)| [Term::var(var), term]);
        Printer {
            store,
            writer: Writer::new(store, operators),
            variables,
            names: Names::new(store, variables, &solution.values, constrained),
            solution,
        }
    }

    /// Appends the answer as a query for the same instances.
    pub fn text(&self, out: &mut String) {
        self.goals(out);
        write_full_stop(out);
    }

    /// Appends the text without its full stop.
    pub fn goals(&self, out: &mut String) {
        let start = out.len();
        let separate = |out: &mut String| {
            if out.len() > start {
                out.push_str(", ");
            }
        };
        for (name, value) in self.values() {
            if !self.names.is_itself(name, value) {
                separate(out);
                out.extend([self.store.name(name), " = "]);
                self.term(out, value, SIDE, &self.names);
            }
        }
        self.constraints(out, start);
        if self.solution.truth == Truth::Undefined {
            separate(out);
            out.push_str("undefined");
        }
        if out.len() == start {
            out.push_str("true");
        }
    }

    /// Appends the disequalities to the goals that `out` holds from `start` on.
    pub fn constraints(&self, out: &mut String, start: usize) {
        let mut names = self.names.clone();
        for disequality in &self.solution.disequalities {
            if out.len() > start {
                out.push_str(", ");
            }
            let (left, right) = sides(disequality, &mut names);
            self.side(out, &left, &names);
            out.push_str(" \\= ");
            self.side(out, &right, &names);
        }
    }

    /// The name of each variable of the query, and the text of its value.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, String)> {
        self.values().map(|(name, value)| {
            let mut text = String::new();
            self.term(&mut text, value, ITEM, &self.names);
            (self.store.name(name), text)
        })
    }

    pub fn json(&self, out: &mut String) {
        out.push('{');
        self.json_fields(out);
        out.push('}');
    }

    /// Appends the record without its braces.
    pub fn json_fields(&self, out: &mut String) {
        out.push_str(match self.solution.truth {
            Truth::True => "\"truth\":\"true\"",
            Truth::Undefined => "\"truth\":\"undefined\"",
        });
        out.push_str(",\"bindings\":{");
        write_json_items(out, self.values(), |out, (name, value)| {
            write_json_string(out, self.store.name(name));
            out.push(':');
            write_json_term(out, self.store, value, &self.names);
        });
        out.push_str("},\"constraints\":[");
        let mut names = self.names.clone();
        write_json_items(out, &self.solution.disequalities, |out, disequality| {
            write_json_constraint(out, self.store, disequality, &mut names);
        });
        out.push_str("],\"text\":");
        let mut text = String::with_capacity(64);
        self.text(&mut text);
        write_json_string(out, &text);
    }

    fn values(&self) -> impl Iterator<Item = (Symbol, Term)> {
        let values = self.solution.values.iter().copied();
        self.variables.iter().copied().zip(values)
    }

    /// One term as itself, and several as a list.
    fn side(&self, out: &mut String, terms: &[Term], names: &Names) {
        if let &[only] = terms {
            return self.term(out, only, SIDE, names);
        }
        for (position, &term) in terms.iter().enumerate() {
            out.push_str(if position == 0 { "[" } else { ", " });
            self.term(out, term, ITEM, names);
        }
        out.push(']');
    }

    fn term(&self, out: &mut String, term: Term, priority: u32, names: &Names) {
        let name = |var, out: &mut String| names.write_short(var, out);
        self.writer.write(out, term, priority, name);
    }
}

pub fn write_json_constraint(
    out: &mut String,
    store: &Store,
    disequality: &Disequality,
    names: &mut Names,
) {
    let (left, right) = sides(disequality, names);
    out.push_str("{\"forall\":[");
    write_json_items(out, names.universal(), |out, var| {
        out.push('"');
        names.write(var, out);
        out.push('"');
    });
    out.push(']');
    let (open, close) = if left.len() > 1 { ("[", "]") } else { ("", "") };
    for (key, side) in [(",\"left\":", left), (",\"right\":", right)] {
        out.extend([key, open]);
        write_json_items(out, side, |out, term| {
            write_json_term(out, store, term, names);
        });
        out.push_str(close);
    }
    out.push('}');
}

/// The two sides of a disequality. It also names their universal variables.
fn sides(disequality: &Disequality, names: &mut Names) -> (Terms, Terms) {
    let pairs = disequality.pairs.iter();
    let (left, right): (Terms, Terms) = pairs.map(|&(var, term)| (Term::var(var), term)).unzip();
    names.quantify(&right);
    (left, right)
}
