//! The registers and stacks of the machine.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::builtin::{Values, Ways};
use crate::constraint::{Checkpoint, Cursor, Relation, Solver, Terms};
use crate::engine::compile::{Args, Code, DefId, EntryId, FactsId, Pc, RuleSet};
use crate::engine::forest::{Continuation, Deferred, Forest, Grade, TableId};
use crate::term::{Slot, Term, Value};

/// What the machine does after a step.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Flow {
    /// Runs the step at its place.
    Forward,
    /// Takes the newest choice. The derivation has failed, ended, been suspended or branched.
    #[default]
    Backtrack,
}

impl Flow {
    pub fn forward_if(holds: bool) -> Flow {
        if holds {
            Flow::Forward
        } else {
            Flow::Backtrack
        }
    }
}

/// The frame of the tabled rule, under those of its untabled calls.
pub const ROOT: u32 = u32::MAX;

/// Where a derivation stands.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub pc: Pc,
    /// The first slot of the running rule's variables.
    pub base: Slot,
    /// Where to return to.
    pub frame: u32,
    pub grade: Grade,
    /// The slots that hold the owner's answer, once that is no longer the head of the rule.
    pub answer: Option<Slot>,
}

/// The caller of an untabled call.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub pc: Pc,
    pub base: Slot,
    pub parent: u32,
    /// For a ground call, which needs one proof only, the number of choices to keep.
    pub cut: Option<u32>,
}

/// A goal that the running derivation has set aside.
#[derive(Clone, Copy, Debug)]
pub enum Pending {
    /// The goal, and the first of the slots that hold its arguments.
    Goal(Deferred, Slot),
    /// The entry at this position has since been decided.
    Decided(usize),
}

/// A turn of handing a table's rows to its listeners.
pub struct Publishing {
    pub table: TableId,
    pub rest: Turn,
    pub row: (Source, u32),
}

/// What is left of a turn after the row at hand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    /// The table is finite, and the turn lasts until it has no new row.
    AllRows,
    Rows(usize),
    /// The row had a task of its own.
    Nothing,
}

#[derive(Default)]
pub struct Machine {
    /// What to do at `place` when the task is taken up again.
    pub(super) flow: Flow,
    pub(super) place: Place,
    pub(super) owner: TableId,
    /// The slots that hold the owner's rigid variables.
    pub(super) rigid: Range<Slot>,
    /// Whether the running task is the owner's [`Task::Start`], which can be done over.
    pub(super) is_first_task: bool,
    pub(super) frames: Vec<Frame>,
    pub(super) choices: Vec<Choice>,
    pub(super) pending: Vec<Pending>,
    pub(super) publishing: Option<Publishing>,
    /// The listeners that have yet to get the row being published.
    pub(super) deliveries: Vec<Rc<Continuation>>,
    pub(super) probing: Probing,
    /// By table of facts and column. See `ranges`.
    pub(super) sortings: FxHashMap<(FactsId, usize), Sorting>,
    /// For each definition, the work that a task may spend in its tail calls without a table.
    pub(super) tail_credit: FxHashMap<DefId, u64>,
    /// The reading of the meter when the running task began.
    pub(super) task_began: u64,
    /// The frozen arguments of the call or answer at hand.
    pub(super) args: Terms,
}

/// The machine with all that it works on.
pub struct Run<'r, 'a> {
    pub machine: &'r mut Machine,
    pub solver: &'r mut Solver<'a>,
    pub code: &'r mut Code,
    pub forest: &'r mut Forest,
}

/// The state at a step that has more ways to succeed.
pub struct Choice {
    pub solver: Checkpoint,
    pub place: Place,
    pub frames: u32,
    pub pending: u32,
    pub alternative: Alternative,
}

pub enum Alternative {
    Rows(Source, Cursor),
    /// The positions left in a [`Sorting`] of some facts.
    Sorted(FactsId, Rc<[(Term, u32)]>, Range<u32>),
    /// The rules left to try on the call whose arguments are in the slots from `args`.
    Rules {
        entry: EntryId,
        rules: Cursor,
        args: Slot,
    },
    /// The rules left to try on an untabled call.
    Inline {
        entry: EntryId,
        args: Args,
        rules: RuleSet,
    },
    /// The integers left to give to `item`, and how many may still be given in this turn.
    Count {
        item: Value,
        next: i64,
        last: i64,
        turn: u32,
    },
    /// The solutions of a built-in that are left to give to its arguments, from this one on.
    Ways(Rc<(Values, Rc<Ways>)>, usize),
    /// Reached when a probe has found no proof.
    ProbeFailed,
    /// The answer for the operands that are no numbers. See `conditions`.
    IllTyped,
    /// The answer for the other values of a variable that has been given this integer.
    Unchosen(Slot, Term),
}

#[derive(Default)]
pub struct Sorting {
    /// How often a comparison on the column has followed the facts.
    pub scans: u32,
    /// Each value of the column with its row, in ascending order.
    pub rows: Option<Rc<[(Term, u32)]>>,
}

#[derive(Default)]
pub struct Probing {
    pub running: Option<Probe>,
    /// For each definition, by how many its abandoned probes outnumber the decided ones.
    pub debt: FxHashMap<DefId, i64>,
}

#[derive(Clone, Copy)]
pub struct Probe {
    pub def: DefId,
    /// The position of its [`Alternative::ProbeFailed`].
    pub choice: usize,
    pub frame: u32,
    pub pending: usize,
    /// The reading of the meter at which it is abandoned.
    pub until: u64,
}

/// Where the rows for a call are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Facts(FactsId),
    Answers(TableId),
    Tentative(TableId),
    Complement(TableId),
}

impl Source {
    #[inline]
    pub fn rows<'r>(self, code: &'r mut Code, forest: &'r mut Forest) -> Option<&'r mut Relation> {
        Some(match self {
            Source::Facts(facts) => &mut code.rules.facts[facts as usize],
            Source::Answers(table) => &mut forest[table].answers.rows,
            Source::Tentative(table) => &mut forest[table].tentative()?.rows,
            Source::Complement(table) => &mut forest[table].complement.as_mut()?.rows,
        })
    }
}

impl Run<'_, '_> {
    #[inline]
    pub fn advance(&mut self) -> Flow {
        self.machine.place.pc += 1;
        Flow::Forward
    }

    #[inline]
    pub fn advance_if(&mut self, holds: bool) -> Flow {
        if holds {
            self.advance()
        } else {
            Flow::Backtrack
        }
    }

    /// Goes on past a goal that holds at this grade.
    #[inline]
    pub fn advance_at(&mut self, grade: Grade) -> Flow {
        self.machine.place.grade = self.machine.place.grade.max(grade);
        self.advance()
    }

    /// Freezes the arguments of the present step into `machine.args`.
    #[inline]
    pub fn freeze_args(&mut self) {
        let Place { pc, base, .. } = self.machine.place;
        let args = self.code.args(self.code.step(pc).args()).iter();
        self.solver.freeze_terms(
            args.map(|&arg| Value::new(arg, base)),
            &mut self.machine.args,
        );
    }

    /// Copies the arguments of the present step into new slots, and returns the first.
    #[inline]
    pub fn push_args(&mut self) -> Slot {
        self.push_terms(self.code.step(self.machine.place.pc).args())
    }

    #[inline]
    pub fn push_terms(&mut self, terms: Args) -> Slot {
        let (base, first) = (self.machine.place.base, self.solver.bindings.top());
        for &arg in self.code.args(terms) {
            let value = self.solver.bindings.resolve(Value::new(arg, base));
            self.solver.bindings.push(value);
        }
        first
    }
}
