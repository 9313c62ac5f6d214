//! Constructive negation for logic programs under the well-founded semantics.
#![allow(dead_code, unused_imports)]

mod term;

mod program;

mod budget;

mod constraint;

mod syntax;

mod lower;

mod transform;

mod emit;

mod load;

mod engine;

mod cli;

#[doc(hidden)]
pub use cli::main;
