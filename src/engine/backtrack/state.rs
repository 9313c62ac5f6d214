//! The registers and stacks of a depth-first search.

use super::cell::{Address, Cell};
use super::heap::{Heap, Mark};
use super::procedure::{Pc, Procedure, ProcedureId, Step};
use super::switch::ClauseSet;
use crate::constraint::{Cursor, Solver, Terms};
use crate::engine::compile::{Code, FactsId};

/// What the search does after a step.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Flow {
    Forward,
    #[default]
    Backtrack,
    GiveUp,
}

/// Where a derivation stands.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub pc: Pc,
    /// The variables of the running rule.
    pub frame: Address,
    /// The position of the [`Caller`] to return to.
    pub caller: u32,
}

/// A place to return to, and the extent of things when it was left.
#[derive(Clone, Copy)]
pub struct Caller {
    pub place: Place,
    pub heap: Mark,
    pub choices: u32,
    pub waits: u32,
}

/// A goal that waits for one variable.
#[derive(Clone, Copy)]
pub struct Wait {
    pub pc: Pc,
    pub frame: Address,
    /// One more than the position of the next goal that waits for the same, or zero.
    pub next: u32,
}

pub struct Choice {
    pub place: Place,
    pub heap: Mark,
    pub callers: u32,
    pub waits: u32,
    pub waiting: u32,
    pub alternative: Alternative,
}

pub enum Alternative {
    /// The clauses left to try on the arguments in the frame.
    Clauses(ProcedureId, ClauseSet),
    Rows(FactsId, Cursor),
    /// The integers to give to a variable, from the first to the second.
    Count(Address, i64, i64),
    /// Reached when a negated call has no proof.
    Unproved,
}

/// The search for the answers of one call.
#[derive(Default)]
pub struct Backtracker {
    pub(super) flow: Flow,
    pub(super) place: Place,
    pub(super) heap: Heap,
    pub(super) callers: Vec<Caller>,
    pub(super) choices: Vec<Choice>,
    pub(super) waits: Vec<Wait>,
    /// How many of the `waits` have not been woken.
    pub(super) waiting: u32,
    /// The cells that hold the arguments of the call.
    pub(super) call: std::ops::Range<Address>,
    /// How many calls and retries it has made.
    pub steps: u64,
    /// The answers, for the owner to take. One may come several times.
    pub found: Vec<Terms>,
}

/// The search with all that it works on.
pub struct Run<'r, 'a> {
    /// It is held by value, so that the compiler knows that a write to the heap leaves it alone.
    pub state: Backtracker,
    pub procedures: &'r [Procedure],
    pub steps: &'r [Step],
    pub solver: &'r mut Solver<'a>,
    pub code: &'r mut Code,
}

impl Backtracker {
    pub(super) fn clear(&mut self) {
        self.heap.clear();
        self.callers.clear();
        self.choices.clear();
        self.waits.clear();
        self.found.clear();
        (self.flow, self.waiting, self.steps) = (Flow::Backtrack, 0, 0);
    }

    #[inline]
    pub(super) fn advance_if(&mut self, holds: bool) -> Flow {
        self.place.pc += 1;
        if holds {
            Flow::Forward
        } else {
            Flow::Backtrack
        }
    }

    /// Leaves a choice that returns to the present place, with the heap as it was at the mark.
    #[inline(always)]
    pub(super) fn choose(&mut self, heap: Mark, alternative: Alternative) {
        self.choices.push(Choice {
            place: self.place,
            heap,
            callers: self.callers.len() as u32,
            waits: self.waits.len() as u32,
            waiting: self.waiting,
            alternative,
        });
    }

    /// Makes the next return go to `pc` in the running rule.
    #[inline(always)]
    pub(super) fn return_to(&mut self, pc: Pc) {
        self.callers.push(Caller {
            place: Place { pc, ..self.place },
            heap: self.heap.mark(),
            choices: self.choices.len() as u32,
            waits: self.waits.len() as u32,
        });
        self.place.caller = self.callers.len() as u32 - 1;
    }

    /// Puts off the step of the rule in `frame` until the `variable` is bound.
    #[inline]
    pub(super) fn wait(&mut self, step: &Step, frame: Address, variable: Address) {
        let list = Cell::unbound(self.waits.len() as u32 + 1);
        let (pc, next) = (step.alone, self.heap.replace(variable, list));
        self.waits.push(Wait { pc, frame, next });
        self.waiting += 1;
    }

    /// Goes on past the present step, which runs again when the `variable` is bound.
    pub(super) fn put_off(&mut self, step: &Step, variable: Address) -> Flow {
        self.wait(step, self.place.frame, variable);
        self.advance_if(true)
    }

    /// A variable that a step awaits. The last one is likely to be bound last.
    #[inline]
    pub(super) fn lacking(&mut self, step: &Step, frame: Address) -> Option<Address> {
        let mut awaited = step.awaited.iter().rev();
        awaited.find_map(|offset| self.heap.variable_in(self.heap.value(frame + offset)))
    }
}
