//! Going through a proof depth first: what each node shows, and where it is only referred to.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Wording;
use super::helpers::Origin;
use super::lines::{Item, Visit};
use super::outline::{Layout, Link, Outline, Words};
use crate::explain::proof::{NodeId, Status};
use crate::explain::{Failure, Proof};
use crate::program::{Dual, Role};

/// Up to this many disequalities of a node are spelled out, and any others counted.
const MOST_DISEQUALITIES: usize = 4;
/// This many of a node's disequalities are remembered, so as not to repeat them below it.
const REMEMBERED: usize = 32;

enum Task {
    Show(Item, Option<usize>),
    Leave(NodeId),
}

struct Walk<'e, 'a> {
    wording: Wording<'e, 'a>,
    layout: Layout,
    outline: Outline,
    todo: Vec<Task>,
    /// The line of each node that has lines below it.
    shown: FxHashMap<NodeId, usize>,
    spliced: FxHashSet<NodeId>,
    path: FxHashSet<NodeId>,
}

pub fn outline(proof: Proof, layout: Layout) -> Result<Outline, Failure> {
    let mut walk = Walk {
        wording: proof.wording,
        layout,
        outline: Outline::default(),
        todo: Vec::new(),
        shown: FxHashMap::default(),
        spliced: FxHashSet::default(),
        path: FxHashSet::default(),
    };
    let mut root = Visit::new(proof.root, proof.names, Vec::new());
    // The answer itself has said these.
    root.in_force = walk.disequalities(&root).0.into();
    walk.todo.push(Task::Show(Item::Node(root), None));
    while let Some(task) = walk.todo.pop() {
        match task {
            Task::Show(Item::Node(visit), parent) => walk.visit(visit, parent)?,
            Task::Show(Item::Line(words, below), parent) => {
                let line = walk.outline.add(words, parent);
                walk.schedule(below, Some(line));
            }
            Task::Leave(node) => drop(walk.path.remove(&node)),
        }
    }
    walk.outline.finish();
    Ok(walk.outline)
}

impl Walk<'_, '_> {
    fn schedule(&mut self, items: Vec<Item>, parent: Option<usize>) {
        let tasks = items.into_iter().rev().map(|item| Task::Show(item, parent));
        self.todo.extend(tasks);
    }

    fn visit(&mut self, mut visit: Visit, parent: Option<usize>) -> Result<(), Failure> {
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
            return Ok(());
        }
        let predicate = &self.wording.context.program[claim.predicate];
        if predicate.role == Role::Library && matches!(predicate.dual, Dual::Derived) {
            let (note, words) = ("library predicate".to_owned(), self.words(&mut visit));
            self.outline.add(Words { note, ..words }, parent);
            return Ok(());
        }
        let reasons = self.wording.derivation.reasons(id)?;
        let has_premises = reasons.iter().any(|it| !it.premises().is_empty());
        let is_last_step = visit.is_step && claim.status == Status::True;
        let is_spliced = (has_premises || is_last_step) && self.splices(&visit);
        let words = (!is_spliced).then(|| self.words(&mut visit));
        let (note, below) = self.wording.lines(&visit, &reasons, self.layout);
        let mut under = parent;
        if let Some(words) = words {
            let mut line = self.outline.add(Words { note, ..words }, parent);
            if below.is_empty() {
                return Ok(());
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
        Ok(())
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
