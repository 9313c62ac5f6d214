//! The order in which the goals of a body are looked up.
//!
//! The engine's planner must keep evaluation finite. Records are finite in any order, so this one
//! only keeps the cases few: first the goals that the fewest instances get past.

use super::instance::Live;
use super::primitive::Primitive;
use super::records::Records;
use crate::constraint::RowRef;
use crate::program::Goal;

/// The least comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Test,
    BoundFacts,
    BoundRules,
    FreeFacts,
    FreeRules,
    Count,
    Compound,
    /// It can only exclude values.
    Exclusion,
    /// It constrains variables that another goal may yet bind.
    Condition,
    /// Arithmetic that has no value yet.
    Waits,
}

impl Rank {
    /// Of a goal that lets an instance pass where it holds, or else where it fails.
    pub fn of(records: &mut Records, goal: &Goal, live: Live, holds: bool) -> Rank {
        match goal {
            Goal::Undefined | Goal::Unify(..) | Goal::Dif { .. } => Rank::Test,
            Goal::And(_) | Goal::Or(_) => Rank::Compound,
            Goal::Forall(..) => Rank::Exclusion,
            Goal::Builtin(_) => match Primitive::of(records.solver(), goal, live.clause) {
                Some(primitive) if primitive.enumerates() => Rank::Count,
                Some(primitive) if primitive.is_condition() => Rank::Condition,
                Some(_) => Rank::Test,
                None => Rank::Waits,
            },
            Goal::Literal(literal) => {
                let args = live.arguments(records.solver(), &literal.args);
                let is_table = records.program[literal.predicate].rules.is_empty();
                match (args.iter().any(|arg| arg.is_ground()), is_table) {
                    _ if RowRef::unguarded(&args).is_ground() => Rank::Test,
                    _ if holds == literal.negated => Rank::Exclusion,
                    (true, true) => Rank::BoundFacts,
                    (true, false) => Rank::BoundRules,
                    (false, true) => Rank::FreeFacts,
                    (false, false) => Rank::FreeRules,
                }
            }
        }
    }
}
