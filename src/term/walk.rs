//! Traversals of stored terms.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Store, Symbol, Term, Var};

impl Store {
    /// The variables of `terms`, each once, in order of first occurrence.
    pub fn variables(&self, terms: &[Term]) -> Vec<Var> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let open = |term: &&Term| !term.is_ground();
        let mut todo: Vec<Term> = terms.iter().rev().filter(open).copied().collect();
        while let Some(term) = todo.pop() {
            if seen.insert(term) {
                found.extend(term.as_var());
                todo.extend(self.args(term).iter().rev().filter(open));
            }
        }
        found
    }

    /// For each variable of `terms`, by number, how many symbols are above its highest occurrence.
    pub fn levels_of_variables(&self, terms: &[Term]) -> Vec<u32> {
        let mut levels = vec![0; self.var_count_of(terms) as usize];
        let mut seen = FxHashSet::default();
        let mut todo: VecDeque<(Term, u32)> = terms.iter().map(|&term| (term, 0)).collect();
        while let Some((term, level)) = todo.pop_front() {
            if !term.is_ground() && seen.insert(term) {
                match term.as_var() {
                    Some(var) => levels[var.index()] = level,
                    None => todo.extend(self.args(term).iter().map(|&arg| (arg, level + 1))),
                }
            }
        }
        levels
    }

    /// Calls `visit` for every occurrence of a variable in `term`, left to right.
    pub fn each_occurrence(&self, term: Term, mut visit: impl FnMut(Var)) {
        if let Some(var) = term.as_var() {
            return visit(var);
        }
        if term.is_ground() {
            return;
        }
        let mut todo = vec![term];
        while let Some(term) = todo.pop() {
            match term.as_var() {
                Some(var) => visit(var),
                None => todo.extend(self.args(term).iter().rev().filter(|t| !t.is_ground())),
            }
        }
    }

    /// Replaces each variable of `term`. The replacements are not themselves rewritten.
    pub fn substitute(&mut self, term: Term, mut replace: impl FnMut(Var) -> Term) -> Term {
        match term.as_var() {
            Some(var) => replace(var),
            None if term.is_ground() => term,
            None => self.rewrite(term, |_, term| term.as_var().map(&mut replace)),
        }
    }

    /// Replaces the outermost subterms that hold a variable and for which `replace` has a term.
    pub fn rewrite(
        &mut self,
        term: Term,
        mut replace: impl FnMut(&Store, Term) -> Option<Term>,
    ) -> Term {
        let mut done: FxHashMap<Term, Term> = FxHashMap::default();
        let mut built: Vec<Term> = Vec::new();
        let mut todo = vec![(term, false)];
        while let Some((term, args_built)) = todo.pop() {
            if term.is_ground() {
                built.push(term);
            } else if args_built {
                done.insert(term, self.rebuild(term, &mut built));
            } else if let Some(new) = done.get(&term).copied().or_else(|| replace(self, term)) {
                built.push(new);
            } else if term.as_var().is_some() {
                built.push(term);
            } else {
                todo.push((term, true));
                todo.extend(self.args(term).iter().rev().map(|&arg| (arg, false)));
            }
        }
        built[0]
    }

    /// Puts `value` in place of the one variable of `context`. The results are kept, so a context
    /// that has grown by one symbol since the last time costs one step.
    pub(super) fn fill(&mut self, context: Term, value: Term) -> Term {
        if value == Term::var(Var(0)) {
            return context;
        }
        let mut built: Vec<Term> = Vec::new();
        let mut todo = vec![(context, false)];
        while let Some((term, args_built)) = todo.pop() {
            if args_built {
                let filled = self.rebuild(term, &mut built);
                self.fillings.insert((term, value), filled);
            } else if !term.is_open_compound() {
                built.push(if term.is_ground() { term } else { value });
            } else if let Some(&known) = self.fillings.get(&(term, value)) {
                built.push(known);
            } else {
                todo.push((term, true));
                todo.extend(self.args(term).iter().rev().map(|&arg| (arg, false)));
            }
        }
        built[0]
    }

    /// Cuts `term` down to `depth` levels of symbols. What is cut off becomes new variables,
    /// numbered from `next_var`.
    pub fn truncate(&mut self, term: Term, depth: u32, next_var: &mut u32) -> Term {
        let mut built: Vec<Term> = Vec::new();
        let mut todo = vec![(term, depth, false)];
        while let Some((term, depth, args_built)) = todo.pop() {
            if args_built {
                self.rebuild(term, &mut built);
            } else if self.depth(term) <= depth {
                built.push(term);
            } else if depth == 0 {
                built.push(Term::var(Var(*next_var)));
                *next_var += 1;
            } else {
                todo.push((term, depth, true));
                todo.extend(self.args(term).iter().rev().map(|&t| (t, depth - 1, false)));
            }
        }
        built[0]
    }

    /// Replaces the arguments on top of `built` by the term that has them under the functor of
    /// `like`, and returns it.
    pub(super) fn rebuild(&mut self, like: Term, built: &mut Vec<Term>) -> Term {
        let (name, args) = self.functor(like).expect("only compounds are rebuilt");
        let start = built.len() - args.len();
        let term = match built[start..] == *args {
            true => like,
            false => self.compound(name, &built[start..]),
        };
        built.truncate(start);
        built.push(term);
        term
    }

    /// The items of a list, and what follows them: `[]` for a proper list.
    pub fn list_items(&self, mut list: Term) -> (Vec<Term>, Term) {
        let mut items = Vec::new();
        while let Some((Symbol::CONS, &[item, rest])) = self.functor(list) {
            items.push(item);
            list = rest;
        }
        (items, list)
    }
}
