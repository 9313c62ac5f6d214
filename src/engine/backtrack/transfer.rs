//! Copying terms between the store and the heap.

use smallvec::SmallVec;

use super::cell::{Address, Cell};
use super::heap::{CAPACITY, Heap};
use crate::constraint::Terms;
use crate::term::{Store, Term, Var};

/// The most structures in what is exported at once. Answers that grow without end soon pass this.
const MAX_EXPORTED: u64 = 512;

impl Heap {
    /// The value of a stored term whose variables are the cells from `variables` on.
    #[inline]
    pub fn import(&mut self, store: &Store, term: Term, variables: Address) -> Cell {
        match term.as_var() {
            Some(var) => self.value(variables + var.0),
            None if term.is_compound() => self.import_compound(store, term, variables),
            None => Cell::constant(store, term),
        }
    }

    fn import_compound(&mut self, store: &Store, term: Term, variables: Address) -> Cell {
        let root = self.allocate_free(1);
        self.has_overflowed |= store.size(term) > CAPACITY / 2;
        let mut todo: SmallVec<[(Address, Term); 8]> = SmallVec::from_elem((root, term), 1);
        while let Some((at, term)) = todo.pop().filter(|_| !self.has_overflowed) {
            let cell = match store.functor(term) {
                Some((name, args @ [_, ..])) => {
                    let header = self.allocate(1 + args.len() as u32);
                    self.set(header, Cell::header(name, args.len()));
                    todo.extend((header + 1..).zip(args.iter().copied()));
                    self.visits += 1;
                    Cell::structure(header, term.is_ground())
                }
                _ => self.import(store, term, variables),
            };
            self.set(at, cell);
        }
        match self.has_overflowed {
            true => Cell::constant(store, Term::NIL),
            false => self.value(root),
        }
    }

    /// The values as stored terms, with their variables numbered in order of first occurrence, unless
    /// they are too large.
    pub fn export(&mut self, store: &mut Store, values: &[Cell]) -> Option<Terms> {
        let mut variables: SmallVec<[Address; 4]> = SmallVec::new();
        let mut built: SmallVec<[Term; 32]> = SmallVec::new();
        // Each value comes with whether its arguments have been built.
        let mut todo: SmallVec<[(Cell, bool); 32]> =
            values.iter().rev().map(|&it| (it, false)).collect();
        let start = self.visits;
        while let Some((value, has_args)) = todo.pop() {
            if let Some(at) = value.as_structure() {
                let header = self.content(at);
                if has_args {
                    let first = built.len() - header.arity() as usize;
                    let term = store.compound(header.name(), &built[first..]);
                    built.truncate(first);
                    built.push(term);
                    continue;
                }
                self.visits += 1;
                (self.visits - start <= MAX_EXPORTED).then_some(())?;
                todo.push((value, true));
                let args = (at + 1..at + 1 + header.arity()).rev();
                todo.extend(args.map(|arg| (self.value(arg), false)));
            } else if let Some(variable) = value.as_reference() {
                let known = variables.iter().position(|&it| it == variable);
                let number = known.unwrap_or(variables.len());
                variables.extend(known.is_none().then_some(variable));
                built.push(Term::var(Var(number as u32)));
            } else {
                built.push(value.to_constant(store));
            }
        }
        Some(Terms::from_slice(&built))
    }
}
