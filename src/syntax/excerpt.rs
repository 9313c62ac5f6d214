//! The source text that a diagnostic shows, kept short however long the lines are.

use std::ops::Range;

use codespan_reporting::files::{Error, Files};

use super::Sources;
use crate::program::{FileId, Span};

/// A line of more bytes than this is shown only around its label.
const LONGEST_LINE: usize = 200;
/// How many bytes of such a line are shown on either side of the label's start.
const MARGIN: usize = 50;
/// A label over more lines than this marks only its first.
const MOST_LINES: usize = 6;
const ELLIPSIS: &str = "…";

#[derive(Clone, Copy, PartialEq)]
pub enum Excerpt {
    Whole(FileId),
    /// An index into [`Excerpts::windows`].
    Window(usize),
}

/// A part of one long line.
struct Window {
    /// The label that the window is for.
    span: Span,
    text: String,
}

pub struct Excerpts<'a> {
    sources: &'a Sources,
    windows: Vec<Window>,
}

impl<'a> Excerpts<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        Excerpts {
            sources,
            windows: Vec::new(),
        }
    }

    /// Where to draw a label for `span`.
    pub fn show(&mut self, span: Span) -> (Excerpt, Range<usize>) {
        let (start, end) = (span.start as usize, span.end as usize);
        let first = self.sources.line(span);
        let last = self.line_at(span.file, end);
        let line = self.sources.line_range(span.file, first);
        let is_short = |number| self.sources.line_range(span.file, number).len() <= LONGEST_LINE;
        if last - first < MOST_LINES && (first..=last).all(is_short) {
            return (Excerpt::Whole(span.file), start..end);
        }
        if is_short(first) {
            return (Excerpt::Whole(span.file), start..line.end);
        }
        let text = self.sources.text(span.file);
        let from = text.floor_char_boundary(start.saturating_sub(MARGIN).max(line.start));
        let to = text.floor_char_boundary((start + MARGIN).min(line.end));
        let before = if from > line.start { ELLIPSIS } else { "" };
        let after = if to < line.end { ELLIPSIS } else { "" };
        let text = format!("{before}{}{after}", &text[from..to]);
        self.windows.push(Window { span, text });
        let shift = |offset: usize| offset - from + before.len();
        let window = Excerpt::Window(self.windows.len() - 1);
        (window, shift(start)..shift(end.min(to)))
    }

    fn line_at(&self, file: FileId, offset: usize) -> usize {
        let (start, end) = (offset as u32, offset as u32);
        self.sources.line(Span { file, start, end })
    }
}

impl<'a> Files<'a> for Excerpts<'_> {
    type FileId = Excerpt;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, excerpt: Excerpt) -> Result<&'a str, Error> {
        Ok(self.sources.name(match excerpt {
            Excerpt::Whole(file) => file,
            Excerpt::Window(index) => self.windows[index].span.file,
        }))
    }

    fn source(&'a self, excerpt: Excerpt) -> Result<&'a str, Error> {
        Ok(match excerpt {
            Excerpt::Whole(file) => self.sources.text(file),
            Excerpt::Window(index) => &self.windows[index].text,
        })
    }

    fn line_index(&'a self, excerpt: Excerpt, offset: usize) -> Result<usize, Error> {
        Ok(match excerpt {
            Excerpt::Whole(file) => self.line_at(file, offset) - 1,
            Excerpt::Window(_) => 0,
        })
    }

    fn line_range(&'a self, excerpt: Excerpt, line: usize) -> Result<Range<usize>, Error> {
        Ok(match excerpt {
            Excerpt::Whole(file) => {
                // A long line is asked for only as the context between two labels.
                let Range { start, end } = self.sources.line_range(file, line + 1);
                let text = self.sources.text(file);
                start..text.floor_char_boundary(end.min(start + LONGEST_LINE))
            }
            Excerpt::Window(index) => 0..self.windows[index].text.len(),
        })
    }

    fn line_number(&'a self, excerpt: Excerpt, line: usize) -> Result<usize, Error> {
        Ok(match excerpt {
            Excerpt::Whole(_) => line + 1,
            Excerpt::Window(index) => self.sources.line(self.windows[index].span),
        })
    }

    fn column_number(&'a self, excerpt: Excerpt, _: usize, offset: usize) -> Result<usize, Error> {
        let (start, end) = (offset as u32, offset as u32);
        Ok(self.sources.column(match excerpt {
            Excerpt::Whole(file) => Span { file, start, end },
            Excerpt::Window(index) => self.windows[index].span,
        }))
    }
}
