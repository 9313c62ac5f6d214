//! Telling a recursion that makes progress from one that does not.

use std::rc::Rc;

use crate::constraint::Terms;
use crate::engine::compile::DefId;
use crate::term::{Store, Term, View};

/// A loop with more calls than this goes unnoticed here, and is found by the work that it wastes.
const REMEMBERED: usize = 12;

/// The latest calls of its own recursion that have led to a call.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Ancestors(Option<Rc<[(DefId, Terms)]>>);

impl Ancestors {
    fn calls(&self) -> &[(DefId, Terms)] {
        self.0.as_deref().unwrap_or_default()
    }

    pub fn with(&self, def: DefId, args: &Terms) -> Ancestors {
        let earlier = self.calls().iter().take(REMEMBERED - 1).cloned();
        let calls = [(def, args.clone())].into_iter().chain(earlier);
        Ancestors(Some(calls.collect()))
    }

    /// Whether a call comes back with no argument smaller and no counter changed.
    pub fn repeat(&self, store: &Store, def: DefId, args: &[Term]) -> bool {
        let is_integer = |term: Term| matches!(store.view(term), View::Int(_));
        let is_progress = |(&now, &then): (&Term, &Term)| {
            store.size(now) < store.size(then)
                || (now != then && is_integer(now) && is_integer(then))
        };
        let mut own = self.calls().iter().filter(|(earlier, _)| *earlier == def);
        own.any(|(_, earlier)| !args.iter().zip(earlier).any(is_progress))
    }
}
