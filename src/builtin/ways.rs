//! The solutions of a goal, as instances of its arguments.

use smallvec::SmallVec;

use crate::constraint::{Row, RowRef, Solver, Terms};
use crate::term::{Store, Term, Value};

pub type Values = SmallVec<[Value; 5]>;

/// Each solution has variables of its own. It is made on demand, as a text has many parts.
pub struct Ways {
    pub count: usize,
    #[expect(clippy::type_complexity)]
    nth: Box<dyn Fn(&mut Store, usize) -> Option<Terms>>,
}

impl Ways {
    /// Those of `count` candidates for which `nth` has a solution.
    pub fn among(count: usize, nth: impl Fn(&mut Store, usize) -> Option<Terms> + 'static) -> Ways {
        let nth = Box::new(nth);
        Ways { count, nth }
    }

    pub fn listed(rows: impl IntoIterator<Item = Terms>) -> Ways {
        let rows = Vec::from_iter(rows);
        Ways::among(rows.len(), move |_, n| Some(rows[n].clone()))
    }

    pub fn one(row: &[Term]) -> Ways {
        let row = Terms::from_slice(row);
        Ways::among(1, move |_, _| Some(row.clone()))
    }

    pub fn none() -> Ways {
        Ways::among(0, |_, _| None)
    }

    pub fn rows(&self, store: &mut Store) -> impl Iterator<Item = Terms> {
        (0..self.count).filter_map(|n| (self.nth)(store, n))
    }

    /// Narrows `args` to the `n`th candidate.
    pub fn take(&self, solver: &mut Solver, n: usize, args: &[Value]) -> bool {
        (self.nth)(solver.store, n).is_some_and(|row| {
            let base = solver.load(RowRef::unguarded(&row));
            (args.iter().zip(row)).all(|(&arg, term)| solver.unify(arg, Value::new(term, base)))
        })
    }

    /// Requires that `args` are none of the solutions.
    pub fn exclude(&self, solver: &mut Solver, args: &[Value]) -> bool {
        let first = solver.bindings.top();
        args.iter().for_each(|&arg| _ = solver.bindings.push(arg));
        let subject = Value::new(solver.store.tuple(&Row::any(args.len()).args), first);
        solver.meter.charge(self.count);
        (0..self.count).all(|n| {
            let pattern = (self.nth)(solver.store, n).map(|row| solver.store.tuple(&row));
            pattern.is_none_or(|pattern| solver.exclude(subject, pattern))
        })
    }
}
