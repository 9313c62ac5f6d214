//! The reasons of a node.

use super::cases::Analysis;
use super::derivation::Derivation;
use super::instance::{Scope, apply, match_head};
use super::join::{Wanted, join};
use crate::budget::Limit;
use crate::constraint::Row;
use crate::explain::proof::{
    Application, Claim, Node, NodeId, Premise, Reason, Status, UNRECORDED, cut_by,
};
use crate::program::{Dual, Goal, Kind};

type Reasons<'a> = Result<Vec<Reason<'a>>, Limit>;

impl<'a> Derivation<'_, 'a> {
    /// Together they account for the whole region. A false node needs none where no head matches.
    pub fn reasons(&mut self, id: NodeId) -> Reasons<'a> {
        self.solver().meter.tick()?;
        let (node, program) = (self.node(id).clone(), self.records.program);
        self.records.ask_tables(&node).map_err(cut_by)?;
        let Node { claim, region } = node;
        let is_abducible = matches!(program[claim.predicate].kind, Kind::Abducible);
        match claim.status {
            Status::True if let Some(aggregate) = &program[claim.predicate].aggregate => {
                return self.groups(claim, &region, aggregate);
            }
            Status::Undefined => return Ok(vec![self.follow(id)?]),
            Status::True if is_abducible => return Ok(vec![Reason::Assumed]),
            Status::True => {
                if let Some(span) =
                    (self.records.cache.heads).fact(program, claim.predicate, &region.args)
                {
                    return Ok(vec![Reason::Fact(span)]);
                }
            }
            Status::False if self.is_false_by_facts(id) => return Ok(Vec::new()),
            Status::False => {}
        }
        let time = (self.records.time_where_typed(claim, &region)?).ok_or(UNRECORDED)?;
        if claim.status == Status::True {
            return self.prove(id, time);
        }
        match (
            self.generalise(id, time + 1),
            &program[claim.predicate].dual,
        ) {
            (Some(reasons), _) => Ok(reasons),
            (None, Dual::Written(_)) if !is_abducible => self.prove(id, time + 1),
            (None, _) => self.refute(id, time + 1),
        }
    }

    /// Whether the node is false just because no clause applies: not by coherence, a hypothesis or
    /// an edited dual.
    pub(super) fn is_false_by_default(&self, id: NodeId) -> bool {
        let (Claim { predicate, status }, program) = (self.node(id).claim, self.records.program);
        status == Status::False
            && matches!(program[predicate].dual, Dual::Derived)
            && !matches!(program[predicate].kind, Kind::Abducible)
            && program.opposite(predicate).is_none()
            && program[predicate].aggregate.is_none()
    }

    pub(super) fn is_false_by_facts(&self, id: NodeId) -> bool {
        let predicate = &self.records.program[self.node(id).claim.predicate];
        predicate.rules.is_empty() && self.is_false_by_default(id)
    }

    /// Covers the region with facts, and with instances of clauses that held before `horizon`.
    fn prove(&mut self, id: NodeId, horizon: u32) -> Reasons<'a> {
        let Node { claim, region } = self.node(id).clone();
        let (mut parts, mut reasons) = (vec![self.whole(id)], Vec::new());
        'parts: while let Some(part) = parts.pop() {
            let (atom, width) = (
                apply(self.solver(), &region.args, &part, 0),
                part.args.len(),
            );
            // A part may be left that only a fact covers.
            if width > 0 && atom.borrow().is_ground() {
                let region = atom;
                reasons.push(Reason::Instance(part, self.root(Node { claim, region })));
                continue;
            }
            for clause in
                (self.records.cache.heads).candidates(self.records.program, claim, &atom.args)
            {
                let instance = match_head(self.solver(), &region, &part, clause);
                let Some(instance) = instance.filter(|it| it.args[..width] == part.args[..]) else {
                    continue;
                };
                let scope = self.scope(id, clause, horizon);
                let found = join(&mut self.records, scope, &instance, Wanted::MostGeneral);
                let Some((instance, goals)) = found.all()?.pop() else {
                    continue;
                };
                if width > 0 {
                    let proved = self.solver().project_exactly(instance.borrow(), 0..width)?;
                    for rest in self.solver().outside(&part, 0..width, proved)? {
                        let rest = self.solver().absorb_disequalities(rest.borrow())?;
                        parts.extend(self.solver().pieces(rest.borrow())?);
                    }
                }
                let mut premises = Vec::with_capacity(goals.len());
                for goal in goals {
                    match goal {
                        Goal::Forall(..) => {
                            premises.extend(self.cases(goal, true, &instance, scope)?)
                        }
                        _ => premises.push(self.premise(goal, true, &instance, scope)),
                    }
                }
                reasons.push(Reason::Rule(Application::new(clause, instance, premises)));
                continue 'parts;
            }
            return Err(UNRECORDED);
        }
        Ok(reasons)
    }

    /// Blocks each rule whose head matches, except where coherence settles the matter.
    fn refute(&mut self, id: NodeId, horizon: u32) -> Reasons<'a> {
        let (node, program) = (self.node(id).clone(), self.records.program);
        let (mut parts, mut reasons) = (vec![self.whole(id)], Vec::new());
        if let Some(opposite) = program.opposite(node.claim.predicate) {
            let (claim, args) = (Claim::new(opposite, Status::True), &node.region.args);
            let denied;
            (denied, parts) = (self.records).split(claim.into(), horizon, args, &parts[0], 0)?;
            for part in denied {
                let region = apply(self.solver(), args, &part, 0);
                reasons.push(Reason::Coherence(part, self.root(Node { claim, region })));
            }
        }
        if matches!(program[node.claim.predicate].kind, Kind::Abducible) {
            reasons.extend(parts.first().map(|_| Reason::Assumed));
            return Ok(reasons);
        }
        for part in parts {
            if let Some(aggregate) = &program[node.claim.predicate].aggregate {
                let region = apply(self.solver(), &node.region.args, &part, 0);
                reasons.extend(self.groups(node.claim, &region, aggregate)?);
                continue;
            }
            for (clause, instance) in self.matching_clauses(id, &part) {
                let scope = self.scope(id, clause, horizon);
                let cases = self.cases(&clause.body, false, &instance, scope)?;
                reasons.push(Reason::Blocked(Application::new(clause, instance, cases)));
            }
        }
        Ok(reasons)
    }

    /// Cases that cover `instance`, in each of which `goal` holds, or in each of which it fails.
    fn cases(
        &mut self,
        goal: &'a Goal,
        holds: bool,
        instance: &Row,
        scope: Scope<'a>,
    ) -> Result<Vec<Premise<'a>>, Limit> {
        let analysis = Analysis::of(&mut self.records, scope, goal, holds, instance)?;
        if !analysis.exceptions.is_empty() {
            return Err(UNRECORDED);
        }
        let cases = analysis.cases.into_iter().map(|(goal, case)| {
            let premise = self.premise(goal, holds, &case, scope);
            let case = (case != *instance).then_some(case);
            Premise { case, ..premise }
        });
        Ok(cases.collect())
    }
}
