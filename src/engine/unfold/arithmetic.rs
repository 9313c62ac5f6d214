//! The arithmetic literals of a conjunction. One without a value is left in place, since another
//! goal may bind its operands or rule its instances out.

use super::{Conjunction, Kind, Literal, Outcome};
use crate::budget::Limit;
use crate::builtin::{Solutions, Values, Verdict};
use crate::constraint::{Row, Solver};
use crate::term::{Slot, Value};

/// How many integers of a range become cases in one step.
const COUNTING_TURN: i64 = 16;

/// What is left of a literal once the bindings and constraints of its verdict are made.
fn verdict(solver: &mut Solver, literal: &Literal, base: Slot) -> Option<Verdict> {
    let Kind::Builtin { builtin, negated } = literal.kind else {
        return None;
    };
    solver.meter.charge(2);
    let arg = |n| Value::new(literal.args[n], base);
    builtin.impose(solver, negated, arg).ok()
}

/// Decides every literal that has one outcome at most. There is nothing if none has.
pub fn evaluate(solver: &mut Solver, goals: &Conjunction) -> Option<Vec<Conjunction>> {
    let is_arithmetic = |literal: &Literal| matches!(literal.kind, Kind::Builtin { .. });
    goals.literals.iter().any(is_arithmetic).then_some(())?;
    goals.live(solver, |solver, live| {
        let mut left: Vec<&Literal> = goals.literals.iter().collect();
        // The rounds go forwards and backwards in turn, as a chain of results may run either way.
        for round in 1.. {
            let before = left.len();
            for literal in std::mem::take(&mut left) {
                match verdict(solver, literal, live.base) {
                    Some(Verdict::Holds(true)) => {}
                    Some(Verdict::Holds(false)) => return Some(Vec::new()),
                    _ => left.push(literal),
                }
            }
            if left.len() == before && round % 2 == 1 {
                break;
            }
            left.reverse();
        }
        (left.len() < goals.literals.len()).then(|| {
            let left = left.iter().map(|&literal| (literal, live.base));
            vec![goals.continued_by(Conjunction::freeze(solver, live, &goals.head, left))]
        })
    })
}

/// The cases of a query's conjunction that has only linear arithmetic left, so that nothing can bind
/// the operands any more. There are none unless they are exact.
pub fn as_conditions(
    solver: &mut Solver,
    goals: &Conjunction,
) -> Result<Option<Vec<Conjunction>>, Limit> {
    let rows = goals.live(solver, |solver, live| {
        for literal in &goals.literals {
            let Kind::Builtin { builtin, negated } = literal.kind else {
                return Ok(None);
            };
            let Ok(condition) =
                builtin.condition(solver, negated, |n| Value::new(literal.args[n], live.base))
            else {
                return Ok(None);
            };
            if !condition.impose(solver) {
                return Ok(Some(Vec::new()));
            }
        }
        let head = Vec::from_iter(goals.head.iter().map(|&term| Value::new(term, live.base)));
        solver.projections(&head, live.start).map(Some)
    })?;
    let case = |(row, is_exact): (Row, bool)| {
        is_exact.then(|| goals.continued_by(Conjunction::of_row(solver.store, row)))
    };
    Ok(rows
        .filter(|_| !goals.literals.is_empty())
        .and_then(|rows| rows.into_iter().map(case).collect()))
}

/// Makes a case of each solution, or of each of the first integers of a range and of the rest.
pub fn count(solver: &mut Solver, goals: &Conjunction, at: usize) -> Outcome {
    let literal = &goals.literals[at];
    let range = goals.live(solver, |solver, live| verdict(solver, literal, live.base));
    if let Some(Verdict::Among(_, ways)) = &range {
        let others = goals.replacing(at, []);
        let case = |n| {
            others.narrowed(solver, |solver, base| {
                let args = Values::from_iter(literal.args.iter().map(|&it| Value::new(it, base)));
                ways.take(solver, n, &args)
            })
        };
        return Vec::from_iter((0..ways.count).filter_map(case)).into();
    }
    let (Some(Verdict::Within(_, first, last)), Kind::Builtin { builtin, .. }) =
        (range, &literal.kind)
    else {
        return Outcome::Stuck;
    };
    let Solutions::Range { low, item, .. } = builtin.solutions else {
        return Outcome::Stuck;
    };
    let (others, end) = (
        goals.replacing(at, []),
        last.min(first.saturating_add(COUNTING_TURN)),
    );
    let mut cases: Vec<Conjunction> = (first..=end)
        .filter_map(|number| {
            others.narrowed(solver, |solver, base| {
                let number = solver.store.int(number);
                solver.unify_ground(Value::new(literal.args[item], base), number)
            })
        })
        .collect();
    if end < last {
        let mut rest = literal.clone();
        rest.args[low] = solver.store.int(end + 1);
        cases.push(goals.replacing(at, [rest]));
    }
    cases.into()
}
