//! Taking cells away from a cell, and putting the parts that remain together again.

use std::ops::ControlFlow;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::cell::Cell;
use super::domain::{Domain, Element};
use super::linear::Linear;
use super::ranges::{Ranges, reduce_evenly};
use super::witness::Witness;
use crate::budget::{Limit, Meter};

impl Cell {
    /// Gives disjoint cells that have what the `others` lack of it, until `take` breaks off.
    pub fn each_outside(
        &self,
        others: Vec<&Cell>,
        meter: &mut Meter,
        mut take: impl FnMut(Cell) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Limit> {
        // A point of a part, where one is known, settles many questions without a search.
        let mut todo = vec![(self.clone(), None::<Vec<Element>>, others)];
        while let Some((part, mut point, mut rivals)) = todo.pop() {
            meter.spend(1 + rivals.len() / 2)?;
            rivals.retain(|rival| part.may_meet(rival));
            // The rival that makes the fewest parts goes first, which keeps them few in the end.
            rivals.sort_by_cached_key(|rival| std::cmp::Reverse(part.unmet_conditions(rival)));
            let has_point = |cell: &Cell, point: &Option<Vec<Element>>| {
                point.as_ref().is_some_and(|it| cell.contains(it))
            };
            let rival = loop {
                match rivals.pop() {
                    Some(it)
                        if part.is_plainly_within(it)
                            || has_point(it, &point)
                            || part.meets(it, meter)? =>
                    {
                        break Some(it);
                    }
                    Some(_) => {}
                    None => break None,
                }
            };
            let Some(rival) = rival else {
                match take(part) {
                    ControlFlow::Continue(()) => continue,
                    stop => return Ok(stop),
                }
            };
            for rest in part.split_by(rival).into_iter().rev() {
                let own = match rest.has_links() && !has_point(&rest, &point) {
                    false => point.take_if(|it| rest.contains(it)),
                    true => match rest.witness(meter)? {
                        Witness::Point(point) => Some(point),
                        Witness::Undecided => None,
                        Witness::Empty => continue,
                    },
                };
                todo.push((rest, own, rivals.clone()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    pub fn is_within(&self, others: Vec<&Cell>, meter: &mut Meter) -> Result<bool, Limit> {
        let outside = self.each_outside(others, meter, |_| ControlFlow::Break(()))?;
        Ok(outside.is_continue())
    }

    fn meets(&self, other: &Cell, meter: &mut Meter) -> Result<bool, Limit> {
        match self.has_links() || other.has_links() {
            true => (self.intersection(other)).map_or(Ok(false), |both| Ok(!both.is_empty(meter)?)),
            false => Ok(self.may_meet(other)),
        }
    }

    fn unmet_conditions(&self, other: &Cell) -> usize {
        let domains = self.domains.iter().zip(&other.domains);
        domains
            .filter(|(own, theirs)| !own.is_within(theirs))
            .count()
            + (other
                .forms
                .iter()
                .filter(|(form, ranges)| !self.implies(form, ranges)))
            .count()
            + other.assignments.len()
    }

    /// For each condition of `other`, the part that breaks it and keeps those before it.
    fn split_by(self, other: &Cell) -> Vec<Cell> {
        let mut parts = Vec::new();
        let is_result = |var: &usize| {
            other
                .assignments
                .iter()
                .any(|(it, _)| it.result.as_variable() == Some(*var))
        };
        let (results, inputs): (Vec<usize>, Vec<usize>) =
            (0..other.domains.len()).partition(is_result);
        let by_domains = |rest: Cell, variables: Vec<usize>, parts: &mut Vec<Cell>| {
            variables.into_iter().try_fold(rest, |rest, var| {
                let domain = &other.domains[var];
                if rest.domains[var].is_within(domain) {
                    return Some(rest);
                }
                parts.extend(rest.clone().within(var, &domain.complement()));
                rest.within(var, domain)
            })
        };
        let split = |rest: Cell| {
            let mut rest = by_domains(rest, inputs, &mut parts)?;
            // An assignment that fails says nothing of the type of its result, so it goes first.
            for (assignment, holds) in &other.assignments {
                if !rest.assignments.contains(&(assignment.clone(), *holds)) {
                    let typed = rest.clone().with_numbers(assignment.operands());
                    parts.extend(typed.and_then(|it| it.assigning(assignment.clone(), !holds)));
                    rest = rest.assigning(assignment.clone(), *holds)?;
                }
            }
            rest = by_domains(rest, results, &mut parts)?;
            for (form, ranges) in &other.forms {
                if !rest.implies(form, ranges) {
                    let typed = rest.clone().with_numbers(form.variables());
                    parts.extend(typed.and_then(|it| it.linking(form, &ranges.complement())));
                    rest = rest.linking(form, ranges)?;
                }
            }
            Some(())
        };
        split(self);
        parts
    }
}

/// Up to this many cells are compared in pairs.
const MOST_PAIRED: usize = 512;

/// The same union in fewer cells. Those that differ in one condition only become one.
pub fn coalesce(mut cells: Vec<Cell>, meter: &mut Meter) -> Result<Vec<Cell>, Limit> {
    while cells.len() > 1 {
        let before = cells.len();
        for var in (0..cells[0].domains.len()).rev() {
            meter.spend(cells.iter().map(Cell::size).sum())?;
            cells = merge_domains(cells, var);
        }
        cells = merge_forms(cells, meter)?;
        if cells.len() <= MOST_PAIRED {
            drop_subsumed(&mut cells, meter)?;
        }
        if cells.len() == before {
            break;
        }
    }
    Ok(cells)
}

fn drop_subsumed(cells: &mut Vec<Cell>, meter: &mut Meter) -> Result<(), Limit> {
    for at in (0..cells.len()).rev() {
        meter.spend(cells.len() / 4)?;
        let has_it = |other: usize| other != at && cells[at].is_plainly_within(&cells[other]);
        if (0..cells.len()).any(has_it) {
            cells.remove(at);
        }
    }
    Ok(())
}

fn merge_domains(cells: Vec<Cell>, var: usize) -> Vec<Cell> {
    let mut groups: IndexMap<Cell, Vec<Domain>, FxBuildHasher> = IndexMap::default();
    for mut cell in cells {
        let domain = std::mem::take(&mut cell.domains[var]);
        groups.entry(cell).or_default().push(domain);
    }
    let merged = groups.into_iter().map(|(mut cell, domains)| {
        cell.domains[var] = reduce_evenly(domains, Domain::union).unwrap_or_default();
        cell
    });
    merged.collect()
}

fn merge_forms(cells: Vec<Cell>, meter: &mut Meter) -> Result<Vec<Cell>, Limit> {
    // Only cells with the same domains and the same forms can be merged.
    let mut alike: IndexMap<(Cell, Vec<Linear>), Vec<Vec<Ranges>>, FxBuildHasher> =
        IndexMap::default();
    for mut cell in cells {
        meter.spend(cell.size())?;
        let (forms, ranges) = std::mem::take(&mut cell.forms).into_iter().unzip();
        alike.entry((cell, forms)).or_default().push(ranges);
    }
    let mut merged = Vec::new();
    for ((cell, forms), mut rows) in alike {
        for column in 0..forms.len() {
            let mut groups: IndexMap<Vec<Ranges>, Vec<Ranges>, FxBuildHasher> = IndexMap::default();
            for mut row in rows {
                let ranges = std::mem::take(&mut row[column]);
                groups.entry(row).or_default().push(ranges);
            }
            rows = Vec::from_iter(groups.into_iter().map(|(mut row, all)| {
                row[column] = reduce_evenly(all, Ranges::union).unwrap_or_default();
                row
            }));
        }
        merged.extend(rows.into_iter().map(|row| {
            Cell {
                forms: forms
                    .iter()
                    .cloned()
                    .zip(row)
                    .filter(|it| !it.1.is_all())
                    .collect(),
                ..cell.clone()
            }
        }));
    }
    Ok(merged)
}
