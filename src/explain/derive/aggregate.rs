//! The reasons of an aggregate: its groups of solutions.

use super::derivation::Derivation;
use crate::budget::Limit;
use crate::builtin::summary::sort;
use crate::constraint::{Relation, Row, RowRef};
use crate::engine::results;
use crate::explain::proof::{Claim, Group, Node, Reason, Status, UNRECORDED};
use crate::program::{Aggregate, PredId};
use crate::term::{Term, Var};

impl<'a> Derivation<'_, 'a> {
    /// One reason for each result that the keys of a region have, and one for those that have none. So a
    /// false claim shows what was counted instead.
    pub(super) fn groups(
        &mut self,
        claim: Claim,
        region: &Row,
        it: &Aggregate,
    ) -> Result<Vec<Reason<'a>>, Limit> {
        let keys = self.widened(it, region, it.arity);
        let mut atoms = match claim.status {
            Status::True => self.proved_within(claim.predicate, region)?,
            // The records of the aggregate may hold only the results that were asked about.
            _ => {
                let width = self.records.program[it.members].arity();
                let call = self.widened(it, region, width);
                let solutions = Relation::of(width, self.proved_within(it.members, &call)?);
                results(self.solver(), it, &keys, solutions)?
            }
        };
        let with_result = atoms.len();
        if claim.status == Status::False {
            let known = atoms.iter().map(|atom| self.widened(it, atom, it.arity));
            let mut known = Relation::of(it.arity, known);
            let all = known.all();
            atoms.extend((self.solver()).subtract(keys.borrow(), 0..it.arity, &mut known, all)?);
        }
        let groups = atoms.into_iter().enumerate();
        groups
            .map(|(at, atom)| self.group(it, atom, at < with_result))
            .collect()
    }

    fn group(&mut self, it: &Aggregate, atom: Row, has_result: bool) -> Result<Reason<'a>, Limit> {
        let program = self.records.program;
        let width = program[it.members].arity();
        let call = self.widened(it, &atom, width);
        // Of the values of a table, only the best is of interest.
        let is_table = it.best().is_some();
        let found = self.proved_within(it.members, if is_table { &atom } else { &call })?;
        let mut found = Relation::of(width, found);
        let mut rows = Vec::from_iter(found.iter().map(RowRef::to_row));
        if found.is_ground() {
            let mut sorted = Vec::from_iter(found.iter().map(|row| row.args));
            sort(self.solver().store, &mut sorted);
            rows = Vec::from_iter(
                sorted
                    .into_iter()
                    .map(|args| RowRef::unguarded(args).to_row()),
            );
        }
        // That no other fact matches goes without saying.
        let is_lookup =
            |id: PredId| program[id].rules.is_empty() || program[id].variant_of.is_some();
        let is_evident = match &program[it.members].rules[..] {
            _ if is_table => has_result,
            [rule] if let [goal] = rule.body.conjuncts() => {
                goal.literals().all(|it| is_lookup(it.predicate))
            }
            _ => false,
        };
        let all = found.all();
        let others = match is_evident {
            true => Vec::new(),
            false => (self.solver()).subtract(call.borrow(), 0..width, &mut found, all)?,
        };
        let mut nodes = |status, regions: Vec<Row>| {
            let claim = Claim::new(it.members, status);
            Vec::from_iter(
                regions
                    .into_iter()
                    .map(|region| self.root(Node { claim, region })),
            )
        };
        Ok(Reason::Group(Group {
            atom,
            has_result,
            solutions: nodes(Status::True, rows),
            others: nodes(Status::False, others),
        }))
    }

    /// A row of so many columns that has the keys of `atom`, and anything in the others.
    fn widened(&mut self, it: &Aggregate, atom: &Row, width: usize) -> Row {
        let first_new = self.solver().store.var_count_of(&atom.args);
        let column = |at: usize| match it.is_key(at) {
            true => atom.args[at],
            false => Term::var(Var(first_new + at as u32)),
        };
        let args = Vec::from_iter((0..width).map(column));
        self.solver().tentatively(|solver, start| {
            let base = solver.load_variables(first_new + width as u32, atom.guard);
            solver.freeze_loosely(&args, base, start)
        })
    }

    fn proved_within(&mut self, id: PredId, region: &Row) -> Result<Vec<Row>, Limit> {
        let source = Claim::new(id, Status::True).into();
        let (solver, rows, range) = self.records.rows(source, u32::MAX).ok_or(UNRECORDED)?;
        solver.intersect(region.borrow(), 0..region.args.len(), rows, range)
    }
}
