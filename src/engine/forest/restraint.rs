//! Tables that end where the exact one would not, by leaving some instances unknown.
//!
//! A restrained table treats some variables of its call as *rigid*: they stand for values that
//! nobody has chosen yet. A derivation that would bind one is unknown, and leaves a *demand* that
//! says which binding it wanted. The other variables get values up to a depth, which is the radial
//! restraint of Grosof and Swift.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::demand::{Demand, Restraint};
use super::{Forest, RestraintId, TableId};
use crate::constraint::Row;
use crate::engine::compile::{Code, DefId};
use crate::term::{Store, Term, Var};

/// The depth at which a call is tried first.
pub const FIRST_DEPTH: u32 = 2;

impl Forest {
    pub fn restraint(&self, id: TableId) -> Option<&Restraint> {
        Some(&self.restraints[self[id].restraint?.0 as usize])
    }

    pub fn intern_restraint(&mut self, restraint: Restraint) -> RestraintId {
        RestraintId(self.restraints.insert_full(restraint).0 as u32)
    }

    /// The table of `region` in which every variable is rigid.
    pub fn rigid_table(
        &mut self,
        store: &Store,
        code: &Code,
        def: DefId,
        region: &Row,
        depth: u32,
    ) -> TableId {
        let variables = (0..store.var_count_of(&region.args)).map(Var);
        let restraint = self.intern_restraint(Restraint {
            depth,
            round: None,
            rigid: variables.map(Term::var).collect(),
            guard: region.guard,
        });
        self.table(code, def, Some(restraint), &region.args)
    }

    /// The depth past which a restrained table cuts terms off.
    pub fn depth_limit(&self, store: &Store, id: TableId) -> Option<u32> {
        let Restraint { depth, round, .. } = *self.restraint(id)?;
        let depth = round.map_or(depth, |(_, earlier)| earlier.max(depth));
        Some(depth.max(store.depth_of(&self[id].call)))
    }

    pub fn add_demand(&mut self, id: TableId, demand: Demand) {
        self.demands.entry(id).or_default().own.push(demand);
    }

    /// Notes that the rigid variables of `callee` are those of `caller` at these `positions`.
    pub fn pass_rigid(&mut self, caller: TableId, callee: TableId, positions: Vec<usize>) {
        let callees = &mut self.demands.entry(caller).or_default().callees;
        callees.push((callee, positions));
    }

    /// The demands that may be why a complete table has unknown rows, its callees' included.
    pub fn demands(&self, root: TableId) -> Vec<Demand> {
        let count = self.restraint(root).map_or(0, |it| it.rigid.len());
        let mut todo = VecDeque::from([(root, Vec::from_iter(0..count))]);
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some((id, positions)) = todo.pop_front() {
            let is_decided =
                self[id].is_complete() && self[id].answers.indeterminate_grades().is_empty();
            let Some(demands) = self.demands.get(&id).filter(|_| !is_decided) else {
                continue;
            };
            // Any one demand is progress, so a table need not be seen under every renaming.
            if seen.insert(id) {
                found.extend(demands.own.iter().map(|it| it.seen_through(&positions)));
                todo.extend(demands.callees.iter().map(|(callee, inner)| {
                    (*callee, inner.iter().map(|&at| positions[at]).collect())
                }));
            }
        }
        found
    }
}
