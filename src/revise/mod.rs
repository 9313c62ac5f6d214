//! Removing contradictions by changing revisable atoms (Alferes and Pereira, section 12.1).
//!
//! The proof of a contradiction takes some revisable atoms as false, and every revision must change
//! one of them. That may cause another contradiction, and so the step repeats (Definition 12.1.5).
//! The book finds all proofs before it chooses. Here each proof is kept as a *conflict*, and the
//! program is evaluated only for a set that no known conflict rules out.
//!
//! - `hitting_sets` proposes sets, the smallest first.
//! - `trial` evaluates the program with one set revised.
//! - `leaves` reads a conflict off a proof, and `skolem` chooses values for its variables.
//! - `relevance` narrows a leaf such as `not fault(g1, _)` to the atoms that can matter.
//! - `gap` says why revisions may be missing, where the atoms are infinitely many even so.

mod atoms;
mod gap;
mod hitting_sets;
mod leaves;
mod relevance;
mod reviser;
mod skolem;
mod trial;

pub use reviser::Reviser;
