//! Text, and the forms of term that hold it.

use super::arguments::{Outcome, has_empty_brackets, list, optional, refuse};
use super::number::Number;
use super::numeral;
use crate::term::{Store, Symbol, Term, View};

/// A set of forms, as bits.
pub type Forms = u8;
pub const ATOM: Forms = 1;
pub const STRING: Forms = 2;
pub const NUMBER: Forms = 4;
pub const CHARS: Forms = 8;
pub const CODES: Forms = 16;
pub const ATOMIC: Forms = ATOM | STRING | NUMBER;
pub const LIST: Forms = CHARS | CODES;
pub const ANY: Forms = ATOMIC | LIST;

/// The text of a term that has one of these forms.
pub fn read(store: &Store, term: Term, forms: Forms) -> Outcome<String> {
    let (view, has) = (store.view(term), |form| forms & form != 0);
    match (view, Number::of(view)) {
        (View::Atom(Symbol::NIL) | View::Compound(Symbol::CONS, [_, _]), _) if has(LIST) => {
            let items = list(store, term)?;
            let is_code = items.first().is_some_and(|it| it.as_atom().is_none());
            let form = if is_code { CODES } else { CHARS };
            (items.iter().map(|&item| character(store, item, form))).collect()
        }
        (View::Atom(name), _)
            if has(ATOM) && name != Symbol::NIL && !has_empty_brackets(store, term) =>
        {
            Ok(store.name(name).to_owned())
        }
        (View::String(text), _) if has(STRING) => Ok(text.to_owned()),
        (_, Some(number)) if has(NUMBER) => Ok(numeral::write(&number)),
        _ if !has(ATOM) => Err(refuse(store, term, "a string, or a list of characters")),
        _ if !has(NUMBER) => Err(refuse(store, term, "an atom or a string")),
        _ => Err(refuse(store, term, "an atom, a string or a number")),
    }
}

/// The same, or nothing while it is not known.
pub fn given(store: &Store, term: Term, forms: Forms) -> Outcome<Option<String>> {
    optional(read(store, term, forms))
}

/// An item of a list of this form.
pub fn character(store: &Store, item: Term, form: Forms) -> Outcome<char> {
    let (found, wanted) = match (form, item.as_atom()) {
        (CHARS, name) => (
            name.and_then(|it| store.name(it).parse().ok()),
            "a character",
        ),
        _ => {
            let code = item.as_small_int().and_then(|it| u32::try_from(it).ok());
            (code.and_then(char::from_u32), "a character code")
        }
    };
    found.ok_or_else(|| refuse(store, item, wanted))
}

pub fn item(store: &mut Store, character: char, form: Forms) -> Term {
    match form {
        CHARS => store.atom(character.encode_utf8(&mut [0; 4])),
        _ => Term::from_index(character as usize),
    }
}

/// The term of this one form, which is not `NUMBER`.
pub fn make(store: &mut Store, text: &str, form: Forms) -> Term {
    match form {
        ATOM => store.atom(text),
        STRING => store.string(text),
        _ => {
            let items = Vec::from_iter(text.chars().map(|it| item(store, it, form)));
            store.list(&items, Term::NIL)
        }
    }
}

/// The other terms that have the text of this one.
pub fn respellings(store: &mut Store, term: Term) -> Vec<Term> {
    let Ok(text) = read(store, term, ANY) else {
        return Vec::new();
    };
    let mut all = Vec::from([ATOM, STRING, CHARS, CODES].map(|form| make(store, &text, form)));
    all.extend(
        numeral::read(&text)
            .ok()
            .flatten()
            .map(|it| it.into_term(store)),
    );
    all.dedup();
    all.retain(|&it| it != term);
    all
}
