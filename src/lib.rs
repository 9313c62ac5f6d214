//! Constructive negation for logic programs under the well-founded semantics.
#![allow(dead_code, unused_imports)]

mod term;

mod program;

mod syntax;

mod transform;

mod emit;
