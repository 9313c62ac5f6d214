//! Fresh constants: names that no program mentions.
//!
//! The universe is open, so there always is one. It differs from every other term, and therefore
//! satisfies any disequality on the variable that it replaces.

use super::{Store, Symbol, Term};

impl Store {
    /// A symbol that nothing has used.
    pub fn fresh_symbol(&mut self) -> Symbol {
        let mut name = format!("$fresh{}", self.symbol_count());
        while self.find_symbol(&name).is_some() {
            name.push('$');
        }
        self.symbol(&name)
    }

    pub fn fresh_constant(&mut self) -> Term {
        Term::atom(self.fresh_symbol())
    }

    /// A fresh constant that is written as the variable whose value it stands for.
    pub fn fresh_constant_named(&mut self, variable: &str) -> Term {
        let (name, constant) = (self.symbol(variable), self.fresh_symbol());
        self.fresh_names.insert(constant, name);
        Term::atom(constant)
    }

    /// The variable as which a constant is written, if it is a named fresh constant.
    pub fn fresh_name(&self, constant: Symbol) -> Option<&str> {
        self.fresh_names.get(&constant).map(|&name| self.name(name))
    }

    /// Whether some fresh constant is written as this variable.
    pub fn is_fresh_name(&self, variable: Symbol) -> bool {
        self.fresh_names.values().any(|&name| name == variable)
    }

    /// Frees the names of all fresh constants.
    pub fn forget_fresh_names(&mut self) {
        self.fresh_names.clear();
    }
}
