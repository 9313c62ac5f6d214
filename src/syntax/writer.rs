//! Writing terms so that they read back as themselves.

use smallvec::SmallVec;

use super::Operators;
use super::operators::Op;
use super::priority::{ARGUMENT, CLAUSE, SIDE};
use super::spelling::{ends_in_symbol, float_text, needs_quotes, write_quoted};
use super::token::is_symbol;
use crate::term::{NO_ARGUMENTS, Store, Symbol, Term, Var, View};

/// Operators of at least this priority, that of `=`, have spaces around them.
const SPACED: u32 = SIDE + 1;

/// What is left to write.
enum Piece<'a> {
    /// A term that stands alone between brackets or commas.
    Term(Term, u32),
    Operand(Term, u32),
    /// The arguments after the first, then the closing bracket.
    Arguments(&'a [Term]),
    /// What follows an item of a list, then the closing bracket.
    Tail(Term),
    Infix(&'a str, Op),
    Postfix(&'a str),
    Close(char),
}

#[derive(Clone, Copy)]
pub struct Writer<'a> {
    store: &'a Store,
    operators: &'a Operators,
}

impl<'a> Writer<'a> {
    pub fn new(store: &'a Store, operators: &'a Operators) -> Self {
        Writer { store, operators }
    }

    /// Appends `term`, in brackets if its priority is above `priority`. `name` appends
    /// the name of a variable.
    #[inline]
    pub fn write(
        &self,
        out: &mut String,
        term: Term,
        priority: u32,
        mut name: impl FnMut(Var, &mut String),
    ) {
        // Tables of facts are mostly such numbers, which cannot run into what comes before them.
        if let Some(number @ 0..) = term.as_small_int()
            && matches!(out.as_bytes().last(), Some(b' ' | b'['))
        {
            return out.push_str(itoa::Buffer::new().format(number));
        }
        let atom = term.as_atom().map(|atom| self.store.name(atom));
        let alone = atom.is_some_and(|atom| stands_alone(atom, priority));
        let mut writing = self.writing(out, &mut name);
        writing.term(term, priority, alone);
        writing.finish();
    }

    /// Like [`Writer::write`], for a term `functor(args...)` that is not in the store.
    pub fn write_call(
        &self,
        out: &mut String,
        functor: &'a str,
        args: &'a [Term],
        priority: u32,
        mut name: impl FnMut(Var, &mut String),
    ) {
        let mut writing = self.writing(out, &mut name);
        match args {
            [] => writing.constant(functor, stands_alone(functor, priority)),
            _ => writing.compound(functor, args, priority),
        }
        writing.finish();
    }

    fn writing<'o>(self, out: &'o mut String, name: Namer<'o>) -> Writing<'a, 'o> {
        Writing {
            writer: self,
            out,
            name,
            todo: SmallVec::new(),
            after_prefix: false,
        }
    }
}

/// Whether an atom at this priority needs no brackets even if it is an operator. A word is safe
/// beside `=`, and `X = table` reads better bare.
fn stands_alone(atom: &str, priority: u32) -> bool {
    priority >= ARGUMENT || (priority >= SIDE && atom.starts_with(char::is_alphabetic))
}

type Namer<'o> = &'o mut dyn FnMut(Var, &mut String);

struct Writing<'a, 'o> {
    writer: Writer<'a>,
    out: &'o mut String,
    name: Namer<'o>,
    todo: SmallVec<[Piece<'a>; 8]>,
    /// Whether the last token was a prefix operator, which must not touch a bracket or a digit.
    after_prefix: bool,
}

impl<'a> Writing<'a, '_> {
    fn finish(mut self) {
        while let Some(piece) = self.todo.pop() {
            self.piece(piece);
        }
    }

    fn piece(&mut self, piece: Piece<'a>) {
        match piece {
            Piece::Term(term, priority) => self.term(term, priority, true),
            Piece::Operand(term, priority) => self.term(term, priority, false),
            Piece::Arguments([]) => self.out.push(')'),
            Piece::Arguments([next, rest @ ..]) => self.item(", ", *next, Piece::Arguments(rest)),
            Piece::Tail(Term::NIL) => self.out.push(']'),
            Piece::Tail(tail) => match self.writer.store.functor(tail) {
                Some((Symbol::CONS, &[next, rest])) => self.item(", ", next, Piece::Tail(rest)),
                _ => self.item("|", tail, Piece::Close(']')),
            },
            Piece::Infix(",", _) => self.out.push_str(", "),
            Piece::Infix("|", _) => self.out.push_str(" | "),
            Piece::Infix(name, op) if is_tight(name, op) => self.atom(name),
            Piece::Infix(name, _) => {
                self.piece(Piece::Postfix(name));
                self.out.push(' ');
            }
            Piece::Postfix(name) => {
                self.out.push(' ');
                self.atom(name);
            }
            Piece::Close(bracket) => self.out.push(bracket),
        }
    }

    fn item(&mut self, separator: &str, item: Term, then: Piece<'a>) {
        self.out.push_str(separator);
        self.todo.push(then);
        self.todo.push(Piece::Term(item, ARGUMENT));
    }

    fn term(&mut self, term: Term, priority: u32, alone: bool) {
        let store = self.writer.store;
        match store.view(term) {
            View::Var(var) => {
                self.start(b'_');
                (self.name)(var, self.out);
            }
            View::Atom(name) => match store.fresh_name(name) {
                Some(variable) => {
                    self.start(b'_');
                    self.out.push_str(variable);
                }
                None => self.constant(store.name(name), alone),
            },
            View::Int(value) => self.number(itoa::Buffer::new().format(value), priority),
            View::BigInt(value) => self.number(&value.to_string(), priority),
            View::Float(value) => self.number(&float_text(value), priority),
            View::String(text) => {
                self.start(b'"');
                write_quoted(self.out, text, '"');
            }
            View::Compound(Symbol::CONS, &[first, rest]) => {
                self.start(b'[');
                self.item("[", first, Piece::Tail(rest));
            }
            View::Compound(name, args) => self.compound(store.name(name), args, priority),
        }
    }

    fn constant(&mut self, name: &str, alone: bool) {
        if let Some(functor) = name.strip_suffix(NO_ARGUMENTS) {
            self.atom(functor);
            return self.out.push_str("()");
        }
        self.bracket_if(!alone && self.writer.operators.needs_brackets(name));
        self.atom(name);
    }

    fn compound(&mut self, name: &'a str, args: &'a [Term], priority: u32) {
        let roles = self.writer.operators.roles(name);
        let written = |op: Option<Op>| op.filter(|op| op.written);
        // The reader would have to guess at a name that is both postfix and infix.
        let postfix = written(roles.postfix).filter(|_| roles.infix.is_none());
        match (args, written(roles.prefix), written(roles.infix), postfix) {
            (&[inner], ..) if name == "{}" => {
                self.start(b'{');
                self.out.push('{');
                self.todo.push(Piece::Close('}'));
                self.todo.push(Piece::Term(inner, CLAUSE));
            }
            (&[left, right], _, Some(op), _) => {
                self.bracket_if(op.priority > priority);
                self.todo.push(Piece::Operand(right, op.right()));
                self.todo.push(Piece::Infix(name, op));
                self.left_operand(left, op);
            }
            (&[operand], Some(op), ..) if self.suits_prefix(name, op, operand) => {
                self.bracket_if(op.priority > priority);
                self.atom(name);
                self.after_prefix = is_tight(name, op);
                if !self.after_prefix {
                    self.out.push(' ');
                }
                self.todo.push(Piece::Operand(operand, op.right()));
            }
            (&[operand], None, _, Some(op)) => {
                self.bracket_if(op.priority > priority);
                self.todo.push(Piece::Postfix(name));
                self.left_operand(operand, op);
            }
            _ => {
                self.atom(name);
                self.item("(", args[0], Piece::Arguments(&args[1..]));
            }
        }
    }

    /// An operand that ends in an operand of `op`'s own priority would capture `op`.
    fn left_operand(&mut self, operand: Term, op: Op) {
        let captures = |inner: Op| inner.right() >= op.priority;
        let priority = match self.open_operator(operand).is_some_and(captures) {
            true => op.priority - 1,
            false => op.left(),
        };
        self.todo.push(Piece::Operand(operand, priority));
    }

    /// `-(1)` and `-(a+b)` read better than `- 1` and `- (a+b)`.
    fn suits_prefix(&self, name: &str, op: Op, operand: Term) -> bool {
        let is_number = matches!(
            self.writer.store.view(operand),
            View::Int(_) | View::BigInt(_) | View::Float(_)
        );
        let needs_brackets = |inner: Op| inner.priority > op.right();
        let is_awkward = is_number || self.open_operator(operand).is_some_and(needs_brackets);
        !(needs_quotes(name) || (is_tight(name, op) && is_awkward))
    }

    /// The infix or prefix operator of `term`.
    fn open_operator(&self, term: Term) -> Option<Op> {
        let Writer { store, operators } = self.writer;
        let op = match store.functor(term)? {
            (name, [_]) => operators.roles(store.name(name)).prefix,
            (name, [_, _]) => operators.roles(store.name(name)).infix,
            _ => None,
        };
        op.filter(|op| op.written)
    }

    fn number(&mut self, text: &str, priority: u32) {
        self.bracket_if(text.starts_with('-') && priority < SIDE);
        self.start(text.as_bytes()[0]);
        self.out.push_str(text);
    }

    fn atom(&mut self, name: &str) {
        if needs_quotes(name) {
            self.start(b'\'');
            write_quoted(self.out, name, '\'');
        } else {
            self.start(name.as_bytes()[0]);
            self.out.push_str(name);
        }
    }

    fn bracket_if(&mut self, needed: bool) {
        if needed {
            self.start(b'(');
            self.out.push('(');
            self.todo.push(Piece::Close(')'));
        }
    }

    /// Keeps a token that starts with `first` apart from the one before it.
    fn start(&mut self, first: u8) {
        let after_prefix = std::mem::take(&mut self.after_prefix);
        if (is_symbol(first) && ends_in_symbol(self.out))
            || (after_prefix && matches!(first, b'(' | b'{' | b'0'..=b'9'))
        {
            self.out.push(' ');
        }
    }
}

/// Whether an operator is written without spaces.
fn is_tight(name: &str, op: Op) -> bool {
    op.priority < SPACED && name.bytes().all(is_symbol) && !needs_quotes(name)
}
