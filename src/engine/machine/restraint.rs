//! Running the rules of a restrained table: rigid variables stay unbound, and calls stay shallow.

use rustc_hash::FxHashMap;

use super::state::{Flow, Run, Source};
use crate::budget::Limit;
use crate::constraint::{Row, RowRef, Terms};
use crate::engine::compile::DefId;
use crate::engine::forest::{Demand, Grade, Restraint, TableId};
use crate::term::{Slot, Term, Value, Var};

impl Run<'_, '_> {
    pub(super) fn rigid_count(&self) -> u32 {
        let restraint = self.forest.restraint(self.machine.owner);
        restraint.map_or(0, |it| it.rigid.len() as u32)
    }

    /// Copies the rigid variables of the owner's call, loaded at `base`, into slots of their own.
    pub(super) fn hold_rigid(&mut self, base: Slot) {
        let first = self.solver.bindings.top();
        let restraint = self.forest.restraint(self.machine.owner);
        for &var in restraint.iter().flat_map(|it| &it.rigid) {
            self.solver.bindings.push(Value::new(var, base));
        }
        self.machine.rigid = first..self.solver.bindings.top();
    }

    /// Maps the slot of each rigid variable to its position among them. Fails with a demand if the
    /// derivation has bound one of them.
    fn rigid_slots(&mut self) -> Result<FxHashMap<Slot, usize>, Demand> {
        let mut positions = FxHashMap::default();
        self.solver.meter.charge(self.machine.rigid.len() / 4);
        for (at, slot) in self.machine.rigid.clone().enumerate() {
            let value = self.solver.bindings.resolve(Value::of_slot(slot));
            let Some(slot) = value.slot() else {
                let mut shape = Terms::new();
                self.solver.freeze_terms([value].into_iter(), &mut shape);
                return Err(Demand::Shape(at, shape[0]));
            };
            if let Some(other) = positions.insert(slot, at) {
                return Err(Demand::Equality(other, at));
            }
        }
        Ok(positions)
    }

    /// Whether the derivation has bound a rigid variable, which is then noted as a demand.
    #[inline(never)]
    pub(super) fn note_demand(&mut self) -> bool {
        let Err(demand) = self.rigid_slots() else {
            return false;
        };
        self.forest.add_demand(self.machine.owner, demand);
        true
    }

    /// Ends a derivation that has bound a rigid variable. It might have given any answer.
    #[inline(never)]
    pub(super) fn leave_call_unknown(&mut self) -> Result<Flow, Limit> {
        let (owner, forest) = (self.machine.owner, &mut *self.forest);
        let call = Row {
            args: forest[owner].call.clone(),
            guard: forest[owner].guard,
        };
        forest.add_approximation(self.solver, self.code, owner, call.borrow(), call.clone())?;
        Ok(Flow::Backtrack)
    }

    /// A row that would bind a rigid variable counts as an unknown one that binds nothing. The
    /// derivation goes on, since a later goal may be false whatever that variable is.
    #[inline(never)]
    pub(super) fn accept_keeping_rigid(&mut self, source: Source, row: u32) -> Flow {
        let (before, pending) = (self.solver.checkpoint(), self.machine.pending.len());
        let flow = self.bind_row(source, row);
        if flow == Flow::Forward && self.note_demand() {
            self.solver.restore(before);
            self.machine.pending.truncate(pending);
            self.machine.place.grade = Grade::Unknown;
        }
        flow
    }

    /// The table for the call in `machine.args`, under the restraint of the running one.
    pub(super) fn restrained_table(&mut self, def: DefId) -> TableId {
        let owner = self.machine.owner;
        let slots = self.solver.frozen_slots().to_vec();
        let rigid_slots = self.rigid_slots().unwrap_or_default();
        let (call, kept) = self.shallow_call(def);
        // For each variable of the call, its position among the owner's rigid ones.
        let position = |var: Var| rigid_slots.get(slots.get(var.index())?).copied();
        let positions: Vec<Option<usize>> = kept.into_iter().map(position).collect();

        let own = self.forest.restraint(owner).expect("it has a restraint");
        let guard = self.solver.tentatively(|solver, start| {
            let (args, guard) = (&self.forest[owner].call, own.guard);
            let base = solver.load(RowRef { args, guard });
            let first = solver.bindings.top();
            for position in &positions {
                match position {
                    Some(at) => solver.bindings.push(Value::new(own.rigid[*at], base)),
                    None => solver.bindings.allocate(1),
                };
            }
            solver
                .freeze_loosely(&Row::any(positions.len()).args, first, start)
                .guard
        });
        let numbered = positions.iter().zip(0..);
        let (rigid, positions): (Terms, Vec<usize>) = numbered
            .filter_map(|(position, number)| Some((Term::var(Var(number)), (*position)?)))
            .unzip();
        let caller = &self.forest[owner];
        let round = (own.round).unwrap_or((caller.def, self.solver.store.depth_of(&caller.call)));
        let restraint = self.forest.intern_restraint(Restraint {
            depth: own.depth,
            round: (self.is_recursive(def) && def != round.0).then_some(round),
            rigid,
            guard,
        });
        let table = self.forest.table(self.code, def, Some(restraint), &call);
        if !positions.is_empty() {
            self.forest.pass_rigid(owner, table, positions);
        }
        table
    }

    /// The call in `machine.args`, cut short if it is a recursive one that grows, so that there are
    /// finitely many. With it comes the former number of each of its variables; one that stands for
    /// a part that was cut off has a number beyond those.
    fn shallow_call(&mut self, def: DefId) -> (Terms, Vec<Var>) {
        let mut call = self.machine.args.clone();
        let is_recursive = self.is_recursive(def);
        let store = &mut *self.solver.store;
        let mut var_count = store.var_count_of(&call);
        let limit = self.forest.depth_limit(store, self.machine.owner);
        let Some(depth) = limit.filter(|&it| is_recursive && store.depth_of(&call) > it) else {
            return (call, (0..var_count).map(Var).collect());
        };
        for arg in &mut call {
            *arg = store.truncate(*arg, depth, &mut var_count);
        }
        let kept = store.variables(&call);
        let renumbered = self.solver.tentatively(|solver, start| {
            let base = solver.bindings.allocate(var_count);
            solver.freeze(&call, base, start)
        });
        (renumbered.args, kept)
    }
}
