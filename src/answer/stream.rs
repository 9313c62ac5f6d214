//! One query's search, with all that is needed to put its results into words.

use super::{Printer, Solution};
use crate::budget::Limit;
use crate::engine::{Answer, Engine, Fault, Options, Search, Step, Stop};
use crate::load::Loaded;
use crate::program::{Program, Query};
use crate::syntax::{Diagnostic, Operators, Sources};

pub enum Event {
    Answer(Answer),
    /// The search pauses every few thousand steps, so that its caller stays responsive.
    Working,
    Complete,
}

/// Why a search did not reach its end.
pub enum Halt {
    Limit(Limit),
    Error(Diagnostic),
}

pub struct Stream<'a> {
    pub engine: Engine<'a>,
    search: Search,
    pub query: Query,
    pub program: &'a Program,
    pub sources: &'a Sources,
    operators: &'a Operators,
}

impl<'a> Stream<'a> {
    /// A refusal comes with the sources that it points into, since `loaded` stays borrowed.
    pub fn new(
        loaded: &'a mut Loaded,
        query: Query,
        options: Options,
    ) -> Result<Self, (Diagnostic, &'a Sources)> {
        let (program, roots) = (&loaded.program, [query.predicate]);
        let engine = Engine::new(program, &mut loaded.store, &roots, options);
        let mut engine = engine.map_err(|fault| (report(fault), &loaded.sources))?;
        Ok(Stream {
            search: engine.search(query.predicate),
            engine,
            query,
            program,
            sources: &loaded.sources,
            operators: &loaded.operators,
        })
    }

    #[inline]
    pub fn step(&mut self) -> Result<Event, Halt> {
        match self.search.step(&mut self.engine) {
            Ok(Step::Answer(answer)) => Ok(Event::Answer(answer)),
            Ok(Step::Working) => Ok(Event::Working),
            Ok(Step::Complete) => Ok(Event::Complete),
            Err(Stop::Limit(limit)) => Err(Halt::Limit(limit)),
            Err(Stop::Fault(fault)) => Err(Halt::Error(report(fault))),
        }
    }

    /// The next answer, or `None` once the search is complete.
    pub fn next_answer(&mut self) -> Result<Option<Answer>, Halt> {
        loop {
            match self.step()? {
                Event::Answer(answer) => return Ok(Some(answer)),
                Event::Working => {}
                Event::Complete => return Ok(None),
            }
        }
    }

    /// Spells out an answer's disequalities, of which there may be millions.
    pub fn printer(&mut self, answer: &Answer) -> Printer<'_> {
        let solver = &mut self.engine.solver;
        let solution = Solution {
            values: answer.row.args.clone(),
            disequalities: match answer.row.guard.is_none() {
                true => Vec::new(),
                false => solver.disequalities(answer.row.borrow()),
            },
            truth: answer.truth,
        };
        Printer::new(
            solver.store,
            self.operators,
            &self.query.variables,
            solution,
        )
    }

    /// The predicate whose tables have grown most of late, as `name/arity`.
    pub fn fastest_growing(&self) -> Option<String> {
        let signature = self.program[self.engine.fastest_growing()?].signature;
        Some(signature.indicator(self.engine.solver.store))
    }
}

fn report(fault: Fault) -> Diagnostic {
    Diagnostic::error(fault.message).at(fault.span, "")
}
