//! The built-ins that take terms apart and put them together.

use smallvec::smallvec;

use super::arguments::{Outcome, expect_list, has_empty_brackets, list, natural, optional, refuse};
use super::verdict::Obstacle;
use super::ways::Ways;
use crate::term::{Store, Symbol, Term, Var};

/// The most arguments or items of a term that one goal makes from a small one.
const MAX_WIDTH: usize = 1 << 24;

fn too_large() -> Obstacle {
    Obstacle::Invalid(format!("the result would have over {MAX_WIDTH} parts"))
}

/// The name of a term, which for a constant is that constant.
fn name_of(store: &Store, term: Term) -> Outcome<Term> {
    match has_empty_brackets(store, term) {
        true => Err(refuse(store, term, "a constant or a term with arguments")),
        false => Ok(store.functor(term).map_or(term, |it| Term::atom(it.0))),
    }
}

fn build(store: &mut Store, name: Term, args: &[Term]) -> Outcome<Term> {
    match (name.as_atom(), args) {
        _ if name.is_compound() || has_empty_brackets(store, name) => {}
        (Some(name), _) => return Ok(store.compound(name, args)),
        (None, []) if name.is_ground() => return Ok(name),
        _ => {}
    }
    Err(refuse(store, name, "an atom as the name of a term"))
}

pub fn functor(store: &mut Store, args: &[Term]) -> Outcome {
    if args[0].as_var().is_none() {
        let arity = Term::from_index(store.args(args[0]).len());
        return Ok(Ways::one(&[args[0], name_of(store, args[0])?, arity]));
    }
    let arity = Some(natural(store, args[2])?).filter(|&it| it <= MAX_WIDTH);
    let variables = (0..arity.ok_or_else(too_large)? as u32).map(|n| Term::var(Var(n)));
    let term = build(store, args[1], &Vec::from_iter(variables))?;
    Ok(Ways::one(&[term, args[1], args[2]]))
}

pub fn arg(store: &mut Store, args: &[Term]) -> Outcome {
    let (position, term) = (optional(natural(store, args[0]))?, args[1]);
    if !term.is_compound() && !has_empty_brackets(store, term) {
        return Err(refuse(store, term, "a compound term"));
    }
    let count = position.map_or(store.args(term).len(), |_| 1);
    Ok(Ways::among(count, move |store, n| {
        let at = position.unwrap_or(n + 1);
        let value = *store.args(term).get(at.checked_sub(1)?)?;
        Some(smallvec![Term::from_index(at), term, value])
    }))
}

/// `=../2`
pub fn univ(store: &mut Store, args: &[Term]) -> Outcome {
    if args[0].as_var().is_none() {
        expect_list(store, args[1])?;
        let items = [&[name_of(store, args[0])?], store.args(args[0])].concat();
        return Ok(Ways::one(&[args[0], store.list(&items, Term::NIL)]));
    }
    match &list(store, args[1])?[..] {
        [] => Err(refuse(store, args[1], "a name and its arguments")),
        [name, rest @ ..] => Ok(Ways::one(&[build(store, *name, rest)?, args[1]])),
    }
}

pub fn flatten(store: &mut Store, args: &[Term]) -> Outcome {
    let (mut items, mut todo) = (Vec::new(), vec![args[0]]);
    for _ in 0..2 * MAX_WIDTH {
        let Some(term) = todo.pop() else {
            return Ok(Ways::one(&[args[0], store.list(&items, Term::NIL)]));
        };
        match store.functor(term) {
            // It may turn out to be a list.
            _ if term.as_var().is_some() => return Err(Obstacle::Unbound),
            Some((Symbol::NIL, [])) => {}
            Some((Symbol::CONS, &[item, rest])) => todo.extend([rest, item]),
            _ => items.push(term),
        }
    }
    Err(too_large())
}
