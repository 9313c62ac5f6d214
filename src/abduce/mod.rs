//! Abduction (thesis, chapter 5): which hypotheses would make a query true?
//!
//! Three parts share the work:
//!
//! - The `oracle` asks the engine, for which abducibles are undefined. That decides all that
//!   depends on no hypothesis, at full speed and on shared tables.
//! - What is ground goes to a propositional search, in `ground`.
//! - What has variables is taken apart top down, as in the IFF procedure of Fung and Kowalski, until
//!   it is ground or is one abducible literal.
//!
//! # Glossary
//!
//! - **branch**: a partial explanation, with what is left to do.
//! - **parameter**: a variable that has one value throughout a branch.
//! - **denial**: a conjunction that must be false for all values of its other variables.
//! - **watcher**: a denial that waits for hypotheses which make its first literal true.
//! - **round**: one pass of iterative deepening. Whatever may not end gets a fixed amount of work,
//!   its *fuel*. If that was too little the next round has more, so nothing infinite starves the rest.

mod archive;
mod branch;
mod conclude;
mod conjunction;
mod everywhere;
mod explanation;
mod ground;
mod hypotheses;
mod independent;
mod instances;
mod loops;
mod minimal;
mod oracle;
mod prove;
mod refute;
mod search;
mod supposition;
mod theory;
mod worker;

pub use explanation::{Explanation, Hypothesis};
pub use search::Abduction;
