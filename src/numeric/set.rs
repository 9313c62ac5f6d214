//! Unions of cells.

use std::ops::ControlFlow;

use super::assignment::Assignment;
use super::cell::Cell;
use super::difference::coalesce;
use super::domain::{Domain, Element, Types};
use super::expression::Expression;
use super::outlines::Outlined;
use super::ranges::{Ranges, reduce_evenly};
use super::scalar::Scalar;
use super::witness::Witness;
use crate::budget::{Limit, Meter};

/// A set of tuples of ground terms. None of its cells is known to be empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Set {
    pub(super) cells: Vec<Cell>,
    pub(super) roles: Vec<Role>,
}

/// What becomes of a variable's values when it is projected away, so that no goal can bind it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Role {
    Plain,
    /// Arithmetic waits for it. Only its numbers count then.
    Operand,
    /// It has been given another value in another answer. None of these counts then.
    Unchosen,
}

/// What takes the place of a variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Image {
    Variable(usize),
    Known(Element),
}

impl Image {
    /// It will do for a variable that a set does not mention.
    pub const ANY: Image = Image::Known(Element::Other(Types::ATOM));

    fn expression(&self) -> Option<Expression> {
        match self {
            Image::Variable(var) => Some(Expression::Variable(*var)),
            Image::Known(element) => element.number().cloned().map(Expression::Number),
        }
    }
}

impl Set {
    pub(super) fn of(arity: usize, cells: impl IntoIterator<Item = Cell>) -> Set {
        Set {
            cells: cells.into_iter().collect(),
            roles: vec![Role::Plain; arity],
        }
    }

    pub fn all(arity: usize) -> Set {
        Set::of(arity, [Cell::all(arity)])
    }

    pub fn none(arity: usize) -> Set {
        Set::of(arity, [])
    }

    /// The tuples that have each of these variables in its domain.
    pub fn product(arity: usize, domains: impl IntoIterator<Item = (usize, Domain)>) -> Set {
        let mut domains = domains.into_iter();
        Set::of(
            arity,
            domains.try_fold(Cell::all(arity), |cell, (var, domain)| {
                cell.within(var, &domain)
            }),
        )
    }

    /// Where `left - right` is in `ranges`, or one of their variables is no number.
    pub fn comparison(arity: usize, [left, right]: [&Expression; 2], ranges: &Ranges) -> Set {
        let (sum, mut cancelled) = (
            left.linear().minus(&right.linear()),
            [left.variables(), right.variables()].concat(),
        );
        let operands = cancelled.clone();
        cancelled.retain(|&var| sum.coefficient(var).is_none());
        let unmixed = if cancelled.is_empty() {
            &cancelled
        } else {
            &operands
        };
        Set::of(
            arity,
            where_numbers(vec![Cell::all(arity)], unmixed, |cell| {
                Vec::from_iter(cell.linking(&sum, ranges))
            }),
        )
    }

    /// Where `result is value` holds, or fails, or one of the operands is no number.
    pub fn assignment(arity: usize, result: &Image, value: Expression, holds: bool) -> Set {
        let operands = Vec::from_iter(
            value
                .variables()
                .into_iter()
                .filter(|_| matches!(result, Image::Known(_))),
        );
        let add = |cell| assign(cell, result.expression(), value.clone(), holds);
        Set::of(arity, where_numbers(vec![Cell::all(arity)], &operands, add))
    }

    /// The same with further variables, which may be anything.
    pub fn extended(&self, arity: usize) -> Set {
        let mut set = self.clone();
        set.roles.resize(arity, Role::Plain);
        set.cells
            .iter_mut()
            .for_each(|cell| cell.domains.resize(arity, Domain::all()));
        set
    }

    pub fn arity(&self) -> usize {
        self.roles.len()
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// Roughly how many bytes it takes.
    pub fn bytes(&self) -> usize {
        64 * (2 + self.cells.iter().map(Cell::size).sum::<usize>())
    }

    pub fn roles(&self) -> &[Role] {
        &self.roles
    }

    pub fn with_roles(mut self, role: impl Fn(usize) -> Role) -> Set {
        self.roles = (0..self.arity()).map(role).collect();
        self
    }

    pub fn mentions(&self, var: usize) -> bool {
        let mentions = |cell: &Cell| !cell.domains[var].is_all() || cell.is_linked(var);
        self.cells.iter().any(mentions)
    }

    /// A domain that has every value of the variable.
    pub fn bound_on(&self, var: usize) -> Domain {
        let domains = self.cells.iter().map(|cell| cell.domains[var].clone());
        reduce_evenly(domains.collect(), Domain::union).unwrap_or_default()
    }

    /// Whether the variable plainly has endlessly many values, whatever the others are.
    pub fn is_loose(&self, var: usize) -> bool {
        self.cells.iter().all(|cell| cell.is_loose(var))
    }

    /// Whether it plainly has points that differ from any given ones in each of these variables.
    pub fn has_room(&self, variables: &[usize]) -> bool {
        (self.cells.iter()).any(|cell| variables.iter().all(|&var| cell.is_loose(var)))
    }

    /// A plain point, unless none can be found.
    pub fn sample(&self, meter: &mut Meter) -> Result<Option<Vec<Element>>, Limit> {
        for cell in &self.cells {
            if let Witness::Point(point) = cell.witness(meter)? {
                return Ok(Some(point));
            }
        }
        Ok(None)
    }

    /// A variable that can only be one integer, and that integer. Those that are `lenient` may also
    /// be the float of that value.
    pub fn fixed_integer(
        &self,
        lenient: impl Fn(usize) -> bool,
        meter: &mut Meter,
    ) -> Result<Option<(usize, Scalar)>, Limit> {
        let is_integer = |&var: &usize| {
            lenient(var)
                || self
                    .cells
                    .iter()
                    .all(|it| it.domains[var].is_within(&Types::INTEGER.into()))
        };
        let candidates = Vec::from_iter((0..self.arity()).filter(is_integer));
        let Some(point) = (!candidates.is_empty())
            .then(|| self.sample(meter))
            .transpose()?
            .flatten()
        else {
            return Ok(None);
        };
        let numbers = candidates
            .into_iter()
            .filter_map(|var| Some((var, point[var].number()?)));
        'variables: for (var, number) in numbers.filter(|it| !it.1.is_float) {
            for cell in &self.cells {
                if !cell.fixes(var, &number.value, meter)? {
                    continue 'variables;
                }
            }
            return Ok(Some((var, number.clone())));
        }
        Ok(None)
    }

    /// All the sets must have the same arity and roles, and there must be one.
    pub fn union(sets: impl IntoIterator<Item = Set>, meter: &mut Meter) -> Result<Set, Limit> {
        let (mut union, mut count) = (Set::none(0), 0);
        for set in sets {
            count += 1;
            union.cells.extend(set.cells);
            union.roles = set.roles;
        }
        if count > 1 {
            union.cells = coalesce(union.cells, meter)?;
        }
        Ok(union)
    }

    pub fn intersection(&self, other: &Set, meter: &mut Meter) -> Result<Set, Limit> {
        let (mut cells, mut is_narrowed) = (Vec::new(), false);
        for own in &self.cells {
            meter.spend(other.cells.len())?;
            for theirs in &other.cells {
                if own.is_plainly_within(theirs) {
                    cells.push(own.clone());
                    break;
                } else if let Some(both) = own.intersection(theirs)
                    && (theirs.is_plainly_within(own) || !both.is_empty(meter)?)
                {
                    is_narrowed |= both != *theirs;
                    cells.push(both);
                }
            }
        }
        let roles = self.roles.iter().zip(&other.roles);
        Ok(Set {
            cells: if is_narrowed {
                coalesce(cells, meter)?
            } else {
                cells
            },
            roles: roles.map(|(own, theirs)| *own.max(theirs)).collect(),
        })
    }

    pub fn difference(&self, other: &Set, meter: &mut Meter) -> Result<Set, Limit> {
        if other.is_empty() {
            return Ok(self.clone());
        }
        let (mut cells, others) = (Vec::new(), Outlined::new(&other.cells));
        for own in &self.cells {
            _ = own.each_outside(others.near(own), meter, |part| {
                cells.push(part);
                ControlFlow::Continue(())
            })?;
        }
        Ok(Set {
            cells: coalesce(cells, meter)?,
            roles: self.roles.clone(),
        })
    }

    /// The same without the cells whose links contradict each other.
    pub fn checked(mut self, meter: &mut Meter) -> Result<Set, Limit> {
        for cell in std::mem::take(&mut self.cells) {
            self.cells.extend((!cell.is_empty(meter)?).then_some(cell));
        }
        Ok(self)
    }

    /// The tuples of a new `arity` that it holds of, when its variables are replaced by their `images`.
    /// Several may have the same image, and one that it does not mention may have any.
    pub fn instantiate(
        &self,
        images: &[Image],
        arity: usize,
        meter: &mut Meter,
    ) -> Result<Set, Limit> {
        if arity == self.arity()
            && images
                .iter()
                .enumerate()
                .all(|(var, it)| *it == Image::Variable(var))
        {
            return Ok(self.clone());
        }
        let mut set = Set::none(arity);
        let (mut is_taken, mut is_renaming) = (vec![false; arity], true);
        for (var, image) in images.iter().enumerate() {
            match *image {
                Image::Variable(new) => {
                    set.roles[new] = set.roles[new].max(self.roles[var]);
                    is_renaming &= !std::mem::replace(&mut is_taken[new], true);
                }
                Image::Known(_) => is_renaming &= !self.mentions(var),
            }
        }
        for cell in &self.cells {
            meter.spend(arity)?;
            set.cells.extend(cell.instantiate(images, arity));
        }
        if !is_renaming {
            set = set.checked(meter)?;
            set.cells = coalesce(set.cells, meter)?;
        }
        Ok(set)
    }
}

impl Cell {
    fn is_loose(&self, var: usize) -> bool {
        let domain = &self.domains[var];
        match self.is_linked(var) {
            false => domain.is_infinite(),
            true if self.assignments.iter().any(|(it, _)| it.mentions(var)) => false,
            // Strict bounds leave an open interval around any value.
            true => {
                let mut own = self
                    .forms
                    .iter()
                    .filter(|(form, _)| form.coefficient(var).is_some());
                domain.ignores_type()
                    && domain.floats.is_open()
                    && own.all(|(_, ranges)| ranges.is_open())
            }
        }
    }

    pub(super) fn instantiate(&self, images: &[Image], arity: usize) -> Vec<Cell> {
        let mut cell = Cell::all(arity);
        for (domain, image) in self.domains.iter().zip(images) {
            match image {
                Image::Variable(var) if cell.domains[*var].meets(domain) => {
                    cell.domains[*var] = cell.domains[*var].intersection(domain);
                }
                Image::Known(element) if domain.contains(element) => {}
                _ => return Vec::new(),
            }
        }
        let substituted = |variables: Vec<usize>| {
            let images = variables.iter().map(|&var| images[var].expression());
            let new = images.collect::<Option<Vec<Expression>>>()?;
            Some(Vec::from_iter(
                new.iter().filter_map(Expression::as_variable),
            ))
        };
        let image = |var: usize| {
            images[var]
                .expression()
                .unwrap_or(Expression::Variable(var))
        };
        let mut cells = vec![cell];
        for (form, ranges) in &self.forms {
            let Some(operands) = substituted(form.variables().collect()) else {
                continue;
            };
            let sum = form.substitute(|var| image(var).linear());
            let cancelled = operands
                .iter()
                .copied()
                .filter(|&var| sum.coefficient(var).is_none());
            cells = where_numbers(cells, &Vec::from_iter(cancelled), |cell| {
                Vec::from_iter(cell.linking(&sum, ranges))
            });
        }
        for (assignment, holds) in &self.assignments {
            let Some(operands) = substituted(assignment.operands()) else {
                continue;
            };
            let result = match assignment.result.as_variable() {
                Some(var) => images[var].expression(),
                None => Some(assignment.result.clone()),
            };
            let is_kept = result.as_ref().is_some_and(|it| it.as_variable().is_some());
            let value = assignment.value.substitute(&image);
            let add = |cell| assign(cell, result.clone(), value.clone(), *holds);
            cells = where_numbers(cells, if is_kept { &[] } else { &operands }, add);
        }
        cells
    }
}

/// Narrows the parts of the cells in which these variables are numbers, and keeps the others.
fn where_numbers(
    cells: Vec<Cell>,
    variables: &[usize],
    narrow: impl Fn(Cell) -> Vec<Cell>,
) -> Vec<Cell> {
    let parts = cells
        .into_iter()
        .flat_map(|cell| cell.unmixed(variables.iter().copied()));
    let narrowed =
        parts.flat_map(
            |cell| match variables.iter().all(|&var| cell.domains[var].has_numbers()) {
                true => narrow(cell),
                false => vec![cell],
            },
        );
    narrowed.collect()
}

/// Adds an assignment, or what it comes to. Unless the `result` is a variable, the operands must be
/// numbers. There is none for a term that is no number.
fn assign(cell: Cell, result: Option<Expression>, value: Expression, holds: bool) -> Vec<Cell> {
    let Some(result) = result else {
        return Vec::from_iter((!holds).then_some(cell));
    };
    if value.variables().is_empty() {
        let only = Domain::from(&value.value());
        return Vec::from_iter(match result.as_variable() {
            Some(var) => cell.within(var, &if holds { only } else { only.complement() }),
            None => ((result.value() == value.value()) == holds).then_some(cell),
        });
    }
    let assignment = Assignment { result, value };
    let is_solved = assignment.result.as_variable().is_none()
        && assignment.cases(holds).iter().all(|it| it.is_exact);
    let Some(cell) = cell.assigning(assignment.clone(), holds) else {
        return Vec::new();
    };
    match cell.assignments.binary_search(&(assignment, holds)) {
        Ok(at) if is_solved => cell.expanded(at).into_iter().map(|it| it.0).collect(),
        _ => vec![cell],
    }
}
