//! Disequalities on live variables, checked as the variables are bound.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::row::Excluded;
use super::{Guard, Relation, Row, RowRef, Terms};
use crate::budget::{Budget, Meter};
use crate::numeric::{Image, Set};
use crate::term::{Bindings, Freezer, Mark, Slot, Store, Term, Value, Var};

/// Up to this many ground disequalities are kept one by one, and more as a set.
pub(super) const SET_THRESHOLD: u32 = 8;

/// Bindings and the disequalities on them.
///
/// It is used like a stack: take a [`Checkpoint`], work, and restore. So one solver serves the
/// interpreter and every set operation that interrupts it.
pub struct Solver<'a> {
    pub store: &'a mut Store,
    pub bindings: Bindings,
    pub meter: Meter,
    pub(super) constraints: Vec<Constraint>,
    /// Linked lists of constraints. A slot's attribute is one more than the position of its first.
    watches: Vec<Watch>,
    pub sets: Sets,
    /// Numbers the variables of the row being frozen.
    pub(super) row_freezer: Freezer,
    /// Numbers the variables of one disequality.
    pub(super) pattern_freezer: Freezer,
}

/// The ground sets and the numeric ones that guards refer to. A guard means nothing without them.
#[derive(Default)]
pub struct Sets {
    pub(super) all: Vec<Relation>,
    /// For a set and a pattern, the set of the values that the pattern's variables take in it.
    pub(super) selections: FxHashMap<(usize, Term), usize>,
    pub(super) numeric: IndexSet<Arc<Set>, FxBuildHasher>,
    pub(super) joins: FxHashMap<Join, usize>,
    /// Roughly how many bytes they take.
    pub size: usize,
}

/// A numeric set if there is one yet, the next set, whether that is negated, and its arguments.
pub(super) type Join = (Option<usize>, usize, bool, Vec<Image>);

impl Sets {
    pub fn has_conditions(&self) -> bool {
        !self.numeric.is_empty()
    }

    pub(super) fn intern(&mut self, set: Set) -> usize {
        let bytes = set.bytes();
        let (position, is_new) = self.numeric.insert_full(Arc::new(set));
        self.size += usize::from(is_new) * bytes;
        position
    }

    pub(super) fn add(&mut self, set: Relation) -> usize {
        self.size += set.size();
        self.all.push(set);
        self.all.len() - 1
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Constraint {
    pub subject: Value,
    pub excluded: Excluded,
    /// One more than the position of the last conditions up to here, or zero.
    pub conditions_end: u32,
}

#[derive(Clone, Copy, Debug)]
struct Watch {
    constraint: u32,
    next: u32,
}

/// A state to which [`Solver::restore`] can return. The default is the empty state.
#[derive(Clone, Copy, Debug, Default)]
pub struct Checkpoint {
    bindings: Mark,
    pub(super) constraints: u32,
    watches: u32,
}

/// The live variables and constraints of a derivation that has been put aside.
#[derive(Default)]
pub struct Stack {
    bindings: Bindings,
    constraints: Vec<Constraint>,
    watches: Vec<Watch>,
}

enum Status {
    Holds,
    Violated,
    /// It cannot be violated before one of these slots is bound.
    Open(Slot, Option<Slot>),
}

/// Restates "`left` differs from `right` for all values of `universal`" as a subject and a pattern
/// for [`Solver::exclude`]. There is none if the two can never be equal.
pub fn mismatch_of_dif(
    store: &mut Store,
    universal: &[Var],
    left: Term,
    right: Term,
) -> Option<(Term, Term)> {
    let variables = store.variables(&[left, right]);
    let numbers: FxHashMap<Var, u32> = variables.iter().copied().zip(0..).collect();
    let [left, right] = [left, right].map(|side| {
        let renumbered = store.substitute(side, |var| Term::var(Var(numbers[&var])));
        Value::new(renumbered, 0)
    });
    let mut bindings = Bindings::default();
    bindings.allocate(variables.len() as u32);
    if !bindings.unify(store, left, right) {
        return None;
    }
    let mut freezer = Freezer::default();
    let (subject, pattern): (Terms, Terms) = (variables.iter())
        .filter(|var| !universal.contains(var))
        .map(|var| {
            let value = freezer.freeze(store, &bindings, Value::of_slot(numbers[var]));
            (Term::var(*var), value)
        })
        .unzip();
    Some((store.tuple(&subject), store.tuple(&pattern)))
}

impl<'a> Solver<'a> {
    pub fn new(store: &'a mut Store, budget: Budget) -> Solver<'a> {
        Solver {
            store,
            bindings: Bindings::default(),
            meter: Meter::new(budget),
            constraints: Vec::new(),
            watches: Vec::new(),
            sets: Sets::default(),
            row_freezer: Freezer::default(),
            pattern_freezer: Freezer::default(),
        }
    }

    #[inline]
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            bindings: self.bindings.mark(),
            constraints: self.constraints.len() as u32,
            watches: self.watches.len() as u32,
        }
    }

    #[inline]
    pub fn restore(&mut self, checkpoint: Checkpoint) {
        self.bindings.undo(checkpoint.bindings);
        self.constraints.truncate(checkpoint.constraints as usize);
        self.watches.truncate(checkpoint.watches as usize);
    }

    /// Exchanges all that is live for the content of `stack`.
    pub fn swap_stack(&mut self, stack: &mut Stack) {
        std::mem::swap(&mut self.bindings, &mut stack.bindings);
        std::mem::swap(&mut self.constraints, &mut stack.constraints);
        std::mem::swap(&mut self.watches, &mut stack.watches);
    }

    /// Runs `work` and undoes what it did to the solver.
    pub fn tentatively<T>(&mut self, work: impl FnOnce(&mut Self, Checkpoint) -> T) -> T {
        let start = self.checkpoint();
        let result = work(self, start);
        self.restore(start);
        result
    }

    /// Like every method that returns `false` for failure, it leaves a state to be restored.
    #[inline]
    pub fn unify(&mut self, left: Value, right: Value) -> bool {
        self.bindings.unify(self.store, left, right) && self.propagate()
    }

    /// Unifies with a ground term, which needs no occurs check.
    #[inline(always)]
    pub fn unify_ground(&mut self, value: Value, ground: Term) -> bool {
        self.bindings.unify_ground(self.store, value, ground) && self.propagate()
    }

    /// Gives a row's variables new slots, under its guard. Returns the first.
    #[inline]
    pub fn load(&mut self, row: RowRef) -> Slot {
        self.load_variables(self.store.var_count_of(row.args), row.guard)
    }

    /// Makes `count` new slots, under a guard on those variables. Returns the first.
    #[inline]
    pub fn load_variables(&mut self, count: u32, guard: Guard) -> Slot {
        let base = self.bindings.allocate(count);
        let satisfiable = self.impose(guard, base);
        debug_assert!(satisfiable);
        base
    }

    /// Narrows the values `args` to the instances of `row`.
    #[inline]
    pub fn unify_row(&mut self, args: &[Term], base: Slot, row: RowRef) -> bool {
        self.unify_pattern(args, base, row.args)
            .is_some_and(|row_base| self.impose(row.guard, row_base))
    }

    /// Unifies `args` with a new copy of `pattern`, and returns the copy's first slot.
    #[inline]
    pub(super) fn unify_pattern(
        &mut self,
        args: &[Term],
        base: Slot,
        pattern: &[Term],
    ) -> Option<Slot> {
        let own = self.bindings.top();
        for (&arg, &term) in args.iter().zip(pattern) {
            let value = Value::new(arg, base);
            let unified = match term.is_ground() {
                true => self.bindings.unify_ground(self.store, value, term),
                false => self.unify_open(value, Value::new(term, own)),
            };
            if !unified {
                return None;
            }
        }
        self.propagate().then_some(own)
    }

    /// Unifies with a stored term whose slots are the newest, allocating those it still lacks.
    fn unify_open(&mut self, value: Value, stored: Value) -> bool {
        let needed = stored.base + self.store.var_count(stored.term);
        self.bindings
            .allocate(needed.saturating_sub(self.bindings.top()));
        let unified = self.bindings.unify(self.store, value, stored);
        self.charge_visits();
        unified
    }

    /// Counts the recent passes over terms as work, so that large terms get no more than their turn.
    pub fn charge_visits(&mut self) {
        let visits = [
            &mut self.bindings.visits,
            &mut self.row_freezer.visits,
            &mut self.pattern_freezer.visits,
        ];
        self.meter
            .charge(visits.into_iter().map(std::mem::take).sum::<usize>() / 2);
    }

    #[inline]
    pub(super) fn impose(&mut self, guard: Guard, base: Slot) -> bool {
        guard.is_none()
            || guard
                .mismatches(self.store)
                .into_iter()
                .all(|mismatch| self.post(Value::new(mismatch.subject, base), mismatch.excluded))
    }

    /// Requires that the tuple `subject` is no instance of the tuple `pattern`.
    pub fn exclude(&mut self, subject: Value, pattern: Term) -> bool {
        self.post(subject, Excluded::Pattern(pattern))
    }

    /// Requires that `value` is none of these ground terms.
    pub fn exclude_values(&mut self, value: Value, values: impl Iterator<Item = Term>) -> bool {
        let set = Relation::of(1, values.map(|term| Row::of(&[term])));
        let subject = self.store.tuple(&Row::any(1).args);
        let subject = Value::new(subject, self.bindings.push(value));
        self.exclude_rows(subject, set)
    }

    /// Requires that the tuple `subject` is no row of a ground relation.
    pub(super) fn exclude_rows(&mut self, subject: Value, rows: Relation) -> bool {
        if rows.len() > SET_THRESHOLD {
            let set = self.sets.add(rows);
            return self.post(subject, Excluded::Set(set));
        }
        rows.iter().all(|row| {
            let pattern = self.store.tuple(row.args);
            self.exclude(subject, pattern)
        })
    }

    pub(super) fn post(&mut self, subject: Value, excluded: Excluded) -> bool {
        let position = self.constraints.len();
        let conditions_end = match excluded {
            Excluded::Conditions(..) => position as u32 + 1,
            _ => self.constraints.last().map_or(0, |it| it.conditions_end),
        };
        self.constraints.push(Constraint {
            subject,
            excluded,
            conditions_end,
        });
        let is_open = self.check(position);
        if is_open != Some(true) {
            self.constraints.pop();
        }
        is_open.is_some()
    }

    /// Unless the constraint is violated, says whether it still can be, and then watches it.
    fn check(&mut self, position: usize) -> Option<bool> {
        let Constraint {
            subject, excluded, ..
        } = self.constraints[position];
        let status = match excluded {
            Excluded::Pattern(pattern) => self.matching(subject, pattern),
            Excluded::Set(set) => self.membership(subject, set),
            Excluded::Conditions(..) => {
                let slots = self.slots_of(subject);
                slots
                    .iter()
                    .for_each(|&slot| self.watch(position as u32, slot, None));
                return self
                    .is_consistent_at(position, None)
                    .then_some(!slots.is_empty());
            }
        };
        match status {
            Status::Holds => Some(false),
            Status::Violated => None,
            Status::Open(slot, other) => {
                self.watch(position as u32, slot, other);
                (!self.has_conditions() || self.is_consistent_at(position, Some(slot)))
                    .then_some(true)
            }
        }
    }

    pub(super) fn watch(&mut self, constraint: u32, slot: Slot, other: Option<Slot>) {
        for slot in [slot].into_iter().chain(other) {
            let attribute = self.watches.len() as u32 + 1;
            let next = self.bindings.replace_attribute(slot, attribute);
            self.watches.push(Watch { constraint, next });
        }
    }

    /// Checks the constraints that watch the slots just bound.
    #[inline]
    pub fn propagate(&mut self) -> bool {
        !self.bindings.has_woken() || self.check_woken()
    }

    fn check_woken(&mut self) -> bool {
        let mut woken = Vec::new();
        while let Some(mut attribute) = self.bindings.next_woken() {
            while attribute != 0 {
                let watch = self.watches[attribute as usize - 1];
                woken.push(watch.constraint);
                attribute = watch.next;
            }
        }
        woken.sort_unstable();
        woken.dedup();
        woken
            .into_iter()
            .all(|position| self.check(position as usize).is_some())
    }

    fn matching(&mut self, subject: Value, pattern: Term) -> Status {
        let mark = self.bindings.mark();
        let status = match self.try_match(subject, pattern) {
            false => Status::Holds,
            true => match self.bindings.changed_since(mark).next() {
                None => Status::Violated,
                Some(slot) => {
                    Status::Open(slot, self.bindings.resolve(Value::of_slot(slot)).slot())
                }
            },
        };
        self.bindings.undo(mark);
        status
    }

    /// Unifies without waking anything. The pattern's slots are the newest, so its variables are
    /// bound in preference to the subject's.
    pub(super) fn try_match(&mut self, subject: Value, pattern: Term) -> bool {
        self.meter.charge(1);
        self.unify_open(subject, Value::new(pattern, self.bindings.top()))
    }

    fn membership(&mut self, subject: Value, set: usize) -> Status {
        let args = self.freeze_subject(subject);
        match self.pattern_freezer.slots().first() {
            Some(&slot) => Status::Open(slot, None),
            None if self.sets.all[set].find(RowRef::unguarded(&args)).is_some() => Status::Violated,
            None => Status::Holds,
        }
    }

    /// The current value of a subject, with its variables numbered by `pattern_freezer`.
    pub(super) fn freeze_subject(&mut self, subject: Value) -> Terms {
        let mut args = Terms::from_slice(self.store.args(subject.term));
        self.pattern_freezer.reset();
        for arg in &mut args {
            let value = Value::new(*arg, subject.base);
            *arg = (self.pattern_freezer).freeze(self.store, &self.bindings, value);
        }
        args
    }
}
