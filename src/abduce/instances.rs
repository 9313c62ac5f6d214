//! A way out for an open query that the top-down search cannot finish.
//!
//! Without function symbols the query has finitely many kinds of instance. If each calls only
//! ground abducibles, the propositional search decides them all. The answers are less general.

use super::branch::Branch;
use super::conjunction::{Conjunction, Purpose};
use super::worker::Worker;
use crate::budget::Limit;

impl Worker<'_, '_> {
    /// A branch for each kind of instance, if all are propositional and there are not too many.
    pub(super) fn by_instances(
        &mut self,
        query: &Conjunction,
        most: u64,
    ) -> Result<Option<Vec<Branch>>, Limit> {
        let is_ground = |whole: &Conjunction| whole.context().iter().all(|it| it.is_ground());
        if is_ground(query) {
            return Ok(None);
        }
        let values = self.graph.domain.constants(self.oracle.engine).len() + self.arity;
        let count = (values as u64).saturating_pow(self.arity as u32);
        if count > most || self.oracle.reduce(query.clone())?.iter().all(is_ground) {
            return Ok(None);
        }
        let (mut todo, mut branches) = (vec![query.clone()], Vec::new());
        while let Some(part) = todo.pop() {
            self.solver().meter.tick()?;
            if !is_ground(&part) {
                let Some(instances) = self.graph.domain.instances(&mut self.oracle, &part) else {
                    return Ok(None);
                };
                todo.extend(instances.into_iter().rev());
                continue;
            }
            let Some(claim) = self.close(&part)? else {
                return Ok(None);
            };
            let region = (self.graph.domain).region(&mut self.oracle.engine.solver, part.context());
            let mut branch = Branch::new(Conjunction::empty(region));
            branch.obligations.push((claim, Purpose::Query));
            branches.push(branch);
        }
        Ok(Some(branches))
    }
}
