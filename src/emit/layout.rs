//! Laying a body out: on one line if it fits, or else one goal to a line.

use crate::program::deeper;
use crate::syntax::write_full_stop;

const WIDTH: usize = 80;
const INDENT: usize = 4;
/// Deeper nesting is indented no further, which keeps the output linear.
const MAX_INDENT: usize = 48;

/// Appends the goal with a given number.
pub type WriteNth<'a> = Box<dyn Fn(usize, &mut String) + 'a>;

pub enum Doc<'a> {
    Text(String),
    /// So many conjuncts, written on demand. There may be millions.
    Run(usize, WriteNth<'a>),
    All(Vec<Doc<'a>>),
    Any(Vec<Doc<'a>>),
    /// An opening such as `forall([X], `, what it encloses, and a closing bracket.
    Enclosed(String, Box<Doc<'a>>),
}

impl<'a> Doc<'a> {
    pub fn all(parts: Vec<Doc<'a>>) -> Doc<'a> {
        <[Doc; 1]>::try_from(parts).map_or_else(Doc::All, |[only]| only)
    }

    pub fn any(parts: Vec<Doc<'a>>) -> Doc<'a> {
        <[Doc; 1]>::try_from(parts).map_or_else(Doc::Any, |[only]| only)
    }
}

/// The connectives of an output language.
pub struct Style {
    pub neck: &'static str,
    pub and: &'static str,
    pub or: &'static str,
    pub falsity: &'static str,
    /// The place of what a [`Doc::Enclosed`] holds.
    pub enclosed: Place,
    /// The place of each branch of a disjunction that is written on one line.
    pub branch: Place,
}

pub const PROLOG: Style = Style {
    neck: ":-",
    and: ",",
    or: ";",
    falsity: "fail",
    enclosed: Place::Argument,
    branch: Place::Alone,
};

/// Where a goal stands, from the place that needs no brackets to the one that needs most.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Place {
    Alone,
    Conjunct,
    Argument,
}

/// The line has passed the margin.
struct TooLong;

impl Style {
    /// Appends a fact, or a rule whose body is the conjunction of `goals`.
    pub fn clause(&self, out: &mut String, head: &str, goals: Vec<Doc>) {
        if !goals.is_empty() {
            return self.rule(out, head, &Doc::all(goals));
        }
        out.push_str(head);
        write_full_stop(out);
        out.push('\n');
    }

    /// Appends `head neck body.` and a line break.
    pub fn rule(&self, out: &mut String, head: &str, body: &Doc) {
        let margin = out.len() + WIDTH;
        out.extend([head, " ", self.neck]);
        let neck_end = out.len();
        out.push(' ');
        if self.flat(out, body, Place::Alone, margin).is_err() {
            out.truncate(neck_end);
            new_line(out, INDENT);
            self.fitted(out, body, Place::Alone, INDENT);
        }
        write_full_stop(out);
        out.push('\n');
    }

    /// Appends a goal as an argument, on one line.
    pub fn argument(&self, out: &mut String, goal: &Doc) {
        let _ = self.flat(out, goal, Place::Argument, usize::MAX);
    }

    /// Appends a goal in brackets, on one line.
    pub fn bracketed(&self, out: &mut String, goal: &Doc) {
        out.push('(');
        let _ = self.flat(out, goal, Place::Alone, usize::MAX);
        out.push(')');
    }

    fn needs_brackets(doc: &Doc, place: Place) -> bool {
        match doc {
            Doc::Any(parts) => parts.len() > 1 && place >= Place::Conjunct,
            Doc::All(parts) => parts.len() > 1 && place == Place::Argument,
            Doc::Run(count, _) => *count > 1 && place == Place::Argument,
            Doc::Text(_) | Doc::Enclosed(..) => false,
        }
    }

    fn flat(&self, out: &mut String, doc: &Doc, at: Place, margin: usize) -> Result<(), TooLong> {
        let check = |out: &String| (out.len() < margin).then_some(()).ok_or(TooLong);
        check(out)?;
        let bracketed = Style::needs_brackets(doc, at);
        out.extend(bracketed.then_some('('));
        match doc {
            Doc::Text(text) => out.push_str(text),
            Doc::All(parts) if parts.is_empty() => out.push_str("true"),
            Doc::Any(parts) if parts.is_empty() => out.push_str(self.falsity),
            Doc::Run(count, write) => {
                for n in 0..*count {
                    out.extend((n > 0).then_some([self.and, " "]).into_iter().flatten());
                    write(n, out);
                    check(out)?;
                }
            }
            Doc::All(parts) => {
                for (n, part) in parts.iter().enumerate() {
                    out.extend((n > 0).then_some([self.and, " "]).into_iter().flatten());
                    deeper(|| self.flat(out, part, Place::Conjunct, margin))?;
                }
            }
            Doc::Any(parts) => {
                for (n, part) in parts.iter().enumerate() {
                    out.extend((n > 0).then_some([" ", self.or, " "]).into_iter().flatten());
                    deeper(|| self.flat(out, part, self.branch, margin))?;
                }
            }
            Doc::Enclosed(opening, inner) => {
                out.push_str(opening);
                self.flat(out, inner, self.enclosed, margin)?;
                out.push(')');
            }
        }
        out.extend(bracketed.then_some(')'));
        check(out)
    }

    /// Writes `doc` from column `indent`, on the current line if it fits there.
    fn fitted(&self, out: &mut String, doc: &Doc, at: Place, indent: usize) {
        let start = out.len();
        let margin = start + WIDTH - indent.min(MAX_INDENT);
        let is_sequence = matches!(doc, Doc::All(parts) if parts.len() > 1) && indent == INDENT;
        if is_sequence || self.flat(out, doc, at, margin).is_err() {
            out.truncate(start);
            deeper(|| self.broken(out, doc, at, indent));
        }
    }

    fn broken(&self, out: &mut String, doc: &Doc, at: Place, indent: usize) {
        let next_conjunct = |out: &mut String, n: usize| {
            if n > 0 {
                out.push_str(self.and);
                new_line(out, indent);
            }
        };
        match doc {
            Doc::Text(text) => out.push_str(text),
            Doc::Any(parts) => self.block(out, parts, indent),
            _ if Style::needs_brackets(doc, at) => {
                self.block(out, std::slice::from_ref(doc), indent);
            }
            Doc::Run(count, write) => {
                for n in 0..*count {
                    next_conjunct(out, n);
                    write(n, out);
                }
            }
            Doc::All(parts) => {
                for (n, part) in parts.iter().enumerate() {
                    next_conjunct(out, n);
                    match part {
                        Doc::Run(..) => self.broken(out, part, Place::Conjunct, indent),
                        _ => self.fitted(out, part, Place::Conjunct, indent),
                    }
                }
            }
            Doc::Enclosed(opening, inner) => {
                out.push_str(opening.trim_end());
                new_line(out, indent + INDENT);
                self.fitted(out, inner, self.enclosed, indent + INDENT);
                out.push(')');
            }
        }
    }

    /// Alternatives in brackets, each on lines of its own.
    fn block(&self, out: &mut String, alternatives: &[Doc], indent: usize) {
        for (n, alternative) in alternatives.iter().enumerate() {
            let lead = if n == 0 { "(" } else { self.or };
            out.extend([lead, &"    "[lead.len()..]]);
            self.fitted(out, alternative, Place::Alone, indent + INDENT);
            new_line(out, indent);
        }
        out.push(')');
    }
}

fn new_line(out: &mut String, indent: usize) {
    const SPACES: &str = "\n                                                ";
    out.push_str(&SPACES[..=indent.min(MAX_INDENT)]);
}
