//! The conditions of a guard, in a form that people can read and any solver can take.

use std::sync::Arc;

use super::row::{Excluded, Sense};
use super::{Guard, RowRef, Solver, Terms};
use crate::budget::Limit;
use crate::numeric::{Element, Set, Types};
use crate::term::{Slot, Term, Value, Var};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Conditions {
    /// On the variables of the row.
    pub goals: Vec<Term>,
    source: Option<(Arc<Set>, Terms)>,
}

impl Solver<'_> {
    pub fn spell_conditions(&mut self, guard: Guard) -> Conditions {
        let source = self.conditions_of(guard);
        self.spelled(source)
    }

    fn spelled(&mut self, source: Option<(Arc<Set>, Terms)>) -> Conditions {
        let goals = source
            .as_ref()
            .map(|(set, variables)| set.goals(self.store, variables));
        Conditions {
            goals: goals.unwrap_or_default(),
            source,
        }
    }

    /// What the conditions say of the variables that are `shown`. Where the others cannot be projected
    /// away exactly, they stay.
    pub fn spell_conditions_on(
        &mut self,
        guard: Guard,
        is_shown: impl Fn(Var) -> bool,
    ) -> Result<Conditions, Limit> {
        let Some((mut set, variables)) = self.conditions_of(guard) else {
            return Ok(Conditions::default());
        };
        let hidden = Vec::from_iter(
            (0..variables.len()).filter(|&at| !variables[at].as_var().is_some_and(&is_shown)),
        );
        let others = guard.with_conditions(self.store, None);
        let is_tight = |var: &Term| {
            hidden
                .iter()
                .any(|&at| variables[at] == *var && !set.is_loose(at))
        };
        if !others.subjects(self.store).flatten().any(is_tight) {
            let projection = set.project(&hidden, &mut self.meter)?;
            if projection.undecided.is_empty() {
                set = Arc::new(projection.sure);
            }
        }
        Ok(self.spelled(Some((set, variables))))
    }

    /// Requires conditions of the variables that start at `base`.
    pub fn impose_conditions(&mut self, conditions: &Conditions, base: Slot) -> bool {
        conditions.source.as_ref().is_none_or(|(set, variables)| {
            let (subject, set) = (
                self.store.tuple(variables),
                self.sets.intern(Set::clone(set)),
            );
            self.post(
                Value::new(subject, base),
                Excluded::Conditions(set, Sense::Inside),
            )
        })
    }

    /// Values for the variables of a row's conditions, with which fresh constants for all the others
    /// make an instance of it. One that may be an atom is left to be a fresh constant too.
    pub fn sample(&mut self, row: RowRef) -> Result<Vec<(Var, Term)>, Limit> {
        let variables = self
            .conditions_of(row.guard)
            .map(|it| it.1)
            .unwrap_or_default();
        self.tentatively(|solver, start| {
            let (base, mut values) = (solver.load(row), Vec::new());
            for var in variables.iter().filter_map(|it| it.as_var()) {
                let value = Value::of_slot(base + var.0);
                while let Some(term) = solver.sample_of(base + var.0, start.constraints)? {
                    let before = solver.checkpoint();
                    if solver.unify_ground(value, term) {
                        values.push((var, term));
                        break;
                    }
                    solver.restore(before);
                    let number =
                        Element::of(solver.store.view(term)).and_then(|it| it.number().cloned());
                    let taken = number.map(|it| Set::product(1, [(0, (&it).into())]));
                    if !taken.is_some_and(|it| solver.forbid(&[base + var.0], it)) {
                        break;
                    }
                }
            }
            Ok(values)
        })
    }

    fn sample_of(&mut self, slot: Slot, first: u32) -> Result<Option<Term>, Limit> {
        let joint = self.join(&self.conditions_from(first))?;
        let point = joint.set.sample(&mut self.meter)?;
        let element = point
            .zip(joint.slots.iter().position(|&it| it == slot))
            .map(|(mut point, at)| point.swap_remove(at));
        Ok(match element {
            Some(Element::Number(number)) => number.to_term(self.store),
            Some(Element::Other(Types::STRING)) => {
                let name = self.store.fresh_symbol();
                let text = self.store.name(name).to_owned();
                Some(self.store.string(&text))
            }
            Some(Element::Other(Types::COMPOUND)) => {
                let name = self.store.fresh_symbol();
                Some(self.store.compound(name, &[Term::NIL]))
            }
            _ => None,
        })
    }
}
