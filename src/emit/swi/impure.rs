//! Passes the impure predicates through to SWI-Prolog, with the directives that they need.

use crate::emit::clause::indicator;
use crate::emit::input::{Input, Notation};
use crate::emit::outline::{self, Copier, blank_line};
use crate::program::{PredId, Span};
use crate::syntax::priority::{ARGUMENT, CLAUSE};
use crate::syntax::{Operators, Reader, Writer, write_full_stop};
use crate::term::{Store, Term, Var};

/// Notation that only intneg reads.
const OWN_NOTATION: [&str; 5] = ["<-", "←", "¬", "≠", "tnot "];

const OWN_GOALS: &str = "goal_expansion(Goal, intneg(Goal)) :- intneg:needs_intneg(Goal).\n";

/// The pure clauses were printed without the program's operators, so those come last.
pub fn pass_through(input: Input, store: &mut Store, out: &mut String) {
    let mut ids = outline::predicates(input);
    ids.retain(|&id| !outline::impure_clauses(input, id).is_empty());
    let (imports, notation): (Vec<Notation>, Vec<Notation>) =
        (input.notation.iter()).partition(|it| it.name == "use_module");
    if !ids.is_empty() {
        blank_line(out);
        out.push_str(OWN_GOALS);
        for import in imports {
            directive(store, "intneg:import_library", import.directive, out);
        }
        ids.iter().for_each(|&id| declare(input, store, id, out));
    }

    let texts = ids
        .iter()
        .flat_map(|&id| outline::impure_clauses(input, id));
    let rewrite = |&span: &Span| Some((span, for_prolog(input, store, span)?));
    let rewrites = texts.filter_map(rewrite).collect();
    let input = Input {
        notation: &notation,
        queries: &[],
        ..input
    };
    let copier = Copier::new(input, store, rewrites, out);
    for id in ids {
        blank_line(out);
        copier.impure(id, out);
    }
}

fn directive(store: &Store, name: &str, argument: Term, out: &mut String) {
    out.extend([":- ", name, "("]);
    Writer::new(store, &Operators::swi()).write(out, argument, ARGUMENT, |_, out| out.push('_'));
    out.push_str(").\n");
}

fn declare(input: Input, store: &Store, id: PredId, out: &mut String) {
    let signature = input.program[id].signature;
    if signature.explicitly_negated {
        return;
    }
    if input.dynamic.contains(&id) {
        out.extend([":- dynamic(", &indicator(store, signature), ").\n"]);
    }
    if let Some(&table) = input.tables.get(&id) {
        directive(store, "table", table, out);
    }
}

/// The lines that stand for the text at `span`, unless it can be copied.
fn for_prolog(input: Input, store: &mut Store, span: Span) -> Option<String> {
    let text = input.sources.snippet(span);
    // A mode-directed table, which is declared already. The rest of its directive may be pure.
    if text.starts_with(":-") {
        return Some(String::new());
    }
    OWN_NOTATION.iter().find(|&it| text.contains(it))?;
    let mut reader = Reader::new(text, span.file);
    let parsed = reader.clause(store, input.operators)?.ok()?;
    let clause = match store.functor(parsed.root.term)? {
        (neck, &[head, body]) if store.name(neck) == "<-" => {
            let neck = store.symbol(":-");
            store.compound(neck, &[head, body])
        }
        _ => parsed.root.term,
    };
    let mut out = String::new();
    let name = |var: Var, out: &mut String| out.push_str(store.name(parsed.names[var.index()]));
    Writer::new(store, &Operators::swi()).write(&mut out, clause, CLAUSE, name);
    write_full_stop(&mut out);
    Some(out + "\n")
}
