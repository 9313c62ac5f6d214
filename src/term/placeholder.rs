//! Names that no program mentions.

use super::{Store, Symbol, Term};

impl Store {
    /// A symbol that nothing has used.
    pub fn fresh_symbol(&mut self, stem: &str) -> Symbol {
        let mut name = format!("${stem}{}", self.symbol_count());
        while self.find_symbol(&name).is_some() {
            name.push('$');
        }
        self.symbol(&name)
    }

    /// A new constant that stands for the value of a variable, and is written as that variable.
    pub fn placeholder(&mut self, variable: &str) -> Term {
        let (name, constant) = (self.symbol(variable), self.fresh_symbol(variable));
        self.placeholders.insert(constant, name);
        Term::atom(constant)
    }

    /// The variable that a constant stands for, if it is a placeholder.
    pub fn placeholder_name(&self, constant: Symbol) -> Option<&str> {
        self.placeholders
            .get(&constant)
            .map(|&name| self.name(name))
    }

    pub fn has_placeholder(&self, variable: Symbol) -> bool {
        self.placeholders.values().any(|&name| name == variable)
    }

    /// Makes them ordinary constants, and frees their names.
    pub fn forget_placeholders(&mut self) {
        self.placeholders.clear();
    }
}
