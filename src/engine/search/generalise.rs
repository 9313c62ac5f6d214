//! Taking out of an answer what does not matter to it.
//!
//! A region keeps every split that led to it, even one that turned out not to matter:
//! `not nth0(I, L, a)` may have split the tail of `L` before it learns that `I = 0`. So each term,
//! each repeated variable and each constraint is left out in turn, and stays out if the opposite
//! query then fails at once.

use std::collections::VecDeque;

use crate::budget::Limit;
use crate::constraint::{Row, Solver, Terms};
use crate::engine::Engine;
use crate::engine::compile::DefId;
use crate::engine::forest::TaskClass;
use crate::engine::unfold::{Conjunction, Outcome};
use crate::term::{Store, Term, Value, Var};

/// A larger answer is left as it is. The cost is quadratic in the size, and nobody reads those.
const LARGEST: u32 = 48;
/// The work after which a part is taken to matter.
const WORK_PER_TRIAL: u64 = 1 << 11;

/// A row that has every instance of the true answer `row`, and is true as well.
pub fn generalise(engine: &mut Engine, def: DefId, mut row: Row) -> Result<Row, Limit> {
    let constraints = |store: &Store, row: &Row| row.guard.subjects(store).len();
    let size = engine.solver.store.size_of(&row.args);
    if size.saturating_add(constraints(engine.solver.store, &row) as u32) > LARGEST {
        return Ok(row);
    }
    let mut place = 0;
    while place < engine.solver.store.size_of(&row.args) {
        if let Some(wider) = without_term(&mut engine.solver, &row, place)?
            && wider != row
            && is_true(engine, def, &wider)?
        {
            row = wider;
        }
        place += 1;
    }
    for n in (0..constraints(engine.solver.store, &row)).rev() {
        let guard = row.guard.without(engine.solver.store, n);
        let wider = Row {
            guard,
            ..row.clone()
        };
        if is_true(engine, def, &wider)? {
            row = wider;
        }
    }
    Ok(row)
}

/// The row with a new variable at a `place`, which counts the symbols to its left. There is none if
/// its conditions would then need several.
fn without_term(solver: &mut Solver, row: &Row, place: u32) -> Result<Option<Row>, Limit> {
    let count = solver.store.var_count_of(&row.args);
    let args = replace(solver.store, &row.args, place, Term::var(Var(count)));
    solver.tentatively(|solver, start| {
        let base = solver.load_variables(count + 1, row.guard);
        let values = Vec::from_iter(args.iter().map(|&arg| Value::new(arg, base)));
        let rows = <[_; 1]>::try_from(solver.projections(&values, start)?);
        Ok(rows.ok().map(|[(row, _)]| row))
    })
}

/// It recurses over the terms, which are no larger than [`LARGEST`].
fn replace(store: &mut Store, terms: &[Term], mut place: u32, new: Term) -> Terms {
    let mut terms = Terms::from_slice(terms);
    for term in &mut terms {
        if place >= store.size(*term) {
            place -= store.size(*term);
            continue;
        }
        *term = match store.functor(*term).filter(|_| place > 0) {
            Some((name, args)) => {
                let args = Terms::from_slice(args);
                let args = replace(store, &args, place - 1, new);
                store.compound(name, &args)
            }
            None => new,
        };
        break;
    }
    terms
}

/// Whether a few steps show that the negation of the query has no instance in `row`.
fn is_true(engine: &mut Engine, def: DefId, row: &Row) -> Result<bool, Limit> {
    let until = engine.solver.meter.work() + WORK_PER_TRIAL;
    let mut open = VecDeque::from([Conjunction::of_call(engine.solver.store, row, def, true)]);
    while let Some(goals) = open.pop_front() {
        if goals.literals.is_empty() || engine.solver.meter.work() >= until {
            return Ok(false);
        }
        match engine.unfold(&goals)? {
            Outcome::Cases(cases) => open.extend(cases.all),
            Outcome::Wait(_) => {
                engine.work(TaskClass::Restrained, until)?;
                open.push_back(goals);
            }
            Outcome::Stuck | Outcome::Loop => return Ok(false),
        }
    }
    Ok(true)
}
