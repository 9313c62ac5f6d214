//! The built-ins that turn one text into another term.
//!
//! As in SWI-Prolog, a goal makes text of one form, and takes text that it is given in several.

use super::arguments::{Outcome, optional, refuse};
use super::number::Number;
use super::numeral;
use super::text::{self, ANY, ATOM, ATOMIC, CHARS, CODES, Forms, LIST, STRING};
use super::verdict::Obstacle;
use super::ways::Ways;
use crate::term::{Store, Term};

/// The solution in which the second argument has this `text`. `given` is what it has so far.
fn second(
    store: &mut Store,
    args: &[Term],
    text: &str,
    given: Option<String>,
    form: Forms,
) -> Ways {
    match given {
        Some(given) if given == text => Ways::one(args),
        Some(_) => Ways::none(),
        None => Ways::one(&[args[0], text::make(store, text, form)]),
    }
}

/// Two arguments with one text, of which either is made in its form from the other.
pub fn convert<const FIRST: Forms, const SECOND: Forms>(
    store: &mut Store,
    args: &[Term],
) -> Outcome {
    let is_list = SECOND & LIST != 0;
    // `atom_chars/2` and `atom_codes/2` take fewer forms than the others.
    let is_strict = is_list && FIRST == ATOM;
    let text = match text::read(store, args[0], if is_strict { ATOMIC } else { ANY }) {
        Ok(text) => text,
        Err(invalid @ Obstacle::Invalid(_)) if is_list => return Err(invalid),
        Err(obstacle) => {
            let text = text::given(store, args[1], if is_list { STRING | LIST } else { ANY })?;
            let made = text::make(store, &text.ok_or(obstacle)?, FIRST);
            return Ok(Ways::one(&[made, args[1]]));
        }
    };
    let given = match is_strict {
        true => text::given(store, args[1], STRING | LIST)?,
        false => text::read(store, args[1], ANY).ok(),
    };
    Ok(second(store, args, &text, given, SECOND))
}

pub fn text_to_string(store: &mut Store, args: &[Term]) -> Outcome {
    let text = text::read(store, args[0], ATOM | STRING | LIST)?;
    Ok(second(
        store,
        args,
        &text,
        text::read(store, args[1], ANY).ok(),
        STRING,
    ))
}

/// Each character has one in the other case, so `ß` stays as it is.
pub fn change_case<const UP: bool, const FORM: Forms>(store: &mut Store, args: &[Term]) -> Outcome {
    let change = |it: char| match it as u32 {
        _ if !UP => it.to_lowercase().next(),
        // Greek with an iota below.
        code @ 0x1f80..0x1fb0 => char::from_u32(code | 8),
        code @ (0x1fb3 | 0x1fc3 | 0x1ff3) => char::from_u32(code + 9),
        _ => it.to_uppercase().to_string().parse().ok(),
    };
    let text = text::read(store, args[0], ATOMIC)?;
    let text = String::from_iter(text.chars().map(|it| change(it).unwrap_or(it)));
    Ok(second(
        store,
        args,
        &text,
        text::given(store, args[1], ATOMIC)?,
        FORM,
    ))
}

pub fn length(store: &mut Store, args: &[Term]) -> Outcome {
    let length = text::read(store, args[0], ANY)?.chars().count();
    match Number::of(store.view(args[1])) {
        Some(Number::Int(_)) => {}
        _ => _ = optional::<()>(Err(refuse(store, args[1], "an integer")))?,
    }
    Ok(Ways::one(&[args[0], store.int(length as i64)]))
}

pub fn char_code(store: &mut Store, args: &[Term]) -> Outcome {
    let read = |at: usize, form| optional(text::character(store, args[at], form));
    let character = read(0, CHARS)?
        .or(read(1, CODES)?)
        .ok_or(Obstacle::Unbound)?;
    Ok(Ways::one(
        &[CHARS, CODES].map(|form| text::item(store, character, form)),
    ))
}

fn written(store: &Store, number: Term) -> Outcome<String> {
    let text = Number::of(store.view(number)).map(|it| numeral::write(&it));
    text.ok_or_else(|| refuse(store, number, "a number"))
}

/// `number_codes/2`, `number_chars/2` and `number_string/2`. Only the last is false of other text.
pub fn number_text<const FORM: Forms>(store: &mut Store, args: &[Term]) -> Outcome {
    let written = optional(written(store, args[0]))?;
    let Some(text) = text::given(store, args[1], STRING | LIST)? else {
        let text = text::make(store, &written.ok_or(Obstacle::Unbound)?, FORM);
        return Ok(Ways::one(&[args[0], text]));
    };
    let text = if FORM == STRING {
        &text
    } else {
        text.trim_start()
    };
    match numeral::read(text)? {
        Some(number) => Ok(Ways::one(&[number.into_term(store), args[1]])),
        None if FORM == STRING => Ok(Ways::none()),
        None => Err(Obstacle::Invalid(format!(
            "the text {text:?} is not a number"
        ))),
    }
}

pub fn atom_number(store: &mut Store, args: &[Term]) -> Outcome {
    let text = match text::read(store, args[0], ATOM | STRING) {
        Ok(text) => text,
        Err(obstacle) => {
            let text = optional(written(store, args[1]))?.ok_or(obstacle)?;
            return Ok(Ways::one(&[store.atom(&text), args[1]]));
        }
    };
    let solution = |number: Number| Ways::one(&[args[0], number.into_term(store)]);
    Ok(numeral::read(&text)?.map_or_else(Ways::none, solution))
}
