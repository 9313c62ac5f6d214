//! One word of the heap.

use crate::term::{Store, Symbol, Term, View};

/// The position of a [`Cell`] in the heap.
pub type Address = u32;

/// Two constants are equal exactly when their cells are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell(pub u64);

const TAG_BITS: u32 = 3;

/// The tags from `GROUND_STRUCTURE` on are those of ground terms.
const UNBOUND: u64 = 0;
const REFERENCE: u64 = 1;
const HEADER: u64 = 2;
const OPEN_STRUCTURE: u64 = 4;
const GROUND_STRUCTURE: u64 = 5;
const INTEGER: u64 = 6;
const CONSTANT: u64 = 7;

impl Cell {
    /// A variable for which nothing waits.
    pub const FREE: Cell = Cell::unbound(0);

    const fn new(tag: u64, payload: u64) -> Cell {
        Cell(payload << TAG_BITS | tag)
    }

    /// A variable, with the list of the goals that wait for it.
    pub const fn unbound(waiting: u32) -> Cell {
        Cell::new(UNBOUND, waiting as u64)
    }

    #[inline]
    pub fn reference(to: Address) -> Cell {
        Cell::new(REFERENCE, to.into())
    }

    /// The cell before the arguments of a structure. No store has 2²⁹ symbols.
    pub fn header(name: Symbol, arity: usize) -> Cell {
        let name = u64::from(name.number());
        Cell::new(HEADER, name << u32::BITS | arity as u64)
    }

    /// A structure that is not known to be ground may still be.
    #[inline]
    pub fn structure(header: Address, is_ground: bool) -> Cell {
        Cell::new(OPEN_STRUCTURE + u64::from(is_ground), header.into())
    }

    /// The integer, if it fits.
    #[inline]
    pub fn integer(value: i64) -> Option<Cell> {
        let cell = Cell::new(INTEGER, value as u64);
        (cell.as_integer() == Some(value)).then_some(cell)
    }

    /// The cell of a ground term that is not compound.
    pub fn constant(store: &Store, term: Term) -> Cell {
        match store.view(term) {
            View::Int(value) if let Some(cell) = Cell::integer(value) => cell,
            _ => Cell::new(CONSTANT, term.bits().into()),
        }
    }

    /// The inverse of [`Cell::constant`].
    pub fn to_constant(self, store: &mut Store) -> Term {
        match self.as_integer() {
            Some(value) => store.int(value),
            None => Term::from_bits(self.low()),
        }
    }

    #[inline]
    fn tag(self) -> u64 {
        self.0 & ((1 << TAG_BITS) - 1)
    }

    #[inline]
    fn low(self) -> u32 {
        (self.0 >> TAG_BITS) as u32
    }

    /// Whether it is unbound, or a reference.
    #[inline]
    pub fn is_variable(self) -> bool {
        self.tag() <= REFERENCE
    }

    /// The goals that wait for an unbound cell.
    #[inline]
    pub fn waiting(self) -> u32 {
        self.low()
    }

    #[inline]
    pub fn as_reference(self) -> Option<Address> {
        (self.tag() == REFERENCE).then(|| self.low())
    }

    #[inline]
    pub fn as_structure(self) -> Option<Address> {
        (self.tag() | 1 == GROUND_STRUCTURE).then(|| self.low())
    }

    #[inline]
    pub fn as_open_structure(self) -> Option<Address> {
        (self.tag() == OPEN_STRUCTURE).then(|| self.low())
    }

    #[inline]
    pub fn as_integer(self) -> Option<i64> {
        (self.tag() == INTEGER).then_some(self.0 as i64 >> TAG_BITS)
    }

    #[inline]
    pub fn is_known_ground(self) -> bool {
        self.tag() >= GROUND_STRUCTURE
    }

    /// The number of arguments after a header.
    #[inline]
    pub fn arity(self) -> u32 {
        self.low()
    }

    /// The name in a header.
    pub fn name(self) -> Symbol {
        Symbol::from_number((self.0 >> (TAG_BITS + u32::BITS)) as u32)
    }
}
