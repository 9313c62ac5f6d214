//! `intneg revise`.

use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::Result;
use clap::Args;

use super::input::{Files, Reporter, fail};
use super::limits::{Limits, parse_count};
use super::tally::Ending;
use super::watchdog::Watchdog;
use super::{Format, Status, console};
use crate::answer::{Halt, json_of};
use crate::database::Database;
use crate::engine::Truth;
use crate::program::Kind;
use crate::revise::Reviser;
use crate::syntax::{Diagnostic, Severity};

const NOTHING_REVISABLE: &str =
    "note: only predicates declared as in `:- revisable p/1.` are revised, and there are none\n";

/// Print the minimal revisions that remove every contradiction
///
/// A program is contradictory when `false` is true, or some atom together with its explicit
/// negation. A revision is a set of atoms, of the predicates declared by `:- revisable`, that
/// removes all contradiction when they are made true. Smaller revisions come first. A program
/// without contradiction has the one revision `[]`.
#[derive(Args)]
#[command(after_help = "\
Examples:
  intneg revise circuit.pl observations.pl --max-size 2
  intneg revise defaults.pl --three-valued --format json")]
pub struct Revise {
    #[command(flatten)]
    files: Files,
    /// Make the atoms undefined instead of true
    #[arg(long)]
    three_valued: bool,
    /// Stop after N revisions
    #[arg(short = 'n', value_name = "N", value_parser = parse_count)]
    most: Option<u64>,
    /// Look only for revisions of at most N atoms
    #[arg(long, value_name = "N", value_parser = parse_count)]
    max_size: Option<u64>,
    /// Text, or JSON Lines that end in a summary
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    limits: Limits,
}

impl Revise {
    pub fn execute(self, reporter: Reporter) -> Result<Status> {
        let (format, count) = (self.format, Arc::new(AtomicU64::new(0)));
        let watched = Arc::clone(&count);
        console::lock().status_if_unread = Status::Limit;
        let cut_short = move || summary(format, Ending::Limit, watched.load(Relaxed));
        let watchdog = Watchdog::start(self.limits, cut_short)?;
        let loaded = ManuallyDrop::into_inner(self.files.load(reporter)?);
        let kinds = || loaded.program.ids().map(|id| &loaded.program[id].kind);
        let has_revisables = kinds().any(|kind| matches!(kind, Kind::Revisable));
        let has_abducibles = kinds().any(|kind| matches!(kind, Kind::Abducible));
        let mode = match self.three_valued {
            true => Truth::Undefined,
            false => Truth::True,
        };
        let max_size = self.max_size.map(|size| size as usize);
        let reviser = Reviser::new(
            Database::new(loaded),
            mode,
            max_size,
            watchdog.budget.clone(),
        );
        let mut reviser = ManuallyDrop::new(reviser.map_err(|it| fail(&it.0, &it.1))?);
        let outcome = self.print_revisions(&mut reviser, &watchdog, &count);
        watchdog.dismiss();

        let (ending, limit) = match outcome {
            Ok(ending) => (ending, None),
            Err(Halt::Limit(limit)) => (Ending::Limit, Some(limit)),
            Err(Halt::Error(error)) => return Err(fail(&error, &reviser.loaded().sources).into()),
        };
        let (count, mut console) = (count.load(Relaxed), console::lock());
        console.print(&summary(format, ending, count));
        if let Some(mut gap) = reviser.gap() {
            if ending == Ending::More {
                gap.severity = Severity::Warning;
            }
            console.report(&gap, &reviser.loaded().sources);
        }
        if let Some(limit) = limit {
            let stopped = Diagnostic::error(watchdog.limits.explain(limit, Vec::new()).message);
            let stopped = reviser
                .progress()
                .into_iter()
                .fold(stopped, Diagnostic::note);
            console.report(&stopped, &reviser.loaded().sources);
        }
        if let (Ending::More, 0, Some(size)) = (ending, count, self.max_size) {
            console.remark(&format!("there is no revision within --max-size {size}\n"));
        }
        if !has_revisables && ending == Ending::Complete && (count == 0 || has_abducibles) {
            console.remark(NOTHING_REVISABLE);
        }
        Ok(match (ending, count) {
            (Ending::Limit, _) => Status::Limit,
            (_, 0) => Status::Negative,
            _ => Status::Success,
        })
    }

    fn print_revisions(
        &self,
        reviser: &mut Reviser,
        watchdog: &Watchdog,
        count: &AtomicU64,
    ) -> Result<Ending, Halt> {
        while Some(count.load(Relaxed)) != self.most {
            watchdog.announce(&format!("{} revisions so far", count.load(Relaxed)));
            let Some(revision) = reviser.next_revision()? else {
                return Ok(match (reviser.gap(), reviser.is_cut()) {
                    (Some(_), _) => Ending::Limit,
                    (None, true) => Ending::More,
                    (None, false) => Ending::Complete,
                });
            };
            let line = match self.format {
                Format::Text => revision.text(),
                Format::Json => revision.json(reviser.loaded()),
            };
            // Under one lock, so that a summary by the watchdog counts exactly what was printed.
            let mut console = console::lock();
            count.fetch_add(1, Relaxed);
            console.status_if_unread = Status::Success;
            console.print(&(line + "\n"));
        }
        Ok(Ending::More)
    }
}

/// What follows the revisions on standard output.
fn summary(format: Format, ending: Ending, count: u64) -> String {
    match (format, ending, count) {
        (Format::Json, ..) => {
            let status = json_of(&ending);
            format!("{{\"status\":{status},\"revisions\":{count}}}\n")
        }
        (Format::Text, Ending::Complete, 0) => "false.\n".to_owned(),
        (Format::Text, ..) => String::new(),
    }
}
