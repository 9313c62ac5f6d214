//! What was established when.
//!
//! Truth values alone do not explain an answer: following any true subgoal may lead round a
//! circle. The order of events rules that out.
//!
//! - An instance proved at time `t` has a rule whose literals were all established before `t`.
//! - An instance refuted at time `t` has, for each rule, a literal that had failed by `t`.
//!
//! Several rows may hold an instance. Its time is that of the first.

use rustc_hash::FxHashMap;

use super::compile::{DefId, Rules};
use crate::constraint::{Relation, RowRef, Solver};

/// Rows in the order in which they were established.
#[derive(Clone, Debug)]
pub struct Timeline {
    pub rows: Relation,
    times: Vec<u32>,
}

impl Timeline {
    fn new(arity: usize) -> Timeline {
        Timeline {
            rows: Relation::new(arity),
            times: Vec::new(),
        }
    }

    fn add(&mut self, row: RowRef, time: u32) {
        if self.rows.insert(row).1 {
            self.times.push(time);
        }
    }

    pub fn time_of(&self, row: u32) -> u32 {
        self.times[row as usize]
    }

    /// The rows that were established before `time`.
    pub fn before(&self, time: u32) -> std::ops::Range<u32> {
        0..self.times.partition_point(|&then| then < time) as u32
    }
}

/// All that is known about one definition.
#[derive(Clone, Debug)]
pub struct Record {
    pub proved: Timeline,
    pub refuted: Timeline,
    pub undefined: Relation,
    pub ill_typed: Relation,
    has_facts: bool,
}

#[derive(Debug, Default)]
pub struct Ledger {
    records: FxHashMap<DefId, Record>,
    /// The number of proofs so far. A table of facts is known at time zero.
    clock: u32,
}

impl Ledger {
    fn record(&mut self, def: DefId, arity: usize) -> &mut Record {
        self.records.entry(def).or_insert_with(|| Record {
            proved: Timeline::new(arity),
            refuted: Timeline::new(arity),
            undefined: Relation::new(arity),
            ill_typed: Relation::new(arity),
            has_facts: false,
        })
    }

    pub fn prove(&mut self, def: DefId, row: RowRef) {
        self.clock += 1;
        let now = self.clock;
        self.record(def, row.args.len()).proved.add(row, now);
    }

    pub fn refute(&mut self, def: DefId, row: RowRef) {
        let now = self.clock;
        self.record(def, row.args.len()).refuted.add(row, now);
    }

    pub fn leave_undefined(&mut self, def: DefId, row: RowRef) {
        self.record(def, row.args.len()).undefined.insert(row);
    }

    pub fn leave_ill_typed(&mut self, def: DefId, row: RowRef) {
        self.record(def, row.args.len()).ill_typed.insert(row);
    }

    /// The record of `def`. Facts are looked up without a table, so they are entered only now.
    pub fn open(&mut self, solver: &mut Solver, rules: &Rules, def: DefId) -> &mut Record {
        let arity = rules[def].arity;
        let record = self.record(def, arity);
        if let Some(facts) = rules[def].as_facts().filter(|_| !record.has_facts) {
            let rows = rules.facts[facts as usize].clone();
            record.refuted = Timeline::new(arity);
            if let Some(rest) = solver.complement_of_facts(rows.clone()) {
                record.refuted.add(rest.borrow(), 0);
            }
            let times = vec![0; rows.len() as usize];
            record.proved = Timeline { rows, times };
            record.has_facts = true;
        }
        record
    }
}
