//! The steps of built-ins. One that cannot be decided waits for the rest of its rule.

use std::rc::Rc;

use super::state::{Alternative, Flow, Pending, Place, ROOT, Run};
use crate::budget::Limit;
use crate::builtin::{Builtin, Obstacle, Solutions, Values, Verdict, Ways};
use crate::engine::compile::{Pc, Step};
use crate::engine::forest::{Grade, Task};
use crate::engine::{Cause, Fault};
use crate::term::Value;

/// How many integers `between/3` gives before other tasks get a turn.
const COUNTING_TURN: u32 = 1024;

impl Run<'_, '_> {
    /// The built-in of the step at `pc`, and whether it is negated.
    pub(super) fn builtin_at(&self, pc: Pc) -> Option<(Builtin, bool)> {
        match self.code.step(pc) {
            Step::Builtin {
                builtin, negated, ..
            } => Some((builtin, negated)),
            _ => None,
        }
    }

    #[inline(never)]
    pub(super) fn builtin(&mut self, builtin: Builtin, negated: bool) -> Flow {
        let Place { pc, base, .. } = self.machine.place;
        let args = self.code.args(self.code.step(pc).args());
        match builtin.impose(self.solver, negated, |n| Value::new(args[n], base)) {
            Ok(Verdict::Within(item, first, last)) => self.count(item, first, last, COUNTING_TURN),
            Ok(Verdict::Chooses(slot, integer)) => {
                let fits = self.choose_integer(slot, integer);
                self.advance_if(fits)
            }
            Ok(Verdict::Among(args, ways)) => self.take_way(Rc::new((args, ways)), 0),
            Ok(verdict) => self.advance_if(matches!(verdict, Verdict::Holds(true))),
            Err(_) => self.set_aside(None, None),
        }
    }

    /// Goes on with the range of the present step, from `next`.
    pub(super) fn resume_count(&mut self, next: i64, last: i64) -> Flow {
        let Place { pc, base, .. } = self.machine.place;
        let solutions = self.builtin_at(pc).map(|(builtin, _)| builtin.solutions);
        let Some(Solutions::Range { item, .. }) = solutions else {
            unreachable!("only a range is counted");
        };
        let item = self.code.args(self.code.step(pc).args())[item];
        self.count(Value::new(item, base), next, last, COUNTING_TURN)
    }

    /// Gives `item` the integers from `next` to `last`, and lets other tasks run after `turn` of them.
    pub(super) fn count(&mut self, item: Value, next: i64, last: i64, turn: u32) -> Flow {
        // Once a number has led to a call, that call goes before the next number.
        let is_over = turn == 0 || (turn < COUNTING_TURN && self.forest.agenda.has_fresh_call());
        if is_over && !self.has_waited() && self.machine.place.frame == ROOT {
            let rest = self.suspend();
            self.forest
                .schedule(self.code, Task::Count(rest, next, last));
            return Flow::Backtrack;
        }
        if next < last {
            self.choose(Alternative::Count {
                item,
                next: next + 1,
                last,
                turn: turn.saturating_sub(1),
            });
        }
        let number = Value::ground(self.solver.store.int(next));
        let fits = self.solver.unify(item, number);
        self.pass_if(fits)
    }

    /// Gives the arguments of a goal each of its solutions from `next` on.
    pub(super) fn take_way(&mut self, goal: Rc<(Values, Rc<Ways>)>, next: usize) -> Flow {
        if next + 1 < goal.1.count {
            self.choose(Alternative::Ways(goal.clone(), next + 1));
        }
        let fits = goal.1.take(self.solver, next, &goal.0);
        self.pass_if(fits)
    }

    /// A goal that has waited runs at the end of its rule, which is then not left behind.
    fn has_waited(&self) -> bool {
        matches!(self.code.step(self.machine.place.pc), Step::Return { .. })
    }

    fn pass_if(&mut self, holds: bool) -> Flow {
        match holds && self.has_waited() {
            true => Flow::Forward,
            false => self.advance_if(holds),
        }
    }

    /// At the end of a tabled rule, tries the goals that have waited. There is nothing if none of
    /// them gets further: the rule is then done, and has the grade of any error that is left.
    pub(super) fn retry_waiting(&mut self) -> Result<Option<Flow>, Limit> {
        let (mut obstacles, mut progress, mut of_calls) = (Vec::new(), false, None);
        for (at, goal, args) in self.undecided().into_iter().filter(|it| !it.1.is_imposed) {
            let Some((builtin, negated)) = self.builtin_at(goal.pc) else {
                of_calls = of_calls.max(goal.retry.map(|it| it.grade));
                continue;
            };
            let arg = |n| Value::of_slot(args + n as u32);
            match builtin.impose(self.solver, negated, arg) {
                Ok(Verdict::Holds(false)) => return Ok(Some(Flow::Backtrack)),
                Ok(verdict) => {
                    self.machine.pending.push(Pending::Decided(at));
                    match verdict {
                        Verdict::Within(item, first, last) => {
                            return Ok(Some(self.count(item, first, last, COUNTING_TURN)));
                        }
                        Verdict::Chooses(slot, integer) => {
                            return Ok(Some(Flow::forward_if(self.choose_integer(slot, integer))));
                        }
                        Verdict::Among(args, ways) => {
                            return Ok(Some(self.take_way(Rc::new((args, ways)), 0)));
                        }
                        _ => progress = true,
                    }
                }
                Err(obstacle) => obstacles.push((goal.pc, builtin, obstacle)),
            }
        }
        if progress || (of_calls.is_some() && self.retry_call()) {
            return Ok(Some(Flow::Forward));
        }
        // An operand may be unbound only because an approximation has left its value out.
        if !obstacles.is_empty()
            && self.machine.place.grade != Grade::Unknown
            && let Some(flow) = self.impose_conditions()
        {
            return Ok(Some(flow));
        }
        if self.solver.has_conditions()
            && let Some(flow) = self.bind_fixed()?
        {
            return Ok(Some(flow));
        }
        let invalid = |(.., obstacle): &(_, _, Obstacle)| matches!(obstacle, Obstacle::Invalid(_));
        let first = obstacles.iter().position(invalid).unwrap_or(0);
        let own = obstacles
            .into_iter()
            .nth(first)
            .map(|(pc, builtin, obstacle)| {
                let cause = match obstacle {
                    Obstacle::Unbound => Cause::Unbound(builtin),
                    Obstacle::Invalid(message) => Cause::Other(message),
                };
                let span = self.code.span(pc);
                self.forest.grade_of_fault(Fault { span, cause })
            });
        let place = &mut self.machine.place;
        place.grade = place.grade.max(own.max(of_calls).unwrap_or_default());
        Ok(None)
    }
}
