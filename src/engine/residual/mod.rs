//! Deciding the tentative answers of a stalled component.
//!
//! Its residual rules are a small normal program, and their well-founded model gives the final
//! answers. Ground rules are solved in about linear time. Rules with variables, and those of an
//! edited dual clause, take the alternating fixpoint, over sets of constrained rows.

mod alternating;
mod ground;
pub mod propositional;

use std::ops::Range;

use smallvec::SmallVec;

use super::compile::Code;
use super::forest::{Delay, Forest, Grade, Residual, TableId, add_if_new};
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

/// Each delay of a rule of the table `id`, with the cells that hold its arguments.
fn delays(forest: &Forest, id: TableId, rule: &Residual) -> SmallVec<[(Delay, Range<usize>); 2]> {
    let mut end = forest[id].arity();
    let located = rule.delays.iter().map(|&delay| {
        let start = end;
        end += forest[delay.table].arity();
        (delay, start..end)
    });
    located.collect()
}

/// Adds a final answer, and says whether it is new. A table's must come in order of grade.
fn conclude(
    solver: &mut Solver,
    code: &Code,
    forest: &mut Forest,
    id: TableId,
    row: RowRef,
    grade: Grade,
) -> Result<bool, Limit> {
    let def = forest[id].def;
    if grade == Grade::Undefined && code.rules[def].drops_undefined {
        return Ok(false);
    }
    let answers = &mut forest[id].answers;
    if !add_if_new(solver, row, &mut answers.rows, code.traits(def).finite)? {
        return Ok(false);
    }
    answers.grade_last(grade);
    match (&mut forest.ledger, grade) {
        (Some(ledger), Grade::True) => ledger.prove(def, row),
        (Some(ledger), Grade::Undefined) => ledger.leave_undefined(def, row),
        _ => {}
    }
    Ok(true)
}
