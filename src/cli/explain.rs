//! `--explain`: results together with their proofs.

use clap::{Args, ValueEnum};

use super::Format;
use super::console::{self, Console};
use crate::explain::{self, Document, Explainer, Extent, Finding, Outline};

#[derive(Args, Clone, Copy)]
pub struct Detail {
    /// With --explain, neither cut a costly proof short nor fold a long one
    #[arg(long, requires = "explain")]
    full_proof: bool,
}

impl Detail {
    pub fn extent(self) -> Extent {
        match self.full_proof {
            true => Extent::Full,
            false => Extent::Brief,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Style {
    /// An indented tree, or a `proof` field under --format json
    Tree,
    /// A graph for Graphviz
    Dot,
    /// A page that needs no other file
    Html,
}

impl Style {
    pub fn document(self, format: Format) -> Document {
        Document::new(match (format, self) {
            (Format::Json, _) => explain::Style::Json,
            (_, Style::Tree) => explain::Style::Tree,
            (_, Style::Dot) => explain::Style::Dot,
            (_, Style::Html) => explain::Style::Html,
        })
    }
}

pub struct Explaining(Document);

impl Explaining {
    pub fn new(style: Style, format: Format) -> Explaining {
        Explaining(style.document(format))
    }

    /// Starts on a query. However the process ends after this, the document is closed.
    pub fn begin(&mut self, goal: &str) {
        let mut console = console::lock();
        console.print(&self.0.heading(&format!("?- {goal}.")));
        console.epilogue = self.0.closing();
    }

    /// Prints `result`, the line for an answer or for the lack of any, before its proof is sought.
    /// Where the two are one record, the result is held until the proof comes or the run ends.
    pub fn print_result(&mut self, console: &mut Console, result: &str) {
        console.print(&self.0.begin_entry(result.trim_end()));
        console.held = self.0.entry(result.trim_end(), &Outline::default());
    }

    pub fn print_proof(&self, result: &str, explainer: &mut Explainer, finding: Finding) {
        let text = explainer.entry(&self.0, result.trim_end(), finding);
        let mut console = console::lock();
        console.held.clear();
        console.print(&text);
    }
}
