//! One call and its answers.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::answers::{Answers, Grade};
use super::best::Frontier;
use super::continuation::Continuation;
use super::ids::{Delay, RestraintId, TableId};
use super::listeners::{Listeners, Published};
use crate::budget::Limit;
use crate::constraint::{Gathering, Guard, Relation, Row, RowRef, Solver, Terms};
use crate::engine::compile::{DefId, Traits};
use crate::term::Store;

/// Where terms can grow, a new open row is compared with this many earlier ones only. An endless
/// stream of answers would otherwise cost cubic time, and a redundant row does no harm.
const REDUNDANCY_WINDOW: u32 = 64;

/// The earlier rows with which a new open one is compared.
#[derive(Clone, Copy)]
pub enum Comparison {
    All,
    First,
    Identical,
}

impl Comparison {
    /// Conditions are dear to compare, and only a recursion needs that in order to end.
    #[inline]
    pub fn of(traits: &Traits, row: RowRef, store: &Store) -> Comparison {
        match (
            row.guard.has_conditions(store),
            traits.recursive,
            traits.finite,
        ) {
            (true, false, _) => Comparison::Identical,
            (false, _, false) => Comparison::First,
            _ => Comparison::All,
        }
    }
}

/// Whether `rows` hold every instance of `row`, as far as it pays to find out.
pub fn is_redundant(
    solver: &mut Solver,
    row: RowRef,
    rows: &mut Relation,
    comparison: Comparison,
) -> Result<bool, Limit> {
    let compared = match comparison {
        _ if row.is_ground() => rows.len(),
        Comparison::All => rows.len(),
        Comparison::First => rows.len().min(REDUNDANCY_WINDOW),
        Comparison::Identical => 0,
    };
    Ok(rows.find(row).is_some() || solver.covers(row, rows, 0..compared)?)
}

/// Adds a row unless it is redundant, and says whether it did.
#[inline]
pub fn add_if_new(
    solver: &mut Solver,
    row: RowRef,
    rows: &mut Relation,
    comparison: Comparison,
) -> Result<bool, Limit> {
    Ok((rows.is_ground() || !is_redundant(solver, row, rows, comparison)?) && rows.insert(row).1)
}

#[derive(Debug)]
pub struct Table {
    pub def: DefId,
    /// With none, the table is exact.
    pub restraint: Option<RestraintId>,
    pub call: Terms,
    /// The table is only about the instances of its call that meet this.
    pub guard: Guard,
    /// While the table is open, these are all true.
    pub answers: Answers,
    pub open: Option<Box<Open>>,
    /// The answers of the negated call, once something has needed them.
    pub complement: Option<Box<Answers>>,
}

/// What a table needs only until it is complete.
#[derive(Debug, Default)]
pub struct Open {
    /// The rows that have yet to go out to the listeners.
    pub(super) unpublished: VecDeque<Published>,
    pub tentative: Option<Box<Tentative>>,
    /// In a `min` or `max` recursion, it has the ground true rows in place of `unpublished`.
    pub(super) frontier: Option<Box<Frontier>>,
    /// The rows with conditions that wait to be merged, in a table that nothing reads while it is open.
    pub(super) gathered: Option<Box<Gathering<Grade>>>,
    /// The derivations that have put off a call with conditions until the end of their rule.
    pub put_off: Option<Box<FxHashSet<Rc<Continuation>>>>,
    /// Continuations that take each answer as it comes.
    pub listeners: Listeners,
    /// Continuations that need all the answers at once.
    pub waiters: SmallVec<[Rc<Continuation>; 1]>,
    /// The other tables that it waits on and that wait on it, once for each wait.
    pub(super) callees: SmallVec<[TableId; 2]>,
    pub(super) callers: SmallVec<[TableId; 2]>,
    pub(super) open_callees: u32,
    /// Its tasks that are queued, parked or running.
    pub(super) tasks: u32,
    /// Whether no search depends on it, so that its tasks are put aside.
    pub(super) is_parked: bool,
    pub(super) publishing: bool,
    pub(super) is_root: bool,
    /// Whether one of its callees is older than it is.
    pub(super) looks_back: bool,
    /// Whether its answers are final, and it is about to be completed.
    pub(super) is_settled: bool,
    /// Whether it is out of work and may lie on a cycle that is, too.
    pub(super) is_cycle_candidate: bool,
    /// Scratch space for walks over the open tables; zero between them.
    pub(super) visit: u32,
}

/// The answers that hang on a delay or on something undefined, and how they were derived.
#[derive(Debug)]
pub struct Tentative {
    pub rows: Relation,
    pub rules: Vec<Residual>,
}

/// A derivation with the literals that it set aside.
#[derive(Clone, Debug)]
pub struct Residual {
    /// The arguments of the head, then those of each delay.
    pub cells: Terms,
    pub guard: Guard,
    pub delays: SmallVec<[Delay; 2]>,
    /// The grade of the rest of the body.
    pub grade: Grade,
}

impl Table {
    #[inline]
    pub fn is_complete(&self) -> bool {
        self.open.is_none()
    }

    pub fn arity(&self) -> usize {
        self.call.len()
    }

    pub fn tentative(&mut self) -> Option<&mut Tentative> {
        self.open.as_mut()?.tentative.as_deref_mut()
    }

    /// How many rows the listeners have yet to get.
    pub fn unpublished(&self) -> usize {
        self.open.as_ref().map_or(0, |open| open.unpublished.len())
    }

    /// Takes a row off those to publish, and appends the listeners that are to get it.
    ///
    /// The oldest first is fair. The newest first follows one line of answers to its end, while
    /// the rows that it keeps deriving again are still in the cache.
    #[inline]
    pub fn publish(
        &mut self,
        newest_first: bool,
        listeners: &mut Vec<Rc<Continuation>>,
    ) -> Option<Published> {
        let open = self.open.as_deref_mut()?;
        let row = match newest_first {
            true => open.unpublished.pop_back()?,
            false => open.unpublished.pop_front()?,
        };
        let answer = match row {
            Published::True(at) => self.answers.rows.get(at),
            Published::Tentative(at) => open.tentative.as_ref()?.rows.get(at),
        };
        open.listeners.collect(row, answer.args, listeners);
        Some(row)
    }

    /// Appends the listeners that are to get this row of a `min` or `max` table, unless it has been superseded.
    pub fn publish_improvement(&mut self, row: u32, listeners: &mut Vec<Rc<Continuation>>) {
        if let Some(open) = self.open.as_deref_mut()
            && open.frontier.as_mut().is_some_and(|it| it.publish(row))
        {
            let answer = self.answers.rows.get(row).args;
            (open.listeners).collect(Published::True(row), answer, listeners);
        }
    }

    /// The instances of the call that are no answer yet.
    pub fn unanswered(&mut self, solver: &mut Solver) -> Result<Vec<Row>, Limit> {
        let (args, guard, all) = (&self.call, self.guard, self.answers.rows.all());
        let call = RowRef { args, guard };
        solver.subtract(call, 0..call.args.len(), &mut self.answers.rows, all)
    }

    /// The answers of the negation of a complete table's call.
    pub fn complement(&mut self, solver: &mut Solver) -> Result<&mut Answers, Limit> {
        let complement = match self.complement.take() {
            Some(known) => known,
            None => {
                let mut complement = Box::new(Answers::new(self.arity()));
                for row in self.unanswered(solver)? {
                    complement.rows.insert(row.borrow());
                }
                for row in self.answers.proved().end..self.answers.rows.len() {
                    complement.rows.insert(self.answers.rows.get(row));
                    complement.grade_last(self.answers.grade(row));
                }
                complement
            }
        };
        Ok(self.complement.insert(complement))
    }
}
