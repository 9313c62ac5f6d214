//! The output of `intneg diff`: differences in groups, with their proofs, and the summary.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::answer::{json_fields, json_of};
use crate::budget::Limit;
use crate::cli::explain::{Detail, Style};
use crate::cli::tally::Ending;
use crate::cli::{Format, Status, console};
use crate::diff::{Change, Difference, Differences};
use crate::explain::{self, Context, Document, Explainer, Finding};
use crate::program::PredId;

/// While a search may not end, the groups are printed after this many differences, or this much work.
const MOST_HELD: u64 = 1000;
const LONGEST_WAIT: u64 = 1 << 22;

const SIDES: [&str; 2] = ["before", "after"];

#[derive(Default, Serialize)]
struct Totals {
    differences: u64,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    incomparable: Vec<String>,
}

/// What has been printed. The watchdog may read it.
pub struct Counts {
    format: Format,
    totals: Mutex<Totals>,
}

impl Counts {
    pub fn new(format: Format) -> Counts {
        let totals = Mutex::default();
        Counts { format, totals }
    }

    fn totals(&self) -> MutexGuard<'_, Totals> {
        self.totals.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add_incomparable(&self, goal: &str) {
        self.totals().incomparable.push(goal.to_owned());
    }

    pub fn has_incomparable(&self) -> bool {
        !self.totals().incomparable.is_empty()
    }

    /// What follows the differences on standard output.
    pub fn summary(&self, ending: Ending) -> String {
        if self.format != Format::Json {
            return String::new();
        }
        let status = match ending {
            Ending::Complete if self.has_incomparable() => json_of(&"partial"),
            _ => json_of(&ending),
        };
        let totals = json_fields(&*self.totals());
        format!("{{\"status\":{status}{totals}}}\n")
    }
}

pub struct Report<'a, 'c> {
    pub counts: &'c Counts,
    /// How many differences it has been given.
    pub count: u64,
    proofs: Option<Proofs<'a>>,
    /// The text of each group that is not printed yet.
    held: BTreeMap<(usize, Change), String>,
    /// The group that was printed last, and the count and the work by then.
    printed: Option<(usize, Change)>,
    last_flush: (u64, u64),
}

struct Proofs<'a> {
    document: Document,
    detail: Detail,
    /// For each query.
    explainers: FxHashMap<PredId, Explainer<'a>>,
    /// The goal whose heading a graph or a page has last.
    subject: Option<usize>,
}

impl<'a, 'c> Report<'a, 'c> {
    pub fn new(counts: &'c Counts, style: Option<Style>, detail: Detail) -> Self {
        Report {
            counts,
            count: 0,
            proofs: style.map(|style| Proofs {
                document: style.document(counts.format),
                detail,
                explainers: FxHashMap::default(),
                subject: None,
            }),
            held: BTreeMap::new(),
            printed: None,
            last_flush: (0, 0),
        }
    }

    /// Text is held for its group. A record, a graph and a page say for themselves what has changed.
    pub fn add(&mut self, differences: &mut Differences<'a>, it: &Difference) -> Result<(), Limit> {
        self.count += 1;
        let style = self.proofs.as_ref().map(|it| it.document.style);
        let text = match (self.counts.format, style) {
            (Format::Json, _) => {
                let why = self
                    .proofs
                    .as_mut()
                    .map(|proofs| proofs.json(differences, it));
                format!(
                    "{{{}{}}}\n",
                    differences.json_fields(it),
                    why.unwrap_or_default()
                )
            }
            (_, None | Some(explain::Style::Tree)) => {
                let group = self.held.entry((it.subject, it.change)).or_default();
                group.push_str("  ");
                differences.printer(it).text(group);
                group.push('\n');
                let trees = self
                    .proofs
                    .as_mut()
                    .map(|proofs| proofs.entries(differences, it, ""));
                for line in trees.iter().flat_map(|it| it.lines()) {
                    group.extend([if line.is_empty() { "" } else { "    " }, line, "\n"]);
                }
                String::new()
            }
            _ => (self.proofs.iter_mut())
                .map(|proofs| proofs.figures(differences, it))
                .collect(),
        };
        if !text.is_empty() {
            // Under one lock, so that a summary by the watchdog counts exactly what was printed.
            let mut console = console::lock();
            self.counts.totals().differences += 1;
            console.status_if_unread = Status::Negative;
            console.print(&text);
        }
        let mut explainers = self.proofs.iter().flat_map(|it| it.explainers.values());
        match explainers.any(|it| it.cut == Some(Limit::Interrupt)) {
            true => Err(Limit::Interrupt),
            false => Ok(()),
        }
    }

    pub fn flush_if_endless(&mut self, differences: &Differences) {
        let (count, work) = self.last_flush;
        if (self.count >= count + MOST_HELD || differences.work() >= work + LONGEST_WAIT)
            && differences.may_not_end()
        {
            self.flush(differences);
        }
    }

    pub fn flush(&mut self, differences: &Differences) {
        self.last_flush = (self.count, differences.work());
        let mut console = console::lock();
        for (group @ (subject, change), text) in std::mem::take(&mut self.held) {
            console.status_if_unread = Status::Negative;
            let previous = self.printed.replace(group);
            if previous.map(|it| it.0) != Some(subject) {
                let gap = if previous.is_some() { "\n" } else { "" };
                console.print(&format!("{gap}?- {}.\n", differences.goal(subject)));
            }
            if previous != Some(group) {
                console.print(&format!("{}:\n", change.heading()));
            }
            console.print(&text);
        }
    }
}

impl<'a> Proofs<'a> {
    /// What `show` makes of the proof on each side, given the side's position.
    fn each_side(
        &mut self,
        differences: &mut Differences<'a>,
        difference: &Difference,
        mut show: impl FnMut(usize, &mut Document, &mut Explainer, Finding) -> String,
    ) -> [String; 2] {
        let (queries, stream) = (differences.sides(difference), &mut differences.stream);
        let solution = stream.solution(&difference.instances);
        [0, 1].map(|side| {
            let explainer = self
                .explainers
                .entry(queries[side].predicate)
                .or_insert_with(|| {
                    Explainer::new(
                        Context::of(stream),
                        queries[side].clone(),
                        self.detail.extent(),
                    )
                });
            let finding = Finding {
                status: difference.change.values()[side],
                ..Finding::new(&mut stream.engine.solver, Some(&solution))
            };
            show(side, &mut self.document, explainer, finding)
        })
    }

    fn json(&mut self, differences: &mut Differences<'a>, difference: &Difference) -> String {
        let fields = self.each_side(differences, difference, |side, _, explainer, finding| {
            format!(
                "\"{}\":{{{}}}",
                SIDES[side],
                &explainer.json_fields(finding)[1..]
            )
        });
        format!(",\"why\":{{{}}}", fields.join(","))
    }

    /// Each has a title that starts with `answer`.
    fn entries(
        &mut self,
        differences: &mut Differences<'a>,
        it: &Difference,
        answer: &str,
    ) -> String {
        let entries = self.each_side(differences, it, |side, document, explainer, finding| {
            let title = format!("{answer}{}: {}", SIDES[side], it.change.words()[side]);
            document.begin_entry(&title) + &explainer.entry(document, &title, finding)
        });
        entries.concat()
    }

    fn figures(&mut self, differences: &mut Differences<'a>, it: &Difference) -> String {
        if self.subject.replace(it.subject) != Some(it.subject) {
            let mut console = console::lock();
            console.print(
                &self
                    .document
                    .heading(&format!("?- {}.", differences.goal(it.subject))),
            );
            console.epilogue = self.document.closing();
        }
        let mut answer = String::new();
        differences.printer(it).text(&mut answer);
        self.entries(differences, it, &(answer + "  % "))
    }
}
