//! Calls that were made too early. Like arithmetic, they wait for the rest of their rule, so that the
//! order of goals does not decide whether there is an error.

use super::state::{Flow, Pending, Run};
use crate::constraint::Terms;
use crate::engine::compile::Step;
use crate::engine::forest::{Grade, Retry};
use crate::term::{Slot, Term, Value};

impl Run<'_, '_> {
    /// Goes on past a call whose row has an error or conditions.
    #[cold]
    pub(super) fn advance_for_now(&mut self, grade: Grade) -> Flow {
        match self.retry_of_step(grade) {
            Some(retry) => self.set_aside(None, Some(retry)),
            None => self.advance_at(grade),
        }
    }

    /// What is needed to make the present call again, unless its arguments are ground already.
    pub(super) fn retry_of_step(&mut self, grade: Grade) -> Option<Retry> {
        let count = self.code.step(self.machine.place.pc).args().len;
        let first = self.push_args();
        let asked = self.tuple_of_slots(first, count);
        (!asked.is_ground()).then_some(Retry { asked, grade })
    }

    fn tuple_of_slots(&mut self, first: Slot, count: u32) -> Term {
        let mut args = Terms::new();
        (self.solver).freeze_terms((first..first + count).map(Value::of_slot), &mut args);
        self.solver.store.tuple(&args)
    }

    /// At the end of a tabled rule, goes on with a call that is to be made again, and says whether
    /// there was one.
    pub(super) fn retry_call(&mut self) -> bool {
        for (at, goal, args) in self.undecided() {
            let Some(retry) = goal.retry.filter(|_| !goal.is_imposed) else {
                continue;
            };
            let step = self.code.step(goal.pc);
            if self.tuple_of_slots(args, step.args().len) == retry.asked {
                continue;
            }
            let (Step::Call { def, .. }
            | Step::Inline { def, .. }
            | Step::Tail { def, .. }
            | Step::Negate { def, .. }) = step
            else {
                continue;
            };
            self.machine.pending.push(Pending::Decided(at));
            self.keep_answer(self.code.step(self.machine.place.pc).args());
            let pc = self
                .code
                .lone_call(def, matches!(step, Step::Negate { .. }));
            (self.machine.place.pc, self.machine.place.base) = (pc, args);
            return true;
        }
        false
    }
}
