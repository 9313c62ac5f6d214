//! Numbers as Prolog prints them, and as people write them.

use std::fmt;

use num_bigint::BigInt;

use crate::syntax::float_text;
use crate::term::{Store, Term};

/// Any integer of this many digits fits in an `i64`.
const INTEGER_DIGITS: usize = 18;
/// Any decimal of this many digits is printed as it was read.
const FLOAT_DIGITS: usize = 15;
/// A float nearer to zero is printed with an exponent.
const SMALLEST_PLAIN: f64 = 1e-4;
const UNIT_SYMBOLS: &str = "%$€£¥₹₽₩°";
const MINUS_SIGNS: [char; 3] = ['-', '−', '–'];

pub enum Number {
    Integer(i64),
    Big(Box<BigInt>),
    Float(f64),
}

impl Number {
    /// The number that is printed as `text`, but for zeros at the end of its fraction.
    #[inline]
    pub fn plain(text: &str) -> Option<Number> {
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (value, digits) = leading_digits(0, unsigned);
        let is_negative = unsigned.len() < text.len();
        match unsigned.as_bytes().get(digits) {
            _ if digits == 0 || (digits > 1 && unsigned.starts_with('0')) => None,
            None if digits > INTEGER_DIGITS => Number::integer(text),
            None if is_negative => (value != 0).then_some(Number::Integer(-value)),
            None => Some(Number::Integer(value)),
            Some(b'.') => {
                let (value, places) = leading_digits(value, &unsigned[digits + 1..]);
                let is_short =
                    digits + places <= FLOAT_DIGITS && digits + 1 + places == unsigned.len();
                // Both operands are exact, so their quotient is rounded as the decimal would be.
                match is_short.then(|| value as f64 / 10_i64.pow(places as u32) as f64) {
                    _ if places == 0 => None,
                    Some(size) if size >= SMALLEST_PLAIN => {
                        Some(Number::Float(if is_negative { -size } else { size }))
                    }
                    _ => Number::printed_float(text),
                }
            }
            Some(_) => None,
        }
    }

    fn printed_float(text: &str) -> Option<Number> {
        let value: f64 = text.parse().ok()?;
        (without_zeros(&float_text(value)) == without_zeros(text)).then_some(Number::Float(value))
    }

    /// The value of a number in the syntax of JSON, unless it is too large for a float.
    #[inline]
    pub fn of_json(text: &str) -> Option<Number> {
        Number::plain(text).or_else(|| Number::parsed(text))
    }

    fn parsed(text: &str) -> Option<Number> {
        match text.bytes().any(|it| matches!(it, b'.' | b'e' | b'E')) {
            true => (text.parse().ok())
                .filter(|it: &f64| it.is_finite())
                .map(Number::Float),
            false => Number::integer(text),
        }
    }

    fn integer(text: &str) -> Option<Number> {
        let big = || text.parse().ok().map(|it| Number::Big(Box::new(it)));
        text.parse().ok().map(Number::Integer).or_else(big)
    }

    #[inline]
    pub fn term(self, store: &mut Store) -> Term {
        match self {
            Number::Integer(value) => store.int(value),
            Number::Big(value) => store.big_int(*value),
            Number::Float(value) => store.float(value),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Number::Integer(value) => write!(out, "{value}"),
            Number::Big(value) => write!(out, "{value}"),
            Number::Float(value) => out.write_str(&float_text(*value)),
        }
    }
}

/// Appends to `value` the digits that `text` starts with, and counts them. Too many overflow.
#[inline]
fn leading_digits(mut value: i64, text: &str) -> (i64, usize) {
    let mut count = 0;
    while let Some(digit @ b'0'..=b'9') = text.as_bytes().get(count) {
        value = value.wrapping_mul(10).wrapping_add(i64::from(digit - b'0'));
        count += 1;
    }
    (value, count)
}

/// The digits of a float without their last zeros, and its exponent.
fn without_zeros(text: &str) -> (&str, &str) {
    let (digits, exponent) = text.split_once('e').unwrap_or((text, ""));
    (digits.trim_end_matches('0'), exponent)
}

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit())
}

/// A number with any of: groups of digits, an exponent, a unit, and a sign on either side or brackets.
pub struct Spelled {
    /// With its sign.
    whole: String,
    fraction: Option<String>,
    exponent: Option<i32>,
    pub unit: String,
}

impl Spelled {
    /// Reads `text`, in which `mark` comes before the fraction.
    pub fn read(text: &str, mark: char) -> Option<Spelled> {
        let text: String = text.trim().chars().map(narrow).collect();
        let bracketed = text.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
        let text = bracketed.unwrap_or(&text);
        let is_figure = |it: char| it.is_ascii_digit() || it == mark;
        let (start, end) = (text.find(is_figure)?, text.rfind(is_figure)? + 1);
        let (is_negative, unit) = sign_and_unit(&text[..start], &text[end..])?;
        let (digits, exponent) = match text[start..end].split_once(['e', 'E']) {
            Some((digits, exponent)) => (digits, Some(exponent.parse().ok()?)),
            None => (&text[start..end], None),
        };
        let (whole, fraction) = digits
            .split_once(mark)
            .map_or((digits, None), |it| (it.0, Some(it.1)));
        let whole = match (whole, fraction) {
            ("", Some(fraction)) if is_digits(fraction) => "0".to_owned(),
            (_, Some(fraction)) if !fraction.is_empty() && !is_digits(fraction) => return None,
            _ => ungrouped(whole)?,
        };
        let sign = match (is_negative, bracketed) {
            (true, Some(_)) => return None,
            (false, None) => "",
            _ => "-",
        };
        Some(Spelled {
            whole: format!("{sign}{whole}"),
            fraction: fraction.map(str::to_owned),
            exponent,
            unit,
        })
    }

    pub fn number(&self) -> Option<Number> {
        if self.fraction.is_none() && self.exponent.is_none() {
            return Number::integer(&self.whole);
        }
        let fraction = self.fraction.as_deref().unwrap_or_default();
        Number::parsed(&format!(
            "{}.{fraction}0e{}",
            self.whole,
            self.exponent.unwrap_or(0)
        ))
    }

    /// One with an exponent does not count, since a spreadsheet has rounded it.
    pub fn integer(&self) -> Option<Number> {
        let is_whole = self
            .fraction
            .iter()
            .all(|it| it.bytes().all(|it| it == b'0'));
        Number::integer(&self.whole).filter(|_| is_whole && self.exponent.is_none())
    }
}

/// The ASCII character for a full-width one, and a plain space for any other.
fn narrow(character: char) -> char {
    match character {
        '！'..='～' => char::from((u32::from(character) - u32::from('！')) as u8 + b'!'),
        _ if character.is_whitespace() => ' ',
        _ => character,
    }
}

/// Whether the text on the two sides of some digits makes them negative, and the unit that it holds.
fn sign_and_unit(before: &str, after: &str) -> Option<(bool, String)> {
    let is_symbol = |it: char| UNIT_SYMBOLS.contains(it);
    let around = [before, after].concat();
    let signs = around.matches(MINUS_SIGNS).count();
    let is_negative = signs == 1;
    let unit = around.replace(MINUS_SIGNS, "").replace(['+', ' '], "");
    let is_unit = match unit.chars().count() {
        0 => true,
        1..=3 if unit.contains(is_symbol) => unit
            .chars()
            .all(|it| is_symbol(it) || it.is_ascii_uppercase()),
        1..=3 if after.starts_with(' ') && after.trim() == unit => {
            unit.chars().all(char::is_alphabetic)
        }
        3 if before.contains(' ') => unit.chars().all(|it| it.is_ascii_uppercase()),
        _ => false,
    };
    let has_one_sign = signs + before.matches('+').count() <= 1 && !after.contains('+');
    (is_unit && has_one_sign).then_some((is_negative, unit))
}

/// The digits of `1200`, `1,200` or `12,00,000`, with any one character between the groups.
fn ungrouped(text: &str) -> Option<String> {
    let Some(between) = text.chars().find(|it| !it.is_ascii_digit()) else {
        return is_digits(text).then(|| text.to_owned());
    };
    let groups: Vec<&str> = text.split(between).collect();
    let [first, middle @ .., last] = &groups[..] else {
        return None;
    };
    let is_grouped = ",. '’".contains(between)
        && groups.iter().all(|it| is_digits(it))
        && !first.starts_with('0')
        && first.len() <= 3
        && last.len() == 3
        && (middle.iter()).all(|it| it.len() == 3 || (it.len() == 2 && between == ','));
    is_grouped.then(|| groups.concat())
}
