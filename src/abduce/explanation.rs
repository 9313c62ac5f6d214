//! A finished branch, in the form that people read.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::conjunction::{Callee, Conjunction, Purpose};
use crate::budget::Limit;
use crate::constraint::{Conditions, Disequality, Row, Solver, Terms};
use crate::program::{PredId, Program};
use crate::term::{Term, Var};

/// Instances of the query, and what makes them true.
#[derive(Clone, Debug)]
pub struct Explanation {
    /// The values of the query's variables.
    pub row: Row,
    /// How many existential variables there are. Those of the `row` come first.
    pub existential: u32,
    /// The disequalities among the variables of the query and of the `hypotheses`.
    pub disequalities: Vec<Disequality>,
    /// The conditions on the same variables.
    pub conditions: Conditions,
    /// Values that meet those, for the variables that a fresh constant cannot stand for.
    pub samples: Vec<(Var, Term)>,
    pub hypotheses: Vec<Hypothesis>,
    /// One set of further hypotheses that makes the body of every integrity rule false.
    pub integrity: Rc<[Hypothesis]>,
    /// The disequalities that mention a variable which only those have.
    pub integrity_disequalities: Vec<Disequality>,
    pub integrity_conditions: Vec<Term>,
}

/// A literal that is assumed for all values of its universal variables within its `constraints`.
/// A variable is universal if its number is beyond the explanation's existential ones.
#[derive(Clone, Debug)]
pub struct Hypothesis {
    pub predicate: PredId,
    pub negated: bool,
    pub args: Terms,
    /// The atom as a term.
    pub atom: Term,
    pub constraints: Vec<Disequality>,
    /// Further constraints, as goals.
    pub conditions: Vec<Term>,
}

impl Hypothesis {
    /// Its atom, and both sides of its constraints.
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        let constrained = self.constraints.iter().flat_map(Disequality::terms);
        constrained
            .chain(self.conditions.iter().copied())
            .chain([self.atom])
    }
}

impl Explanation {
    /// `denials` are the hypotheses, each as the denial of its opposite. Those with a variable
    /// must be current.
    pub(super) fn new(
        solver: &mut Solver,
        program: &Program,
        (row, region): (Row, Row),
        denials: &[Conjunction],
    ) -> Result<Explanation, Limit> {
        let existential = solver.store.var_count_of(&region.args);
        let (mut hypotheses, mut integrity) = (Vec::new(), Vec::new());
        for denial in denials {
            let denied = denial.literal(0);
            let Callee::Abducible(predicate) = denied.callee else {
                continue;
            };
            let atom = program[predicate].signature.atom(solver.store, denied.args);
            let universal = existential..solver.store.var_count_of(denied.args);
            let (mut constraints, mut conditions) = (Vec::new(), Vec::new());
            if !universal.is_empty() {
                let row = solver.without_implied(denial.row.clone());
                constraints = solver.disequalities(row.borrow());
                constraints.retain(|it| {
                    variables(solver, it.terms()).any(|var| universal.contains(&var.0))
                });
                conditions = solver.spell_conditions(denial.row.guard).goals;
                conditions.retain(|&it| solver.store.var_count(it) > existential);
            }
            let list = match denied.purpose {
                Purpose::Query => &mut hypotheses,
                Purpose::Integrity => &mut integrity,
            };
            list.push(Hypothesis {
                predicate,
                negated: !denied.negated,
                args: denied.args.into(),
                atom,
                constraints,
                conditions,
            });
        }
        let mut rest = solver.disequalities(region.borrow());
        let mut known: FxHashSet<Var> = variables(solver, row.args.iter().copied()).collect();
        let [(disequalities, shown), (integrity_disequalities, all)] = [&hypotheses, &integrity]
            .map(|list| {
                known.extend(variables(solver, list.iter().flat_map(Hypothesis::terms)));
                let is_known = |var: Var| var.0 >= existential || known.contains(&var);
                let about_known =
                    |it: &mut Disequality| variables(solver, it.terms()).all(is_known);
                (rest.extract_if(.., about_known).collect(), known.clone())
            });
        let conditions = solver.spell_conditions_on(region.guard, |var| shown.contains(&var))?;
        let mut integrity_conditions = solver
            .spell_conditions_on(region.guard, |var| all.contains(&var))?
            .goals;
        integrity_conditions.retain(|&it| {
            !conditions.goals.contains(&it)
                && variables(solver, [it].into_iter()).any(|var| !shown.contains(&var))
        });
        Ok(Explanation {
            row,
            existential,
            disequalities,
            conditions,
            samples: solver.sample(region.borrow())?,
            hypotheses,
            integrity: integrity.into(),
            integrity_disequalities,
            integrity_conditions,
        })
    }
}

fn variables(solver: &Solver, terms: impl Iterator<Item = Term>) -> std::vec::IntoIter<Var> {
    solver
        .store
        .variables(&terms.collect::<Vec<_>>())
        .into_iter()
}
