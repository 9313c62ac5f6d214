//! Which variables of a body follow from others, for the warnings about what Prolog would do.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::builtin::Solutions;
use crate::constraint::Relation;
use crate::constraint::{RowRef, Terms};
use crate::lower::lowering::Memory;
use crate::program::{Goal, Literal, PredId, Program, Role, Span, deeper};
use crate::syntax::Sources;
use crate::term::{Store, Term, Var};

pub type Known = FxHashSet<Var>;

/// The library's predicates that choose an item, and so can give one answer twice.
const CHOOSERS: [&str; 4] = ["member", "select", "nextto", "permutation"];

pub struct Flow<'f> {
    pub program: &'f Program,
    pub store: &'f mut Store,
    pub sources: &'f Sources,
    pub memory: &'f Memory,
    /// For some columns of a table of facts, the first fact that repeats an earlier one in them.
    repeated: FxHashMap<(PredId, Vec<usize>), Option<Span>>,
}

impl<'f> Flow<'f> {
    pub fn new(
        program: &'f Program,
        store: &'f mut Store,
        sources: &'f Sources,
        memory: &'f Memory,
    ) -> Self {
        Flow {
            program,
            store,
            sources,
            memory,
            repeated: FxHashMap::default(),
        }
    }

    pub fn repeated_fact(&mut self, id: PredId, columns: Vec<usize>) -> Option<Span> {
        let facts = &self.program[id].facts;
        *self
            .repeated
            .entry((id, columns))
            .or_insert_with_key(|(_, columns)| {
                let mut seen = Relation::with_capacity(columns.len(), facts.len());
                let mut repeats = facts.iter().filter(|(args, _)| {
                    let key: Terms = columns.iter().map(|&at| args[at]).collect();
                    !seen.insert(RowRef::unguarded(&key)).1
                });
                repeats.next().map(|(_, span)| span)
            })
    }

    /// The name of a predicate of the library.
    pub fn library_name(&self, id: PredId) -> Option<&str> {
        let predicate = &self.program[self.program[id].variant_of.unwrap_or(id)];
        let name = self.store.name(predicate.signature.name);
        (predicate.role == Role::Library).then(|| name.trim_start_matches("lists_"))
    }

    /// Whether the goal is the library's, and has a solution for each position in a list.
    pub fn chooses(&self, literal: &Literal) -> bool {
        (self.library_name(literal.predicate)).is_some_and(|it| CHOOSERS.contains(&it))
            && !self.sources.snippet(literal.span).starts_with("memberchk")
    }

    pub fn is_known(&self, term: Term, known: &Known) -> bool {
        (self.store.variables(&[term]).iter()).all(|var| known.contains(var))
    }

    /// Whether a goal without subgoals has at most one solution, given the `known` variables.
    pub fn is_determinate(&mut self, goal: &Goal, known: &Known) -> bool {
        let is_known = |&term: &Term| self.is_known(term, known);
        match goal {
            Goal::Unify(left, right) => is_known(left) || is_known(right),
            Goal::Builtin(call) if !call.negated => {
                call.args.iter().all(is_known)
                    || call.builtin.solutions == Solutions::One
                        && call.builtin.is_ready(&call.args, |arg| is_known(&arg))
            }
            Goal::Literal(literal) if !literal.negated => {
                let (id, args) = (literal.predicate, &literal.args);
                let columns = Vec::from_iter((0..args.len()).filter(|&at| is_known(&args[at])));
                match (&self.program[id].aggregate, self.library_name(id)) {
                    _ if columns.len() == args.len() => true,
                    (Some(it), _) => {
                        (0..args.len()).all(|at| at == it.result || columns.contains(&at))
                    }
                    (None, Some("append" | "nth0" | "nth1")) => columns.starts_with(&[0, 1]),
                    (None, Some(name)) => {
                        !CHOOSERS.contains(&name)
                            && columns.len() + 1 == args.len()
                            && columns.starts_with(&[0])
                    }
                    (None, None) if self.program[id].rules.is_empty() => {
                        self.repeated_fact(id, columns).is_none()
                    }
                    (None, None) => false,
                }
            }
            _ => false,
        }
    }

    /// Adds the variables that have at most one value in a solution of `goal`.
    pub fn determine(&mut self, goal: &Goal, known: &mut Known) {
        let mut goals = Vec::from_iter(goal.conjuncts());
        loop {
            let before = known.len();
            goals.retain(|goal| match goal {
                Goal::Or(branches) => {
                    let (mut all, mut lost) = (Known::default(), Known::default());
                    for branch in branches {
                        let mut own = known.clone();
                        deeper(|| self.determine(branch, &mut own));
                        let variables = self.store.variables(&branch.terms()).into_iter();
                        lost.extend(variables.filter(|var| !own.contains(var)));
                        all.extend(own);
                    }
                    known.extend(all.difference(&lost));
                    true
                }
                _ if self.is_determinate(goal, known) => {
                    known.extend(self.store.variables(&goal.terms()));
                    false
                }
                _ => true,
            });
            if known.len() == before {
                return;
            }
        }
    }
}
