//! Passes the impure predicates through to SWI-Prolog, with the directives that they need.

use rustc_hash::FxHashMap;

use crate::emit::clause::indicator;
use crate::emit::outline::{self, Copier, blank_line};
use crate::emit::{Input, Notation};
use crate::program::Span;
use crate::syntax::{Operators, Reader, Writer, write_full_stop};
use crate::term::{Store, Var};

/// Notation that only intneg reads.
const OWN_NOTATION: [&str; 5] = ["<-", "←", "¬", "≠", "tnot "];

/// The pure clauses were printed without the program's operators, so those come last.
pub fn pass_through(input: Input, store: &mut Store, out: &mut String) {
    let ids = outline::predicates(input);
    let has_impure = ids
        .iter()
        .any(|&id| !outline::impure_clauses(input, id).is_empty());
    // The libraries are for impure code. Those of other Prolog systems may be missing here.
    let is_import = |it: &Notation| {
        store
            .functor(it.directive)
            .is_some_and(|f| store.name(f.0) == "use_module")
    };
    let (imports, notation): (Vec<Notation>, Vec<Notation>) =
        input.notation.iter().partition(|it| is_import(it));
    blank_line(out);
    for import in imports.iter().filter(|_| has_impure) {
        out.push_str(":- intneg:import_library(");
        Writer::new(store, &Operators::swi()).write(out, import.directive, 999, |_, _| {});
        out.push_str(").\n");
    }
    let mut rewritten = FxHashMap::default();
    for &span in ids
        .iter()
        .flat_map(|&id| outline::impure_clauses(input, id))
    {
        rewritten.extend(in_prolog_notation(input, store, span).map(|text| (span, text)));
    }
    let input = Input {
        notation: &notation,
        queries: &[],
        ..input
    };
    let copier = Copier::with_rewrites(input, store, rewritten, out);
    for id in ids {
        let predicate = &input.program[id];
        if !outline::impure_clauses(input, id).is_empty() {
            blank_line(out);
            if input.dynamic.contains(&id) && !predicate.signature.explicitly_negated {
                out.extend([
                    ":- dynamic(",
                    &indicator(store, predicate.signature),
                    ").\n",
                ]);
            }
            copier.impure(id, out);
        }
    }
}

/// The clause at `span` written anew, if it has notation that Prolog lacks.
fn in_prolog_notation(input: Input, store: &mut Store, span: Span) -> Option<String> {
    let text = input.sources.snippet(span);
    OWN_NOTATION
        .iter()
        .find(|&notation| text.contains(notation))?;
    let parsed = Reader::new(text, span.file)
        .clause(store, input.operators)?
        .ok()?;
    let clause = match store.functor(parsed.root.term)? {
        (neck, &[head, body]) if store.name(neck) == "<-" => {
            let neck = store.symbol(":-");
            store.compound(neck, &[head, body])
        }
        _ => parsed.root.term,
    };
    let mut out = String::new();
    let name = |var: Var, out: &mut String| out.push_str(store.name(parsed.names[var.index()]));
    Writer::new(store, &Operators::swi()).write(&mut out, clause, 1200, name);
    write_full_stop(&mut out);
    Some(out)
}
