//! A set as the answers that a person would write.
//!
//! Each piece is one conjunction. Pieces may overlap, which lets each leave alone what does not
//! matter to it: `Income >= 20000` says nothing of the age.

use super::cell::Cell;
use super::difference::coalesce;
use super::domain::{Domain, Element, Types};
use super::linear::Linear;
use super::outlines::Outlined;
use super::ranges::{Interval, Ranges, reduce_evenly};
use super::scalar::{Rational, Scalar};
use super::set::Set;
use super::witness::Witness;
use crate::budget::{Limit, Meter};

/// Up to this many pieces, each is compared with the others. Nobody reads more.
const MOST_POLISHED: usize = 64;
/// In more gaps than this, only the two at the ends are tried as redundant.
const MOST_GAPS: usize = 8;
/// A longer run of missing integers ends a piece.
const LONGEST_HOLE: usize = 2;

pub struct Piece {
    /// It has the `holes` too.
    pub set: Set,
    /// The variables that have only one value.
    pub values: Vec<(usize, Scalar)>,
    /// The single numbers that variables may not be.
    pub holes: Vec<(usize, Scalar)>,
    /// Whether it may be empty, for all that the search for integers could tell.
    pub is_undecided: bool,
}

impl Set {
    pub fn pieces(&self, meter: &mut Meter) -> Result<Vec<Piece>, Limit> {
        let mut cells = Vec::new();
        for cell in self.generalized(meter)? {
            for part in cell.conjunctions() {
                cells.extend(part.pinned(meter)?);
            }
        }
        let is_polished = cells.len() <= MOST_POLISHED && self.cells.len() > 1;
        let whole = Outlined::new(if is_polished { &self.cells } else { &[] });
        for cell in cells
            .iter_mut()
            .filter(|cell| is_polished || cell.has_links())
        {
            cell.widen(&whole, meter)?;
        }
        // Of two pieces that cover each other, the one with more conditions goes.
        cells.sort_by_key(Cell::size);
        for at in (0..cells.len()).rev().filter(|_| is_polished) {
            let cell = cells.remove(at);
            if !cell.is_within(cells.iter().collect(), meter)? {
                cells.insert(at, cell);
            }
        }
        cells.sort_by_cached_key(Cell::place);
        let cells = cells.into_iter().flat_map(Cell::conjunctions);
        cells.map(|cell| cell.into_piece(meter)).collect()
    }

    /// Its cells, with each variable freed that need not be a number there nor anything else. The
    /// negation of `A >= 65, I < 20000` has the part "`A` is no number, `I >= 20000`", for one.
    fn generalized(&self, meter: &mut Meter) -> Result<Vec<Cell>, Limit> {
        let whole = Outlined::new(&self.cells);
        let (mut kept, mut freed) = (Vec::new(), Vec::<Cell>::new());
        for cell in &self.cells {
            let linked =
                (0..self.arity()).filter(|&var| cell.is_linked(var) && !cell.is_denied(var));
            for mut part in cell.clone().unmixed(Vec::from_iter(linked)) {
                if part != *cell && part.is_empty(meter)? {
                    continue;
                }
                let mut is_freed = false;
                for var in (0..self.arity()).filter(|_| self.cells.len() > 1) {
                    is_freed |= part.domains[var].has_others() && part.free(var, &whole, meter)?;
                }
                (if is_freed { &mut freed } else { &mut kept }).push(part);
            }
        }
        let freed = coalesce(freed, meter)?;
        meter.spend(kept.len() * freed.len() / 16)?;
        let outlined = Outlined::new(&freed);
        kept.retain(|cell| {
            !outlined
                .near(cell)
                .iter()
                .any(|it| cell.is_plainly_within(it))
        });
        coalesce([kept, freed].concat(), meter)
    }
}

impl Cell {
    /// Whether its only links are that it is not the result of some assignments.
    pub(super) fn is_denied(&self, var: usize) -> bool {
        self.forms
            .iter()
            .all(|(form, _)| form.coefficient(var).is_none())
            && (self.assignments.iter())
                .all(|(it, holds)| !it.mentions(var) || !(*holds || it.operands().contains(&var)))
    }

    /// The parts that one conjunction of goals can describe.
    pub(super) fn conjunctions(self) -> Vec<Cell> {
        let mut cells = vec![self.clone()];
        let mut multiply = |count: usize, change: &dyn Fn(&mut Cell, usize)| {
            let copies = std::mem::take(&mut cells)
                .into_iter()
                .flat_map(|cell| std::iter::repeat_n(cell, count));
            cells = copies.collect();
            (cells.iter_mut().zip((0..count).cycle())).for_each(|(cell, at)| change(cell, at));
        };
        for (var, domain) in self.domains.iter().enumerate() {
            let parts = domain.simple_parts();
            multiply(parts.len(), &|cell, at| {
                cell.domains[var] = parts[at].clone()
            });
        }
        for (position, (_, ranges)) in self.forms.iter().enumerate() {
            let parts = runs(ranges, is_point);
            multiply(parts.len(), &|cell, at| {
                cell.forms[position].1 = parts[at].clone()
            });
        }
        cells.into_iter().filter_map(Cell::tidy).collect()
    }

    /// Unless it is empty, the same with each value that the links fix taken out of them.
    fn pinned(mut self, meter: &mut Meter) -> Result<Option<Cell>, Limit> {
        let point = match self.has_links().then(|| self.witness(meter)).transpose()? {
            Some(Witness::Point(point)) => point,
            Some(Witness::Empty) => return Ok(None),
            _ => return Ok(Some(self)),
        };
        let mut images = Vec::from_iter((0..point.len()).map(Linear::variable));
        for (var, element) in point.iter().enumerate() {
            if let Element::Number(Scalar { value, .. }) = element
                && self.fixes(var, value, meter)?
            {
                self.domains[var] =
                    self.domains[var].intersection(&Domain::numbers_in(&Ranges::point(value)));
                images[var] = value.clone().into();
            }
        }
        let forms = std::mem::take(&mut self.forms);
        let link = |cell: Cell, (form, ranges): &(Linear, Ranges)| {
            cell.linking(&form.substitute(|var| images[var].clone()), ranges)
        };
        Ok(forms.iter().try_fold(self, link))
    }

    pub(super) fn fixes(
        &self,
        var: usize,
        value: &Rational,
        meter: &mut Meter,
    ) -> Result<bool, Limit> {
        let elsewhere = self
            .clone()
            .within(var, &Domain::numbers_in(&Ranges::point(value)).complement());
        elsewhere.map_or(Ok(true), |it| it.is_empty(meter))
    }

    /// Drops each condition without which it gains only points of the `whole`, or none.
    fn widen(&mut self, whole: &Outlined, meter: &mut Meter) -> Result<(), Limit> {
        for at in (0..self.assignments.len()).rev() {
            let (assignment, holds) = self.assignments.remove(at);
            let gain = self.clone().assigning(assignment.clone(), !holds);
            if !is_inside(gain, whole, meter)? {
                self.assignments.insert(at, (assignment, holds));
            }
        }
        for at in (0..self.forms.len()).rev() {
            for gap in gaps(&self.forms[at].1) {
                let mut gain = self.clone();
                gain.forms[at].1 = gap.clone();
                if is_inside(Some(gain), whole, meter)? {
                    self.forms[at].1 = self.forms[at].1.union(&gap);
                }
            }
        }
        self.forms.retain(|(_, ranges)| !ranges.is_all());
        for var in 0..self.domains.len() {
            let domain = self.domains[var].clone();
            let (ranges, of_its_type): (Ranges, fn(&Ranges) -> Domain) =
                match domain.floats.is_empty() {
                    true => (domain.integers(), Domain::integers_in),
                    false if domain.integers().is_empty() && !domain.ignores_type() => {
                        (domain.floats.clone(), |it| Domain::floats_in(it.clone()))
                    }
                    false => (domain.floats.clone(), Domain::numbers_in),
                };
            for gap in gaps(&ranges).iter().filter(|_| !domain.has_others()) {
                let mut gain = self.clone();
                gain.domains[var] = of_its_type(gap);
                if gain.domains[var].is_empty() || is_inside(Some(gain), whole, meter)? {
                    self.domains[var] = self.domains[var].union(&of_its_type(gap));
                }
            }
            self.free(var, whole, meter)?;
        }
        Ok(())
    }

    /// Lets a variable be anything if that gains only points of the `whole`, and says whether it did.
    fn free(&mut self, var: usize, whole: &Outlined, meter: &mut Meter) -> Result<bool, Limit> {
        if self.domains[var].is_all() || !self.is_denied(var) {
            return Ok(false);
        }
        let mut gain = self.clone();
        gain.domains[var] = self.domains[var].complement();
        let is_free = is_inside(gain.tidy(), whole, meter)?;
        if is_free {
            self.domains[var] = Domain::all();
        }
        Ok(is_free)
    }

    /// Pieces go from left to right, by the first variable that they are about.
    fn place(&self) -> impl Ord + use<> {
        let ends = |Interval { low, high }| (low, high.is_none(), high);
        let domains = self.domains.iter().map(|domain| {
            let hull = Some(domain)
                .filter(|it| it.has_numbers())
                .map(|it| ends(it.hull()));
            (domain.is_all(), domain.has_others(), hull)
        });
        let forms = self
            .forms
            .iter()
            .map(|(form, ranges)| (form.clone(), ends(ranges.hull())));
        (Vec::from_iter(domains), Vec::from_iter(forms))
    }

    fn into_piece(mut self, meter: &mut Meter) -> Result<Piece, Limit> {
        let is_undecided = self.assignments.is_empty()
            && self.has_links()
            && matches!(self.witness(meter)?, Witness::Undecided);
        let (mut values, mut holes) = (Vec::new(), Vec::new());
        for (var, domain) in self.domains.iter_mut().enumerate() {
            values.extend(domain.only_term().map(|value| (var, value)));
            holes.extend(domain.fill_holes().into_iter().map(|hole| (var, hole)));
        }
        let set = Set::of(self.domains.len(), [self]);
        Ok(Piece {
            set,
            values,
            holes,
            is_undecided,
        })
    }
}

fn is_inside(cell: Option<Cell>, whole: &Outlined, meter: &mut Meter) -> Result<bool, Limit> {
    let Some(cell) = cell else { return Ok(true) };
    Ok(cell.is_empty(meter)? || cell.is_within(whole.near(&cell), meter)?)
}

fn gaps(ranges: &Ranges) -> Vec<Ranges> {
    let is_few = ranges.cut_count() <= 2 * MOST_GAPS;
    let complement = ranges.complement();
    let gaps = complement
        .intervals()
        .filter(|it| is_few || it.low.is_none() || it.high.is_none());
    gaps.map(Ranges::from).collect()
}

fn is_point(before: &Interval, after: &Interval) -> bool {
    before.high.as_ref().map(|it| &it.at) == after.low.as_ref().map(|it| &it.at)
}

/// Divides a set at each gap but those that `is_bridged`.
fn runs(ranges: &Ranges, is_bridged: impl Fn(&Interval, &Interval) -> bool) -> Vec<Ranges> {
    let intervals = Vec::from_iter(ranges.intervals());
    let hulls = intervals.chunk_by(is_bridged).map(|run| Interval {
        low: run[0].low.clone(),
        high: run[run.len() - 1].high.clone(),
    });
    hulls
        .map(|hull| ranges.intersection(&hull.into()))
        .collect()
}

impl Domain {
    /// Its members, if they are single floats and short runs of integers. A third is no float.
    fn scattered(&self) -> Option<Vec<Scalar>> {
        let mut members = Vec::new();
        for run in self.integers().intervals() {
            members.extend(Domain::integers_in(&run.into()).few_integers(LONGEST_HOLE)?);
        }
        for run in self.floats.intervals() {
            let (value, is_float) = (run.only_number()?.clone(), true);
            let member = Scalar { value, is_float };
            (member.value.is_int() || member.to_float().is_some()).then_some(())?;
            members.push(member);
        }
        Some(members)
    }

    /// The parts that are types, or one range of numbers, each but for some single numbers.
    fn simple_parts(&self) -> Vec<Domain> {
        let (mut parts, mut rest) = (Vec::new(), self.clone());
        let mut take = |rest: &mut Domain, part: &Domain| {
            parts.push(rest.intersection(part));
            *rest = rest.without(part);
        };
        if self.others.meets(Types::NIL) {
            let numbers = [Types::INTEGER, Types::FINITE_FLOAT].into_iter();
            let whole =
                numbers.filter(|&kind| Domain::from(kind).without(self).scattered().is_some());
            take(&mut rest, &whole.fold(self.others, Types::or).into());
        }
        for kind in [Types::ATOM, Types::STRING, Types::COMPOUND] {
            take(&mut rest, &kind.into());
        }
        let mut neutral = Vec::new();
        for floats in runs(&rest.floats, is_point) {
            let span = Domain::integers_in(&floats.hull().into());
            let lacking = Domain::integers_in(&floats).without(&rest);
            let is_neutral = span.meets(&rest) && lacking.scattered().is_some();
            let integers = if is_neutral {
                span.intersection(&rest)
            } else {
                Domain::default()
            };
            parts.push(integers.union(&Domain::floats_in(floats)));
            neutral.push(integers);
        }
        let neutral = reduce_evenly(neutral, Domain::union).unwrap_or_default();
        let is_bridged = |before: &Interval, after: &Interval| {
            let width = before
                .high
                .iter()
                .zip(&after.low)
                .map(|(high, low)| &low.at - &high.at)
                .next();
            before.only_number().is_none()
                && after.only_number().is_none()
                && width <= Some((LONGEST_HOLE + 1).into())
        };
        parts.extend(
            runs(&rest.without(&neutral).integers(), is_bridged)
                .iter()
                .map(Domain::integers_in),
        );
        parts.retain(|part| !part.is_empty());
        parts
    }

    /// The one term of a simple part. A whole number that may have either type is none.
    fn only_term(&self) -> Option<Scalar> {
        (!self.has_others()).then_some(())?;
        let number = self.number_at(self.hull().only_number()?)?;
        let is_typed = number.value.is_int() && !self.ignores_type();
        (is_typed && (!number.is_float || number.to_float().is_some())).then_some(number)
    }

    /// Adds the single terms that a simple part lacks, and returns them. A value that it lacks in
    /// both types stays out, for `=\=` to say.
    pub(super) fn fill_holes(&mut self) -> Vec<Scalar> {
        let kinds = [Types::INTEGER, Types::FINITE_FLOAT].map(Domain::from);
        let kinds = kinds.iter().filter(|kind| kind.meets(self));
        let mut filled = kinds.fold(Domain::from(self.others), |all, kind| all.union(kind));
        if !self.has_others() {
            let span = if self.floats.is_empty() {
                self.hull().into()
            } else {
                // These are few, since each lies in a hole of the floats.
                let lone = Domain::integers_in(&self.lone_integers()).few_integers(usize::MAX);
                let points = lone.iter().flatten().map(|it| Ranges::point(&it.value));
                let points = reduce_evenly(points.collect(), Ranges::union);
                self.floats.union(&points.unwrap_or_default())
            };
            filled = filled.intersection(&Domain::numbers_in(&span));
        }
        let holes = filled.without(self).scattered().unwrap_or_default();
        if !holes.is_empty() {
            *self = filled;
        }
        holes
    }
}

/// The comparisons with constants that describe one run of ranges.
pub(super) fn comparisons(ranges: &Ranges) -> Vec<(&'static str, Rational)> {
    if let Some(value) = ranges.only_number() {
        return vec![("=:=", value.clone())];
    }
    let (hull, mut all) = (ranges.hull(), Vec::new());
    let holes = ranges.complement().intersection(&hull.clone().into());
    all.extend(
        hull.low
            .map(|cut| (if cut.is_after { ">" } else { ">=" }, cut.at)),
    );
    all.extend(
        hull.high
            .map(|cut| (if cut.is_after { "=<" } else { "<" }, cut.at)),
    );
    all.extend(
        holes
            .intervals()
            .filter_map(|hole| Some(("=\\=", hole.only_number()?.clone()))),
    );
    all
}
