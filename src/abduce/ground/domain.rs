//! The values that a variable can take, as far as a program without function symbols can tell.
//!
//! Such a program treats all the terms that it does not mention alike, so one fresh constant can
//! stand for them all. That is exact as long as no abducible is called with a fresh constant.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::abduce::conjunction::{Callee, Conjunction, Literal};
use crate::abduce::oracle::Oracle;
use crate::constraint::{Disequality, Row, RowRef, Solver, Terms, mismatch_of_dif};
use crate::engine::{Condition, Engine};
use crate::term::{Term, Value, Var};

type Values = IndexSet<Term, FxBuildHasher>;

#[derive(Default)]
pub struct Domain {
    /// Collected when first needed.
    constants: Option<Values>,
    fresh: Vec<Term>,
}

impl Domain {
    /// The ground terms of the rules and the facts.
    pub fn constants(&mut self, engine: &Engine) -> &Values {
        self.constants.get_or_insert_with(|| {
            let (rules, store) = (engine.rules(), &*engine.solver.store);
            let mut found = Values::default();
            for rule in rules.defs.iter().flat_map(|def| &def.rules) {
                found.extend(&rule.head);
                for condition in &rule.body {
                    match condition {
                        Condition::Dif { .. } => {
                            found.extend(
                                condition
                                    .terms()
                                    .iter()
                                    .flat_map(|&tuple| store.args(tuple)),
                            );
                        }
                        _ => found.extend(condition.terms()),
                    }
                }
            }
            let rows = rules.facts.iter().flat_map(|facts| facts.iter());
            found.extend(rows.flat_map(|row| row.args));
            found.retain(|term| term.is_ground());
            found
        })
    }

    pub fn has_fresh_constant(&self, args: &[Term]) -> bool {
        self.fresh.iter().any(|it| args.contains(it))
    }

    /// An instance for each value of the first variable, a fresh constant first. There are none to
    /// give if terms can be built or taken apart, or if an abducible has a variable.
    pub fn instances(
        &mut self,
        oracle: &mut Oracle,
        whole: &Conjunction,
    ) -> Option<Vec<Conjunction>> {
        let is_flat = |literal: Literal| match literal.callee {
            Callee::Dependent(def) | Callee::Independent(def) => {
                let traits = oracle.theory.traits(def);
                !traits.builds && !traits.arithmetic
            }
            Callee::Abducible(_) | Callee::Undefined => literal.is_ground(),
        };
        let has_conditions = whole.row.guard.has_conditions(oracle.engine.solver.store);
        if whole.row.borrow().is_ground() || has_conditions || !whole.literals().all(is_flat) {
            return None;
        }
        let solver = &mut oracle.engine.solver;
        let guard = solver.disequalities(whole.row.borrow());
        let args = whole.literals().flat_map(|literal| literal.args).copied();
        let own: Vec<Term> = args
            .chain(guard.iter().flat_map(Disequality::terms))
            .collect();
        if own.iter().any(|term| term.is_open_compound()) {
            return None;
        }
        let mut values = Values::from_iter([self.fresh_constant_outside(solver, &own)]);
        values.extend(own.into_iter().filter(|term| term.is_ground()));
        values.extend(self.constants(oracle.engine));
        let instances = values.into_iter().filter_map(|value| {
            let value = Conjunction::empty(Row::of(&[value]));
            let (first, value) = ([Term::var(Var(0))], (&value, value.context()));
            whole.join(&mut oracle.engine.solver, &first, value, |draft, own, _| {
                draft
                    .context(whole.context(), own)
                    .literals(whole.literals(), own)
            })
        });
        Some(instances.collect())
    }

    fn fresh_constant_outside(&mut self, solver: &mut Solver, terms: &[Term]) -> Term {
        let known = self.fresh.iter().copied().find(|it| !terms.contains(it));
        known.unwrap_or_else(|| {
            let constant = solver.store.fresh_constant();
            self.fresh.push(constant);
            constant
        })
    }

    /// All the tuples that a ground one stands for. Its fresh constants must be the first so many,
    /// in order of occurrence.
    pub fn region(&self, solver: &mut Solver, values: &[Term]) -> Row {
        let variable = |value: &Term| {
            let number = self.fresh.iter().position(|it| it == value);
            number.map_or(*value, |number| Term::var(Var(number as u32)))
        };
        let args: Terms = values.iter().map(variable).collect();
        let variables = Row::any(solver.store.var_count_of(&args) as usize).args;
        solver.tentatively(|solver, start| {
            let base = solver.load(RowRef::unguarded(&args));
            for (at, &variable) in variables.iter().enumerate() {
                let constants = self.constants.iter().flatten().copied();
                solver.exclude_values(Value::new(variable, base), constants);
                for &other in &variables[..at] {
                    let mismatch = mismatch_of_dif(solver.store, &[], variable, other);
                    if let Some((subject, pattern)) = mismatch {
                        solver.exclude(Value::new(subject, base), pattern);
                    }
                }
            }
            solver.freeze(&args, base, start)
        })
    }
}
