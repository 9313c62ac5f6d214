//! Warns of the functions that SWI-Prolog computes by another method than `intneg run`.

use rustc_hash::FxHashSet;

use crate::program::{Goal, Program, subterms};
use crate::syntax::Diagnostic;
use crate::term::{Store, Term};

const APPROXIMATED: [&str; 8] = [
    "log2", "asinh", "acosh", "atanh", "acoth", "erf", "erfc", "lgamma",
];

pub fn warnings(program: &Program, store: &Store) -> Vec<Diagnostic> {
    let approximated = |&term: &Term| match store.functor(term)? {
        (name, [_]) => APPROXIMATED.into_iter().find(|&it| it == store.name(name)),
        _ => None,
    };
    // Lowering may have copied a goal into several rules.
    let (mut warnings, mut seen) = (Vec::new(), FxHashSet::default());
    for goal in program.rules().flat_map(|(_, rule)| rule.body.leaves()) {
        if let Goal::Builtin(call) = goal
            && let Some(name) = subterms(store, &call.args).iter().find_map(approximated)
            && seen.insert(call.span)
        {
            let message = format!("`{name}/1` may round differently in SWI-Prolog");
            let label = "the result is close to that of `intneg run`, and not always equal";
            warnings.push(Diagnostic::warning(message).at(call.span, label));
        }
    }
    warnings
}
