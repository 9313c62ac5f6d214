//! Residual rules with variables, by Van Gelder's alternating fixpoint over constrained rows.
//!
//! Where terms can grow, the fixpoint may never be reached. Rows past a depth are then widened,
//! and whatever hangs on them is unknown.

mod doubts;

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{conclude, delays};
use crate::budget::Limit;
use crate::constraint::{Relation, Row, RowRef, Solver};
use crate::engine::compile::Code;
use crate::engine::forest::{Delay, Forest, Grade, Residual, TableId, add_if_new};

/// How much deeper than its residual rules an exact table's answers may be.
const EXACT_SLACK: u32 = 2;
/// The work after which a component that can grow is given up, for each rule, and for each level of a
/// restrained one. The whole search stands still meanwhile, and its regions can do without the result.
const FUEL: u64 = 4096;

/// Which instances of a body count.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Estimate {
    Surely,
    Possibly,
}

struct Member {
    table: TableId,
    depth_bound: Option<u32>,
    /// With the table's answers, a superset of its true and undefined instances.
    possible: Relation,
    /// For the body of a dual clause, the instances that hold as long as no more becomes possible.
    assumed: Relation,
    /// The instances that hang on a doubt, and the doubt of each row.
    tainted: Relation,
    doubts: Vec<Grade>,
}

struct Component<'c, 'a> {
    solver: &'c mut Solver<'a>,
    code: &'c Code,
    forest: &'c mut Forest,
    members: Vec<Member>,
    numbers: FxHashMap<TableId, usize>,
    rules: &'c [Vec<Residual>],
    /// Whether an approximation is involved, so that no error can be trusted.
    is_approximate: bool,
}

pub fn solve(
    solver: &mut Solver,
    code: &Code,
    forest: &mut Forest,
    tables: &[TableId],
    rules: &[Vec<Residual>],
) -> Result<(), Limit> {
    let depths = rules
        .iter()
        .flatten()
        .map(|rule| solver.store.depth_of(&rule.cells));
    let limits = (tables.iter()).filter_map(|&id| forest.depth_limit(solver.store, id));
    let limit = limits.max();
    let depth = limit.unwrap_or_else(|| depths.max().unwrap_or(0) + EXACT_SLACK);
    let is_approximate = rules.iter().flatten().any(|rule| {
        let mut doubts = (rule.delays.iter()).flat_map(|it| forest[it.table].answers.doubts());
        rule.grade == Grade::Unknown || doubts.any(|&doubt| doubt == Grade::Unknown)
    });
    let members: Vec<Member> = (tables.iter())
        .map(|&table| Member {
            table,
            depth_bound: forest.can_grow(code, table).then_some(depth),
            possible: Relation::new(forest[table].arity()),
            assumed: Relation::new(forest[table].arity()),
            tainted: Relation::new(forest[table].arity()),
            doubts: Vec::new(),
        })
        .collect();
    let fuel = match members.iter().any(|member| member.depth_bound.is_some()) {
        true => {
            FUEL * u64::from(limit.unwrap_or(1)) * rules.iter().map(Vec::len).sum::<usize>() as u64
        }
        false => u64::MAX,
    };
    let mut component = Component {
        numbers: tables.iter().copied().zip(0..).collect(),
        is_approximate,
        solver,
        code,
        forest,
        members,
        rules,
    };
    let outer = component.solver.meter.stop_within(fuel);
    let outcome = component
        .alternate()
        .and_then(|()| component.undecided_rows());
    component.solver.meter.stop_at(outer);
    let rows = match outcome {
        Err(Limit::Work) if component.solver.meter.work() < outer => component.give_up(),
        outcome => outcome?,
    };
    for (table, row, grade) in rows {
        conclude(solver, code, forest, table, row.borrow(), grade)?;
    }
    Ok(())
}

impl Component<'_, '_> {
    fn alternate(&mut self) -> Result<(), Limit> {
        loop {
            for member in &mut self.members {
                member.possible = Relation::new(member.possible.arity());
                member.tainted = Relation::new(member.possible.arity());
                member.doubts.clear();
            }
            self.find_possible()?;
            for member in &mut self.members {
                let possible = Some(&mut member.possible);
                self.forest
                    .refute_the_rest(self.solver, member.table, possible)?;
            }
            if !self.saturate(Self::derive_true)? {
                return self.saturate(Self::derive_tainted).map(drop);
            }
        }
    }

    /// Saturates what is possible. The body of a dual clause is taken to hold until one of its
    /// `neg_` goals gets a possible exception, which is how a loop among those goals succeeds.
    fn find_possible(&mut self) -> Result<(), Limit> {
        loop {
            let has_assumed = self.saturate(Self::derive_assumed)?;
            let has_grown = self.saturate(Self::derive_possible)?;
            for member in &mut self.members {
                member.assumed = Relation::new(member.assumed.arity());
            }
            if !(has_assumed && has_grown) {
                return Ok(());
            }
        }
    }

    /// Applies every rule until none adds anything, and says whether one did.
    fn saturate(
        &mut self,
        apply: fn(&mut Self, usize, &Residual) -> Result<bool, Limit>,
    ) -> Result<bool, Limit> {
        let mut grown = false;
        loop {
            let mut changed = false;
            for (member, rules) in self.rules.iter().enumerate() {
                for rule in rules {
                    self.solver.meter.tick()?;
                    changed |= apply(self, member, rule)?;
                }
            }
            if !changed {
                return Ok(grown);
            }
            grown = true;
        }
    }

    fn derive_assumed(&mut self, member: usize, rule: &Residual) -> Result<bool, Limit> {
        let mut changed = false;
        if self.code.rules[self.forest[self.members[member].table].def].is_dual_body {
            let instances = self.instances(member, rule, Estimate::Surely)?;
            for head in self.heads(member, instances) {
                changed |= self.add(member, head.borrow(), |member| &mut member.assumed)?;
            }
        }
        Ok(changed)
    }

    fn derive_possible(&mut self, member: usize, rule: &Residual) -> Result<bool, Limit> {
        let mut changed = false;
        let instances = self.instances(member, rule, Estimate::Possibly)?;
        for head in self.heads(member, instances) {
            let head = self.widen_and_taint(member, &head)?.unwrap_or(head);
            changed |= self.add(member, head.borrow(), |member| &mut member.possible)?;
        }
        Ok(changed)
    }

    fn derive_true(&mut self, member: usize, rule: &Residual) -> Result<bool, Limit> {
        let (table, mut changed) = (self.members[member].table, false);
        let instances = self.instances(member, rule, Estimate::Surely)?;
        for head in self.heads(member, instances) {
            if self.widen_and_taint(member, &head)?.is_none() {
                changed |= conclude(
                    self.solver,
                    self.code,
                    self.forest,
                    table,
                    head.borrow(),
                    Grade::True,
                )?;
            }
        }
        Ok(changed)
    }

    fn add(
        &mut self,
        member: usize,
        row: RowRef,
        rows: fn(&mut Member) -> &mut Relation,
    ) -> Result<bool, Limit> {
        add_if_new(self.solver, row, rows(&mut self.members[member]), true)
    }

    fn heads(&mut self, member: usize, instances: Vec<Row>) -> Vec<Row> {
        let columns = 0..self.members[member].possible.arity();
        let head = |instance: &Row| self.solver.project(instance.borrow(), columns.clone());
        instances.iter().map(head).collect()
    }

    /// The instances of a rule whose bodies surely hold, or possibly hold.
    fn instances(
        &mut self,
        member: usize,
        rule: &Residual,
        estimate: Estimate,
    ) -> Result<Vec<Row>, Limit> {
        if estimate == Estimate::Surely && rule.grade != Grade::True {
            return Ok(Vec::new());
        }
        let mut instances = vec![Row {
            args: rule.cells.clone(),
            guard: rule.guard,
        }];
        let mut located = delays(self.forest, self.members[member].table, rule);
        located.sort_by_key(|(delay, _)| delay.negated);
        for (Delay { table, negated }, cells) in located {
            instances = match (negated, estimate) {
                (false, _) => self.inside(&instances, &cells, table, estimate)?,
                (true, Estimate::Surely) => {
                    self.outside(instances, &cells, table, Estimate::Possibly)?
                }
                (true, Estimate::Possibly) => {
                    self.outside(instances, &cells, table, Estimate::Surely)?
                }
            };
        }
        Ok(instances)
    }

    fn inside(
        &mut self,
        rows: &[Row],
        cells: &Range<usize>,
        table: TableId,
        estimate: Estimate,
    ) -> Result<Vec<Row>, Limit> {
        let mut parts = Vec::new();
        for (relation, range) in extent(
            self.forest,
            &mut self.members,
            &self.numbers,
            table,
            estimate,
        ) {
            for row in rows {
                parts.extend(self.solver.intersect(
                    row.borrow(),
                    cells.clone(),
                    relation,
                    range.clone(),
                )?);
            }
        }
        Ok(parts)
    }

    fn outside(
        &mut self,
        mut rows: Vec<Row>,
        cells: &Range<usize>,
        table: TableId,
        estimate: Estimate,
    ) -> Result<Vec<Row>, Limit> {
        for (relation, range) in extent(
            self.forest,
            &mut self.members,
            &self.numbers,
            table,
            estimate,
        ) {
            for row in std::mem::take(&mut rows) {
                rows.extend(self.solver.subtract(
                    row.borrow(),
                    cells.clone(),
                    relation,
                    range.clone(),
                )?);
            }
        }
        Ok(rows)
    }

    /// The rows that are neither true nor false, each table's in the order of their grades.
    fn undecided_rows(&mut self) -> Result<Vec<(TableId, Row, Grade)>, Limit> {
        let mut graded = Vec::new();
        for Member {
            table,
            possible,
            tainted,
            doubts,
            ..
        } in &mut self.members
        {
            let answers = &mut self.forest[*table].answers.rows;
            let (columns, proved) = (0..answers.arity(), answers.all());
            for row in possible.iter() {
                for rest in self
                    .solver
                    .subtract(row, columns.clone(), answers, proved.clone())?
                {
                    let settled = self.solver.subtract(
                        rest.borrow(),
                        columns.clone(),
                        tainted,
                        tainted.all(),
                    )?;
                    graded.extend(
                        settled
                            .into_iter()
                            .map(|row| (*table, row, Grade::Undefined)),
                    );
                }
            }
            for (row, &doubt) in tainted.iter().zip(&*doubts) {
                let doubt = match self.is_approximate {
                    true => Grade::Unknown,
                    false => doubt,
                };
                let rest = self
                    .solver
                    .subtract(row, columns.clone(), answers, proved.clone())?;
                graded.extend(rest.into_iter().map(|row| (*table, row, doubt)));
            }
        }
        Ok(graded)
    }
}

/// The rows that make up an estimate of a table, which is a member or complete.
fn extent<'r>(
    forest: &'r mut Forest,
    members: &'r mut [Member],
    numbers: &FxHashMap<TableId, usize>,
    table: TableId,
    estimate: Estimate,
) -> Vec<(&'r mut Relation, Range<u32>)> {
    let answers = &mut forest[table].answers;
    let range = match estimate {
        Estimate::Surely => answers.proved(),
        Estimate::Possibly => answers.rows.all(),
    };
    let mut parts = vec![(&mut answers.rows, range)];
    if let Some(&member) = numbers.get(&table) {
        let rows = match estimate {
            Estimate::Surely => &mut members[member].assumed,
            Estimate::Possibly => &mut members[member].possible,
        };
        let all = rows.all();
        parts.extend((!all.is_empty()).then_some((rows, all)));
    }
    parts
}
