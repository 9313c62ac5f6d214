//! What a goal of a built-in comes to, and how that or its negation is imposed.

use std::rc::Rc;

use super::ways::{Values, Ways};
use crate::constraint::Solver;
use crate::numeric::{Domain, Ranges, Set, Types};
use crate::term::{Slot, Term, Value};

/// The most integers that a negated `between/3` turns into disequalities. More become a condition.
const MAX_EXCLUDED: u64 = 1 << 24;

pub type Evaluation = Result<Verdict, Obstacle>;

pub enum Verdict {
    Holds(bool),
    /// It holds when the value is this ground term.
    Equals(Value, Term),
    /// It holds when the unbound value is an integer from the first bound to the second.
    Within(Value, i64, i64),
    /// It holds when the unbound variable has one of these types.
    Typed(Slot, Types),
    /// It holds when the unbound variable is this integer, or the float of the same value.
    Chooses(Slot, Term),
    /// It holds when these, its arguments, are one of the solutions.
    Among(Values, Rc<Ways>),
}

/// Why a goal cannot be decided.
#[derive(Debug)]
pub enum Obstacle {
    /// Another goal may yet bind the variable.
    Unbound,
    Invalid(String),
}

impl Verdict {
    pub(super) fn among(args: Values, ways: Ways) -> Verdict {
        match ways.count {
            0 => Verdict::Holds(false),
            _ => Verdict::Among(args, Rc::new(ways)),
        }
    }

    pub(super) fn impose(self, solver: &mut Solver, negated: bool) -> Evaluation {
        let holds = match (self, negated) {
            (Verdict::Holds(holds), _) => holds != negated,
            (Verdict::Equals(value, term), false) => solver.unify(value, Value::ground(term)),
            (Verdict::Equals(value, term), true) => {
                solver.exclude_values(value, [term].into_iter())
            }
            (Verdict::Typed(slot, types), false) => {
                solver.require(&[slot], Set::product(1, [(0, types.into())]))
            }
            (Verdict::Typed(slot, types), true) => {
                solver.forbid(&[slot], Set::product(1, [(0, types.into())]))
            }
            (Verdict::Chooses(..), true) => return Err(Obstacle::Unbound),
            (Verdict::Among(args, ways), true) => ways.exclude(solver, &args),
            (Verdict::Among(args, ways), false) if ways.count == 1 => ways.take(solver, 0, &args),
            (open, false) => return Ok(open),
            (Verdict::Within(value, first, last), true) => {
                exclude_range(solver, value, first, last)
            }
        };
        Ok(Verdict::Holds(holds))
    }
}

/// Whether a range is too wide to be listed.
pub fn is_wide(first: i64, last: i64) -> bool {
    first < last && first.abs_diff(last) > MAX_EXCLUDED
}

/// The greatest `last` stands for infinity.
pub fn integers_between(first: i64, last: i64) -> Set {
    let from = Ranges::around(&first.into(), |order| order.is_ge());
    let to = Ranges::around(&last.into(), |order| order.is_le() || last == i64::MAX);
    Set::product(1, [(0, Domain::integers_in(&from.intersection(&to)))])
}

/// Requires that an unbound `value` is no integer from `first` to `last`.
pub fn exclude_range(solver: &mut Solver, value: Value, first: i64, last: i64) -> bool {
    if let Some(slot) = value.slot().filter(|_| is_wide(first, last)) {
        return solver.forbid(&[slot], integers_between(first, last));
    }
    let numbers: Vec<Term> = (first..=last).map(|n| solver.store.int(n)).collect();
    solver.exclude_values(value, numbers.into_iter())
}
