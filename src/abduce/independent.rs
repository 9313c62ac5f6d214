//! A query that depends on no abducible. Its true answers come straight from the engine, and share
//! one way of satisfying the integrity rules.

use super::explanation::{Explanation, Hypothesis};
use crate::budget::Limit;
use crate::constraint::{Disequality, Row, Solver};
use crate::engine::Search;
use crate::term::{Store, Term, Var};

pub struct Independent {
    pub search: Search,
    /// The explanation of `true`.
    pub baseline: Explanation,
}

impl Independent {
    pub fn explain(&self, solver: &mut Solver, row: Row) -> Result<Explanation, Limit> {
        let mut explanation = self.baseline.clone();
        let own = solver.store.var_count_of(&row.args);
        if own > 0 {
            let store = &mut *solver.store;
            let hypotheses = explanation.integrity.iter().cloned();
            explanation.integrity = hypotheses.map(|it| it.shifted(store, own)).collect();
            for disequality in &mut explanation.integrity_disequalities {
                shift_disequality(store, disequality, own);
            }
            for goal in &mut explanation.integrity_conditions {
                shift(store, goal, own);
            }
            explanation.existential += own;
            explanation.conditions = solver.spell_conditions(row.guard);
            explanation.samples = solver.sample(row.borrow())?;
            explanation.disequalities = solver.disequalities(row.borrow());
        }
        Ok(Explanation { row, ..explanation })
    }
}

impl Hypothesis {
    /// The same with higher numbers, which leave room for the variables of an answer.
    fn shifted(mut self, store: &mut Store, by: u32) -> Hypothesis {
        for term in self
            .args
            .iter_mut()
            .chain([&mut self.atom])
            .chain(&mut self.conditions)
        {
            shift(store, term, by);
        }
        for disequality in &mut self.constraints {
            shift_disequality(store, disequality, by);
        }
        self
    }
}

fn shift_disequality(store: &mut Store, disequality: &mut Disequality, by: u32) {
    for (var, term) in &mut disequality.pairs {
        var.0 += by;
        shift(store, term, by);
    }
}

fn shift(store: &mut Store, term: &mut Term, by: u32) {
    *term = store.substitute(*term, |var| Term::var(Var(var.0 + by)));
}
