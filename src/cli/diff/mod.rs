//! `intneg diff`.

mod report;

use std::io::IsTerminal;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use clap::{Args, ValueHint};

use self::report::{Counts, Report};
use super::data::DataOptions;
use super::explain::{Detail, Style};
use super::input::{Files, MOST_SHOWN, Reporter, is_stdin, warn_after};
use super::limits::{Limits, parse_count};
use super::tally::Ending;
use super::watchdog::{Activity, Watchdog};
use super::{Format, Status, console};
use crate::budget::Limit;
use crate::diff::{Comparison, Differences, Finding};
use crate::engine::Event;
use crate::load::Loaded;
use crate::syntax::Diagnostic;

/// Print the instances whose truth value differs between two programs
///
/// The instances are answers, which may have variables and conditions, so the two are compared on
/// all inputs at once. Without -q, every predicate that either defines is compared.
#[derive(Args)]
#[command(after_help = "\
Examples:
  intneg diff old.pl new.pl -q 'can_read(User, Document)' --with staff.csv
  intneg diff old.pl new.pl --explain

Exit status:
  0  no difference
  1  a difference
  2  bad input, or a goal that cannot be compared
  3  a limit or Ctrl-C stopped the search")]
pub struct Diff {
    /// The program before the change, as a source or a dual
    #[arg(value_hint = ValueHint::FilePath)]
    old: PathBuf,
    /// The program after it
    #[arg(value_hint = ValueHint::FilePath)]
    new: PathBuf,
    /// Add this file to both programs
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    with: Vec<PathBuf>,
    /// Compare only this goal
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true)]
    query: Option<String>,
    /// Stop after N differences
    #[arg(short = 'n', value_name = "N", value_parser = parse_count)]
    most: Option<u64>,
    /// Text, or JSON Lines that end in a summary
    #[arg(long, default_value = "text")]
    format: Format,
    /// Show the proofs of each difference, before and after
    #[arg(long, value_name = "STYLE", num_args = 0..=1, require_equals = true, default_missing_value = "tree")]
    explain: Option<Style>,
    #[command(flatten)]
    detail: Detail,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    data: DataOptions,
}

impl Diff {
    pub fn execute(self, reporter: Reporter) -> Result<Status> {
        self.check_usage()?;
        let counts = Arc::new(Counts::new(self.format));
        let watched = Arc::clone(&counts);
        console::lock().status_if_unread = Status::Limit;
        let watchdog = Watchdog::start(self.limits, move || watched.summary(Ending::Limit))?;
        let mut comparison = ManuallyDrop::new(self.comparison(reporter)?);
        watchdog.announce("comparing");
        let differences = Differences::new(&mut comparison, watchdog.budget.clone());
        let mut differences = ManuallyDrop::new(differences);
        let mut report = ManuallyDrop::new(Report::new(&counts, self.explain, self.detail));
        let outcome = self.search(&mut differences, &mut report, &watchdog);
        watchdog.dismiss();

        report.flush(&differences);
        warn_after(&differences.stream);
        let mut console = console::lock();
        console.print(&counts.summary(outcome.unwrap_or(Ending::Limit)));
        if let Err(limit) = outcome {
            let stopped = watchdog.limits.explain(limit, notes(&differences));
            console.report(&stopped, differences.stream.sources);
            return Ok(Status::Limit);
        }
        Ok(match (counts.has_incomparable(), outcome, report.count) {
            (true, ..) => Status::Error,
            (false, Ok(Ending::Complete), 0) => {
                if self.format == Format::Text && std::io::stdout().is_terminal() {
                    console.remark("no truth value differs\n");
                }
                Status::Success
            }
            _ => Status::Negative,
        })
    }

    fn check_usage(&self) -> Result<()> {
        if self.format == Format::Json && self.explain.is_some_and(|it| it != Style::Tree) {
            bail!("a graph or a page cannot be JSON; for a `why` field, give plain --explain");
        }
        let shared = self
            .with
            .iter()
            .chain(self.data.facts.iter().map(|(_, path)| path))
            .chain(Some(&self.old).filter(|&it| *it == self.new));
        for path in shared.chain(self.data.facts.iter().map(|it| &it.1)) {
            if is_stdin(path)
                || path
                    .metadata()
                    .is_ok_and(|it| !it.is_file() && !it.is_dir())
            {
                bail!(
                    "both programs need {}, and a pipe can be read only once",
                    path.display()
                );
            }
        }
        Ok(())
    }

    fn comparison(&self, reporter: Reporter) -> Result<Comparison> {
        // A file that both programs have draws its warnings once.
        let mut shown = Vec::new();
        let mut show = |loaded: &mut Loaded| {
            let render = |it: &Diagnostic| it.render(&loaded.sources, false);
            loaded.diagnostics.retain(|it| !shown.contains(&render(it)));
            shown.extend(loaded.diagnostics.iter().take(MOST_SHOWN).map(render));
            reporter.drain(loaded)
        };
        let mut read = |path: &PathBuf| -> Result<_> {
            let mut loaded = Files::read(
                &[std::slice::from_ref(path), &self.with].concat(),
                &self.data,
            )?;
            show(&mut loaded)?;
            let query = self.query.as_ref().map(|goal| {
                let query = loaded.query(goal);
                show(&mut loaded)?;
                reporter.admit(query, &mut loaded)
            });
            Ok((loaded, query.transpose()?))
        };
        let ((old, before), (new, after)) = (read(&self.old)?, read(&self.new)?);
        let queries = before.zip(after).map(<[_; 2]>::from);
        Ok(Comparison::new(
            [old, new],
            self.query.as_deref().zip(queries),
        ))
    }

    fn search<'a>(
        &self,
        differences: &mut Differences<'a>,
        report: &mut Report<'a, '_>,
        watchdog: &Watchdog,
    ) -> Result<Ending, Limit> {
        while Some(report.count) != self.most {
            match differences.step()? {
                Event::Answer(Finding::Difference(difference)) => {
                    report.add(differences, &difference)?
                }
                Event::Answer(Finding::Incomparable(subject, reason)) => {
                    report.counts.add_incomparable(differences.goal(subject));
                    console::lock().report(&reason, differences.stream.sources);
                }
                Event::Working => {}
                Event::Complete => return Ok(Ending::Complete),
            }
            report.flush_if_endless(differences);
            watchdog.update(|| Activity {
                description: format!("{} differences so far", report.count),
                notes: notes(differences),
            });
        }
        Ok(Ending::More)
    }
}

fn notes(differences: &Differences) -> Vec<String> {
    let goals = differences.unfinished().into_iter();
    let unfinished = goals.map(|goal| format!("the comparison of `{goal}` is not finished"));
    unfinished.chain(differences.stream.notes()).collect()
}
