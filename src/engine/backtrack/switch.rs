//! Picking the clauses that may match a call, by the outermost symbol of one argument.

use super::cell::{Address, Cell};
use super::heap::Heap;
use super::pattern::Offset;
use crate::constraint::Columns;
use crate::engine::compile::Rule;
use crate::term::{Store, Term};

/// Some of the clauses of a procedure, as bits.
pub type ClauseSet = u64;

pub struct Switch {
    column: Offset,
    /// The clauses for a variable there.
    pub all: ClauseSet,
    /// Whether the heads take apart no argument that is expected to be ground, but some other.
    pub is_guessing: bool,
    /// The clauses that have a variable there.
    unkeyed: ClauseSet,
    keyed: Vec<(Cell, ClauseSet)>,
}

fn key(store: &Store, term: Term) -> Option<Cell> {
    match store.functor(term) {
        Some((name, args @ [_, ..])) => Some(Cell::header(name, args.len())),
        _ => term.is_ground().then(|| Cell::constant(store, term)),
    }
}

impl Switch {
    /// It always picks the only clause.
    pub const ONE_CLAUSE: Switch = Switch {
        column: 0,
        all: 1,
        is_guessing: false,
        unkeyed: 1,
        keyed: Vec::new(),
    };

    /// Goes by the argument that tells most rules apart, and preferably is ground in this `mode`.
    pub fn new(store: &Store, rules: &[Rule], mode: Columns) -> Switch {
        let arity = rules.first().map_or(0, |it| it.head.len());
        let column = (0..arity).min_by_key(|&column| {
            let unkeyed = rules.iter().filter(|it| it.head[column].as_var().is_some());
            let (unkeyed, is_open) = (unkeyed.count(), mode.unbounded_shr(column as u32) & 1 == 0);
            (unkeyed == rules.len(), is_open, unkeyed)
        });
        let (mut all, mut unkeyed, mut keyed) = (0, 0, Vec::<(Cell, ClauseSet)>::new());
        for (number, rule) in rules.iter().enumerate() {
            let bit = 1 << number;
            all |= bit;
            match column.and_then(|column| key(store, rule.head[column])) {
                None => unkeyed |= bit,
                Some(key) if let Some(known) = keyed.iter_mut().find(|it| it.0 == key) => {
                    known.1 |= bit
                }
                Some(key) => keyed.push((key, bit)),
            }
        }
        // Most steps of a recursion meet a structure, so those are looked at first.
        keyed.sort_by_key(|(key, _)| key.is_known_ground());
        Switch {
            column: column.unwrap_or(0) as Offset,
            all,
            is_guessing: column
                .is_some_and(|it| unkeyed != all && mode.unbounded_shr(it as u32) & 1 == 0),
            unkeyed,
            keyed,
        }
    }

    /// The clauses for the arguments in a frame, which is never empty.
    #[inline(always)]
    pub fn clauses(&self, heap: &Heap, frame: Address) -> ClauseSet {
        let Some(key) = heap.key(heap.value(frame + self.column)) else {
            return self.all;
        };
        let keyed = self.keyed.iter().find(|it| it.0 == key);
        self.unkeyed | keyed.map_or(0, |it| it.1)
    }
}
