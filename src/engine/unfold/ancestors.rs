//! Telling a recursion that makes progress from one that does not.

use std::rc::Rc;

use crate::constraint::{Guard, Terms};
use crate::engine::compile::DefId;
use crate::term::{Store, Term, View};

/// A loop with more calls than this goes unnoticed here, and is found by the work that it wastes.
const REMEMBERED: usize = 12;

/// The latest calls of its own recursion that have led to a call.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Ancestors(Option<Rc<[Ancestor]>>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ancestor {
    pub def: DefId,
    pub args: Terms,
    /// The whole conjunction that it was taken from, unless a negation has come between.
    pub setting: Option<Setting>,
}

/// A conjunction of positive calls, packed into one term so that it is cheap to keep and compare.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Setting {
    pub goals: Term,
    pub guard: Guard,
}

pub enum Recursion {
    Progress,
    /// A call has come back with no argument smaller and no counter changed.
    NoProgress,
    /// The very same conjunction has come back, through positive literals only. Whatever could prove
    /// it this time proves it without the detour: rule D.1 of the thesis, for an identical ancestor.
    Circle,
}

impl Ancestors {
    fn calls(&self) -> &[Ancestor] {
        self.0.as_deref().unwrap_or_default()
    }

    pub fn with(&self, latest: Ancestor) -> Ancestors {
        let earlier = self.calls().iter().take(REMEMBERED - 1).cloned();
        Ancestors(Some([latest].into_iter().chain(earlier).collect()))
    }

    pub fn across_negation(&self) -> Ancestors {
        let forget = |it: &Ancestor| Ancestor {
            setting: None,
            ..it.clone()
        };
        Ancestors(
            self.0
                .as_ref()
                .map(|calls| calls.iter().map(forget).collect()),
        )
    }

    pub fn recursion(&self, store: &Store, call: &Ancestor) -> Recursion {
        let is_integer = |term: Term| matches!(store.view(term), View::Int(_));
        let is_progress = |(&now, &then): (&Term, &Term)| {
            store.size(now) < store.size(then)
                || (now != then && is_integer(now) && is_integer(then))
        };
        let mut own = self
            .calls()
            .iter()
            .filter(|earlier| earlier.def == call.def);
        if call.setting.is_some() && self.calls().contains(call) {
            Recursion::Circle
        } else if own.any(|earlier| !call.args.iter().zip(&earlier.args).any(is_progress)) {
            Recursion::NoProgress
        } else {
            Recursion::Progress
        }
    }
}
