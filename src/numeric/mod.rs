//! Sets of tuples that are described by types and linear conditions.
//!
//! A [`Set`] is a union of *cells*. A cell gives each variable a [`Domain`], and links variables by
//! the ranges of linear forms and by `is`. Sets are closed under intersection, difference and, but
//! for some cases over the integers, projection. All arithmetic is on exact rationals.
//!
//! | file | job |
//! |---|---|
//! | `scalar`, `ranges`, `domain` | one number, sets of rationals, and sets of terms |
//! | `linear`, `expression` | sums of multiples, and the right side of `is` |
//! | `cell`, `assignment` | conjunctions, and what `is` says about types |
//! | `simplex`, `witness` | whether a cell has a point |
//! | `outlines`, `difference`, `projection` | finding and splitting cells, and Fourier-Motzkin elimination |
//! | `pieces`, `goals` | a set as answers that a person would write |

mod assignment;
mod cell;
mod difference;
mod domain;
mod expression;
mod goals;
mod linear;
mod outlines;
mod pieces;
mod projection;
mod ranges;
mod scalar;
mod set;
mod simplex;
mod witness;

pub use domain::{Domain, Element, Types};
pub use expression::{Expression, Operator};
pub use pieces::Piece;
pub use projection::Projection;
pub use ranges::Ranges;
pub use scalar::{Rational, Scalar};
pub use set::{Image, Role, Set};
