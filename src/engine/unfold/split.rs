//! Telling the values of a negation's arguments apart, by the heads of its alternatives.

use rustc_hash::FxHashMap;

use super::cases::{by_equality, by_shape, outside};
use super::{Conjunction, Literal};
use crate::budget::Limit;
use crate::constraint::{RowRef, Solver};
use crate::term::{Store, Term};

/// More facts than this are excluded by one constraint on a tuple, and not by a case for each.
const FEW_FACTS: usize = 4;

/// A case, and the alternatives that may still match in it.
type Case<'c> = (Conjunction, Vec<&'c Conjunction>);

/// Splits on the argument that most alternatives put a term in, or else on an equality. What is left
/// of the literal goes last, so that an endless one cannot keep the others from failing.
pub fn split(
    solver: &mut Solver,
    goals: &Conjunction,
    at: usize,
    alternatives: &[Conjunction],
) -> Result<Vec<Conjunction>, Limit> {
    let (args, mut goals) = (&goals.literals[at].args, goals.replacing(at, []));
    let is_fact =
        |it: &Conjunction| it.literals.is_empty() && it.var_count == 0 && !it.is_conditional;
    if alternatives.len() > FEW_FACTS && alternatives.iter().all(is_fact) {
        let facts = alternatives.iter().map(|it| RowRef::unguarded(&it.head));
        return outside(solver, &goals, args, facts.map(RowRef::to_row));
    }
    // An empty literal carries the arguments into each case.
    goals.literals.push(Literal::none_of(args, Vec::new()));
    let terms_in = |column: &usize| {
        let terms = alternatives.iter().map(|it| it.head[*column]);
        terms.filter(|term| term.as_var().is_none()).count()
    };
    let column = (0..args.len()).rev().max_by_key(terms_in);
    let cases = match column.filter(|column| terms_in(column) > 0) {
        Some(column) => on_shape(solver, &goals, args, column, alternatives),
        None => on_equality(solver, &goals, args, alternatives),
    };
    let complete = |(mut case, kept): Case| {
        let carrier = case.literals.pop().filter(|_| !kept.is_empty());
        let kept = kept.into_iter().cloned().collect();
        (case.literals).extend(carrier.map(|it| Literal::none_of(&it.args, kept)));
        case
    };
    Ok(cases.into_iter().map(complete).collect())
}

fn on_equality<'c>(
    solver: &mut Solver,
    goals: &Conjunction,
    args: &[Term],
    alternatives: &'c [Conjunction],
) -> Vec<Case<'c>> {
    let head = &alternatives[0].head;
    let mut pairs = (0..head.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
    let repeat = pairs.find(|&(i, j)| head[i] == head[j]);
    let (i, j) = repeat.expect("a head of variables that is not open has one twice");
    let apart = alternatives.iter().filter(|it| it.head[i] != it.head[j]);
    let kept = [apart.collect(), alternatives.iter().collect()];
    let cases = by_equality(solver, goals, [args[i], args[j]]).into_iter();
    let cases = cases
        .zip(kept)
        .filter_map(|(case, kept)| Some((case?, kept)));
    cases.collect()
}

fn on_shape<'c>(
    solver: &mut Solver,
    goals: &Conjunction,
    args: &[Term],
    column: usize,
    alternatives: &'c [Conjunction],
) -> Vec<Case<'c>> {
    let symbol = |store: &Store, term| store.functor(term).map_or(term, |it| Term::atom(it.0));
    let (mut shapes, mut unshaped) = (Vec::new(), Vec::new());
    // Filing the alternatives keeps a split over many of them linear.
    let mut by_term: FxHashMap<Term, Vec<&Conjunction>> = FxHashMap::default();
    let mut by_symbol = by_term.clone();
    for alternative in alternatives {
        let term = alternative.head[column];
        if term.as_var().is_some() {
            unshaped.push(alternative);
            continue;
        }
        shapes.push(solver.project(RowRef::unguarded(&[term]), 0..1).args[0]);
        by_term.entry(term).or_default().push(alternative);
        let outermost = symbol(solver.store, term);
        by_symbol.entry(outermost).or_default().push(alternative);
    }
    let cases = by_shape(solver, goals, args[column], shapes).into_iter();
    let cases = cases.map(|(shape, case)| {
        let own = match shape {
            Some(shape) if shape.is_ground() => &by_term[&shape][..],
            Some(shape) => &by_symbol[&symbol(solver.store, shape)],
            None => &[],
        };
        solver.meter.charge(own.len() + unshaped.len());
        (case, [own, &unshaped].concat())
    });
    cases.collect()
}
