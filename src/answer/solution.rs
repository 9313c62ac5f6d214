//! Making a [`Solution`] without a search, and handing one to another engine.

use super::{Contradiction, Solution};
use crate::abduce::Explanation;
use crate::constraint::{Row, RowRef, Solver, Terms, mismatch_of_dif};
use crate::engine::Truth;
use crate::term::{Value, Var};

impl From<Box<Explanation>> for Solution {
    fn from(explanation: Box<Explanation>) -> Solution {
        Solution {
            disequalities: explanation.disequalities.clone(),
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
            for disequality in &self.disequalities {
                let [left, right] = disequality.sides().map(|side| solver.store.tuple(&side));
                let universal: Vec<Var> = (own..solver.store.var_count(right)).map(Var).collect();
                if let Some((subject, pattern)) =
                    mismatch_of_dif(solver.store, &universal, left, right)
                {
                    solver.exclude(Value::new(subject, base), pattern);
                }
            }
            solver.freeze(&self.values, base, start)
        })
    }
}
