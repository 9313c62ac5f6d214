//! Numbers as the text built-ins of SWI-Prolog write and read them.

use num_bigint::BigInt;

use super::arguments::Outcome;
use super::number::Number;
use super::verdict::Obstacle;

pub fn write(number: &Number) -> String {
    let value = match *number {
        Number::Int(ref value) => return value.to_string(),
        Number::Float(value) if value.is_nan() => return "1.5NaN".into(),
        Number::Float(value) => value,
    };
    let scientific = format!("{value:e}");
    let Some((digits, exponent)) = scientific.split_once('e') else {
        return scientific.replace("inf", "1.0Inf");
    };
    let exponent: i32 = exponent.parse().unwrap_or(0);
    let with_point = |text: &str| format!("{text}{}", if text.contains('.') { "" } else { ".0" });
    match exponent < -4 || (exponent >= 15 && value.fract() == 0.0) {
        true => format!("{}e{exponent:+}", with_point(digits)),
        false => with_point(&value.to_string()),
    }
}

/// The number that the whole of `text` spells, if any.
pub fn read(text: &str) -> Outcome<Option<Number>> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_rational = (unsigned.split_once('r'))
        .is_some_and(|(above, below)| integer(above, 10).and(integer(below, 10)).is_some());
    if is_rational || unsigned.starts_with(|c: char| c.is_numeric() && !c.is_ascii()) {
        let message = format!("`{text}` may be a number of a kind that intneg does not have");
        return Err(Obstacle::Invalid(message));
    }
    Ok(magnitude(unsigned).map(|number| match number {
        Number::Int(value) if text.starts_with('-') => Number::Int(-value),
        Number::Float(value) if text.starts_with('-') && !value.is_nan() => Number::Float(-value),
        number => number,
    }))
}

fn magnitude(text: &str) -> Option<Number> {
    let whole = match (text.split_once('\''), text.split_at_checked(2)) {
        (Some(("0", quoted)), _) => match quoted.chars().collect::<Vec<_>>()[..] {
            [only] | [only @ '\'', '\''] => Some(u32::from(only).into()),
            _ => None,
        },
        (Some((radix, digits)), _) => {
            let radix = u32::try_from(integer(radix, 10)?).ok();
            integer(digits, radix.filter(|it| (2..=36).contains(it))?)
        }
        (_, Some(("0x", digits))) => integer(digits, 16),
        (_, Some(("0o", digits))) => integer(digits, 8),
        (_, Some(("0b", digits))) => integer(digits, 2),
        _ => integer(text, 10),
    };
    whole
        .map(Number::Int)
        .or_else(|| float(text).map(Number::Float))
}

/// Digits, which an underscore or one space may divide into groups.
fn integer(text: &str, radix: u32) -> Option<BigInt> {
    let mut digits = String::new();
    for (at, part) in text.split('_').enumerate() {
        for group in if at > 0 { part.trim_start() } else { part }.split(' ') {
            (!group.is_empty() && group.chars().all(|c| c.is_digit(radix))).then_some(())?;
            digits += group;
        }
    }
    BigInt::parse_bytes(digits.as_bytes(), radix)
}

fn float(text: &str) -> Option<f64> {
    let end = text.find(char::is_alphabetic).unwrap_or(text.len());
    let (digits, suffix) = text.split_at(end);
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|it| it.is_ascii_digit());
    digits.splitn(2, '.').all(is_digits).then_some(())?;
    match suffix {
        "Inf" if digits.contains('.') => Some(f64::INFINITY),
        "NaN" if digits == "1.5" => Some(f64::NAN),
        _ => text.parse().ok().filter(|value: &f64| value.is_finite()),
    }
}
