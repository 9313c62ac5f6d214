//! Sharing one join among threads, by the values of its first variable.
//!
//! The result is a set, and the work is counted the same however it is shared. So neither the answers
//! nor their order depend on the number of threads.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::blocks::Block;
use super::filter::Abort;
use super::join::{Join, Worker};
use super::trie::Trie;
use crate::budget::{Budget, Meter};

/// The first values are cut into about this many parts.
const PARTS: usize = 256;
/// The first thread works this much alone, so that a small join starts no other.
const ALONE: u64 = 1 << 13;
/// A thread hands its tuples over once they take this many blocks, as some may be repeats.
const MOST_HELD: usize = 1 << 20;

#[derive(Debug, Default)]
pub struct Workers(Vec<Worker>);

struct Parts<'j, 'a> {
    join: &'j Join<'a>,
    values: Vec<Block>,
    size: usize,
    next: AtomicUsize,
    has_failed: AtomicBool,
}

impl Parts<'_, '_> {
    fn are_left(&self) -> bool {
        self.next.load(Relaxed) < self.values.len()
    }

    fn run(&self, worker: &mut Worker, meter: &mut Meter, until: u64) -> Result<(), Abort> {
        while meter.work() < until
            && worker.output_size() < MOST_HELD
            && !self.has_failed.load(Relaxed)
        {
            let start = self.next.fetch_add(self.size, Relaxed);
            let Some(rest) = self.values.get(start..).filter(|it| !it.is_empty()) else {
                break;
            };
            (self
                .join
                .run(&rest[..self.size.min(rest.len())], worker, meter))
            .inspect_err(|_| self.has_failed.store(true, Relaxed))?;
        }
        Ok(())
    }
}

impl Workers {
    /// Adds to `new` the tuples that the join derives and its head lacks.
    pub fn run(&mut self, join: &Join, new: &mut Trie, meter: &mut Meter) -> Result<(), Abort> {
        let count = join.terms.len();
        self.0.resize_with(self.0.len().max(1), Worker::default);
        self.0[0].prepare(join.plan, count);
        let mut values = join.first_values(&mut self.0[0], meter)?;
        if values.len() < PARTS && join.plan.levels.len() > 1 && join.plan.witnesses > 0 {
            // One word may hold all the values that have much work.
            values = values
                .iter()
                .flat_map(|it| it.members().map(Block::of))
                .collect();
        }
        let parts = Parts {
            join,
            size: values.len().div_ceil(PARTS),
            values,
            next: AtomicUsize::new(0),
            has_failed: AtomicBool::new(false),
        };
        parts.run(&mut self.0[0], meter, meter.work() + ALONE)?;
        self.0[0].drain_into(new);
        let mut work = 0;
        while parts.are_left() {
            let threads = meter.budget().threads.clamp(1, PARTS);
            self.0.resize_with(threads, Worker::default);
            self.0
                .iter_mut()
                .for_each(|it| it.prepare(join.plan, count));
            work += self.share(&parts, meter.budget())?;
            self.0.iter_mut().for_each(|it| it.drain_into(new));
            new.seal();
        }
        meter.charge(work as usize);
        Ok(())
    }

    /// Says how much work they have done.
    fn share(&mut self, parts: &Parts, budget: &Budget) -> Result<u64, Abort> {
        let work = |worker: &mut Worker| {
            let mut meter = Meter::new(budget.clone());
            parts
                .run(worker, &mut meter, u64::MAX)
                .map(|()| meter.work())
        };
        std::thread::scope(|scope| {
            let (own, others) = self.0.split_at_mut(1);
            // Where a thread cannot be started, the others do its share.
            let start = |worker| {
                std::thread::Builder::new()
                    .spawn_scoped(scope, move || work(worker))
                    .ok()
            };
            let threads = Vec::from_iter(others.iter_mut().filter_map(start));
            let own = work(&mut own[0]);
            let others = threads.into_iter().map(|it| {
                it.join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            });
            Vec::from_iter(others).into_iter().chain([own]).sum()
        })
    }
}
