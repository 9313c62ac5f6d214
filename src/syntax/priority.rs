//! The highest priority that a term can have without brackets, in each place.

pub const CLAUSE: u32 = 1200;
/// An argument, an item of a list, or a goal of a conjunction.
pub const ARGUMENT: u32 = 999;
/// The operand of `not`.
pub const NEGATED: u32 = 900;
/// A side of `=` or of a comparison.
pub const SIDE: u32 = 699;
