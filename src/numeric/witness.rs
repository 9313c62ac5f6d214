//! Finding a point of a cell, by branch and bound.
//!
//! The simplex method sees only the hull of each domain and of each form's ranges. Where its point
//! falls in a gap, the search goes on to either side of that gap.

use std::cmp::Ordering;

use super::cell::Cell;
use super::domain::{Domain, Element};
use super::ranges::{Interval, Ranges};
use super::scalar::Rational;
use super::simplex;
use crate::budget::{Limit, Meter};

/// There are endlessly many gaps between integers, so only this many are tried.
const MOST_FRACTIONS: usize = 256;

pub enum Witness {
    Point(Vec<Element>),
    Empty,
    Undecided,
}

impl Cell {
    /// Whether it is known to have no point.
    pub fn is_empty(&self, meter: &mut Meter) -> Result<bool, Limit> {
        Ok(self.has_links() && matches!(self.witness(meter)?, Witness::Empty))
    }

    pub fn witness(&self, meter: &mut Meter) -> Result<Witness, Limit> {
        meter.spend(self.domains.len())?;
        // A variable that can be something else than a number meets its links that way.
        let mut mixed =
            (0..self.domains.len()).filter(|&var| self.is_mixed(var) && self.is_linked(var));
        let start = mixed.try_fold(self.clone(), |cell, var| {
            cell.within(var, &Domain::non_numbers())
        });
        let mut todo = Vec::from_iter(start.and_then(Cell::with_equations));
        let (mut fractions, mut outcome) = (0, Witness::Empty);
        while let Some(cell) = todo.pop() {
            let Some(values) = cell.relaxed_point(meter)? else {
                continue;
            };
            if let Some((sides, is_fraction)) = cell.around_gap(&values) {
                fractions += usize::from(is_fraction);
                if fractions > MOST_FRACTIONS {
                    return Ok(Witness::Undecided);
                }
                todo.extend(sides.into_iter().flatten());
                continue;
            }
            let element = |(var, domain): (usize, &Domain)| {
                let number = domain
                    .number_at(&values[var])
                    .filter(|_| cell.is_linked(var));
                number.map_or_else(|| domain.sample(), Element::Number)
            };
            let point = Vec::from_iter(cell.domains.iter().enumerate().map(element));
            if self.assignments.is_empty() || self.contains(&point) {
                return Ok(Witness::Point(point));
            }
            match cell.assignments.is_empty() {
                true => outcome = Witness::Undecided,
                false => todo.extend(cell.expanded(0).into_iter().rev().map(|(cell, _)| cell)),
            }
        }
        Ok(outcome)
    }

    /// The cases of one assignment, whose operands must be numbers, and whether each is exact.
    pub fn expanded(mut self, at: usize) -> Vec<(Cell, bool)> {
        let (assignment, holds) = self.assignments.remove(at);
        let (cases, difference) = (assignment.cases(holds), assignment.difference());
        let cells = cases.into_iter().filter_map(|case| {
            let mut domains = case.domains.iter();
            let cell = domains.try_fold(self.clone(), |cell, (var, domain)| {
                cell.within(*var, domain)
            })?;
            Some((cell.linking(&difference, &case.difference)?, case.is_exact))
        });
        cells.collect()
    }

    fn with_equations(self) -> Option<Cell> {
        let holding = self.assignments.iter().filter(|it| it.1);
        let equations = Vec::from_iter(holding.map(|(it, _)| it.difference()));
        let zero = Ranges::point(&Rational::ZERO);
        equations
            .iter()
            .try_fold(self, |cell, sum| cell.linking(sum, &zero))
    }

    fn relaxed_point(&self, meter: &mut Meter) -> Result<Option<Vec<Rational>>, Limit> {
        let mut sums = Vec::new();
        for (form, ranges) in &self.forms {
            let ranges = match self.is_integral(form) {
                true => &ranges.integers(),
                false => ranges,
            };
            if ranges.is_empty() {
                return Ok(None);
            }
            sums.push((form, ranges.hull()));
        }
        let hull = |domain: &Domain| match domain.has_numbers() {
            true => domain.hull(),
            false => Interval::default(),
        };
        simplex::solve(self.domains.iter().map(hull).collect(), sums, meter)
    }

    /// The parts on either side of a gap that the point is in, and whether it is between integers.
    fn around_gap(&self, values: &[Rational]) -> Option<([Option<Cell>; 2], bool)> {
        let sides = |value: &Rational| {
            [Ordering::is_gt, Ordering::is_lt].map(|it| Ranges::around(value, it))
        };
        for (form, ranges) in &self.forms {
            let value = form.substitute(|var| values[var].clone().into()).constant;
            if !ranges.contains(&value) {
                return Some((
                    sides(&value).map(|side| self.clone().linking(form, &side)),
                    false,
                ));
            }
        }
        let is_outside = |&var: &usize| {
            self.domains[var].number_at(&values[var]).is_none() && self.is_linked(var)
        };
        let var = (0..values.len()).find(is_outside)?;
        let part = |side: Ranges| self.clone().within(var, &Domain::numbers_in(&side));
        let is_fraction = self.domains[var].integers().contains(&values[var]);
        Some((sides(&values[var]).map(part), is_fraction))
    }
}
