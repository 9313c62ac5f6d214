//! Why an answer is true, false or undefined, in the words of the program.
//!
//! A proof is the WFM-tree of the thesis (Definition 3.4.2), with repeated subtrees shared. Its
//! nodes are about sets of instances, so an open answer is explained as a whole. `derive` finds the
//! nodes, and `show` puts them into words.

mod derive;
mod proof;
mod show;
#[cfg(test)]
mod tests;

pub use derive::{Cache, Derivation};
pub use proof::{Claim, Node, NodeId, Reason, Status, Support};
pub use show::{Document, Style};

use self::show::Wording;
use crate::answer::{Answer, Halt, Stream};
use crate::budget::Limit;
use crate::constraint::Row;
use crate::engine::Truth;
use crate::program::Program;
use crate::syntax::{Diagnostic, Operators, Sources};
use crate::term::Symbol;

/// Why there is no proof.
#[derive(Debug)]
pub enum Failure {
    Limit(Limit),
    /// The engine's records do not bear out one of its results, which is a bug.
    Unrecorded,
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

/// Explains the results of one search, whose engine must keep records.
#[derive(Default)]
pub struct Explainer {
    cache: Cache,
}

impl Explainer {
    /// The proof of an answer, or of the negation of a query that has turned out to have none.
    pub fn proof<'e, 'a>(
        &'e mut self,
        stream: &'e mut Stream<'a>,
        answer: Option<&Answer>,
    ) -> Proof<'e, 'a> {
        let (status, region) = match answer.cloned() {
            Some(Answer {
                row,
                truth: Truth::True,
                ..
            }) => (Status::True, row),
            Some(Answer { row, .. }) => (Status::Undefined, row),
            None => (Status::False, Row::any(stream.query.variables.len())),
        };
        // The proof calls the variables what the answer has called them.
        let names = stream.variable_names(&region);
        let names = names
            .iter()
            .map(|name| stream.engine.solver.store.symbol(name));
        let names = names.collect();
        let context = Context {
            program: stream.program,
            sources: stream.sources,
            operators: stream.operators,
        };
        let derivation = Derivation::new(&mut stream.engine, stream.program, &mut self.cache);
        let mut wording = Wording::new(derivation, context);
        let predicate = stream.query.predicate;
        let claim = Claim { predicate, status };
        Proof {
            names,
            root: wording.derivation.root(Node { claim, region }),
            wording,
        }
    }
}

/// The work of finding a proof is done as it is written, and only for the parts that are shown.
pub struct Proof<'e, 'a> {
    wording: Wording<'e, 'a>,
    root: proof::NodeId,
    /// Of the root's variables.
    names: Vec<Symbol>,
}
