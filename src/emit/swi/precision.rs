//! Warns of the functions that SWI-Prolog computes by another method than `intneg run`.

use rustc_hash::FxHashSet;

use crate::program::{Goal, Program};
use crate::syntax::Diagnostic;
use crate::term::{Store, Term};

const APPROXIMATED: [&str; 8] = [
    "log2", "asinh", "acosh", "atanh", "acoth", "erf", "erfc", "lgamma",
];

pub fn warnings(program: &Program, store: &Store) -> Vec<Diagnostic> {
    let rules = program.ids().flat_map(|id| &program[id].rules);
    let calls = rules
        .flat_map(|rule| rule.body.leaves())
        .filter_map(|goal| match goal {
            Goal::Builtin(call) => Some((call.span, approximated(store, &call.args)?)),
            _ => None,
        });
    // Lowering may have copied a goal into several rules.
    let mut seen = FxHashSet::default();
    let warnings = calls.filter(|it| seen.insert(it.0)).map(|(span, name)| {
        Diagnostic::warning(format!("`{name}/1` may round differently in SWI-Prolog")).at(
            span,
            "the result is close to that of `intneg run`, and not always equal",
        )
    });
    warnings.collect()
}

fn approximated<'a>(store: &'a Store, expressions: &[Term]) -> Option<&'a str> {
    let (mut todo, mut seen) = (expressions.to_vec(), FxHashSet::default());
    while let Some(term) = todo.pop() {
        if let Some((name, args)) = store.functor(term).filter(|_| seen.insert(term)) {
            if args.len() == 1 && APPROXIMATED.contains(&store.name(name)) {
                return Some(store.name(name));
            }
            todo.extend(args);
        }
    }
    None
}
