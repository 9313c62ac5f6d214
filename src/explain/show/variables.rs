//! The names of a proof's variables, which are those of the source wherever it has one.

use rustc_hash::FxHashSet;

use crate::constraint::Row;
use crate::term::{Store, Symbol, Term};

pub fn is_anonymous(store: &Store, name: Symbol) -> bool {
    store.name(name) == "_"
}

/// `wanted`, with a number after it if it is in use.
pub fn unused(store: &mut Store, wanted: Symbol, used: &mut FxHashSet<Symbol>) -> Symbol {
    let (mut name, mut number) = (wanted, 0);
    while !is_anonymous(store, name) && (store.is_fresh_name(name) || !used.insert(name)) {
        number += 1;
        name = store.symbol(&format!("{}{number}", store.name(wanted)));
    }
    name
}

/// Distinct names for the variables of `row`. One that fills a column is named after it, by the
/// `outer` names and then the `own`. The others get letters, as does a `_` that is `referred` to.
pub fn names_of(
    store: &mut Store,
    row: &Row,
    [outer, own]: [&[Symbol]; 2],
    referred: &[Term],
) -> Vec<Symbol> {
    let mut found = vec![None; store.var_count_of(&row.args) as usize];
    // An outer name stays taken even where it has a value, lest a case read `X = s(X)`.
    let bound = (row.args.iter().zip(outer)).filter(|it| it.0.is_open_compound());
    let mut used = bound.map(|it| *it.1).collect();
    for (value, &name) in row.args.iter().zip(outer.iter().chain(own)) {
        let slot = value.as_var().map(|var| &mut found[var.index()]);
        if let Some(slot) = slot.filter(|it| it.is_none_or(|it| is_anonymous(store, it))) {
            *slot = Some(unused(store, name, &mut used));
        }
    }
    for var in store.variables(referred) {
        found[var.index()].take_if(|name| is_anonymous(store, *name));
    }
    let mut letters = ('A'..='Z').cycle();
    let mut letter = || {
        let letter = store.symbol(&format!("_{}", letters.next().unwrap_or_default()));
        unused(store, letter, &mut used)
    };
    (found.into_iter().map(|it| it.unwrap_or_else(&mut letter))).collect()
}

/// The names of the variables of `values`, in the order of their first occurrence.
pub fn names_in(store: &Store, values: &[Term], names: &[Symbol]) -> Vec<Symbol> {
    let variables = store.variables(values).into_iter();
    variables.map(|var| names[var.index()]).collect()
}
