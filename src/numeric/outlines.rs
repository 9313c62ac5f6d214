//! A quick way to pass over the cells that lie far from another.

use super::cell::Cell;
use super::domain::{Domain, Types};

/// Around a domain: its other types, and floats below and above its numbers.
#[derive(Clone, Copy)]
struct Outline(Types, f64, f64);

impl Outline {
    fn of(domain: &Domain) -> Outline {
        let [low, high] = domain.rough_hull();
        Outline(domain.others, low, high)
    }

    fn meets(self, other: Outline) -> bool {
        self.0.meets(other.0) | (self.1.max(other.1) <= self.2.min(other.2))
    }
}

/// Cells, with the outlines of their domains laid end to end.
pub struct Outlined<'c> {
    cells: &'c [Cell],
    outlines: Vec<Outline>,
}

impl<'c> Outlined<'c> {
    pub fn new(cells: &'c [Cell]) -> Outlined<'c> {
        let outlines = cells
            .iter()
            .flat_map(|it| &it.domains)
            .map(Outline::of)
            .collect();
        Outlined { cells, outlines }
    }

    /// Among others, all those that meet `cell`.
    pub fn near(&self, cell: &Cell) -> Vec<&'c Cell> {
        let own = Vec::from_iter(cell.domains.iter().map(Outline::of));
        let is_near = |at: &usize| {
            own.iter()
                .zip(&self.outlines[at * own.len()..])
                .all(|(a, b)| a.meets(*b))
        };
        (0..self.cells.len())
            .filter(is_near)
            .map(|at| &self.cells[at])
            .collect()
    }
}
