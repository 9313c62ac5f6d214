//! The text of every file and query that has been read.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::decode::{Decoding, decode};
use crate::program::{FileId, Span};

#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<File>,
}

#[derive(Clone, Debug)]
struct File {
    name: String,
    text: Arc<String>,
    decoding: Decoding,
    /// Built on first use, since most runs never name a line.
    line_starts: OnceLock<Vec<u32>>,
}

impl Sources {
    /// Adds text that is already decoded and shorter than 4 GiB.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.files.push(File {
            name: name.into(),
            text: Arc::new(text.into()),
            decoding: Decoding::Utf8,
            line_starts: OnceLock::new(),
        });
        FileId(self.files.len() as u32 - 1)
    }

    /// Adds the content of a file, in whatever encoding it was saved. A refusal gives its reason.
    pub fn add_bytes(&mut self, name: &str, bytes: Vec<u8>) -> Result<FileId, String> {
        let (text, decoding) = decode(bytes)?;
        if text.len() >= u32::MAX as usize {
            return Err("a file must be smaller than 4 GiB".into());
        }
        let id = self.add(name, text);
        self.files[id.0 as usize].decoding = decoding;
        Ok(id)
    }

    /// The id that the next text will get.
    pub fn next_id(&self) -> FileId {
        FileId(self.files.len() as u32)
    }

    /// Takes over the texts of `other`, and gives the new id of the first.
    pub fn append(&mut self, other: Sources) -> FileId {
        let first = self.next_id();
        self.files.extend(other.files);
        first
    }

    /// Forgets the texts from `first` on.
    pub fn truncate(&mut self, first: FileId) {
        self.files.truncate(first.0 as usize);
    }

    /// Gives a file another text, before any span points into it.
    pub fn replace_text(&mut self, file: FileId, text: String) {
        let file = &mut self.files[file.0 as usize];
        (file.text, file.line_starts) = (Arc::new(text), OnceLock::new());
    }

    /// If the text after `place` would read differently in the `declared` encoding, its first
    /// character beyond ASCII and the name of the encoding that was used.
    pub fn decoded_otherwise(&self, declared: &str, place: Span) -> Option<(Span, &'static str)> {
        let File { text, decoding, .. } = self.file(place.file);
        let rest = &text[place.end as usize..];
        let start = place.end as usize + rest.find(|it: char| !it.is_ascii())?;
        let span = Span::new(place.file, start..text.ceil_char_boundary(start + 1));
        (!decoding.agrees_with(declared, rest)).then_some((span, decoding.name()))
    }

    /// Text that was taken for Windows-1252 but is unlikely to be: the languages of that code page
    /// seldom have three letters beyond ASCII in a row, and other code pages little else.
    pub fn doubtful_decoding(&self, file: FileId) -> Option<Span> {
        let File { text, decoding, .. } = self.file(file);
        let shortest = match decoding {
            Decoding::Utf8 | Decoding::Utf16 => return None,
            Decoding::Latin1 => 3,
            Decoding::Mixed => 1,
        };
        let mut runs = text.split(|it: char| it.is_ascii() || it.is_whitespace());
        let run = runs.find(|it| it.chars().count() >= shortest)?;
        let start = run.as_ptr().addr() - text.as_ptr().addr();
        Some(Span::new(file, start..start + run.len()))
    }

    pub fn encoding(&self, file: FileId) -> &'static str {
        self.file(file).decoding.name()
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.file(file).name
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.file(file).text
    }

    /// The text, for reading it while more files are added.
    pub fn shared_text(&self, file: FileId) -> Arc<String> {
        Arc::clone(&self.file(file).text)
    }

    pub fn snippet(&self, span: Span) -> &str {
        &self.text(span.file)[span.start as usize..span.end as usize]
    }

    /// The line on which `span` starts, counted from 1.
    pub fn line(&self, span: Span) -> usize {
        let starts = self.line_starts(span.file);
        starts.partition_point(|&start| start <= span.start)
    }

    /// `file:line`
    pub fn place(&self, span: Span) -> String {
        format!("{}:{}", self.name(span.file), self.line(span))
    }

    /// The column at which `span` starts, in characters, counted from 1.
    pub fn column(&self, span: Span) -> usize {
        let line = self.line_range(span.file, self.line(span));
        let before = &self.text(span.file)[line.start..span.start as usize];
        before.chars().count() + 1
    }

    /// The bytes of a line, without its line break.
    pub(super) fn line_range(&self, file: FileId, line: usize) -> Range<usize> {
        let starts = self.line_starts(file);
        let next = starts.get(line).map(|&next| next as usize - 1);
        starts[line - 1] as usize..next.unwrap_or(self.text(file).len())
    }

    fn line_starts(&self, file: FileId) -> &[u32] {
        let file = self.file(file);
        file.line_starts.get_or_init(|| {
            let starts = codespan_reporting::files::line_starts(&file.text);
            starts.map(|start| start as u32).collect()
        })
    }

    fn file(&self, file: FileId) -> &File {
        &self.files[file.0 as usize]
    }
}
