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
use super::forest::{Forest, Grade, Residual, TableId};
use crate::budget::Limit;
use crate::constraint::{Relation, Row, RowRef, Solver};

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
        let mut own = own.unwrap_or_default();
        if solver.sets.has_conditions() {
            // An ill-typed row must not make the row of an error redundant.
            own.sort_by_key(|rule| rule.grade == Grade::IllTyped);
        }
        rules.push(own);
    }
    let is_ill_typed = |rule: &Residual| rule.grade == Grade::IllTyped && rule.delays.is_empty();
    if solver.sets.has_conditions() && rules.iter().flatten().all(is_ill_typed) {
        let mut tables = members.iter().zip(rules);
        return tables
            .try_for_each(|(&id, rules)| conclude_ill_typed(solver, code, forest, id, rules));
    }
    let is_ground = |rule: &Residual| RowRef::unguarded(&rule.cells).is_ground();
    let is_dual_body = |&id: &TableId| code.rules[forest[id].def].is_dual_body;
    match rules.iter().flatten().all(is_ground) && !members.iter().any(is_dual_body) {
        true => ground::solve(solver, code, forest, members, rules),
        false => alternating::solve(solver, code, forest, members, &rules),
    }
}

/// Where nothing was delayed, no fixpoint is needed: a rule holds for what has not been proved.
fn conclude_ill_typed(
    solver: &mut Solver,
    code: &Code,
    forest: &mut Forest,
    id: TableId,
    rules: Vec<Residual>,
) -> Result<(), Limit> {
    let head = |Residual { cells, guard, .. }| Row { args: cells, guard };
    let heads = Relation::of(forest[id].arity(), rules.into_iter().map(head));
    let proved = forest[id].answers.proved();
    for head in heads.iter() {
        let rows = &mut forest[id].answers.rows;
        for row in solver.subtract(head, 0..heads.arity(), rows, proved.clone())? {
            tables::conclude(solver, code, forest, id, row.borrow(), Grade::IllTyped)?;
        }
    }
    Ok(())
}
