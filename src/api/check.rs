//! What `intneg check` says of a program.

use std::fmt;

use super::error::{Error, Report};
use crate::answer::owned::Answer;
use crate::budget::Budget;
use crate::check::{self, Ending, Request, Subject};
use crate::database::Database;
use crate::explain::Extent;
use crate::syntax::Diagnostic;

/// As on the command line.
const MOST_INSTANCES: usize = 1000;

/// The classes of a program, its violated integrity rules and its contradictions.
///
/// It displays as the report of `intneg check`, and has at most 1,000 instances of each fault.
#[derive(Clone, Debug)]
pub struct Check {
    is_stratified: bool,
    is_complete: bool,
    violations: Vec<(Report, Answer)>,
    contradictions: Vec<(String, Answer)>,
    text: String,
    json: String,
}

impl Check {
    pub(super) fn new(mut database: Database, budget: &Budget) -> Result<Check, Error> {
        let request = Request {
            most: MOST_INSTANCES,
            proofs: None,
            extent: Extent::Brief,
        };
        let (report, loaded) = (
            check::Report::new(&mut database, budget, request),
            &database.loaded,
        );
        let mut check = Check {
            is_stratified: report.loop_through_negation.is_none(),
            is_complete: true,
            violations: Vec::new(),
            contradictions: Vec::new(),
            text: report.text(loaded),
            json: report.json(loaded).trim_end().to_owned(),
        };
        for finding in report.findings {
            match finding.ending {
                Ending::Error(error) => {
                    return Err(Error::Evaluation(Report::new(&error, &loaded.sources)));
                }
                ending => check.is_complete &= matches!(ending, Ending::Complete),
            }
            let answers = finding.instances.into_iter().map(|it| it.answer);
            match finding.subject {
                Subject::IntegrityRule(span) => {
                    let error = Diagnostic::error("this integrity rule is violated").at(span, "");
                    let rule = Report::new(&error, &loaded.sources);
                    check
                        .violations
                        .extend(answers.map(|it| (rule.clone(), it)));
                }
                Subject::Contradiction(id) => {
                    let name = loaded.store.name(loaded.program[id].signature.name);
                    check
                        .contradictions
                        .extend(answers.map(|it| (name.to_owned(), it)));
                }
            }
        }
        Ok(check)
    }

    /// Whether no predicate depends on itself through a negation.
    pub fn is_stratified(&self) -> bool {
        self.is_stratified
    }

    /// Whether no fault is missing. A limit, an impure rule or too many instances make it false.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Each violated integrity rule, with values of its variables that make its body true.
    pub fn violations(&self) -> &[(Report, Answer)] {
        &self.violations
    }

    /// The name of each `p` that holds together with `-p`, with the values of its arguments.
    pub fn contradictions(&self) -> &[(String, Answer)] {
        &self.contradictions
    }

    /// The record that `intneg check --format json` prints, which has the other classes too.
    pub fn json(&self) -> &str {
        &self.json
    }
}

impl fmt::Display for Check {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
