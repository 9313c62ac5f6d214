//! Conjunctions of literals under disequalities: the one shape of clauses, goals and denials.

use std::ops::Range;

use smallvec::SmallVec;

use crate::constraint::{Checkpoint, Row, Solver, Terms};
use crate::engine::DefId;
use crate::program::PredId;
use crate::term::{Slot, Store, Term, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Abducible(PredId),
    /// A definition that depends on an abducible.
    Dependent(DefId),
    /// A definition that depends on none. It is never negated: its complement is called instead.
    Independent(DefId),
    Undefined,
}

/// What a literal is wanted for. The query comes first, and may not lean on integrity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Purpose {
    Query,
    Integrity,
}

#[derive(Clone, Copy, Debug)]
pub struct Literal<'a> {
    pub callee: Callee,
    pub negated: bool,
    pub purpose: Purpose,
    /// The list of the calls in the same recursion that led to this one. See `loops`.
    pub ancestors: Term,
    pub args: &'a [Term],
}

impl<'a> Literal<'a> {
    pub fn new(callee: Callee, negated: bool, args: &'a [Term]) -> Literal<'a> {
        Literal {
            callee,
            negated,
            purpose: Purpose::Query,
            ancestors: Term::NIL,
            args,
        }
    }

    pub fn is_ground(self) -> bool {
        self.args.iter().all(|arg| arg.is_ground())
    }

    pub fn is_abducible(self) -> bool {
        matches!(self.callee, Callee::Abducible(_))
    }

    /// A quick test that fails only if the two have no instance in common.
    pub fn may_equal(self, other: Literal) -> bool {
        (self.callee, self.negated) == (other.callee, other.negated)
            && !clash(self.args, other.args)
    }

    /// The definition, if this is a positive call of one that depends on an abducible.
    pub fn unfoldable(self) -> Option<DefId> {
        match (self.callee, self.negated) {
            (Callee::Dependent(def), false) => Some(def),
            _ => None,
        }
    }

    /// The same literal, without what it remembers of the search.
    pub fn plain(self) -> Literal<'a> {
        Literal::new(self.callee, self.negated, self.args)
    }
}

fn clash(left: &[Term], right: &[Term]) -> bool {
    (left.iter().zip(right)).any(|(a, b)| a.is_ground() && b.is_ground() && a != b)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Shape {
    callee: Callee,
    negated: bool,
    purpose: Purpose,
    /// The column of its first argument. Its ancestors come just before.
    start: u32,
}

/// A row whose first columns are a *context*, and whose others are the arguments of literals.
///
/// The context of a clause is its head. That of a goal or a denial is the parameters of its branch.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Conjunction {
    pub row: Row,
    shapes: SmallVec<[Shape; 2]>,
}

impl Conjunction {
    /// A context with no literal.
    pub fn empty(row: Row) -> Conjunction {
        Conjunction {
            row,
            shapes: SmallVec::new(),
        }
    }

    /// One literal with no context. Its variables are numbered anew.
    pub fn unit(solver: &mut Solver, literal: Literal) -> Conjunction {
        Conjunction::empty(Row::any(0)).select(solver, &[], [literal])
    }

    pub fn len(&self) -> usize {
        self.shapes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.shapes.is_empty()
    }

    pub fn context(&self) -> &[Term] {
        &self.row.args[..self.end_before(0)]
    }

    fn end_before(&self, at: usize) -> usize {
        (self.shapes.get(at)).map_or(self.row.args.len(), |shape| shape.start as usize - 1)
    }

    /// Where the arguments of a literal are in the row.
    pub fn columns(&self, at: usize) -> Range<usize> {
        self.shapes[at].start as usize..self.end_before(at + 1)
    }

    pub fn literal(&self, at: usize) -> Literal<'_> {
        let shape = self.shapes[at];
        Literal {
            callee: shape.callee,
            negated: shape.negated,
            purpose: shape.purpose,
            ancestors: self.row.args[shape.start as usize - 1],
            args: &self.row.args[self.columns(at)],
        }
    }

    pub fn literals(&self) -> impl DoubleEndedIterator<Item = Literal<'_>> + ExactSizeIterator {
        (0..self.len()).map(|at| self.literal(at))
    }

    /// Every literal but one.
    pub fn others(&self, at: usize) -> impl Iterator<Item = Literal<'_>> {
        ((0..at).chain(at + 1..self.len())).map(|other| self.literal(other))
    }

    /// Whether the context has all the variables of these terms. Those are numbered first.
    pub fn is_determined(&self, store: &Store, terms: &[Term]) -> bool {
        store.var_count_of(terms) <= store.var_count_of(self.context())
    }

    /// The same literals over another row, such as a part of this one.
    pub fn over(&self, row: Row) -> Conjunction {
        Conjunction {
            row,
            shapes: self.shapes.clone(),
        }
    }

    /// The values of the context for which there is an instance.
    pub fn condition(&self, solver: &mut Solver) -> Row {
        solver.project(self.row.borrow(), 0..self.context().len())
    }

    /// The instances of the context, followed by the arguments of one literal.
    pub fn instances(&self, solver: &mut Solver, at: usize) -> Row {
        let columns = [self.context(), self.literal(at).args].concat();
        self.select(solver, &columns, []).row
    }

    /// A new conjunction of terms in this one's variables, or in variables past them.
    pub fn select<'t>(
        &self,
        solver: &mut Solver,
        context: &[Term],
        literals: impl IntoIterator<Item = Literal<'t>>,
    ) -> Conjunction {
        solver.tentatively(|solver, start| {
            let base = solver.load(self.row.borrow());
            let draft = Draft::default().context(context, base);
            draft.literals(literals, base).finish(solver, start)
        })
    }

    /// The same context with other literals.
    pub fn with<'t>(
        &self,
        solver: &mut Solver,
        literals: impl IntoIterator<Item = Literal<'t>>,
    ) -> Conjunction {
        self.select(solver, self.context(), literals)
    }

    /// Unifies some of its terms with as many of another's. Then `build` gets the first slot of
    /// each, and says what the result consists of.
    pub fn join(
        &self,
        solver: &mut Solver,
        own: &[Term],
        (other, theirs): (&Conjunction, &[Term]),
        build: impl FnOnce(Draft, Slot, Slot) -> Draft,
    ) -> Option<Conjunction> {
        if clash(own, theirs) {
            return None;
        }
        solver.tentatively(|solver, start| {
            let base = solver.load(self.row.borrow());
            let other_base = solver.load(other.row.borrow());
            (own.iter().zip(theirs))
                .all(|(&a, &b)| solver.unify(Value::new(a, base), Value::new(b, other_base)))
                .then(|| build(Draft::default(), base, other_base).finish(solver, start))
        })
    }

    /// Its literals under the present parameters, of which its own context is an earlier state.
    pub fn refresh(&self, solver: &mut Solver, now: &Conjunction) -> Option<Conjunction> {
        let params = now.context();
        self.join(
            solver,
            self.context(),
            (now, params),
            |draft, own, theirs| draft.context(params, theirs).literals(self.literals(), own),
        )
    }
}

/// A conjunction of live values that has yet to be frozen. The context must be added first.
#[derive(Default)]
pub struct Draft {
    values: SmallVec<[Value; 16]>,
    shapes: SmallVec<[Shape; 2]>,
}

impl Draft {
    pub fn context(mut self, terms: &[Term], base: Slot) -> Draft {
        self.values
            .extend(terms.iter().map(|&term| Value::new(term, base)));
        self
    }

    pub fn literals<'t>(self, all: impl IntoIterator<Item = Literal<'t>>, base: Slot) -> Draft {
        all.into_iter().fold(self, |draft, literal| {
            draft.descendant(literal, base, Value::new(literal.ancestors, base))
        })
    }

    /// Adds a literal whose ancestors come from another conjunction than its arguments.
    pub fn descendant(mut self, literal: Literal, base: Slot, ancestors: Value) -> Draft {
        self.values.push(ancestors);
        self.shapes.push(Shape {
            callee: literal.callee,
            negated: literal.negated,
            purpose: literal.purpose,
            start: self.values.len() as u32,
        });
        self.context(literal.args, base)
    }

    /// Every variable that is not among the values is projected away.
    pub fn finish(self, solver: &mut Solver, since: Checkpoint) -> Conjunction {
        let ends = (self.values.iter()).map(|it| it.base + solver.store.var_count(it.term));
        let missing = ends
            .max()
            .unwrap_or(0)
            .saturating_sub(solver.bindings.top());
        solver.bindings.allocate(missing);
        solver.meter.charge(self.values.len() / 4);
        let mut args = Terms::new();
        solver.freeze_terms(self.values.into_iter(), &mut args);
        let guard = solver.freeze_guard(since);
        Conjunction {
            row: Row { args, guard },
            shapes: self.shapes,
        }
    }
}
