//! The order in which tasks run. Every task gets its turn, however many follow it.

use std::collections::VecDeque;

use super::continuation::Task;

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
    /// Work on restrained tables.
    Restrained,
}

impl Lane {
    pub const ALL: [Lane; 3] = [Lane::Finite, Lane::Exact, Lane::Restrained];
}

#[derive(Debug, Default)]
pub struct Agenda {
    queues: [Queue; Lane::ALL.len()],
    /// The tasks made by the running one. They are queued together, to keep their order.
    fresh: Vec<(Lane, Task)>,
    running: Origin,
}

/// Where a task was taken from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origin(Lane, Way);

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
        let Origin(lane, way) = self.running;
        self.queues[lane as usize].spent[way as usize] += (1 + work) * way.price();
    }

    /// Whether the last thing that the running task has asked for is a new table.
    pub fn has_fresh_call(&self) -> bool {
        matches!(self.fresh.last(), Some((_, Task::Start(_))))
    }

    pub fn is_idle(&self, lane: Lane) -> bool {
        self.queues[lane as usize].is_empty() && self.fresh.iter().all(|(own, _)| *own != lane)
    }

    pub fn is_running_finite(&self) -> bool {
        self.running.0 == Lane::Finite
    }

    /// Exchanges the origin of the running task for that of one that was put aside.
    pub fn swap_running(&mut self, origin: &mut Origin) {
        self.queue_fresh();
        std::mem::swap(&mut self.running, origin);
    }

    fn queue_fresh(&mut self) {
        while let Some((lane, task)) = self.fresh.pop() {
            let queue = &mut self.queues[lane as usize];
            if self.running == Origin(lane, Way::Stream) && matches!(task, Task::Start(_)) {
                let spent = &mut queue.spent[Way::Stream as usize];
                *spent = GRACE.max(*spent);
            }
            match task {
                Task::Publish(_) | Task::Count(..) => queue.streams.push_back(task),
                _ if self.running == Origin(lane, Way::Breadth) => queue.backlog.push_back(task),
                _ => queue.stack.push_back(task),
            }
        }
    }

    /// The next finite task, or else the next of this lane.
    pub fn pop(&mut self, lane: Lane) -> Option<Task> {
        self.queue_fresh();
        let lane = match self.is_idle(Lane::Finite) {
            true => lane,
            false => Lane::Finite,
        };
        let (task, way) = self.queues[lane as usize].pop()?;
        self.running = Origin(lane, way);
        Some(task)
    }
}
