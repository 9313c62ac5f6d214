//! Unions of intervals of the rationals.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::scalar::Rational;

/// A place on the number line, just before a number or just after it.
#[derive(Clone, Debug)]
pub struct Cut {
    pub at: Rational,
    pub is_after: bool,
    /// The nearest float. Rounding keeps the order, so most comparisons need nothing more.
    near: f64,
}

impl Ord for Cut {
    #[inline]
    fn cmp(&self, other: &Cut) -> Ordering {
        let exact = || match self.at == other.at {
            true => self.is_after.cmp(&other.is_after),
            false => self.at.cmp(&other.at),
        };
        self.near.total_cmp(&other.near).then_with(exact)
    }
}

impl PartialOrd for Cut {
    #[inline]
    fn partial_cmp(&self, other: &Cut) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Cut {
    fn eq(&self, other: &Cut) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Cut {}

impl Hash for Cut {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.near.to_bits().swap_bytes() ^ u64::from(self.is_after) << 63);
    }
}

impl Cut {
    fn new(at: Rational, is_after: bool) -> Cut {
        let small = i32::try_from(at.numerator()).ok().filter(|_| at.is_int());
        let near = small.map_or_else(|| at.to_f64().value(), f64::from);
        Cut { at, is_after, near }
    }

    fn before(at: Rational) -> Cut {
        Cut::new(at, false)
    }

    fn after(at: Rational) -> Cut {
        Cut::new(at, true)
    }

    /// The least integer above it.
    fn next_integer(&self) -> Rational {
        match self.is_after {
            false if self.at.is_int() => self.at.clone(),
            true => Rational::from(self.at.floor()) + Rational::ONE,
            false => self.at.ceil().into(),
        }
    }
}

/// What lies between two cuts. A missing one is at infinity.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Interval {
    pub low: Option<Cut>,
    pub high: Option<Cut>,
}

impl Interval {
    pub fn only_number(&self) -> Option<&Rational> {
        let (low, high) = (self.low.as_ref()?, self.high.as_ref()?);
        (low.at == high.at).then_some(&low.at)
    }

    /// A plain number in it: the whole one nearest to zero, or else one with few decimals.
    pub fn sample(&self) -> Rational {
        if let Some(only) = self.only_number() {
            return only.clone();
        }
        let mut scale = Rational::ONE;
        loop {
            let whole = Ranges::from(self.clone()).scaled(&scale).integers();
            let zero = || Rational::ZERO;
            match whole.hull() {
                _ if whole.is_empty() => scale *= Rational::from(10),
                Interval { low, high } => {
                    let least = low.map_or_else(zero, |low| low.at.max(zero()));
                    let most = high.map_or_else(|| least.clone(), |high| high.at);
                    return least.min(most) / scale;
                }
            }
        }
    }
}

/// Membership changes at each cut, so equal sets are equal values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ranges {
    /// Whether it has the numbers before the first cut.
    starts_inside: bool,
    cuts: Arc<[Cut]>,
}

impl From<Interval> for Ranges {
    fn from(Interval { low, high }: Interval) -> Ranges {
        Ranges::new(low.is_none(), low.into_iter().chain(high))
    }
}

impl Ranges {
    /// The cuts must be in order. Two equal ones cancel.
    fn new(starts_inside: bool, cuts: impl Iterator<Item = Cut>) -> Ranges {
        let mut kept: Vec<Cut> = Vec::new();
        for cut in cuts {
            if kept.pop_if(|last| *last == cut).is_none() {
                kept.push(cut);
            }
        }
        Ranges {
            starts_inside,
            cuts: if kept.is_empty() {
                Arc::default()
            } else {
                kept.into()
            },
        }
    }

    pub fn all() -> Ranges {
        Ranges::default().complement()
    }

    /// The numbers whose order against `pivot` is accepted.
    pub fn around(pivot: &Rational, accepts: impl Fn(Ordering) -> bool) -> Ranges {
        let [less, equal, greater] =
            [Ordering::Less, Ordering::Equal, Ordering::Greater].map(accepts);
        let before = (less != equal).then(|| Cut::before(pivot.clone()));
        let after = (equal != greater).then(|| Cut::after(pivot.clone()));
        Ranges::new(less, before.into_iter().chain(after))
    }

    pub fn point(number: &Rational) -> Ranges {
        Ranges::around(number, Ordering::is_eq)
    }

    pub fn is_empty(&self) -> bool {
        !self.starts_inside && self.cuts.is_empty()
    }

    pub fn is_all(&self) -> bool {
        self.starts_inside && self.cuts.is_empty()
    }

    /// Whether each of its numbers has a little room on both sides.
    pub fn is_open(&self) -> bool {
        let mut cuts = self.cuts.iter().enumerate();
        cuts.all(|(passed, cut)| cut.is_after != self.is_inside_after(passed))
    }

    pub fn cut_count(&self) -> usize {
        self.cuts.len()
    }

    pub fn contains(&self, number: &Rational) -> bool {
        let is_below = |cut: &Cut| (&cut.at, cut.is_after) <= (number, false);
        self.is_inside_after(self.cuts.partition_point(is_below))
    }

    fn is_inside_after(&self, cuts: usize) -> bool {
        self.starts_inside == cuts.is_multiple_of(2)
    }

    pub fn complement(&self) -> Ranges {
        Ranges {
            starts_inside: !self.starts_inside,
            cuts: Arc::clone(&self.cuts),
        }
    }

    pub fn intersection(&self, other: &Ranges) -> Ranges {
        match (self, other) {
            (all, rest) | (rest, all) if all.is_all() || rest.is_empty() => rest.clone(),
            _ => Ranges::new(
                self.starts_inside && other.starts_inside,
                self.common_cuts(other, false).cloned(),
            ),
        }
    }

    pub fn union(&self, other: &Ranges) -> Ranges {
        (self.complement().intersection(&other.complement())).complement()
    }

    #[inline]
    pub fn meets(&self, other: &Ranges) -> bool {
        self.overlaps(other, false)
    }

    #[inline]
    pub fn is_within(&self, other: &Ranges) -> bool {
        !self.overlaps(other, true)
    }

    /// Whether it shares a number with `other`, or with its complement.
    #[inline]
    fn overlaps(&self, other: &Ranges, is_inverted: bool) -> bool {
        let (mut own, mut theirs) = (0, 0);
        loop {
            let gap_end = match (
                self.is_inside_after(own),
                other.is_inside_after(theirs) != is_inverted,
            ) {
                (false, _) => self.cuts.get(own),
                (_, false) => other.cuts.get(theirs),
                _ => return true,
            };
            let Some(cut) = gap_end else { return false };
            (own, theirs) = (
                passed(&self.cuts, own, cut),
                passed(&other.cuts, theirs, cut),
            );
        }
    }

    /// The cuts of the intersection with `other`, or with its complement. A gap in either set skips
    /// the other's cuts by bisection, so a small set meets a large one quickly.
    fn common_cuts<'r>(
        &'r self,
        other: &'r Ranges,
        is_inverted: bool,
    ) -> impl Iterator<Item = &'r Cut> {
        let (mut own, mut theirs) = (0, 0);
        let state = move |own, theirs| {
            (
                self.is_inside_after(own),
                other.is_inside_after(theirs) != is_inverted,
            )
        };
        std::iter::from_fn(move || {
            loop {
                let (mine, other_cut) = (self.cuts.get(own), other.cuts.get(theirs));
                let (cut, was_inside) = match state(own, theirs) {
                    (false, _) => (mine?, false),
                    (_, false) => (other_cut?, false),
                    _ => (mine.into_iter().chain(other_cut).min()?, true),
                };
                (own, theirs) = (
                    passed(&self.cuts, own, cut),
                    passed(&other.cuts, theirs, cut),
                );
                if was_inside || state(own, theirs) == (true, true) {
                    return Some(cut);
                }
            }
        })
    }

    pub fn intervals(&self) -> impl Iterator<Item = Interval> {
        let cut = |count: usize| self.cuts.get(count.checked_sub(1)?).cloned();
        let inside = (0..=self.cuts.len()).filter(|&count| self.is_inside_after(count));
        inside.map(move |count| Interval {
            low: cut(count),
            high: cut(count + 1),
        })
    }

    /// The least interval around a set that is not empty.
    pub fn hull(&self) -> Interval {
        let ends_inside = self.is_inside_after(self.cuts.len());
        Interval {
            low: self.cuts.first().filter(|_| !self.starts_inside).cloned(),
            high: self.cuts.last().filter(|_| !ends_inside).cloned(),
        }
    }

    /// Floats around it. The first is the greater if it is empty.
    pub fn rough_hull(&self) -> [f64; 2] {
        let end = |cut: Option<&Cut>, is_open, infinity: f64| match is_open {
            true => infinity,
            false => cut.map_or(-infinity, |it| it.near),
        };
        let ends_inside = self.is_inside_after(self.cuts.len());
        [
            end(self.cuts.first(), self.starts_inside, f64::NEG_INFINITY),
            end(self.cuts.last(), ends_inside, f64::INFINITY),
        ]
    }

    pub fn only_number(&self) -> Option<&Rational> {
        match &self.cuts[..] {
            [low, high] if !self.starts_inside && low.at == high.at => Some(&low.at),
            _ => None,
        }
    }

    pub fn shifted(&self, by: &Rational) -> Ranges {
        let shift = |cut: &Cut| Cut::new(&cut.at + by, cut.is_after);
        Ranges::new(self.starts_inside, self.cuts.iter().map(shift))
    }

    /// The factor must not be zero.
    pub fn scaled(&self, factor: &Rational) -> Ranges {
        let is_mirrored = *factor < Rational::ZERO;
        let cuts = self
            .cuts
            .iter()
            .map(|cut| Cut::new(&cut.at * factor, cut.is_after != is_mirrored));
        match is_mirrored {
            true => Ranges::new(self.is_inside_after(self.cuts.len()), cuts.rev()),
            false => Ranges::new(self.starts_inside, cuts),
        }
    }

    /// The same integers, as closed intervals from the first of each run to its last.
    pub fn integers(&self) -> Ranges {
        let runs = self.rounded_up();
        let cuts = runs.cuts.iter().enumerate();
        let closed = cuts.map(|(passed, cut)| match runs.is_inside_after(passed) {
            true => Cut::after(&cut.at - Rational::ONE),
            false => cut.clone(),
        });
        Ranges::new(self.starts_inside, closed)
    }

    /// The same integers, with every cut just before one. Unions and complements keep that form.
    pub(super) fn rounded_up(&self) -> Ranges {
        let cuts = self.cuts.iter().map(|cut| Cut::before(cut.next_integer()));
        Ranges::new(self.starts_inside, cuts)
    }
}

/// How many of the `cuts` are no further than `cut`, given that the first so many are.
#[inline]
fn passed(cuts: &[Cut], mut first: usize, cut: &Cut) -> usize {
    for _ in 0..4 {
        match cuts.get(first) {
            Some(next) if std::ptr::eq(next, cut) || next <= cut => first += 1,
            _ => return first,
        }
    }
    first + cuts[first..].partition_point(|it| it <= cut)
}

/// Combines many items in balanced pairs, which keeps a union of `n` ranges at `n log n`.
pub fn reduce_evenly<T>(mut items: Vec<T>, combine: impl Fn(&T, &T) -> T) -> Option<T> {
    while items.len() > 1 {
        let odd = (items.len() % 2 == 1).then(|| items.pop()).flatten();
        let pairs = items
            .chunks_exact(2)
            .map(|pair| combine(&pair[0], &pair[1]));
        items = pairs.chain(odd).collect();
    }
    items.pop()
}
