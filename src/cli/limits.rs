//! The options that bound a search, and what is said when one is reached.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::Args;

use super::memory;
use crate::budget::{Budget, Limit};
use crate::syntax::Diagnostic;

#[derive(Args, Clone, Copy)]
pub struct Limits {
    /// Stop after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Stop at this much memory, such as 512M or 2G [default: 60% of what is available]
    #[arg(long, value_name = "SIZE", value_parser = memory::parse_size)]
    max_memory: Option<u64>,
    /// Let a large join use up to N threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Limits {
    /// Settles the default, so that every use of the limits sees the same.
    pub fn settled(self) -> Limits {
        Limits {
            max_memory: Some(self.max_memory.unwrap_or_else(memory::safe_limit)),
            ..self
        }
    }

    /// With `timeout`, unless one was given.
    pub fn or_timeout(self, timeout: Duration) -> Limits {
        Limits {
            timeout: self.timeout.or(Some(timeout)),
            ..self
        }
    }

    /// A budget whose time starts now.
    pub fn budget(self, interrupt: &Arc<AtomicBool>) -> Budget {
        Budget {
            deadline: (self.timeout).and_then(|timeout| Instant::now().checked_add(timeout)),
            max_memory: self.max_memory,
            interrupt: Some(Arc::clone(interrupt)),
            threads: (self
                .threads
                .or_else(|| std::thread::available_parallelism().ok()))
            .map_or(1, usize::from),
        }
    }

    /// Says that `limit` was reached, with `notes` on how the search went.
    pub fn explain(self, limit: Limit, notes: Vec<String>) -> Diagnostic {
        let (message, option) = match limit {
            Limit::GaveUp(cause) => {
                let message = "gave up a part of the search, so the results may be incomplete";
                let help =
                    "let a goal list the values of the variables concerned, as `between/3` does";
                return Diagnostic::error(message).note(cause).help(help);
            }
            Limit::Interrupt => ("interrupted".to_owned(), None),
            Limit::Work => ("stopped after too much work".to_owned(), None),
            Limit::Time => {
                let seconds = self.timeout.unwrap_or_default().as_secs_f64();
                let message = format!("stopped at the time limit of {seconds} s");
                (message, Some("--timeout"))
            }
            Limit::Memory => {
                let size = memory::describe(self.max_memory.unwrap_or_default());
                let message = format!("stopped at the memory limit of {size}");
                (message, Some("--max-memory"))
            }
        };
        let error = Diagnostic::error(message + ", so the results may be incomplete");
        let diagnostic = notes.into_iter().fold(error, Diagnostic::note);
        match option {
            Some(option) => diagnostic.help(format!("raise {option}, or ask a narrower query")),
            None => diagnostic,
        }
    }
}

/// From now on Ctrl-C sets the returned flag instead of ending the process.
pub fn catch_interrupt() -> Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    let registered = signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&flag));
    registered.context("cannot watch for Ctrl-C")?;
    Ok(flag)
}

pub fn parse_count(text: &str) -> Result<u64, &'static str> {
    let count = text.parse().ok().filter(|&count| count > 0);
    count.ok_or("expected a whole number, at least 1")
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a positive number of seconds, such as 10 or 0.5")
}
