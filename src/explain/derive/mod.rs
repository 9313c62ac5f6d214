//! Finding the reasons for a claim in what the engine has recorded.
//!
//! The engine keeps no derivations, only the time at which each instance was proved or refuted. The
//! time of a node is that of its latest instance. A true node is explained by strictly earlier ones,
//! and a false node by ones that are no later. So only false nodes can form a loop, which is what
//! rule D.1 of the thesis allows.

mod cases;
mod evidence;
mod heads;
mod instance;
mod join;
mod occurs;
mod primitive;
mod summary;
mod undefined;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use evidence::Cache;

use self::instance::Scope;
use self::join::{Solution, Wanted};
use self::summary::Spending;
use super::Failure;
use super::proof::{Claim, Node, NodeId, Premise, Reason, Status, Support};
use crate::constraint::Row;
use crate::engine::Engine;
use crate::program::{Clause, Dual, Goal, Kind, PredId, Program};

/// How often the terms may grow along a chain of nodes before a more general node takes over.
const MAX_GROWTH: u32 = 3;

/// A proof, whose nodes are given their reasons only when someone asks.
pub struct Derivation<'e, 'a> {
    pub engine: &'e mut Engine<'a>,
    pub program: &'a Program,
    cache: &'e mut Cache,
    nodes: IndexMap<Node, Growth, FxBuildHasher>,
    /// The reason of each undefined node that is known to lead to a loop.
    followed: FxHashMap<NodeId, Reason<'a>>,
    spending: Spending,
}

/// How the terms have grown since the last true node, on the path by which a node was first met.
/// `p(X) :- p(s(X))` would otherwise give `not p(0)` an endless proof.
#[derive(Clone, Copy, Default)]
struct Growth {
    deepest: u32,
    steps: u32,
    is_excessive: bool,
}

impl<'e, 'a> Derivation<'e, 'a> {
    pub fn new(engine: &'e mut Engine<'a>, program: &'a Program, cache: &'e mut Cache) -> Self {
        Derivation {
            engine,
            program,
            cache,
            nodes: IndexMap::default(),
            followed: FxHashMap::default(),
            spending: Spending::default(),
        }
    }

    pub fn node(&self, id: NodeId) -> &Node {
        self.nodes
            .get_index(id.0)
            .expect("ids come from `intern`")
            .0
    }

    /// Adds a node that does not count as grown from any other.
    pub fn root(&mut self, node: Node) -> NodeId {
        self.intern(node, |deepest| Growth {
            deepest,
            ..Growth::default()
        })
    }

    fn intern(&mut self, node: Node, growth: impl FnOnce(u32) -> Growth) -> NodeId {
        let depth = self.engine.solver.store.depth_of(&node.region.args);
        let entry = self.nodes.entry(node);
        let id = NodeId(entry.index());
        entry.or_insert_with(|| growth(depth));
        id
    }

    fn child(&mut self, node: Node, scope: Scope) -> NodeId {
        if node.claim.status == Status::True {
            return self.root(node);
        }
        let above = self.nodes[scope.node.0];
        self.intern(node, |depth| {
            let grows = depth > above.deepest || scope.computes;
            Growth {
                deepest: depth.max(above.deepest),
                steps: above.steps + u32::from(grows),
                is_excessive: grows && above.steps >= MAX_GROWTH,
            }
        })
    }

    /// Together they account for the whole region. A false node needs none where no head matches.
    pub fn reasons(&mut self, id: NodeId) -> Result<Vec<Reason<'a>>, Failure> {
        self.engine.solver.meter.tick()?;
        let node = self.node(id).clone();
        self.put_on_record(&node)?;
        let predicate = &self.program[node.claim.predicate];
        let is_abducible = matches!(predicate.kind, Kind::Abducible);
        match node.claim.status {
            Status::Undefined => return Ok(vec![self.follow(id)?]),
            Status::True if is_abducible => return Ok(vec![Reason::Assumed]),
            Status::True => {
                if let Some(span) = self.fact(node.claim.predicate, &node.region.args) {
                    return Ok(vec![Reason::Fact(span)]);
                }
            }
            Status::False if self.is_plain_table(node.claim.predicate) => return Ok(Vec::new()),
            Status::False => {}
        }
        let time = (self.time_of(node.claim, &node.region)?).ok_or(Failure::Unrecorded)?;
        if node.claim.status == Status::True {
            return self.prove(id, &node, &predicate.rules, time);
        }
        if let Some(reasons) = self.generalise(id, time + 1)? {
            return Ok(reasons);
        }
        match &predicate.dual {
            Dual::Written(clauses) if !is_abducible => self.prove(id, &node, clauses, time + 1),
            _ => self.refute(id, &node, time + 1),
        }
    }

    /// An answer that was found by unfolding has left no records, so the tables are asked for it.
    fn put_on_record(&mut self, Node { claim, region }: &Node) -> Result<(), Failure> {
        let is_query = self.engine.rules().roots.contains_key(&claim.predicate);
        if is_query && claim.status != Status::Undefined && self.time_of(*claim, region)?.is_none()
        {
            self.engine.put_on_record(claim.predicate, region)?;
        }
        Ok(())
    }

    /// Whether an atom of the predicate is false just where it is not a fact.
    fn is_plain_table(&self, id: PredId) -> bool {
        let predicate = &self.program[id];
        predicate.rules.is_empty()
            && matches!(predicate.dual, Dual::Derived)
            && !matches!(predicate.kind, Kind::Abducible)
            && self.program.opposite(id).is_none()
    }

    /// Covers the region with facts, and with instances of `clauses` that held before `horizon`.
    fn prove(
        &mut self,
        id: NodeId,
        node: &Node,
        clauses: &'a [Clause],
        horizon: u32,
    ) -> Result<Vec<Reason<'a>>, Failure> {
        let width = self.width_of(node);
        let mut parts = vec![self.whole(node)];
        let mut reasons = Vec::new();
        'parts: while let Some(part) = parts.pop() {
            let atom = self.apply(&node.region.args, &part, 0);
            // A part may be left that only a fact covers.
            if width > 0 && atom.borrow().is_ground() {
                let (claim, region) = (node.claim, atom);
                let other = self.root(Node { claim, region });
                reasons.push(Reason::Instance { part, node: other });
                continue;
            }
            for clause in self.candidates(node.claim, clauses, &atom.args) {
                let instance = self.instance(&node.region, &part, clause);
                let Some(instance) = instance.filter(|it| it.args[..width] == part.args[..]) else {
                    continue;
                };
                let scope = Scope::new(id, width, horizon, clause);
                let mut found = self.join(clause, &instance, scope, Wanted::MostGeneral)?;
                let Some(solution) = found.pop() else {
                    continue;
                };
                if width > 0 {
                    let proved = (self.engine.solver).project(solution.instance.borrow(), 0..width);
                    parts.extend(self.without(&part, [proved])?);
                }
                reasons.push(self.rule(clause, solution, scope)?);
                continue 'parts;
            }
            return Err(Failure::Unrecorded);
        }
        Ok(reasons)
    }

    fn rule(
        &mut self,
        clause: &'a Clause,
        Solution { instance, goals }: Solution<'a>,
        scope: Scope,
    ) -> Result<Reason<'a>, Failure> {
        let mut premises = Vec::with_capacity(goals.len());
        for goal in goals {
            match goal {
                Goal::Forall(..) => {
                    let cases = self.cases(goal, true, &instance, scope)?;
                    premises.extend(cases);
                }
                _ => premises.push(Premise {
                    goal,
                    case: None,
                    support: self.support(goal, true, &instance, scope),
                }),
            }
        }
        Ok(Reason::Rule {
            clause,
            instance,
            premises,
        })
    }

    /// What shows that a goal without subgoals holds, or fails, throughout `instance`.
    fn support(&mut self, goal: &Goal, holds: bool, instance: &Row, scope: Scope) -> Support {
        let Goal::Literal(literal) = goal else {
            return Support::Evident;
        };
        let node = Node {
            claim: Claim::about(literal, holds),
            region: self.apply(&literal.args, instance, scope.width),
        };
        Support::Node(self.child(node, scope))
    }

    /// Blocks each rule whose head matches, except where coherence settles the matter.
    fn refute(
        &mut self,
        id: NodeId,
        node: &Node,
        horizon: u32,
    ) -> Result<Vec<Reason<'a>>, Failure> {
        let (width, predicate) = (self.width_of(node), &self.program[node.claim.predicate]);
        let mut reasons = Vec::new();
        let mut parts = vec![self.whole(node)];
        if let Some(predicate) = self.program.opposite(node.claim.predicate) {
            let status = Status::True;
            let claim = Claim { predicate, status };
            let (denied, rest) = self.split(claim, &node.region.args, &parts[0], 0, horizon)?;
            for part in denied {
                let region = self.apply(&node.region.args, &part, 0);
                let opposite = self.root(Node { claim, region });
                reasons.push(Reason::Coherence { part, opposite });
            }
            parts = rest;
        }
        if matches!(predicate.kind, Kind::Abducible) {
            reasons.extend(parts.first().map(|_| Reason::Assumed));
            return Ok(reasons);
        }
        for part in parts {
            let atom = self.apply(&node.region.args, &part, 0);
            for clause in self.candidates(node.claim, &predicate.rules, &atom.args) {
                let Some(instance) = self.instance(&node.region, &part, clause) else {
                    continue;
                };
                let scope = Scope::new(id, width, horizon, clause);
                reasons.push(Reason::Blocked {
                    cases: self.cases(&clause.body, false, &instance, scope)?,
                    clause,
                    instance,
                });
            }
        }
        Ok(reasons)
    }

    /// Where a node has grown too much, hands it over to the recorded rows that hold it. There are
    /// finitely many of those.
    fn generalise(&mut self, id: NodeId, horizon: u32) -> Result<Option<Vec<Reason<'a>>>, Failure> {
        let growth = self.nodes[id.0];
        if !growth.is_excessive {
            return Ok(None);
        }
        let node = self.node(id).clone();
        let rows = self.rows_meeting(node.claim, &node.region, horizon);
        if rows.is_empty() || rows.contains(&node.region) {
            return Ok(None);
        }
        let width = self.width_of(&node);
        let mut both = self.whole(&node);
        both.args.extend_from_slice(&node.region.args);
        let mut reasons = Vec::new();
        for region in rows {
            let solver = &mut self.engine.solver;
            let met = solver.meet(both.borrow(), width..both.args.len(), region.borrow());
            let Some(part) = met.map(|met| solver.project(met.borrow(), 0..width)) else {
                continue;
            };
            let claim = node.claim;
            let other = self.intern(Node { claim, region }, |deepest| Growth {
                deepest,
                steps: growth.steps,
                is_excessive: false,
            });
            reasons.push(Reason::Instance { part, node: other });
        }
        Ok(Some(reasons))
    }

    /// The part that is all of a node's region.
    pub fn whole(&self, node: &Node) -> Row {
        Row {
            args: Row::any(self.width_of(node)).args,
            guard: node.region.guard,
        }
    }

    fn width_of(&self, node: &Node) -> usize {
        self.engine.solver.store.var_count_of(&node.region.args) as usize
    }
}
