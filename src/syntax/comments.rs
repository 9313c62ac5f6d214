//! Comments that end elsewhere for another system than for standard Prolog.

use std::ops::Range;

use super::token::{is_symbol, quoted_length};

/// The comments `%* ... *%` of clingo, which nest and may hold `%` comments.
#[derive(Default)]
pub struct AnswerSetComments {
    pub closed: Vec<Range<usize>>,
    /// The start of the first that never ends. The text after it is not searched.
    pub unclosed: Option<usize>,
}

impl AnswerSetComments {
    pub fn of(text: &str) -> AnswerSetComments {
        let mut found = AnswerSetComments::default();
        let mut offset = if text.contains("%*") { 0 } else { text.len() };
        while let Some(Range { start, end }) = next_comment(text, offset) {
            offset = end;
            if text[start..].starts_with("%*") {
                let Some(end) = answer_set_end(text, start) else {
                    found.unclosed = Some(start);
                    break;
                };
                found.closed.push(start..end);
                offset = end;
            }
        }
        // Where Prolog's comment would cover the same text, there is nothing to tell apart.
        found.closed.retain(|comment| {
            let mut after = text[comment.end..].chars().take_while(|&it| it != '\n');
            text[comment.clone()].contains('\n') || !after.all(char::is_whitespace)
        });
        found
    }

    /// `text` with spaces for the comments, so that all else keeps its line and column.
    pub fn blank_out(&self, text: &str) -> String {
        let (mut out, mut copied) = (String::with_capacity(text.len()), 0);
        for comment in &self.closed {
            out.push_str(&text[copied..comment.start]);
            let blank = |it: char| if it == '\n' { it } else { ' ' };
            out.extend(text[comment.clone()].chars().map(blank));
            copied = comment.end;
        }
        out + &text[copied..]
    }
}

fn answer_set_end(text: &str, start: usize) -> Option<usize> {
    let (mut offset, mut depth) = (start, 0);
    loop {
        let (length, change) = match text.as_bytes()[offset..] {
            [] => return None,
            [b'%', b'*', ..] => (2, 1),
            [b'*', b'%', ..] => (2, -1),
            [b'%', ..] => (text[offset..].find('\n')?, 0),
            _ => (1, 0),
        };
        (offset, depth) = (offset + length, depth + change);
        if depth == 0 {
            return Some(offset);
        }
    }
}

/// The first `/* ... */` that holds a `/*`, with the later end that SWI-Prolog finds by nesting
/// them. If it finds none it refuses the file, which was then written for another system.
pub fn nested_comment(text: &str) -> Option<(Range<usize>, usize)> {
    let mut offset = text.contains("/*").then_some(0)?;
    loop {
        let comment = next_comment(text, offset)?;
        if text[comment.clone()].starts_with("/*") {
            let end = nesting_end(text, comment.start)?;
            if end != comment.end {
                return Some((comment, end));
            }
        }
        offset = comment.end;
    }
}

fn nesting_end(text: &str, start: usize) -> Option<usize> {
    let mut depth = 1;
    let mut pairs = text.as_bytes()[start + 2..].windows(2);
    let last = pairs.position(|pair| {
        depth += i32::from(pair == b"/*") - i32::from(pair == b"*/");
        depth == 0
    })?;
    Some(start + last + 4)
}

/// The next comment from `offset` on, as standard Prolog reads it.
pub(super) fn next_comment(text: &str, mut offset: usize) -> Option<Range<usize>> {
    let bytes = text.as_bytes();
    loop {
        let before = offset.checked_sub(1).map_or(b' ', |at| bytes[at]);
        offset += match *bytes.get(offset..)? {
            [] => return None,
            [b'%', ..] => {
                let length = text[offset..].find('\n').unwrap_or(text.len() - offset);
                return Some(offset..offset + length);
            }
            [b'/', b'*', ..] if !is_symbol(before) => {
                return Some(offset..offset + text[offset + 2..].find("*/")? + 4);
            }
            [b'0', b'\'', b'\\', ..] | [b'0', b'\'', b'\'', b'\'', ..]
                if !before.is_ascii_alphanumeric() =>
            {
                4
            }
            [b'0', b'\'', ..] if !before.is_ascii_alphanumeric() => 3,
            // The quote of a radix, or one of clingo's primes.
            [b'\'', ..] if before.is_ascii_alphanumeric() => 1,
            [b'\'' | b'"' | b'`', ..] => quoted_length(&bytes[offset..])?,
            _ => 1,
        };
    }
}
