//! `--minimal`. An explanation is held back until the end, when it can be compared with all the
//! others. Since the end may never come, a long search also tests them one by one.

use super::explanation::Explanation;
use crate::budget::Limit;
use crate::constraint::{Row, Solver};
use crate::engine::{Engine, Event, Memo, Stop, Truth};
use crate::program::{PredId, Program};
use crate::term::Term;

impl Explanation {
    /// Whether it can be shown, with so much work for each hypothesis, that the query needs it.
    /// More hypotheses never make less true, so no other subset has to be tried.
    pub(super) fn is_minimal(
        &self,
        (program, query): (&Program, PredId),
        solver: &mut Solver,
        fuel: u64,
    ) -> Result<bool, Limit> {
        let constant = |_| solver.store.fresh_constant();
        let constants: Vec<Term> = (0..self.existential).map(constant).collect();
        let size = program.size();
        for at in 0..self.hypotheses.len() {
            let mut smaller = self.clone();
            smaller.hypotheses.remove(at);
            let (supposed, instance) = smaller.suppose(program, solver.store, &constants);
            let (memo, budget) = (Memo::default(), solver.meter.budget().clone());
            let mut engine = Engine::new(&supposed, solver.store, memo, &[query], budget);
            let mut search = engine.search_within(query, Row::of(&instance));
            let is_needed = loop {
                match search.step(&mut engine) {
                    Ok(Event::Working) if engine.solver.meter.work() < fuel => {}
                    Ok(Event::Answer(answer)) => break answer.truth == Truth::Undefined,
                    Ok(Event::Complete) => break true,
                    Ok(Event::Working) | Err(Stop::Fault(_)) => break false,
                    Err(Stop::Limit(limit)) => return Err(limit),
                }
            };
            let work = engine.solver.meter.work() as usize;
            solver.meter.charge(work + size + self.hypotheses.len());
            solver.meter.tick()?;
            if !is_needed {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
