//! The terms of a program: whether it is function-free, and so which searches must end.

use crate::graph::{component_numbers, reaching};
use crate::program::{Clause, Goal, Program, Span, descent};
use crate::term::{Store, Term};

/// What is promised about the end of a search.
#[derive(Clone, Copy, Debug)]
pub enum Termination {
    /// In time polynomial in the number of facts.
    EveryQuery,
    GroundQueries,
    NoPromise(Obstacle),
}

#[derive(Clone, Copy, Debug)]
pub enum Obstacle {
    Abducibles,
    /// A built-in that makes terms.
    Arithmetic(Span),
    /// A goal with an argument that is neither a constant nor a part of the head.
    NewTerm(Span),
}

/// The first compound term outside arithmetic, and the clause that holds it.
pub fn function_symbol(program: &Program, store: &Store) -> Option<(Term, Span)> {
    let first = |terms: &[Term], span| Some((*terms.iter().find(|it| it.is_compound())?, span));
    program.ids().find_map(|id| {
        let in_fact = program[id]
            .facts
            .iter()
            .find_map(|(row, span)| first(row, span));
        in_fact.or_else(|| {
            program[id].rules.iter().find_map(|rule| {
                let mut in_body = rule.body.leaves().map(|leaf| data(store, leaf));
                first(&rule.head, rule.span)
                    .or_else(|| in_body.find_map(|terms| first(&terms, rule.span)))
            })
        })
    })
}

/// The terms that a goal takes as data.
fn data(store: &Store, leaf: &Goal) -> Vec<Term> {
    match *leaf {
        Goal::Builtin(_) => Vec::new(),
        // Two lists of one length are how several equations are negated at once.
        Goal::Unify(left, right) | Goal::Dif { left, right, .. } => {
            match [left, right].map(|it| store.list_items(it)) {
                [(left, Term::NIL), (right, Term::NIL)] if left.len() == right.len() => {
                    [left, right].concat()
                }
                _ => vec![left, right],
            }
        }
        _ => leaf.terms(),
    }
}

pub fn termination(
    program: &Program,
    store: &Store,
    is_function_free: bool,
    is_allowed: bool,
) -> Termination {
    if program.has_abducibles() {
        return Termination::NoPromise(Obstacle::Abducibles);
    }
    let mut leaves = program.rules().flat_map(|(_, rule)| rule.body.leaves());
    let computation = leaves.find_map(|leaf| match leaf {
        Goal::Builtin(call) if call.builtin.computes() => Some(call.span),
        Goal::Literal(it) if program[it.predicate].aggregating_goal().is_some() => Some(it.span),
        _ => None,
    });
    let conditions = || {
        (!is_allowed)
            .then(|| recursive_comparison(program, store))
            .flatten()
    };
    if let Some(span) = computation.or_else(conditions) {
        return Termination::NoPromise(Obstacle::Arithmetic(span));
    }
    if is_function_free {
        return Termination::EveryQuery;
    }
    match program.rules().find_map(|(_, rule)| new_term(store, rule)) {
        Some(span) => Termination::NoPromise(Obstacle::NewTerm(span)),
        None => Termination::GroundQueries,
    }
}

/// A comparison of several variables that a recursion can reach. Where those stay unbound, it can make
/// ever new bounds.
fn recursive_comparison(program: &Program, store: &Store) -> Option<Span> {
    let calls = program.rules().flat_map(|(id, rule)| {
        rule.body
            .literals()
            .map(move |it| (id.index(), it.predicate.index()))
    });
    let (size, calls) = (program.ids().count(), Vec::from_iter(calls));
    let numbers = component_numbers(size, calls.iter().copied());
    let recursive = calls
        .iter()
        .filter(|(from, to)| numbers[*from] == numbers[*to])
        .map(|it| it.0);
    let is_reached = reaching(size, calls.iter().map(|&(from, to)| (to, from)), recursive);
    let rules = program.rules().filter(|(id, _)| is_reached[id.index()]);
    rules
        .flat_map(|(_, rule)| rule.body.leaves())
        .find_map(|leaf| match leaf {
            Goal::Builtin(call)
                if call.builtin.is_solvable() && store.variables(&call.args).len() > 1 =>
            {
                Some(call.span)
            }
            _ => None,
        })
}

/// A call with an argument that is neither ground nor a part of the head.
fn new_term(store: &Store, rule: &Clause) -> Option<Span> {
    let is_closed = descent::closed_calls(store, &rule.head);
    Some(rule.body.literals().find(|it| !is_closed(&it.args))?.span)
}
