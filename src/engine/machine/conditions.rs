//! Arithmetic that still lacks operands at the end of its rule. Linear goals become conditions.
//!
//! A caller may yet bind those operands, and must then get what evaluation gives: to `foo` an error,
//! and to `0.1` its rounding. So a rule with conditions has a second, *ill-typed* answer, for the
//! operands that are no numbers. A caller takes it provisionally, and calls again once it has bound
//! one of them. If none does, that answer keeps its instances out of the negation, and is not shown.

use super::state::{Alternative, Flow, Pending, Place, ROOT, Run, Source};
use crate::budget::Limit;
use crate::builtin::Condition;
use crate::constraint::{Checkpoint, Row};
use crate::engine::compile::Step;
use crate::engine::forest::{Deferred, Grade, Residual, Retry};
use crate::engine::{Cause, Fault};
use crate::numeric::{Domain, Role, Scalar, Set};
use crate::term::{Slot, Term, Value};

impl Run<'_, '_> {
    /// Goes on past a call, with a row that has conditions.
    #[cold]
    pub(super) fn bind_conditions(
        &mut self,
        source: Source,
        mut row: Row,
        grade: Grade,
        role: Role,
    ) -> Flow {
        let is_skipped = role == Role::Unchosen && !matches!(source, Source::Complement(_));
        if !is_skipped && self.machine.place.frame == ROOT && self.is_bound_later() {
            // The conditions would be carried through a search that only ends up evaluating them.
            row.guard = row.guard.with_conditions(self.solver.store, None);
            return match self.unify_args(&row) && self.is_first_to_put_off() {
                true => self.set_aside(None, Some(Retry::ALWAYS)),
                false => Flow::Backtrack,
            };
        }
        if role > Role::Plain && !is_skipped {
            row.guard = row.guard.provisional(self.solver.store);
        }
        match source {
            _ if !self.unify_args(&row) => Flow::Backtrack,
            _ if is_skipped => self.skip_rest_of_rule(),
            Source::Tentative(table) => self.delay(table, false),
            _ => self.advance_for_now(grade),
        }
    }

    fn unify_args(&mut self, row: &Row) -> bool {
        let Place { pc, base, .. } = self.machine.place;
        (self.solver).unify_row(
            self.code.args(self.code.step(pc).args()),
            base,
            row.borrow(),
        )
    }

    /// Whether a later goal of the rule may give values to a variable of the present one.
    fn is_bound_later(&mut self) -> bool {
        let (Place { pc, base, .. }, mut own) = (self.machine.place, Vec::new());
        let (end, solver, code) = (self.end_of_rule(), &mut *self.solver, &*self.code);
        let mut any_unbound = |pc, test: &mut dyn FnMut(Slot) -> bool| {
            let mut args = code.args(code.step(pc).args()).iter();
            args.any(|&arg| {
                solver
                    .bindings
                    .any_unbound(solver.store, Value::new(arg, base), &mut *test)
            })
        };
        any_unbound(pc, &mut |slot| {
            own.push(slot);
            false
        });
        let binds = |&pc: &u32| match code.step(pc) {
            Step::Builtin {
                builtin, negated, ..
            } => builtin.enumerates() && !negated,
            step => !matches!(step, Step::Negate { .. }),
        };
        (pc + 1..end)
            .filter(binds)
            .any(|pc| any_unbound(pc, &mut |slot| own.contains(&slot)))
    }

    /// Rows that differ in their conditions only come to the same here, and one of them is enough.
    fn is_first_to_put_off(&mut self) -> bool {
        let rest = self.suspend();
        let open = self.forest[self.machine.owner].open.as_mut();
        open.is_some_and(|it| it.put_off.get_or_insert_default().insert(rest))
    }

    /// Takes the conditions of the linear goals that wait, which then wait no more.
    fn take_conditions(&mut self) -> Vec<Condition> {
        let mut conditions = Vec::new();
        for (at, goal, args) in self.undecided() {
            if let Some((builtin, negated)) = self.builtin_at(goal.pc).filter(|_| !goal.is_imposed)
                && let Ok(condition) =
                    builtin.condition(self.solver, negated, |n| Value::of_slot(args + n as u32))
            {
                conditions.push(condition);
                self.mark_imposed(at, goal, args);
            }
        }
        conditions
    }

    fn mark_imposed(&mut self, at: usize, goal: Deferred, args: Slot) {
        let is_imposed = true;
        let imposed = Pending::Goal(Deferred { is_imposed, ..goal }, args);
        self.machine.pending.extend([Pending::Decided(at), imposed]);
    }

    /// Makes conditions of the goals that wait, and leaves the choice of the ill-typed answer. There
    /// is nothing if none of them is linear.
    pub(super) fn impose_conditions(&mut self) -> Option<Flow> {
        self.choose(Alternative::IllTyped);
        let conditions = self.take_conditions();
        if conditions.is_empty() {
            self.machine.choices.pop();
            return None;
        }
        Some(Flow::forward_if(
            conditions.into_iter().all(|it| it.impose(self.solver)),
        ))
    }

    pub(super) fn impose_ill_typed(&mut self) -> Flow {
        let conditions = self.take_conditions();
        self.machine.place.grade = self.machine.place.grade.max(Grade::IllTyped);
        Flow::forward_if(Condition::impose_ill_typed(conditions, self.solver))
    }

    /// Binds the variables that the conditions fix, which may let a product be evaluated. There is
    /// nothing if they fix none.
    pub(super) fn bind_fixed(&mut self) -> Result<Option<Flow>, Limit> {
        let mut chosen = Vec::new();
        for (_, goal, args) in self.undecided() {
            let step = self.code.step(goal.pc);
            if goal.is_imposed
                && matches!(step, Step::Builtin { builtin, negated: false, .. } if builtin.chooses())
            {
                for arg in args..args + step.args().len {
                    self.solver.bindings.any_unbound(
                        self.solver.store,
                        Value::of_slot(arg),
                        |slot| {
                            chosen.push(slot);
                            false
                        },
                    );
                }
            }
        }
        let Some((slot, integer)) = self.solver.fixed_integer(&chosen)? else {
            return Ok(None);
        };
        // The conditions of a call have decided it exactly, and evaluating it again might round.
        for (at, goal, args) in self.undecided() {
            if let (Some(retry), None, false) = (goal.retry, goal.delay, goal.is_imposed)
                && !retry.grade.is_indeterminate()
            {
                self.machine.place.grade = self.machine.place.grade.max(retry.grade);
                self.mark_imposed(at, goal, args);
            }
        }
        Ok(Some(Flow::forward_if(match chosen.contains(&slot) {
            true => self.choose_integer(slot, integer),
            false => self.solver.unify_ground(Value::of_slot(slot), integer),
        })))
    }

    /// Gives a variable the integer that `#=` chooses for it. The float of that value would do too, so
    /// it is left as an ill-typed answer, where a negation can see it.
    pub(super) fn choose_integer(&mut self, slot: Slot, integer: Term) -> bool {
        let Place {
            base,
            frame,
            answer,
            ..
        } = self.machine.place;
        let head = self.code.args(self.code.step(self.end_of_rule()).args());
        let is_own = answer.is_none() && slot >= base + self.solver.store.var_count_of(head);
        if frame == ROOT && !is_own {
            self.choose(Alternative::Unchosen(slot, integer));
        }
        self.solver.unify_ground(Value::of_slot(slot), integer)
    }

    pub(super) fn impose_unchosen(&mut self, slot: Slot, integer: Term) -> Flow {
        let float = Scalar::of(self.solver.store.view(integer)).map(|it| {
            Domain::from(&Scalar {
                is_float: true,
                ..it
            })
        });
        let others = float.unwrap_or_default().union(&Domain::non_numbers());
        let set = Set::product(1, [(0, others)]).with_roles(|_| Role::Unchosen);
        match self.solver.require(&[slot], set) {
            true => self.skip_rest_of_rule(),
            false => Flow::Backtrack,
        }
    }

    /// The other goals are not run for a value that was not chosen, since they may need the integer
    /// in order to end.
    pub(super) fn skip_rest_of_rule(&mut self) -> Flow {
        let (end, place) = (self.end_of_rule(), &mut self.machine.place);
        (place.pc, place.grade) = (end, place.grade.max(Grade::IllTyped));
        Flow::forward_if(place.frame == ROOT)
    }

    fn end_of_rule(&self) -> u32 {
        let is_end = |&pc: &u32| matches!(self.code.step(pc), Step::Return { .. });
        (self.machine.place.pc..)
            .find(is_end)
            .expect("every rule ends")
    }

    /// Hands a derivation with conditions to its table. It may take several rows, or none.
    #[cold]
    pub(super) fn answer_with_conditions(&mut self, head: &[Value]) -> Result<(), Limit> {
        let (owner, goals) = (self.machine.owner, self.delayed_goals());
        let values = Vec::from_iter(head.iter().copied().chain(self.arguments_of(&goals)));
        for (cells, is_exact) in self.solver.projections(&values, Checkpoint::default())? {
            let own = if is_exact {
                Grade::True
            } else {
                self.grade_of_undecided()
            };
            let grade = self.machine.place.grade.max(own);
            let heads = match goals.is_empty() {
                true => vec![(cells.clone(), true)],
                false => self.solver.project_roughly(cells.borrow(), 0..head.len())?,
            };
            for (head, _) in heads {
                if self.approximates(head.borrow())? {
                    continue;
                }
                let Row { args, guard } = cells.clone();
                let delays = goals.iter().filter_map(|(_, goal, _)| goal.delay).collect();
                let rule = Residual {
                    cells: args,
                    guard,
                    delays,
                    grade,
                };
                (self.forest).add_with_conditions(
                    self.solver,
                    self.code,
                    owner,
                    head.borrow(),
                    rule,
                )?;
            }
        }
        Ok(())
    }

    fn grade_of_undecided(&mut self) -> Grade {
        let goals = self.undecided();
        let mut arithmetic = goals
            .iter()
            .filter(|(_, goal, _)| self.builtin_at(goal.pc).is_some());
        let def = self.forest[self.machine.owner].def;
        let span = arithmetic
            .next_back()
            .map_or(self.code.rules[def].span, |(_, goal, _)| {
                self.code.span(goal.pc)
            });
        let cause = Cause::Undecided;
        self.forest.grade_of_fault(Fault { span, cause })
    }
}
