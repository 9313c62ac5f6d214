//! The program in whose words a proof is given.

use crate::answer::Stream;
use crate::program::Program;
use crate::syntax::{Operators, Sources};

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
    pub operators: &'a Operators,
}

impl<'a> Context<'a> {
    pub fn of(stream: &Stream<'a>) -> Self {
        Context {
            program: stream.program,
            sources: stream.sources,
            operators: stream.operators,
        }
    }
}
