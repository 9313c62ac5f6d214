//! Arithmetic steps. One that cannot be decided waits for the rest of its rule.

use super::choice::Alternative;
use super::{Pending, ROOT, Run};
use crate::builtin::{Builtin, Obstacle, Solutions, Verdict};
use crate::engine::compile::{Args, Step};
use crate::engine::forest::Task;
use crate::engine::{Cause, Fault};
use crate::term::Value;

/// How many integers `between/3` gives before other tasks get a turn.
const COUNTING_TURN: u32 = 1024;

impl Run<'_, '_> {
    #[inline(never)]
    pub(super) fn builtin(&mut self, builtin: Builtin, negated: bool, args: Args) -> bool {
        let (args, base) = (self.code.args(args), self.machine.place.base);
        let verdict = builtin.decide(self.solver, |n| Value::new(args[n], base));
        match verdict.and_then(|verdict| verdict.impose(self.solver, negated)) {
            Ok(Verdict::Within(item, first, last)) => self.count(item, first, last),
            Ok(verdict) => matches!(verdict, Verdict::Holds(true)) && self.advance(),
            Err(_) => self.set_aside(None, None),
        }
    }

    /// Goes on with the range of the present step, from `next`.
    pub(super) fn resume_count(&mut self, next: i64, last: i64) -> bool {
        let Step::Builtin { builtin, args, .. } = self.code.step(self.machine.place.pc) else {
            unreachable!("only a built-in counts");
        };
        let Solutions::Range { item, .. } = builtin.solutions else {
            unreachable!("only a range is counted");
        };
        let item = Value::new(self.code.args(args)[item], self.machine.place.base);
        self.count(item, next, last)
    }

    fn count(&mut self, item: Value, first: i64, last: i64) -> bool {
        self.count_from(item, first, last, COUNTING_TURN)
    }

    pub(super) fn count_from(&mut self, item: Value, next: i64, last: i64, turn: u32) -> bool {
        let waited = matches!(self.code.step(self.machine.place.pc), Step::Return { .. });
        // Once a number has led to a call, that call goes before the next number.
        let is_over = turn == 0 || (turn < COUNTING_TURN && self.forest.agenda.has_fresh_call());
        if is_over && !waited && self.machine.place.frame == ROOT {
            let rest = self.suspend();
            self.forest
                .schedule(self.code, Task::Count(rest, next, last));
            return false;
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
        self.solver.unify(item, number) && (waited || self.advance())
    }

    /// At the end of a tabled rule, tries again the arithmetic that has waited. If that decides a
    /// goal, or a call is made again, says whether the derivation goes on. Else the rule is done, and
    /// has the grade of any error that is left.
    pub(super) fn retry_arithmetic(&mut self) -> Option<bool> {
        let (mut obstacles, mut progress, mut has_retry) = (Vec::new(), false, false);
        for (at, aside, args) in self.undecided() {
            let Step::Builtin {
                builtin, negated, ..
            } = self.code.step(aside.pc)
            else {
                has_retry |= aside.retry.is_some();
                continue;
            };
            let arg = |n: usize| Value::of_slot(args + n as u32);
            let verdict = builtin.decide(self.solver, arg);
            match verdict.and_then(|verdict| verdict.impose(self.solver, negated)) {
                Ok(Verdict::Holds(false)) => return Some(false),
                Ok(verdict) => {
                    self.machine.pending.push(Pending::Decided(at));
                    if let Verdict::Within(item, first, last) = verdict {
                        return Some(self.count(item, first, last));
                    }
                    progress = true;
                }
                Err(obstacle) => obstacles.push((aside.pc, builtin, obstacle)),
            }
        }
        if progress || (has_retry && self.retry_call()) {
            return Some(true);
        }
        let invalid = |(.., obstacle): &(_, _, Obstacle)| matches!(obstacle, Obstacle::Invalid(_));
        let first = obstacles.iter().position(invalid).unwrap_or(0);
        let (pc, builtin, obstacle) = obstacles.into_iter().nth(first)?;
        let cause = match obstacle {
            Obstacle::Unbound => Cause::Unbound(builtin),
            Obstacle::Invalid(message) => Cause::Other(message),
        };
        let span = self.code.span(pc);
        let grade = self.forest.grade_of_fault(Fault { span, cause });
        self.machine.place.grade = self.machine.place.grade.max(grade);
        None
    }
}
