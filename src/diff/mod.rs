//! The instances whose truth values differ between two programs.
//!
//! `merge` makes one program of the two, with names of their own for the former one's predicates.
//! `twins` finds the predicates that have the same rules in both, all the way down. Those need no
//! comparing, and share their tables. `comparison` lists the goals that are left, and `search` asks for
//! `former(X), not current(X)` and the reverse.

mod change;
mod comparison;
mod merge;
mod search;
mod twins;

pub use change::Change;
pub use comparison::Comparison;
pub use search::{Difference, Differences, Finding};
