//! What is left once a branch has no goal and no denial: the propositional search, the integrity
//! rules, and the answer.

use std::cell::RefCell;
use std::rc::Rc;

use super::branch::{Branch, Sequel};
use super::conjunction::{Conjunction, Literal, Purpose};
use super::explanation::Explanation;
use super::ground::{Claim, Enumeration, Progress};
use super::hypotheses::is_denied_by;
use super::worker::{Integrity, Propositional, Worker};
use crate::budget::Limit;
use crate::constraint::Relation;
use crate::engine::Stop;

/// How many more proposals than answers there may be before the integrity rules are instantiated.
const WASTE: usize = 3;

const CONTRADICTION: &str = "an integrity rule depends on explicit negation, on variables and on \
                             something undefined, and was held to a stricter test";

impl Worker<'_, '_> {
    pub(super) fn conclude(&mut self, mut branch: Branch) -> Result<(), Stop> {
        self.tidy(&mut branch);
        let purpose = branch.obligations.iter().map(|&(_, purpose)| purpose).min();
        let is_ground = branch.open_hypotheses.is_empty() && branch.watchers.is_empty();
        let unchecked = self.integrity.filter(|_| branch.answered.is_none());
        if let Some(integrity) = unchecked
            && is_ground
            && branch.goals.is_empty()
            && let Some((demand, forbidden)) = self.close_integrity(integrity)?
        {
            let mut enumeration = self.enumeration(&mut branch, Purpose::Query, Some(demand));
            enumeration.forbidden = forbidden;
            branch.enumeration = Some(Box::new((enumeration, Sequel::Answer)));
        } else if let Some(purpose) = purpose {
            let closed = self
                .integrity
                .map(|it| self.close_integrity(it))
                .transpose()?;
            let demand = closed.flatten().map(|(demand, _)| demand);
            let enumeration = self.enumeration(&mut branch, purpose, demand);
            branch.enumeration = Some(Box::new((enumeration, Sequel::Assume(purpose))));
        } else if let Some(integrity) = unchecked {
            if self.is_redundant(&mut branch)? {
                return Ok(());
            }
            self.deny_violations(&mut branch, integrity);
        } else if let Some(at) =
            (0..branch.watchers.len()).min_by_key(|&at| branch.watchers[at].literal(0).negated)
        {
            return Ok(self.close_watcher(branch, at)?);
        } else if branch.goals.is_empty() {
            if let Some(parts) = self.divide_by_need(&mut branch)? {
                self.frontier.extend(branch.fork(parts));
                return Ok(());
            }
            return Ok(self.answer_in_pieces(branch)?);
        } else {
            return self.raise(&branch, &branch.goals);
        }
        self.frontier.push(branch);
        Ok(())
    }

    /// What must hold and what must not, if the integrity rules are propositional.
    fn close_integrity(
        &mut self,
        integrity: Integrity,
    ) -> Result<Option<(Claim, Option<Claim>)>, Limit> {
        let mut close = |callee| {
            let atom = Conjunction::unit(self.solver(), Literal::new(callee, false, &[]));
            self.close(&atom)
        };
        let forbidden = integrity.proofs.map(&mut close).transpose()?;
        Ok(match (close(integrity.exceptions)?, forbidden) {
            (None, _) | (_, Some(None)) => None,
            (Some(violated), forbidden) => Some((violated.opposite(), forbidden.flatten())),
        })
    }

    fn deny_violations(&mut self, branch: &mut Branch, integrity: Integrity) {
        branch.answered = Some(Rc::new(RefCell::new(Relation::new(branch.width()))));
        if integrity.proofs.is_some() && self.oracle.theory.may_be_undefined() {
            self.note_omission(branch, CONTRADICTION);
        }
        for callee in integrity.proofs.into_iter().chain([integrity.exceptions]) {
            let (purpose, atom) = (Purpose::Integrity, Literal::new(callee, false, &[]));
            branch.deny(Conjunction::unit(
                self.solver(),
                Literal { purpose, ..atom },
            ));
        }
    }

    /// Takes the obligations of one purpose off the branch.
    fn enumeration(
        &mut self,
        branch: &mut Branch,
        purpose: Purpose,
        demand: Option<Claim>,
    ) -> Enumeration {
        let mut enumeration = Enumeration::default();
        let due = branch.obligations.extract_if(.., |it| it.1 == purpose);
        enumeration.goals.extend(due.map(|(claim, _)| claim));
        enumeration.demands.extend(demand);
        for (&claim, &own) in &branch.ground_hypotheses {
            match own <= purpose {
                true => enumeration.given.push(claim),
                false => enumeration.demands.push(claim),
            }
        }
        enumeration
    }

    pub(super) fn enumerate(
        &mut self,
        mut branch: Branch,
        mut under_way: Box<(Enumeration, Sequel)>,
    ) -> Result<(), Limit> {
        self.update_hint()?;
        let Propositional { encoding, hint, .. } = self.propositional;
        let meter = &mut self.oracle.engine.solver.meter;
        let proposal = match under_way.0.step(self.graph, encoding, *hint, meter)? {
            Progress::Exhausted => return Ok(()),
            Progress::Working => None,
            Progress::Found(proposal) => Some(proposal),
        };
        let sequel = under_way.1;
        if proposal.as_ref().is_none_or(|it| !it.hypotheses.is_empty()) {
            let enumeration = Some(under_way);
            self.frontier.push(Branch {
                enumeration,
                ..branch.clone()
            });
        }
        let Some(proposal) = proposal else {
            return Ok(());
        };
        let purpose = match sequel {
            Sequel::Assume(purpose) => purpose,
            Sequel::Answer => Purpose::Query,
        };
        for claim in proposal.hypotheses {
            self.assume_claim(&mut branch, claim, purpose);
        }
        if sequel == Sequel::Answer {
            for claim in proposal.further {
                branch.assume_ground(claim, Purpose::Integrity);
            }
            return self.answer_in_pieces(branch);
        }
        self.propositional.wasted += 1;
        self.frontier.push(branch);
        Ok(())
    }

    /// Integrity rules with variables are checked after the propositional search, which may propose
    /// exponentially many sets that they reject. After a few such sets it is given their ground
    /// instances over the abducible atoms met so far.
    fn update_hint(&mut self) -> Result<(), Limit> {
        let Some(integrity) = self
            .integrity
            .filter(|_| self.propositional.wasted >= WASTE)
        else {
            return Ok(());
        };
        self.propositional.wasted = 0;
        let violation = Literal::new(integrity.exceptions, false, &[]);
        if self.close_integrity(integrity)?.is_none()
            && let Some(violated) = self.graph.instantiate(&mut self.oracle, violation)?
        {
            self.propositional.hint = Some(violated.opposite());
            self.propositional.encoding.clear();
        }
        Ok(())
    }

    /// Separates the instances of a finished branch that can do with fewer hypotheses.
    fn divide_by_need(&mut self, branch: &mut Branch) -> Result<Option<Vec<Conjunction>>, Limit> {
        if !self.archive.wants_minimal || branch.open_hypotheses.is_empty() {
            return Ok(None);
        }
        let outline = self.outline(branch);
        let solver = &mut self.oracle.engine.solver;
        let Some(part) = outline.part_with_needless(solver, self.graph)? else {
            return Ok(None);
        };
        let rest = branch.outside(solver, vec![part.clone()])?;
        Ok((!rest.is_empty()).then(|| [vec![Conjunction::empty(part)], rest].concat()))
    }

    /// Gives an explanation for each conjunction of the conditions on the parameters.
    fn answer_in_pieces(&mut self, branch: Branch) -> Result<(), Limit> {
        if !branch.goals.row.guard.has_conditions(self.solver().store) {
            return self.answer(branch);
        }
        let whole = self
            .solver()
            .absorb_disequalities(branch.goals.row.borrow())?;
        let pieces = self.solver().pieces(whole.borrow())?.into_iter();
        let parts = pieces.map(|row| branch.goals.over(row)).collect();
        branch.fork(parts).try_for_each(|part| self.answer(part))
    }

    fn answer(&mut self, mut branch: Branch) -> Result<(), Limit> {
        self.propositional.wasted = self.propositional.wasted.saturating_sub(1);
        if let Some(answered) = &branch.answered {
            let mut answered = answered.borrow_mut();
            let values = branch.values(self.solver(), answered.arity());
            answered.insert(values.borrow());
        }
        let mut outline = self.outline(&mut branch);
        if (self.archive).implies(&mut self.oracle.engine.solver, self.graph, &outline)? {
            return Ok(());
        }
        // What the query turns out not to need may still matter to the integrity rules.
        for needless in outline.condense(&mut self.oracle.engine.solver, self.graph)? {
            branch
                .open_hypotheses
                .retain(|it| !Rc::ptr_eq(it, &needless));
            let (purpose, literal) = (Purpose::Integrity, needless.literal(0));
            let demoted = needless.with(self.solver(), [Literal { purpose, ..literal }]);
            branch
                .open_hypotheses
                .extend(self.integrity.map(|_| Rc::new(demoted)));
        }
        let denials = self.essential_hypotheses(&branch)?;
        let rows = (outline.values.clone(), outline.region.row.clone());
        let explanation =
            Explanation::new(&mut self.oracle.engine.solver, self.program, rows, &denials)?;
        self.archive.hold(outline, explanation);
        Ok(())
    }

    /// The hypotheses of a tidy branch that do not follow from the others.
    fn essential_hypotheses(&mut self, branch: &Branch) -> Result<Vec<Conjunction>, Limit> {
        let mut open: Vec<&Conjunction> = branch.open_hypotheses.iter().map(Rc::as_ref).collect();
        for at in (0..open.len()).rev() {
            let hypothesis = open.remove(at);
            if !is_denied_by(self.solver(), branch, (hypothesis, 0), open.iter().copied())? {
                open.insert(at, hypothesis);
            }
        }
        let mut essential = Vec::new();
        for (&claim, &purpose) in &branch.ground_hypotheses {
            let (denial, solver) = (self.denial_for(claim, purpose), self.solver());
            let current = (!open.is_empty()).then(|| denial.refresh(solver, &branch.goals));
            match current.flatten() {
                Some(it) if is_denied_by(solver, branch, (&it, 0), open.iter().copied())? => {}
                _ => essential.push(denial),
            }
        }
        essential.extend(open.into_iter().cloned());
        Ok(essential)
    }
}
