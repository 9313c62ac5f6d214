//! Making a [`Solution`] without a search, and handing one to another engine.

use indexmap::IndexMap;

use super::{Contradiction, Solution};
use crate::abduce::Explanation;
use crate::constraint::{Conditions, Relation, Row, RowRef, Solver, Terms};
use crate::engine::Truth;
use crate::term::{Term, Value};

impl From<Box<Explanation>> for Solution {
    fn from(explanation: Box<Explanation>) -> Solution {
        Solution {
            disequalities: explanation.disequalities.clone(),
            conditions: explanation.conditions.clone(),
            values: explanation.row.args.clone(),
            explanation: Some(explanation),
            ..Solution::ground(Terms::new())
        }
    }
}

impl Solution {
    /// One true instance.
    pub fn ground(values: Terms) -> Solution {
        Solution {
            values,
            disequalities: Vec::new(),
            conditions: Conditions::default(),
            explanation: None,
            contradiction: Contradiction::No,
            truth: Truth::True,
        }
    }

    /// Its instances. A row means nothing to a solver other than the one that made it.
    pub fn row(&self, solver: &mut Solver) -> Row {
        solver.tentatively(|solver, start| {
            let base = solver.load(RowRef::unguarded(&self.values));
            let own = solver.store.var_count_of(&self.values);
            // There may be millions of ground disequalities, and a set tests them all in one lookup.
            let mut sets: IndexMap<Term, Relation> = IndexMap::new();
            for disequality in &self.disequalities {
                match disequality.mismatch(solver.store, own) {
                    Some((subject, pattern)) if pattern.is_ground() => {
                        let tuple = solver.store.args(pattern);
                        let set = sets
                            .entry(subject)
                            .or_insert_with(|| Relation::new(tuple.len()));
                        set.insert(RowRef::unguarded(tuple));
                    }
                    Some((subject, pattern)) => {
                        solver.exclude(Value::new(subject, base), pattern);
                    }
                    None => {}
                }
            }
            for (subject, set) in sets {
                let variables = Terms::from_slice(solver.store.args(subject));
                if let Some(outside) = solver.complement_of_facts(set) {
                    solver.unify_row(&variables, base, outside.borrow());
                }
            }
            solver.impose_conditions(&self.conditions, base);
            solver.freeze(&self.values, base, start)
        })
    }
}
