//! `--explain`: results together with their proofs.

use clap::ValueEnum;

use super::{Format, console};
use crate::answer::{Answer, Halt, Stream};
use crate::explain::{self, Document, Explainer, Failure};

const NO_HYPOTHESES: &str = "note: there is no proof to show: the query is not false by itself, but no \
                             consistent hypotheses both make it true and satisfy the integrity rules\n";

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Style {
    /// An indented tree, or a `proof` field under --format json
    Tree,
    /// A graph for Graphviz
    Dot,
    /// A page that needs no other file
    Html,
}

pub struct Explaining {
    explainer: Explainer,
    /// There is none for JSON.
    document: Option<Document>,
}

impl Explaining {
    pub fn new(style: Style, format: Format) -> Explaining {
        let style = match style {
            Style::Tree => explain::Style::Tree,
            Style::Dot => explain::Style::Dot,
            Style::Html => explain::Style::Html,
        };
        Explaining {
            explainer: Explainer::default(),
            document: (format == Format::Text).then(|| Document::new(style)),
        }
    }

    /// Starts on a query. However the process ends after this, the document is closed.
    pub fn begin(&mut self, goal: &str) {
        self.explainer = Explainer::default();
        if let Some(document) = &mut self.document {
            let mut console = console::lock();
            console.print(&document.heading(&format!("?- {goal}.")));
            console.epilogue = document.closing();
        }
    }

    /// Adds its proof to `result`, the line for an answer or else for the lack of any. After an
    /// error the result stands alone.
    pub fn add_proof(
        &mut self,
        result: &mut String,
        stream: &mut Stream,
        answer: Option<&Answer>,
    ) -> Result<(), Halt> {
        if !stream.is_abductive() {
            return self.add_deduction(result, stream, answer);
        }
        let outcome = stream.supposing(answer, |stream, found| {
            self.explainer = Explainer::default();
            (found.map(|it| it.truth) == answer.map(|it| it.truth))
                .then(|| self.add_deduction(result, stream, found))
        });
        if let Ok(Some(outcome)) = outcome {
            return outcome;
        }
        if let Some(document) = &mut self.document {
            *result = document.entry_without_proof(result.trim_end());
        }
        match (outcome?, answer) {
            (_, Some(_)) => return Err(Failure::Unrecorded.into()),
            (_, None) => console::lock().remark(NO_HYPOTHESES),
        }
        Ok(())
    }

    fn add_deduction(
        &mut self,
        result: &mut String,
        stream: &mut Stream,
        answer: Option<&Answer>,
    ) -> Result<(), Halt> {
        let proof = self.explainer.proof(stream, answer);
        let line = result.trim_end();
        let outcome = match &mut self.document {
            Some(document) => {
                let (entry, outcome) = document.entry(line, proof);
                *result = entry;
                outcome
            }
            None => proof.json().map(|proof| {
                result.insert_str(result.len() - "}\n".len(), &format!(",\"proof\":{proof}"));
            }),
        };
        Ok(outcome?)
    }
}
