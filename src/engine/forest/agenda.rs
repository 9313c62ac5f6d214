//! The order in which tasks run. Every task gets its turn, however many follow it.

use std::collections::VecDeque;

use super::continuation::Task;

/// Until there is an answer, the exact lane does this much work for each unit of the restrained.
const PRESUMPTION: i64 = 7;
/// After that, the lane that led to the latest answer does this much.
const FAVOUR: i64 = 31;
/// One call in this many is taken breadth first.
const BREADTH_PERIOD: u32 = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lane {
    /// Work that is sure to end, and so may go before all other.
    Finite,
    #[default]
    Exact,
    /// Work on approximations.
    Restrained,
}

impl Lane {
    pub const ALL: [Lane; 3] = [Lane::Finite, Lane::Exact, Lane::Restrained];
}

#[derive(Debug, Default)]
pub struct Agenda {
    queues: [Queue; Lane::ALL.len()],
    /// Of the two lanes that may not end, the one that has lately led to an answer.
    pub favoured: Option<Lane>,
    /// How far the exact lane is ahead of its share.
    lead: i64,
    /// The tasks made by the running one. They are queued together, to keep their order.
    fresh: Vec<(Lane, Task)>,
    /// The lane of the running task, and whether it was taken breadth first.
    running: (Lane, bool),
}

/// Calls go mostly depth first, which reaches a first answer as soon as Prolog would. The rest of
/// the time goes to the oldest calls and their offspring, which makes the search fair.
#[derive(Debug, Default)]
struct Queue {
    stack: VecDeque<Task>,
    backlog: VecDeque<Task>,
    /// Tasks that may repeat for ever, and so go round in turn.
    streams: VecDeque<Task>,
    turn: u32,
}

impl Queue {
    fn is_empty(&self) -> bool {
        self.stack.is_empty() && self.backlog.is_empty() && self.streams.is_empty()
    }

    fn pop(&mut self) -> Option<(Task, bool)> {
        self.turn = self.turn.wrapping_add(1);
        let no_calls = self.stack.is_empty() && self.backlog.is_empty();
        if (self.turn % 2 == 1 || no_calls)
            && let Some(task) = self.streams.pop_front()
        {
            return Some((task, false));
        }
        if self.turn.is_multiple_of(2 * BREADTH_PERIOD) {
            self.backlog.extend(self.stack.pop_front());
            return Some((self.backlog.pop_front()?, true));
        }
        Some((
            self.stack.pop_back().or_else(|| self.backlog.pop_back())?,
            false,
        ))
    }
}

impl Agenda {
    pub fn push(&mut self, lane: Lane, task: Task) {
        self.fresh.push((lane, task));
    }

    /// Charges the task that just ended with its `work`.
    pub fn charge(&mut self, work: u64) {
        let lane = self.running.0;
        let (favoured, weight) = self
            .favoured
            .map_or((Lane::Exact, PRESUMPTION), |lane| (lane, FAVOUR));
        let weighted = work as i64 * if lane == favoured { 1 } else { weight };
        match lane {
            Lane::Finite => {}
            Lane::Exact => self.lead += weighted,
            Lane::Restrained => self.lead -= weighted,
        }
    }

    pub fn is_idle(&self, lane: Lane) -> bool {
        self.queues[lane as usize].is_empty() && self.fresh.iter().all(|(own, _)| *own != lane)
    }

    pub fn pop(&mut self) -> Option<Task> {
        while let Some((lane, task)) = self.fresh.pop() {
            let queue = &mut self.queues[lane as usize];
            match task {
                Task::Publish(_) | Task::Count(..) => queue.streams.push_back(task),
                _ if self.running == (lane, true) => queue.backlog.push_back(task),
                _ => queue.stack.push_back(task),
            }
        }
        let lane = self.next_lane();
        let (task, breadth_first) = self.queues[lane as usize].pop()?;
        self.running = (lane, breadth_first);
        Some(task)
    }

    fn next_lane(&mut self) -> Lane {
        let (due, other) = match self.lead <= 0 {
            true => (Lane::Exact, Lane::Restrained),
            false => (Lane::Restrained, Lane::Exact),
        };
        if !self.is_idle(Lane::Finite) {
            Lane::Finite
        } else if self.is_idle(due) {
            // A lane with nothing to do saves up no credit.
            self.lead = 0;
            other
        } else {
            due
        }
    }
}
