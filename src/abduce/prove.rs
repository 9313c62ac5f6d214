//! Proving a branch's goals.

use super::branch::Branch;
use super::conjunction::{Callee, Literal};
use super::loops::{closed_by, descend};
use super::worker::Worker;
use crate::budget::Limit;
use crate::engine::DefId;
use crate::term::Term;

/// What can be done about a goal, the most urgent first. Bindings are made before anything is
/// assumed, since a hypothesis about an unbound variable splits the answers into cases.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Move {
    Unfold,
    Assume,
    Recur,
    Refute,
    /// The goal is independent, and yet the oracle could not finish it.
    Wait,
}

impl Worker<'_, '_> {
    /// Makes one step, or gives the branch back if its goals all lack an operand.
    pub(super) fn prove(&mut self, mut branch: Branch) -> Result<Option<Branch>, Limit> {
        let store = &*self.oracle.engine.solver.store;
        let is_hopeless = |goal: Literal| {
            goal.callee == Callee::Undefined || closed_by(store, goal, true).is_some()
        };
        if branch.goals.literals().any(is_hopeless) {
            return Ok(None);
        }
        let parts = self.oracle.reduce(branch.goals.clone())?;
        if parts != std::slice::from_ref(&branch.goals) {
            self.frontier.extend(branch.fork(parts));
            return Ok(None);
        }
        if self.hand_over_settled(&mut branch)? {
            self.frontier.push(branch);
            return Ok(None);
        }
        let moves = branch.goals.literals().map(|goal| self.move_for(goal));
        match moves.zip(0..).min() {
            None | Some((Move::Wait, _)) => return self.use_unfinished(branch),
            Some((step, at)) => match branch.goals.literal(at).unfoldable() {
                Some(def) => self.unfold_goal(branch, at, def, step == Move::Recur)?,
                None => self.deny_opposite(branch, at),
            },
        }
        Ok(None)
    }

    fn move_for(&self, goal: Literal) -> Move {
        match (goal.callee, goal.unfoldable()) {
            (_, Some(def)) if self.oracle.theory.traits(def).recursive => Move::Recur,
            (_, Some(_)) => Move::Unfold,
            (Callee::Abducible(_), _) => Move::Assume,
            (Callee::Dependent(_), _) => Move::Refute,
            _ => Move::Wait,
        }
    }

    /// Passes on the goals that can bind no parameter, and says whether there were any.
    fn hand_over_settled(&mut self, branch: &mut Branch) -> Result<bool, Limit> {
        let goals = branch.goals.clone();
        let (mut kept, mut denials) = (Vec::new(), Vec::new());
        for goal in goals.literals() {
            if !goal.is_ground() || matches!(goal.callee, Callee::Independent(_)) {
                kept.push(goal);
                continue;
            }
            let opposite = self.oracle.theory.flip(goal);
            let denial = goals.with(&mut self.oracle.engine.solver, [opposite]);
            match goal.unfoldable().is_none() || self.close(&denial)?.is_some() {
                true => denials.push(denial),
                false => kept.push(goal),
            }
        }
        if denials.is_empty() {
            let purpose = goals.literal(0).purpose;
            if goals.literals().any(|goal| goal.purpose != purpose) {
                return Ok(false);
            }
            let Some(claim) = self.close(&goals)? else {
                return Ok(false);
            };
            branch.obligations.push((claim, purpose));
            kept.clear();
        }
        branch.goals = goals.with(self.solver(), kept);
        branch.deny_all(denials);
        Ok(true)
    }

    fn unfold_goal(
        &mut self,
        mut branch: Branch,
        at: usize,
        def: DefId,
        recurs: bool,
    ) -> Result<(), Limit> {
        if recurs && self.is_redundant(&mut branch)? {
            return Ok(());
        }
        let solver = &mut self.oracle.engine.solver;
        let ancestors = descend(solver.store, def, branch.goals.literal(at), true);
        let parts = (self.oracle.theory).unfold(solver, (&branch.goals, at), def, ancestors);
        match recurs {
            true => self.frontier.postpone(branch.fork(parts)),
            false => self.frontier.extend(branch.fork(parts)),
        }
        Ok(())
    }

    /// Turns a goal into the denial of its opposite. Its variables become parameters.
    fn deny_opposite(&mut self, mut branch: Branch, at: usize) {
        let (solver, goals) = (&mut self.oracle.engine.solver, &branch.goals);
        let goal = goals.literal(at);
        let variables = solver.store.variables(goal.args).into_iter().map(Term::var);
        let new = variables.filter(|&var| !goals.is_determined(solver.store, &[var]));
        let params: Vec<Term> = goals.context().iter().copied().chain(new).collect();
        let denial = goals.select(solver, &params, [self.oracle.theory.flip(goal)]);
        branch.goals = goals.select(solver, &params, goals.others(at));
        branch.deny(denial);
        self.frontier.push(branch);
    }

    /// Goes on with the answers that a goal with infinitely many has so far, or else with conditions.
    fn use_unfinished(&mut self, branch: Branch) -> Result<Option<Branch>, Limit> {
        let Some((at, def)) = self.unfinished(&branch.goals)? else {
            let Some(solved) = self.oracle.solve(&branch.goals)? else {
                return Ok(Some(branch));
            };
            self.frontier.extend(branch.fork(solved.parts));
            return Ok(None);
        };
        self.gaps.is_truncated = true;
        let parts = self.oracle.narrow(&branch.goals, at, def)?;
        self.frontier.extend(branch.fork(parts));
        Ok(None)
    }
}
