//! The rows of a table, and how well each is supported.

use std::ops::Range;

use crate::constraint::{Relation, Solver};
use crate::term::Term;

/// The position of a fault among those that the forest has met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FaultId(pub(super) u32);

/// How well an instance is supported. A conjunction has the greatest grade of its parts.
///
/// The grades past `Undefined` are *doubts*. A doubt is erased by a false goal beside it or by a
/// true alternative, and by nothing else, so the order of evaluation cannot change it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    #[default]
    True,
    Undefined,
    /// It hangs on arithmetic with an unbound operand.
    Unbound(FaultId),
    /// It hangs on arithmetic that has no value. That may be why another operand is unbound, so
    /// this is the error to report.
    Invalid(FaultId),
    /// An approximation hides its value, and whether any error in it is real.
    Unknown,
}

impl Grade {
    pub fn is_doubt(self) -> bool {
        self > Grade::Undefined
    }
}

/// The true rows, then the undefined ones, then those in doubt. The first row that has an
/// instance gives its grade.
#[derive(Clone, Debug)]
pub struct Answers {
    pub rows: Relation,
    undefined: u32,
    doubts: Vec<Grade>,
}

impl Answers {
    pub fn new(arity: usize) -> Answers {
        Answers {
            rows: Relation::new(arity),
            undefined: 0,
            doubts: Vec::new(),
        }
    }

    #[inline]
    pub fn proved(&self) -> Range<u32> {
        0..self.undefined().start
    }

    #[inline]
    pub fn undefined(&self) -> Range<u32> {
        let end = self.in_doubt().start;
        end - self.undefined..end
    }

    #[inline]
    pub fn in_doubt(&self) -> Range<u32> {
        self.rows.len() - self.doubts.len() as u32..self.rows.len()
    }

    /// The grades of the rows in doubt.
    pub fn doubts(&self) -> &[Grade] {
        &self.doubts
    }

    /// All rows, the range of those in doubt, and their grades.
    pub fn rows_in_doubt(&mut self) -> (&mut Relation, Range<u32>, &[Grade]) {
        let range = self.in_doubt();
        (&mut self.rows, range, &self.doubts)
    }

    #[inline]
    pub fn grade(&self, row: u32) -> Grade {
        match self.undefined() {
            Range { start, .. } if row < start => Grade::True,
            Range { end, .. } if row < end => Grade::Undefined,
            Range { end, .. } => self.doubts[(row - end) as usize],
        }
    }

    #[inline]
    pub fn is_ground_and_true(&self) -> bool {
        self.rows.is_ground() && self.undefined == 0 && self.doubts.is_empty()
    }

    /// Records the grade of the row just added, which must keep the rows in their order.
    #[inline]
    pub fn grade_last(&mut self, grade: Grade) {
        match grade {
            Grade::True => {}
            Grade::Undefined => self.undefined += 1,
            doubt => self.doubts.push(doubt),
        }
    }

    /// The grade of a ground tuple, unless it is no answer.
    #[inline]
    pub fn grade_of(&mut self, solver: &mut Solver, args: &[Term]) -> Option<Grade> {
        let all = self.rows.all();
        let row = solver.first_containing(args, &mut self.rows, all)?;
        Some(self.grade(row))
    }
}
