//! Keeping a proof within its allowance. A node whose reasons cost too much gets a sketch instead:
//! what the program alone tells about it.

use super::instance::Scope;
use super::{Cache, Derivation};
use crate::budget::Limit;
use crate::constraint::{Cover, Solver};
use crate::engine::{Search, Step, Stop};
use crate::explain::Failure;
use crate::explain::proof::{Node, NodeId, Premise, Reason, Status};
use crate::program::{Dual, Goal, Kind, Role};

/// Only the first nodes that are cut list their rules, as that takes work too.
const MOST_SKETCHES: usize = 8;
const SYMBOLS_PER_WORK: u64 = 2;
const MOST_RESTRAINED_WORK: u64 = 1 << 19;

#[derive(Default)]
pub struct Spending {
    /// The reading of the meter at which the allowance is used up.
    until: u64,
    lacks_records: bool,
    /// Why the first node was cut, unless a later cause is graver.
    cut: Option<Failure>,
    cut_nodes: usize,
}

impl<'a> Derivation<'_, 'a> {
    /// Starts on a claim about the query, whose whole proof may take so much work.
    pub fn begin(&mut self, node: Node, work: u64) -> NodeId {
        let meter = &mut self.engine.solver.meter;
        self.spending.until = meter.work().saturating_add(work);
        meter.stop_at(self.spending.until);
        let recorded = self.find_again(&node);
        self.spending.cut = recorded.err();
        self.spending.lacks_records = recorded.is_err();
        self.root(node)
    }

    /// Searches the claim's region, and nothing else, until the records bear the claim out.
    fn find_again(&mut self, node: &Node) -> Result<(), Failure> {
        let Node { claim, region } = node;
        if self.is_on_record(node)? {
            return Ok(());
        }
        let mut search = self.engine.search_within(claim.predicate, region.clone());
        if !search.is_finite() && !region.borrow().is_ground() {
            if self.decide_at_once(&mut search, node)? || self.decide_by_restrained_tables(node)? {
                return Ok(());
            }
            search = self.engine.search_within(claim.predicate, region.clone());
        }
        let mut found = Cover::new(region.args.len());
        loop {
            match search.step(self.engine)? {
                Step::Working => self.engine.solver.meter.tick()?,
                Step::Complete => break,
                Step::Answer(answer) => {
                    let solver = &mut self.engine.solver;
                    if found.add(solver, answer.row.borrow())?
                        && found.covers(solver, region.borrow())?
                    {
                        break;
                    }
                }
            }
        }
        self.put_on_record(node)
    }

    fn is_on_record(&mut self, Node { claim, region }: &Node) -> Result<bool, Limit> {
        Ok(claim.status != Status::Undefined && self.time_of(*claim, region)?.is_some())
    }

    /// Most exact tables end within the first step. One that does not fills the records with rows
    /// that would each become a case, so they are forgotten, and no later proof tries this.
    fn decide_at_once(&mut self, search: &mut Search, node: &Node) -> Result<bool, Failure> {
        if self.cache.has_met_endless_table {
            return Ok(false);
        }
        search.step(self.engine)?;
        let is_decided = self.is_on_record(node)?;
        if !is_decided {
            self.forget_records();
        }
        Ok(is_decided)
    }

    /// Says whether a part of the allowance was enough. The exact table of an open region may never
    /// end, and so a full search for each of many answers is much slower.
    fn decide_by_restrained_tables(&mut self, node: &Node) -> Result<bool, Failure> {
        // The rows from earlier regions overlap those of this one, and each would become a case.
        self.forget_records();
        let work = MOST_RESTRAINED_WORK.min(self.work_left() / 2);
        let meter = &mut self.engine.solver.meter;
        meter.stop_at(meter.work() + work);
        let outcome = self
            .engine
            .put_on_record(node.claim.predicate, &node.region);
        self.engine.solver.meter.stop_at(self.spending.until);
        match outcome {
            Ok(()) => Ok(true),
            Err(Stop::Limit(Limit::Work) | Stop::Fault(_)) => {
                self.forget_records();
                Ok(false)
            }
            Err(stop) => Err(stop.into()),
        }
    }

    /// An engine that has been stopped in a search is of no use until this is done.
    pub fn forget_records(&mut self) {
        self.engine.restart();
        *self.cache = Cache::default();
        self.cache.has_met_endless_table = true;
    }

    pub fn lacks_records(&self) -> bool {
        self.spending.lacks_records
    }

    /// Why some node has had a sketch for its reasons.
    pub fn cut(&self) -> Option<Failure> {
        self.spending.cut
    }

    /// The node's reasons, or else a sketch that ends in [`Reason::Cut`].
    pub fn affordable_reasons(&mut self, id: NodeId) -> Vec<Reason<'a>> {
        // Half of what is left, so that one costly node does not cut all that come after it.
        match self.reasons_within(id, self.work_left() / 2) {
            Some(Ok(reasons)) => reasons,
            failed => self.sketch(id, failed.and_then(Result::err)),
        }
    }

    /// Takes the work of writing so many `symbols` from the allowance. If there is too little
    /// left, the proof counts as cut. `symbols` is given a count at which it may stop.
    pub fn can_write(&mut self, symbols: impl FnOnce(&mut Solver, u64) -> u64) -> bool {
        let most = (self.work_left() / 2).saturating_mul(SYMBOLS_PER_WORK);
        let count = symbols(&mut self.engine.solver, most);
        self.engine
            .solver
            .meter
            .charge((count / SYMBOLS_PER_WORK) as usize);
        let fits = count <= most;
        if !fits {
            self.spending.cut.get_or_insert(Limit::Work.into());
        }
        fits
    }

    pub(super) fn work_left(&self) -> u64 {
        (self.spending.until).saturating_sub(self.engine.solver.meter.work())
    }

    /// There is no attempt where there are no records.
    pub(super) fn reasons_within(
        &mut self,
        id: NodeId,
        work: u64,
    ) -> Option<Result<Vec<Reason<'a>>, Failure>> {
        let meter = &mut self.engine.solver.meter;
        meter.stop_at(meter.work() + work);
        (!self.spending.lacks_records).then(|| self.reasons(id))
    }

    fn sketch(&mut self, id: NodeId, failure: Option<Failure>) -> Vec<Reason<'a>> {
        let node = self.node(id).clone();
        if node.claim.status == Status::False && self.is_plain_table(node.claim.predicate) {
            return Vec::new();
        }
        if self.spending.cut.is_none_or(Failure::is_of_work) {
            self.spending.cut = failure.or(self.spending.cut);
        }
        if let Some(reason) = self.unfold_query(id, &node) {
            return vec![reason];
        }
        self.spending.cut_nodes += 1;
        let mut reasons = match self.spending.cut_nodes <= MOST_SKETCHES {
            true => self.matching_rules(&node),
            false => Vec::new(),
        };
        reasons.push(Reason::Cut);
        reasons
    }

    /// The goals of a query, where its own truth value settles theirs.
    fn unfold_query(&mut self, id: NodeId, node: &Node) -> Option<Reason<'a>> {
        let predicate = &self.program[node.claim.predicate];
        let (Role::Query, [clause]) = (predicate.role, &predicate.rules[..]) else {
            return None;
        };
        let goals = match (&clause.body, node.claim.status) {
            (_, Status::Undefined) => return None,
            (Goal::And(goals), Status::True) => &goals[..],
            (goal, _) => std::slice::from_ref(goal),
        };
        let (width, holds) = (self.width_of(node), node.claim.status == Status::True);
        let instance = self.instance(&node.region, &self.whole(node), clause)?;
        let lacks_values = self.engine.solver.store.var_count_of(&instance.args) as usize > width;
        let is_compound = |it: &Goal| matches!(it, Goal::And(_) | Goal::Or(_) | Goal::Forall(..));
        if (holds && lacks_values) || goals.iter().any(is_compound) {
            return None;
        }
        let scope = Scope::new(id, width, 0, clause);
        let premises = goals.iter().map(|goal| Premise {
            goal,
            case: None,
            support: self.support(goal, holds, &instance, scope),
        });
        let premises = premises.collect();
        Some(match holds {
            true => Reason::Rule {
                clause,
                instance,
                premises,
            },
            false => Reason::Blocked {
                clause,
                instance,
                cases: premises,
            },
        })
    }

    /// The rules that a false node has to block, without their cases.
    fn matching_rules(&mut self, node: &Node) -> Vec<Reason<'a>> {
        let predicate = &self.program[node.claim.predicate];
        let is_false_by_its_rules = node.claim.status == Status::False
            && matches!(predicate.dual, Dual::Derived)
            && !matches!(predicate.kind, Kind::Abducible)
            && self.program.opposite(node.claim.predicate).is_none();
        if !is_false_by_its_rules {
            return Vec::new();
        }
        let whole = self.whole(node);
        let candidates = self.candidates(node.claim, &predicate.rules, &node.region.args);
        let blocked = candidates.into_iter().filter_map(|clause| {
            let (instance, cases) = (self.instance(&node.region, &whole, clause)?, Vec::new());
            Some(Reason::Blocked {
                clause,
                instance,
                cases,
            })
        });
        blocked.collect()
    }
}
