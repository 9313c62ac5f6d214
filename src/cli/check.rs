//! `intneg check`.

use std::mem::ManuallyDrop;
use std::time::Duration;

use anyhow::Result;
use clap::Args;

use super::explain::Detail;
use super::input::{Files, Reporter};
use super::limits::{Limits, catch_interrupt, parse_count};
use super::{Format, Status, console, stall};
use crate::check::{Report, Request};
use crate::database::Database;
use crate::explain::Style;

/// A program may have infinitely many atoms to look at, so there is always a time limit.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(5);

/// Report a program's warnings, classes, violated integrity rules and contradictions
///
/// Says whether the program is stratified, tight, function-free and allowed, and which queries are
/// sure to end. A `no` there is not a fault: intneg runs programs of every class. The search for
/// violations and contradictions stops after 5 seconds, unless --timeout says otherwise, and the
/// report names what it left undecided.
#[derive(Args)]
#[command(after_help = "\
Examples:
  intneg check rules.pl facts.pl
  intneg check rules.pl --format json --deny-warnings")]
pub struct Check {
    #[command(flatten)]
    files: Files,
    /// Text, or one JSON record
    #[arg(long, default_value = "text")]
    format: Format,
    /// Show the proof of each violation, and of both sides of each contradiction
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    detail: Detail,
    /// List at most N instances of each violation or contradiction
    #[arg(short = 'n', value_name = "N", default_value = "1000", value_parser = parse_count)]
    most: u64,
    #[command(flatten)]
    limits: Limits,
}

impl Check {
    pub fn execute(self, reporter: Reporter) -> Result<Status> {
        let mut database = ManuallyDrop::new(Database::new(self.files.read_all()?));
        if database.loaded.has_errors() {
            reporter.drain(&mut database.loaded)?;
        }
        let limits = self.limits.or_timeout(DEFAULT_TIMEOUT).settled();
        let interrupt = catch_interrupt()?;
        let budget = limits.budget(&interrupt);
        // The default time limit is for the search, and leaves a pager all the time it wants.
        stall::watch(&self.limits.budget(&interrupt))?;
        let request = Request {
            most: self.most as usize,
            extent: self.detail.extent(),
            proofs: self.explain.then_some(match self.format {
                Format::Text => Style::Tree,
                Format::Json => Style::Json,
            }),
        };
        let report = Report::new(&mut database, &budget, request);
        let (loaded, limit) = (&database.loaded, report.limit());
        let shown = reporter.show(report.diagnostics.clone(), &loaded.sources);
        let status = match (shown, limit) {
            (Err(_), _) => Status::Error,
            _ if report.findings.iter().any(|it| !it.instances.is_empty()) => Status::Negative,
            (_, Some(_)) => Status::Limit,
            (_, None) => Status::Success,
        };
        let mut console = console::lock();
        console.status_if_unread = status;
        console.print(&match self.format {
            Format::Text => report.text(loaded),
            Format::Json => report.json(loaded),
        });
        if let Some(limit) = limit {
            console.report(&limits.explain(limit, Vec::new()), &loaded.sources);
        }
        Ok(status)
    }
}
