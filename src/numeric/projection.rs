//! Eliminating variables, by Fourier and Motzkin's method.
//!
//! Over the integers it is exact where one bound of each pair is itself an integer, as in Pugh's
//! Omega test. That covers bounds and differences. A variable with few values is enumerated.

use std::cmp::Ordering;

use super::cell::Cell;
use super::difference::coalesce;
use super::domain::{Domain, Element};
use super::linear::Linear;
use super::ranges::{Cut, Interval, Ranges};
use super::scalar::{Rational, Scalar};
use super::set::{Image, Role, Set};
use super::witness::Witness;
use crate::budget::{Limit, Meter};

/// The most integers that are tried one by one.
const MOST_ENUMERATED: usize = 1024;
/// A chain of assignments that cannot be flattened is given up at this size.
const LARGEST_EXPRESSION: usize = 256;

/// Both sets have the arity of the original, and do not mention the variables that are gone.
pub struct Projection {
    pub sure: Set,
    /// Further tuples, of which some may be in the projection.
    pub undecided: Set,
}

impl Set {
    /// The values of the other variables for which some values of the `hidden` ones will do.
    pub fn project(&self, hidden: &[usize], meter: &mut Meter) -> Result<Projection, Limit> {
        if hidden.is_empty() {
            let (sure, undecided) = (self.clone(), Set::none(self.arity()));
            return Ok(Projection { sure, undecided });
        }
        let operands = hidden
            .iter()
            .copied()
            .filter(|&var| self.roles[var] == Role::Operand);
        let is_lost = hidden.iter().any(|&var| self.roles[var] == Role::Unchosen);
        let mut found = Found::default();
        for cell in self.cells.iter().filter(|_| !is_lost) {
            if let Some(narrowed) = cell.clone().with_numbers(operands.clone())
                && (narrowed == *cell || !narrowed.is_empty(meter)?)
            {
                found.add_projection(narrowed, hidden, meter)?;
            }
        }
        let mut set = |cells| {
            let set = Set::of(self.arity(), coalesce(cells, meter)?);
            Ok::<Set, Limit>(set.with_roles(|var| {
                if hidden.contains(&var) {
                    Role::Plain
                } else {
                    self.roles[var]
                }
            }))
        };
        let (sure, undecided) = (set(found.sure)?, set(found.undecided)?);
        let undecided = undecided.difference(&sure, meter)?;
        Ok(Projection { sure, undecided })
    }
}

#[derive(Default)]
struct Found {
    sure: Vec<Cell>,
    undecided: Vec<Cell>,
}

impl Found {
    fn add_projection(
        &mut self,
        cell: Cell,
        hidden: &[usize],
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let (arity, mut own) = (cell.domains.len(), Found::default());
        let mut todo = vec![(cell.clone(), true)];
        while let Some((mut part, is_exact)) = todo.pop() {
            let linked = hidden.iter().copied().filter(|&var| part.is_linked(var));
            let Some(var) = linked.min_by_key(|&var| part.cost_of_eliminating(var)) else {
                hidden
                    .iter()
                    .for_each(|&var| part.domains[var] = Domain::all());
                (if is_exact {
                    &mut own.sure
                } else {
                    &mut own.undecided
                })
                .push(part);
                continue;
            };
            let forms = part.forms.len();
            for (rest, is_exact_step) in part.eliminate(var, meter)? {
                if !rest.is_empty(meter)? {
                    let rest = if rest.forms.len() > forms {
                        rest.without_redundant_forms(meter)?
                    } else {
                        rest
                    };
                    todo.push((rest, is_exact && is_exact_step));
                }
            }
        }
        let is_connected = (0..arity).any(|var| cell.is_linked(var) && !hidden.contains(&var));
        if !own.undecided.is_empty()
            && !is_connected
            && matches!(cell.witness(meter)?, Witness::Point(_))
        {
            let domain = |var| {
                if hidden.contains(&var) {
                    Domain::all()
                } else {
                    cell.domains[var].clone()
                }
            };
            let domains = (0..arity).map(domain).collect();
            self.sure.push(Cell {
                domains,
                ..Cell::all(arity)
            });
            return Ok(());
        }
        let linked = hidden
            .iter()
            .filter(|&&var| !own.undecided.is_empty() && cell.is_linked(var));
        let mut few = Vec::new();
        for &var in linked {
            few.extend(cell.few_integers(var, meter)?.map(|values| (var, values)));
        }
        let Some((var, values)) = few.into_iter().min_by_key(|(_, values)| values.len()) else {
            self.sure.extend(own.sure);
            self.undecided.extend(own.undecided);
            return Ok(());
        };
        let mut images = Vec::from_iter((0..arity).map(Image::Variable));
        for value in values {
            images[var] = Image::Known(Element::Number(value));
            for part in cell.instantiate(&images, arity) {
                if !part.is_empty(meter)? {
                    self.add_projection(part, hidden, meter)?;
                }
            }
        }
        Ok(())
    }
}

/// One end of the interval in which a variable must lie.
#[derive(Clone)]
struct Bound {
    at: Linear,
    is_strict: bool,
}

/// A cell without the variable, and the convex conditions that have been taken out of it.
#[derive(Clone)]
struct Choice {
    /// It still has them all, so that a choice without a point is dropped early.
    whole: Cell,
    is_integer: bool,
    equal: Vec<Linear>,
    lower: Vec<Bound>,
    upper: Vec<Bound>,
}

impl Choice {
    /// Notes that `factor * var + rest` is in the interval.
    fn add(&mut self, factor: &Rational, rest: &Linear, interval: &Interval) {
        let solved = |value: &Rational| {
            Linear::from(value.clone())
                .minus(rest)
                .times(&(Rational::ONE / factor))
        };
        if let Some(value) = interval.only_number() {
            return self.equal.push(solved(value));
        }
        let bound = |cut: &Cut, is_strict| Bound {
            at: solved(&cut.at),
            is_strict,
        };
        let (from_low, from_high) = match *factor > Rational::ZERO {
            true => (&mut self.lower, &mut self.upper),
            false => (&mut self.upper, &mut self.lower),
        };
        from_low.extend(interval.low.iter().map(|cut| bound(cut, cut.is_after)));
        from_high.extend(interval.high.iter().map(|cut| bound(cut, !cut.is_after)));
    }

    /// Adds to `rest` that each lower bound is below each upper one, and says whether that is exact.
    fn combine(mut self, mut rest: Cell) -> Option<(Cell, bool)> {
        let is_whole = |bound: &Bound| {
            !self.is_integer || (!bound.is_strict && self.whole.is_integral(&bound.at))
        };
        self.equal.sort_by_key(|it| !self.whole.is_integral(it));
        let equal = Vec::from_iter(self.equal.iter().map(|at| Bound {
            at: at.clone(),
            is_strict: false,
        }));
        let mut pairs: Vec<(&Bound, &Bound)> = Vec::new();
        let is_exact = match equal.split_first() {
            Some((value, others)) => {
                pairs.extend(self.lower.iter().chain(others).map(|low| (low, value)));
                pairs.extend(self.upper.iter().chain(others).map(|high| (value, high)));
                is_whole(value)
            }
            None => {
                pairs.extend(
                    self.lower
                        .iter()
                        .flat_map(|low| self.upper.iter().map(move |high| (low, high))),
                );
                pairs
                    .iter()
                    .all(|(low, high)| is_whole(low) || is_whole(high))
            }
        };
        for (low, high) in pairs {
            let is_strict = low.is_strict || high.is_strict;
            let ranges = Ranges::around(&Rational::ZERO, |order| {
                order.is_lt() || (order.is_eq() && !is_strict)
            });
            rest = rest.linking(&low.at.clone().minus(&high.at), &ranges)?;
        }
        Some((rest, is_exact))
    }
}

impl Cell {
    /// A short list with all the values of an integer variable. Its bounds may come from its links,
    /// as in `S =:= 15 * K`, so ever wider ranges around one value are tried.
    fn few_integers(&self, var: usize, meter: &mut Meter) -> Result<Option<Vec<Scalar>>, Limit> {
        let domain = &self.domains[var];
        let listed = domain.few_integers(MOST_ENUMERATED);
        if listed.is_some() || domain.has_others() || !domain.floats.is_empty() {
            return Ok(listed);
        }
        let Witness::Point(point) = self.witness(meter)? else {
            return Ok(None);
        };
        let Some(Scalar { value, .. }) = point[var].number() else {
            return Ok(None);
        };
        for radius in (0..=MOST_ENUMERATED.ilog2()).map(|power| Rational::from(1 << power)) {
            let from_low = Ranges::around(&(value - &radius), Ordering::is_ge);
            let to_high = Ranges::around(&(value + &radius), Ordering::is_le);
            let near = Domain::integers_in(&from_low.intersection(&to_high));
            let far = self.clone().within(var, &near.complement());
            if far.map_or(Ok(true), |it| it.is_empty(meter))? {
                return Ok(domain.intersection(&near).few_integers(usize::MAX));
            }
        }
        Ok(None)
    }

    /// The position of the assignment that gives the variable its value, if nothing else depends on
    /// the type of that.
    fn definition_of(&self, var: usize) -> Option<usize> {
        let is_result = |&at: &usize| self.assignments[at].0.result.as_variable() == Some(var);
        let [at] = Vec::from_iter((0..self.assignments.len()).filter(is_result))[..] else {
            return None;
        };
        let (assignment, holds) = &self.assignments[at];
        let is_usable = *holds
            && !assignment.operands().contains(&var)
            && assignment.value.size() < LARGEST_EXPRESSION;
        (is_usable && self.domains[var].ignores_type()).then_some(at)
    }

    /// Integers go last, since an integer between two fractions is not exact.
    fn cost_of_eliminating(&self, var: usize) -> (bool, bool, usize) {
        let forms = self
            .forms
            .iter()
            .filter(|(form, _)| form.coefficient(var).is_some());
        (
            self.definition_of(var).is_none(),
            !self.domains[var].ignores_type(),
            forms.count(),
        )
    }

    /// Takes a step towards cells in which no link mentions the variable.
    fn eliminate(mut self, var: usize, meter: &mut Meter) -> Result<Vec<(Cell, bool)>, Limit> {
        let exact = |cells: Vec<Cell>| Ok(cells.into_iter().map(|cell| (cell, true)).collect());
        let assignments =
            Vec::from_iter(self.assignments.iter().filter(|(it, _)| it.mentions(var)));
        let is_result =
            (assignments.iter()).any(|(it, holds)| *holds && it.result.as_variable() == Some(var));
        if self.domains[var].has_others() && !is_result {
            return exact(Vec::from_iter(self.within(var, &Domain::non_numbers())));
        }
        // A variable that cancels would take with it the case in which it is no number.
        let forms = self
            .forms
            .iter()
            .filter(|(form, _)| form.coefficient(var).is_some());
        let mut beside = Vec::from_iter(forms.flat_map(|(form, _)| form.variables()));
        beside.sort_unstable();
        let repeated = beside
            .windows(2)
            .filter(|it| it[0] == it[1] || !assignments.is_empty())
            .flatten()
            .copied();
        let at_risk = assignments
            .iter()
            .flat_map(|(it, _)| it.operands())
            .chain(repeated);
        if let Some(mixed) = at_risk.into_iter().find(|&it| self.is_mixed(it)) {
            return exact(self.unmixed([mixed]));
        }
        if let Some(at) = self.definition_of(var) {
            return exact(Vec::from_iter(self.substitute_definition(var, at)));
        }
        if let Some(at) = self.assignments.iter().position(|(it, _)| it.mentions(var)) {
            return Ok(self.expanded(at));
        }
        let choices = self.choices(var, meter)?;
        self.forms
            .retain(|(form, _)| form.coefficient(var).is_none());
        self.domains[var] = Domain::all();
        Ok(choices
            .into_iter()
            .filter_map(|it| it.combine(self.clone()))
            .collect())
    }

    fn substitute_definition(mut self, var: usize, at: usize) -> Option<Cell> {
        let value = self.assignments.remove(at).0.value;
        let (linear, domain) = (
            value.linear(),
            std::mem::replace(&mut self.domains[var], Domain::all()),
        );
        let (forms, assignments) = (
            std::mem::take(&mut self.forms),
            std::mem::take(&mut self.assignments),
        );
        let image = |it| {
            if it == var {
                linear.clone()
            } else {
                Linear::variable(it)
            }
        };
        let mut cell = self.linking(&linear, &domain.floats)?;
        for (form, ranges) in forms {
            cell = cell.linking(&form.substitute(image), &ranges)?;
        }
        assignments
            .into_iter()
            .try_fold(cell, |cell, (it, holds)| match it.mentions(var) {
                true => cell.assigning(it.composed(var, &value), holds),
                false => cell.assigning(it, holds),
            })
    }

    /// Each way to take one interval of the variable, and one of each form that has it.
    fn choices(&self, var: usize, meter: &mut Meter) -> Result<Vec<Choice>, Limit> {
        let (domain, integers) = (&self.domains[var], self.domains[var].lone_integers());
        let own = (domain.floats.intervals().map(|it| (it, false)))
            .chain(integers.intervals().map(|it| (it, true)));
        let mut choices = Vec::from_iter(own.filter_map(|(interval, is_integer)| {
            let ranges = Ranges::from(interval.clone());
            let domain = if is_integer {
                Domain::integers_in(&ranges)
            } else {
                Domain::floats_in(ranges)
            };
            let (whole, equal, lower, upper) =
                (self.clone().within(var, &domain)?, vec![], vec![], vec![]);
            let mut choice = Choice {
                whole,
                is_integer,
                equal,
                lower,
                upper,
            };
            choice.add(&Rational::ONE, &Linear::default(), &interval);
            Some(choice)
        }));
        for (form, ranges) in &self.forms {
            let Some(factor) = form.coefficient(var) else {
                continue;
            };
            let rest = form.clone().minus(&Linear::variable(var).times(factor));
            for choice in std::mem::take(&mut choices) {
                meter.spend(choice.whole.size())?;
                let ranges = if choice.whole.is_integral(form) {
                    &ranges.integers()
                } else {
                    ranges
                };
                let intervals = Vec::from_iter(ranges.intervals());
                for interval in &intervals {
                    let whole = choice.whole.clone().linking(form, &interval.clone().into());
                    if let Some(whole) = whole
                        && (intervals.len() == 1 || !whole.is_empty(meter)?)
                    {
                        let mut next = Choice {
                            whole,
                            ..choice.clone()
                        };
                        next.add(factor, &rest, interval);
                        choices.push(next);
                    }
                }
            }
        }
        Ok(choices)
    }

    /// Each elimination can square the number of forms, and most of the new ones say nothing.
    fn without_redundant_forms(mut self, meter: &mut Meter) -> Result<Cell, Limit> {
        for at in (0..self.forms.len()).rev() {
            let (form, ranges) = self.forms.remove(at);
            let typed = self.clone().with_numbers(form.variables());
            let broken = typed.and_then(|it| it.linking(&form, &ranges.complement()));
            if !broken.map_or(Ok(true), |it| it.is_empty(meter))? {
                self.forms.insert(at, (form, ranges));
            }
        }
        Ok(self)
    }
}
