//! The two estimates of each table of a component, and the instances of a rule under either.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::budget::Limit;
use crate::constraint::{Relation, Row, Solver};
use crate::engine::compile::Code;
use crate::engine::forest::{Delay, Forest, Grade, Residual, TableId};
use crate::engine::residual::tables::delays;

/// Which instances of a body count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Estimate {
    Surely,
    Possibly,
}

pub struct Member {
    pub table: TableId,
    pub depth_bound: Option<u32>,
    /// With the table's answers, a superset of its true and undefined instances.
    pub possible: Relation,
    /// For the body of a dual clause, the instances that hold as long as no more becomes possible.
    pub assumed: Relation,
    /// The instances that depend on an error or an approximation, and the grade of each row.
    pub tainted: Relation,
    pub taints: Vec<Grade>,
}

impl Member {
    pub fn new(table: TableId, arity: usize, depth_bound: Option<u32>) -> Member {
        Member {
            table,
            depth_bound,
            possible: Relation::new(arity),
            assumed: Relation::new(arity),
            tainted: Relation::new(arity),
            taints: Vec::new(),
        }
    }
}

pub struct Component<'c, 'a> {
    pub solver: &'c mut Solver<'a>,
    pub code: &'c Code,
    pub forest: &'c mut Forest,
    pub members: Vec<Member>,
    pub numbers: FxHashMap<TableId, usize>,
    pub rules: &'c [Vec<Residual>],
    /// Whether an approximation is involved, so that no error can be trusted.
    pub is_approximate: bool,
}

impl Component<'_, '_> {
    pub fn heads_of(&mut self, member: usize, instance: &Row) -> Result<Vec<Row>, Limit> {
        let columns = 0..self.members[member].possible.arity();
        self.solver.project_exactly(instance.borrow(), columns)
    }

    pub fn heads(
        &mut self,
        member: usize,
        rule: &Residual,
        estimate: Estimate,
    ) -> Result<Vec<Row>, Limit> {
        let mut heads = Vec::new();
        for instance in self.instances(member, rule, estimate)? {
            heads.extend(self.heads_of(member, &instance)?);
        }
        Ok(heads)
    }

    /// The instances of a rule whose bodies surely hold, or possibly hold.
    pub fn instances(
        &mut self,
        member: usize,
        rule: &Residual,
        estimate: Estimate,
    ) -> Result<Vec<Row>, Limit> {
        if estimate == Estimate::Surely && rule.grade != Grade::True {
            return Ok(Vec::new());
        }
        let (args, guard) = (rule.cells.clone(), rule.guard);
        let mut instances = vec![Row { args, guard }];
        let mut located = delays(self.forest, self.members[member].table, rule);
        located.sort_by_key(|(delay, _)| delay.negated);
        for (delay, cells) in located {
            instances = self.satisfying(instances, delay, &cells, estimate)?;
        }
        Ok(instances)
    }

    /// The parts of `rows` in which a literal on these `cells` surely holds, or possibly holds.
    /// Its table is a member, or complete.
    pub fn satisfying(
        &mut self,
        mut rows: Vec<Row>,
        Delay { table, negated }: Delay,
        cells: &Range<usize>,
        estimate: Estimate,
    ) -> Result<Vec<Row>, Limit> {
        let answers = &mut self.forest[table].answers;
        let member = self.numbers.get(&table).map(|&it| &mut self.members[it]);
        // A negation surely holds outside what is possible, and possibly holds outside what is sure.
        let (range, more) = match (estimate == Estimate::Surely) != negated {
            true => (answers.proved(), member.map(|it| &mut it.assumed)),
            false => (answers.rows.all(), member.map(|it| &mut it.possible)),
        };
        let more = more.filter(|it| !it.is_empty()).map(|it| (it.all(), it));
        let operation = match negated {
            true => Solver::subtract,
            false => Solver::intersect,
        };
        let mut parts = Vec::new();
        for (range, relation) in [(range, &mut answers.rows)].into_iter().chain(more) {
            for row in &rows {
                let (row, cells, range) = (row.borrow(), cells.clone(), range.clone());
                parts.extend(operation(self.solver, row, cells, relation, range)?);
            }
            if negated {
                rows = std::mem::take(&mut parts);
            }
        }
        Ok(if negated { rows } else { parts })
    }
}
