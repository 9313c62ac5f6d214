//! Gives each finished clause a numbering and distinct names of its own.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{Clause, Goal, Span, deeper};
use crate::term::{Store, Symbol, Term, Var};

/// The variables of a source clause, which its helpers share until they become clauses.
#[derive(Clone)]
pub struct Variables {
    names: Vec<Symbol>,
}

impl Variables {
    pub fn new(names: Vec<Symbol>) -> Variables {
        Variables { names }
    }

    /// A new variable with the name of `var`.
    pub fn copy(&mut self, var: Var) -> Var {
        self.add(self.name(var))
    }

    pub fn add(&mut self, name: Symbol) -> Var {
        self.names.push(name);
        Var(self.names.len() as u32 - 1)
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// For a `_` that goals are about to refer to.
    pub fn name_if_anonymous(&mut self, var: Var, name: Symbol) {
        if self.name(var) == Symbol::ANONYMOUS && !self.names.contains(&name) {
            self.names[var.index()] = name;
        }
    }

    pub fn name(&self, var: Var) -> Symbol {
        self.names[var.index()]
    }

    pub fn clause(&self, store: &mut Store, head: &[Term], body: &Goal, span: Span) -> Clause {
        let mut renumbering = Renumbering {
            store,
            numbers: FxHashMap::default(),
            originals: Vec::new(),
        };
        let head = head.iter().map(|&arg| renumbering.term(arg)).collect();
        let mut body = body.clone();
        renumbering.goal(&mut body);
        let originals = renumbering.originals;
        Clause {
            head,
            body,
            names: self.distinct_names(store, &originals),
            span,
        }
    }

    /// Where two variables have one name, the one that was written keeps it.
    fn distinct_names(&self, store: &mut Store, originals: &[Var]) -> Vec<Symbol> {
        let mut names = Vec::from_iter(originals.iter().map(|var| self.names[var.index()]));
        let mut by_age: Vec<usize> = (0..names.len()).collect();
        by_age.sort_by_key(|&index| originals[index]);
        let mut taken = FxHashSet::default();
        by_age.retain(|&index| names[index] != Symbol::ANONYMOUS && !taken.insert(names[index]));
        let mut suffixes: FxHashMap<Symbol, u32> = FxHashMap::default();
        for index in by_age {
            let stem = names[index];
            let suffix = suffixes.entry(stem).or_default();
            while !taken.insert(names[index]) {
                *suffix += 1;
                names[index] = store.symbol(&format!("{}{suffix}", store.name(stem)));
            }
        }
        names
    }
}

struct Renumbering<'a> {
    store: &'a mut Store,
    numbers: FxHashMap<Var, Var>,
    /// The variable that each new number stands for.
    originals: Vec<Var>,
}

impl Renumbering<'_> {
    fn goal(&mut self, goal: &mut Goal) {
        deeper(|| match goal {
            Goal::And(goals) | Goal::Or(goals) => goals.iter_mut().for_each(|it| self.goal(it)),
            Goal::Forall(bound, goal) => self.quantify(bound, |it| it.goal(goal)),
            Goal::Dif {
                universal,
                left,
                right,
            } => {
                self.quantify(universal, |it| {
                    (*left, *right) = (it.term(*left), it.term(*right))
                });
            }
            leaf => leaf.map_args(|arg| self.term(arg)),
        })
    }

    /// Gives the `bound` variables that `scope` uses numbers which hold only there.
    fn quantify(&mut self, bound: &mut Vec<Var>, scope: impl FnOnce(&mut Self)) {
        let outer = Vec::from_iter(bound.iter().filter_map(|it| self.numbers.remove_entry(it)));
        scope(self);
        *bound = Vec::from_iter(bound.iter().filter_map(|var| self.numbers.remove(var)));
        self.numbers.extend(outer);
    }

    fn term(&mut self, term: Term) -> Term {
        self.store.substitute(term, |var| {
            Term::var(*self.numbers.entry(var).or_insert_with(|| {
                self.originals.push(var);
                Var(self.originals.len() as u32 - 1)
            }))
        })
    }
}
