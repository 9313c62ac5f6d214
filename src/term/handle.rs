//! The 32-bit representation of a term.

use super::Symbol;

/// A variable, numbered from zero within its clause or answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A handle to a hash-consed term. Its order is arbitrary, but the same for the same input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

const TAG_BITS: u32 = 3;
const TAG_MASK: u32 = (1 << TAG_BITS) - 1;

/// The tags. The odd ones are ground, so groundness is one bit test.
pub(super) mod tag {
    pub const VAR: u32 = 0;
    pub const ATOM: u32 = 1;
    pub const OPEN_COMPOUND: u32 = 2;
    pub const SMALL_INT: u32 = 3;
    pub const UNBOUND: u32 = 4;
    pub const BOXED: u32 = 5;
    pub const GROUND_COMPOUND: u32 = 7;
}

impl Term {
    pub const NIL: Term = Term::atom(Symbol::NIL);
    /// The content of a slot that has no value. It is never part of a term.
    pub(super) const UNBOUND: Term = Term(tag::UNBOUND);
    /// How many distinct terms of one kind a handle can tell apart.
    pub const CAPACITY: usize = 1 << (32 - TAG_BITS);

    pub(super) const fn new(tag: u32, payload: u32) -> Term {
        Term(payload << TAG_BITS | tag)
    }

    pub const fn var(var: Var) -> Term {
        Term::new(tag::VAR, var.0)
    }

    pub const fn atom(name: Symbol) -> Term {
        Term::new(tag::ATOM, name.0)
    }

    /// The integer, if it fits in a handle. [`super::Store::int`] takes any.
    #[inline]
    pub fn small_int(value: i64) -> Option<Term> {
        let term = Term::new(tag::SMALL_INT, value as u32);
        (term.as_small_int() == Some(value)).then_some(term)
    }

    /// A position in some table, as an integer term.
    #[inline]
    pub fn from_index(index: usize) -> Term {
        debug_assert!(index < Term::CAPACITY);
        Term::new(tag::SMALL_INT, index as u32)
    }

    /// The inverse of [`Term::from_index`].
    #[inline]
    pub fn to_index(self) -> usize {
        self.payload() as usize
    }

    #[inline]
    pub(super) fn tag(self) -> u32 {
        self.0 & TAG_MASK
    }

    #[inline]
    pub(super) fn payload(self) -> u32 {
        self.0 >> TAG_BITS
    }

    #[inline]
    pub fn bits(self) -> u32 {
        self.0
    }

    /// The inverse of [`Term::bits`].
    #[inline]
    pub fn from_bits(bits: u32) -> Term {
        Term(bits)
    }

    pub fn first_of_its_kind(self) -> Term {
        Term::new(self.tag(), 0)
    }

    /// How many handles of its kind this one comes after `origin`. For one of another kind, that
    /// is more than there are handles.
    #[inline]
    pub fn places_after(self, origin: Term) -> u32 {
        self.0.wrapping_sub(origin.0).rotate_right(TAG_BITS)
    }

    #[inline]
    pub fn is_ground(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn is_compound(self) -> bool {
        matches!(self.tag(), tag::OPEN_COMPOUND | tag::GROUND_COMPOUND)
    }

    /// Whether this is a compound term with a variable in it.
    #[inline]
    pub fn is_open_compound(self) -> bool {
        self.tag() == tag::OPEN_COMPOUND
    }

    #[inline]
    pub fn as_var(self) -> Option<Var> {
        match self.tag() {
            tag::VAR => Some(Var(self.payload())),
            _ => None,
        }
    }

    pub fn as_atom(self) -> Option<Symbol> {
        (self.tag() == tag::ATOM).then(|| Symbol(self.payload()))
    }

    #[inline]
    pub fn as_small_int(self) -> Option<i64> {
        (self.tag() == tag::SMALL_INT).then(|| i64::from(self.0 as i32 >> TAG_BITS))
    }
}
