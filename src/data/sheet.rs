//! The file that is being read, and the wording that all messages about it share.

use std::ops::Range;

use super::layout::Layout;
use crate::program::{FileId, Span};

/// A longer cell is cut where a message quotes it.
const LONGEST_QUOTE: usize = 40;

#[derive(Clone, Copy)]
pub struct Sheet<'a> {
    /// The name of the predicate, by which options refer to the file.
    pub name: &'a str,
    pub file: FileId,
    pub text: &'a str,
    pub layout: &'a Layout,
}

impl<'a> Sheet<'a> {
    #[inline]
    pub(super) fn span(&self, bytes: Range<usize>) -> Span {
        Span::new(self.file, bytes)
    }

    pub(super) fn snippet(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// The number of the line on which `span` starts.
    pub(super) fn line(&self, span: Span) -> usize {
        1 + self.text[..span.start as usize].matches('\n').count()
    }

    /// An option for this file, as it would be typed.
    pub(super) fn option(&self, option: &str, value: impl std::fmt::Display) -> String {
        format!(
            "`--{option} {}`",
            for_shell(&format!("{}={value}", self.name))
        )
    }

    /// An option without a value.
    pub(super) fn flag(&self, option: &str) -> String {
        format!("`--{option}={}`", for_shell(self.name))
    }

    /// The text without its footer, and without the mark that DOS puts at the end of a file.
    pub(super) fn above_footer(self, is_empty: impl Fn(&str) -> bool) -> Sheet<'a> {
        let mut text = self.text.strip_suffix('\x1A').unwrap_or(self.text);
        let mut left = self.layout.footer.unwrap_or(0);
        while left > 0 && !text.is_empty() {
            let (above, last) = text.rsplit_once('\n').unwrap_or(("", text));
            (text, left) = (above, left - usize::from(!is_empty(last)));
        }
        Sheet { text, ..self }
    }
}

fn for_shell(word: &str) -> String {
    let is_plain = |it: char| it.is_alphanumeric() || "_-=:,./".contains(it);
    match word.chars().all(is_plain) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

/// A cell in backquotes, on one short line.
pub fn quoted(cell: &str) -> String {
    let end = cell.floor_char_boundary(LONGEST_QUOTE);
    let more = if end < cell.len() { "…" } else { "" };
    format!("`{}{more}`", cell[..end].replace(char::is_control, " "))
}

/// Such as "1 cell" or "3 cells".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
