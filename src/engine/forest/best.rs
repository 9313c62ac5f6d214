//! The open table of a `min` or `max` recursion, which takes only values that improve on those known.
//!
//! The best value of all such tables goes out first, as in Dijkstra's algorithm, so that most keys go
//! out only once. Where too many go out again, this order does not pay. From then on the oldest goes
//! first, as in Bellman and Ford's.

use crate::builtin::standard_order;
use crate::constraint::{Relation, RowRef, Terms};
use crate::program::Best;
use crate::term::{Store, Term, View};

/// How the values of a forest have improved.
#[derive(Debug, Default)]
pub struct Improvements {
    /// How many keys its tables have in all.
    pub(super) keys: u32,
    /// How many rows are known to have led, one to the next, to the derivation at hand.
    pub(super) chain: u32,
    /// How many rows were superseded after they had gone out.
    pub(super) wasted: usize,
    is_by_age: bool,
}

impl Improvements {
    /// How soon a value should go out, in a forest of so many `tables`. The least rank is first.
    pub fn rank(&mut self, store: &Store, best: Best, value: Term, tables: usize) -> i64 {
        self.is_by_age |= self.wasted > self.keys as usize + tables;
        // The order affects only the speed, so a rough rank will do. `Cost-Path` has that of its cost.
        let number = match store.view(store.args(value).first().copied().unwrap_or(value)) {
            _ if self.is_by_age => return i64::MAX,
            View::Int(number) => number as f64,
            View::Float(number) => number,
            _ => 0.0,
        };
        let size = number.abs().to_bits() as i64;
        match (number < 0.0) == best.direction.is_lt() {
            true => -size,
            false => size,
        }
    }
}

/// The best value that each key has had.
#[derive(Debug)]
pub struct Records {
    keys: Relation,
    /// For each key, its value and the position of its row.
    values: Vec<(Term, u32)>,
}

/// What a value is to those before it.
pub enum Novelty {
    First,
    /// It supersedes the row at this position.
    Better(u32),
    NoBetter,
}

impl Records {
    fn new(arity: usize) -> Records {
        Records {
            keys: Relation::new(arity - 1),
            values: Vec::new(),
        }
    }

    /// Unless it is no better, the ground row is taken to be added at `position`.
    pub fn offer(&mut self, store: &Store, best: Best, row: &[Term], position: u32) -> Novelty {
        let mut keys = Terms::from_slice(row);
        let value = keys.remove(best.column);
        let (key, _) = self.keys.insert(RowRef::unguarded(&keys));
        match self.values.get_mut(key as usize) {
            None => {
                self.values.push((value, position));
                Novelty::First
            }
            Some(known) if standard_order(store, value, known.0) == best.direction => {
                Novelty::Better(std::mem::replace(known, (value, position)).1)
            }
            Some(_) => Novelty::NoBetter,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum State {
    #[default]
    Waiting,
    Published,
    Superseded,
}

#[derive(Debug)]
pub struct Frontier {
    pub proved: Records,
    /// A row that is not true makes its key an error, which must reach all that it would improve.
    pub tentative: Records,
    /// For each true row, its state and the length of the chain that it ends.
    rows: Vec<(State, u32)>,
}

impl Frontier {
    pub fn new(arity: usize) -> Frontier {
        Frontier {
            proved: Records::new(arity),
            tentative: Records::new(arity),
            rows: Vec::new(),
        }
    }

    pub fn add(&mut self, position: u32, chain: u32) {
        self.rows.resize(position as usize, Default::default());
        self.rows.push((State::Waiting, chain));
    }

    pub fn chain(&self, position: u32) -> u32 {
        self.rows.get(position as usize).map_or(0, |it| it.1)
    }

    /// Says whether the row had gone out.
    pub fn supersede(&mut self, position: u32) -> bool {
        let state = &mut self.rows[position as usize].0;
        std::mem::replace(state, State::Superseded) == State::Published
    }

    /// Says whether the row is still the best of its key, and so goes out.
    pub fn publish(&mut self, position: u32) -> bool {
        let state = &mut self.rows[position as usize].0;
        let is_current = *state == State::Waiting;
        if is_current {
            *state = State::Published;
        }
        is_current
    }
}
