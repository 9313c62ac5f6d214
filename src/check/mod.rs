//! What can be said of a program as a whole: its classes, which are read off its clauses, and its
//! violated integrity rules and contradictions, which are searched for.

mod allowed;
mod consistency;
mod definite;
mod dependencies;
mod json;
mod questions;
mod terms;
mod text;

pub use consistency::{Ending, Finding, Request};
pub use definite::has_definite_answers;
pub use questions::{Subject, questions};

use allowed::Unsafe;
use dependencies::{Dependency, Tightness};
use terms::Termination;

use crate::budget::{Budget, Limit};
use crate::database::Database;
use crate::program::Span;
use crate::syntax::Diagnostic;
use crate::term::Term;

/// The classes are those of the pure predicates, with the parts of the library that they use.
pub struct Report {
    /// `None` if the program is stratified.
    pub loop_through_negation: Option<Vec<Dependency>>,
    tightness: Tightness,
    /// `None` if the program is function-free.
    function_symbol: Option<(Term, Span)>,
    /// Empty if the program is allowed.
    unsafe_clauses: Vec<Unsafe>,
    termination: Termination,
    /// One for each integrity rule, then one for each predicate that may hold with both signs.
    pub findings: Vec<Finding>,
    /// Those of the program, and then what the search has met.
    pub diagnostics: Vec<Diagnostic>,
}

impl Report {
    pub fn new(database: &mut Database, budget: &Budget, request: Request) -> Report {
        let loaded = &mut database.loaded;
        let mut diagnostics = std::mem::take(&mut loaded.diagnostics);
        diagnostics.extend(loaded.impurity_warnings());
        let (program, store) = (&loaded.program, &loaded.store);
        let unsafe_clauses = allowed::unsafe_clauses(program, store);
        let function_symbol = terms::function_symbol(program, store);
        let mut report = Report {
            loop_through_negation: dependencies::loop_through_negation(program),
            tightness: dependencies::tightness(program, store),
            function_symbol,
            termination: terms::termination(
                program,
                store,
                function_symbol.is_none(),
                unsafe_clauses.is_empty(),
            ),
            unsafe_clauses,
            findings: consistency::examine(database, budget, request),
            diagnostics,
        };
        let met = report
            .findings
            .iter()
            .flat_map(|it| it.diagnostics(&database.loaded));
        report.diagnostics.extend(met);
        report
    }

    /// What cut a search short, if anything did.
    pub fn limit(&self) -> Option<Limit> {
        self.findings
            .iter()
            .find_map(|finding| match finding.ending {
                Ending::Limit(limit) => Some(limit),
                _ => None,
            })
    }

    /// The findings about integrity rules, and those about contradictions.
    fn findings_by_subject(&self) -> (Vec<&Finding>, Vec<&Finding>) {
        let is_rule = |finding: &&Finding| matches!(finding.subject, Subject::IntegrityRule(_));
        self.findings.iter().partition(is_rule)
    }
}
