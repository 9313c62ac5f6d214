//! Proving an open goal from its clauses, one small step at a time.
//!
//! A step turns a [`Conjunction`] into cases that together have the same truth value. A positive
//! literal is resolved with its rules. A negative one is proved by the clauses of its dual, as in
//! section 3.4 of the thesis: the arguments match no head, or they match one and a goal of its body
//! fails. The engine's rules are the exceptions of those clauses, edited or not, so the clauses are
//! read off the rules again here, and only as far as the call needs them. Under `forall` the steps
//! are those of Stuckey's constructive negation.
//!
//! Each step is right under the well-founded semantics. A goal whose table is likely to be finite is
//! looked up there. A plain positive circle is false, and at any other loop the step gives up: the
//! search then leaves its region to the tables.

mod ancestors;
mod arithmetic;
mod cases;
mod conjunction;
mod negation;
mod parts;
mod resolution;
mod selection;
mod split;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use arithmetic::as_conditions;
pub use cases::{by_equality, by_shape};
pub use conjunction::Conjunction;

use self::conjunction::{Kind, Literal};
use super::compile::{Code, DefId};
use super::forest::{Forest, TableId};
use crate::budget::Limit;
use crate::constraint::Solver;

/// What a step comes to.
pub enum Outcome {
    Cases(Cases),
    /// The step can be taken once this table is complete.
    Wait(TableId),
    /// No literal can be taken, until others have bound more.
    Stuck,
    /// A call has come back without progress, so only tables can decide it.
    Loop,
}

pub struct Cases {
    /// The conjunction holds where one of these does.
    pub all: Vec<Conjunction>,
    /// It also holds where this does, which may give the same instances in fewer answers.
    pub shortcut: Option<Conjunction>,
}

impl From<Vec<Conjunction>> for Outcome {
    fn from(all: Vec<Conjunction>) -> Outcome {
        Outcome::Cases(Cases {
            all,
            shortcut: None,
        })
    }
}

/// The rules that have been needed, as conjunctions, by definition and number.
#[derive(Default)]
pub struct Clauses(FxHashMap<(DefId, u32), Option<Rc<Conjunction>>>);

pub struct Unfolder<'u, 'a> {
    solver: &'u mut Solver<'a>,
    code: &'u mut Code,
    forest: &'u mut Forest,
    clauses: &'u mut Clauses,
    /// How many negations are around the conjunction at hand.
    nesting: usize,
}

impl<'u, 'a> Unfolder<'u, 'a> {
    pub(super) fn new(
        solver: &'u mut Solver<'a>,
        code: &'u mut Code,
        forest: &'u mut Forest,
        clauses: &'u mut Clauses,
    ) -> Self {
        Unfolder {
            solver,
            code,
            forest,
            clauses,
            nesting: 0,
        }
    }

    /// Also gives the position of the literal that was taken, unless that was arithmetic.
    pub(super) fn step(&mut self, goals: &Conjunction) -> Result<(Outcome, Option<usize>), Limit> {
        self.solver.meter.tick()?;
        if let Some(cases) = arithmetic::evaluate(self.solver, goals) {
            return Ok((cases.into(), None));
        }
        for at in self.in_order_of_promise(goals) {
            match self.take(goals, at)? {
                Outcome::Stuck => {}
                outcome => return Ok((outcome, Some(at))),
            }
        }
        Ok((Outcome::Stuck, None))
    }

    fn take(&mut self, goals: &Conjunction, at: usize) -> Result<Outcome, Limit> {
        Ok(match &goals.literals[at].kind {
            Kind::Call { negated: true, .. } => vec![self.open_negation(goals, at)].into(),
            Kind::Call { def, ancestors, .. } => self.call(goals, at, *def, ancestors)?,
            &Kind::Rows(source, from) => self.rows(goals, at, source, from)?.into(),
            Kind::Builtin { .. } => arithmetic::count(self.solver, goals, at),
            Kind::NoneOf(alternatives) => self.deny(goals, at, alternatives)?,
        })
    }
}
