//! Reading the arguments of a built-in, as stored terms.

use num_traits::{Signed, ToPrimitive};

use super::number::Number;
use super::verdict::{Evaluation, Obstacle, Verdict};
use super::ways::Ways;
use crate::constraint::{Solver, Terms};
use crate::term::{Freezer, NO_ARGUMENTS, Store, Symbol, Term, Value, View};

pub type Outcome<T = Ways> = Result<T, Obstacle>;

pub fn freeze(solver: &mut Solver, args: &[Value]) -> Terms {
    let mut freezer = Freezer::default();
    let freeze = |&arg: &Value| freezer.freeze(solver.store, &solver.bindings, arg);
    args.iter().map(freeze).collect()
}

/// Evaluates a goal by the function that finds its solutions.
pub fn relate(
    solver: &mut Solver,
    args: &[Value],
    solve: impl FnOnce(&mut Store, &[Term]) -> Outcome,
) -> Evaluation {
    let (terms, before) = (freeze(solver, args), solver.store.bytes());
    let ways = solve(solver.store, &terms)?;
    let made = solver.store.bytes() - before;
    (solver.meter).charge(solver.store.depth_of(&terms) as usize / 4 + made / 64);
    if terms.iter().all(|term| term.is_ground()) && ways.count == 1 {
        let holds = solver.tentatively(|solver, _| ways.take(solver, 0, args));
        return Ok(Verdict::Holds(holds));
    }
    Ok(Verdict::among(args.into(), ways))
}

/// Why `term` will not do where the goal wants something else. A variable may yet.
pub fn refuse(store: &Store, term: Term, wanted: &str) -> Obstacle {
    let found = match store.view(term) {
        View::Var(_) => return Obstacle::Unbound,
        View::Atom(name) => format!("`{}`", store.name(name).replace(NO_ARGUMENTS, "()")),
        View::Int(value) => format!("`{value}`"),
        View::BigInt(value) => format!("`{value}`"),
        View::Float(value) => format!("`{value:?}`"),
        View::String(text) => format!("the string {text:?}"),
        View::Compound(name, args) => match store.name(name) {
            "[|]" => "this list".to_owned(),
            name => format!("a term `{name}/{}`", args.len()),
        },
    };
    Obstacle::Invalid(format!("expected {wanted}, and found {found}"))
}

/// Whether this is a term such as `f()`, which the store keeps as an atom.
pub fn has_empty_brackets(store: &Store, term: Term) -> bool {
    (term.as_atom()).is_some_and(|name| store.name(name).ends_with(NO_ARGUMENTS))
}

pub fn list(store: &Store, term: Term) -> Outcome<Vec<Term>> {
    match store.list_items(term) {
        (items, Term::NIL) => Ok(items),
        (_, tail) => Err(refuse(store, tail, "a list")),
    }
}

/// Refuses a result that does not begin as a list.
pub fn expect_list(store: &Store, term: Term) -> Outcome<()> {
    match store.view(term) {
        View::Var(_) | View::Atom(Symbol::NIL) | View::Compound(Symbol::CONS, [_, _]) => Ok(()),
        _ => Err(refuse(store, term, "a list")),
    }
}

/// A length or a position. One that is too large to be either is the greatest.
pub fn natural(store: &Store, term: Term) -> Outcome<usize> {
    match Number::of(store.view(term)) {
        Some(Number::Int(n)) if !n.is_negative() => Ok(n.to_usize().unwrap_or(usize::MAX)),
        _ => Err(refuse(store, term, "a natural number")),
    }
}

/// What an argument reads as, or nothing while it is not known.
pub fn optional<T>(reading: Outcome<T>) -> Outcome<Option<T>> {
    match reading {
        Err(Obstacle::Unbound) => Ok(None),
        other => other.map(Some),
    }
}
