//! The built-in predicates. Each is one row of the `table`, and later stages ask that row for what
//! they need to know.
//!
//! A row's evaluation function gives a [`Verdict`], from which the goal and its negation both
//! follow. `arithmetic` has those functions, `functions` what an expression may apply, and
//! `integers` the commonest of those on machine integers. `linear` makes conditions of the goals
//! whose operands stay unbound. `summary` has what an aggregate makes of its solutions.

mod arithmetic;
mod functions;
mod integers;
mod linear;
mod number;
#[allow(dead_code)]
mod order;
mod row;
pub mod summary;
mod table;
mod verdict;

pub use integers::Operation;
pub use linear::Condition;
#[allow(unused_imports)]
pub use order::standard_order;
pub use row::{Mode, Solutions, Sort};
pub use table::Builtin;
pub use verdict::{Obstacle, Verdict, exclude_range, integers_between, is_wide};
