//! A conjunction of conditions.

use super::assignment::Assignment;
use super::domain::{Domain, Element};
use super::linear::Linear;
use super::ranges::Ranges;
use super::scalar::Rational;

/// The forms and the assignments are its *links*. A link holds vacuously where one of its operands
/// is no number, so a comparison is a link together with the domains of numbers.
///
/// No domain is empty. The links may still contradict each other: see `witness`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell {
    pub domains: Vec<Domain>,
    /// Sums of two variables or more, normalised and in order, with the values that they may take.
    pub forms: Vec<(Linear, Ranges)>,
    /// In order, and each with whether it holds.
    pub assignments: Vec<(Assignment, bool)>,
}

impl Cell {
    pub fn all(arity: usize) -> Cell {
        Cell {
            domains: vec![Domain::all(); arity],
            forms: Vec::new(),
            assignments: Vec::new(),
        }
    }

    pub fn has_links(&self) -> bool {
        !self.forms.is_empty() || !self.assignments.is_empty()
    }

    pub fn is_linked(&self, var: usize) -> bool {
        self.forms
            .iter()
            .any(|(form, _)| form.coefficient(var).is_some())
            || self.assignments.iter().any(|(it, _)| it.mentions(var))
    }

    /// Whether the variable can be a number, and also something else.
    pub fn is_mixed(&self, var: usize) -> bool {
        self.domains[var].has_others() && self.domains[var].has_numbers()
    }

    /// Whether the sum is an integer wherever it has a value.
    pub fn is_integral(&self, sum: &Linear) -> bool {
        sum.is_integral()
            && sum
                .variables()
                .all(|var| self.domains[var].floats.is_empty())
    }

    pub fn size(&self) -> usize {
        self.domains.iter().map(Domain::size).sum::<usize>()
            + 4 * (self.forms.len() + self.assignments.len())
    }

    /// Like the other methods that narrow a cell, it gives none if nothing is plainly left.
    pub fn within(mut self, var: usize, domain: &Domain) -> Option<Cell> {
        self.domains[var] = self.domains[var].intersection(domain);
        (!self.domains[var].is_empty()).then_some(())?;
        self.tidy()
    }

    pub fn with_numbers(self, variables: impl IntoIterator<Item = usize>) -> Option<Cell> {
        let numbers = Domain::numbers();
        (variables.into_iter()).try_fold(self, |cell, var| cell.within(var, &numbers))
    }

    /// Adds the link that `sum` is in `ranges`.
    pub fn linking(mut self, sum: &Linear, ranges: &Ranges) -> Option<Cell> {
        if let Some(value) = sum.as_constant() {
            return ranges.contains(value).then_some(self);
        }
        let factor = sum.normalizing_factor();
        let (form, ranges) = match factor.is_one() && sum.constant.is_zero() {
            true => (sum.clone(), ranges.clone()),
            false => {
                let constant = Rational::ZERO;
                let form = Linear {
                    constant,
                    ..sum.times(&factor)
                };
                (form, ranges.shifted(&-&sum.constant).scaled(&factor))
            }
        };
        if let [(var, _)] = form.terms[..] {
            return self.within(var, &Domain::numbers_in(&ranges.complement()).complement());
        }
        match self.forms.binary_search_by(|(known, _)| known.cmp(&form)) {
            Ok(at) => self.forms[at].1 = self.forms[at].1.intersection(&ranges),
            Err(at) => self.forms.insert(at, (form, ranges)),
        }
        self.tidy()
    }

    pub fn assigning(mut self, assignment: Assignment, holds: bool) -> Option<Cell> {
        let link = (assignment, holds);
        if let Err(at) = self.assignments.binary_search(&link) {
            self.assignments.insert(at, link);
        }
        self.tidy()
    }

    pub fn intersection(&self, other: &Cell) -> Option<Cell> {
        self.may_meet(other).then_some(())?;
        let mut cell = self.clone();
        for (own, theirs) in cell.domains.iter_mut().zip(&other.domains) {
            *own = own.intersection(theirs);
        }
        let cell = (other.forms.iter()).try_fold(cell.tidy()?, |cell, (form, ranges)| {
            cell.linking(form, ranges)
        })?;
        (other.assignments.iter())
            .try_fold(cell, |cell, (it, holds)| cell.assigning(it.clone(), *holds))
    }

    /// A test that looks at the domains only.
    pub fn may_meet(&self, other: &Cell) -> bool {
        (self.domains.iter().zip(&other.domains)).all(|(own, theirs)| own.meets(theirs))
    }

    pub fn ranges_of(&self, form: &Linear) -> Option<&Ranges> {
        let at = self.forms.binary_search_by(|(known, _)| known.cmp(form));
        Some(&self.forms[at.ok()?].1)
    }

    /// Whether it plainly has this link, or a stronger one.
    pub fn implies(&self, form: &Linear, ranges: &Ranges) -> bool {
        self.ranges_of(form)
            .is_some_and(|own| own.is_within(ranges))
            || form.variables().any(|var| !self.domains[var].has_numbers())
    }

    /// Whether it plainly meets each condition of `other`.
    pub fn is_plainly_within(&self, other: &Cell) -> bool {
        (self.domains.iter().zip(&other.domains)).all(|(own, theirs)| own.is_within(theirs))
            && (other.forms.iter()).all(|(form, ranges)| self.implies(form, ranges))
            && (other.assignments.iter()).all(|link| self.assignments.contains(link))
    }

    pub fn contains(&self, point: &[Element]) -> bool {
        let value = |form: &Linear| {
            let mut terms = form.terms.iter();
            terms.try_fold(Rational::ZERO, |sum, (var, factor)| {
                Some(sum + factor * &point[*var].number()?.value)
            })
        };
        (self.domains.iter().zip(point)).all(|(domain, element)| domain.contains(element))
            && (self.forms.iter())
                .all(|(form, ranges)| value(form).is_none_or(|it| ranges.contains(&it)))
            && (self.assignments.iter())
                .all(|(it, holds)| it.holds_at(point).is_none_or(|it| it == *holds))
    }

    /// Cells in which none of these variables is mixed.
    pub fn unmixed(self, variables: impl IntoIterator<Item = usize>) -> Vec<Cell> {
        let (mut cells, kinds) = (vec![self], [Domain::numbers(), Domain::non_numbers()]);
        for var in variables {
            for cell in std::mem::take(&mut cells) {
                match cell.is_mixed(var) {
                    true => cells.extend(
                        kinds
                            .iter()
                            .filter_map(|kind| cell.clone().within(var, kind)),
                    ),
                    false => cells.push(cell),
                }
            }
        }
        cells
    }

    /// Drops the links that say nothing, and makes the result of an assignment a number.
    pub fn tidy(mut self) -> Option<Cell> {
        if !self.has_links() {
            return Some(self);
        }
        let domains = &mut self.domains;
        self.forms.retain(|(form, ranges)| {
            !ranges.is_all() && form.variables().all(|var| domains[var].has_numbers())
        });
        self.assignments.retain(|(it, holds)| {
            let result = it.result.as_variable().filter(|_| !holds);
            (it.operands().into_iter().chain(result)).all(|var| domains[var].has_numbers())
        });
        let is_strict = |(it, holds): &&(Assignment, bool)| {
            *holds && it.operands().iter().all(|&var| !domains[var].has_others())
        };
        let mut results = self
            .assignments
            .iter()
            .filter(is_strict)
            .filter_map(|(it, _)| it.result.as_variable());
        if let Some(result) = results.find(|&var| domains[var].has_others()) {
            return self.within(result, &Domain::numbers());
        }
        let is_broken = |(form, ranges): &(Linear, Ranges)| {
            ranges.is_empty() && form.variables().all(|var| !domains[var].has_others())
        };
        // The search for a point cannot see this where the type of a quotient is open.
        let is_opposed =
            |pair: &[(Assignment, bool)]| pair[0].0 == pair[1].0 && is_strict(&&pair[1]);
        let is_empty =
            self.forms.iter().any(is_broken) || self.assignments.windows(2).any(is_opposed);
        (!is_empty).then_some(self)
    }
}
