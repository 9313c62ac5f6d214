//! The standard order of terms, and the built-ins that compare and sort by it.

use std::cmp::Ordering;

use super::arguments::{Outcome, freeze, list, natural, refuse};
use super::number::{Number, Orders, accepts};
use super::verdict::{Evaluation, Obstacle, Verdict};
use super::ways::Ways;
use crate::constraint::Solver;
use crate::term::{NO_ARGUMENTS, Store, Symbol, Term, Value, View};

/// SWI-Prolog's order of ground terms: numbers, strings, `[]`, atoms, and then compound terms by
/// arity, name and arguments.
#[inline]
pub fn standard_order(store: &Store, a: Term, b: Term) -> Ordering {
    match (a.as_small_int(), b.as_small_int()) {
        (Some(a), Some(b)) => a.cmp(&b),
        _ => first_difference(store, a, b).0,
    }
}

/// The order of two terms, in which variables come first, and whether all their instances have it.
fn first_difference(store: &Store, mut a: Term, mut b: Term) -> (Ordering, bool) {
    // Equal terms are equal handles, so the first arguments that differ decide.
    while a != b {
        let order = principal_order(store, store.view(a), store.view(b));
        let mut args = store.args(a).iter().zip(store.args(b));
        match args.find(|(x, y)| x != y) {
            Some((&x, &y)) if order.is_eq() => (a, b) = (x, y),
            _ => return (order.then(a.cmp(&b)), a.as_var().or(b.as_var()).is_none()),
        }
    }
    (Ordering::Equal, true)
}

/// The order of two terms, as far as their outermost symbols tell.
fn principal_order(store: &Store, left: View, right: View) -> Ordering {
    let name = |symbol| {
        let name = store.name(symbol);
        (name.ends_with(NO_ARGUMENTS), symbol != Symbol::NIL, name)
    };
    let rank = |view| match view {
        View::Var(_) => 0,
        View::Int(_) | View::BigInt(_) | View::Float(_) => 1,
        View::String(_) => 2,
        View::Atom(_) => 3,
        View::Compound(..) => 4,
    };
    match (left, right) {
        (View::Atom(a), View::Atom(b)) => name(a).cmp(&name(b)),
        (View::Int(a), View::Int(b)) => a.cmp(&b),
        (View::Float(a), View::Float(b)) => float_order(a, b),
        (View::String(a), View::String(b)) => a.cmp(b),
        (View::Compound(f, xs), View::Compound(g, ys)) => {
            (xs.len(), name(f)).cmp(&(ys.len(), name(g)))
        }
        _ => match (Number::of(left), Number::of(right)) {
            (Some(Number::Int(a)), Some(Number::Int(b))) => a.cmp(&b),
            // An integer is rounded, and comes after the float that it then equals.
            (Some(Number::Float(a)), Some(b)) => {
                float_order(a, b.to_float().clamp(f64::MIN, f64::MAX)).then(Ordering::Less)
            }
            (Some(_), Some(_)) => principal_order(store, right, left).reverse(),
            _ => rank(left).cmp(&rank(right)),
        },
    }
}

/// NaN comes first, and `-0.0` before `0.0`.
fn float_order(a: f64, b: f64) -> Ordering {
    b.is_nan().cmp(&a.is_nan()).then(a.total_cmp(&b))
}

/// The order of two terms, once no binding can change it.
fn settled_order(store: &Store, a: Term, b: Term) -> Outcome<Ordering> {
    let (order, is_settled) = first_difference(store, a, b);
    is_settled.then_some(order).ok_or(Obstacle::Unbound)
}

pub fn precedes<const ACCEPTED: Orders>(solver: &mut Solver, args: &[Value]) -> Evaluation {
    let terms = freeze(solver, args);
    let order = settled_order(solver.store, terms[0], terms[1])?;
    Ok(Verdict::Holds(accepts(ACCEPTED, Some(order))))
}

pub fn compare(store: &mut Store, args: &[Term]) -> Outcome {
    let signs = ["<", "=", ">"].map(|sign| store.atom(sign));
    if args[0].as_var().is_none() && !signs.contains(&args[0]) {
        return Err(refuse(store, args[0], "`<`, `=` or `>`"));
    }
    let sign = signs[(settled_order(store, args[1], args[2])? as isize + 1) as usize];
    Ok(Ways::one(&[sign, args[1], args[2]]))
}

/// The goal's solution whose last argument is the list before it, in a stable order by `key`.
fn sorted(
    store: &mut Store,
    args: &[Term],
    (descends, keeps_repeats): (bool, bool),
    key: impl Fn(&Store, Term) -> Outcome<Term>,
) -> Outcome {
    let inputs = &args[..args.len() - 1];
    let items = list(store, inputs[inputs.len() - 1])?.into_iter();
    let keyed = items.map(|item| Ok((key(store, item)?, item)));
    let mut keyed: Vec<(Term, Term)> = keyed.collect::<Outcome<_>>()?;
    keyed.sort_by(|a, b| match descends {
        true => standard_order(store, b.0, a.0),
        false => standard_order(store, a.0, b.0),
    });
    for pair in keyed
        .windows(2)
        .filter(|it| !(it[0].0.is_ground() && it[1].0.is_ground()))
    {
        settled_order(store, pair[0].0, pair[1].0)?;
    }
    keyed.dedup_by(|a, b| !keeps_repeats && a.0 == b.0);
    let result = store.list(&Vec::from_iter(keyed.iter().map(|it| it.1)), Term::NIL);
    Ok(Ways::one(&[inputs, &[result]].concat()))
}

pub fn sort<const KEEPS_REPEATS: bool>(store: &mut Store, args: &[Term]) -> Outcome {
    sorted(store, args, (false, KEEPS_REPEATS), |_, item| Ok(item))
}

pub fn keysort(store: &mut Store, args: &[Term]) -> Outcome {
    sorted(store, args, (false, true), |store, item| {
        match store.functor(item) {
            Some((Symbol::MINUS, &[key, _])) => Ok(key),
            _ => Err(refuse(store, item, "a pair `Key-Value`")),
        }
    })
}

/// `sort(Key, Order, List, Sorted)`, where the key is 0, a position or a list of positions.
pub fn sort_on(store: &mut Store, args: &[Term]) -> Outcome {
    let path = match store.functor(args[0]) {
        _ if args[0].as_small_int() == Some(0) => Vec::new(),
        Some((Symbol::CONS, _)) => list(store, args[0])?,
        _ => vec![args[0]],
    };
    let position = |at| match natural(store, at)? {
        0 => Err(refuse(store, at, "a position from 1")),
        at => Ok(at - 1),
    };
    let path: Vec<usize> = path.into_iter().map(position).collect::<Outcome<_>>()?;
    let manner = match args[1].as_atom().map(|name| store.name(name)) {
        Some("@<" | "<") => (false, false),
        Some("@=<" | "=<") => (false, true),
        Some("@>" | ">") => (true, false),
        Some("@>=" | ">=") => (true, true),
        _ => return Err(refuse(store, args[1], "`@<`, `@=<`, `@>` or `@>=`")),
    };
    sorted(store, args, manner, |store, item| {
        path.iter().try_fold(item, |term, &at| {
            let lacking = || refuse(store, term, &format!("a term with an argument {}", at + 1));
            store.args(term).get(at).copied().ok_or_else(lacking)
        })
    })
}

/// `max_member/2`, or `min_member/2`.
pub fn extreme<const BETTER: Orders>(store: &mut Store, args: &[Term]) -> Outcome {
    let items = list(store, args[1])?;
    let Some(&first) = items.first() else {
        return Ok(Ways::none());
    };
    let best = items.into_iter().try_fold(first, |best, item| {
        let is_better = accepts(BETTER, Some(settled_order(store, item, best)?));
        Ok(if is_better { item } else { best })
    })?;
    Ok(Ways::one(&[best, args[1]]))
}
