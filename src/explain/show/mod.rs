//! Proofs as text, as a graph, as a web page and as JSON.

mod dot;
mod fold;
mod helpers;
mod html;
mod json;
mod lines;
mod outline;
mod shorten;
mod text;
mod walk;
mod wording;

pub use wording::Wording;

use self::outline::{Layout, Outline};
use super::{Failure, Proof};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Tree,
    Dot,
    Html,
}

/// All the results of one run, each with its proof. It is written piece by piece.
pub struct Document {
    style: Style,
    /// How many headings and entries there have been.
    count: usize,
    /// What `count` was at the last heading.
    query: usize,
}

impl Document {
    pub fn new(style: Style) -> Document {
        Document {
            style,
            count: 0,
            query: 0,
        }
    }

    /// Introduces the results of a query, which a tree leaves to the text around it.
    pub fn heading(&mut self, title: &str) -> String {
        let (mut out, is_first) = (String::new(), self.count == 0);
        self.count += 1;
        self.query = self.count;
        match self.style {
            Style::Tree => {}
            Style::Dot => dot::heading(&mut out, title, is_first, self.query),
            Style::Html => html::heading(&mut out, title, is_first),
        }
        out
    }

    /// What must come last, once there has been a heading.
    pub fn closing(&self) -> &'static str {
        match self.style {
            Style::Tree => "",
            Style::Dot => dot::CLOSING,
            Style::Html => html::CLOSING,
        }
    }

    /// A result, such as `X = a.`, with its proof. After a failure it is the result alone.
    pub fn entry(&mut self, result: &str, proof: Proof) -> (String, Result<(), Failure>) {
        let (outline, outcome) = match walk::outline(proof, self.layout()) {
            Ok(outline) => (outline, Ok(())),
            Err(failure) => (Outline::default(), Err(failure)),
        };
        (self.write(result, &outline), outcome)
    }

    pub fn entry_without_proof(&mut self, result: &str) -> String {
        self.write(result, &Outline::default())
    }

    fn write(&mut self, result: &str, outline: &Outline) -> String {
        let mut out = String::new();
        self.count += 1;
        match self.style {
            Style::Tree => text::write(&mut out, result, outline),
            Style::Dot => dot::write(&mut out, result, outline, self.query, self.count),
            Style::Html => html::write(&mut out, result, outline, self.count),
        }
        out
    }

    fn layout(&self) -> Layout {
        let (deepest, longest_run) = match self.style {
            Style::Tree => (16, 8),
            Style::Dot => (u32::MAX, 8),
            Style::Html => (24, 200),
        };
        Layout {
            deepest,
            longest_run,
        }
    }
}
