//! Errors and warnings: the place, the cause and the way out.

use std::io;

use codespan_reporting::diagnostic as codespan;
use codespan_reporting::term::termcolor::{Buffer, ColorSpec, WriteColor};
use codespan_reporting::term::{Config, emit_to_write_style};

use super::Sources;
use super::excerpt::Excerpts;
use crate::program::Span;

/// A message is cut after this many characters, as it may quote a name of any length.
const LONGEST_MESSAGE: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// Nothing is wrong, so `--deny-warnings` lets it pass.
    Note,
    Warning,
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub message: String,
    /// Whether this is the place of the fault, as opposed to a related place.
    pub primary: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub labels: Vec<Label>,
    /// Each starts with `note:` or `help:`.
    pub notes: Vec<String>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Warning,
            ..Diagnostic::error(message)
        }
    }

    /// Marks the place of the fault. The message may be empty.
    pub fn at(self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.label(span, message.into(), true)
    }

    /// Marks a related place.
    pub fn also(self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.label(span, message.into(), false)
    }

    fn label(mut self, span: Span, message: String, primary: bool) -> Diagnostic {
        self.labels.push(Label {
            span,
            message,
            primary,
        });
        self
    }

    /// Adds background.
    pub fn note(mut self, text: impl AsRef<str>) -> Diagnostic {
        self.notes.push(format!("note: {}", text.as_ref()));
        self
    }

    /// Adds a way out.
    pub fn help(mut self, text: impl AsRef<str>) -> Diagnostic {
        self.notes.push(format!("help: {}", text.as_ref()));
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The place of the fault.
    pub fn span(&self) -> Option<Span> {
        let primary = self.labels.iter().find(|label| label.primary);
        primary.map(|label| label.span)
    }

    /// The message with its source lines, ending in an empty line.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let mut excerpts = Excerpts::new(sources);
        let labels = self.labels.iter().map(|label| {
            let style = match label.primary {
                true => codespan::LabelStyle::Primary,
                false => codespan::LabelStyle::Secondary,
            };
            let (excerpt, range) = excerpts.show(label.span);
            codespan::Label::new(style, excerpt, range).with_message(shorten(&label.message))
        });
        let severity = match self.severity {
            Severity::Note => codespan::Severity::Note,
            Severity::Warning => codespan::Severity::Warning,
            Severity::Error => codespan::Severity::Error,
        };
        let diagnostic = codespan::Diagnostic::new(severity)
            .with_message(shorten(&self.message))
            .with_labels(labels.collect())
            .with_notes(self.notes.iter().map(|note| shorten(note)).collect());
        let mut out = Printable(match colour {
            true => Buffer::ansi(),
            false => Buffer::no_color(),
        });
        match emit_to_write_style(&mut out, &Config::default(), &excerpts, &diagnostic) {
            Ok(()) => String::from_utf8_lossy(out.0.as_slice()).into_owned(),
            Err(_) => format!("{}\n\n", self.message),
        }
    }
}

/// Drops the control characters of quoted source text, which a terminal would act on.
struct Printable(Buffer);

impl io::Write for Printable {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for piece in bytes.split(|&byte| byte.is_ascii_control() && byte != b'\n') {
            self.0.write_all(piece)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl WriteColor for Printable {
    fn supports_color(&self) -> bool {
        self.0.supports_color()
    }

    fn set_color(&mut self, colour: &ColorSpec) -> io::Result<()> {
        self.0.set_color(colour)
    }

    fn reset(&mut self) -> io::Result<()> {
        self.0.reset()
    }
}

fn shorten(message: &str) -> String {
    match message.char_indices().nth(LONGEST_MESSAGE) {
        Some((cut, _)) => format!("{}…", &message[..cut]),
        None => message.to_owned(),
    }
}
