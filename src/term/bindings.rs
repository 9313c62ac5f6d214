//! Unification by structure sharing.
//!
//! Using a clause or an answer copies nothing. It takes a block of slots, one for each variable,
//! and pairs the stored terms with the block's first slot.

use rustc_hash::FxHashSet;

use super::handle::tag;
use super::{Store, Term, Var};

/// The position of a variable's cell in [`Bindings`].
pub type Slot = u32;

/// After this many steps a traversal remembers where it has been. Shared subterms would otherwise
/// cost time exponential in their size.
pub(super) const STEPS_BEFORE_MEMO: usize = 4096;

/// A stored term whose variable `n` stands for slot `base + n`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value {
    pub term: Term,
    pub base: Slot,
}

impl Value {
    #[inline]
    pub fn new(term: Term, base: Slot) -> Value {
        Value { term, base }
    }

    #[inline]
    pub fn ground(term: Term) -> Value {
        Value::new(term, 0)
    }

    #[inline]
    pub fn of_slot(slot: Slot) -> Value {
        Value::new(Term::var(Var(0)), slot)
    }

    /// The slot that this value names, if it is a variable.
    #[inline]
    pub fn slot(self) -> Option<Slot> {
        self.term.as_var().map(|var| self.base + var.0)
    }
}

/// The terms under `term` that can hold its variables.
#[inline]
fn parts(store: &Store, term: Term) -> &[Term] {
    const FIRST_VARIABLE: &[Term] = &[Term::var(Var(0))];
    match store.is_context(term) {
        true => FIRST_VARIABLE,
        false => store.args(term),
    }
}

/// A state to which [`Bindings::undo`] can return.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    slots: u32,
    trail: u32,
}

/// The values of variables, with a trail for backtracking.
///
/// An unbound slot carries an *attribute*, a number that is zero unless a constraint watches it.
#[derive(Clone, Debug, Default)]
pub struct Bindings {
    cells: Vec<Value>,
    /// The slots that changed, each with the attribute it had.
    trail: Vec<(Slot, u32)>,
    /// The nonzero attributes of the slots bound since [`Bindings::next_woken`] last ran dry.
    woken: Vec<u32>,
    pairs: Vec<(Value, Value)>,
    unvisited: Vec<Value>,
    /// The compound terms visited, for the owner to read and reset.
    pub visits: usize,
}

impl Bindings {
    /// Makes `count` unbound slots and returns the first.
    #[inline]
    pub fn allocate(&mut self, count: u32) -> Slot {
        let base = self.cells.len();
        let unbound = Value::new(Term::UNBOUND, 0);
        self.cells
            .extend(std::iter::repeat_n(unbound, count as usize));
        base as Slot
    }

    /// Makes one slot that holds `value`.
    #[inline]
    pub fn push(&mut self, value: Value) -> Slot {
        self.cells.push(value);
        self.top() - 1
    }

    /// The slot that the next allocation will start at.
    #[inline]
    pub fn top(&self) -> Slot {
        self.cells.len() as Slot
    }

    /// Fills a slot that is newer than every mark and that no value mentions yet, so neither the
    /// trail nor the occurs check is needed.
    #[inline]
    pub fn initialize(&mut self, slot: Slot, value: Value) {
        self.cells[slot as usize] = value;
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            slots: self.top(),
            trail: self.trail.len() as u32,
        }
    }

    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        while self.trail.len() > mark.trail as usize {
            if let Some((slot, attribute)) = self.trail.pop() {
                self.cells[slot as usize] = Value::new(Term::UNBOUND, attribute);
            }
        }
        self.cells.truncate(mark.slots as usize);
        self.woken.clear();
    }

    /// The slots that existed at `mark` and have changed since.
    pub fn changed_since(&self, mark: Mark) -> impl Iterator<Item = Slot> {
        let changes = self.trail[mark.trail as usize..].iter();
        changes
            .map(|&(slot, _)| slot)
            .filter(move |&slot| slot < mark.slots)
    }

    /// Follows bindings until a nonvariable term or an unbound variable.
    #[inline]
    pub fn resolve(&self, mut value: Value) -> Value {
        while value.term.tag() == tag::VAR {
            let content = self.cells[(value.base + value.term.payload()) as usize];
            if content.term == Term::UNBOUND {
                break;
            }
            value = content;
        }
        value
    }

    /// Binds an unbound slot to a value that does not contain it.
    #[inline]
    pub fn bind(&mut self, slot: Slot, value: Value) {
        let attribute = std::mem::replace(&mut self.cells[slot as usize], value).base;
        self.trail.push((slot, attribute));
        if attribute != 0 {
            self.woken.push(attribute);
        }
    }

    /// Sets the attribute of an unbound slot and returns the one it had.
    pub fn replace_attribute(&mut self, slot: Slot, attribute: u32) -> u32 {
        let previous = std::mem::replace(&mut self.cells[slot as usize].base, attribute);
        self.trail.push((slot, previous));
        previous
    }

    #[inline]
    pub fn has_woken(&self) -> bool {
        !self.woken.is_empty()
    }

    pub fn next_woken(&mut self) -> Option<u32> {
        self.woken.pop()
    }

    /// Unifies with the occurs check. Of two variables, the newer is bound to the older.
    /// A failure may leave bindings behind: undo to a mark.
    #[inline]
    pub fn unify(&mut self, store: &Store, left: Value, right: Value) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        self.unify_shallow(store, left, right)
            .unwrap_or_else(|| self.unify_compounds(store, left, right))
    }

    #[inline(always)]
    pub fn unify_ground(&mut self, store: &Store, value: Value, ground: Term) -> bool {
        let value = self.resolve(value);
        if let Some(slot) = value.slot() {
            self.bind(slot, Value::ground(ground));
            return true;
        }
        value.term == ground
            || (!value.term.is_ground()
                && self.unify_compounds(store, value, Value::ground(ground)))
    }

    /// Unifies two resolved values, unless that means descending into both.
    #[inline]
    fn unify_shallow(&mut self, store: &Store, left: Value, right: Value) -> Option<bool> {
        let (slot, value) = match (left.slot(), right.slot()) {
            (Some(a), Some(b)) if a == b => return Some(true),
            (Some(a), Some(b)) if a < b => (b, left),
            (Some(a), _) => (a, right),
            (None, Some(b)) => (b, left),
            _ if left.term.is_ground() && right.term.is_ground() => {
                return Some(left.term == right.term);
            }
            _ => return (left == right).then_some(true),
        };
        if value.term.is_open_compound() && self.occurs(store, slot, value) {
            return Some(false);
        }
        self.bind(slot, value);
        Some(true)
    }

    fn unify_compounds(&mut self, store: &Store, left: Value, right: Value) -> bool {
        self.pairs.clear();
        let mut seen = FxHashSet::default();
        let mut next = Some((left, right));
        let mut steps = 0;
        while let Some((left, right)) = next.take().or_else(|| self.pairs.pop()) {
            let (Some((f, xs)), Some((g, ys))) =
                (store.functor(left.term), store.functor(right.term))
            else {
                return false;
            };
            if f != g || xs.len() != ys.len() {
                return false;
            }
            let (xs, ys) = match left.term == right.term {
                true => (parts(store, left.term), parts(store, right.term)),
                false => (xs, ys),
            };
            steps += 1;
            self.visits += 1;
            if steps > STEPS_BEFORE_MEMO && xs.len() > 1 && !seen.insert((left, right)) {
                continue;
            }
            for (&x, &y) in xs.iter().zip(ys) {
                let x = self.resolve(Value::new(x, left.base));
                let y = self.resolve(Value::new(y, right.base));
                match self.unify_shallow(store, x, y) {
                    Some(true) => {}
                    Some(false) => return false,
                    None => self.pairs.extend(next.replace((x, y))),
                }
            }
        }
        true
    }

    fn occurs(&mut self, store: &Store, slot: Slot, value: Value) -> bool {
        self.any_unbound(store, value, |found| found == slot)
    }

    /// Whether `test` holds for an unbound variable of `value`. It may see one several times.
    pub fn any_unbound(
        &mut self,
        store: &Store,
        value: Value,
        mut test: impl FnMut(Slot) -> bool,
    ) -> bool {
        let value = self.resolve(value);
        if !value.term.is_open_compound() {
            return value.slot().is_some_and(test);
        }
        self.unvisited.clear();
        let mut seen = FxHashSet::default();
        let mut next = Some(value);
        let mut steps = 0;
        while let Some(value) = next.take().or_else(|| self.unvisited.pop()) {
            let args = parts(store, value.term);
            steps += 1;
            self.visits += 1;
            if steps > STEPS_BEFORE_MEMO && args.len() > 1 && !seen.insert(value) {
                continue;
            }
            for &arg in args {
                let arg = self.resolve(Value::new(arg, value.base));
                if arg.term.is_open_compound() {
                    self.unvisited.extend(next.replace(arg));
                } else if arg.slot().is_some_and(&mut test) {
                    return true;
                }
            }
        }
        false
    }
}
