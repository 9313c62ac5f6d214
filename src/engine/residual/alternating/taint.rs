//! Finding the *tainted* instances: those that depend on an error or on an approximation.

use super::component::{Component, Estimate};
use crate::budget::Limit;
use crate::constraint::Row;
use crate::engine::forest::{Comparison, Delay, Grade, Residual, TableId, add_if_new};
use crate::engine::residual::tables::{Delays, delays};

impl Component<'_, '_> {
    pub fn derive_tainted(&mut self, member: usize, rule: &Residual) -> Result<bool, Limit> {
        let mut located = delays(self.forest, self.members[member].table, rule);
        located.retain(|(delay, _)| self.has_tainted_rows(delay.table));
        if located.is_empty() && !rule.grade.is_indeterminate() {
            return Ok(false);
        }
        let mut changed = false;
        for instance in self.instances(member, rule, Estimate::Possibly)? {
            let parts = match rule.grade.is_indeterminate() {
                true => vec![(instance, rule.grade)],
                false => self.tainted_parts(&instance, &located)?,
            };
            for (part, grade) in parts {
                for head in self.heads_of(member, &part)? {
                    let head = self.widen(member, &head).unwrap_or(head);
                    changed |= self.taint(member, &head, grade)?;
                }
            }
        }
        Ok(changed)
    }

    fn has_tainted_rows(&self, table: TableId) -> bool {
        match self.numbers.get(&table) {
            Some(&member) => !self.members[member].tainted.is_empty(),
            None => !self.forest[table].answers.indeterminate_grades().is_empty(),
        }
    }

    /// The parts of `instance` in which one of the `delays` is tainted.
    fn tainted_parts(
        &mut self,
        instance: &Row,
        delays: &Delays,
    ) -> Result<Vec<(Row, Grade)>, Limit> {
        let mut tainted = Vec::new();
        for &(Delay { table, .. }, ref cells) in delays {
            let (range, rows, grades) = match self.numbers.get(&table) {
                Some(&member) => {
                    let member = &mut self.members[member];
                    (
                        member.tainted.all(),
                        &mut member.tainted,
                        &member.taints[..],
                    )
                }
                None => {
                    let (rows, range, grades) = self.forest[table].answers.indeterminate_rows();
                    (range, rows, grades)
                }
            };
            let cursor = rows.candidates(&instance.args[cells.clone()], range.clone());
            let mut parts = Vec::new();
            for at in rows.drain(cursor) {
                self.solver.meter.tick()?;
                let part = (self.solver).meet(instance.borrow(), cells.clone(), rows.get(at));
                parts.extend(part.map(|part| (part, grades[(at - range.start) as usize])));
            }
            for (part, grade) in parts {
                // What is known to be true is not tainted, whatever else overlaps it.
                let negated = true;
                let untrue = Delay { table, negated };
                let rest = self.satisfying(vec![part], untrue, cells, Estimate::Possibly)?;
                tainted.extend(rest.into_iter().map(|row| (row, grade)));
            }
        }
        Ok(tainted)
    }

    fn taint(&mut self, member: usize, head: &Row, grade: Grade) -> Result<bool, Limit> {
        let member = &mut self.members[member];
        let is_new = add_if_new(
            self.solver,
            head.borrow(),
            &mut member.tainted,
            Comparison::All,
        )?;
        member.taints.extend(is_new.then_some(grade));
        Ok(is_new)
    }

    fn widen(&mut self, member: usize, head: &Row) -> Option<Row> {
        let member = &self.members[member];
        let call = &self.forest[member.table].call;
        let wider = self.solver.widen(head.borrow(), call, member.depth_bound?);
        self.is_approximate |= wider.is_some();
        wider
    }

    /// A wider row in place of one that is too deep.
    pub fn widen_and_taint(&mut self, member: usize, head: &Row) -> Result<Option<Row>, Limit> {
        let wider = self.widen(member, head);
        if let Some(wider) = &wider {
            self.taint(member, wider, Grade::Unknown)?;
        }
        Ok(wider)
    }
}
