//! Finding the head and the end of a clause without reading it.

use std::borrow::Cow;
use std::ops::Range;

use super::literal::unquote;
use super::token::{Rule, Token, is_letter, is_space, is_symbol, quoted_length, tokenize};
use crate::program::{FileId, Span};

pub struct Skimmer<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Skimmer<'a> {
    pub fn new(text: &'a str, offset: usize) -> Self {
        Skimmer { text, offset }
    }

    /// Skips spaces and comments, and returns the offset that it reached.
    #[inline]
    pub fn after_layout(&mut self) -> usize {
        loop {
            self.offset += match self.text.as_bytes()[self.offset..] {
                [b' ' | b'\t'..=b'\r', ..] => 1,
                [b'%', ..] => self.rest().find('\n').unwrap_or(self.rest().len()),
                [b'/', b'*', ..] => match self.rest()[2..].find("*/") {
                    Some(length) => length + 4,
                    None => return self.offset,
                },
                [0x80..=0xff, ..] if self.rest().starts_with(is_space) => {
                    self.rest().ceil_char_boundary(1)
                }
                _ => return self.offset,
            };
        }
    }

    /// The bytes of the next clause, with its full stop.
    pub fn clause(&mut self) -> Option<Range<usize>> {
        let start = self.after_layout();
        let mut scanned = start;
        loop {
            if self.offset >= scanned {
                scanned = self.skip_plain_text();
            }
            let Some(piece) = self.piece() else {
                let last = *tokenize(self.text, FileId::default(), start).last()?;
                return (last.rule == Rule::end).then_some(start..last.span.end as usize);
            };
            if self.is_end(piece) {
                return Some(start..self.offset);
            }
        }
    }

    /// Moves to the last comma before anything that could end a clause, or begin a quote or a comment.
    /// Returns how far it has looked.
    fn skip_plain_text(&mut self) -> usize {
        let is_special = |&byte: &u8| matches!(byte, b'.' | b'\'' | b'"' | b'`' | b'%' | b'/');
        let rest = self.rest().as_bytes();
        // With no early exit inside a block, the test compiles to vector instructions.
        let is_plain =
            |block: &&[u8; 32]| !block.iter().fold(false, |any, it| any | is_special(it));
        let plain = 32 * rest.as_chunks().0.iter().take_while(is_plain).count();
        let scanned = self.offset + plain;
        let comma = rest[..plain].iter().rposition(|&byte| byte == b',');
        self.offset += comma.unwrap_or(0);
        scanned
    }

    pub fn head(&mut self) -> Option<(Cow<'a, str>, usize)> {
        let text = self.piece()?;
        let name = match text.chars().next()? {
            '\'' => {
                let (rule, span) = (Rule::quoted, Span::default());
                unquote(Token { rule, text, span }).ok()?
            }
            first if first.is_alphabetic() && !first.is_uppercase() => text.into(),
            _ => return None,
        };
        let arity = match self.rest().starts_with('(') {
            true => self.count_arguments()?,
            false => 0,
        };
        let next = self.piece()?;
        (next == ":-" || self.is_end(next)).then_some((name, arity))
    }

    fn count_arguments(&mut self) -> Option<usize> {
        let (mut depth, mut count) = (0, 1);
        loop {
            match self.piece()? {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" if depth == 1 => return Some(count),
                ")" | "]" | "}" => depth -= 1,
                "," if depth == 1 => count += 1,
                piece if self.is_end(piece) => return None,
                _ => {}
            }
        }
    }

    /// The next token, or a part of a number. `None` leaves a rare or faulty one to the grammar.
    #[inline]
    fn piece(&mut self) -> Option<&'a str> {
        self.after_layout();
        let rest = self.rest();
        let run = |belongs: fn(u8) -> bool| rest.bytes().take_while(|&byte| belongs(byte)).count();
        let length = match *rest.as_bytes() {
            [] | [b'/', b'*', ..] => return None,
            [b'\'' | b'"' | b'`', ..] => quoted_length(rest.as_bytes())?,
            [first, ..] if is_symbol(first) => run(is_symbol),
            [first, ..] if first.is_ascii() && !is_letter(first) => 1,
            _ => word_length(rest, run(is_letter))?,
        };
        self.offset += length;
        Some(&rest[..length])
    }

    fn is_end(&self, piece: &str) -> bool {
        piece == "." && follows_full_stop(self.rest())
    }

    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }
}

/// Whether a dot before `rest` ends its clause.
#[inline]
pub fn follows_full_stop(rest: &str) -> bool {
    let next = rest.chars().next();
    next.is_none_or(|next| is_space(next) || next == '%')
}

/// The length of the word or number at the start of `text`, given that of its ASCII part.
fn word_length(text: &str, ascii: usize) -> Option<usize> {
    match text.as_bytes().get(ascii) {
        // This may be a character code, such as `0'.`.
        Some(b'\'') => None,
        Some(0x80..) => {
            let other = text.find(|c: char| !c.is_alphanumeric() && c != '_');
            let length = other.unwrap_or(text.len()).max(text.ceil_char_boundary(1));
            (!text[length..].starts_with('\'')).then_some(length)
        }
        _ => Some(ascii),
    }
}
