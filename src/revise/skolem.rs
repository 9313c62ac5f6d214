//! Values for the variables that a proof leaves free.
//!
//! `false :- not ab(X).` has a proof for each `X`. A finite revision mentions only some values, so
//! the proof for any other survives it. A Skolem term, whose functor is fresh, is such a value.
//! It satisfies every disequality, and no finite revision has an atom with one.

use rustc_hash::FxHashSet;

use crate::constraint::{Row, RowRef, Solver, Terms};
use crate::term::{Store, Symbol, Term};

/// A Skolem term has this functor, a number, and the universal variables on which it depends.
pub struct SkolemTerms(Symbol);

impl SkolemTerms {
    pub fn new(store: &mut Store) -> SkolemTerms {
        SkolemTerms(store.fresh_symbol())
    }

    /// Puts Skolem terms for the variables of `row` that are not in its first `width` columns.
    /// Those with conditions stay, since a Skolem term is no number.
    pub fn choose(&self, solver: &mut Solver, row: &Row, width: usize) -> Row {
        let constrained = solver
            .conditions_of(row.guard)
            .map(|it| it.1)
            .unwrap_or_default();
        let store = &mut *solver.store;
        let universal = store.var_count_of(&row.args[..width]) as usize;
        let mut values = Row::any(store.var_count_of(&row.args) as usize).args;
        let unused = self.highest(store, &row.args).map_or(0, |used| used + 1);
        for (at, number) in (universal..values.len()).zip(unused..) {
            let args = [&[Term::from_index(number)], &values[..universal]].concat();
            if !constrained.contains(&values[at]) {
                values[at] = store.compound(self.0, &args);
            }
        }
        let fill = |&arg: &Term| store.substitute(arg, |var| values[var.index()]);
        let args: Terms = row.args.iter().map(fill).collect();
        let filled = solver.project(RowRef::unguarded(&args), 0..args.len());
        (solver.meet(row.borrow(), 0..args.len(), filled.borrow()))
            .expect("no disequality excludes a Skolem term")
    }

    pub fn occur_in(&self, store: &Store, terms: &[Term]) -> bool {
        self.highest(store, terms).is_some()
    }

    /// The highest number of a Skolem term in `terms`.
    fn highest(&self, store: &Store, terms: &[Term]) -> Option<usize> {
        let (mut todo, mut seen, mut highest) = (terms.to_vec(), FxHashSet::default(), None);
        while let Some(term) = todo.pop() {
            match store.functor(term) {
                Some((name, [number, ..])) if name == self.0 => {
                    highest = highest.max(Some(number.to_index()));
                }
                Some((_, args @ [_, ..])) if seen.insert(term) => todo.extend(args),
                _ => {}
            }
        }
        highest
    }
}
