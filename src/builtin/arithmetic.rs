//! The evaluation functions of the arithmetic built-ins.

use num_traits::{Signed, ToPrimitive};

use super::functions;
use super::number::{Number, Orders, accepts};
use super::verdict::{Evaluation, Obstacle, Verdict};
use crate::constraint::Solver;
use crate::numeric::Types;
use crate::term::{Store, Symbol, Term, Value, View};

/// Shared subterms can make a small term a huge expression.
const MAX_EXPRESSION_SIZE: usize = 1 << 24;

pub fn is(solver: &mut Solver, args: &[Value]) -> Evaluation {
    let number = evaluate(solver, args[1])?.into_term(solver.store);
    Ok(Verdict::Equals(args[0], number))
}

pub fn compare<const ACCEPTED: Orders>(solver: &mut Solver, args: &[Value]) -> Evaluation {
    let order = match (evaluate(solver, args[0]), evaluate(solver, args[1])) {
        (Err(Obstacle::Unbound), Err(obstacle)) => return Err(obstacle),
        (left, right) => left?.compare(&right?),
    };
    Ok(Verdict::Holds(accepts(ACCEPTED, order)))
}

pub fn evaluate(solver: &mut Solver, expression: Value) -> Result<Number, Obstacle> {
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

/// `between(Low, High, Item)`, where `High` may be `inf`.
pub fn between(solver: &mut Solver, args: &[Value]) -> Evaluation {
    let store: &Store = solver.store;
    let (low, high, item) = (args[0], args[1], args[2]);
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

pub fn succ(solver: &mut Solver, args: &[Value]) -> Evaluation {
    let (before, after) = (args[0], args[1]);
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

pub fn has_type(solver: &mut Solver, subject: Value, types: Types) -> Evaluation {
    Ok(
        match (Types::of(solver.store.view(subject.term)), subject.slot()) {
            (None, Some(slot)) => Verdict::Typed(slot, types),
            (own, _) => Verdict::Holds(own.is_some_and(|own| own.meets(types))),
        },
    )
}
