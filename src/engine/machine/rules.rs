//! Entering and leaving rules, and the calls that need no table.

use super::choice::Alternative;
use super::{Frame, ROOT, Run};
use crate::constraint::{Cursor, Solver};
use crate::engine::Stop;
use crate::engine::compile::{Args, DefId, EntryId, Inline, Step};
use crate::term::{Slot, Store, Symbol, Term, Value};

/// How deep [`match_head`] recurses before it hands over to general unification.
const HEAD_DEPTH: u32 = 4;

impl Run<'_, '_> {
    /// Whether the call is sure to end without a table.
    #[inline]
    pub(super) fn can_inline(&mut self, def: DefId, args: Args) -> bool {
        let Inline::Descending { column, spine } = self.code.traits(def).inline else {
            return true;
        };
        // Within an untabled call, only its own recursion descends, and its caller has checked.
        if self.machine.place.frame != ROOT && !self.is_in_probed_rule() {
            return true;
        }
        let (store, bindings) = (&*self.solver.store, &mut self.solver.bindings);
        let mut value = bindings.resolve(Value::new(
            self.code.args(args)[column],
            self.machine.place.base,
        ));
        if !spine {
            return !bindings.any_unbound(store, value, |_| true);
        }
        while value.term.is_open_compound()
            && let Some((Symbol::CONS, &[_, rest])) = store.functor(value.term)
        {
            self.solver.meter.charge(1);
            value = bindings.resolve(Value::new(rest, value.base));
        }
        value.slot().is_none()
    }

    #[inline]
    pub(super) fn call_inline(&mut self, entry: EntryId, args: Args) -> bool {
        let first = self.push_args();
        let place = self.machine.place;
        let is_last = matches!(self.code.step(place.pc + 1), Step::Return { .. });
        if place.frame == ROOT || !is_last || self.is_in_probed_rule() {
            let ground = |slot: Slot| {
                self.solver
                    .bindings
                    .resolve(Value::of_slot(slot))
                    .term
                    .is_ground()
            };
            let cut = (first..first + args.len)
                .all(ground)
                .then_some(self.machine.choices.len() as u32);
            self.push_frame(cut);
        }
        self.try_rules(entry, first)
    }

    pub(super) fn push_frame(&mut self, cut: Option<u32>) {
        let place = &mut self.machine.place;
        self.machine.frames.push(Frame {
            pc: place.pc + 1,
            base: place.base,
            parent: place.frame,
            cut,
        });
        place.frame = self.machine.frames.len() as u32 - 1;
    }

    /// Enters the first rule that may fit the arguments in the slots from `args`. It leaves a
    /// choice only if another may fit too, so a recursion over a list leaves none.
    #[inline]
    fn try_rules(&mut self, entry: EntryId, args: Slot) -> bool {
        let rules = &self.code.rules[self.code.def_of(entry)].rules;
        let solver = &*self.solver;
        let mut fitting = (0..rules.len() as u32).filter(|&rule| {
            let mut head = rules[rule as usize].head.iter().zip(args..);
            head.all(|(&term, slot)| {
                term.as_var().is_some()
                    || may_unify(
                        solver.store,
                        term,
                        solver.bindings.resolve(Value::of_slot(slot)).term,
                    )
            })
        });
        let Some(first) = fitting.next() else {
            return false;
        };
        if let Some(second) = fitting.next() {
            let rules = Cursor::Range(second..rules.len() as u32);
            self.choose(Alternative::Rules { entry, rules, args });
        }
        self.enter_rule(entry, first, args)
    }

    #[inline]
    pub(super) fn enter_rule(&mut self, entry: EntryId, number: u32, args: Slot) -> bool {
        let pc = self.code.start(self.solver.store, entry, number);
        let rule = &self.code.rules[self.code.def_of(entry)].rules[number as usize];
        let base = self.solver.bindings.allocate(rule.var_count);
        let place = &mut self.machine.place;
        (place.pc, place.base) = (pc, base);
        if place.frame == ROOT {
            self.machine.root_slots = base..base + rule.var_count;
        }
        let mut seen = 0;
        let matches = rule.head.iter().zip(args..).all(|(&term, slot)| {
            match_head(
                self.solver,
                Value::new(term, base),
                Value::of_slot(slot),
                &mut seen,
                HEAD_DEPTH,
            )
        });
        matches && self.solver.propagate()
    }

    #[inline]
    pub(super) fn return_to_caller(&mut self) -> Result<bool, Stop> {
        if self.is_in_probed_rule() {
            return self.probe_succeeded();
        }
        let place = &mut self.machine.place;
        let frame = self.machine.frames[place.frame as usize];
        (place.pc, place.base, place.frame) = (frame.pc, frame.base, frame.parent);
        // A proof that has set a goal aside may yet fail, so the other proofs are still needed.
        if let Some(choices) = frame.cut.filter(|_| self.machine.pending.is_empty()) {
            self.machine.choices.truncate(choices as usize);
        }
        Ok(true)
    }
}

/// A quick test on the outermost symbols, where `head` is no variable.
#[inline]
fn may_unify(store: &Store, head: Term, arg: Term) -> bool {
    if head.is_ground() && arg.is_ground() {
        return head == arg;
    }
    let name = |term: Term| store.functor(term).map(|(name, _)| name);
    arg.as_var().is_some() || (head.is_compound() && arg.is_compound() && name(head) == name(arg))
}

/// Unifies part of a new rule's head with an argument. Variables numbered from `seen` have not
/// occurred yet, so they take a value without an occurs check over it.
#[inline]
fn match_head(solver: &mut Solver, head: Value, arg: Value, seen: &mut u32, depth: u32) -> bool {
    let arg = solver.bindings.resolve(arg);
    match head.term.as_var() {
        Some(var) if var.0 >= *seen => {
            *seen = var.0 + 1;
            solver.bindings.initialize(head.base + var.0, arg);
            true
        }
        _ => match_structure(solver, head, arg, seen, depth),
    }
}

fn match_structure(
    solver: &mut Solver,
    head: Value,
    arg: Value,
    seen: &mut u32,
    depth: u32,
) -> bool {
    if !(head.term.is_open_compound() && arg.term.is_compound() && depth > 0) {
        *seen = (*seen).max(solver.store.var_count(head.term));
        return solver.bindings.unify(solver.store, head, arg);
    }
    let shape = |term: Term| {
        solver
            .store
            .functor(term)
            .map(|(name, args)| (name, args.len()))
    };
    let Some((_, arity)) = shape(head.term).filter(|&own| Some(own) == shape(arg.term)) else {
        return false;
    };
    (0..arity).all(|n| {
        let part = |value: Value| Value::new(solver.store.args(value.term)[n], value.base);
        let (head, arg) = (part(head), part(arg));
        match_head(solver, head, arg, seen, depth - 1)
    })
}
