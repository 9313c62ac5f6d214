//! Following an undefined atom to the loop through negation that it hangs on.
//!
//! Each undefined node gets one rule instance that is not false, and one of its undefined literals
//! is followed. Taking just any might lead round a positive loop, which explains nothing. So a
//! search goes breadth first through positive literals until it comes to a negated one.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Derivation;
use super::evidence::Source;
use super::instance::Scope;
use super::join::{Solution, Wanted};
use crate::budget::Limit;
use crate::constraint::Row;
use crate::engine::Side;
use crate::explain::Failure;
use crate::explain::proof::{Claim, Node, NodeId, Premise, Reason, Status, Support};
use crate::program::{Clause, Dual, Goal, Kind, Literal};

/// Undefined atoms have no time, and may rest on anything.
const ANY_TIME: u32 = u32::MAX;

/// A reason for an undefined node.
struct Step<'a> {
    reason: Reason<'a>,
    /// The node that it follows, unless that is under a negation.
    onward: Option<NodeId>,
}

impl<'a> Derivation<'_, 'a> {
    pub(super) fn follow(&mut self, start: NodeId) -> Result<Reason<'a>, Failure> {
        let mut came_from: FxHashMap<NodeId, (NodeId, Reason)> = FxHashMap::default();
        let mut queue = VecDeque::from([start]);
        let mut end = self.followed.get(&start).map(|it| (start, it.clone()));
        let mut gap = None;
        while end.is_none()
            && let Some(id) = queue.pop_front()
        {
            let steps = self.steps(id)?;
            if self.may_have_gap(id) {
                gap = Some((id, Reason::Gap));
                end = gap.take_if(|_| steps.is_empty());
            }
            for Step { reason, onward } in steps {
                match onward.filter(|next| !self.followed.contains_key(next)) {
                    Some(next) if next == start || came_from.contains_key(&next) => {}
                    Some(next) => {
                        came_from.insert(next, (id, reason));
                        queue.push_back(next);
                    }
                    None => {
                        end = Some((id, reason));
                        break;
                    }
                }
            }
        }
        let mut link = Some(end.or(gap).ok_or(Failure::Unrecorded)?);
        while let Some((id, reason)) = link {
            self.followed.insert(id, reason);
            link = came_from.remove(&id);
        }
        Ok(self.followed[&start].clone())
    }

    /// Whether the node can be undefined without any loop through negation.
    fn may_have_gap(&self, id: NodeId) -> bool {
        let predicate = &self.program[self.node(id).claim.predicate];
        matches!(predicate.dual, Dual::Written(_)) || matches!(predicate.kind, Kind::Abducible)
    }

    fn steps(&mut self, id: NodeId) -> Result<Vec<Step<'a>>, Failure> {
        if let Some(reasons) = self.generalise(id, ANY_TIME)? {
            let step = |reason: Reason<'a>| {
                let onward = reason.related();
                Step { reason, onward }
            };
            return Ok(reasons.into_iter().map(step).collect());
        }
        let node = self.node(id).clone();
        let (width, whole) = (self.width_of(&node), self.whole(&node));
        let rules = &self.program[node.claim.predicate].rules;
        let mut steps = Vec::new();
        for clause in self.candidates(node.claim, rules, &node.region.args) {
            let Some(instance) = self.instance(&node.region, &whole, clause) else {
                continue;
            };
            let scope = Scope::new(id, width, ANY_TIME, clause);
            for solution in self.join(clause, &instance, scope, Wanted::Possible)? {
                self.add_steps(clause, solution, scope, &mut steps)?;
            }
        }
        Ok(steps)
    }

    /// Adds a step for each undefined goal of a body that is not false.
    fn add_steps(
        &mut self,
        clause: &'a Clause,
        Solution {
            mut instance,
            goals,
        }: Solution<'a>,
        scope: Scope,
        steps: &mut Vec<Step<'a>>,
    ) -> Result<(), Limit> {
        let mut undefined = Vec::new();
        for &goal in &goals {
            undefined.push(match goal {
                Goal::Literal(literal) => self.narrow(literal, &mut instance, scope)?,
                _ => Some(matches!(goal, Goal::Undefined)),
            });
        }
        let premises: Vec<Premise> = (goals.into_iter().zip(undefined))
            .map(|(goal, is_undefined)| Premise {
                goal,
                case: None,
                support: match is_undefined {
                    Some(true) => Support::Undefined,
                    Some(false) => self.support(goal, true, &instance, scope),
                    None => Support::NotFalse,
                },
            })
            .collect();
        let mut leads: Vec<usize> = (0..premises.len())
            .filter(|&at| premises[at].support == Support::Undefined)
            .collect();
        let is_positive =
            |&at: &usize| matches!(premises[at].goal, Goal::Literal(it) if !it.negated);
        if let Some(&last) = leads.iter().find(|at| !is_positive(at)) {
            leads = vec![last];
        }
        for at in leads {
            let (mut premises, mut onward) = (premises.clone(), None);
            if let Goal::Literal(literal) = premises[at].goal {
                let (predicate, status) = (literal.predicate, Status::Undefined);
                let node = Node {
                    claim: Claim { predicate, status },
                    region: self.apply(&literal.args, &instance, scope.width),
                };
                let next = self.child(node, scope);
                premises[at].support = Support::Node(next);
                onward = (!literal.negated).then_some(next);
            }
            let reason = Reason::Rule {
                clause,
                instance: instance.clone(),
                premises,
            };
            steps.push(Step { reason, onward });
        }
        Ok(())
    }

    /// Narrows `instance` until the literal, which is not false, is all true or all undefined, and
    /// says whether it is undefined. Where truth and falsity are sought apart, that may be unknown.
    fn narrow(
        &mut self,
        literal: &Literal,
        instance: &mut Row,
        scope: Scope,
    ) -> Result<Option<bool>, Limit> {
        let claim = Claim::about(literal, true);
        let atom = self.apply(&literal.args, instance, scope.width);
        if self.time_of(claim, &atom)?.is_some() {
            return Ok(Some(false));
        }
        let wide = self.extend(instance, &literal.args, scope.width);
        let (side, not_true) = match literal.negated {
            true => (Side::Exceptions, Status::True),
            false => (Side::Proofs, Status::False),
        };
        for status in [Status::Undefined, not_true] {
            let source = Source {
                predicate: literal.predicate,
                side,
                status,
            };
            if let Some(it) = self.evidence(source, ANY_TIME)
                && let (inside, _) = wide.partition(it.solver, it.rows, it.range)?
                && let Some(part) = inside.into_iter().next()
            {
                *instance = part;
                return Ok(Some(true));
            }
        }
        Ok(None)
    }
}
