//! Which integrity rules leave a query without an explanation.
//!
//! Rules are left out, many at a time and then fewer, for as long as there is still no explanation.
//! Those that remain are enough to defeat every hypothesis, and none of them can be spared.

use serde::Serialize;

use super::context::Context;
use super::proof::{UNRECORDED, cut_by};
use super::show::{Outline, Tone, Words};
use crate::abduce::{Abduction, Explanation};
use crate::answer::{Place, Printer, Solution};
use crate::budget::{Budget, Limit};
use crate::engine::Event;
use crate::program::{Clause, Dual, Program, Query};
use crate::term::Store;

const MOST_REJECTED: usize = 3;

#[derive(Serialize)]
pub struct Defeat<'a> {
    /// There are none if the query has no explanation even without integrity rules.
    pub defeated_by: Vec<Quotation<'a>>,
    /// The first answers that there would be without integrity rules.
    rejected: Vec<String>,
    /// Why some of the rules may be needless.
    #[serde(skip)]
    pub cut: Option<Limit>,
}

#[derive(Serialize)]
pub struct Quotation<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    /// On one line.
    text: String,
}

struct Trials<'t> {
    context: Context<'t>,
    query: &'t Query,
    store: &'t mut Store,
    budget: &'t Budget,
    work_left: u64,
}

impl<'a> Defeat<'a> {
    pub fn find(
        context: Context<'a>,
        query: &Query,
        store: &mut Store,
        budget: &Budget,
        work: u64,
    ) -> Self {
        let mut trials = Trials {
            context,
            query,
            store,
            budget,
            work_left: work,
        };
        let mut rules = integrity_rules(context.program);
        let (mut found, mut cut) = (Vec::new(), None);
        if !rules.is_empty() {
            let ending = trials.run(&[], MOST_REJECTED, &mut found);
            match ending {
                _ if !found.is_empty() => cut = trials.shrink(&mut rules),
                Ok(()) => rules.clear(),
                Err(failure) => cut = Some(failure),
            }
        }
        let text = |explanation| {
            let (solution, mut text) = (Solution::from(explanation), String::new());
            Printer::new(store, context.operators, &query.variables, solution).text(&mut text);
            text
        };
        let quote = |rule: &Clause| Quotation {
            place: Place::new(context.sources, rule.span),
            text: Vec::from_iter(context.sources.snippet(rule.span).lines().map(str::trim))
                .join(" "),
        };
        Defeat {
            defeated_by: rules.iter().map(quote).collect(),
            rejected: found.into_iter().map(Box::new).map(text).collect(),
            cut,
        }
    }

    pub fn outline(self) -> Outline {
        let mut outline = Outline::default();
        let heading = match self.defeated_by.len() {
            0 => "no consistent hypotheses make the query true",
            1 => "no hypotheses make the query true and satisfy this integrity rule",
            _ => "no hypotheses make the query true and satisfy these integrity rules together",
        };
        let heading = outline.add(Words::remark(heading), None);
        for Quotation { place, text } in self.defeated_by {
            let note = format!("at {}:{}", place.file, place.line);
            outline.add(
                Words::new(Tone::Rule, Vec::new(), text, &note),
                Some(heading),
            );
        }
        if !self.rejected.is_empty() {
            let heading = Words::remark("without integrity rules, the answers would begin");
            let heading = outline.add(heading, None);
            for answer in self.rejected {
                outline.add(Words::remark(answer), Some(heading));
            }
        }
        outline
    }
}

fn integrity_rules(program: &Program) -> Vec<Clause> {
    let Some(integrity) = program.integrity.map(|id| &program[id]) else {
        return Vec::new();
    };
    let facts = (integrity.facts.iter()).map(|(_, span)| Clause::fact(&[], span));
    let mut rules: Vec<Clause> = facts.chain(integrity.rules.iter().cloned()).collect();
    rules.sort_by_key(|rule| rule.span);
    rules
}

impl Trials<'_> {
    /// Takes out the rules that are not needed, and says why some may be left.
    fn shrink(&mut self, rules: &mut Vec<Clause>) -> Option<Limit> {
        let program = self.context.program;
        // An edited dual does not follow the rules that are taken out.
        if (program.integrity).is_some_and(|id| matches!(program[id].dual, Dual::Written(_))) {
            return None;
        }
        let (mut size, mut cut) = (rules.len(), None);
        while size > 1 && self.work_left > 0 {
            size = size.div_ceil(2);
            let mut start = 0;
            while start < rules.len() && size < rules.len() && self.work_left > 0 {
                let end = rules.len().min(start + size);
                let (others, mut found) = ([&rules[..start], &rules[end..]].concat(), Vec::new());
                match self.run(&others, 1, &mut found) {
                    Ok(()) if found.is_empty() => *rules = others,
                    ending => {
                        cut = cut.or(ending.err().filter(|_| size == 1));
                        start = end;
                    }
                }
            }
        }
        cut.or((self.work_left == 0).then_some(Limit::Work))
    }

    /// Searches for up to `most` explanations under these integrity rules alone.
    fn run(
        &mut self,
        rules: &[Clause],
        most: usize,
        found: &mut Vec<Explanation>,
    ) -> Result<(), Limit> {
        let mut program = self.context.program.clone();
        if let Some(id) = program.integrity {
            (program[id].facts, program[id].rules) = Default::default();
            rules.iter().for_each(|rule| program[id].add(rule.clone()));
        }
        program.integrity.take_if(|_| rules.is_empty());
        self.work_left = self.work_left.saturating_sub(program.size() as u64);
        let search = Abduction::new(
            &program,
            self.store,
            self.query.predicate,
            self.budget.clone(),
        );
        let (mut search, mut engine) = search.map_err(|_| UNRECORDED)?;
        // One trial that never ends must leave some work for the others.
        engine.solver.meter.stop_at(self.work_left / 2);
        let ending = loop {
            match search.step(&mut engine) {
                Ok(Event::Answer(explanation)) => found.push(*explanation),
                Ok(Event::Working) => {}
                Ok(Event::Complete) => break Ok(()),
                Err(stop) => break Err(cut_by(stop)),
            }
            if found.len() == most {
                break Ok(());
            }
        };
        self.work_left = self.work_left.saturating_sub(engine.solver.meter.work());
        ending
    }
}
