//! What the passes hand to each other.

use crate::program::{Clause, Goal, PredId, Program};
use crate::term::{Store, Term};

/// A clause in the thesis's form `p(x) <- B || c`: the head and the guard say where it applies,
/// and only the body is ever negated.
#[derive(Clone, Debug)]
pub struct Case {
    /// The variables of its head are numbered from zero, in order of first occurrence.
    pub clause: Clause,
    pub guard: Guard,
}

impl Case {
    pub fn unguarded(clause: Clause) -> Case {
        let guard = Guard::default();
        Case { clause, guard }
    }
}

/// The instances of a head to which a case does not apply.
#[derive(Clone, Debug, Default)]
pub struct Guard {
    /// The number of variables in the head.
    pub width: usize,
    /// The ground instances, as flat rows of values for those variables. A table of a million
    /// facts thus costs no goal and no new term.
    pub cells: Vec<Term>,
    /// One [`Goal::Dif`] for each other head that takes instances away.
    pub difs: Vec<Goal>,
}

impl Guard {
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Term]> {
        self.cells.chunks_exact(self.width.max(1))
    }
}

/// A predicate whose facts and cases do not overlap.
#[derive(Clone, Debug)]
pub struct Definition {
    pub predicate: PredId,
    pub arity: usize,
    /// The row numbers of the facts that still say something.
    pub facts: Vec<u32>,
    pub cases: Vec<Case>,
    pub(super) extent: Extent,
}

/// The arguments to which some fact or case applies.
#[derive(Clone, Debug, Default)]
pub(super) struct Extent {
    /// The cases whose head is an instance of no other.
    pub outermost: Vec<usize>,
    /// The facts that match no case's head, as flat rows.
    pub cells: Vec<Term>,
}

/// The clauses of a negative predicate.
#[derive(Clone, Debug)]
pub struct DualDefinition {
    pub predicate: PredId,
    pub cases: Vec<Case>,
}

/// What the passes work with, for the predicates of one program.
pub struct Passes<'a> {
    pub store: &'a mut Store,
    pub program: &'a Program,
    /// Supplies an unused predicate of the given arity.
    pub new_helper: &'a mut dyn FnMut(usize) -> PredId,
}

impl Passes<'_> {
    /// Adds to `helpers` a negative predicate with one clause, and returns its call with `args`.
    pub(super) fn negative_helper(
        &mut self,
        clause: Clause,
        args: Vec<Term>,
        helpers: &mut Vec<DualDefinition>,
    ) -> Goal {
        let (predicate, span) = ((self.new_helper)(args.len()), clause.span);
        let cases = vec![Case::unguarded(clause)];
        helpers.push(DualDefinition { predicate, cases });
        Goal::literal(predicate, true, args, span)
    }
}
