//! Going through a proof depth first: what each node shows, and where it is only referred to.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Wording;
use super::helpers::Origin;
use super::lines::{Item, Visit};
use super::outline::{Layout, Link, Outline, Words};
use super::survey::Survey;
use crate::explain::Proof;
use crate::explain::proof::{NodeId, Reason, Status};
use crate::program::Role;

/// Up to this many disequalities of a node are spelled out, and any others counted.
const MOST_DISEQUALITIES: usize = 4;
/// This many of a node's disequalities are remembered, so as not to repeat them below it.
const REMEMBERED: usize = 32;

enum Task {
    Show(Item, Option<usize>),
    Leave(NodeId),
    EndSurvey,
}

struct Walk<'w, 'e, 'a> {
    wording: &'w mut Wording<'e, 'a>,
    layout: Layout,
    outline: Outline,
    todo: Vec<Task>,
    /// The line of each node that has lines below it.
    shown: FxHashMap<NodeId, usize>,
    spliced: FxHashSet<NodeId>,
    path: FxHashSet<NodeId>,
    /// Of the topmost false node on the path.
    survey: Option<Survey<'a>>,
}

impl Proof<'_, '_> {
    pub fn outline(&mut self, layout: Layout) -> Outline {
        let mut walk = Walk {
            wording: &mut self.wording,
            layout,
            outline: Outline::default(),
            todo: Vec::new(),
            shown: FxHashMap::default(),
            spliced: FxHashSet::default(),
            path: FxHashSet::default(),
            survey: None,
        };
        let mut root = Visit::new(self.root, self.names.clone(), Vec::new());
        // The answer itself has said these.
        root.in_force = walk.disequalities(&root).0.into();
        walk.todo.push(Task::Show(Item::Node(root), None));
        while let Some(task) = walk.todo.pop() {
            match task {
                Task::Show(Item::Node(visit), parent) => walk.visit(visit, parent),
                Task::Show(Item::Line(words, below), parent) => {
                    let line = walk.outline.add(words, parent);
                    walk.schedule(below, Some(line));
                }
                Task::Leave(node) => drop(walk.path.remove(&node)),
                Task::EndSurvey => walk.survey = None,
            }
        }
        walk.outline
    }
}

impl<'a> Walk<'_, '_, 'a> {
    fn schedule(&mut self, items: Vec<Item>, parent: Option<usize>) {
        let tasks = items.into_iter().rev().map(|item| Task::Show(item, parent));
        self.todo.extend(tasks);
    }

    fn visit(&mut self, mut visit: Visit, parent: Option<usize>) {
        let id = visit.node;
        let claim = self.wording.derivation.node(id).claim;
        if let Some(&target) = self.shown.get(&id) {
            let link = match (self.path.contains(&id), claim.status) {
                (false, _) => Link::Repeat,
                (true, Status::Undefined) => Link::LoopThroughNegation,
                (true, _) => Link::NegativeLoop,
            };
            let words = self.words(&mut visit);
            let line = self.outline.add(words, parent);
            self.outline.lines[line].link = Some((link, target));
            return;
        }
        if self.wording.is_library(id) {
            let note = match self.wording.derivation.rests_on_occurs_check(id) {
                true => "library predicate, in which a match fails the occurs check",
                false => "library predicate",
            };
            let (note, words) = (note.to_owned(), self.words(&mut visit));
            self.outline.add(Words { note, ..words }, parent);
            return;
        }
        let (reasons, layout) = self.reasons(&visit);
        let has_premises = reasons.iter().any(|it| !it.premises().is_empty());
        let is_last_step = visit.is_step && claim.status == Status::True;
        let is_spliced = (has_premises || is_last_step) && self.splices(&visit);
        let words = (!is_spliced).then(|| self.words(&mut visit));
        let (note, below) = self.wording.lines(&visit, &reasons, layout);
        let mut under = parent;
        if let Some(words) = words {
            let mut line = self.outline.add(Words { note, ..words }, parent);
            if below.is_empty() {
                return;
            }
            if self.outline.lines[line].depth >= self.layout.deepest {
                line = self.outline.continue_at_margin(line);
            }
            self.shown.insert(id, line);
            under = Some(line);
        }
        self.path.insert(id);
        self.todo.push(Task::Leave(id));
        self.schedule(below, under);
    }

    /// The reasons of a node as far as there is room for them, and the layout for their lines.
    fn reasons(&mut self, visit: &Visit) -> (Rc<[Reason<'a>]>, Layout) {
        let is_false = self.wording.derivation.node(visit.node).claim.status == Status::False;
        if is_false && self.survey.is_none() && self.layout.longest_why_not < usize::MAX {
            let is_shown = |id| self.shown.contains_key(&id);
            let survey = Survey::new(self.wording, visit, self.layout, is_shown);
            self.outline.is_abridged |= !survey.is_whole;
            self.survey = Some(survey);
            self.todo.push(Task::EndSurvey);
        }
        let Some(survey) = &self.survey else {
            return (
                self.wording
                    .derivation
                    .affordable_reasons(visit.node)
                    .into(),
                self.layout,
            );
        };
        let reasons = survey.opened.get(&visit.node).cloned();
        (
            reasons.unwrap_or_else(|| Rc::new([Reason::Cut])),
            survey.layout,
        )
    }

    /// Decides whether a helper's node gets no line, so that those below it take its place.
    fn splices(&mut self, visit: &Visit) -> bool {
        let claim = self.wording.derivation.node(visit.node).claim;
        let predicate = &self.wording.context.program[claim.predicate];
        if visit.negated || self.path.contains(&visit.node) {
            return false;
        }
        let is_wanted = match self.wording.origin(claim.predicate) {
            Origin::Named => false,
            Origin::Goal(_) if self.wording.is_single_goal(claim.predicate) => return true,
            Origin::Goal(_) => predicate.role == Role::Query && claim.status != Status::False,
            Origin::Clauses => visit.is_step || !self.wording.is_loop(claim.predicate),
        };
        // Met again, it needs a line that later ones can refer to.
        is_wanted && self.spliced.insert(visit.node)
    }

    /// The line for a node. Its condition is then in force, and is not repeated below.
    fn words(&mut self, visit: &mut Visit) -> Words {
        let (own, count) = self.disequalities(visit);
        let mut condition = std::mem::take(&mut visit.bindings);
        let mut new = own.iter().filter(|&it| !visit.in_force.contains(it));
        let before = condition.len();
        condition.extend(new.by_ref().take(MOST_DISEQUALITIES).cloned());
        let more = new.count() + count - own.len();
        if more > 0 && condition.len() > before {
            condition.push(format!("and {more} more"));
        }
        if count > 0 {
            let inherited = visit.in_force.iter().filter(|&it| !own.contains(it));
            let all = own.iter().chain(inherited).take(2 * REMEMBERED);
            visit.in_force = all.cloned().collect::<Rc<[String]>>();
        }
        let claim = self.wording.derivation.node(visit.node).claim;
        Words {
            tone: self.wording.tone(claim),
            condition: condition.join(", "),
            text: self
                .wording
                .literal(visit.node, &visit.names, visit.negated),
            note: String::new(),
        }
    }

    /// The first disequalities of a node's region, and the number of all.
    fn disequalities(&mut self, visit: &Visit) -> (Vec<String>, usize) {
        let region = self.wording.derivation.node(visit.node).region.clone();
        if region.guard.is_none() {
            return (Vec::new(), 0);
        }
        let all = (self.wording.derivation.engine.solver).disequalities(region.borrow());
        let first = all.iter().take(REMEMBERED);
        let texts = first.map(|it| self.wording.disequality(it, &visit.names));
        (texts.collect(), all.len())
    }
}
