//! Suspended derivations, and the units of work that take them up again.

use std::rc::Rc;

use super::answers::Grade;
use super::ids::{Delay, TableId};
use crate::constraint::{Guard, Terms};
use crate::engine::compile::Pc;
use crate::term::Term;

/// A rule of the table `owner`, stopped at the step `pc`.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Continuation {
    pub owner: TableId,
    pub pc: Pc,
    /// The values of the rule's variables, then the owner's answer if the rule `is_unfolded`, then
    /// the owner's rigid variables, then the arguments of each goal in `set_aside`.
    pub cells: Terms,
    pub guard: Guard,
    pub set_aside: Box<[Deferred]>,
    pub grade: Grade,
    /// Whether the rule runs in the place of a call that ended another.
    pub is_unfolded: bool,
}

/// A goal that a derivation has passed without deciding it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Deferred {
    pub pc: Pc,
    /// With none, it is arithmetic that waits for its operands, or a call that has met an error.
    pub delay: Option<Delay>,
    pub retry: Option<Retry>,
    /// Whether conditions have taken its place. It stays only to keep their variables in the rule.
    pub is_imposed: bool,
}

/// A call is made again if later goals bind more of it, since its error may be for want of that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Retry {
    /// The tuple of its arguments when it was set aside.
    pub asked: Term,
    /// What it comes to if they stay so.
    pub grade: Grade,
}

impl Retry {
    /// No tuple of arguments is the same as this one's, so the call is made again in any case.
    pub const ALWAYS: Retry = Retry {
        asked: Term::NIL,
        grade: Grade::True,
    };
}

#[derive(Debug)]
pub enum Task {
    /// Run the rules of a new table.
    Start(TableId),
    /// Hand a table's new answers to its listeners.
    Publish(TableId),
    /// Hand them this row of a `min` or `max` table, after the rows of a lesser rank.
    Improve(TableId, u32, i64),
    /// Go on with the answers of a complete table, from this row.
    Resume(Rc<Continuation>, TableId, u32),
    /// Go on without deciding a negated call.
    Delay(Rc<Continuation>, TableId),
    /// Go on counting, from the first number to the second.
    Count(Rc<Continuation>, i64, i64),
}

impl Task {
    /// The table that cannot be complete before this task is done.
    pub fn owner(&self) -> TableId {
        match self {
            Task::Start(table) | Task::Publish(table) | Task::Improve(table, ..) => *table,
            Task::Resume(rest, ..) | Task::Delay(rest, _) | Task::Count(rest, ..) => rest.owner,
        }
    }
}
