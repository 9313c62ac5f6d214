mod against_swi;
mod diagnostics;
mod properties;
mod reading;

use super::{Diagnostic, Operators, Parsed, Reader, Writer, read_goal};
use crate::program::FileId;
use crate::syntax::priority::CLAUSE;
use crate::term::Store;

const FILE: FileId = FileId(0);

fn read_all(text: &str, store: &mut Store) -> Vec<Result<Parsed, Diagnostic>> {
    let (mut reader, operators) = (Reader::new(text, FILE), Operators::default());
    std::iter::from_fn(|| reader.clause(store, &operators)).collect()
}

/// Reads a term and writes it again.
fn rewritten(text: &str, operators: &Operators) -> String {
    let mut store = Store::default();
    let parsed = read_goal(text, FILE, &mut store, operators);
    let parsed = parsed.unwrap_or_else(|error| panic!("{text}: {}", error.message));
    let mut out = String::new();
    Writer::new(&store, operators).write(&mut out, parsed.root.term, CLAUSE, |var, out| {
        out.push_str(store.name(parsed.names[var.index()]));
    });
    out
}
