//! Entering and leaving procedures.

use super::cell::{Address, Cell};
use super::pattern::match_head;
use super::procedure::{ProcedureId, REFUTE, Step};
use super::state::{Alternative, Flow, Run};
use super::switch::ClauseSet;

impl Run<'_, '_> {
    /// Makes a frame for the procedure, with the arguments of the step.
    #[inline(always)]
    fn new_frame(&mut self, step: &Step, id: ProcedureId) -> Address {
        let locals = self.procedures[id as usize].locals.clone();
        let (heap, own) = (&mut self.state.heap, self.state.place.frame);
        let frame = heap.allocate(locals.end);
        for (arg, at) in step.args.iter().zip(frame..) {
            let value = arg.build(heap, self.solver.store, own);
            heap.set(at, value);
        }
        // There are few, and one alone is not worth a loop.
        heap.set(frame + locals.start, Cell::FREE);
        if locals.len() > 1 {
            heap.free(frame + locals.start..frame + locals.end);
        }
        frame
    }

    #[inline(always)]
    pub(super) fn call(&mut self, step: &Step, id: ProcedureId) -> Flow {
        if !step.is_last {
            self.state.return_to(self.state.place.pc + 1);
        }
        self.state.place.frame = self.new_frame(step, id);
        self.enter_first(id)
    }

    #[inline(always)]
    fn enter_first(&mut self, id: ProcedureId) -> Flow {
        let switch = &self.procedures[id as usize].switch;
        self.enter(id, switch.clauses(&self.state.heap, self.state.place.frame))
    }

    /// Enters the first of the `clauses` whose head matches, and leaves a choice of the rest.
    #[inline(always)]
    pub(super) fn enter(&mut self, id: ProcedureId, mut clauses: ClauseSet) -> Flow {
        let (procedure, state) = (&self.procedures[id as usize], &mut self.state);
        let (frame, before) = (state.place.frame, state.heap.mark());
        state.steps += 1;
        while let Some(clause) = procedure.clauses.get(clauses.trailing_zeros() as usize) {
            clauses &= clauses - 1;
            if match_head(&mut state.heap, self.solver.store, &clause.head, frame) {
                if clauses != 0 {
                    state.choose(before, Alternative::Clauses(id, clauses));
                }
                state.place.pc = clause.start;
                return Flow::Forward;
            }
            state.heap.undo(before);
        }
        Flow::Backtrack
    }

    /// Runs a call whose arguments are still being generated, as far as that needs no choice.
    pub(super) fn call_early(
        &mut self,
        step: &Step,
        early: ProcedureId,
        plain: ProcedureId,
    ) -> Flow {
        let id = match self.has_several_matches(step, early) {
            false => early,
            true => match self.state.lacking(step, self.state.place.frame) {
                Some(variable) => return self.state.put_off(step, variable),
                None => plain,
            },
        };
        self.call(step, id)
    }

    fn has_several_matches(&mut self, step: &Step, id: ProcedureId) -> bool {
        let start = self.state.heap.mark();
        let frame = self.new_frame(step, id);
        let heap = &mut self.state.heap;
        let before = heap.mark();
        let clauses = self.procedures[id as usize].clauses.iter();
        let mut matching = clauses.filter(|clause| {
            let matches = match_head(heap, self.solver.store, &clause.head, frame);
            heap.undo(before);
            matches
        });
        let has_several = matching.nth(1).is_some();
        heap.undo(start);
        has_several
    }

    #[inline(always)]
    pub(super) fn leave(&mut self) {
        let state = &mut self.state;
        let caller = state.callers[state.place.caller as usize];
        state.place = caller.place;
        // A proof that binds nothing and leaves nothing waiting makes the call's other proofs needless.
        if state.choices.len() > caller.choices as usize
            && state.waits.len() == caller.waits as usize
            && state.heap.changed_since(caller.heap).is_none()
        {
            state.choices.truncate(caller.choices as usize);
        }
    }

    pub(super) fn negate(&mut self, step: &Step, id: ProcedureId) -> Flow {
        let state = &mut self.state;
        if let Some(variable) = state.lacking(step, state.place.frame) {
            return state.put_off(step, variable);
        }
        state.choose(state.heap.mark(), Alternative::Unproved);
        state.return_to(REFUTE);
        self.state.place.frame = self.new_frame(step, id);
        self.enter_first(id)
    }

    /// Fails the innermost negated call, which has a proof.
    pub(super) fn refute(&mut self) -> Flow {
        let mut choices = std::iter::from_fn(|| self.state.choices.pop());
        match choices.find(|it| matches!(it.alternative, Alternative::Unproved)) {
            Some(choice) if choice.waiting == self.state.waiting => Flow::Backtrack,
            // The proof hangs on a goal that nothing can wake.
            _ => Flow::GiveUp,
        }
    }
}
