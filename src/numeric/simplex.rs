//! A rational point within bounds on variables and on sums of them.
//!
//! This is the general simplex method of Dutertre and de Moura, "A Fast Linear-Arithmetic Solver
//! for DPLL(T)", with Bland's rule. A strict bound is a weak one, moved by an infinitesimal.

use super::linear::Linear;
use super::ranges::{Cut, Interval};
use super::scalar::Rational;
use crate::budget::{Limit, Meter};

/// A rational and a multiple of the infinitesimal, ordered as a pair.
type Amount = [Rational; 2];

struct Unknown {
    value: Amount,
    low: Option<Amount>,
    high: Option<Amount>,
}

impl Unknown {
    fn new(Interval { low, high }: Interval) -> Unknown {
        let moved = |cut: Cut, shift: i8| [cut.at, (i8::from(cut.is_after) + shift).into()];
        Unknown {
            value: Amount::default(),
            low: low.map(|cut| moved(cut, 0)),
            high: high.map(|cut| moved(cut, -1)),
        }
    }

    fn broken_bound(&self) -> Option<&Amount> {
        let low = self.low.as_ref().filter(|&low| self.value < *low);
        low.or(self.high.as_ref().filter(|&high| self.value > *high))
    }

    fn can_move(&self, is_up: bool) -> bool {
        (if is_up { &self.high } else { &self.low }).as_ref() != Some(&self.value)
    }

    fn add(&mut self, factor: &Rational, amount: &Amount) {
        for (own, part) in self
            .value
            .iter_mut()
            .zip(amount)
            .filter(|it| !it.1.is_zero())
        {
            *own += factor * part;
        }
    }
}

/// Values for the `variables` that keep them and the `sums` within their intervals.
pub fn solve(
    variables: Vec<Interval>,
    sums: Vec<(&Linear, Interval)>,
    meter: &mut Meter,
) -> Result<Option<Vec<Rational>>, Limit> {
    let count = variables.len();
    let mut unknowns = Vec::from_iter(variables.into_iter().map(Unknown::new));
    for unknown in &mut unknowns {
        unknown.value = unknown.broken_bound().cloned().unwrap_or_default();
    }
    // Each row gives one unknown as a sum of the others, which stay within their bounds.
    let mut rows: Vec<(usize, Linear)> = Vec::new();
    for (sum, interval) in sums {
        let mut unknown = Unknown::new(interval);
        for (var, factor) in &sum.terms {
            unknown.add(factor, &unknowns[*var].value);
        }
        rows.push((unknowns.len(), sum.clone()));
        unknowns.push(unknown);
    }
    loop {
        meter.spend(4 * rows.len())?;
        let broken = (rows.iter().enumerate())
            .filter_map(|(at, (basic, _))| Some((*basic, at, unknowns[*basic].broken_bound()?)));
        let Some((basic, at, bound)) = broken.min_by_key(|it| it.0) else {
            return Ok(Some(concrete(&unknowns, count)));
        };
        let (value, is_up) = (&unknowns[basic].value, *bound > unknowns[basic].value);
        let helps = |(var, factor): &&(usize, Rational)| {
            unknowns[*var].can_move(is_up == (*factor > Rational::ZERO))
        };
        let Some((entering, factor)) = rows[at].1.terms.iter().find(helps).cloned() else {
            return Ok(None);
        };
        let step = [0, 1].map(|part| (&bound[part] - &value[part]) / &factor);
        unknowns[entering].add(&Rational::ONE, &step);
        // This is zero, and adding a multiple of it to a row takes `entering` out.
        let zero = Linear::variable(basic)
            .minus(&rows[at].1)
            .times(&(Rational::ONE / factor));
        for (basic, row) in &mut rows {
            if let Some(factor) = row.coefficient(entering).cloned() {
                unknowns[*basic].add(&factor, &step);
                *row = std::mem::take(row).plus(&factor, &zero);
            }
        }
        rows[at] = (
            entering,
            zero.plus(&Rational::ONE, &Linear::variable(entering)),
        );
    }
}

/// The first values, with a power of ten that is small enough for the infinitesimal.
fn concrete(unknowns: &[Unknown], count: usize) -> Vec<Rational> {
    let mut small = Rational::ONE;
    let at = |amount: &Amount, small: &Rational| &amount[0] + &amount[1] * small;
    for Unknown { value, low, high } in unknowns {
        let pairs = [
            low.as_ref().map(|low| (low, value)),
            high.as_ref().map(|high| (value, high)),
        ];
        for (less, greater) in pairs.into_iter().flatten() {
            while less[1] > greater[1] && at(less, &small) > at(greater, &small) {
                small /= Rational::from(10);
            }
        }
    }
    unknowns[..count]
        .iter()
        .map(|it| at(&it.value, &small))
        .collect()
}
