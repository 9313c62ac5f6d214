//! Heads, prepared for matching, and the switch that picks the rules of an untabled call.

use super::rules::Rule;
use crate::term::{Bindings, Slot, Store, Symbol, Term, Value, Var};

/// Deeper parts of a head are left to general unification, which does not recurse natively.
const MAX_DEPTH: u32 = 4;

/// A subterm of a head.
#[derive(Debug)]
pub enum Pattern {
    /// The first occurrence of a variable. It takes a value without an occurs check over it.
    Fresh(Var),
    Ground(Term),
    Structure(Structure),
    Other(Term),
}

/// A compound term with a variable in it.
#[derive(Debug)]
pub struct Structure {
    term: Term,
    name: Symbol,
    args: Box<[Pattern]>,
}

pub fn patterns(store: &Store, head: &[Term]) -> Box<[Pattern]> {
    patterns_after(store, head, &mut 0, MAX_DEPTH)
}

/// Variables are numbered in order of first occurrence, so those from `seen` on are fresh.
fn patterns_after(store: &Store, terms: &[Term], seen: &mut u32, depth: u32) -> Box<[Pattern]> {
    let pattern = |&term: &Term| {
        let pattern = match (term.as_var(), store.functor(term)) {
            (Some(var), _) if var.0 >= *seen => Pattern::Fresh(var),
            _ if term.is_ground() => Pattern::Ground(term),
            (_, Some((name, args))) if depth > 0 => {
                let args = patterns_after(store, args, seen, depth - 1);
                Pattern::Structure(Structure { term, name, args })
            }
            _ => Pattern::Other(term),
        };
        *seen = (*seen).max(store.var_count(term));
        pattern
    };
    terms.iter().map(pattern).collect()
}

/// Unifies the head of a new rule, whose variables start at `base`, with the `values`.
#[inline(always)]
pub fn match_head(
    store: &Store,
    bindings: &mut Bindings,
    head: &[Pattern],
    base: Slot,
    values: impl Iterator<Item = Value>,
) -> bool {
    for (pattern, value) in head.iter().zip(values) {
        let value = bindings.resolve(value);
        let matches = match pattern {
            Pattern::Fresh(var) => {
                bindings.initialize(base + var.0, value);
                true
            }
            Pattern::Structure(structure) => structure.matches(store, bindings, base, value),
            Pattern::Ground(term) => bindings.unify_ground(store, value, *term),
            Pattern::Other(term) => bindings.unify(store, Value::new(*term, base), value),
        };
        if !matches {
            return false;
        }
    }
    true
}

impl Structure {
    fn matches(&self, store: &Store, bindings: &mut Bindings, base: Slot, value: Value) -> bool {
        match store.functor(value.term) {
            Some((name, args)) => {
                let values = args.iter().map(|&arg| Value::new(arg, value.base));
                (name, args.len()) == (self.name, self.args.len())
                    && match_head(store, bindings, &self.args, base, values)
            }
            None => bindings.unify(store, Value::new(self.term, base), value),
        }
    }
}

/// Some of the first 32 rules of a definition, as bits.
pub type RuleSet = u32;

/// The rules that may match, by the outermost symbol of one argument. With it, a recursion over a
/// list leaves no choice behind.
#[derive(Debug, Default)]
pub struct Switch {
    /// With none, the heads have nothing to tell them apart.
    pub column: Option<usize>,
    pub all: RuleSet,
    /// The rules that have a variable there.
    unkeyed: RuleSet,
    keyed: Vec<(Term, RuleSet)>,
}

/// A constant, or the name of a compound term.
#[inline]
fn key(store: &Store, term: Term) -> Term {
    (store.functor(term)).map_or(term, |(name, _)| Term::atom(name))
}

impl Switch {
    pub fn new(store: &Store, rules: &[Rule], column: Option<usize>) -> Switch {
        let mut switch = Switch {
            column,
            ..Switch::default()
        };
        for (rule, number) in rules.iter().zip(0..RuleSet::BITS) {
            let bit = 1 << number;
            switch.all |= bit;
            let arg = column.map(|column| rule.head[column]);
            let Some(key) = arg
                .filter(|arg| arg.as_var().is_none())
                .map(|arg| key(store, arg))
            else {
                switch.unkeyed |= bit;
                continue;
            };
            match switch.keyed.iter_mut().find(|(known, _)| *known == key) {
                Some((_, rules)) => *rules |= bit,
                None => switch.keyed.push((key, bit)),
            }
        }
        switch
    }

    #[inline]
    pub fn rules_for(&self, store: &Store, arg: Term) -> RuleSet {
        if arg.as_var().is_some() {
            return self.all;
        }
        let key = key(store, arg);
        let keyed = self.keyed.iter().find(|(known, _)| *known == key);
        self.unkeyed | keyed.map_or(0, |&(_, rules)| rules)
    }
}
