//! Residual rules with variables, by Van Gelder's alternating fixpoint over constrained rows.
//!
//! Where terms can grow, the fixpoint may never be reached. Rows past a depth are then widened,
//! and whatever depends on them is unknown.

mod component;
mod taint;

use self::component::{Component, Estimate, Member};
use super::tables::conclude;
use crate::budget::Limit;
use crate::constraint::{Relation, Row, RowRef, Solver};
use crate::engine::compile::Code;
use crate::engine::forest::{Comparison, Forest, Grade, Residual, TableId, add_if_new};

/// How much deeper than its residual rules an exact table's answers may be.
const EXACT_SLACK: u32 = 2;
/// The work after which a component that can grow is given up, for each of its rules and each level of
/// its depth limit. No other part of the search runs meanwhile, so it must not take long.
const FUEL: u64 = 4096;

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
        let mut taints =
            (rule.delays.iter()).flat_map(|it| forest[it.table].answers.indeterminate_grades());
        rule.grade == Grade::Unknown || taints.any(|&grade| grade == Grade::Unknown)
    });
    let members: Vec<Member> = (tables.iter())
        .map(|&table| {
            let bound = forest.can_grow(code, table).then_some(depth);
            Member::new(table, forest[table].arity(), bound)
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
                *member = Member::new(member.table, member.possible.arity(), member.depth_bound);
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
            for head in self.heads(member, rule, Estimate::Surely)? {
                let assumed = &mut self.members[member].assumed;
                changed |= add_if_new(self.solver, head.borrow(), assumed, Comparison::All)?;
            }
        }
        Ok(changed)
    }

    fn derive_possible(&mut self, member: usize, rule: &Residual) -> Result<bool, Limit> {
        let mut changed = false;
        for head in self.heads(member, rule, Estimate::Possibly)? {
            let head = self.widen_and_taint(member, &head)?.unwrap_or(head);
            let possible = &mut self.members[member].possible;
            changed |= add_if_new(self.solver, head.borrow(), possible, Comparison::All)?;
        }
        Ok(changed)
    }

    fn derive_true(&mut self, member: usize, rule: &Residual) -> Result<bool, Limit> {
        let (table, mut changed) = (self.members[member].table, false);
        for head in self.heads(member, rule, Estimate::Surely)? {
            if self.widen_and_taint(member, &head)?.is_none() {
                let (solver, row) = (&mut *self.solver, head.borrow());
                changed |= conclude(solver, self.code, self.forest, table, row, Grade::True)?;
            }
        }
        Ok(changed)
    }

    /// The rows that are neither true nor false, each table's in the order of their grades.
    fn undecided_rows(&mut self) -> Result<Vec<(TableId, Row, Grade)>, Limit> {
        let mut graded = Vec::new();
        let mut outside = |row: RowRef, rows: &mut Relation| {
            (self.solver).subtract(row, 0..rows.arity(), rows, rows.all())
        };
        for member in &mut self.members {
            let (table, proved) = (member.table, &mut self.forest[member.table].answers.rows);
            for row in member.possible.iter() {
                for unproved in outside(row, proved)? {
                    let rest = outside(unproved.borrow(), &mut member.tainted)?;
                    graded.extend(rest.into_iter().map(|row| (table, row, Grade::Undefined)));
                }
            }
            for (row, &grade) in member.tainted.iter().zip(&member.taints) {
                let grade = match self.is_approximate {
                    true => Grade::Unknown,
                    false => grade,
                };
                let rest = outside(row, proved)?;
                graded.extend(rest.into_iter().map(|row| (table, row, grade)));
            }
        }
        Ok(graded)
    }

    /// The tentative rows are a superset of all that is possible, so calling them unknown is safe.
    fn give_up(&mut self) -> Vec<(TableId, Row, Grade)> {
        let mut unknown = Vec::new();
        for &Member { table, .. } in &self.members {
            let tentative = self.forest[table].tentative();
            let rows = tentative.into_iter().flat_map(|it| it.rows.iter());
            unknown.extend(rows.map(|row| (table, row.to_row(), Grade::Unknown)));
        }
        unknown
    }
}
