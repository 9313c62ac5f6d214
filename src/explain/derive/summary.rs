//! Keeping a proof within its allowance. A node whose reasons cost too much gets a sketch instead:
//! the rules whose heads match it, and where a search through each comes to an end.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::derivation::Derivation;
use super::join::{Found, Wanted, join};
use crate::budget::Limit;
use crate::constraint::Solver;
use crate::engine::Stop;
use crate::explain::context::Context;
use crate::explain::proof::{Application, Node, NodeId, Reason, Status};
use crate::program::{Clause, Goal, Predicate, Role};
use crate::term::Store;

/// Only the first nodes that are cut list their rules, as that takes work too.
const MOST_SKETCHES: usize = 8;
const SYMBOLS_PER_WORK: u64 = 2;

/// The work of finding a proof is done as it is written, and only for the parts that are shown.
pub struct Proof<'e, 'a> {
    pub derivation: Derivation<'e, 'a>,
    pub context: Context<'a>,
    pub root: NodeId,
    /// Why the first node was cut, unless a later cause is graver.
    pub cut: Option<Limit>,
    /// If not, every node gets a sketch.
    pub has_records: bool,
    allowance: u64,
    /// The reading of the meter at which the allowance is used up.
    until: u64,
    sketches: usize,
    dead_ends: FxHashMap<(NodeId, *const Clause), Rc<Found<'a>>>,
}

impl<'e, 'a> Proof<'e, 'a> {
    /// Starts on a claim about the query, whose whole proof may take so much work.
    pub fn new(
        mut derivation: Derivation<'e, 'a>,
        context: Context<'a>,
        root: Node,
        allowance: u64,
    ) -> Self {
        let meter = &mut derivation.solver().meter;
        let until = meter.work().saturating_add(allowance);
        meter.stop_at(until);
        let cut = match derivation.records.replay(&root, until) {
            Ok(()) => None,
            // The query may have left that instance out, as one that has no numbers.
            Err(Stop::Fault(_)) => Some(Limit::GaveUp(
                "intneg cannot decide a case that raises an error",
            )),
            Err(Stop::Limit(limit)) => Some(limit),
        };
        Proof {
            root: derivation.root(root),
            derivation,
            context,
            cut,
            has_records: cut.is_none(),
            allowance,
            until,
            sketches: 0,
            dead_ends: FxHashMap::default(),
        }
    }

    pub fn node(&self, id: NodeId) -> &Node {
        self.derivation.node(id)
    }

    pub fn predicate(&self, id: NodeId) -> &'a Predicate {
        &self.context.program[self.node(id).claim.predicate]
    }

    pub fn solver(&mut self) -> &mut Solver<'a> {
        self.derivation.solver()
    }

    pub fn store(&mut self) -> &mut Store {
        self.solver().store
    }

    /// The node's reasons, or else a sketch that ends in [`Reason::Cut`].
    pub fn reasons(&mut self, id: NodeId) -> Vec<Reason<'a>> {
        // Half of what is left, so that one costly node does not cut all that come after it.
        let failure = match self.reasons_within(id, self.work_left() / 2) {
            Ok(reasons) => return reasons,
            Err(_) if self.derivation.is_false_by_facts(id) => return Vec::new(),
            Err(failure) => failure,
        };
        if self.cut.is_none_or(|it| it == Limit::Work) {
            self.cut = Some(failure);
        }
        if let Some(reason) = self.unfold_query(id) {
            return vec![reason];
        }
        self.sketches += 1;
        let mut rules = Vec::new();
        if self.sketches <= MOST_SKETCHES && self.derivation.is_false_by_default(id) {
            rules = (self.derivation).matching_clauses(id, &self.derivation.whole(id));
        }
        let blocked =
            |(clause, instance)| Reason::Blocked(Application::new(clause, instance, Vec::new()));
        rules
            .into_iter()
            .map(blocked)
            .chain([Reason::Cut])
            .collect()
    }

    pub(super) fn reasons_within(
        &mut self,
        id: NodeId,
        work: u64,
    ) -> Result<Vec<Reason<'a>>, Limit> {
        self.allow(work);
        match self.has_records {
            true => self.derivation.reasons(id),
            false => Err(Limit::Work),
        }
    }

    pub(super) fn work_left(&self) -> u64 {
        (self.until).saturating_sub(self.derivation.records.engine.solver.meter.work())
    }

    fn allow(&mut self, work: u64) {
        let meter = &mut self.solver().meter;
        meter.stop_at(meter.work() + work);
    }

    /// Takes the work of writing so many `symbols` from the allowance. If there is too little
    /// left, the proof counts as cut. `symbols` is given a count at which it may stop.
    pub fn can_write(&mut self, symbols: impl FnOnce(&mut Solver, u64) -> u64) -> bool {
        let most = (self.work_left() / 2).saturating_mul(SYMBOLS_PER_WORK);
        let count = symbols(self.solver(), most);
        (self.solver().meter).charge((count / SYMBOLS_PER_WORK) as usize);
        self.cut = self.cut.or((count > most).then_some(Limit::Work));
        count <= most
    }

    /// The goals of a query, where its own truth value settles theirs.
    fn unfold_query(&mut self, id: NodeId) -> Option<Reason<'a>> {
        let (predicate, status) = (self.predicate(id), self.node(id).claim.status);
        let (Role::Query, [clause]) = (predicate.role, &predicate.rules[..]) else {
            return None;
        };
        let goals = match (&clause.body, status) {
            (_, Status::Undefined) => return None,
            (Goal::And(goals), Status::True) => &goals[..],
            (goal, _) => std::slice::from_ref(goal),
        };
        let (derivation, holds) = (&mut self.derivation, status == Status::True);
        let (_, instance) = derivation
            .matching_clauses(id, &derivation.whole(id))
            .pop()?;
        let scope = derivation.scope(id, clause, 0);
        let lacks_values =
            derivation.solver().store.var_count_of(&instance.args) as usize > scope.width;
        let is_compound = |it: &Goal| matches!(it, Goal::And(_) | Goal::Or(_) | Goal::Forall(..));
        if (holds && lacks_values) || goals.iter().any(is_compound) {
            return None;
        }
        let premise = |goal| derivation.premise(goal, holds, &instance, scope);
        let premises = goals.iter().map(premise).collect();
        let reason = if holds { Reason::Rule } else { Reason::Blocked };
        Some(reason(Application::new(clause, instance, premises)))
    }

    /// Searches the body of a rule in the sketch of a node, once.
    pub fn dead_ends(&mut self, id: NodeId, rule: &Application<'a>) -> Rc<Found<'a>> {
        let key = (id, std::ptr::from_ref(rule.clause));
        // A search that was stopped has left the engine unfit for another.
        let is_fit = self.dead_ends.values().all(|it| it.failure.is_none());
        if is_fit && !self.dead_ends.contains_key(&key) {
            if !self.has_records && self.dead_ends.is_empty() {
                // So has the replay, which also used up the allowance.
                self.derivation.records.forget();
                self.until = self.until.saturating_add(self.allowance / 4);
            }
            self.allow(self.work_left() / 4 * 3);
            let scope = self.derivation.scope(id, rule.clause, u32::MAX);
            let records = &mut self.derivation.records;
            let found = join(records, scope, &rule.instance, Wanted::DeadEnds);
            self.dead_ends.insert(key, Rc::new(found));
        }
        self.dead_ends.get(&key).cloned().unwrap_or_default()
    }
}
