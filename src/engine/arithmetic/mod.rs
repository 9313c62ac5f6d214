//! Arithmetic goals.

mod functions;
mod number;
mod shortcut;

use std::cmp::Ordering;

use num_traits::{Signed, ToPrimitive};

pub use shortcut::Shortcut;

use self::number::Number;
use crate::constraint::Solver;
use crate::program::{Builtin, Comparison};
use crate::term::{Store, Symbol, Term, Value, View};

/// Shared subterms can make a small term a huge expression.
const MAX_EXPRESSION_SIZE: usize = 1 << 24;

/// The most integers that a negated `between/3` turns into disequalities.
pub const MAX_EXCLUDED: u64 = 1 << 24;

/// What an arithmetic goal comes to.
pub enum Verdict {
    Holds(bool),
    /// It holds when the value is this number.
    Equals(Value, Term),
    /// It holds when the unbound value is an integer from the first bound to the second.
    Within(Value, i64, i64),
}

/// Why an arithmetic goal cannot be decided.
#[derive(Debug)]
pub enum Obstacle {
    /// Another goal may yet bind the variable.
    Unbound,
    Invalid(String),
}

impl Verdict {
    /// Makes the bindings or constraints of the goal or of its negation. What is left is to fail,
    /// to succeed or to count.
    #[inline]
    pub fn impose(self, solver: &mut Solver, negated: bool) -> Result<Verdict, Obstacle> {
        let holds = match (self, negated) {
            (Verdict::Holds(holds), _) => holds != negated,
            (Verdict::Equals(value, number), false) => solver.unify(value, Value::ground(number)),
            (Verdict::Equals(value, number), true) => {
                solver.exclude_values(value, [number].into_iter())
            }
            (within, false) => return Ok(within),
            (Verdict::Within(value, first, last), true) => {
                exclude_range(solver, value, first, last)?
            }
        };
        Ok(Verdict::Holds(holds))
    }
}

impl Comparison {
    #[inline]
    fn accepts(self, order: Option<Ordering>) -> bool {
        order.map_or(self == Comparison::NotEqual, |order| match self {
            Comparison::Less => order.is_lt(),
            Comparison::LessOrEqual => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::GreaterOrEqual => order.is_ge(),
            Comparison::Equal => order.is_eq(),
            Comparison::NotEqual => order.is_ne(),
        })
    }
}

/// Decides a goal whose `n`th argument is `arg(n)`.
pub fn decide(
    solver: &mut Solver,
    builtin: Builtin,
    arg: impl Fn(usize) -> Value,
) -> Result<Verdict, Obstacle> {
    match builtin {
        Builtin::Compare(comparison) => {
            let order = evaluate(solver, arg(0))?.compare(&evaluate(solver, arg(1))?);
            Ok(Verdict::Holds(comparison.accepts(order)))
        }
        Builtin::Is => Ok(Verdict::Equals(
            arg(0),
            evaluate(solver, arg(1))?.into_term(solver.store),
        )),
        Builtin::Between => between(solver, arg(0), arg(1), arg(2)),
        Builtin::Succ => succ(solver, arg(0), arg(1)),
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

fn evaluate(solver: &mut Solver, expression: Value) -> Result<Number, Obstacle> {
    let store: &Store = solver.store;
    let mut results: Vec<Number> = Vec::new();
    let mut todo = vec![(expression, false)];
    for _ in 0..MAX_EXPRESSION_SIZE {
        let Some((value, args_done)) = todo.pop() else {
            return Ok(results.swap_remove(0));
        };
        let value = solver.bindings.resolve(value);
        let inner = |&term: &Term| (Value::new(term, value.base), false);
        match store.functor(value.term) {
            None => results.push(leaf(store.view(value.term))?),
            Some((Symbol::CONS, [item, Term::NIL])) => todo.push(inner(item)),
            Some((_, args)) if !args_done => {
                todo.push((value, true));
                todo.extend(args.iter().rev().map(inner));
            }
            Some((name, args)) => {
                let (name, operands) = (
                    store.name(name),
                    results.split_off(results.len() - args.len()),
                );
                let unknown = || match args.len() {
                    0 => format!("`{name}` is not a number"),
                    arity => format!("`{name}/{arity}` is not an arithmetic function"),
                };
                let outcome = functions::apply(name, &operands).unwrap_or_else(|| Err(unknown()));
                let result = outcome.map_err(Obstacle::Invalid)?;
                if let Number::Int(value) = &result {
                    solver.meter.charge(value.bits() as usize / 256);
                }
                results.push(result);
            }
        }
    }
    Err(Obstacle::Invalid("the expression is too large".to_owned()))
}

fn leaf(view: View) -> Result<Number, Obstacle> {
    let View::String(text) = view else {
        return Number::of(view).ok_or(Obstacle::Unbound);
    };
    match text.chars().collect::<Vec<char>>()[..] {
        [only] => Ok(i64::from(u32::from(only)).into()),
        _ => Err(Obstacle::Invalid(format!(
            "the string {text:?} is not a number"
        ))),
    }
}

fn between(solver: &Solver, low: Value, high: Value, item: Value) -> Result<Verdict, Obstacle> {
    let store: &Store = solver.store;
    let [low, high, item] = [low, high, item].map(|value| solver.bindings.resolve(value));
    let bound = |view: View| match (view, Number::of(view)) {
        (View::Var(_), _) => Err(Obstacle::Unbound),
        (_, Some(Number::Int(value))) => Ok(value),
        _ => Err(Obstacle::Invalid(
            "the bounds of `between/3` must be integers".to_owned(),
        )),
    };
    let low = bound(store.view(low.term))?;
    let high = match store.view(high.term) {
        View::Atom(name) if matches!(store.name(name), "inf" | "infinite") => None,
        view => Some(bound(view)?),
    };
    let below_high = |value| high.as_ref().is_none_or(|high| value <= high);
    match Number::of(store.view(item.term)) {
        Some(Number::Int(value)) => Ok(Verdict::Holds(low <= value && below_high(&value))),
        _ if item.slot().is_none() || !below_high(&low) => Ok(Verdict::Holds(false)),
        _ => {
            // No search lasts long enough to count through the upper half of 64 bits.
            let last = high.and_then(|high| high.to_i64());
            let first = low
                .to_i64()
                .filter(|&low| last.is_some() || low < i64::MAX / 2);
            let too_large = "`between/3` enumerates 64-bit integers only";
            let first = first.ok_or_else(|| Obstacle::Invalid(too_large.to_owned()))?;
            Ok(Verdict::Within(item, first, last.unwrap_or(i64::MAX)))
        }
    }
}

fn succ(solver: &mut Solver, before: Value, after: Value) -> Result<Verdict, Obstacle> {
    let [before, after] = [before, after].map(|value| solver.bindings.resolve(value));
    let (known, other, step) = match (before.slot(), after.slot()) {
        (None, _) => (before, after, 1),
        (_, None) => (after, before, -1),
        _ => return Err(Obstacle::Unbound),
    };
    if let Some(value) = known.term.as_small_int().filter(|&value| value > 0) {
        return Ok(Verdict::Equals(other, solver.store.int(value + step)));
    }
    Ok(match Number::of(solver.store.view(known.term)) {
        Some(Number::Int(value)) if !value.is_negative() && !(&value + step).is_negative() => {
            Verdict::Equals(other, solver.store.big_int(value + step))
        }
        _ => Verdict::Holds(false),
    })
}
