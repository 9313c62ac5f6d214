//! What both solvers read from the tables, and write to them.

use std::ops::Range;

use smallvec::SmallVec;

use crate::budget::Limit;
use crate::constraint::{RowRef, Solver};
use crate::engine::compile::Code;
use crate::engine::forest::{Comparison, Delay, Forest, Grade, Residual, TableId, add_if_new};

/// Each delay of a rule, with the cells that hold its arguments.
pub type Delays = SmallVec<[(Delay, Range<usize>); 2]>;

pub fn delays(forest: &Forest, id: TableId, rule: &Residual) -> Delays {
    let mut end = forest[id].arity();
    let located = rule.delays.iter().map(|&delay| {
        let start = end;
        end += forest[delay.table].arity();
        (delay, start..end)
    });
    located.collect()
}

/// Adds a final answer, and says whether it is new. A table's answers must come in order of grade.
pub fn conclude(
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
    let comparison = Comparison::of(code.traits(def), row, solver.store);
    let answers = &mut forest[id].answers;
    if !add_if_new(solver, row, &mut answers.rows, comparison)? {
        return Ok(false);
    }
    answers.grade_last(grade);
    match (&mut forest.ledger, grade) {
        (Some(ledger), Grade::True) => ledger.prove(def, row),
        (Some(ledger), Grade::Undefined) => ledger.leave_undefined(def, row),
        (Some(ledger), Grade::IllTyped) => ledger.leave_ill_typed(def, row),
        _ => {}
    }
    Ok(true)
}
