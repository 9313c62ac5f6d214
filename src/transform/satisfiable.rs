//! Settles what the equalities and disequalities of a clause settle on their own.

use super::case::Guard;
use crate::program::{Clause, Goal, first_variables, free_variables};
use crate::term::{Bindings, Freezer, Store, Term, Value};

/// Bindings for the variables of one clause.
pub struct Equations {
    bindings: Bindings,
    freezer: Freezer,
}

impl Equations {
    pub fn new(clause: &Clause) -> Equations {
        let mut bindings = Bindings::default();
        bindings.allocate(clause.names.len() as u32);
        let freezer = Freezer::default();
        Equations { bindings, freezer }
    }

    fn unify(&mut self, store: &Store, left: Term, right: Term) -> bool {
        let (left, right) = (Value::new(left, 0), Value::new(right, 0));
        self.bindings.unify(store, left, right)
    }

    /// The current values of `terms`, up to renaming.
    fn values(&mut self, store: &mut Store, terms: &[Term]) -> Vec<Term> {
        self.freezer.reset();
        let value = |&term| Value::new(term, 0);
        let freeze = |value| self.freezer.freeze(store, &self.bindings, value);
        terms.iter().map(value).map(freeze).collect()
    }

    /// What `terms` would be if `left` and `right` were unified.
    pub fn instance(
        &mut self,
        store: &mut Store,
        terms: &[Term],
        left: Term,
        right: Term,
    ) -> Option<Vec<Term>> {
        let mark = self.bindings.mark();
        let unified = self.unify(store, left, right);
        let instance = unified.then(|| self.values(store, terms));
        self.bindings.undo(mark);
        instance
    }

    /// The truth value of an equality or a disequality, if all its instances have the same.
    pub fn decide(&mut self, store: &mut Store, goal: &Goal) -> Option<bool> {
        let (&Goal::Unify(left, right) | &Goal::Dif { left, right, .. }) = goal else {
            return None;
        };
        let free = free_variables(store, goal).into_iter().map(Term::var);
        let free: Vec<Term> = free.collect();
        let equal = match self.instance(store, &free, left, right) {
            None => false,
            Some(instance) if instance == self.values(store, &free) => true,
            Some(_) => return None,
        };
        Some(equal == matches!(goal, Goal::Unify(..)))
    }

    /// Whether the guard and the constraints among `conjuncts` can hold together.
    pub fn can_hold(mut self, store: &mut Store, guard: &Guard, conjuncts: &[Goal]) -> bool {
        let mut binds = false;
        for conjunct in conjuncts {
            match conjunct {
                &Goal::Unify(left, right) if self.unify(store, left, right) => binds = true,
                Goal::Unify(..) => return false,
                // No term equals every value.
                Goal::Forall(vars, goal) => {
                    let is_universal = |t: Term| t.as_var().is_some_and(|v| vars.contains(&v));
                    if matches!(**goal, Goal::Unify(l, r) if is_universal(l) || is_universal(r)) {
                        return false;
                    }
                }
                _ => {}
            }
        }
        let head = self.values(store, &first_variables(guard.width));
        let mut holds = |goal: &Goal| self.decide(store, goal) != Some(false);
        // A guard on its own always leaves something.
        conjuncts.iter().all(&mut holds)
            && (!binds || (guard.difs.iter().all(holds) && guard.rows().all(|row| *row != head)))
    }
}
