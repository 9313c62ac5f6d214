//! The rows of a table, and how well each is supported.

use std::ops::Range;

use crate::constraint::{Relation, RowRef, Solver};
use crate::term::Term;

/// The position of a fault among those that the forest has met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FaultId(pub(super) u32);

/// How well an instance is supported. A conjunction has the greatest grade of its parts.
///
/// The grades past `Undefined` are *indeterminate*. A false goal in the same body erases such a
/// grade, and so does a true alternative. Nothing else does, so goal order cannot change it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Grade {
    #[default]
    True,
    Undefined,
    /// It hangs on arithmetic with an unbound operand.
    Unbound(FaultId),
    /// It hangs on arithmetic that has no value. That may be why another operand is unbound, so
    /// this is the error to report.
    Invalid(FaultId),
    /// It has something else than a number for a variable that stands for one. It is no answer of the
    /// goal nor of its negation, and no error. See `machine::conditions`.
    IllTyped,
    /// An approximation hides its value, and whether any error in it is real.
    Unknown,
}

impl Grade {
    pub fn is_indeterminate(self) -> bool {
        self > Grade::Undefined
    }
}

/// The true rows, then the undefined ones, then the indeterminate ones. The first row that has
/// an instance gives its grade.
#[derive(Clone, Debug)]
pub struct Answers {
    pub rows: Relation,
    undefined: u32,
    indeterminate_grades: Vec<Grade>,
}

impl Answers {
    pub fn new(arity: usize) -> Answers {
        Answers::all_true(Relation::new(arity))
    }

    pub fn all_true(rows: Relation) -> Answers {
        Answers {
            rows,
            undefined: 0,
            indeterminate_grades: Vec::new(),
        }
    }

    #[inline]
    pub fn proved(&self) -> Range<u32> {
        0..self.undefined().start
    }

    #[inline]
    pub fn undefined(&self) -> Range<u32> {
        let end = self.indeterminate().start;
        end - self.undefined..end
    }

    #[inline]
    pub fn indeterminate(&self) -> Range<u32> {
        self.rows.len() - self.indeterminate_grades.len() as u32..self.rows.len()
    }

    /// The grades of the indeterminate rows.
    pub fn indeterminate_grades(&self) -> &[Grade] {
        &self.indeterminate_grades
    }

    /// All rows, the range of the indeterminate ones, and their grades.
    pub fn indeterminate_rows(&mut self) -> (&mut Relation, Range<u32>, &[Grade]) {
        let range = self.indeterminate();
        (&mut self.rows, range, &self.indeterminate_grades)
    }

    #[inline]
    pub fn grade(&self, row: u32) -> Grade {
        match self.undefined() {
            Range { start, .. } if row < start => Grade::True,
            Range { end, .. } if row < end => Grade::Undefined,
            Range { end, .. } => self.indeterminate_grades[(row - end) as usize],
        }
    }

    #[inline]
    pub fn get(&self, row: u32) -> (RowRef<'_>, Grade) {
        (self.rows.get(row), self.grade(row))
    }

    #[inline]
    pub fn is_ground_and_true(&self) -> bool {
        self.rows.is_ground() && self.undefined == 0 && self.indeterminate_grades.is_empty()
    }

    /// Records the grade of the row just added, which must keep the rows in their order.
    #[inline]
    pub fn grade_last(&mut self, grade: Grade) {
        match grade {
            Grade::True => {}
            Grade::Undefined => self.undefined += 1,
            _ => self.indeterminate_grades.push(grade),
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
