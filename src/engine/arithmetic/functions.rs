//! The evaluable functions of ISO Prolog, and the common ones that SWI-Prolog adds.

use std::cmp::Ordering;
use std::f64::consts;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, One, Signed, ToPrimitive, Zero};

use super::number::Number::{self, Float, Int};

/// No single operation may take so long that a time limit goes unnoticed.
const MAX_BITS: u64 = 1 << 23;

/// Every integer of up to this many bits is in the range of a float.
const FLOAT_BITS: u64 = f64::MAX_EXP as u64 - 1;

type Outcome = Result<Number, String>;

const DIVISION_BY_ZERO: &str = "division by zero";
const UNDEFINED: &str = "the result is undefined";

/// The value of `name(args...)`, or nothing if there is no such function.
pub fn apply(name: &str, args: &[Number]) -> Option<Outcome> {
    match args {
        [] => constant(name).map(Ok),
        [x] => unary(name, x),
        [x, y] => binary(name, x, y),
        _ => None,
    }
}

fn constant(name: &str) -> Option<Number> {
    Some(match name {
        "pi" => Float(consts::PI),
        "e" => Float(consts::E),
        "inf" | "infinite" => Float(f64::INFINITY),
        "nan" => Float(f64::NAN),
        "epsilon" => Float(f64::EPSILON),
        "max_integer" => i64::MAX.into(),
        "min_integer" => i64::MIN.into(),
        _ => return None,
    })
}

fn unary(name: &str, x: &Number) -> Option<Outcome> {
    let real = |function: fn(f64) -> f64| float(function(x.to_float()), &[x]);
    let rounded = |round: fn(f64) -> f64| match x {
        Int(_) => Ok(x.clone()),
        Float(value) => BigInt::from_f64(round(*value))
            .map(Int)
            .ok_or(UNDEFINED.to_owned()),
    };
    Some(match (name, x) {
        ("+", _) => Ok(x.clone()),
        ("-", Int(n)) => Ok(Int(-n)),
        ("-", Float(f)) => Ok(Float(-f)),
        ("abs", Int(n)) => Ok(Int(n.abs())),
        ("abs", Float(f)) => Ok(Float(f.abs())),
        ("sign", Int(n)) => Ok(Int(n.signum())),
        ("sign", Float(f)) => Ok(Float(if *f == 0.0 { *f } else { f.signum() })),
        ("\\", _) => integer(x).map(|n| Int(!n)),
        ("succ", _) => integer(x).map(|n| Int(n + 1)),
        ("msb", _) => integer(x).and_then(|n| match n.is_positive() {
            true => Ok(Int((n.bits() - 1).into())),
            false => Err(UNDEFINED.to_owned()),
        }),
        ("float", _) => real(|f| f),
        ("integer" | "round", _) => rounded(f64::round),
        ("truncate" | "trunc", _) => rounded(f64::trunc),
        ("floor", _) => rounded(f64::floor),
        ("ceiling", _) => rounded(f64::ceil),
        ("float_integer_part", Int(_)) => Ok(x.clone()),
        ("float_integer_part", _) => real(f64::trunc),
        ("float_fractional_part", Int(_)) => Ok(0.into()),
        ("float_fractional_part", _) => real(f64::fract),
        ("sqrt", _) => real(f64::sqrt),
        ("exp", _) => real(f64::exp),
        ("log" | "log2" | "log10", _) if x.is_zero() => Err(UNDEFINED.to_owned()),
        ("log", _) => real(f64::ln),
        ("log2", _) => real(f64::log2),
        ("log10", _) => real(f64::log10),
        ("sin", _) => real(f64::sin),
        ("cos", _) => real(f64::cos),
        ("tan", _) => real(f64::tan),
        ("asin", _) => real(f64::asin),
        ("acos", _) => real(f64::acos),
        ("atan", _) => real(f64::atan),
        ("sinh", _) => real(f64::sinh),
        ("cosh", _) => real(f64::cosh),
        ("tanh", _) => real(f64::tanh),
        ("asinh", _) => real(f64::asinh),
        ("acosh", _) => real(f64::acosh),
        ("atanh", _) => real(f64::atanh),
        _ => return None,
    })
}

fn binary(name: &str, x: &Number, y: &Number) -> Option<Outcome> {
    let real = |function: fn(f64, f64) -> f64| float(function(x.to_float(), y.to_float()), &[x, y]);
    let whole =
        |function: fn(&BigInt, &BigInt) -> BigInt| Ok(Int(function(integer(x)?, integer(y)?)));
    Some(match (name, x, y) {
        ("+", Int(a), Int(b)) => Ok(Int(a + b)),
        ("-", Int(a), Int(b)) => Ok(Int(a - b)),
        ("*", Int(a), Int(b)) => fits(a.bits() + b.bits()).map(|()| Int(a * b)),
        ("+", ..) => real(|a, b| a + b),
        ("-", ..) => real(|a, b| a - b),
        ("*", ..) => real(|a, b| a * b),
        ("/" | "//" | "div" | "mod" | "rem", ..) if y.is_zero() => Err(DIVISION_BY_ZERO.to_owned()),
        ("/", Int(a), Int(b)) if a.is_multiple_of(b) => Ok(Int(a / b)),
        ("/", Int(a), Int(b)) if a.bits().max(b.bits()) > FLOAT_BITS => float(quotient(a, b), &[]),
        ("/", ..) => real(|a, b| a / b),
        ("//", ..) => whole(|a, b| a / b),
        ("rem", ..) => whole(|a, b| a % b),
        ("div", ..) => whole(Integer::div_floor),
        ("mod", ..) => whole(Integer::mod_floor),
        ("gcd", ..) => whole(Integer::gcd),
        ("lcm", ..) => whole(Integer::lcm),
        ("/\\", ..) => whole(|a, b| a & b),
        ("\\/", ..) => whole(|a, b| a | b),
        ("xor", ..) => whole(|a, b| a ^ b),
        ("<<", ..) => integer(y).and_then(|by| shift(integer(x)?, by)),
        (">>", ..) => integer(y).and_then(|by| shift(integer(x)?, &-by)),
        ("min", ..) => Ok(extreme(x, y, Ordering::Less)),
        ("max", ..) => Ok(extreme(x, y, Ordering::Greater)),
        ("**" | "^", ..) if x.is_zero() && y.is_negative() => Err(DIVISION_BY_ZERO.to_owned()),
        ("**" | "^", Int(a), Int(b)) if !b.is_negative() || a.abs().is_one() => power(a, b),
        ("^", Int(_), Int(_)) => {
            Err("a negative power of an integer needs `**` or a float".to_owned())
        }
        ("**" | "^", ..) => real(f64::powf),
        ("atan2" | "atan", ..) => real(f64::atan2),
        ("copysign", ..) => real(f64::copysign),
        ("log", ..) => real(|base, value| value.ln() / base.ln()),
        _ => return None,
    })
}

fn integer(number: &Number) -> Result<&BigInt, String> {
    match number {
        Int(value) => Ok(value),
        Float(value) => Err(format!("an integer is needed, and `{value:?}` is a float")),
    }
}

/// A float result is an error if it is infinite or NaN, unless an operand already was.
fn float(result: f64, operands: &[&Number]) -> Outcome {
    let any = |test: fn(f64) -> bool| operands.iter().any(|x| matches!(x, Float(f) if test(*f)));
    if (operands.iter()).any(|x| matches!(x, Int(_)) && x.to_float().is_infinite()) {
        Err("an operand is too large for a float".to_owned())
    } else if result.is_nan() && !any(f64::is_nan) {
        Err(UNDEFINED.to_owned())
    } else if result.is_infinite() && !any(f64::is_infinite) {
        Err("the result is too large for a float".to_owned())
    } else {
        Ok(Float(result))
    }
}

/// Divides integers that need not fit a float, by their leading bits.
fn quotient(a: &BigInt, b: &BigInt) -> f64 {
    let [(a, up), (b, down)] = [a, b].map(|n| {
        let dropped = n.bits().saturating_sub(64);
        (Int(n >> dropped).to_float(), dropped as i32)
    });
    let half = (up - down) / 2;
    a / b * 2f64.powi(half) * 2f64.powi(up - down - half)
}

fn fits(bits: u64) -> Result<(), String> {
    match bits <= MAX_BITS {
        true => Ok(()),
        false => Err(format!("the result would have more than {MAX_BITS} bits")),
    }
}

fn extreme(x: &Number, y: &Number, wanted: Ordering) -> Number {
    match (x.compare(y), y) {
        (Some(Ordering::Equal), Float(_)) => y.clone(),
        (Some(order), _) if order == wanted.reverse() => y.clone(),
        (None, Float(value)) if value.is_nan() => y.clone(),
        _ => x.clone(),
    }
}

fn shift(value: &BigInt, left_by: &BigInt) -> Outcome {
    let distance = left_by.magnitude().to_u64().unwrap_or(u64::MAX);
    if left_by.is_negative() || value.is_zero() {
        return Ok(Int(value >> distance.min(value.bits())));
    }
    fits(value.bits().saturating_add(distance)).map(|()| Int(value << distance))
}

fn power(base: &BigInt, exponent: &BigInt) -> Outcome {
    let exponent = match base.bits() {
        0 | 1 if exponent.is_zero() => 0,
        0 | 1 => 2 - u32::from(exponent.is_odd()),
        _ => exponent.to_u32().unwrap_or(u32::MAX),
    };
    fits(base.bits().saturating_sub(1) * u64::from(exponent)).map(|()| Int(base.pow(exponent)))
}
