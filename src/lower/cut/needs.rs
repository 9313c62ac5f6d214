//! The parts of a call that Prolog needs bound, because a clause tests them before anything binds them.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::modes::Declared;
use crate::lower::rule::Rule;
use crate::lower::usage::Use;
use crate::program::{Program, Signature, deeper};
use crate::term::{Store, Term, Var};

/// Variables deeper in a head than this are passed over.
const LONGEST_PATH: usize = 4;
/// Each way to call a predicate is checked on its own.
const MOST_WAYS: usize = 16;

/// The position of an argument, then of an argument of that, and so on.
pub type Path = Vec<usize>;

pub struct Needs<'n> {
    pub program: &'n Program,
    pub rules: &'n FxHashMap<Signature, Vec<&'n Rule>>,
    pub declared: &'n FxHashMap<Signature, Declared>,
    pub known: FxHashMap<(Signature, usize), bool>,
}

impl Needs<'_> {
    /// Whether the first goal that has `var` only tests it.
    pub fn is_tested(&mut self, rule: &Rule, var: Var) -> bool {
        match rule.first_uses.get(var.index()).copied().flatten() {
            Some(Use::Tested) => true,
            Some(Use::Passed(callee, position)) => self.is_input(callee, position),
            Some(Use::Unified | Use::Bound) | None => false,
        }
    }

    /// Whether the argument is declared an input, or every clause tests it.
    fn is_input(&mut self, callee: Signature, position: usize) -> bool {
        if let Some(inputs) = self.declared.get(&callee).and_then(Declared::inputs) {
            return inputs.contains(&position);
        }
        if let Some(&known) = self.known.get(&(callee, position)) {
            return known;
        }
        // A recursion shows nothing.
        self.known.insert((callee, position), false);
        let (rules, id) = (self.rules.get(&callee), self.program.find(callee));
        let has_facts = id.is_some_and(|id| !self.program[id].facts.is_empty());
        let tests = |rule: &&Rule| {
            let arg = rule.head[position];
            rule.head.iter().filter(|&&it| it == arg).count() == 1
                && arg
                    .as_var()
                    .is_some_and(|var| deeper(|| self.is_tested(rule, var)))
        };
        let is_input = !has_facts && rules.is_some_and(|rules| rules.iter().all(tests));
        self.known.insert((callee, position), is_input);
        is_input
    }

    /// For each variable that one of these clauses tests, the places where it could get its value.
    pub fn places(&mut self, store: &Store, rules: &[&Rule]) -> Places {
        let mut found = IndexSet::new();
        for rule in rules {
            for var in store.variables(&rule.head) {
                if self.is_tested(rule, var) {
                    found.extend(places(store, &rule.head, var, LONGEST_PATH));
                }
            }
        }
        Places(found.into_iter().collect())
    }
}

/// Sets of places. A call must bind one of each.
pub struct Places(Vec<Vec<Path>>);

impl Places {
    /// Those that are alone in a set, or all that two sets have in common.
    pub fn needed(&self) -> Vec<Path> {
        let mut needed = IndexSet::new();
        for one in &self.0 {
            for other in &self.0 {
                if let [only] = Vec::from_iter(one.iter().filter(|it| other.contains(it)))[..] {
                    needed.insert(only.clone());
                }
            }
        }
        needed.into_iter().collect()
    }

    /// Sets of places, of which every call binds one in full.
    pub fn ways_to_call(&self) -> Vec<Vec<Path>> {
        let mut ways = vec![self.needed()];
        for set in &self.0 {
            if ways.len() * set.len() <= MOST_WAYS && !set.iter().any(|it| ways[0].contains(it)) {
                let with = |place: &Path| {
                    Vec::from_iter(
                        ways.iter()
                            .map(|way| [way, std::slice::from_ref(place)].concat()),
                    )
                };
                ways = set.iter().flat_map(with).collect();
            }
        }
        ways
    }
}

/// Every place of `var` in `args`, unless one is too deep.
fn places(store: &Store, args: &[Term], var: Var, depth: usize) -> Option<Vec<Path>> {
    let mut found = Vec::new();
    for (position, &arg) in args.iter().enumerate() {
        if arg == Term::var(var) {
            found.push(vec![position]);
        } else if store.variables(&[arg]).contains(&var) {
            let inner = places(store, store.args(arg), var, depth.checked_sub(1)?)?;
            found.extend(inner.iter().map(|path| [&[position], &path[..]].concat()));
        }
    }
    Some(found)
}

/// The part of a head at `path`, if the head goes that deep.
pub fn part(store: &Store, head: &[Term], path: &[usize]) -> Option<Term> {
    let step = |term, &position: &usize| store.args(term).get(position).copied();
    path[1..].iter().try_fold(head[path[0]], step)
}
