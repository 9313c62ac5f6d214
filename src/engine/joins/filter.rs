//! The tests of a rule: disequalities, and comparisons of machine integers.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::blocks::{Block, Id, blocks_for};
use crate::budget::Limit;
use crate::builtin::{Builtin, binary_on_integers, unary_on_integers};
use crate::term::{Store, Term, View};

/// Deeper expressions are left to the machine.
const MAX_DEPTH: u32 = 16;

#[derive(Clone, Debug)]
pub enum Test {
    Compare {
        builtin: Builtin,
        negated: bool,
        sides: [Term; 2],
    },
    /// The `subject` is no instance of the `pattern`, which has variables of its own. Neither has any
    /// other term with a variable.
    Dif {
        subject: Vec<Term>,
        pattern: Vec<Term>,
    },
}

/// Why a join stops.
#[derive(Clone, Copy, Debug)]
pub enum Abort {
    Limit(Limit),
    /// The machine must do it: a test has met something other than an integer, or only a small part
    /// of a relation is needed.
    Declined,
}

impl From<Limit> for Abort {
    fn from(limit: Limit) -> Abort {
        Abort::Limit(limit)
    }
}

impl Test {
    pub fn terms(&self) -> &[Term] {
        match self {
            Test::Compare { sides, .. } => sides,
            Test::Dif { subject, .. } => subject,
        }
    }

    /// There is nothing where only the machine can tell.
    #[inline]
    pub fn holds(&self, store: &Store, variable: &impl Fn(usize) -> Term) -> Option<bool> {
        match self {
            Test::Compare {
                builtin,
                negated,
                sides,
            } => {
                let [left, right] = sides.map(|it| integer(store, it, variable, MAX_DEPTH));
                Some(builtin.accepts(left?.cmp(&right?))? != *negated)
            }
            Test::Dif { subject, pattern } => {
                let value = |at: usize| {
                    subject[at]
                        .as_var()
                        .map_or(subject[at], |it| variable(it.index()))
                };
                let differs = |(at, &wanted): (usize, &Term)| match wanted.is_ground() {
                    true => value(at) != wanted,
                    false => (pattern[..at].iter().position(|&it| it == wanted))
                        .is_some_and(|first| value(first) != value(at)),
                };
                Some(pattern.iter().enumerate().any(differs))
            }
        }
    }
}

fn integer(
    store: &Store,
    term: Term,
    variable: &impl Fn(usize) -> Term,
    depth: u32,
) -> Option<i64> {
    let term = term.as_var().map_or(term, |it| variable(it.index()));
    let operand = |term| integer(store, term, variable, depth.checked_sub(1)?);
    term.as_small_int().or_else(|| match store.view(term) {
        View::Int(value) => Some(value),
        View::Compound(name, &[only]) => unary_on_integers(name, operand(only)?),
        View::Compound(name, &[left, right]) => {
            binary_on_integers(name, operand(left)?, operand(right)?)
        }
        _ => None,
    })
}

/// A test of one variable, as a set. Each block is worked out when it is first met.
#[derive(Debug)]
pub struct Mask {
    test: Test,
    /// The bits that pass, under those that are decided. Any thread would write the same.
    blocks: Vec<AtomicU64>,
}

impl Mask {
    pub fn new(test: Test, count: usize) -> Mask {
        let blocks = (0..blocks_for(count)).map(|_| AtomicU64::new(0)).collect();
        Mask { test, blocks }
    }

    /// The members that pass, and those that may.
    #[inline]
    pub fn apply(&self, store: &Store, terms: &[Term], block: Block) -> [u32; 2] {
        let known = &self.blocks[block.index as usize];
        let mut word = known.load(Relaxed);
        if word == 0 {
            word = self.work_out(store, terms, block.index);
            known.store(word, Relaxed);
        }
        [
            block.bits & word as u32,
            block.bits & !(word >> u32::BITS) as u32,
        ]
    }

    #[cold]
    fn work_out(&self, store: &Store, terms: &[Term], index: u32) -> u64 {
        let outcome = |id: Id| {
            let (term, bit) = (*terms.get(id as usize)?, u64::from(Block::of(id).bits));
            let holds = self.test.holds(store, &|_| term)?;
            Some(bit << u32::BITS | if holds { bit } else { 0 })
        };
        let all = Block {
            index,
            bits: u32::MAX,
        };
        all.members()
            .filter_map(outcome)
            .fold(0, |word, bits| word | bits)
    }
}
