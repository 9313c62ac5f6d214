//! The built-ins that join texts and find their parts.

use smallvec::smallvec;

use super::arguments::{Outcome, expect_list, list, natural, optional};
use super::text::{self, ATOM, ATOMIC, CODES, Forms, LIST, STRING};
use super::verdict::Obstacle;
use super::ways::Ways;
use crate::term::{Store, Term};

/// The offset of each character, and of the end.
fn boundaries(text: &str) -> Vec<usize> {
    (text.char_indices().map(|it| it.0).chain([text.len()])).collect()
}

/// The argument `term` where its text is `given` and is `text`, or else that text in its `form`.
fn part(
    store: &mut Store,
    term: Term,
    given: &Option<String>,
    text: &str,
    form: Forms,
) -> Option<Term> {
    match given {
        Some(given) => (given == text).then_some(term),
        None => Some(text::make(store, text, form)),
    }
}

/// `atom_concat/3` and `string_concat/3`.
pub fn concat<const FORM: Forms>(store: &mut Store, args: &[Term]) -> Outcome {
    let args = [args[0], args[1], args[2]];
    let [front, back, whole] = args.map(|arg| text::given(store, arg, ATOMIC));
    let (front, back) = (front?, back?);
    let whole = match (&front, &back, whole?) {
        (.., Some(whole)) => whole,
        (Some(front), Some(back), None) => {
            let whole = text::make(store, &format!("{front}{back}"), FORM);
            return Ok(Ways::one(&[args[0], args[1], whole]));
        }
        _ => return Err(Obstacle::Unbound),
    };
    let cuts = match (&front, &back) {
        (Some(front), _) => vec![front.len()],
        (_, Some(back)) => vec![whole.len().saturating_sub(back.len())],
        _ => boundaries(&whole),
    };
    Ok(Ways::among(cuts.len(), move |store, n| {
        let (before, after) = whole.split_at_checked(cuts[n])?;
        let before = part(store, args[0], &front, before, FORM)?;
        Some(smallvec![
            before,
            part(store, args[1], &back, after, FORM)?,
            args[2]
        ])
    }))
}

/// `sub_atom/5` and `sub_string/5`.
pub fn sub_text<const FORM: Forms>(store: &mut Store, args: &[Term]) -> Outcome {
    let (whole_term, sub_term) = (args[0], args[4]);
    let whole = text::read(store, whole_term, ATOMIC)?;
    let [before, length, after] = [1, 2, 3].map(|at| optional(natural(store, args[at])));
    let (before, length, after) = (before?, length?, after?);
    let sub = text::given(store, sub_term, ATOMIC)?;
    let length = sub.as_ref().map(|it| it.chars().count()).or(length);
    let offsets = boundaries(&whole);
    let size = offsets.len() - 1;
    let known = [before, length, after].into_iter().flatten().count();
    let count = (size + 1).saturating_pow(2_usize.saturating_sub(known) as u32);
    Ok(Ways::among(count, move |store, n| {
        let rest = |a: usize, b: usize| size.checked_sub(a)?.checked_sub(b);
        let (before, length) = match (before, length, after) {
            (Some(before), Some(length), _) => (before, length),
            (Some(before), None, Some(after)) => (before, rest(before, after)?),
            (None, Some(length), Some(after)) => (rest(length, after)?, length),
            (Some(before), None, None) => (before, n),
            (None, Some(length), None) => (n, length),
            (None, None, Some(after)) => (n, rest(n, after)?),
            (None, None, None) => (n / (size + 1), n % (size + 1)),
        };
        let after = rest(before, length)?;
        let text = &whole[offsets[before]..offsets[before + length]];
        let sub = part(store, sub_term, &sub, text, FORM)?;
        let [before, length, after] = [before, length, after].map(|it| store.int(it as i64));
        Some(smallvec![whole_term, before, length, after, sub])
    }))
}

/// `atomic_list_concat/2,3`. With a separator, it splits where the list is not known.
pub fn join(store: &mut Store, args: &[Term]) -> Outcome {
    let separator = match args {
        [_, separator, _] => Some(text::read(store, *separator, ATOMIC)?),
        _ => None,
    };
    let (last, mut row) = (args.len() - 1, args.to_vec());
    let read = |item| text::read(store, item, ATOMIC);
    let texts = list(store, args[0]).and_then(|it| it.into_iter().map(read).collect());
    match (optional::<Vec<String>>(texts)?, separator) {
        (Some(texts), separator) => {
            row[last] = store.atom(&texts.join(&separator.unwrap_or_default()))
        }
        (None, Some(separator)) if !separator.is_empty() => {
            let whole = read(args[last])?;
            let parts = Vec::from_iter(whole.split(&separator).map(|it| store.atom(it)));
            row[0] = store.list(&parts, Term::NIL);
        }
        (None, _) => return Err(Obstacle::Unbound),
    }
    Ok(Ways::one(&row))
}

/// `split_string(Text, Separators, Padding, Fields)`
pub fn split(store: &mut Store, args: &[Term]) -> Outcome {
    let [whole, separators, padding] =
        [0, 1, 2].map(|at| text::read(store, args[at], ATOM | STRING | LIST));
    let (whole, separators, padding) = (whole?, separators?, padding?);
    expect_list(store, args[3])?;
    let is_padding = |it| padding.contains(it);
    let is_separator = |it| separators.contains(it);
    let (mut fields, mut rest) = (Vec::new(), whole.trim_matches(is_padding));
    loop {
        if !rest.starts_with(is_separator) {
            rest = rest.trim_start_matches(is_padding);
        }
        let (field, after) = rest.split_at(rest.find(is_separator).unwrap_or(rest.len()));
        fields.push(store.string(field.trim_end_matches(is_padding)));
        // A run of characters that are both counts as one separator.
        rest = match after.chars().next() {
            Some(separator) if is_padding(separator) => after.trim_start_matches(is_padding),
            Some(separator) => &after[separator.len_utf8()..],
            None => break,
        };
    }
    Ok(Ways::one(&[
        args[0],
        args[1],
        args[2],
        store.list(&fields, Term::NIL),
    ]))
}

/// `string_code(Position, Text, Code)`
pub fn code_at(store: &mut Store, args: &[Term]) -> Outcome {
    let (whole, position) = (args[1], optional(natural(store, args[0]))?);
    let text = Vec::from_iter(text::read(store, whole, ATOM | STRING | LIST)?.chars());
    Ok(Ways::among(
        position.map_or(text.len(), |_| 1),
        move |store, n| {
            let at = position.unwrap_or(n + 1);
            let code = text::item(store, *text.get(at.checked_sub(1)?)?, CODES);
            Some(smallvec![Term::from_index(at), whole, code])
        },
    ))
}
