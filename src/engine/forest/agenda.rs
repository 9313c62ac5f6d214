//! The order in which tasks run. Every task gets its turn, however many follow it.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::continuation::Task;
use super::ids::TableId;

/// The oldest call on the stack moves to the breadth-first backlog once in this many turns. If one
/// moved at each turn, the backlog would double with every level of depth.
const ADMISSION_PERIOD: u32 = 16;
/// When a generator has made calls, they get this much work before it yields again. Otherwise the
/// test of each candidate would wait behind the tests of all later ones.
const GRACE: u64 = 1 << 17;
/// This many ranked tasks in a row compete. They go before all later ones, so that each gets its turn.
const GENERATION: u64 = 1 << 22;

/// A scheduling class. Each has its own queue, and a search says which one it works on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TaskClass {
    /// Work that is sure to end, and so may go before all other.
    Finite,
    /// Work on exact tables that may never be complete.
    #[default]
    Exact,
    /// Work on restrained tables.
    Restrained,
}

impl TaskClass {
    pub const ALL: [TaskClass; 3] = [TaskClass::Finite, TaskClass::Exact, TaskClass::Restrained];
}

#[derive(Debug, Default)]
pub struct Agenda {
    queues: [Queue; TaskClass::ALL.len()],
    /// The tasks made by the running one. They are queued together, to keep their order.
    fresh: Vec<(TaskClass, Task)>,
    running: Origin,
}

/// Where a task was taken from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origin(TaskClass, Strategy);

/// How a queue picks a task. The strategies share its work, however large their tasks are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Strategy {
    /// Tasks that may repeat for ever, and so go round in turn.
    Stream,
    /// The newest call, which reaches a first answer as soon as Prolog would.
    #[default]
    Depth,
    /// The oldest calls and their offspring, which makes the search fair.
    Breadth,
    /// The best value of a `min` or `max` table. Any call may still find a better one, so calls go first.
    Rank,
}

impl Strategy {
    const ALL: [Strategy; 4] = [
        Strategy::Stream,
        Strategy::Depth,
        Strategy::Breadth,
        Strategy::Rank,
    ];

    /// The price of a unit of work. A strategy's share is inverse to it.
    fn price(self) -> u64 {
        match self {
            Strategy::Stream | Strategy::Depth => 1,
            Strategy::Breadth => 3,
            Strategy::Rank => 16,
        }
    }
}

/// A [`Task::Improve`], ordered by these fields.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Ranked {
    generation: u32,
    rank: i64,
    number: u64,
    table: TableId,
    row: u32,
}

#[derive(Debug, Default)]
struct Queue {
    stack: VecDeque<Task>,
    backlog: VecDeque<Task>,
    streams: VecDeque<Task>,
    ranked: BinaryHeap<Reverse<Ranked>>,
    ranked_count: u64,
    spent: [u64; Strategy::ALL.len()],
    breadth_turns: u32,
}

impl Queue {
    fn is_empty(&self) -> bool {
        self.stack.is_empty()
            && self.backlog.is_empty()
            && self.streams.is_empty()
            && self.ranked.is_empty()
    }

    fn pop(&mut self) -> Option<(Task, Strategy)> {
        let has_task = |&strategy: &Strategy| match strategy {
            Strategy::Stream => !self.streams.is_empty(),
            Strategy::Rank => !self.ranked.is_empty(),
            Strategy::Depth | Strategy::Breadth => {
                !self.stack.is_empty() || !self.backlog.is_empty()
            }
        };
        let strategies = Strategy::ALL.into_iter().filter(has_task);
        let strategy = strategies.min_by_key(|&strategy| self.spent[strategy as usize])?;
        // A strategy with nothing to do saves up no credit.
        let least = self.spent[strategy as usize];
        self.spent = self.spent.map(|spent| spent.saturating_sub(least));
        let task = match strategy {
            Strategy::Stream => self.streams.pop_front(),
            Strategy::Rank => {
                (self.ranked.pop()).map(|Reverse(it)| Task::Improve(it.table, it.row, it.rank))
            }
            Strategy::Depth => self.stack.pop_back().or_else(|| self.backlog.pop_back()),
            Strategy::Breadth => {
                self.breadth_turns = (self.breadth_turns + 1) % ADMISSION_PERIOD;
                if self.breadth_turns == 0 || self.backlog.is_empty() {
                    self.backlog.extend(self.stack.pop_front());
                }
                self.backlog.pop_front()
            }
        };
        Some((task?, strategy))
    }
}

impl Agenda {
    pub fn push(&mut self, class: TaskClass, task: Task) {
        self.fresh.push((class, task));
    }

    /// Charges the task that just ended with its `work`.
    pub fn charge(&mut self, work: u64) {
        let Origin(class, strategy) = self.running;
        self.queues[class as usize].spent[strategy as usize] += (1 + work) * strategy.price();
    }

    /// Whether the last thing that the running task has asked for is a new table.
    pub fn has_fresh_call(&self) -> bool {
        matches!(self.fresh.last(), Some((_, Task::Start(_))))
    }

    pub fn is_idle(&self, class: TaskClass) -> bool {
        self.queues[class as usize].is_empty() && self.fresh.iter().all(|(own, _)| *own != class)
    }

    pub fn is_running_finite(&self) -> bool {
        self.running.0 == TaskClass::Finite
    }

    /// Exchanges the origin of the running task for that of one that was put aside.
    pub fn swap_running(&mut self, origin: &mut Origin) {
        self.queue_fresh();
        std::mem::swap(&mut self.running, origin);
    }

    fn queue_fresh(&mut self) {
        while let Some((class, task)) = self.fresh.pop() {
            let queue = &mut self.queues[class as usize];
            if self.running == Origin(class, Strategy::Stream) && matches!(task, Task::Start(_)) {
                let spent = &mut queue.spent[Strategy::Stream as usize];
                *spent = GRACE.max(*spent);
            }
            match task {
                Task::Publish(_) | Task::Count(..) => queue.streams.push_back(task),
                Task::Improve(table, row, rank) => {
                    queue.ranked_count += 1;
                    queue.ranked.push(Reverse(Ranked {
                        generation: (queue.ranked_count / GENERATION) as u32,
                        rank,
                        number: queue.ranked_count,
                        table,
                        row,
                    }));
                }
                _ if self.running == Origin(class, Strategy::Breadth) => {
                    queue.backlog.push_back(task)
                }
                _ => queue.stack.push_back(task),
            }
        }
    }

    /// The next finite task, or else the next of this class.
    pub fn pop(&mut self, class: TaskClass) -> Option<Task> {
        self.queue_fresh();
        let class = match self.is_idle(TaskClass::Finite) {
            true => class,
            false => TaskClass::Finite,
        };
        let (task, strategy) = self.queues[class as usize].pop()?;
        self.running = Origin(class, strategy);
        Some(task)
    }
}

/// The tables of one class from which to search for cycles. Each class searches at its own pace, so
/// that the ever larger graph of an endless one does not hold up the others.
#[derive(Debug, Default)]
pub struct CycleCandidates {
    /// Newest first: those tend to be deepest.
    pub tables: BinaryHeap<TableId>,
    /// The reading of the meter at which to search, even if the class has other work.
    pub next_search: u64,
}
