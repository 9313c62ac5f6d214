//! Deciding the tentative answers of a stalled component.
//!
//! Its residual rules are a small normal program, and their well-founded model gives the final
//! answers. Ground rules are solved in about linear time. Rules with variables, and those of an
//! edited dual clause, take the alternating fixpoint, over sets of constrained rows.

mod alternating;
mod ground;
pub mod propositional;
mod tables;

use super::compile::Code;
use super::forest::{Forest, Residual, TableId};
use crate::budget::Limit;
use crate::constraint::{RowRef, Solver};

/// Appends the final answers to each member's table.
pub fn solve(
    solver: &mut Solver,
    code: &Code,
    forest: &mut Forest,
    members: &[TableId],
) -> Result<(), Limit> {
    let mut rules = Vec::new();
    for &id in members {
        let own = forest[id].tentative().map(|t| std::mem::take(&mut t.rules));
        rules.push(own.unwrap_or_default());
    }
    let is_ground = |rule: &Residual| RowRef::unguarded(&rule.cells).is_ground();
    let is_dual_body = |&id: &TableId| code.rules[forest[id].def].is_dual_body;
    match rules.iter().flatten().all(is_ground) && !members.iter().any(is_dual_body) {
        true => ground::solve(solver, code, forest, members, rules),
        false => alternating::solve(solver, code, forest, members, &rules),
    }
}
