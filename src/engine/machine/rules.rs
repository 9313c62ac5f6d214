//! Entering and leaving rules, and the calls that need no table.

use super::state::{Alternative, Flow, Frame, ROOT, Run};
use crate::budget::Limit;
use crate::constraint::{Columns, Solver};
use crate::engine::compile::{Args, EntryId, RuleSet, Step, match_head};
use crate::term::{Slot, Symbol, Value};

impl Run<'_, '_> {
    /// Whether the call is sure to end without a table.
    #[inline]
    pub(super) fn can_inline(&mut self, entry: EntryId, args: Args) -> bool {
        // Within an untabled call, only its own recursion descends, and its caller has checked.
        (self.machine.place.frame != ROOT && !self.is_in_probed_rule())
            || (self.machine.rigid.is_empty() && self.descends(entry, args))
    }

    fn descends(&mut self, entry: EntryId, args: Args) -> bool {
        let Some(descent) = self.code[entry].descent else {
            return true;
        };
        let base = self.machine.place.base;
        let mut args = self.code.args(args).iter().zip(0..Columns::BITS);
        args.any(|(&arg, column)| {
            let (solver, value) = (&mut *self.solver, Value::new(arg, base));
            let has = |columns: Columns| columns >> column & 1 == 1;
            match has(descent.spines) {
                true => has_closed_spine(solver, value),
                false => {
                    has(descent.terms | descent.counters)
                        && !solver.bindings.any_unbound(solver.store, value, |_| true)
                }
            }
        })
    }

    #[inline]
    pub(super) fn call_inline(&mut self, entry: EntryId, args: Args) -> Flow {
        let place = self.machine.place;
        let (terms, bindings) = (self.code.args(args), &self.solver.bindings);
        let value = |&term| bindings.resolve(Value::new(term, place.base)).term;
        let switch = &self.code[entry].switch;
        let rules = switch.column.map_or(switch.all, |column| {
            switch.rules_for(self.solver.store, value(&terms[column]))
        });
        let is_last = matches!(self.code.step(place.pc + 1), Step::Return { .. });
        if place.frame == ROOT || !is_last || self.is_in_probed_rule() {
            let is_ground = terms.iter().all(|term| value(term).is_ground());
            self.push_frame(is_ground.then_some(self.machine.choices.len() as u32));
        }
        self.try_rules(entry, args, rules)
    }

    #[inline]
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

    /// Enters the first of the `rules` whose head matches, and leaves a choice of the rest.
    #[inline]
    pub(super) fn try_rules(&mut self, entry: EntryId, args: Args, mut rules: RuleSet) -> Flow {
        let (before, caller) = (self.solver.checkpoint(), self.machine.place.base);
        while rules != 0 {
            let number = rules.trailing_zeros();
            rules &= rules - 1;
            self.code.prepare(self.solver.store, entry, number);
            let rule = self.code.rule(entry, number);
            let base = self.solver.bindings.allocate(rule.var_count);
            let values = self.code.args(args).iter();
            let values = values.map(|&term| Value::new(term, caller));
            let solver = &mut *self.solver;
            if match_head(solver.store, &mut solver.bindings, &rule.head, base, values)
                && solver.propagate()
            {
                let start = rule.start;
                if rules != 0 {
                    self.choose_at(before, Alternative::Inline { entry, args, rules });
                }
                (self.machine.place.pc, self.machine.place.base) = (start, base);
                return Flow::Forward;
            }
            self.solver.restore(before);
        }
        Flow::Backtrack
    }

    /// Enters a rule of a table or a probe, whose arguments are in the slots from `args`.
    #[inline]
    pub(super) fn enter_rule(&mut self, entry: EntryId, number: u32, args: Slot) -> Flow {
        self.code.prepare(self.solver.store, entry, number);
        let rule = self.code.rule(entry, number);
        let base = self.solver.bindings.allocate(rule.var_count);
        let place = &mut self.machine.place;
        (place.pc, place.base) = (rule.start, base);

        let (solver, values) = (&mut *self.solver, (args..).map(Value::of_slot));
        let matches = match_head(solver.store, &mut solver.bindings, &rule.head, base, values);
        match matches && solver.propagate() {
            true => Flow::Forward,
            false => Flow::Backtrack,
        }
    }

    #[inline]
    pub(super) fn return_to_caller(&mut self) -> Result<Flow, Limit> {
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
        Ok(Flow::Forward)
    }
}

/// Whether a list ends in something other than a variable.
fn has_closed_spine(solver: &mut Solver, list: Value) -> bool {
    let mut rest = solver.bindings.resolve(list);
    while rest.term.is_open_compound()
        && let Some((Symbol::CONS, &[_, tail])) = solver.store.functor(rest.term)
    {
        solver.meter.charge(1);
        rest = solver.bindings.resolve(Value::new(tail, rest.base));
    }
    rest.slot().is_none()
}
