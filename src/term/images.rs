//! The terms of a store that another has imported.

use super::handle::tag;
use super::{Symbol, Term};

/// For each symbol and term of one store, the same in another.
#[derive(Default)]
pub struct Images {
    pub(super) symbols: Vec<Symbol>,
    pub(super) boxed: Vec<Term>,
    pub(super) compounds: Vec<Term>,
}

impl Images {
    pub fn symbol(&self, symbol: Symbol) -> Symbol {
        self.symbols[symbol.0 as usize]
    }

    pub fn term(&self, term: Term) -> Term {
        let position = term.payload() as usize;
        match term.tag() {
            _ if term.as_small_int().is_some() => term,
            tag::VAR => term,
            tag::ATOM => Term::atom(self.symbols[position]),
            tag::BOXED => self.boxed[position],
            _ => self.compounds[position],
        }
    }
}
