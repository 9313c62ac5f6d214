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

mod answer;

mod api;

mod cli;

pub use api::{Answer, Answers, Error, Form, Limit, Limits, Program, Report, Truth};

#[doc(hidden)]
pub use cli::main;
