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
    let mut shared = vec![true; program.ids().len()];
    let mut split: Vec<PredId> = (program.ids())
        .filter(|&id| {
            matches!(program[id].dual, Dual::Written(_)) || coherent_with(program, id).is_some()
        })
        .collect();
    if split.is_empty() {
        return shared;
    }
    let mut callers = vec![Vec::new(); shared.len()];
    for id in program.ids() {
        for literal in program[id]
            .rules
            .iter()
            .flat_map(|rule| rule.body.literals())
        {
            callers[literal.predicate.index()].push(id);
        }
    }
    while let Some(id) = split.pop() {
        if std::mem::take(&mut shared[id.index()]) {
            split.append(&mut callers[id.index()]);
        }
    }
    shared
}
