//! One step of one branch. The other files add the steps of each kind.

use super::archive::{Archive, Outline};
use super::branch::{Branch, Frontier};
use super::conclude::{Integrity, Propositional};
use super::conjunction::{Callee, Conjunction, Literal};
use super::ground::{Claim, Graph};
use super::oracle::{Ending, Oracle};
use crate::budget::Limit;
use crate::constraint::{Row, Solver};
use crate::engine::Stop;
use crate::program::Program;

/// What a round of the search may have missed.
#[derive(Default)]
pub struct Gaps {
    /// Whether a branch went without some of the answers to an infinite goal.
    pub is_truncated: bool,
    /// What may have been given up wrongly, and why.
    pub doubts: Vec<(Doubt, &'static str)>,
}

pub enum Doubt {
    /// Instances of the query that may have an explanation.
    Instances(Row),
    /// An explanation with which the integrity rules may be satisfiable.
    Explanation(Outline),
}

pub struct Worker<'w, 'a> {
    pub program: &'a Program,
    /// The number of the query's variables.
    pub arity: usize,
    pub integrity: Option<Integrity>,
    pub oracle: Oracle<'w, 'a>,
    pub graph: &'w mut Graph,
    pub propositional: &'w mut Propositional,
    pub frontier: &'w mut Frontier,
    pub archive: &'w mut Archive,
    pub gaps: &'w mut Gaps,
}

impl<'a> Worker<'_, 'a> {
    /// Puts what becomes of the branch on the frontier or in the archive.
    pub fn advance(&mut self, mut branch: Branch) -> Result<(), Stop> {
        self.solver().meter.tick()?;
        if self.is_answered(&branch)? {
            return Ok(());
        }
        if let Some(under_way) = branch.enumeration.take() {
            return Ok(self.enumerate(branch, under_way)?);
        }
        if let Some(denial) = branch.denials.pop_back() {
            return self.refute(branch, &denial);
        }
        let waiting = match branch.goals.is_empty() {
            true => Some(branch),
            false => self.prove(branch)?,
        };
        waiting.map_or(Ok(()), |branch| self.conclude(branch))
    }

    pub fn solver(&mut self) -> &mut Solver<'a> {
        &mut self.oracle.engine.solver
    }

    /// Whether the integrity rules have been satisfied in another way for all its instances.
    fn is_answered(&mut self, branch: &Branch) -> Result<bool, Limit> {
        let Some(mut answered) = branch.answered.as_ref().map(|it| it.borrow_mut()) else {
            return Ok(false);
        };
        let (values, all) = (
            branch.values(self.solver(), answered.arity()),
            answered.all(),
        );
        Ok(!all.is_empty() && self.solver().covers(values.borrow(), &mut answered, all)?)
    }

    /// The claim that some instance of the literals is true, if that is a propositional matter
    /// and has nothing to do with the parameters.
    pub fn close(&mut self, whole: &Conjunction) -> Result<Option<Claim>, Limit> {
        let store = &*self.oracle.engine.solver.store;
        let params = store.var_count_of(whole.context());
        let is_apart = |literal: Literal| {
            let mut variables = store.variables(literal.args).into_iter();
            variables.all(|var| var.0 >= params && whole.row.guard.is_none())
        };
        match params == 0 || whole.literals().all(is_apart) {
            true => self.graph.close(&mut self.oracle, whole),
            false => Ok(None),
        }
    }

    /// Notes that the search is about to miss some of this branch's explanations.
    pub fn doubt(&mut self, branch: &Branch, cause: &'static str) {
        let doubt = match branch.answered {
            _ if branch.is_optional => return,
            Some(_) => Doubt::Explanation(self.outline(&mut branch.clone())),
            None => Doubt::Instances(branch.values(&mut self.oracle.engine.solver, self.arity)),
        };
        self.gaps.doubts.push((doubt, cause));
    }

    /// Reports the error in one of these literals, which nothing more can bind.
    pub fn raise(&mut self, branch: &Branch, stuck: &Conjunction) -> Result<(), Stop> {
        for literal in stuck.literals().filter(|_| !branch.is_optional) {
            if let Callee::Independent(def) = literal.callee
                && let Ending::Fault(fault) = self.oracle.ending(def, literal)?
            {
                return Err(Stop::Fault(fault));
            }
        }
        Ok(())
    }
}
