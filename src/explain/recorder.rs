//! The engine whose records a proof is read from.
//!
//! Records need a table for every call, which can make a linear search quadratic. So the query's own
//! search keeps none, and this engine decides each result again once it has been found.

use self_cell::{MutBorrow, self_cell};

use super::context::Context;
use crate::budget::Budget;
use crate::engine::{Engine, Memo};
use crate::program::PredId;
use crate::term::Store;

type Parts<'a> = (Engine<'a>, Context<'a>);

self_cell!(
    /// Its store is empty between uses. For each, it takes over that of the search, so that the two
    /// engines have the same terms.
    pub struct Recorder<'a> {
        owner: MutBorrow<(Context<'a>, Store)>,
        #[not_covariant]
        dependent: Parts,
    }
);

impl<'a> Recorder<'a> {
    pub fn start(context: Context<'a>, store: &mut Store, query: PredId, budget: &Budget) -> Self {
        Recorder::new(MutBorrow::new((context, std::mem::take(store))), |owner| {
            let (context, lent) = owner.borrow_mut();
            let engine = Engine::new(
                context.program,
                lent,
                Memo::recording(),
                &[query],
                budget.clone(),
            );
            std::mem::swap(engine.solver.store, store);
            (engine, *context)
        })
    }

    pub fn with<T>(
        &mut self,
        store: &mut Store,
        task: impl for<'e> FnOnce(&mut Engine<'e>, Context<'e>) -> T,
    ) -> T {
        self.with_dependent_mut(|_, (engine, context)| {
            std::mem::swap(engine.solver.store, store);
            let outcome = task(engine, *context);
            std::mem::swap(engine.solver.store, store);
            outcome
        })
    }
}
