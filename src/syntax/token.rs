//! The tokens of one clause, as `grammar.pest` finds them.

use pest::Parser;

use crate::program::{FileId, Span};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar.pest"]
struct Grammar;

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub rule: Rule,
    pub text: &'a str,
    pub span: Span,
}

impl Token<'_> {
    /// Whether this is the given bracket, comma or bar.
    pub fn is(&self, punctuation: &str) -> bool {
        self.rule == Rule::punctuation && self.text == punctuation
    }

    pub fn is_name(&self) -> bool {
        use Rule::{quoted, solo, symbols, word};
        matches!(self.rule, word | symbols | solo | quoted)
    }

    pub fn is_number(&self) -> bool {
        use Rule::{based, character, float, integer};
        matches!(self.rule, integer | float | based | character)
    }

    /// Whether this is the full stop, or the end of the text.
    pub fn is_last(&self) -> bool {
        matches!(self.rule, Rule::end | Rule::EOI)
    }

    pub fn can_start_term(&self) -> bool {
        match self.rule {
            Rule::punctuation => matches!(self.text, "(" | "[" | "{"),
            _ => !self.is_last(),
        }
    }

    /// Whether `next` follows with no layout between.
    pub fn touches(&self, next: &Token) -> bool {
        self.span.end == next.span.start
    }
}

/// The tokens from `offset` up to and including the next full stop or the end of the text.
pub fn tokenize(text: &str, file: FileId, offset: usize) -> Vec<Token<'_>> {
    let pairs = Grammar::parse(Rule::clause, &text[offset..]).expect("any text is a clause");
    let tokens = pairs.map(|pair| {
        let found = pair.as_span();
        let (start, end) = (offset + found.start(), offset + found.end());
        Token {
            rule: pair.as_rule(),
            text: found.as_str(),
            span: Span::new(file, start..end),
        }
    });
    tokens.collect()
}

/// Whether `text` is exactly one token of the given kind.
pub fn is_token(rule: Rule, text: &str) -> bool {
    Grammar::parse(rule, text).is_ok_and(|pairs| pairs.as_str().len() == text.len())
}

/// The grammar's `symbol`.
pub fn is_symbol(byte: u8) -> bool {
    matches!(
        byte,
        b'#' | b'$' | b'&' | b'*' | b'+' | b'-'..=b'/' | b':' | b'<'..=b'@' | b'\\' | b'^' | b'~'
    )
}

/// The ASCII part of the grammar's `letter`.
pub fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The grammar's `space`.
pub fn is_space(character: char) -> bool {
    character.is_whitespace() || character == '\u{FEFF}'
}

/// The length of the quoted text at the start of `text`, unless it is never closed.
pub fn quoted_length(text: &[u8]) -> Option<usize> {
    let (quote, mut length) = (text[0], 1);
    loop {
        length += match *text.get(length..)? {
            [] => return None,
            [first, second, ..] if first == quote && second == quote => 2,
            [first, ..] if first == quote => return Some(length + 1),
            [b'\\', b'x', next, ..] if next.is_ascii_hexdigit() => {
                2 + code_length(&text[length + 2..], 16)
            }
            [b'\\', b'0'..=b'7', ..] => 1 + code_length(&text[length + 1..], 8),
            [b'\\', ..] => 2,
            _ => 1,
        };
    }
}

/// The digits of a character's code may end in a backslash, which escapes nothing.
fn code_length(text: &[u8], radix: u32) -> usize {
    let is_digit = |byte: &&u8| char::from(**byte).is_digit(radix);
    let digits = text.iter().take_while(is_digit).count();
    digits + usize::from(text.get(digits) == Some(&b'\\'))
}
