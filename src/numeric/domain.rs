//! The values of one variable: some types, some integers and some floats.

use super::ranges::{Interval, Ranges};
use super::scalar::{Rational, Scalar};
use crate::term::{Symbol, View};

/// A set of types, as bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Types(u8);

impl Types {
    pub const NONE: Types = Types(0);
    pub const ATOM: Types = Types(1);
    pub const STRING: Types = Types(2);
    pub const COMPOUND: Types = Types(4);
    /// The empty list, which is atomic and yet no atom.
    pub const NIL: Types = Types(8);
    /// The floats that are infinite or not a number.
    pub(super) const NOT_FINITE: Types = Types(16);
    pub const INTEGER: Types = Types(32);
    pub(super) const FINITE_FLOAT: Types = Types(64);
    pub const FLOAT: Types = Types::FINITE_FLOAT.or(Types::NOT_FINITE);
    pub const NUMBER: Types = Types::INTEGER.or(Types::FLOAT);
    pub const ATOMIC: Types = Types::ALL.without(Types::COMPOUND);
    pub(super) const FINITE: Types = Types::INTEGER.or(Types::FINITE_FLOAT);
    pub(super) const ALL: Types = Types(127);

    pub const fn or(self, other: Types) -> Types {
        Types(self.0 | other.0)
    }

    pub const fn without(self, other: Types) -> Types {
        Types(self.0 & !other.0)
    }

    pub const fn meets(self, other: Types) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn is_within(self, other: Types) -> bool {
        self.0 & !other.0 == 0
    }

    /// The type of every instance of a term, unless it is a variable.
    pub fn of(term: View) -> Option<Types> {
        Some(match term {
            View::Var(_) => return None,
            View::Atom(Symbol::NIL) => Types::NIL,
            View::Atom(_) => Types::ATOM,
            View::Int(_) | View::BigInt(_) => Types::INTEGER,
            View::Float(value) if value.is_finite() => Types::FINITE_FLOAT,
            View::Float(_) => Types::NOT_FINITE,
            View::String(_) => Types::STRING,
            View::Compound(..) => Types::COMPOUND,
        })
    }
}

/// A term, as far as a condition can tell it from others.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    Number(Scalar),
    Other(Types),
}

impl Element {
    pub fn of(term: View) -> Option<Element> {
        let types = Types::of(term)?;
        Some(Scalar::of(term).map_or(Element::Other(types), Element::Number))
    }

    pub fn number(&self) -> Option<&Scalar> {
        match self {
            Element::Number(number) => Some(number),
            Element::Other(_) => None,
        }
    }
}

/// Here and in the rest of this stage, a *number* is a finite one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Domain {
    /// The types that are no numbers.
    pub(super) others: Types,
    pub(super) floats: Ranges,
    /// In the form of [`Ranges::rounded_up`].
    integers: Ranges,
}

impl From<Types> for Domain {
    fn from(types: Types) -> Domain {
        let all_if = |kind| match types.meets(kind) {
            true => Ranges::all(),
            false => Ranges::default(),
        };
        Domain {
            others: types.without(Types::FINITE),
            floats: all_if(Types::FINITE_FLOAT),
            integers: all_if(Types::INTEGER),
        }
    }
}

impl From<&Scalar> for Domain {
    fn from(number: &Scalar) -> Domain {
        match number.is_float {
            true => Domain::floats_in(Ranges::point(&number.value)),
            false => Domain::integers_in(&Ranges::point(&number.value)),
        }
    }
}

impl Domain {
    pub fn all() -> Domain {
        Types::ALL.into()
    }

    pub fn numbers() -> Domain {
        Types::FINITE.into()
    }

    pub fn non_numbers() -> Domain {
        Types::ALL.without(Types::FINITE).into()
    }

    pub fn numbers_in(ranges: &Ranges) -> Domain {
        Domain {
            floats: ranges.clone(),
            ..Domain::integers_in(ranges)
        }
    }

    pub fn integers_in(ranges: &Ranges) -> Domain {
        Domain {
            integers: ranges.rounded_up(),
            ..Domain::default()
        }
    }

    pub fn floats_in(floats: Ranges) -> Domain {
        Domain {
            floats,
            ..Domain::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        !self.has_others() && !self.has_numbers()
    }

    pub fn is_all(&self) -> bool {
        self.others.or(Types::FINITE) == Types::ALL
            && self.floats.is_all()
            && self.integers.is_all()
    }

    pub fn has_others(&self) -> bool {
        self.others != Types::NONE
    }

    pub fn has_numbers(&self) -> bool {
        !self.floats.is_empty() || !self.integers.is_empty()
    }

    /// Whether it has an integer exactly where it has the float of the same value.
    pub fn ignores_type(&self) -> bool {
        self.integers == self.floats.rounded_up()
    }

    pub fn size(&self) -> usize {
        1 + self.floats.cut_count() + self.integers.cut_count()
    }

    pub fn contains(&self, element: &Element) -> bool {
        match element {
            Element::Other(types) => self.others.meets(*types),
            Element::Number(number) if number.is_float => self.floats.contains(&number.value),
            Element::Number(number) => self.integers.contains(&number.value),
        }
    }

    pub fn complement(&self) -> Domain {
        Domain {
            others: Types::ALL.without(Types::FINITE).without(self.others),
            floats: self.floats.complement(),
            integers: self.integers.complement(),
        }
    }

    pub fn intersection(&self, other: &Domain) -> Domain {
        Domain {
            others: Types(self.others.0 & other.others.0),
            floats: self.floats.intersection(&other.floats),
            integers: self.integers.intersection(&other.integers),
        }
    }

    pub fn union(&self, other: &Domain) -> Domain {
        self.complement().without(other).complement()
    }

    pub fn without(&self, other: &Domain) -> Domain {
        self.intersection(&other.complement())
    }

    pub fn meets(&self, other: &Domain) -> bool {
        self.others.meets(other.others)
            || self.floats.meets(&other.floats)
            || self.integers.meets(&other.integers)
    }

    pub fn is_within(&self, other: &Domain) -> bool {
        self.others.is_within(other.others)
            && self.floats.is_within(&other.floats)
            && self.integers.is_within(&other.integers)
    }

    /// Its integers, as closed intervals.
    pub(super) fn integers(&self) -> Ranges {
        self.integers.integers()
    }

    /// The integers whose values it lacks as floats, as closed intervals.
    pub(super) fn lone_integers(&self) -> Ranges {
        (self
            .integers
            .intersection(&self.floats.rounded_up().complement()))
        .integers()
    }

    /// The least interval around its numbers, of which it must have some.
    pub(super) fn hull(&self) -> Interval {
        match self.integers.is_within(&self.floats) {
            true => self.floats.hull(),
            false => self.floats.union(&self.integers()).hull(),
        }
    }

    /// Floats around its numbers. The first is the greater if it has none.
    pub(super) fn rough_hull(&self) -> [f64; 2] {
        let [floats, integers] = [&self.floats, &self.integers].map(Ranges::rough_hull);
        [floats[0].min(integers[0]), floats[1].max(integers[1])]
    }

    /// The number of this value that it has, an integer rather than a float.
    pub(super) fn number_at(&self, value: &Rational) -> Option<Scalar> {
        let is_float = !(value.is_int() && self.integers.contains(value));
        let value = value.clone();
        (!is_float || self.floats.contains(&value)).then_some(Scalar { value, is_float })
    }

    /// Its members, if they are integers and at most so many.
    pub fn few_integers(&self, most: usize) -> Option<Vec<Scalar>> {
        (!self.has_others() && self.floats.is_empty()).then_some(())?;
        let mut members = Vec::new();
        for Interval { low, high } in self.integers.intervals() {
            let (mut next, end) = (low?.at, high?.at);
            while next < end {
                (members.len() < most).then_some(())?;
                members.push(Scalar::plain(next.clone()));
                next += Rational::ONE;
            }
        }
        Some(members)
    }

    /// Whether no finite set of disequalities can empty it.
    pub fn is_infinite(&self) -> bool {
        let has_end = |ranges: &Ranges| {
            matches!(
                ranges.hull(),
                Interval {
                    low: Some(_),
                    high: Some(_)
                }
            )
        };
        !self.others.is_within(Types::NIL.or(Types::NOT_FINITE))
            || self.floats.intervals().any(|it| it.only_number().is_none())
            || (!self.integers.is_empty() && !has_end(&self.integers))
    }

    /// A plain member of a domain that is not empty.
    pub(super) fn sample(&self) -> Element {
        let mut kinds = [Types::ATOM, Types::COMPOUND, Types::STRING].into_iter();
        if let Some(kind) = kinds.find(|&kind| self.others.meets(kind)) {
            return Element::Other(kind);
        }
        let (integers, floats) = (self.integers(), &self.floats);
        let first = integers.intervals().chain(floats.intervals()).next();
        let number = first.and_then(|it| self.number_at(&it.sample()));
        number.map_or(Element::Other(self.others), Element::Number)
    }
}
