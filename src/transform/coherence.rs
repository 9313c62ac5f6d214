//! Explicit negation implies default negation (Alferes and Pereira, sections 4.2 and 6.7).
//!
//! `-p` is a predicate of its own with a dual of its own. Coherence is one more dual clause on
//! each side.

use super::builder::CaseBuilder;
use super::case::Case;
use crate::program::{Goal, PredId, Program, Span, first_variables};
use crate::term::Store;

/// The clause `neg_p(X) :- -p(X)`, if the program mentions the opposite of `id`.
pub fn coherence(store: &mut Store, program: &Program, id: PredId) -> Option<Case> {
    let opposite = program.opposite(id)?;
    let span = Span::default();
    let builder = CaseBuilder::new(store, first_variables(program[id].arity()), []);
    let mut case = builder.finish(Vec::new(), span);
    case.clause.body = Goal::literal(opposite, false, case.clause.head.clone(), span);
    Some(case)
}
