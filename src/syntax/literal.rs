//! The values of numbers and of quoted text.

use std::borrow::Cow;

use num_bigint::BigInt;

use super::Diagnostic;
use super::token::{Rule, Token, is_space};
use crate::program::Span;
use crate::term::{Store, Term};

/// The value of a number token, with the sign that stood before it.
pub fn number(token: Token, negative: bool, store: &mut Store) -> Result<Term, Diagnostic> {
    let sign = if negative { -1 } else { 1 };
    let invalid = |label: &str| Diagnostic::error("invalid number").at(token.span, label);
    let (radix, digits) = match token.rule {
        Rule::float => {
            let value = float(token.text).ok_or_else(|| invalid("too large for a float"))?;
            let signed = negative && !value.is_nan();
            return Ok(store.float(if signed { -value } else { value }));
        }
        Rule::character => {
            let text = unescape(token, 2..token.text.len(), '\'')?;
            let character = text.chars().next();
            let code = character.ok_or_else(|| invalid("`0'` needs a character"))?;
            return Ok(store.int(sign * i64::from(u32::from(code))));
        }
        Rule::based => match token.text.split_once('\'') {
            Some((radix, digits)) => (radix.parse().unwrap_or(0), digits),
            None if token.text.starts_with("0x") => (16, &token.text[2..]),
            None if token.text.starts_with("0o") => (8, &token.text[2..]),
            None => (2, &token.text[2..]),
        },
        _ => (10, token.text),
    };
    if !(2..=36).contains(&radix) {
        return Err(invalid("a base is between 2 and 36"));
    }
    if let Ok(value) = i64::from_str_radix(digits, radix) {
        return Ok(store.int(sign * value));
    }
    let digits = digits.replace(is_space, "");
    let value = BigInt::parse_bytes(digits.as_bytes(), radix)
        .ok_or_else(|| invalid(&format!("not all of these are digits in base {radix}")))?;
    Ok(store.big_int(value * sign))
}

fn float(text: &str) -> Option<f64> {
    match text {
        _ if text.ends_with("Inf") => Some(f64::INFINITY),
        _ if text.ends_with("NaN") => Some(f64::NAN),
        _ => text.parse().ok().filter(|value: &f64| value.is_finite()),
    }
}

/// The text between a token's quotes.
pub fn unquote(token: Token<'_>) -> Result<Cow<'_, str>, Diagnostic> {
    let quote = char::from(token.text.as_bytes()[0]);
    unescape(token, 1..token.text.len() - 1, quote)
}

fn unescape(
    token: Token<'_>,
    inside: std::ops::Range<usize>,
    quote: char,
) -> Result<Cow<'_, str>, Diagnostic> {
    let end = token.span.start as usize + inside.end;
    let mut rest = &token.text[inside];
    if !rest.contains(['\\', quote]) {
        return Ok(rest.into());
    }
    let mut text = String::new();
    while let Some(first) = take(&mut rest) {
        if first != '\\' {
            text.push(first);
            if first == quote {
                take(&mut rest);
            }
            continue;
        }
        let start = end - rest.len() - 1;
        text.extend(escape(&mut rest).map_err(|BadEscape| {
            let span = Span::new(token.span.file, start..end - rest.len());
            Diagnostic::error("invalid escape sequence")
                .at(span, "this stands for no character")
                .help("write `\\\\` for a backslash")
        })?);
    }
    Ok(text.into())
}

struct BadEscape;

/// Consumes what follows a backslash. A line continuation stands for no character.
fn escape(rest: &mut &str) -> Result<Option<char>, BadEscape> {
    if rest.starts_with(|first: char| first.is_digit(8)) {
        return delimited_code(rest, 8).map(Some);
    }
    Ok(Some(match take(rest).ok_or(BadEscape)? {
        'a' => '\x07',
        'b' => '\x08',
        'e' => '\x1b',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        's' => ' ',
        't' => '\t',
        'v' => '\x0b',
        'x' => delimited_code(rest, 16)?,
        'u' => code(rest, 4, 16)?,
        'U' => code(rest, 8, 16)?,
        itself @ ('\\' | '\'' | '"' | '`') => itself,
        '\n' => return Ok(None),
        'c' => {
            *rest = rest.trim_start_matches(is_space);
            return Ok(None);
        }
        _ => return Err(BadEscape),
    }))
}

/// Any number of digits, and an optional closing backslash.
fn delimited_code(rest: &mut &str, radix: u32) -> Result<char, BadEscape> {
    let length = rest.chars().take_while(|c| c.is_digit(radix)).count();
    let character = code(rest, length, radix)?;
    *rest = rest.strip_prefix('\\').unwrap_or(rest);
    Ok(character)
}

fn code(rest: &mut &str, length: usize, radix: u32) -> Result<char, BadEscape> {
    let (digits, after) = rest.split_at_checked(length).ok_or(BadEscape)?;
    if !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(BadEscape);
    }
    *rest = after;
    let code = u32::from_str_radix(digits, radix).ok();
    code.and_then(char::from_u32).ok_or(BadEscape)
}

fn take(rest: &mut &str) -> Option<char> {
    let mut characters = rest.chars();
    let first = characters.next();
    *rest = characters.as_str();
    first
}

/// Whether quoted text has a backslash at the end of a line, and spaces at the start of the next.
pub fn has_indented_continuation(token: Token) -> bool {
    let mut rest = token.text;
    while let Some((_, after)) = rest.split_once('\\') {
        if after.starts_with("\n ") || after.starts_with("\n\t") {
            return true;
        }
        rest = after;
        if escape(&mut rest).is_err() {
            break;
        }
    }
    false
}
