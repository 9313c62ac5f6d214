//! What can be said of a program as a whole: its classes, which are read off its clauses, and its
//! violated integrity rules and contradictions, which are searched for.

mod allowed;
mod consistency;
mod dependencies;
mod json;
mod questions;
mod terms;
mod text;

pub use consistency::{Ending, Finding, Notation, Request};
pub use questions::{Subject, questions};

use allowed::Unsafe;
use dependencies::{Dependency, Tightness};
use terms::Termination;

use crate::budget::Budget;
use crate::load::Loaded;
use crate::program::Span;
use crate::term::Term;

/// The classes are those of the pure predicates, with the parts of the library that they use.
pub struct Report {
    /// `None` if the program is stratified.
    loop_through_negation: Option<Vec<Dependency>>,
    tightness: Tightness,
    /// `None` if the program is function-free.
    function_symbol: Option<(Term, Span)>,
    /// Empty if the program is allowed.
    unsafe_clauses: Vec<Unsafe>,
    termination: Termination,
    /// One for each integrity rule, then one for each predicate that may hold with both signs.
    pub findings: Vec<Finding>,
}

impl Report {
    pub fn new(loaded: &mut Loaded, budget: &Budget, request: Request) -> Report {
        let (program, store) = (&loaded.program, &loaded.store);
        let function_symbol = terms::function_symbol(program, store);
        Report {
            loop_through_negation: dependencies::loop_through_negation(program),
            tightness: dependencies::tightness(program, store),
            function_symbol,
            unsafe_clauses: allowed::unsafe_clauses(program, store),
            termination: terms::termination(program, store, function_symbol.is_none()),
            findings: consistency::examine(loaded, budget, request),
        }
    }

    /// The findings about integrity rules, and those about contradictions.
    fn findings_by_subject(&self) -> (Vec<&Finding>, Vec<&Finding>) {
        let is_rule = |finding: &&Finding| matches!(finding.subject, Subject::IntegrityRule(_));
        self.findings.iter().partition(is_rule)
    }
}
