//! The report as one JSON record.

use super::consistency::Instance;
use super::dependencies::{Dependency, Tightness};
use super::terms::Termination;
use super::{Ending, Finding, Report, Subject};
use crate::answer::write_json_string;
use crate::load::Loaded;
use crate::program::Span;
use crate::syntax::Diagnostic;

impl Report {
    pub fn json(&self, loaded: &Loaded, warnings: &[Diagnostic]) -> String {
        let (tight, positive_loop) = match &self.tightness {
            Tightness::Tight => ("true", &[][..]),
            Tightness::Loop(steps) => ("false", &steps[..]),
            Tightness::Undecided(steps) => ("null", &steps[..]),
        };
        let termination = match self.termination {
            Termination::EveryQuery => "all",
            Termination::GroundQueries => "ground",
            Termination::NoPromise(_) => "none",
        };
        let unsafe_clauses = self.unsafe_clauses.iter().map(|clause| {
            let names = clause
                .variables
                .iter()
                .map(|&it| string(loaded.store.name(it)));
            format!(
                r#"{{{},"variables":{}}}"#,
                place(loaded, clause.span),
                array(names)
            )
        });
        let warnings = warnings.iter().map(|warning| {
            let place = warning.span().map(|span| place(loaded, span) + ",");
            format!(
                r#"{{{}"message":{}}}"#,
                place.unwrap_or_default(),
                string(&warning.message)
            )
        });
        let (rules, pairs) = self.findings_by_subject();
        let undecided = self.findings.iter().filter(|it| it.is_undecided());
        let fields = [
            (
                "stratified",
                self.loop_through_negation.is_none().to_string(),
            ),
            (
                "loop_through_negation",
                steps(
                    loaded,
                    self.loop_through_negation.as_deref().unwrap_or_default(),
                ),
            ),
            ("tight", tight.to_owned()),
            ("positive_loop", steps(loaded, positive_loop)),
            ("function_free", self.function_symbol.is_none().to_string()),
            ("allowed", self.unsafe_clauses.is_empty().to_string()),
            ("unsafe_clauses", array(unsafe_clauses)),
            ("termination", string(termination)),
            ("violations", instances(loaded, &rules, |it| &it.instances)),
            (
                "undefined_integrity",
                instances(loaded, &rules, |it| &it.undefined),
            ),
            (
                "contradictions",
                instances(loaded, &pairs, |it| &it.instances),
            ),
            (
                "undecided",
                array(undecided.map(|it| format!("{{{}}}", subject(loaded, it.subject)))),
            ),
            ("warnings", array(warnings)),
            ("status", string(self.status())),
        ];
        let fields = fields.map(|(key, value)| format!(r#""{key}":{value}"#));
        format!("{{{}}}\n", fields.join(","))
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

fn steps(loaded: &Loaded, steps: &[Dependency]) -> String {
    array(steps.iter().map(|step| {
        let [from, to] = step.names(loaded).map(|name| string(&name));
        let place = place(loaded, step.span);
        format!(
            r#"{{{place},"from":{from},"to":{to},"negated":{}}}"#,
            step.negated
        )
    }))
}

fn instances(loaded: &Loaded, findings: &[&Finding], list: fn(&Finding) -> &[Instance]) -> String {
    array(findings.iter().flat_map(|finding| {
        let subject = subject(loaded, finding.subject);
        list(finding).iter().map(move |it| match finding.subject {
            Subject::IntegrityRule(_) => format!("{{{subject},{}}}", it.json_fields),
            Subject::Contradiction(_) => format!(
                r#"{{{subject},"goal":{},{}}}"#,
                string(&it.text),
                it.json_fields
            ),
        })
    }))
}

fn subject(loaded: &Loaded, subject: Subject) -> String {
    match subject {
        Subject::IntegrityRule(span) => place(loaded, span),
        Subject::Contradiction(id) => {
            let name = loaded.program[id].signature.indicator(&loaded.store);
            format!(r#""predicate":{}"#, string(&name))
        }
    }
}

fn place(loaded: &Loaded, span: Span) -> String {
    let (file, line) = (loaded.sources.name(span.file), loaded.sources.line(span));
    format!(r#""file":{},"line":{line}"#, string(file))
}

fn string(text: &str) -> String {
    let mut out = String::new();
    write_json_string(&mut out, text);
    out
}

fn array(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(","))
}
