//! The databases of one program, one for each query that is running.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::database::{Database, Value};
use crate::engine::Update;
use crate::syntax::Diagnostic;

/// Each idle database takes memory, and has to follow every update.
const MOST_IDLE: usize = 64;
/// A database that has missed more updates than this is dropped when it comes back.
const MOST_MISSED: usize = 1024;

/// Queries share nothing while they run, so none waits for another or spends another's limits.
pub struct Pool {
    /// It is never queried, so that it can be copied at any time.
    original: Database,
    shared: Arc<Mutex<Shared>>,
}

#[derive(Default)]
struct Shared {
    #[expect(
        clippy::vec_box,
        reason = "a database is large, and moves with each query"
    )]
    idle: Vec<Box<Database>>,
    /// How many updates there have been.
    version: usize,
    /// The last of them. An iterator that is no longer used may be dropped only after an update.
    recent: VecDeque<(Update, Value)>,
}

/// A database that returns to its pool when it is dropped.
pub struct Lease {
    /// It is taken only by `drop`.
    database: Option<Box<Database>>,
    version: usize,
    shared: Arc<Mutex<Shared>>,
}

fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

fn follow(database: &mut Database, update: Update, fact: &Value) -> Result<bool, Diagnostic> {
    database.tidy(None);
    database.update(update, fact)
}

impl Pool {
    pub fn new(original: Database) -> Pool {
        let shared = Arc::default();
        Pool { original, shared }
    }

    pub fn original(&self) -> &Database {
        &self.original
    }

    pub fn lease(&self) -> Lease {
        let mut shared = lock(&self.shared);
        let (idle, version) = (shared.idle.pop(), shared.version);
        drop(shared);
        Lease {
            database: Some(idle.unwrap_or_else(|| Box::new(self.original.copy()))),
            version,
            shared: Arc::clone(&self.shared),
        }
    }

    pub fn update(&mut self, update: Update, fact: &Value) -> Result<bool, Diagnostic> {
        if !follow(&mut self.original, update, fact)? {
            return Ok(false);
        }
        let mut shared = lock(&self.shared);
        (shared.idle).retain_mut(|database| follow(database, update, fact).is_ok());
        shared.version += 1;
        if shared.recent.len() == MOST_MISSED {
            shared.recent.pop_front();
        }
        match Arc::strong_count(&self.shared) {
            1 => shared.recent.clear(),
            _ => shared.recent.push_back((update, fact.clone())),
        }
        Ok(true)
    }
}

impl Lease {
    pub fn database(&mut self) -> &mut Database {
        self.database
            .as_mut()
            .expect("a lease has its database until it is dropped")
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        // A panic may have come between two changes that belong together.
        let Some(mut database) = self.database.take().filter(|_| !std::thread::panicking()) else {
            return;
        };
        database.tidy(None);
        let mut shared = lock(&self.shared);
        let first_missed = shared
            .recent
            .len()
            .checked_sub(shared.version - self.version);
        let is_current = first_missed.is_some_and(|first| {
            let mut missed = shared.recent.range(first..);
            missed.all(|(update, fact)| follow(&mut database, *update, fact).is_ok())
        });
        if is_current && shared.idle.len() < MOST_IDLE {
            shared.idle.push(database);
        }
    }
}
