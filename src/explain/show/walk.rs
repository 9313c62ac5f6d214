//! Going through a proof depth first: what each node shows, and where it is only referred to.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Wording;
use super::lines::{Item, Visit};
use super::outline::{Layout, Link, Outline, Tone, Words};
use crate::explain::proof::{NodeId, Status};
use crate::explain::{Failure, Proof};
use crate::program::{Goal, Role};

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
    path: FxHashSet<NodeId>,
}

pub fn outline(proof: Proof, layout: Layout) -> Result<Outline, Failure> {
    let mut walk = Walk {
        wording: proof.wording,
        layout,
        outline: Outline::default(),
        todo: Vec::new(),
        shown: FxHashMap::default(),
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
        let (id, is_spliced) = (visit.node, self.is_spliced(&visit));
        let claim = self.wording.derivation.node(id).claim;
        let link = match (self.path.contains(&id), claim.status) {
            (false, _) => Link::Repeat,
            (true, Status::Undefined) => Link::LoopThroughNegation,
            (true, _) => Link::NegativeLoop,
        };
        // A goal of one literal is better repeated, as that literal can refer to its own proof.
        let is_repeated = is_spliced && self.wording.definition(claim.predicate).is_some();
        if let Some(&target) = self
            .shown
            .get(&id)
            .filter(|_| !is_repeated || link != Link::Repeat)
        {
            let words = self.words(&mut visit);
            let line = self.outline.add(words, parent);
            self.outline.lines[line].link = Some((link, target));
            return Ok(());
        }
        let reasons = self.wording.derivation.reasons(id)?;
        let is_spliced = is_spliced && reasons.iter().any(|it| !it.premises().is_empty());
        let words = (!is_spliced).then(|| self.words(&mut visit));
        let (note, below) = self.wording.lines(&visit, &reasons, self.layout);
        let mut under = parent;
        if let Some(words) = words {
            let line = self.outline.add(Words { note, ..words }, parent);
            if below.is_empty() {
                return Ok(());
            }
            let is_deep = self.outline.lines[line].depth >= self.layout.deepest;
            under = Some(match is_deep {
                true => self.outline.continue_at_margin(line),
                false => line,
            });
        }
        let next = self.outline.lines.len();
        self.shown
            .insert(id, under.filter(|_| !is_spliced).unwrap_or(next));
        self.path.insert(id);
        self.todo.push(Task::Leave(id));
        self.schedule(below, under);
        Ok(())
    }

    /// Whether the node has no line, and those below it take its place.
    fn is_spliced(&self, visit: &Visit) -> bool {
        let claim = self.wording.derivation.node(visit.node).claim;
        if self.wording.is_named(claim.predicate) || visit.negated {
            return false;
        }
        let is_query = self.wording.context.program[claim.predicate].role == Role::Query;
        self.wording
            .definition(claim.predicate)
            .is_none_or(|clause| {
                let is_single = !matches!(clause.body, Goal::And(_) | Goal::Or(_));
                is_single || (is_query && claim.status != Status::False)
            })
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
        Words {
            tone: match self.wording.derivation.node(visit.node).claim.status {
                Status::True => Tone::True,
                Status::False => Tone::Negative,
                Status::Undefined => Tone::Undefined,
            },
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
