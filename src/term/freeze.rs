//! Turning values back into stored terms.

use rustc_hash::FxHashMap;

use super::bindings::STEPS_BEFORE_MEMO;
use super::{Bindings, Slot, Store, Term, Value, Var};

/// Up to this many variables, a scan is quicker than a hash lookup.
const SCAN_LIMIT: usize = 16;

/// Applies bindings to values and interns the result.
///
/// Unbound variables are numbered in order of first occurrence since the last [`Freezer::reset`],
/// so variants freeze to the same term.
#[derive(Clone, Debug, Default)]
pub struct Freezer {
    slots: Vec<Slot>,
    /// The numbers of the slots past the first [`SCAN_LIMIT`].
    numbers: FxHashMap<Slot, Var>,
    todo: Vec<(Value, bool)>,
    built: Vec<Term>,
    /// The compound terms visited, for the owner to read and reset.
    pub visits: usize,
}

impl Freezer {
    #[inline]
    pub fn reset(&mut self) {
        if self.slots.len() > SCAN_LIMIT {
            self.numbers = FxHashMap::default();
        }
        self.slots.clear();
    }

    /// The unbound slots met so far. Variable `n` stands for the `n`th.
    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    /// The variable that stands for `slot`, if it has been met.
    pub fn number_of(&self, slot: Slot) -> Option<Var> {
        let mut first = self.slots.iter().take(SCAN_LIMIT);
        match first.position(|&known| known == slot) {
            Some(number) => Some(Var(number as u32)),
            None => self.numbers.get(&slot).copied(),
        }
    }

    fn variable(&mut self, slot: Slot) -> Term {
        Term::var(self.number_of(slot).unwrap_or_else(|| {
            let var = Var(self.slots.len() as u32);
            if self.slots.len() >= SCAN_LIMIT {
                self.numbers.insert(slot, var);
            }
            self.slots.push(slot);
            var
        }))
    }

    #[inline]
    pub fn freeze(&mut self, store: &mut Store, bindings: &Bindings, value: Value) -> Term {
        let value = bindings.resolve(value);
        if value.term.is_ground() {
            return value.term;
        }
        match value.slot() {
            Some(slot) => self.variable(slot),
            None => self.freeze_compound(store, bindings, value),
        }
    }

    fn freeze_compound(&mut self, store: &mut Store, bindings: &Bindings, value: Value) -> Term {
        let mut done: FxHashMap<Value, Term> = FxHashMap::default();
        let mut steps = 0;
        self.built.clear();
        self.todo.push((value, false));
        while let Some((value, args_built)) = self.todo.pop() {
            if args_built {
                if store.is_context(value.term) {
                    let last = self.built.len() - 1;
                    self.built[last] = store.fill(value.term, self.built[last]);
                    continue;
                }
                let term = store.rebuild(value.term, &mut self.built);
                steps += 1;
                if steps > STEPS_BEFORE_MEMO && store.args(term).len() > 1 {
                    done.insert(value, term);
                }
                continue;
            }
            let value = bindings.resolve(value);
            if value.term.is_ground() {
                self.built.push(value.term);
            } else if let Some(slot) = value.slot() {
                let variable = self.variable(slot);
                self.built.push(variable);
            } else if let Some(&known) = done.get(&value) {
                self.built.push(known);
            } else if store.is_context(value.term) {
                self.todo
                    .extend([(value, true), (Value::of_slot(value.base), false)]);
            } else {
                self.todo.push((value, true));
                let args = store.args(value.term).iter().rev();
                self.todo
                    .extend(args.map(|&arg| (Value::new(arg, value.base), false)));
            }
        }
        self.visits += steps;
        self.built[0]
    }
}
