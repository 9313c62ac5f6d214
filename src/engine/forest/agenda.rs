//! The order in which tasks run. Every task gets its turn, however many follow it.

use std::collections::VecDeque;

use super::continuation::Task;

/// Until there is an answer, the exact lane does this much work for each unit of the restrained.
const PRESUMPTION: i64 = 7;
/// After that, the lane that led to the latest answer does this much.
const FAVOUR: i64 = 31;
/// A call joins those taken breadth first once in this many turns. If one did at each, their number
/// would double with every level of depth.
const ADMISSION_PERIOD: u32 = 16;
/// A stream whose turn has made calls gives them this much work before its next. Otherwise a
/// generator would bury each candidate's test under those of the next ones.
const GRACE: u64 = 1 << 17;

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
    running: (Lane, Way),
}

/// Where a lane takes a task from. The ways share its work, however large their tasks are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Way {
    /// Tasks that may repeat for ever, and so go round in turn.
    Stream,
    /// The newest call, which reaches a first answer as soon as Prolog would.
    #[default]
    Depth,
    /// The oldest calls and their offspring, which makes the search fair.
    Breadth,
}

impl Way {
    const ALL: [Way; 3] = [Way::Stream, Way::Depth, Way::Breadth];

    /// The price of a unit of work. A way's share is inverse to it.
    fn price(self) -> u64 {
        match self {
            Way::Stream | Way::Depth => 1,
            Way::Breadth => 3,
        }
    }
}

#[derive(Debug, Default)]
struct Queue {
    stack: VecDeque<Task>,
    backlog: VecDeque<Task>,
    streams: VecDeque<Task>,
    spent: [u64; Way::ALL.len()],
    breadth_turns: u32,
}

impl Queue {
    fn is_empty(&self) -> bool {
        self.stack.is_empty() && self.backlog.is_empty() && self.streams.is_empty()
    }

    fn pop(&mut self) -> Option<(Task, Way)> {
        let has_task = |&way: &Way| match way {
            Way::Stream => !self.streams.is_empty(),
            Way::Depth | Way::Breadth => !self.stack.is_empty() || !self.backlog.is_empty(),
        };
        let ways = Way::ALL.into_iter().filter(has_task);
        let way = ways.min_by_key(|&way| self.spent[way as usize])?;
        // A way with nothing to do saves up no credit.
        let least = self.spent[way as usize];
        self.spent = self.spent.map(|spent| spent.saturating_sub(least));
        let task = match way {
            Way::Stream => self.streams.pop_front(),
            Way::Depth => self.stack.pop_back().or_else(|| self.backlog.pop_back()),
            Way::Breadth => {
                self.breadth_turns = (self.breadth_turns + 1) % ADMISSION_PERIOD;
                if self.breadth_turns == 0 || self.backlog.is_empty() {
                    self.backlog.extend(self.stack.pop_front());
                }
                self.backlog.pop_front()
            }
        };
        Some((task?, way))
    }
}

impl Agenda {
    pub fn push(&mut self, lane: Lane, task: Task) {
        self.fresh.push((lane, task));
    }

    /// Charges the task that just ended with its `work`.
    pub fn charge(&mut self, work: u64) {
        let (lane, way) = self.running;
        self.queues[lane as usize].spent[way as usize] += (1 + work) * way.price();
        self.charge_lane(lane, work);
    }

    /// Charges a lane with work that is done for it.
    pub fn charge_lane(&mut self, lane: Lane, work: u64) {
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

    /// Whether the last thing that the running task has asked for is a new table.
    pub fn has_fresh_call(&self) -> bool {
        matches!(self.fresh.last(), Some((_, Task::Start(_))))
    }

    pub fn is_idle(&self, lane: Lane) -> bool {
        self.queues[lane as usize].is_empty() && self.fresh.iter().all(|(own, _)| *own != lane)
    }

    pub fn pop(&mut self) -> Option<Task> {
        while let Some((lane, task)) = self.fresh.pop() {
            let queue = &mut self.queues[lane as usize];
            if self.running == (lane, Way::Stream) && matches!(task, Task::Start(_)) {
                let spent = &mut queue.spent[Way::Stream as usize];
                *spent = GRACE.max(*spent);
            }
            match task {
                Task::Publish(_) | Task::Count(..) => queue.streams.push_back(task),
                _ if self.running == (lane, Way::Breadth) => queue.backlog.push_back(task),
                _ => queue.stack.push_back(task),
            }
        }
        let lane = self.next_lane();
        let (task, way) = self.queues[lane as usize].pop()?;
        self.running = (lane, way);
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
