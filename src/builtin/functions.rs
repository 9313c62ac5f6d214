//! The evaluable functions of ISO Prolog, and those that SWI-Prolog adds.
//!
//! `emit/swi/arithmetic.pl` computes the same values for the SWI-Prolog target.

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

pub const DIVISION_BY_ZERO: &str = "division by zero";
const UNDEFINED: &str = "the result is undefined";
const NO_RATIONALS: &str = "the result is a rational number, which intneg lacks";

/// The value of `name(args...)`, or nothing if there is no such function.
pub fn apply(name: &str, args: &[Number]) -> Option<Outcome> {
    match (name, args) {
        ("random_float" | "cputime" | "realtime", []) | ("random", [_]) => Some(Err(format!(
            "`{name}` has a new value each time, so a goal that uses it has no truth value"
        ))),
        (_, []) => constant(name).map(Ok),
        (_, [x]) => unary(name, x),
        (_, [x, y]) => binary(name, x, y),
        ("powm", [base, exponent, modulus]) => Some(modular_power(base, exponent, modulus)),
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
        "max_tagged_integer" => ((1 << 60) - 1).into(),
        "min_tagged_integer" => (-(1 << 60)).into(),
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
        ("+" | "eval", _) => Ok(x.clone()),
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
        ("lsb", _) => natural(x).and_then(|n| match n.trailing_zeros() {
            Some(zeros) => Ok(Int(zeros.into())),
            None => Err(UNDEFINED.to_owned()),
        }),
        ("popcount", _) => natural(x).map(|n| Int(n.magnitude().count_ones().into())),
        ("numerator", _) => integer(x).map(|_| x.clone()),
        ("denominator", _) => integer(x).map(|_| 1.into()),
        ("rational" | "rationalize", Float(f)) if f.is_finite() && f.fract() != 0.0 => {
            Err(NO_RATIONALS.to_owned())
        }
        ("rational" | "rationalize", _) => rounded(f64::trunc),
        ("float", _) => real(|f| f),
        ("integer" | "round", _) => rounded(f64::round),
        ("truncate" | "trunc", _) => rounded(f64::trunc),
        ("floor", _) => rounded(f64::floor),
        ("ceiling" | "ceil", _) => rounded(f64::ceil),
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
        ("cot" | "acot" | "acoth", _) if x.is_zero() => Err(UNDEFINED.to_owned()),
        ("cot", _) => real(|f| f.tan().recip()),
        ("acot", _) => real(|f| f.recip().atan()),
        ("acoth", _) => real(|f| f.recip().atanh()),
        ("erf", _) => real(libm::erf),
        ("erfc", _) => real(libm::erfc),
        ("lgamma", _) => real(libm::lgamma),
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
        ("/" | "//" | "div" | "mod" | "rem" | "rdiv", ..) if y.is_zero() => {
            Err(DIVISION_BY_ZERO.to_owned())
        }
        ("/" | "rdiv", Int(a), Int(b)) if a.is_multiple_of(b) => Ok(Int(a / b)),
        ("rdiv", ..) => integer(x).and(integer(y)).and(Err(NO_RATIONALS.to_owned())),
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
        ("getbit", ..) => natural(x).and_then(|bits| {
            let is_set = natural(y)?.to_u64().is_some_and(|place| bits.bit(place));
            Ok(i64::from(is_set).into())
        }),
        ("cmpr", ..) => match x.compare(y) {
            Some(order) => Ok((order as i64).into()),
            None => Err(UNDEFINED.to_owned()),
        },
        ("nexttoward", ..) => real(libm::nextafter),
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

fn natural(number: &Number) -> Result<&BigInt, String> {
    match integer(number)? {
        value if value.is_negative() => Err("an operand must not be negative".to_owned()),
        value => Ok(value),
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

/// The float nearest to `a / b`, for integers that need not fit a float.
fn quotient(a: &BigInt, b: &BigInt) -> f64 {
    const DIGITS: i64 = f64::MANTISSA_DIGITS as i64;
    /// The place of the last bit of the smallest float.
    const LAST_PLACE: i64 = f64::MIN_EXP as i64 - DIGITS;
    let (dividend, divisor) = (a.magnitude(), b.magnitude());
    let divide = |place: i64| {
        let divisor = divisor << place.max(0);
        let (whole, rest) = (dividend << (-place).max(0)).div_rem(&divisor);
        let against_half = (rest << 1u8).cmp(&divisor);
        (whole, against_half)
    };
    // The lengths of the operands give that of the quotient to within one bit.
    let mut place = (a.bits() as i64 - b.bits() as i64 - DIGITS).max(LAST_PLACE);
    place += i64::from(divide(place).0.bits() as i64 > DIGITS);
    let (whole, against_half) = divide(place);
    let rounds_up = against_half.is_gt() || (against_half.is_eq() && whole.is_odd());
    let digits = Int((whole + u8::from(rounds_up)).into()).to_float();
    let size = libm::scalbn(digits, i32::try_from(place).unwrap_or(i32::MAX));
    if a.sign() == b.sign() { size } else { -size }
}

fn modular_power(base: &Number, exponent: &Number, modulus: &Number) -> Outcome {
    let (base, exponent, modulus) = (natural(base)?, natural(exponent)?, natural(modulus)?);
    if modulus.is_zero() {
        return Err(DIVISION_BY_ZERO.to_owned());
    }
    // Each bit of the exponent costs a product of two numbers as long as the modulus.
    let words = modulus.bits().div_ceil(64);
    match exponent.bits().saturating_mul(words * words) <= 64 * MAX_BITS {
        true => Ok(Int(base.modpow(exponent, modulus))),
        false => Err("the operands of `powm/3` are too large".to_owned()),
    }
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
