//! Abduction where the abducible calls are ground.
//!
//! A goal is unfolded once into a propositional program, the [`Graph`]. A SAT solver proposes sets
//! of hypotheses, the well-founded model checks each, and those that pass are shrunk until they are
//! minimal. This is complete, ends, and is indifferent to loops and to shared subgoals.

mod domain;
mod encoding;
mod enumeration;
mod evaluation;
mod graph;

pub use encoding::Encoding;
pub use enumeration::{Enumeration, Progress};
pub use graph::{Claim, Graph, Node};
