//! The searches for the instances that have changed, taking turns.
//!
//! A true answer to `former(X), not current(X)` is lost, and one to the reverse is gained. An undefined
//! answer has an undefined side, so its instances are searched again, for those in which the other
//! side is decided.

use std::cmp::Ordering;
use std::collections::VecDeque;

use super::change::Change;
use super::comparison::{Comparison, Subject};
use crate::answer::{Answer, Halt, Printer, Stream, write_json_string};
use crate::budget::{Budget, Limit};
use crate::builtin::standard_order;
use crate::constraint::Row;
use crate::engine::{Condition, DefId, Event, Memo, Rules, Search, Truth, translate_with_twins};
use crate::program::Query;
use crate::syntax::Diagnostic;
use crate::term::Store;

/// The work after which a search that may not end gives way to the next.
const TURN: u64 = 1 << 14;

/// Instances of a goal that have all changed in one way.
pub struct Difference {
    /// The position of the goal.
    pub subject: usize,
    pub change: Change,
    pub instances: Answer,
}

pub enum Finding {
    Difference(Difference),
    /// Some of this goal's differences may be missing, for this reason.
    Incomparable(usize, Diagnostic),
}

/// A definition whose true instances have this change, as far as they lie in a task's region.
#[derive(Clone, Copy)]
struct Question {
    def: DefId,
    change: Change,
}

struct Task {
    subject: usize,
    question: Question,
    region: Row,
    /// The side that it negates. The reverse task needs all its instances anyway.
    negated: Option<DefId>,
    /// What to ask of the undefined answers.
    follow_ups: Option<[Question; 2]>,
    search: Option<Search>,
}

pub struct Differences<'a> {
    /// It has no query of its own, and lends its engine to the tasks.
    pub stream: Stream<'a>,
    subjects: &'a [Subject],
    /// For each subject, whether it has been found incomparable.
    has_failed: Vec<bool>,
    refusals: VecDeque<Finding>,
    tasks: VecDeque<Task>,
    turn_ends: u64,
}

/// The two searches of a subject.
fn tasks_of(rules: &mut Rules, store: &mut Store, subject: usize, sides: &[Query; 2]) -> [Task; 2] {
    let region = Row::any(sides[1].variables.len());
    let [before, after] = sides.each_ref().map(|it| {
        let root = rules.roots[&it.predicate];
        let def = rules[root].sole_callee().unwrap_or(root);
        rules.defs[def.index()].prefers_table = true;
        def
    });
    let mut ask = |change: Change, literals: &[(DefId, bool)]| {
        let call = |&(def, negated): &(DefId, bool)| {
            let args = region.args.clone();
            Condition::Call { def, negated, args }
        };
        let body = literals.iter().map(call).collect();
        let def = rules.define(store, sides[1].predicate, &region.args, body);
        Question { def, change }
    };
    let gained = [
        Change::Gained,
        Change::UndefinedToTrue,
        Change::FalseToUndefined,
    ];
    let lost = [
        Change::Lost,
        Change::TrueToUndefined,
        Change::UndefinedToFalse,
    ];
    [(after, before, gained), (before, after, lost)].map(|(holds, fails, [both, first, second])| {
        let negated = Some(fails);
        let (holds, fails) = ((holds, false), (fails, true));
        Task {
            subject,
            question: ask(both, &[holds, fails]),
            region: region.clone(),
            negated,
            follow_ups: Some([ask(first, &[holds]), ask(second, &[fails])]),
            search: None,
        }
    })
}

impl<'a> Differences<'a> {
    pub fn new(comparison: &'a mut Comparison, budget: Budget) -> Self {
        let Comparison {
            loaded,
            subjects,
            twins,
            memo,
        } = comparison;
        let idle = loaded
            .query("true")
            .expect("every program can be asked that");
        let queries = subjects.iter().flat_map(|it| it.sides.iter().flatten());
        let roots = Vec::from_iter(queries.map(|it| it.predicate));
        let mut rules =
            translate_with_twins(&loaded.program, &mut loaded.store, &roots, twins.clone());
        let (mut tasks, mut refusals) = (VecDeque::new(), VecDeque::new());
        for (at, subject) in subjects.iter().enumerate() {
            match &subject.sides {
                Ok(sides) => tasks.extend(tasks_of(&mut rules, &mut loaded.store, at, sides)),
                Err(reason) => refusals.push_back(subject.incomparable(at, reason.clone())),
            }
        }
        *memo = Memo::of_rules(rules);
        Differences {
            stream: Stream::deducing(loaded, memo, idle, budget),
            has_failed: vec![false; subjects.len()],
            subjects,
            refusals,
            tasks,
            turn_ends: TURN,
        }
    }

    pub fn goal(&self, subject: usize) -> &'a str {
        &self.subjects[subject].goal
    }

    /// The queries of a difference, before and after.
    pub fn sides(&self, difference: &Difference) -> &'a [Query; 2] {
        let sides = self.subjects[difference.subject].sides.as_ref();
        sides.expect("a goal that is refused has no differences")
    }

    /// The goals that are still being searched.
    pub fn unfinished(&self) -> Vec<&'a str> {
        let mut subjects = Vec::from_iter(self.tasks.iter().map(|it| it.subject));
        subjects.sort_unstable();
        subjects.dedup();
        subjects.into_iter().map(|it| self.goal(it)).collect()
    }

    /// Whether the search whose turn it is has begun, and may never end.
    pub fn may_not_end(&self) -> bool {
        let search = self.tasks.front().and_then(|it| it.search.as_ref());
        search.is_some_and(|it| !it.is_sure_to_end(&self.stream.engine))
    }

    pub fn work(&self) -> u64 {
        self.stream.engine.solver.meter.work()
    }

    /// Does a little work, or gives the next finding.
    pub fn step(&mut self) -> Result<Event<Finding>, Limit> {
        if let Some(refusal) = self.refusals.pop_front() {
            return Ok(Event::Answer(refusal));
        }
        if self.work() >= self.turn_ends && self.may_not_end() {
            self.tasks.rotate_left(1);
            self.turn_ends = self.work() + TURN;
        }
        let Some(task) = self.tasks.front_mut() else {
            return Ok(Event::Complete);
        };
        let (engine, subject) = (&mut self.stream.engine, task.subject);
        engine.solver.meter.tick()?;
        let search = task.search.get_or_insert_with(|| {
            self.turn_ends = engine.solver.meter.work() + TURN;
            task.negated.into_iter().for_each(|it| engine.tabulate(it));
            engine.search_def(task.question.def, task.region.clone())
        });
        match self.stream.step_of(search) {
            Ok(Event::Working) => {}
            Ok(Event::Complete) => drop(self.tasks.pop_front()),
            Ok(Event::Answer(instances)) if instances.truth == Truth::True => {
                let change = task.question.change;
                // So that a few answers have some of each kind.
                self.turn_ends = 0;
                return Ok(Event::Answer(Finding::Difference(Difference {
                    subject,
                    change,
                    instances,
                })));
            }
            Ok(Event::Answer(undefined)) => {
                for question in task.follow_ups.into_iter().flatten() {
                    self.tasks.push_front(Task {
                        subject,
                        question,
                        region: undefined.row.clone(),
                        negated: None,
                        follow_ups: None,
                        search: None,
                    });
                }
            }
            Err(Halt::Limit(limit)) => return Err(limit),
            Err(Halt::Error(error)) => {
                self.tasks.pop_front();
                if !std::mem::replace(&mut self.has_failed[subject], true) {
                    return Ok(Event::Answer(
                        self.subjects[subject].incomparable(subject, error),
                    ));
                }
            }
        }
        Ok(Event::Working)
    }

    pub fn printer(&mut self, difference: &Difference) -> Printer<'_> {
        let mut solution = self.stream.solution(&difference.instances);
        let store = &*self.stream.engine.solver.store;
        // Otherwise their order would be that in which one of the programs mentions the values.
        for alike in (solution.disequalities).chunk_by_mut(|a, b| a.sides()[0] == b.sides()[0]) {
            alike.sort_by(|a, b| {
                let orders =
                    (a.pairs.iter().zip(&b.pairs)).map(|(a, b)| standard_order(store, a.1, b.1));
                orders.fold(Ordering::Equal, Ordering::then)
            });
        }
        let variables = &self.sides(difference)[1].variables;
        Printer::new(store, self.stream.operators, variables, solution)
    }

    /// The JSON record of a difference, without its braces.
    pub fn json_fields(&mut self, difference: &Difference) -> String {
        let [before, after] = difference.change.words();
        let mut out = format!("\"before\":\"{before}\",\"after\":\"{after}\",\"query\":");
        write_json_string(&mut out, self.goal(difference.subject));
        self.printer(difference).json_instances(&mut out);
        out
    }
}

impl Subject {
    fn incomparable(&self, position: usize, mut reason: Diagnostic) -> Finding {
        reason.message = format!("cannot compare `{}`: {}", self.goal, reason.message);
        Finding::Incomparable(position, reason)
    }
}
