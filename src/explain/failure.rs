//! Why a proof, or a part of it, is missing.

use crate::answer::Halt;
use crate::budget::Limit;
use crate::engine::Stop;
use crate::syntax::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Limit(Limit),
    /// The engine's records do not bear out one of its results, which is a bug.
    Unrecorded,
}

impl Failure {
    pub const TOO_COSTLY: Failure = Failure::Limit(Limit::Work);

    /// As JSON has it.
    pub(super) fn name(self) -> &'static str {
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
