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

pub struct Explaining {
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
            document: (format == Format::Text).then(|| Document::new(style)),
        }
    }

    /// Starts on a query. However the process ends after this, the document is closed.
    pub fn begin(&mut self, goal: &str) {
        if let Some(document) = &mut self.document {
            let mut console = console::lock();
            console.print(&document.heading(&format!("?- {goal}.")));
            console.epilogue = document.closing();
        }
    }

    /// Prints `result`, the line for an answer or for the lack of any, before its proof is sought.
    /// Where the two are one record, the result is held until the proof comes or the run ends.
    pub fn print_result(&mut self, console: &mut Console, result: &str) {
        let Some(document) = &mut self.document else {
            return result.clone_into(&mut console.held);
        };
        console.print(&document.begin_entry(result.trim_end()));
        console.held = document.entry(result.trim_end(), &Outline::default());
    }

    pub fn print_proof(&self, result: &str, explainer: &mut Explainer, finding: Finding) {
        let text = match &self.document {
            Some(document) => {
                let outline = explainer.outline(finding, document.layout());
                document.entry(result.trim_end(), &outline)
            }
            None => {
                let fields = result.strip_suffix("}\n").unwrap_or(result);
                format!("{fields}{}}}\n", explainer.json_fields(finding))
            }
        };
        let mut console = console::lock();
        console.held.clear();
        console.print(&text);
    }
}
