//! The well-founded model of the graph under a set of hypotheses, and which of them matter.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Claim, Graph, Node};
use crate::budget::{Limit, Meter};
use crate::engine::propositional::GroundProgram;

/// Some claims, and the part of the graph on which they depend.
pub struct Cone<'g> {
    graph: &'g Graph,
    goals: &'g [Claim],
    nodes: IndexSet<Node, FxBuildHasher>,
    /// The rules of the nodes that are not abducible.
    program: GroundProgram,
}

pub struct Valuation<'c> {
    cone: &'c Cone<'c>,
    values: Vec<Option<bool>>,
}

impl<'g> Cone<'g> {
    pub fn new(graph: &'g Graph, goals: &'g [Claim]) -> Cone<'g> {
        let mut nodes: IndexSet<Node, _> = goals.iter().map(|goal| goal.node).collect();
        let (mut program, mut body, mut next) = (GroundProgram::default(), Vec::new(), 0);
        while let Some(&node) = nodes.get_index(next) {
            for rule in graph.rules(node) {
                let number = |claim: &Claim| (nodes.insert_full(claim.node).0 as u32, !claim.holds);
                body.clear();
                body.extend(rule.iter().map(number));
                program.add_rule(next as u32, &body, false);
            }
            next += 1;
        }
        Cone {
            graph,
            goals,
            nodes,
            program,
        }
    }

    /// Both hypotheses about each abducible atom.
    pub fn hypotheses(&self) -> impl Iterator<Item = Claim> {
        let atoms = self
            .nodes
            .iter()
            .filter(|&&node| self.graph.is_abducible(node));
        atoms.flat_map(|&node| [true, false].map(|holds| Claim { node, holds }))
    }

    pub fn evaluate(
        &self,
        assumed: &FxHashSet<Claim>,
        meter: &mut Meter,
    ) -> Result<Valuation<'_>, Limit> {
        let mut program = self.program.clone();
        for (&node, number) in self.nodes.iter().zip(0..) {
            let is_assumed = |holds| assumed.contains(&Claim { node, holds });
            if self.graph.is_abducible(node) && !is_assumed(false) {
                program.add_rule(number, &[], !is_assumed(true));
            }
        }
        let values = program.solve(self.nodes.len(), meter)?.values;
        Ok(Valuation { cone: self, values })
    }
}

impl Valuation<'_> {
    pub fn confirms(&self, claim: Claim) -> bool {
        let number = self.cone.nodes.get_index_of(&claim.node);
        number.is_some_and(|number| self.values[number] == Some(claim.holds))
    }

    /// A goal that does not hold.
    pub fn failed_goal(&self) -> Option<Claim> {
        let mut goals = self.cone.goals.iter().copied();
        goals.find(|&goal| !self.confirms(goal))
    }

    /// The hypotheses in some proof of the goals, in the order in which a proof meets them.
    /// With `needed`, only those that are plainly in every proof.
    fn leaves(&self, needed: bool) -> IndexSet<Claim, FxBuildHasher> {
        let graph = self.cone.graph;
        let mut seen = IndexSet::<Claim, FxBuildHasher>::default();
        let mut todo: Vec<Claim> = self.cone.goals.iter().rev().copied().collect();
        while let Some(claim) = todo.pop() {
            if !seen.insert(claim) {
                continue;
            }
            let rules = graph.rules(claim.node).iter().rev();
            if claim.holds {
                let fired = rules.filter(|rule| rule.iter().all(|&part| self.confirms(part)));
                if !needed || fired.clone().count() == 1 {
                    todo.extend(fired.flat_map(|rule| rule.iter().rev()));
                }
                continue;
            }
            for rule in rules {
                let blockers = rule.iter().rev().map(|part| part.opposite());
                let blockers = blockers.filter(|&blocker| self.confirms(blocker));
                if !needed || blockers.clone().count() == 1 {
                    todo.extend(blockers);
                }
            }
        }
        seen.retain(|claim| graph.is_abducible(claim.node));
        seen
    }

    /// A minimal set of this valuation's hypotheses under which, with the `given` ones, the goals
    /// still hold.
    pub fn shrink(
        mut self,
        given: &FxHashSet<Claim>,
        meter: &mut Meter,
    ) -> Result<Vec<Claim>, Limit> {
        let mut tried = given.clone();
        loop {
            let (used, needed) = (self.leaves(false), self.leaves(true));
            let mut assumed: FxHashSet<Claim> = used.iter().chain(given).copied().collect();
            let mut smaller = None;
            for &hypothesis in used.iter().rev().filter(|&it| !needed.contains(it)) {
                if tried.insert(hypothesis) {
                    assumed.remove(&hypothesis);
                    let without = self.cone.evaluate(&assumed, meter)?;
                    if without.failed_goal().is_none() {
                        smaller = Some(without);
                        break;
                    }
                    assumed.insert(hypothesis);
                }
            }
            match smaller {
                Some(smaller) => self = smaller,
                None => return Ok(used.into_iter().filter(|it| !given.contains(it)).collect()),
            }
        }
    }
}
