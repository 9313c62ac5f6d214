//! Dividing the values of a variable into cases.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Conjunction;
use crate::budget::Limit;
use crate::constraint::{Row, RowRef, Solver};
use crate::term::{Slot, Term, Value, Var};

/// A case for each of the most general `shapes` that the variable may have, after one for none of
/// them. The variables of a shape are its own, and are numbered from zero.
pub fn by_shape(
    solver: &mut Solver,
    goals: &Conjunction,
    variable: Term,
    shapes: impl IntoIterator<Item = Term>,
) -> Vec<(Option<Term>, Conjunction)> {
    let mut shapes: IndexSet<Term, FxBuildHasher> = shapes.into_iter().collect();
    let open: Vec<Term> = (shapes.iter().copied().filter(|it| !it.is_ground())).collect();
    shapes.retain(|&shape| {
        let mut others = open.iter().filter(|&&other| other != shape);
        !others.any(|&other| is_instance(solver, shape, other))
    });
    let none = goals.narrowed(solver, |solver, base| {
        let subject = Value::new(solver.store.tuple(&[variable]), base);
        let ground = shapes.iter().copied().filter(|shape| shape.is_ground());
        let mut open = shapes.iter().filter(|shape| !shape.is_ground());
        solver.exclude_values(Value::new(variable, base), ground)
            && open.all(|&shape| {
                let pattern = solver.store.tuple(&[shape]);
                solver.exclude(subject, pattern)
            })
    });
    let each = shapes.iter().filter_map(|&shape| {
        let bind = |solver: &mut Solver, base: Slot| {
            solver.unify_row(&[variable], base, RowRef::unguarded(&[shape]))
        };
        Some((Some(shape), goals.narrowed(solver, bind)?))
    });
    none.map(|it| (None, it)).into_iter().chain(each).collect()
}

fn is_instance(solver: &mut Solver, specific: Term, general: Term) -> bool {
    solver.tentatively(|solver, _| {
        let [subject, pattern] = [specific, general].map(|term| solver.store.tuple(&[term]));
        let base = solver.load(RowRef::unguarded(&[specific]));
        !solver.exclude(Value::new(subject, base), pattern)
    })
}

/// The case in which two variables differ, and that in which they are equal.
pub fn by_equality(
    solver: &mut Solver,
    goals: &Conjunction,
    pair: [Term; 2],
) -> [Option<Conjunction>; 2] {
    let (subject, same) = (solver.store.tuple(&pair), [Term::var(Var(0)); 2]);
    let pattern = solver.store.tuple(&same);
    [
        goals.narrowed(solver, |solver, base| {
            solver.exclude(Value::new(subject, base), pattern)
        }),
        goals.narrowed(solver, |solver, base| {
            solver.unify_row(&pair, base, RowRef::unguarded(&same))
        }),
    ]
}

/// The cases in which the `variables` are in none of the `rows`.
pub fn outside(
    solver: &mut Solver,
    goals: &Conjunction,
    variables: &[Term],
    rows: impl Iterator<Item = Row>,
) -> Result<Vec<Conjunction>, Limit> {
    let left = solver.outside(&Row::any(variables.len()), 0..variables.len(), rows)?;
    let cases = left.iter().filter_map(|row| {
        goals.narrowed(solver, |solver, base| {
            solver.unify_row(variables, base, row.borrow())
        })
    });
    Ok(cases.collect())
}
