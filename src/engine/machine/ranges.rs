//! Reading only those facts that the comparisons after them can accept.
//!
//! A table that is scanned again and again is sorted by the compared column. Where a comparison is
//! linear in that column, the rows that pass it lie at one end, which bisection finds.

use std::cmp::Ordering;
use std::ops::Range;
use std::rc::Rc;

use super::state::{Alternative, Flow, Place, Run, Sorting, Source};
use crate::constraint::{Cursor, Relation, Solver};
use crate::engine::compile::{FactsId, Pc, Step};
use crate::term::{Slot, Symbol, Term, Value};

/// A smaller table is quicker to scan.
const LEAST_ROWS: u32 = 64;
/// Sorting costs about as much as this many scans.
const SCANS_BEFORE_SORTING: u32 = 8;
/// Deeper expressions are declined, which bounds the recursion here.
const MAX_DEPTH: u32 = 10;

/// The degree of an expression as a polynomial in the `slot`, if all else in it is an integer.
fn degree(solver: &Solver, expression: Value, slot: Slot, depth: u32) -> Option<u32> {
    let Value { term, base } = solver.bindings.resolve(expression);
    if !term.is_compound() {
        let is_own = Value::new(term, base).slot() == Some(slot);
        return (is_own || term.as_small_int().is_some()).then_some(u32::from(is_own));
    }
    let ((name, args), depth) = (solver.store.functor(term)?, depth.checked_sub(1)?);
    args.iter().try_fold(0, |known, &arg| {
        let own = degree(solver, Value::new(arg, base), slot, depth)?;
        match name {
            Symbol::PLUS | Symbol::MINUS => Some(own.max(known)),
            Symbol::TIMES => Some(own + known),
            _ => (own == 0).then_some(0),
        }
    })
}

/// The rows in the order of a column, if that has only small integers.
fn sorted(rows: &Relation, column: usize) -> Option<Rc<[(Term, u32)]>> {
    let all = rows.drain(Cursor::Range(rows.all()));
    let mut all = Vec::from_iter(all.map(|row| (rows.get(row).args[column], row)));
    all.sort_by_key(|it| it.0.as_small_int());
    all.first()?.0.as_small_int().map(|_| all.into())
}

impl Run<'_, '_> {
    /// Goes on with the facts that the next comparisons accept, unless a scan or an index will do.
    #[inline]
    pub(super) fn take_range(&mut self, facts: FactsId) -> Option<Flow> {
        let is_compared = matches!(
            self.code.step(self.machine.place.pc + 1),
            Step::Builtin { .. }
        );
        (is_compared
            && self.code.rules.facts[facts as usize].len() >= LEAST_ROWS
            && self.machine.args.iter().all(|arg| arg.as_var().is_some())
            && self.machine.rigid.is_empty())
        .then(|| {
            (0..self.machine.args.len()).find_map(|column| self.take_range_of(facts, column))
        })?
    }

    fn take_range_of(&mut self, facts: FactsId, column: usize) -> Option<Flow> {
        let Place { pc, base, .. } = self.machine.place;
        let arg = self.code.args(self.code.step(pc).args())[column];
        let slot = self.solver.bindings.resolve(Value::new(arg, base)).slot()?;
        let next = (pc + 1..).take_while(|&it| self.builtin_at(it).is_some());
        let bounds = Vec::from_iter(next.filter(|&it| self.is_bound_on(it, slot)));
        bounds.first()?;
        let sorting = self.machine.sortings.entry((facts, column));
        let Sorting { scans, rows } = sorting.or_default();
        *scans = scans.saturating_add(1);
        if *scans == SCANS_BEFORE_SORTING {
            *rows = sorted(&self.code.rules.facts[facts as usize], column);
        }
        let rows = rows.clone()?;
        let mut range = 0..rows.len();
        for bound in bounds {
            range = (self.narrow(bound, slot, &rows, range.clone())).unwrap_or(range);
        }
        Some(self.take_sorted(facts, rows, range))
    }

    /// Whether the step is a comparison by order that is linear in the `slot`, and lacks only that.
    fn is_bound_on(&self, pc: Pc, slot: Slot) -> bool {
        let args = self.code.args(self.code.step(pc).args()).iter();
        let values = args.map(|&arg| Value::new(arg, self.machine.place.base));
        let mut degrees = values.map(|it| degree(self.solver, it, slot, MAX_DEPTH));
        (self.builtin_at(pc))
            .is_some_and(|(it, _)| it.accepts(Ordering::Less) != it.accepts(Ordering::Greater))
            && degrees.try_fold(0, |most, it| Some(it?.max(most))) == Some(1)
    }

    /// The part of the `range` that passes the step, unless that overflows.
    fn narrow(
        &mut self,
        pc: Pc,
        slot: Slot,
        rows: &[(Term, u32)],
        range: Range<usize>,
    ) -> Option<Range<usize>> {
        let ((builtin, negated), base) = (self.builtin_at(pc)?, self.machine.place.base);
        let (operation, args) = (
            builtin.on_integers?,
            self.code.args(self.code.step(pc).args()),
        );
        let mut passes = |at: usize| {
            self.solver.tentatively(|solver, _| {
                solver.bindings.bind(slot, Value::ground(rows[at].0));
                operation.run(solver, args, base, negated)
            })
        };
        let (mut low, mut high) = (range.start, range.clone().next_back()?);
        let low_passes = passes(low)?;
        if low_passes == passes(high)? {
            return Some(if low_passes { range } else { 0..0 });
        }
        while low + 1 < high {
            let middle = low.midpoint(high);
            match passes(middle)? == low_passes {
                true => low = middle,
                false => high = middle,
            }
        }
        Some(if low_passes {
            range.start..high
        } else {
            high..range.end
        })
    }

    /// Goes on with each row in a `range` of the sorted ones.
    pub(super) fn take_sorted(
        &mut self,
        facts: FactsId,
        rows: Rc<[(Term, u32)]>,
        mut range: Range<usize>,
    ) -> Flow {
        let Some((_, row)) = range.next().map(|at| rows[at]) else {
            return Flow::Backtrack;
        };
        if !range.is_empty() {
            let range = range.start as u32..range.end as u32;
            self.choose(Alternative::Sorted(facts, rows, range));
        }
        self.accept(Source::Facts(facts), row)
    }
}
