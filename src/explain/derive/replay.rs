//! Deciding a result of the query again, so that there are records of it.

use super::records::Records;
use crate::budget::Limit;
use crate::constraint::Cover;
use crate::engine::{Event, Stop};
use crate::explain::proof::{Node, Status};

const MOST_RESTRAINED_WORK: u64 = 1 << 19;

impl Records<'_, '_> {
    /// Searches the node's region, and nothing else, until the records bear its claim out. The meter
    /// is to stop at `until`.
    pub(super) fn replay(&mut self, node: &Node, until: u64) -> Result<(), Stop> {
        let Node { claim, region } = node;
        if self.bear_out(node)? {
            return Ok(());
        }
        let mut search = self.engine.search_within(claim.predicate, region.clone());
        if !search.is_finite() && !region.borrow().is_ground() {
            // Most exact tables end within the first step. After one that did not, none is tried.
            if !self.cache.has_met_endless_table {
                search.step(self.engine)?;
                if self.bear_out(node)? {
                    return Ok(());
                }
            }
            if self.decide_by_restrained_tables(node, until)? {
                return Ok(());
            }
            search = self.engine.search_within(claim.predicate, region.clone());
        }
        let mut found = Cover::new(region.args.len());
        loop {
            match search.step(self.engine)? {
                Event::Working => self.solver().meter.tick()?,
                Event::Complete => break,
                Event::Answer(answer) => {
                    let solver = self.solver();
                    if found.add(solver, answer.row.borrow())?
                        && found.covers(solver, region.borrow())?
                    {
                        break;
                    }
                }
            }
        }
        self.ask_tables(node)
    }

    /// An answer that was found by unfolding has left no records, so the tables are asked for it.
    pub(super) fn ask_tables(&mut self, node: &Node) -> Result<(), Stop> {
        let is_query = self
            .engine
            .rules()
            .roots
            .contains_key(&node.claim.predicate);
        if is_query && node.claim.status != Status::Undefined && !self.bear_out(node)? {
            self.engine
                .put_on_record(node.claim.predicate, &node.region)?;
        }
        Ok(())
    }

    fn bear_out(&mut self, Node { claim, region }: &Node) -> Result<bool, Limit> {
        Ok(claim.status != Status::Undefined && self.time_of(*claim, region)?.is_some())
    }

    /// Says whether a part of the allowance was enough. The exact table of an open region may never
    /// end, and so a full search for each of many answers is much slower.
    fn decide_by_restrained_tables(&mut self, node: &Node, until: u64) -> Result<bool, Stop> {
        // The rows from earlier searches overlap those of this one, and each would become a case.
        self.forget();
        let meter = &mut self.solver().meter;
        meter.stop_within(MOST_RESTRAINED_WORK.min(until.saturating_sub(meter.work()) / 2));
        let outcome = (self.engine).put_on_record(node.claim.predicate, &node.region);
        self.solver().meter.stop_at(until);
        if let Err(Stop::Limit(Limit::Work) | Stop::Fault(_)) = outcome {
            self.forget();
            return Ok(false);
        }
        outcome.map(|()| true)
    }
}
