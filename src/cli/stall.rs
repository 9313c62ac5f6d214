//! Ending a run whose output is not being read.
//!
//! A write to a full pipe waits for ever and holds the console, so neither the main thread nor the
//! watchdog can act on a limit. The thread here never waits for either.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result};

use super::Status;
use crate::budget::{Budget, Limit, Meter};

const TICK: Duration = Duration::from_millis(50);
/// How long, in all, a reader may keep the output waiting once a limit has been reached.
const GRACE: Duration = Duration::from_secs(1);

static IS_WRITING: AtomicBool = AtomicBool::new(false);
static WATCH: Mutex<Option<Watch>> = Mutex::new(None);

struct Watch {
    meter: Meter,
    waited: Duration,
}

fn current() -> MutexGuard<'static, Option<Watch>> {
    WATCH.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs a write that may have to wait for its reader.
pub fn writing<T>(write: impl FnOnce() -> T) -> T {
    IS_WRITING.store(true, Relaxed);
    let outcome = write();
    IS_WRITING.store(false, Relaxed);
    outcome
}

/// From now on, no write outlasts the deadline or the interrupt of `budget` by much.
pub fn watch(budget: &Budget) -> Result<()> {
    let meter = Meter::new(Budget {
        max_memory: None,
        ..budget.clone()
    });
    let waited = Duration::ZERO;
    if current().replace(Watch { meter, waited }).is_none() {
        let thread = std::thread::Builder::new().spawn(|| give_up(wait_for_stall()));
        thread.context("cannot start a thread")?;
    }
    Ok(())
}

fn wait_for_stall() -> Limit {
    loop {
        std::thread::sleep(TICK);
        if let Some(watch) = &mut *current()
            && IS_WRITING.load(Relaxed)
            && let Err(limit) = watch.meter.check()
        {
            watch.waited += TICK;
            if watch.waited >= GRACE {
                return limit;
            }
        }
    }
}

fn give_up(limit: Limit) {
    let cause = match limit {
        Limit::Interrupt => "interrupted",
        _ => "stopped at the time limit",
    };
    let message =
        format!("error: {cause} while the output was not being read, so it is incomplete\n");
    // Standard error may be the same full pipe, so the exit does not depend on this write.
    let _ =
        std::thread::Builder::new().spawn(move || std::io::stderr().write_all(message.as_bytes()));
    std::thread::sleep(2 * TICK);
    std::process::exit(Status::Limit as i32);
}
