//! A growing set of rows that can tell quickly whether one of them has all of another row.
//!
//! A [`Relation`] indexes ground columns only, and the answers of an open query seldom have one. So
//! rows with variables are kept in a discrimination tree: a trie of their symbols, in which every
//! variable is the same wildcard.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::row::Excluded;
use super::{Guard, Relation, RowRef, Solver, Terms};
use crate::budget::Limit;
use crate::term::{Slot, Store, Term, Var};

/// Shared subterms can make a small term a huge tree. Past this many symbols, all is wildcards.
const LONGEST_PATH: usize = 1 << 14;
/// A row with variables is looked for in this many nodes, the most general rows first, and a large
/// one in fewer. A walk can be quadratic in the size of the row, and a redundant row does no harm.
const LONGEST_WALK: usize = 512;
const LARGE_ROW: u32 = 48;
const WALK_OF_LARGE_ROW: usize = 32;
/// Rows that differ in their conditions only share a node. Such a row meets this many of those.
const RECENT_CONDITIONS: usize = 16;
const WILDCARD: Label = (Term::var(Var(0)), 0);
const ROOT: Node = 0;

type Node = u32;
/// A constant or the name of a compound term, and the number of arguments.
type Label = (Term, u32);

pub struct Cover {
    rows: Relation,
    edges: FxHashMap<(Node, Label), Node>,
    leaves: FxHashMap<Node, SmallVec<[Leaf; 1]>>,
}

struct Leaf {
    guard: Guard,
    /// The position of a wildcard on the path, and the term of the row that it stands for. A variable
    /// that occurs nowhere else, in the row or its guard, is left out.
    wildcards: Box<[(u32, Term)]>,
}

/// A branch of a walk down the tree.
struct Branch {
    node: Node,
    /// The terms that are still to be read.
    unread: List,
    /// How many terms wildcards had taken before the last edge, and the one that it took.
    taken: (usize, Option<Term>),
    /// Whether a wildcard has taken more than a variable.
    is_more_general: bool,
}

/// The position of a list's first cell in [`Lists`].
type List = Option<usize>;

/// Linked lists of terms, whose tails the branches of one walk share.
#[derive(Default)]
struct Lists(Vec<(Term, List)>);

impl Lists {
    fn prepend(&mut self, terms: &[Term], rest: List) -> List {
        terms.iter().rev().fold(rest, |rest, &term| {
            self.0.push((term, rest));
            Some(self.0.len() - 1)
        })
    }
}

/// The values of a pattern's variables.
type Substitution = SmallVec<[(Var, Term); 8]>;

fn value_of(known: &Substitution, var: Var) -> Option<Term> {
    known.iter().find(|it| it.0 == var).map(|it| it.1)
}

/// Matches each pattern with its term, whose variables count as constants.
fn matching(store: &Store, pairs: impl Iterator<Item = (Term, Term)>) -> Option<Substitution> {
    let mut known = Substitution::new();
    let mut todo: SmallVec<[(Term, Term); 8]> = pairs.collect();
    let mut steps = 0..LONGEST_PATH;
    while let Some((pattern, term)) = todo.pop() {
        steps.next()?;
        match pattern.as_var().map(|var| (var, value_of(&known, var))) {
            Some((var, None)) => known.push((var, term)),
            Some((_, Some(value))) => (value == term).then_some(())?,
            None if pattern.is_ground() => (pattern == term).then_some(())?,
            None => {
                (label(store, pattern) == label(store, term)).then_some(())?;
                let args = store.args(pattern).iter().zip(store.args(term));
                todo.extend(args.map(|(&pattern, &term)| (pattern, term)));
            }
        }
    }
    Some(known)
}

fn label(store: &Store, term: Term) -> Label {
    match store.functor(term) {
        Some((name, args)) => (Term::atom(name), args.len() as u32),
        None if term.is_ground() => (term, 0),
        None => WILDCARD,
    }
}

impl Cover {
    pub fn new(arity: usize) -> Cover {
        Cover {
            rows: Relation::new(arity),
            edges: FxHashMap::default(),
            leaves: FxHashMap::default(),
        }
    }

    pub fn rows(&self) -> &Relation {
        &self.rows
    }

    /// Adds a row unless it is covered, and says whether it did.
    #[inline]
    pub fn add(&mut self, solver: &mut Solver, row: RowRef) -> Result<bool, Limit> {
        if !self.leaves.is_empty() && self.covers(solver, row)? {
            return Ok(false);
        }
        let is_new = self.rows.insert(row).1;
        if is_new && !row.is_ground() {
            self.index(solver, row);
        }
        Ok(is_new)
    }

    fn index(&mut self, solver: &mut Solver, row: RowRef) {
        let mut todo: Vec<Term> = row.args.iter().rev().copied().collect();
        let (mut node, mut wildcards, mut length) = (ROOT, Vec::new(), 0);
        while let Some(term) = todo.pop() {
            length += 1;
            let label = match length > LONGEST_PATH {
                true => WILDCARD,
                false => label(solver.store, term),
            };
            match label {
                WILDCARD => wildcards.push(term),
                _ => todo.extend(solver.store.args(term).iter().rev()),
            }
            let next = self.edges.len() as Node + 1;
            node = *self.edges.entry((node, label)).or_insert(next);
        }
        solver.meter.charge(length / 2);
        let store = &*solver.store;
        let mut uses = vec![0_u32; store.var_count_of(row.args) as usize];
        let constrained = row.guard.subjects(store).flatten();
        for term in wildcards.iter().chain(constrained) {
            for var in store.variables(&[*term]) {
                uses[var.index()] += 1;
            }
        }
        let matters =
            |(_, term): &(u32, Term)| term.as_var().is_none_or(|var| uses[var.index()] > 1);
        self.leaves.entry(node).or_default().push(Leaf {
            guard: row.guard,
            wildcards: (0..).zip(wildcards).filter(matters).collect(),
        });
    }

    /// Whether one row has every instance of `row`, as far as it pays to find out.
    pub fn covers(&self, solver: &mut Solver, row: RowRef) -> Result<bool, Limit> {
        if self.rows.find(row).is_some() {
            return Ok(true);
        }
        solver.tentatively(|solver, _| {
            let base = solver.load(row);
            let (mut lists, mut taken) = (Lists::default(), Vec::new());
            let mut todo = vec![Branch {
                node: ROOT,
                unread: lists.prepend(row.args, None),
                taken: (0, None),
                is_more_general: false,
            }];
            let mut steps = 0..match solver.store.size_of(row.args) {
                _ if row.is_ground() => usize::MAX,
                ..=LARGE_ROW => LONGEST_WALK,
                _ => WALK_OF_LARGE_ROW,
            };
            while let Some(branch) = todo.pop() {
                // Rows with the very same terms are always reached, so none is printed twice.
                if branch.is_more_general && steps.next().is_none() {
                    continue;
                }
                solver.meter.tick()?;
                taken.truncate(branch.taken.0);
                taken.extend(branch.taken.1);
                let Some((term, rest)) = branch.unread.map(|at| lists.0[at]) else {
                    let leaves = self.leaves.get(&branch.node).map_or(&[][..], |it| it);
                    let skipped = match row.guard.has_conditions(solver.store) {
                        true => leaves.len().saturating_sub(RECENT_CONDITIONS),
                        false => 0,
                    };
                    let mut leaves = leaves[skipped..].iter();
                    match leaves.any(|leaf| leaf.subsumes(solver, &taken, base)) {
                        true => return Ok(true),
                        false => continue,
                    }
                };
                let child = |label| self.edges.get(&(branch.node, label)).copied();
                let own = Some(label(solver.store, term)).filter(|&own| own != WILDCARD);
                todo.extend(own.and_then(child).map(|node| Branch {
                    node,
                    unread: lists.prepend(solver.store.args(term), rest),
                    taken: (taken.len(), None),
                    is_more_general: branch.is_more_general,
                }));
                todo.extend(child(WILDCARD).map(|node| Branch {
                    node,
                    unread: rest,
                    taken: (taken.len(), Some(term)),
                    is_more_general: branch.is_more_general || term.as_var().is_none(),
                }));
            }
            Ok(false)
        })
    }
}

impl Leaf {
    /// Whether it has every instance of the row loaded at `base`, of which its path has `taken` terms.
    fn subsumes(&self, solver: &mut Solver, taken: &[Term], base: Slot) -> bool {
        solver.meter.charge(self.wildcards.len());
        let pairs = self.wildcards.iter();
        let pairs = pairs.map(|&(at, pattern)| (pattern, taken[at as usize]));
        let Some(values) = matching(solver.store, pairs) else {
            return false;
        };
        let subject = |store: &Store, tuple: Term| -> Terms {
            let variables = store.args(tuple).iter().filter_map(|term| term.as_var());
            variables.filter_map(|var| value_of(&values, var)).collect()
        };
        let mismatches = self.guard.mismatches(solver.store);
        // Most rows fail this test, which does not walk the terms of the subject.
        let is_plainly_broken = mismatches.iter().any(|it| match it.excluded {
            Excluded::Pattern(pattern) => {
                let patterns = solver.store.args(pattern).iter().copied();
                matching(
                    solver.store,
                    patterns.zip(subject(solver.store, it.subject)),
                )
                .is_some()
            }
            Excluded::Set(_) | Excluded::Conditions(..) => false,
        });
        !is_plainly_broken
            && mismatches.iter().all(|mismatch| {
                let terms = subject(solver.store, mismatch.subject);
                solver.entails_mismatch(&terms, base, mismatch.excluded)
            })
    }
}
