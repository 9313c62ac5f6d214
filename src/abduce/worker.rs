//! What a step of the search works on. `prove`, `refute` and `conclude` add the steps.

use std::rc::Rc;

use super::archive::{Archive, Outline};
use super::branch::{Branch, Frontier};
use super::conjunction::{Callee, Conjunction, Literal, Purpose};
use super::ground::{Claim, Encoding, Graph};
use super::oracle::{Ending, Oracle};
use crate::budget::Limit;
use crate::constraint::{Row, Solver};
use crate::engine::{DefId, Stop};
use crate::program::Program;

/// What a round of the search may have missed.
#[derive(Default)]
pub struct Gaps {
    /// Whether a branch went without some of the answers to an infinite goal.
    pub is_truncated: bool,
    /// What may have been given up wrongly, and why.
    pub omissions: Vec<(Omission, &'static str)>,
}

pub enum Omission {
    /// Instances of the query that may have an explanation.
    Instances(Row),
    /// An explanation with which the integrity rules may be satisfiable.
    Explanation(Outline),
}

/// The predicate `false`, whose rules are the integrity rules.
#[derive(Clone, Copy)]
pub struct Integrity {
    /// It must be false.
    pub exceptions: Callee,
    /// It must not be true. Only a contradiction can make it both.
    pub proofs: Option<Callee>,
}

/// The state of the propositional search that all branches share.
#[derive(Default)]
pub struct Propositional {
    pub encoding: Encoding,
    /// That the integrity rules hold for the abducible atoms met so far.
    pub hint: Option<Claim>,
    /// The proposals that have led to no answer.
    pub wasted: usize,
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
    pub fn solver(&mut self) -> &mut Solver<'a> {
        &mut self.oracle.engine.solver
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

    /// Brings the open hypotheses up to date. Those that have become ground join the ground ones.
    pub fn tidy(&mut self, branch: &mut Branch) {
        let solver = &mut self.oracle.engine.solver;
        for hypothesis in std::mem::take(&mut branch.open_hypotheses) {
            let Some(current) = hypothesis.refresh(solver, &branch.goals) else {
                continue;
            };
            let denied = current.literal(0);
            match denied.is_ground() {
                true => branch
                    .assume_ground(self.graph.claim(solver, denied).opposite(), denied.purpose),
                false => branch.open_hypotheses.push(Rc::new(current)),
            }
        }
    }

    /// Whether whatever comes of this branch would merely extend earlier answers.
    pub fn is_redundant(&mut self, branch: &mut Branch) -> Result<bool, Limit> {
        let outline = self.outline(branch);
        (self.archive).implies(&mut self.oracle.engine.solver, self.graph, &outline)
    }

    pub fn outline(&mut self, branch: &mut Branch) -> Outline {
        self.tidy(branch);
        let ground = (branch.ground_hypotheses.iter()).filter(|&(_, &it)| it == Purpose::Query);
        let mut ground: Vec<Claim> = ground.map(|(&claim, _)| claim).collect();
        ground.sort_unstable();
        let mut open = branch.open_hypotheses.clone();
        open.retain(|it| it.literal(0).purpose == Purpose::Query);
        let (arity, solver) = (self.arity, self.solver());
        Outline {
            region: Conjunction::empty(branch.goals.condition(solver)),
            values: branch.values(solver, arity),
            ground,
            open,
        }
    }

    /// Notes that the search is about to miss some of this branch's explanations.
    pub fn note_omission(&mut self, branch: &Branch, cause: &'static str) {
        let omission = match branch.answered {
            _ if branch.is_optional => return,
            Some(_) => Omission::Explanation(self.outline(&mut branch.clone())),
            None => Omission::Instances(branch.values(&mut self.oracle.engine.solver, self.arity)),
        };
        self.gaps.omissions.push((omission, cause));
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

    /// The first independent literal that the oracle ran out of fuel with.
    pub fn unfinished(&mut self, whole: &Conjunction) -> Result<Option<(usize, DefId)>, Limit> {
        for (at, literal) in whole.literals().enumerate() {
            if let Callee::Independent(def) = literal.callee
                && self.oracle.ending(def, literal)? == Ending::Unfinished
            {
                return Ok(Some((at, def)));
            }
        }
        Ok(None)
    }
}
