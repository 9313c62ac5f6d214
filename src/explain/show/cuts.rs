//! What a proof shows of the goals that stand for cuts, which the author has not written.

use crate::explain::proof::Reason;
use crate::program::{Clause, Goal, Predicate};
use crate::syntax::Sources;

/// Whether this is about the clause that makes an error of a guard with two solutions.
pub fn is_refusal(reason: &Reason) -> bool {
    (reason.application()).is_some_and(|it| it.clause.check_of_guard().is_some())
}

/// Whether this goal of one of the predicate's clauses says that its guard has only one solution.
pub fn is_check(predicate: &Predicate, clause: &Clause, goal: &Goal) -> bool {
    let own = predicate.rules.element_offset(clause).unwrap_or_default();
    let mut refusals = predicate.rules[..own]
        .iter()
        .rev()
        .map_while(Clause::check_of_guard);
    matches!(goal, Goal::Literal(it) if refusals.any(|check| check == it.predicate))
}

pub fn without_checks(predicate: &Predicate, clause: &Clause) -> Goal {
    let goals = clause.body.conjuncts().iter();
    Goal::all(goals.filter(|it| !is_check(predicate, clause, it)).cloned())
}

/// The note for a goal of `clause` that `holds` where an earlier cut is not reached.
pub fn note(
    sources: &Sources,
    predicate: &Predicate,
    clause: &Clause,
    goal: &Goal,
    holds: bool,
) -> Option<String> {
    let mut passed = (clause.body.conjuncts().iter()).zip(predicate.passed_cuts.get(&clause.span)?);
    let (_, &cut) = passed.find(|it| it.0.leaves().any(|leaf| std::ptr::eq(leaf, goal)))?;
    let outcome = if holds {
        "is not reached"
    } else {
        "comes first"
    };
    Some(format!("the cut at {} {outcome}", sources.place(cut)))
}
