//! Gives each finished clause a numbering and distinct names of its own.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{BuiltinCall, Clause, Goal, Literal, Span, deeper};
use crate::term::{Store, Symbol, Term, Var};

/// The variables of a source clause, which its helpers share until they become clauses.
pub struct Variables {
    names: Vec<Symbol>,
}

impl Variables {
    pub fn new(names: Vec<Symbol>) -> Variables {
        Variables { names }
    }

    /// A new variable with the name of `var`.
    pub fn copy(&mut self, var: Var) -> Var {
        self.names.push(self.names[var.index()]);
        Var(self.names.len() as u32 - 1)
    }

    pub fn clause(&self, store: &mut Store, head: &[Term], body: &Goal, span: Span) -> Clause {
        let mut renumbering = Renumbering {
            store,
            numbers: FxHashMap::default(),
            originals: Vec::new(),
        };
        let head = renumbering.terms(head);
        let body = renumbering.goal(body);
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
        let mut names: Vec<Symbol> = originals
            .iter()
            .map(|var| self.names[var.index()])
            .collect();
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
    fn goal(&mut self, goal: &Goal) -> Goal {
        match goal {
            Goal::And(goals) => Goal::And(self.goals(goals)),
            Goal::Or(goals) => Goal::Or(self.goals(goals)),
            Goal::Undefined => Goal::Undefined,
            Goal::Literal(literal) => Goal::Literal(Literal {
                args: self.terms(&literal.args),
                ..*literal
            }),
            Goal::Builtin(call) => Goal::Builtin(BuiltinCall {
                args: self.terms(&call.args),
                ..*call
            }),
            Goal::Unify(left, right) => Goal::Unify(self.term(*left), self.term(*right)),
            Goal::Dif {
                universal,
                left,
                right,
            } => {
                let (universal, (left, right)) =
                    self.quantify(universal, |it| (it.term(*left), it.term(*right)));
                Goal::Dif {
                    universal,
                    left,
                    right,
                }
            }
            Goal::Forall(bound, goal) => {
                let (bound, goal) = self.quantify(bound, |it| deeper(|| it.goal(goal)));
                Goal::Forall(bound, Box::new(goal))
            }
        }
    }

    fn goals(&mut self, goals: &[Goal]) -> Vec<Goal> {
        deeper(|| goals.iter().map(|goal| self.goal(goal)).collect())
    }

    /// Gives the `bound` variables that `scope` uses numbers which hold only there.
    fn quantify<T>(&mut self, bound: &[Var], scope: impl FnOnce(&mut Self) -> T) -> (Vec<Var>, T) {
        let outer: Vec<_> = bound
            .iter()
            .filter_map(|var| self.numbers.remove_entry(var))
            .collect();
        let result = scope(self);
        let bound = bound
            .iter()
            .filter_map(|var| self.numbers.remove(var))
            .collect();
        self.numbers.extend(outer);
        (bound, result)
    }

    fn terms(&mut self, terms: &[Term]) -> Vec<Term> {
        terms.iter().map(|&term| self.term(term)).collect()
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
