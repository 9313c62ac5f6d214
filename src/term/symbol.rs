//! Interned names.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// SWI-Prolog's `f()` differs from `f`. The store has no compound term without arguments, so it is
/// kept as an atom with this after its name.
pub const NO_ARGUMENTS: &str = "\0()";

/// The name of an atom, a functor or a source variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub(super) u32);

impl Symbol {
    /// The empty list.
    pub const NIL: Symbol = Symbol(0);
    /// The functor of a list cell.
    pub const CONS: Symbol = Symbol(1);
    /// The functor of the tuples that intneg builds for its own use.
    pub const TUPLE: Symbol = Symbol(2);
    /// The name of an anonymous variable.
    pub const ANONYMOUS: Symbol = Symbol(3);
    // The functions that are computed on machine integers.
    pub const PLUS: Symbol = Symbol(4);
    pub const MINUS: Symbol = Symbol(5);
    pub const TIMES: Symbol = Symbol(6);
    pub const QUOTIENT: Symbol = Symbol(7);
    pub const MOD: Symbol = Symbol(8);
    pub const MIN: Symbol = Symbol(9);
    pub const MAX: Symbol = Symbol(10);
    pub const ABS: Symbol = Symbol(11);

    pub fn number(self) -> u32 {
        self.0
    }

    /// The inverse of [`Symbol::number`].
    pub fn from_number(number: u32) -> Symbol {
        Symbol(number)
    }
}

/// The names of the constants above, in order.
const PREDEFINED: [&str; 12] = [
    "[]", "[|]", "$tuple", "_", "+", "-", "*", "//", "mod", "min", "max", "abs",
];

#[derive(Clone, Debug)]
pub(super) struct Symbols(IndexSet<Box<str>, FxBuildHasher>);

impl Default for Symbols {
    fn default() -> Self {
        Symbols(PREDEFINED.into_iter().map(Box::from).collect())
    }
}

impl Symbols {
    pub fn add(&mut self, name: &str) -> Symbol {
        Symbol(self.0.insert_full(name.into()).0 as u32)
    }

    pub fn find(&self, name: &str) -> Option<Symbol> {
        self.0.get_index_of(name).map(|index| Symbol(index as u32))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn reserve(&mut self, count: usize) {
        self.0.reserve(count);
    }

    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
        self.0.shrink_to(2 * len);
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        &self.0[symbol.0 as usize]
    }
}
