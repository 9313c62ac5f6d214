//! What a goal of a built-in comes to, and how that or its negation is imposed.

use crate::constraint::Solver;
use crate::term::{Term, Value};

/// The most integers that a negated `between/3` turns into disequalities.
pub const MAX_EXCLUDED: u64 = 1 << 24;

pub type Evaluation = Result<Verdict, Obstacle>;

pub enum Verdict {
    Holds(bool),
    /// It holds when the value is this ground term.
    Equals(Value, Term),
    /// It holds when the unbound value is an integer from the first bound to the second.
    Within(Value, i64, i64),
}

/// Why a goal cannot be decided.
#[derive(Debug)]
pub enum Obstacle {
    /// Another goal may yet bind the variable.
    Unbound,
    Invalid(String),
}

impl Verdict {
    pub(super) fn impose(self, solver: &mut Solver, negated: bool) -> Evaluation {
        let holds = match (self, negated) {
            (Verdict::Holds(holds), _) => holds != negated,
            (Verdict::Equals(value, term), false) => solver.unify(value, Value::ground(term)),
            (Verdict::Equals(value, term), true) => {
                solver.exclude_values(value, [term].into_iter())
            }
            (within, false) => return Ok(within),
            (Verdict::Within(value, first, last), true) => {
                exclude_range(solver, value, first, last)?
            }
        };
        Ok(Verdict::Holds(holds))
    }
}

/// Requires that `value` is no integer from `first` to `last`.
pub fn exclude_range(
    solver: &mut Solver,
    value: Value,
    first: i64,
    last: i64,
) -> Result<bool, Obstacle> {
    if first.abs_diff(last) > MAX_EXCLUDED {
        let message = "this range is too large to be negated while its variable is unbound";
        return Err(Obstacle::Invalid(message.to_owned()));
    }
    let numbers: Vec<Term> = (first..=last).map(|n| solver.store.int(n)).collect();
    Ok(solver.exclude_values(value, numbers.into_iter()))
}
