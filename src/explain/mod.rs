//! Why an answer is true, false or undefined, in the words of the program.
//!
//! A proof is the WFM-tree of the thesis (Definition 3.4.2), with repeated subtrees shared. Its
//! nodes are about sets of instances, so an open answer is explained as a whole. The `explainer` has
//! the `recorder` decide a result again, `derive` finds the nodes in its records, and `show` puts them
//! into words.

mod allowance;
mod defeat;
mod derive;
mod explainer;
mod proof;
mod recorder;
mod show;
#[cfg(test)]
mod tests;

pub use allowance::Extent;
pub use derive::{Cache, Derivation};
pub use explainer::{Explainer, Finding};
pub use proof::{Claim, Node, NodeId, Reason, Status, Support};
pub use show::{Document, Outline, Style};

use self::show::Wording;
use crate::answer::{Halt, Stream};
use crate::budget::Limit;
use crate::engine::Stop;
use crate::program::Program;
use crate::syntax::{Diagnostic, Operators, Sources};
use crate::term::Symbol;

/// Why a proof, or a part of it, is missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Limit(Limit),
    /// The engine's records do not bear out one of its results, which is a bug.
    Unrecorded,
}

impl Failure {
    fn is_of_work(self) -> bool {
        self == Failure::Limit(Limit::Work)
    }

    /// As JSON has it.
    fn name(self) -> &'static str {
        match self {
            Failure::Limit(Limit::Work) => "work",
            Failure::Limit(Limit::Time) => "time",
            Failure::Limit(Limit::Memory) => "memory",
            Failure::Limit(Limit::Interrupt) => "interrupt",
            Failure::Limit(Limit::GaveUp(_)) | Failure::Unrecorded => "undecided",
        }
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        match stop {
            Stop::Limit(limit) => Failure::Limit(limit),
            Stop::Fault(_) => Failure::Unrecorded,
        }
    }
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Failure {
        Failure::Limit(limit)
    }
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Halt {
        match failure {
            Failure::Limit(limit) => Halt::Limit(limit),
            Failure::Unrecorded => Halt::Error(
                Diagnostic::error("cannot explain this result")
                    .note("this is a bug in intneg; please report it with the program and query"),
            ),
        }
    }
}

/// The program in whose words a proof is given.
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

/// The work of finding a proof is done as it is written, and only for the parts that are shown.
struct Proof<'e, 'a> {
    wording: Wording<'e, 'a>,
    root: proof::NodeId,
    /// Of the root's variables.
    names: Vec<Symbol>,
}
