//! Finding the instances that hang on an error or on an approximation.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Component, Estimate, Member};
use crate::budget::Limit;
use crate::constraint::{Relation, Row};
use crate::engine::forest::{Delay, Forest, Grade, Residual, TableId};
use crate::engine::residual::delays;

impl Component<'_, '_> {
    pub(super) fn derive_tainted(&mut self, member: usize, rule: &Residual) -> Result<bool, Limit> {
        let mut located = delays(self.forest, self.members[member].table, rule);
        located.retain(|(delay, _)| {
            let (_, range, _) =
                in_doubt(self.forest, &mut self.members, &self.numbers, delay.table);
            !range.is_empty()
        });
        if located.is_empty() && !rule.grade.is_doubt() {
            return Ok(false);
        }
        let mut changed = false;
        for instance in self.instances(member, rule, Estimate::Possibly)? {
            let touched = match rule.grade.is_doubt() {
                true => vec![(instance, rule.grade)],
                false => self.touched(&instance, &located)?,
            };
            for (instance, doubt) in touched {
                let columns = 0..self.members[member].possible.arity();
                let head = self.solver.project(instance.borrow(), columns);
                let head = self.widen(member, &head).unwrap_or(head);
                changed |= self.taint(member, &head, doubt)?;
            }
        }
        Ok(changed)
    }

    /// The parts of `instance` in which one of the `delays` is in doubt.
    fn touched(
        &mut self,
        instance: &Row,
        delays: &[(Delay, Range<usize>)],
    ) -> Result<Vec<(Row, Grade)>, Limit> {
        let mut touched = Vec::new();
        for (Delay { table, .. }, cells) in delays {
            let (rows, range, doubts) =
                in_doubt(self.forest, &mut self.members, &self.numbers, *table);
            let cursor = rows.candidates(&instance.args[cells.clone()], range.clone());
            let mut parts = Vec::new();
            for at in rows.drain(cursor) {
                self.solver.meter.tick()?;
                let part = (self.solver).meet(instance.borrow(), cells.clone(), rows.get(at));
                parts.extend(part.map(|part| (part, doubts[(at - range.start) as usize])));
            }
            for (part, doubt) in parts {
                // What is known to be true is not in doubt, whatever else overlaps it.
                let rest = self.outside(vec![part], cells, *table, Estimate::Surely)?;
                touched.extend(rest.into_iter().map(|row| (row, doubt)));
            }
        }
        Ok(touched)
    }

    fn taint(&mut self, member: usize, head: &Row, doubt: Grade) -> Result<bool, Limit> {
        let is_new = self.add(member, head.borrow(), |member| &mut member.tainted)?;
        self.members[member].doubts.extend(is_new.then_some(doubt));
        Ok(is_new)
    }

    fn widen(&mut self, member: usize, head: &Row) -> Option<Row> {
        let Member {
            table, depth_bound, ..
        } = self.members[member];
        let wider = (self.solver).widen(head.borrow(), &self.forest[table].call, depth_bound?);
        self.is_approximate |= wider.is_some();
        wider
    }

    /// A wider row in place of one that is too deep.
    pub(super) fn widen_and_taint(
        &mut self,
        member: usize,
        head: &Row,
    ) -> Result<Option<Row>, Limit> {
        let wider = self.widen(member, head);
        if let Some(wider) = &wider {
            self.taint(member, wider, Grade::Unknown)?;
        }
        Ok(wider)
    }

    /// The tentative rows are a superset of all that is possible, so calling them unknown is safe.
    pub(super) fn give_up(&mut self) -> Vec<(TableId, Row, Grade)> {
        let mut unknown = Vec::new();
        for &Member { table, .. } in &self.members {
            let rows = self.forest[table]
                .tentative()
                .into_iter()
                .flat_map(|it| it.rows.iter());
            unknown.extend(rows.map(|row| (table, row.to_row(), Grade::Unknown)));
        }
        unknown
    }
}

/// The rows of a table that are in doubt, and the doubt of each.
fn in_doubt<'r>(
    forest: &'r mut Forest,
    members: &'r mut [Member],
    numbers: &FxHashMap<TableId, usize>,
    table: TableId,
) -> (&'r mut Relation, Range<u32>, &'r [Grade]) {
    let Some(&member) = numbers.get(&table) else {
        return forest[table].answers.rows_in_doubt();
    };
    let Member {
        tainted, doubts, ..
    } = &mut members[member];
    let all = tainted.all();
    (tainted, all, doubts)
}
