//! Arithmetic steps. One that cannot be decided waits for the rest of its rule.

use super::choice::Alternative;
use super::{Pending, ROOT, Run};
use crate::engine::arithmetic::{Obstacle, Verdict, decide, exclude_range};
use crate::engine::compile::{Args, Step};
use crate::engine::forest::{Grade, Level, Task};
use crate::engine::{Cause, Fault, Stop};
use crate::program::Builtin;
use crate::term::Value;

/// How many integers `between/3` gives before other tasks get a turn.
const COUNTING_TURN: u32 = 1024;

impl Run<'_, '_> {
    #[inline(never)]
    pub(super) fn builtin(&mut self, builtin: Builtin, negated: bool, args: Args) -> bool {
        let (args, base) = (self.code.args(args), self.machine.place.base);
        let verdict = decide(self.solver, builtin, |n| Value::new(args[n], base));
        match verdict.and_then(|verdict| self.apply(verdict, negated)) {
            Ok(Verdict::Within(item, first, last)) => self.count(item, first, last),
            Ok(verdict) => matches!(verdict, Verdict::Holds(true)) && self.advance(),
            Err(_) => self.set_aside(None),
        }
    }

    /// Makes the bindings or constraints of a verdict. What is left is to fail, succeed or count.
    #[inline]
    fn apply(&mut self, verdict: Verdict, negated: bool) -> Result<Verdict, Obstacle> {
        let holds = match (verdict, negated) {
            (Verdict::Holds(holds), _) => holds != negated,
            (Verdict::Equals(value, number), false) => {
                self.solver.unify(value, Value::ground(number))
            }
            (Verdict::Equals(value, number), true) => {
                self.solver.exclude_values(value, [number].into_iter())
            }
            (within, false) => return Ok(within),
            (Verdict::Within(value, first, last), true) => {
                exclude_range(self.solver, value, first, last)?
            }
        };
        Ok(Verdict::Holds(holds))
    }

    pub(super) fn count(&mut self, item: Value, first: i64, last: i64) -> bool {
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
    /// goal, says whether the derivation goes on, at the same step. Else the rule is done.
    pub(super) fn retry_arithmetic(&mut self) -> Result<Option<bool>, Stop> {
        let (mut fault, mut delays, mut progress) = (None, false, false);
        for (at, aside, args) in self.undecided() {
            let Step::Builtin {
                builtin, negated, ..
            } = self.code.step(aside.pc)
            else {
                delays = true;
                continue;
            };
            let arg = |n: usize| Value::of_slot(args + n as u32);
            let verdict = decide(self.solver, builtin, arg);
            match verdict.and_then(|verdict| self.apply(verdict, negated)) {
                Ok(Verdict::Holds(false)) => return Ok(Some(false)),
                Ok(verdict) => {
                    self.machine.pending.push(Pending::Decided(at));
                    if let Verdict::Within(item, first, last) = verdict {
                        return Ok(Some(self.count(item, first, last)));
                    }
                    progress = true;
                }
                // An invalid operand may be why a later one stays unbound, so it is the one to blame.
                Err(obstacle) => match (&fault, &obstacle) {
                    (None, _) | (Some((_, _, Obstacle::Unbound)), Obstacle::Invalid(_)) => {
                        fault = Some((aside.pc, builtin, obstacle));
                    }
                    _ => {}
                },
            }
        }
        let Some((pc, builtin, obstacle)) = fault.filter(|_| !progress) else {
            return Ok(progress.then_some(true));
        };
        let cause = match obstacle {
            Obstacle::Unbound => Cause::Unbound(builtin),
            Obstacle::Invalid(message) => Cause::Other(message),
        };
        let span = self.code.span(pc);
        // Under an approximation the derivation may not be real, and neither may its error.
        let grade = std::mem::replace(&mut self.machine.place.grade, Grade::Unknown);
        if self.forest[self.machine.owner].level == Level::EXACT && grade != Grade::Unknown {
            if !delays {
                return Err(Stop::Fault(Fault { span, cause }));
            }
            self.forest
                .deferred_fault
                .get_or_insert(Fault { span, cause });
        }
        Ok(None)
    }
}
