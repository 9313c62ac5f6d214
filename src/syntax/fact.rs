//! The shortcut for plain ground facts, which are the bulk of any large file.
//!
//! It knows a small part of the syntax, a part that no operator can affect, and declines the rest.

use super::skim::follows_full_stop;
use super::token::{Rule, is_letter, is_token};
use crate::program::{FileId, Span};
use crate::term::{Store, Symbol, Term};

/// Deeper terms are left to the parser, which can grow the stack.
const DEEPEST: u32 = 32;
/// Any number of this many digits fits in an `i64`.
const MOST_DIGITS: usize = 18;

/// The clause `name(args...).`, where every argument is ground.
#[derive(Clone, Copy, Debug)]
pub struct Fact<'a> {
    pub name: Symbol,
    pub args: &'a [Term],
    /// Includes the full stop.
    pub span: Span,
}

pub struct FactReader<'a> {
    text: &'a str,
    offset: usize,
    /// Whether double quotes make a string.
    strings: bool,
    /// The finished arguments of the terms being read.
    args: Vec<Term>,
    /// The name of the previous fact, which is most often the name of the next.
    previous: Option<(&'a str, Symbol)>,
}

impl<'a> FactReader<'a> {
    pub fn new(text: &'a str) -> Self {
        FactReader {
            text,
            offset: 0,
            strings: true,
            args: Vec::new(),
            previous: None,
        }
    }

    pub fn read(
        &mut self,
        store: &mut Store,
        file: FileId,
        start: usize,
        strings: bool,
    ) -> Option<Fact<'_>> {
        (self.offset, self.strings) = (start, strings);
        self.args.clear();
        let text = self.name()?;
        if self.accept(b'(') {
            self.sequence(store, 0)?;
            self.expect(b')')?;
        }
        self.expect(b'.')?;
        if !follows_full_stop(&self.text[self.offset..]) {
            return None;
        }
        let name = match self.previous {
            Some((previous, name)) if previous == text => name,
            _ => self.previous.insert((text, store.symbol(text))).1,
        };
        Some(Fact {
            name,
            args: &self.args,
            span: Span::new(file, start..self.offset),
        })
    }

    /// Pushes terms that are separated by commas onto `args`.
    fn sequence(&mut self, store: &mut Store, depth: u32) -> Option<()> {
        if depth > DEEPEST {
            return None;
        }
        loop {
            self.skip_spaces();
            let term = self.term(store, depth)?;
            self.args.push(term);
            self.skip_spaces();
            if !self.accept(b',') {
                return Some(());
            }
        }
    }

    #[inline]
    fn term(&mut self, store: &mut Store, depth: u32) -> Option<Term> {
        let first_arg = self.args.len();
        let term = match self.peek()? {
            b'0'..=b'9' | b'-' => return self.number(store),
            b'"' if self.strings => return Some(store.string(self.quoted(b'"')?)),
            b'[' => {
                self.offset += 1;
                if !self.accept(b']') {
                    self.sequence(store, depth + 1)?;
                    self.expect(b']')?;
                }
                store.list(&self.args[first_arg..], Term::NIL)
            }
            _ => {
                let name = store.symbol(self.name()?);
                if self.accept(b'(') {
                    self.sequence(store, depth + 1)?;
                    self.expect(b')')?;
                }
                store.compound(name, &self.args[first_arg..])
            }
        };
        self.args.truncate(first_arg);
        Some(term)
    }

    #[inline]
    fn number(&mut self, store: &mut Store) -> Option<Term> {
        let start = self.offset;
        let whole = self.integer()?;
        if !self.accept(b'.') {
            return Some(store.int(whole));
        }
        let fraction = self.take_while(|byte| byte.is_ascii_digit());
        let value = self.text[start..self.offset].parse().ok()?;
        (!fraction.is_empty()).then(|| store.float(value))
    }

    #[inline]
    fn integer(&mut self) -> Option<i64> {
        let sign = if self.accept(b'-') { -1 } else { 1 };
        let start = self.offset;
        let mut value: i64 = 0;
        while let Some(digit @ b'0'..=b'9') = self.peek() {
            value = value.wrapping_mul(10).wrapping_add(i64::from(digit - b'0'));
            self.offset += 1;
        }
        let fits = (1..=MOST_DIGITS).contains(&(self.offset - start));
        fits.then(|| sign * value)
    }

    #[inline]
    fn name(&mut self) -> Option<&'a str> {
        match self.peek()? {
            // The parser notes that other systems read these two differently.
            b'\'' => self
                .quoted(b'\'')
                .filter(|name| !matches!(*name, "[]" | ".")),
            b'a'..=b'z' | 0x80.. => self.word(),
            _ => None,
        }
    }

    /// The grammar judges a word that is not ASCII.
    #[inline]
    fn word(&mut self) -> Option<&'a str> {
        let word = self.take_while(|byte| is_letter(byte) || !byte.is_ascii());
        (word.is_ascii() || is_token(Rule::word, word)).then_some(word)
    }

    /// Quoted text without escapes.
    fn quoted(&mut self, quote: u8) -> Option<&'a str> {
        self.offset += 1;
        let text = self.take_while(|byte| byte != quote && byte != b'\\' && byte != b'\n');
        self.expect(quote).map(|()| text)
    }

    #[inline]
    fn take_while(&mut self, belongs: impl Fn(u8) -> bool) -> &'a str {
        let start = self.offset;
        while self.peek().is_some_and(&belongs) {
            self.offset += 1;
        }
        &self.text[start..self.offset]
    }

    #[inline]
    fn skip_spaces(&mut self) {
        while matches!(self.peek(), Some(b' ' | b'\t' | b'\n')) {
            self.offset += 1;
        }
    }

    #[inline]
    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.offset).copied()
    }

    #[inline]
    fn accept(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.offset += usize::from(found);
        found
    }

    #[inline]
    fn expect(&mut self, byte: u8) -> Option<()> {
        self.accept(byte).then_some(())
    }
}
