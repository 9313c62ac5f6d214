//! Reading the engine's records.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Derivation;
use super::heads::Heads;
use crate::budget::Limit;
use crate::constraint::{Relation, Row, Solver};
use crate::engine::{Record, Side, Timeline};
use crate::explain::proof::{Claim, Status};
use crate::program::PredId;
use crate::term::Term;

/// What the proofs from one engine share.
#[derive(Default)]
pub struct Cache {
    pub(super) heads: Heads,
    pub(super) has_met_endless_table: bool,
    /// For a region with variables, its time and the number of rows from which that was found.
    times: FxHashMap<(Claim, Row), (Option<u32>, u32)>,
}

/// One of the relations that the engine keeps for a predicate.
#[derive(Clone, Copy)]
pub struct Source {
    pub predicate: PredId,
    pub side: Side,
    /// Of the side itself: its proved, its refuted or its undefined rows.
    pub status: Status,
}

impl From<Claim> for Source {
    fn from(Claim { predicate, status }: Claim) -> Source {
        let side = match status {
            Status::True => Side::Proofs,
            Status::False | Status::Undefined => Side::Exceptions,
        };
        Source {
            predicate,
            side,
            status,
        }
    }
}

/// The rows of a source that had been established before some time.
pub struct Evidence<'r, 'a> {
    pub solver: &'r mut Solver<'a>,
    pub rows: &'r mut Relation,
    pub range: Range<u32>,
}

fn timeline(record: &mut Record, status: Status) -> &mut Timeline {
    match status {
        Status::True => &mut record.proved,
        _ => &mut record.refuted,
    }
}

impl<'a> Derivation<'_, 'a> {
    /// There is none for a predicate that the query does not depend on.
    pub(super) fn evidence(&mut self, source: Source, horizon: u32) -> Option<Evidence<'_, 'a>> {
        let (solver, record) = self.engine.record(source.predicate, source.side)?;
        let (range, rows) = match source.status {
            Status::Undefined => (record.undefined.all(), &mut record.undefined),
            status => {
                let timeline = timeline(record, status);
                (timeline.before(horizon), &mut timeline.rows)
            }
        };
        Some(Evidence {
            solver,
            rows,
            range,
        })
    }

    /// When a claim of truth or falsity had been established for all of `region`, if ever.
    pub(super) fn time_of(&mut self, claim: Claim, region: &Row) -> Result<Option<u32>, Limit> {
        let side = Source::from(claim).side;
        let Some((solver, record)) = self.engine.record(claim.predicate, side) else {
            return Ok(None);
        };
        let timeline = timeline(record, claim.status);
        let all = timeline.rows.all();
        let key = (!region.borrow().is_ground()).then(|| (claim, region.clone()));
        if let Some(&(time, rows)) = key.as_ref().and_then(|key| self.cache.times.get(key))
            && (time.is_some() || rows == all.end)
        {
            return Ok(time);
        }
        let last = solver.completes_cover(region.borrow(), &mut timeline.rows, all.clone())?;
        let time = last.map(|row| timeline.time_of(row));
        self.cache
            .times
            .extend(key.map(|key| (key, (time, all.end))));
        Ok(time)
    }

    /// The recorded rows that share an instance with `region`.
    pub(super) fn rows_meeting(&mut self, claim: Claim, region: &Row, horizon: u32) -> Vec<Row> {
        let Some(Evidence {
            solver,
            rows,
            range,
        }) = self.evidence(claim.into(), horizon)
        else {
            return Vec::new();
        };
        let cursor = rows.candidates(&region.args, range);
        let columns = 0..region.args.len();
        let candidates = rows.drain(cursor).map(|at| rows.get(at));
        candidates
            .filter(|&row| solver.meet(region.borrow(), columns.clone(), row).is_some())
            .map(|row| row.to_row())
            .collect()
    }

    /// The instances of `atom` that are not known, before `horizon`, to bear out the claim.
    pub(super) fn unsettled(
        &mut self,
        claim: Claim,
        atom: Row,
        horizon: u32,
    ) -> Result<Vec<Row>, Limit> {
        match self.evidence(claim.into(), horizon) {
            Some(it) => (it.solver).subtract(atom.borrow(), 0..atom.args.len(), it.rows, it.range),
            None => Ok(vec![atom]),
        }
    }

    /// The parts of `row` in which `args` bear out the claim before `horizon`, and the other parts.
    /// The variables of `args` stand for the columns from `offset`.
    pub(super) fn split(
        &mut self,
        claim: Claim,
        args: &[Term],
        row: &Row,
        offset: usize,
        horizon: u32,
    ) -> Result<(Vec<Row>, Vec<Row>), Limit> {
        let wide = self.extend(row, args, offset);
        let Some(it) = self.evidence(claim.into(), horizon) else {
            return Ok((Vec::new(), vec![row.clone()]));
        };
        wide.partition(it.solver, it.rows, it.range)
    }
}
