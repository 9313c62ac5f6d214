//! The report as one JSON record.

use serde::Serialize;

use super::consistency::{Ending, Finding, Instance};
use super::dependencies::{Dependency, Tightness};
use super::terms::Termination;
use super::{Report, Subject};
use crate::answer::{Json, Place, json_fields, json_of, json_written};
use crate::load::Loaded;
use crate::program::Span;

#[derive(Serialize)]
struct Record<'a> {
    stratified: bool,
    loop_through_negation: Vec<Entry<'a>>,
    tight: Option<bool>,
    positive_loop: Vec<Entry<'a>>,
    function_free: bool,
    allowed: bool,
    unsafe_clauses: Vec<Entry<'a>>,
    termination: &'static str,
    violations: Vec<Json>,
    undefined_integrity: Vec<Json>,
    contradictions: Vec<Json>,
    undecided: Vec<Entry<'a>>,
    warnings: Vec<Entry<'a>>,
    status: &'static str,
}

#[derive(Serialize)]
struct Entry<'a> {
    #[serde(flatten)]
    place: Option<Place<'a>>,
    #[serde(flatten)]
    detail: Detail<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Detail<'a> {
    Call {
        from: String,
        to: String,
        negated: bool,
    },
    UnsafeClause {
        variables: Vec<&'a str>,
    },
    Warning {
        message: &'a str,
    },
    IntegrityRule {},
    Predicate {
        predicate: String,
    },
}

impl Report {
    pub fn json(&self, loaded: &Loaded) -> String {
        let entry = |span: Option<Span>, detail| Entry {
            place: span.map(|span| Place::new(&loaded.sources, span)),
            detail,
        };
        let call = |step: &Dependency| {
            let ([from, to], negated) = (step.names(loaded), step.negated);
            entry(Some(step.span), Detail::Call { from, to, negated })
        };
        let unsafe_clauses = self.unsafe_clauses.iter().map(|clause| {
            let names = clause.variables.iter().map(|&it| loaded.store.name(it));
            let variables = names.collect();
            entry(Some(clause.span), Detail::UnsafeClause { variables })
        });
        let warnings = self
            .diagnostics
            .iter()
            .filter(|it| !it.is_error())
            .map(|warning| {
                let message = &warning.message;
                entry(warning.span(), Detail::Warning { message })
            });
        let subject = |finding: &Finding| match finding.subject {
            Subject::IntegrityRule(span) => entry(Some(span), Detail::IntegrityRule {}),
            Subject::Contradiction(id) => {
                let predicate = loaded.program[id].signature.indicator(&loaded.store);
                entry(None, Detail::Predicate { predicate })
            }
        };
        let instances = |findings: &[&Finding], list: fn(&Finding) -> &[Instance]| {
            let all = findings
                .iter()
                .flat_map(|&it| list(it).iter().map(move |one| (it, one)));
            all.map(|(finding, it)| instance(&subject(finding), it))
                .collect()
        };
        let (tight, positive_loop) = match &self.tightness {
            Tightness::Tight => (Some(true), &[][..]),
            Tightness::Loop(steps) => (Some(false), &steps[..]),
            Tightness::Undecided(steps) => (None, &steps[..]),
        };
        let (rules, pairs) = self.findings_by_subject();
        let undecided = self.findings.iter().filter(|it| it.is_undecided());
        let record = Record {
            stratified: self.loop_through_negation.is_none(),
            loop_through_negation: (self.loop_through_negation.iter().flatten().map(call))
                .collect(),
            tight,
            positive_loop: positive_loop.iter().map(call).collect(),
            function_free: self.function_symbol.is_none(),
            allowed: self.unsafe_clauses.is_empty(),
            unsafe_clauses: unsafe_clauses.collect(),
            termination: match self.termination {
                Termination::EveryQuery => "all",
                Termination::GroundQueries => "ground",
                Termination::NoPromise(_) => "none",
            },
            violations: instances(&rules, |it| &it.instances),
            undefined_integrity: instances(&rules, |it| &it.undefined),
            contradictions: instances(&pairs, |it| &it.instances),
            undecided: undecided.map(subject).collect(),
            warnings: warnings.collect(),
            status: self.status(),
        };
        format!("{}\n", json_of(&record))
    }

    fn status(&self) -> &'static str {
        let any = |test: fn(&Ending) -> bool| self.findings.iter().any(|it| test(&it.ending));
        match () {
            () if any(|it| matches!(it, Ending::Error(_))) => "error",
            () if any(|it| matches!(it, Ending::Limit(_))) => "limit",
            () if any(|it| matches!(it, Ending::More)) => "more",
            () => "complete",
        }
    }
}

/// The fields of the subject, and then those of the answer's own record.
fn instance(subject: &Entry, instance: &Instance) -> Json {
    json_written(|out| {
        out.extend(["{", &json_fields(subject)[1..]]);
        if let Detail::Predicate { .. } = subject.detail {
            out.extend([",\"goal\":", json_of(&instance.text).get()]);
        }
        out.extend([",", &instance.json.trim_end()[1..]]);
    })
}
