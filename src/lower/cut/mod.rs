//! Cuts after guards, which are read as if-then-else.
//!
//! The *guard* of a cut is the goals before it. A clause applies where no earlier clause with a cut
//! had its inputs matched and its guard true, so `define` begins each clause with the negations of those.
//!
//! `read` finds the cuts and the calls of their predicates. `plan` decides how each cut is read: by the
//! declared `modes`, or else by what Prolog `needs` bound and by the `exclusion` of the later clauses.
//! `solutions` finds the guards that may have several, and `calls` warns where Prolog could choose
//! another clause.

mod calls;
mod define;
mod exclusion;
mod modes;
mod needs;
mod plan;
mod read;
mod solutions;

pub(super) use define::Guard;
pub(super) use modes::Declared;
