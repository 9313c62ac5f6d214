//! Which predicates need only one definition.

use crate::program::{Dual, Kind, PredId, Program};

/// The predicate `-p`, if it can make `not p` true.
pub fn coherent_with(program: &Program, id: PredId) -> Option<PredId> {
    program.opposite(id).filter(|&opposite| {
        let opposite = &program[opposite];
        opposite.has_clauses() || matches!(opposite.kind, Kind::Abducible)
    })
}

/// For each predicate, whether its proofs are exactly the exceptions of its dual. They are unless
/// it depends on an edited dual or on explicit negation.
pub fn shared_predicates(program: &Program) -> Vec<bool> {
    let is_split = |id: PredId| {
        matches!(program[id].dual, Dual::Written(_)) || coherent_with(program, id).is_some()
    };
    program
        .dependents(is_split)
        .into_iter()
        .map(|split| !split)
        .collect()
}
