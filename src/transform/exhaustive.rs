//! Makes a nonoverlapping definition exhaustive (thesis, Lemma 3.2.1).

use super::builder::CaseBuilder;
use super::case::Definition;
use crate::program::{Clause, Span, first_variables};
use crate::term::Store;

/// Adds the case, with body `fail`, for the arguments that no head matches. The universe is open,
/// so there are some unless a head is most general.
pub fn exhaustive(store: &mut Store, definition: &mut Definition) {
    let extent = std::mem::take(&mut definition.extent);
    let clause = |&case: &usize| &definition.cases[case].clause;
    let outermost: Vec<&Clause> = extent.outermost.iter().map(clause).collect();
    let general = first_variables(definition.arity);
    let is_true_proposition = general.is_empty() && !definition.facts.is_empty();
    if is_true_proposition || outermost.iter().any(|clause| clause.head == general) {
        return;
    }
    let mut rest = CaseBuilder::new(store, general, outermost.iter().copied());
    for clause in &outermost {
        rest.exclude(clause);
    }
    let case = rest.finish(extent.cells, Span::default());
    definition.cases.push(case);
}
