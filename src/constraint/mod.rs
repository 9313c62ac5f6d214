//! Sets of ground tuples, described by terms and disequalities.
//!
//! A [`Row`] is a tuple of terms and a [`Guard`]. It stands for the ground instances of the tuple
//! that satisfy the guard. A [`Relation`] is a union of rows.
//!
//! Every disequality is held in one form: *these variables do not match this pattern*, where all
//! of the pattern's variables are universal. `X \= s(_)` is "`(X)` does not match `(s(U))`", and
//! `X \= Y` is "`(X, Y)` does not match `(U, U)`". Unlike the thesis's `fA(_)` (section 4.2), this
//! can say that a universal variable occurs twice.
//!
//! The universe is open: there is always a constant that no pattern mentions. So a conjunction of
//! disequalities is satisfiable when each one is, and a variable is projected away by dropping the
//! disequalities that mention it.
//!
//! Neither holds of *conditions*, which are types and linear arithmetic. `conditions` decides them
//! together with the disequalities, `elimination` projects them, and `gathering` merges the rows that
//! differ in nothing else.

mod algebra;
mod conditions;
mod cover;
mod disequality;
mod elimination;
mod gathering;
mod heads;
mod index;
mod normalize;
mod positions;
mod relation;
mod row;
mod rows;
mod solver;
mod spelling;
#[cfg(test)]
mod tests;

pub use cover::Cover;
pub use disequality::Disequality;
pub use elimination::BEYOND_DIFFERENCES;
pub use gathering::Gathering;
pub use heads::Heads;
pub use relation::{Cursor, PREFETCH_BATCH, Relation};
pub use row::{Guard, Row, RowRef, Terms};
pub use rows::{Columns, ground_columns};
pub use solver::{Checkpoint, Sets, Solver, Stack, mismatch_of_dif};
pub use spelling::Conditions;
