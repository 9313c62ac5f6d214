//! The integrity rules that defeat a query, in words and as JSON.

use std::fmt::Write;

use super::outline::{Outline, Tone, Words};
use crate::answer::{write_json_items, write_json_string};
use crate::explain::defeat::Defeat;
use crate::program::Span;
use crate::syntax::Sources;

impl Defeat {
    pub fn outline(&self, sources: &Sources) -> Outline {
        let mut outline = Outline::default();
        let heading = match self.rules.len() {
            0 => "no consistent hypotheses make the query true",
            1 => "no hypotheses make the query true and satisfy this integrity rule",
            _ => "no hypotheses make the query true and satisfy these integrity rules together",
        };
        let heading = outline.add(Words::remark(heading), None);
        for &span in &self.rules {
            let words = Words {
                tone: Tone::Rule,
                note: format!("at {}", sources.place(span)),
                ..Words::remark(&one_line(sources, span))
            };
            outline.add(words, Some(heading));
        }
        if !self.rejected.is_empty() {
            let heading = Words::remark("without integrity rules, the answers would begin");
            let heading = outline.add(heading, None);
            for answer in &self.rejected {
                outline.add(Words::remark(answer), Some(heading));
            }
        }
        outline
    }

    pub fn json_fields(&self, sources: &Sources) -> String {
        let mut out = String::from(",\"defeated_by\":[");
        write_json_items(&mut out, &self.rules, |out, &span| {
            out.push_str("{\"file\":");
            write_json_string(out, sources.name(span.file));
            let _ = write!(out, ",\"line\":{},\"text\":", sources.line(span));
            write_json_string(out, &one_line(sources, span));
            out.push('}');
        });
        out.push_str("],\"rejected\":[");
        write_json_items(&mut out, &self.rejected, |out, it| {
            write_json_string(out, it)
        });
        out + "]"
    }
}

fn one_line(sources: &Sources, span: Span) -> String {
    let lines: Vec<&str> = sources.snippet(span).lines().map(str::trim).collect();
    lines.join(" ")
}
