//! The standard order of terms.

use std::cmp::Ordering;

use super::number::Number;
use crate::term::{Store, Symbol, Term, View};

/// SWI-Prolog's order of ground terms: numbers, strings, `[]`, atoms, and then compound terms by
/// arity, name and arguments.
#[inline]
pub fn standard_order(store: &Store, mut a: Term, mut b: Term) -> Ordering {
    if let (Some(a), Some(b)) = (a.as_small_int(), b.as_small_int()) {
        return a.cmp(&b);
    }
    // Equal terms are equal handles, so the first arguments that differ decide.
    while a != b {
        let (left, right) = (store.view(a), store.view(b));
        let order = principal_order(store, left, right);
        let mut args = store.args(a).iter().zip(store.args(b));
        match args.find(|(x, y)| x != y) {
            Some((&x, &y)) if order.is_eq() => (a, b) = (x, y),
            _ => return order.then(a.cmp(&b)),
        }
    }
    Ordering::Equal
}

/// The order of two terms, as far as their outermost symbols tell.
pub fn principal_order(store: &Store, left: View, right: View) -> Ordering {
    let name = |symbol| (symbol != Symbol::NIL, store.name(symbol));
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
