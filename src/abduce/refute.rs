//! Refuting a branch's denials. This is where the cases of a `forall` are collected (thesis 5.3).

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::branch::Branch;
use super::conjunction::{Callee, Conjunction, Literal, Purpose};
use super::loops::{Loop, closed_by, descend};
use super::oracle::Solved;
use super::worker::Worker;
use crate::budget::Limit;
use crate::constraint::{Relation, Row};
use crate::engine::{DefId, Stop};
use crate::term::Term;

impl Worker<'_, '_> {
    pub(super) fn refute(&mut self, mut branch: Branch, denial: &Conjunction) -> Result<(), Stop> {
        let current = denial.refresh(self.solver(), &branch.goals);
        let Some(denial) = current.and_then(|denial| self.without_loops(denial)) else {
            self.frontier.push(branch);
            return Ok(());
        };
        if denial.is_empty() {
            return Ok(self.distribute(branch, vec![denial])?);
        }
        let is_unconditional = self.is_unconditional(&branch, &denial)?;
        let is_hypothesis = denial.len() == 1 && denial.literal(0).is_abducible();
        if is_unconditional
            && !is_hypothesis
            && let Some(claim) = self.close(&denial)?
        {
            let purpose = denial.literal(0).purpose;
            branch.obligations.push((claim.opposite(), purpose));
            self.frontier.push(branch);
            return Ok(());
        }
        let parts = self.oracle.reduce(denial.clone())?;
        if parts != std::slice::from_ref(&denial) {
            self.distribute(branch, parts)?;
        } else if self.is_refuted(&branch, &denial)? {
            self.frontier.push(branch);
        } else if !is_unconditional {
            let condition = denial.condition(self.solver());
            let cases = IndexMap::from_iter([(condition, vec![denial])]);
            self.split(branch, Vec::new(), cases)?;
        } else if is_hypothesis {
            self.assume(branch, denial);
        } else {
            self.choose(branch, &denial)?;
        }
        Ok(())
    }

    /// The denial without the literals that cannot become false, unless one is false already.
    fn without_loops(&mut self, denial: Conjunction) -> Option<Conjunction> {
        let mut kept = Vec::new();
        for literal in denial.literals() {
            match closed_by(self.solver().store, literal, false) {
                Some(Loop::Unfounded) => return None,
                None if literal.callee != Callee::Undefined => kept.push(literal),
                _ => {}
            }
        }
        Some(match kept.len() == denial.len() {
            true => denial,
            false => denial.with(self.solver(), kept),
        })
    }

    /// Whether a current denial has instances for all the values that the parameters can take.
    fn is_unconditional(&mut self, branch: &Branch, denial: &Conjunction) -> Result<bool, Limit> {
        let solver = self.solver();
        let (region, condition) = (branch.goals.condition(solver), denial.condition(solver));
        if region == condition || region.args != condition.args {
            return Ok(region == condition);
        }
        solver.is_within(&region, [condition])
    }

    /// Takes on many current denials at once. An empty one rules values of the parameters out.
    fn distribute(&mut self, mut branch: Branch, parts: Vec<Conjunction>) -> Result<(), Limit> {
        let is_ground = |terms: &[Term]| terms.iter().all(|term| term.is_ground());
        let (mut fatal, mut cases, mut general) = (Vec::new(), Cases::default(), Vec::new());
        for part in parts {
            if part.is_empty() {
                fatal.push(part.row);
            } else if is_ground(part.context()) && !is_ground(branch.goals.context()) {
                let condition = part.condition(self.solver());
                cases.entry(condition).or_default().push(part);
            } else {
                general.push(part);
            }
        }
        branch.deny_all(general);
        self.split(branch, fatal, cases)
    }

    /// Makes a branch for each of these disjoint cases, and for what lies outside them all.
    fn split(&mut self, branch: Branch, fatal: Vec<Row>, cases: Cases) -> Result<(), Limit> {
        if fatal.is_empty() && cases.is_empty() {
            self.frontier.push(branch);
            return Ok(());
        }
        let solver = &mut self.oracle.engine.solver;
        let (mut taken, mut branches) = (fatal.clone(), Vec::new());
        let mut fatal = Relation::of(branch.width(), fatal);
        for (condition, denials) in cases {
            let all = fatal.all();
            if !solver.covers(condition.borrow(), &mut fatal, all)?
                && let Some(goals) = branch.inside(solver, &condition)
            {
                let mut inside = Branch {
                    goals,
                    ..branch.clone()
                };
                inside.deny_all(denials);
                branches.push(inside);
            }
            taken.push(condition);
        }
        let outside = branch.outside(solver, taken)?;
        self.frontier.extend(branch.fork(outside).chain(branches));
        Ok(())
    }

    /// Decides how to refute a denial that the oracle can do no more for.
    fn choose(&mut self, mut branch: Branch, denial: &Conjunction) -> Result<(), Stop> {
        let store = &*self.oracle.engine.solver.store;
        let (determined, universal): (Vec<Literal>, Vec<Literal>) =
            (denial.literals()).partition(|literal| denial.is_determined(store, literal.args));
        // The integrity rules need only one way to hold, and waiting for a hypothesis is no choice.
        let is_trigger = |it: Literal| {
            it.is_abducible()
                && !it.negated
                && it.purpose == Purpose::Integrity
                && !denial.is_determined(store, it.args)
        };
        if let Some(at) = denial.literals().position(is_trigger) {
            self.watch(&mut branch, denial, at);
            self.frontier.push(branch);
            return Ok(());
        }
        if denial.len() > 1 && !determined.is_empty() {
            let alternatives = self.alternatives(denial, determined, universal)?;
            self.frontier.extend(fork_on(branch, alternatives));
            return Ok(());
        }
        if universal.is_empty() && denial.literal(0).unfoldable().is_none() {
            self.prove_opposite(&mut branch, denial);
            self.frontier.push(branch);
            return Ok(());
        }
        let calls = denial.literals().enumerate().filter_map(|(at, literal)| {
            let Callee::Dependent(def) = literal.callee else {
                return None;
            };
            Some((
                literal.negated,
                self.oracle.theory.traits(def).recursive,
                at,
                def,
            ))
        });
        match calls.min_by_key(|&(negated, recursive, ..)| (negated, recursive)) {
            Some((false, false, at, def)) => self.unfold_denial(branch, denial, at, def),
            _ if denial.literals().any(Literal::is_abducible) => self.pick_watcher(branch, denial),
            Some((false, true, at, def)) => self.unfold_denial(branch, denial, at, def),
            Some((true, _, at, def)) => self.prove_everywhere(branch, denial, at, def)?,
            None => self.refute_unfinished(branch, denial)?,
        }
        Ok(())
    }

    /// Either one of the literals without a universal variable is false, or the others refute it.
    fn alternatives(
        &mut self,
        denial: &Conjunction,
        determined: Vec<Literal>,
        universal: Vec<Literal>,
    ) -> Result<Vec<Conjunction>, Limit> {
        let (mut alternatives, mut closed) = (Vec::new(), Vec::new());
        for literal in determined {
            let alone = denial.with(self.solver(), [literal]);
            match closed.len() + 1 < denial.len() && self.close(&alone)?.is_some() {
                true => closed.push(literal),
                false => alternatives.push(alone),
            }
        }
        let mut together = |literals: Vec<Literal>| {
            (!literals.is_empty()).then(|| denial.with(self.solver(), literals))
        };
        alternatives.splice(..0, together(closed));
        alternatives.extend(together(universal));
        Ok(alternatives)
    }

    fn prove_opposite(&mut self, branch: &mut Branch, denial: &Conjunction) {
        let (goals, goal) = (&branch.goals, self.oracle.theory.flip(denial.literal(0)));
        let params = goals.context();
        let joined = goals.join(
            self.solver(),
            params,
            (denial, denial.context()),
            |draft, own, theirs| {
                (draft.context(params, own))
                    .literals([goal], theirs)
                    .literals(goals.literals(), own)
            },
        );
        branch.goals = joined.expect("the denial is unconditional");
    }

    /// Denies the body of every clause instead. Where the recursion has no negation in it, a call
    /// that is denied on its own is remembered, and is then false wherever it comes up again.
    fn unfold_denial(&mut self, mut branch: Branch, denial: &Conjunction, at: usize, def: DefId) {
        let (solver, theory) = (&mut self.oracle.engine.solver, &mut *self.oracle.theory);
        let recurs = theory.traits(def).recursive;
        let ancestors = if recurs && denial.len() == 1 && theory.is_stratified(def) {
            branch.lemmas.push(denial.clone().into());
            Term::NIL
        } else {
            descend(solver.store, def, denial.literal(at), false)
        };
        branch.deny_all(theory.unfold(solver, (denial, at), def, ancestors));
        match recurs {
            true => self.frontier.postpone([branch]),
            false => self.frontier.push(branch),
        }
    }

    /// Watching any one abducible literal loses no instance. For the query each is tried, and so
    /// are the other literals by themselves, as those are different explanations.
    fn pick_watcher(&mut self, branch: Branch, denial: &Conjunction) {
        let mut places: Vec<usize> = (0..denial.len()).collect();
        places.retain(|&at| denial.literal(at).is_abducible());
        places.sort_by_key(|&at| denial.literal(at).negated);
        let mut branches = Vec::new();
        if denial.literal(0).purpose == Purpose::Integrity {
            places.truncate(1);
        } else {
            let is_plain_call = |it: &Literal| matches!(it.callee, Callee::Dependent(def) if !self.oracle.theory.traits(def).recursive);
            let mut calls: Vec<Literal> = denial.literals().filter(is_plain_call).collect();
            if calls.is_empty() {
                // Denying such a call by itself ends, since it becomes a lemma.
                let theory = &*self.oracle.theory;
                let ends = |def| theory.traits(def).finite && theory.is_stratified(def);
                calls.extend(
                    denial
                        .literals()
                        .find(|it| it.unfoldable().is_some_and(ends)),
                );
            }
            if !calls.is_empty() {
                let mut other = Branch {
                    is_optional: true,
                    ..branch.clone()
                };
                other.deny(denial.with(self.solver(), calls));
                branches.push(other);
            }
        }
        for (rank, &at) in places.iter().enumerate().rev() {
            let mut watching = branch.clone();
            watching.is_optional |= rank > 0;
            self.watch(&mut watching, denial, at);
            branches.push(watching);
        }
        self.frontier.extend(branches.into_iter().rev());
    }

    /// Only independent literals are left, which have infinitely many answers or lack an operand.
    /// The answers so far may be enough to show that the branch fails.
    fn refute_unfinished(&mut self, branch: Branch, denial: &Conjunction) -> Result<(), Stop> {
        let Some((at, def)) = self.unfinished(denial)? else {
            return match self.oracle.solve(denial)? {
                Some(Solved { parts, ill_typed }) => {
                    Ok(self.distribute(branch, [parts, ill_typed].concat())?)
                }
                None => self.raise(&branch, denial),
            };
        };
        let mut fatal = Vec::new();
        for part in self.oracle.narrow(denial, at, def)? {
            for part in self.oracle.reduce(part)? {
                if let Some(part) = self.without_loops(part).filter(Conjunction::is_empty) {
                    fatal.push(part.row);
                }
            }
        }
        let survives = !branch.outside(self.solver(), fatal)?.is_empty();
        self.gaps.is_truncated |= survives && !branch.is_optional;
        Ok(())
    }
}

/// Denials, by the values of the parameters for which they apply.
type Cases = IndexMap<Row, Vec<Conjunction>, FxBuildHasher>;

fn fork_on(branch: Branch, denials: Vec<Conjunction>) -> impl DoubleEndedIterator<Item = Branch> {
    denials.into_iter().map(move |denial| {
        let mut branch = branch.clone();
        branch.denials.push_back(denial.into());
        branch
    })
}
