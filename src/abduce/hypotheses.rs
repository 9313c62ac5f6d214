//! Assuming abducible literals, consistently (thesis, Definition 5.4.1).
//!
//! A hypothesis of any form is the denial of the opposite literal. Two opposite hypotheses resolve
//! to the denial of nothing but the equation between their atoms, and refuting that narrows the
//! parameters. So the thesis's fifteen combinations all come from the disequality solver.

use std::rc::Rc;

use super::branch::Branch;
use super::conjunction::{Conjunction, Literal, Purpose};
use super::ground::Claim;
use super::oracle::Solved;
use super::worker::Worker;
use crate::budget::Limit;
use crate::constraint::{Row, Solver};

const OPPOSITE_DEFAULTS: &str = "one rule wants an abducible false for infinitely many values \
                                 and another wants it true, and not every way of dividing the values was tried";

impl Worker<'_, '_> {
    /// Assumes the opposite of the one literal of a current, unconditional denial.
    pub(super) fn assume(&mut self, mut branch: Branch, denial: Conjunction) {
        let denied = denial.literal(0);
        if denied.is_ground() {
            let claim = self.graph.claim(&mut self.oracle.engine.solver, denied);
            if branch.ground_hypotheses.contains_key(&claim) {
                return;
            }
            self.assume_claim(&mut branch, claim.opposite(), denied.purpose);
        } else {
            self.confront(&mut branch, &denial);
            wake(self.solver(), &mut branch, &denial, false);
            branch.open_hypotheses.push(Rc::new(denial));
        }
        self.frontier.push(branch);
    }

    /// Assumes a claim that contradicts no ground hypothesis.
    pub(super) fn assume_claim(&mut self, branch: &mut Branch, claim: Claim, purpose: Purpose) {
        let is_watched = !branch.open_hypotheses.is_empty() || !branch.watchers.is_empty();
        if is_watched && !branch.ground_hypotheses.contains_key(&claim) {
            let denial = self.denial_for(claim, purpose);
            wake(self.solver(), branch, &denial, true);
        }
        branch.assume_ground(claim, purpose);
    }

    /// A ground hypothesis in the form of the others.
    pub(super) fn denial_for(&mut self, claim: Claim, purpose: Purpose) -> Conjunction {
        let denied = self.graph.literal(claim.opposite());
        Conjunction::unit(
            &mut self.oracle.engine.solver,
            Literal { purpose, ..denied },
        )
    }

    /// Puts off a denial until some hypothesis makes one of its literals true.
    pub(super) fn watch(&mut self, branch: &mut Branch, denial: &Conjunction, at: usize) {
        let first = [denial.literal(at)].into_iter();
        let watcher = denial.with(self.solver(), first.chain(denial.others(at)));
        self.confront(branch, &watcher);
        branch.watchers.push(Rc::new(watcher));
    }

    /// Denies the rest of a denial wherever its first literal has been assumed.
    fn confront(&mut self, branch: &mut Branch, denial: &Conjunction) {
        let mut resolvents = Vec::new();
        for claim in self.ground_instances(branch, denial.literal(0)) {
            let hypothesis = self.denial_for(claim, Purpose::Query);
            resolvents.extend(resolve(self.solver(), denial, &hypothesis));
        }
        let open = branch.open_hypotheses.iter();
        resolvents.extend(open.filter_map(|it| resolve(self.solver(), denial, it)));
        branch.deny_all(resolvents);
    }

    /// The ground hypotheses that may be instances of a literal.
    fn ground_instances(&self, branch: &Branch, literal: Literal) -> Vec<Claim> {
        let claims = branch.ground_hypotheses.keys().copied();
        let is_alike = |&claim: &Claim| self.graph.literal(claim).may_equal(literal);
        claims.filter(is_alike).collect()
    }

    /// Whether a current denial has a literal that is known to be false in all its instances.
    pub(super) fn is_refuted(
        &mut self,
        branch: &Branch,
        denial: &Conjunction,
    ) -> Result<bool, Limit> {
        let solver = &mut self.oracle.engine.solver;
        for (at, literal) in denial.literals().enumerate() {
            if literal.is_abducible() && literal.is_ground() {
                let claim = self.graph.claim(solver, literal).opposite();
                let purpose = branch.ground_hypotheses.get(&claim);
                if purpose.is_some_and(|&purpose| purpose <= literal.purpose) {
                    return Ok(true);
                }
            }
            let known = branch.open_hypotheses.iter().chain(&branch.lemmas);
            if is_denied_by(solver, branch, (denial, at), known.map(Rc::as_ref))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Assumes a watched literal false wherever it has not been assumed true. That is final, so
    /// it is a guess if a denial still watches the opposite literal.
    pub(super) fn close_watcher(&mut self, mut branch: Branch, at: usize) -> Result<(), Limit> {
        let watcher = branch.watchers.remove(at);
        let Some(watcher) = watcher.refresh(self.solver(), &branch.goals) else {
            self.frontier.push(branch);
            return Ok(());
        };
        // Only the values that meet its conditions need to be assumed false.
        if let Some(Solved { parts, ill_typed }) = self.oracle.solve(&watcher)? {
            branch
                .watchers
                .splice(at..at, parts.into_iter().map(Rc::new));
            branch.deny_all(ill_typed);
            self.frontier.push(branch);
            return Ok(());
        }
        let watched = watcher.literal(0);
        let opposite = self.oracle.theory.flip(watched);
        if (branch.watchers.iter()).any(|other| other.literal(0).may_equal(opposite)) {
            self.note_omission(&branch, OPPOSITE_DEFAULTS);
        }
        let ground = self.ground_instances(&branch, watched).into_iter();
        let ground = Vec::from_iter(ground.map(|claim| Row::of(self.graph.literal(claim).args)));
        let solver = self.solver();
        let open = branch.open_hypotheses.iter().map(Rc::as_ref);
        let open = instances_of(solver, &branch, opposite, open);
        let (all, width) = (watcher.instances(solver, 0), branch.width());
        let end = all.args.len();
        for part in solver.outside(&all, width..end, ground)? {
            for row in solver.outside(&part, 0..end, open.clone())? {
                let part = Conjunction::empty(row);
                let (params, args) = part.context().split_at(width);
                branch.deny(part.select(solver, params, [Literal { args, ..watched }]));
            }
        }
        self.frontier.push(branch);
        Ok(())
    }
}

/// Confronts the watchers with a new hypothesis, and the open hypotheses too if that is asked for.
fn wake(solver: &mut Solver, branch: &mut Branch, hypothesis: &Conjunction, open_too: bool) {
    let open = branch.open_hypotheses.iter().filter(|_| open_too);
    let denials = open.chain(&branch.watchers);
    let resolvents = denials.filter_map(|denial| resolve(solver, denial, hypothesis));
    branch.deny_all(resolvents.collect());
}

/// The rest of a denial, for the instances in which a hypothesis makes its first literal true.
fn resolve(
    solver: &mut Solver,
    denial: &Conjunction,
    hypothesis: &Conjunction,
) -> Option<Conjunction> {
    let (first, denied) = (denial.literal(0), hypothesis.literal(0));
    let negated = !denied.negated;
    if !first.may_equal(Literal { negated, ..denied }) {
        return None;
    }
    let own = [first.args, denial.context()].concat();
    let theirs = [denied.args, hypothesis.context()].concat();
    denial.join(solver, &own, (hypothesis, &theirs), |draft, own, theirs| {
        let draft = match denial.context().len() < hypothesis.context().len() {
            true => draft.context(hypothesis.context(), theirs),
            false => draft.context(denial.context(), own),
        };
        draft.literals(denial.others(0), own)
    })
}

/// The parameters and the arguments of those denials of one literal that are like `literal`.
fn instances_of<'c>(
    solver: &mut Solver,
    branch: &Branch,
    literal: Literal,
    denials: impl Iterator<Item = &'c Conjunction>,
) -> Vec<Row> {
    let alike = denials.filter(|denial| denial.literal(0).may_equal(literal));
    let instances =
        |it: &Conjunction| Some(it.refresh(solver, &branch.goals)?.instances(solver, 0));
    alike.filter_map(instances).collect()
}

/// Whether these denials of one literal cover a literal of a current denial, and serve its purpose.
pub fn is_denied_by<'c>(
    solver: &mut Solver,
    branch: &Branch,
    (denial, at): (&Conjunction, usize),
    known: impl Iterator<Item = &'c Conjunction>,
) -> Result<bool, Limit> {
    let literal = denial.literal(at);
    let usable = known.filter(|it| it.literal(0).purpose <= literal.purpose);
    let rows = instances_of(solver, branch, literal, usable);
    if rows.is_empty() {
        return Ok(false);
    }
    let wanted = denial.instances(solver, at);
    solver.is_within(&wanted, rows)
}
