//! Choosing the literal of the next step.
//!
//! Steps that make no cases come first, as they can only prune. The others keep the order in which
//! they were written, since an author puts a goal after those that give it its input.

use super::ancestors::{Ancestor, Recursion};
use super::{Conjunction, Kind, Literal, Unfolder};
use crate::constraint::RowRef;
use crate::term::Slot;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// No rule matches.
    Failure,
    /// The arguments pick one of several rules.
    Determinate,
    Ground,
    /// A negation that can be taken further without knowing more about its variables.
    Negation,
    /// A finite goal with a known argument.
    Lookup,
    InOrder,
    /// A negation that must tell the values of a variable apart.
    Split,
}

impl Unfolder<'_, '_> {
    pub(super) fn in_order_of_promise(&mut self, goals: &Conjunction) -> Vec<usize> {
        let mut order: Vec<usize> = (0..goals.literals.len()).collect();
        if order.len() > 1 {
            let start = self.solver.checkpoint();
            let base = self.solver.load_variables(goals.var_count, goals.guard);
            order.sort_by_cached_key(|&at| self.rank(&goals.literals[at], base));
            self.solver.restore(start);
        }
        order
    }

    fn rank(&mut self, literal: &Literal, base: Slot) -> Rank {
        let args = &literal.args;
        self.solver.meter.charge(2 + args.len());
        let by_arguments = |is_finite: bool| match args.iter().any(|arg| arg.is_ground()) {
            _ if RowRef::unguarded(args).is_ground() => Rank::Ground,
            true if is_finite => Rank::Lookup,
            _ => Rank::InOrder,
        };
        match &literal.kind {
            Kind::Builtin { .. } => Rank::InOrder,
            Kind::Rows(..) => by_arguments(true),
            Kind::NoneOf(alternatives) if self.needs_split(args, alternatives) => Rank::Split,
            Kind::NoneOf(_) | Kind::Call { negated: true, .. } => Rank::Negation,
            &Kind::Call { def, .. } if self.code.traits(def).finite => by_arguments(true),
            &Kind::Call { def, .. } if self.code.traits(def).result.is_some() => {
                by_arguments(false)
            }
            Kind::Call { def, ancestors, .. } => match self.count_matches(*def, args, base) {
                0 => Rank::Failure,
                1 if self.code.rules[*def].rules.len() > 1 => {
                    let call = Ancestor {
                        def: *def,
                        args: args.clone(),
                        setting: None,
                    };
                    match ancestors.recursion(self.solver.store, &call) {
                        Recursion::Progress => Rank::Determinate,
                        _ => by_arguments(false),
                    }
                }
                _ => by_arguments(false),
            },
        }
    }
}
