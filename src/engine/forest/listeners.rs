//! The continuations that take a table's answers, found by the values they ask for.

use std::rc::Rc;

use smallvec::SmallVec;

use super::continuation::Continuation;
use crate::constraint::{Columns, Relation, RowRef, Terms, ground_columns};
use crate::term::Term;

/// A row of an open table.
#[derive(Clone, Copy, Debug)]
pub enum Published {
    True(u32),
    Tentative(u32),
}

/// A continuation, and how many rows the table had when it came. It has taken those itself.
#[derive(Debug)]
pub struct Listener {
    pub rest: Rc<Continuation>,
    pub true_rows: u32,
    pub tentative_rows: u32,
}

impl Listener {
    #[inline]
    fn lacks(&self, row: Published) -> Option<Rc<Continuation>> {
        let is_later = match row {
            Published::True(at) => at >= self.true_rows,
            Published::Tentative(at) => at >= self.tentative_rows,
        };
        is_later.then(|| Rc::clone(&self.rest))
    }
}

type Continuations = SmallVec<[Listener; 1]>;

/// A general table also answers more specific calls. Those are filed under their ground arguments,
/// so that a new answer meets only the calls that it fits.
#[derive(Debug, Default)]
pub struct Listeners {
    unkeyed: Continuations,
    keyed: Vec<Keyed>,
}

#[derive(Debug)]
struct Keyed {
    columns: Columns,
    keys: Relation,
    /// The listeners for each key.
    lists: Vec<Continuations>,
}

fn key_of(args: &[Term], columns: Columns) -> Terms {
    let kept = args
        .iter()
        .zip(0..Columns::BITS)
        .filter(|&(_, i)| columns >> i & 1 == 1);
    kept.map(|(&arg, _)| arg).collect()
}

impl Listeners {
    /// Adds a listener that calls with `args` a table whose own call is `call`.
    pub fn add(&mut self, listener: Listener, args: &[Term], call: &[Term]) {
        let columns = ground_columns(args) & !ground_columns(call);
        if columns == 0 {
            return self.unkeyed.push(listener);
        }
        let at = self.keyed.iter().position(|keyed| keyed.columns == columns);
        let at = at.unwrap_or_else(|| {
            self.keyed.push(Keyed {
                columns,
                keys: Relation::new(columns.count_ones() as usize),
                lists: Vec::new(),
            });
            self.keyed.len() - 1
        });
        let keyed = &mut self.keyed[at];
        let (key, new) = keyed.keys.insert(RowRef::unguarded(&key_of(args, columns)));
        if new {
            keyed.lists.push(Continuations::new());
        }
        keyed.lists[key as usize].push(listener);
    }

    pub fn is_empty(&self) -> bool {
        self.unkeyed.is_empty() && self.keyed.is_empty()
    }

    /// Appends the listeners that an answer may fit, the oldest last.
    #[inline]
    pub fn collect(&mut self, row: Published, answer: &[Term], found: &mut Vec<Rc<Continuation>>) {
        for keyed in &mut self.keyed {
            let cursor = keyed
                .keys
                .candidates(&key_of(answer, keyed.columns), keyed.keys.all());
            for key in keyed.keys.drain(cursor) {
                found.extend(
                    keyed.lists[key as usize]
                        .iter()
                        .rev()
                        .filter_map(|listener| listener.lacks(row)),
                );
            }
        }
        found.extend(
            self.unkeyed
                .iter()
                .rev()
                .filter_map(|listener| listener.lacks(row)),
        );
    }

    pub fn into_all(self) -> impl Iterator<Item = Rc<Continuation>> {
        let keyed = self
            .keyed
            .into_iter()
            .flat_map(|keyed| keyed.lists)
            .flatten();
        self.unkeyed
            .into_iter()
            .chain(keyed)
            .map(|listener| listener.rest)
    }
}
