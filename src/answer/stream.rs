//! One query's search, with all that is needed to put its results into words.

use super::contradiction::Marking;
use super::marked::Answer;
use super::{Printer, Solution};
use crate::abduce::Abduction;
use crate::budget::{Budget, Limit};
use crate::database::Database;
use crate::engine::{Cause, Engine, Event, Fault, Options, Resource, Search, Stop, Truth};
use crate::load::Loaded;
use crate::program::{PredId, Program, Query};
use crate::syntax::{Diagnostic, Operators, Sources};

/// Why a search did not reach its end.
pub enum Halt {
    Limit(Limit),
    Error(Diagnostic),
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Halt {
        Halt::Limit(limit)
    }
}

enum Method<'a> {
    Deduction(Box<Search>),
    Marking(Box<Marking>),
    Abduction(Box<Abduction<'a>>),
}

pub struct Stream<'a> {
    pub engine: Engine<'a>,
    method: Method<'a>,
    /// What has run out, or else time.
    scarce: Resource,
    pub query: Query,
    pub program: &'a Program,
    pub sources: &'a Sources,
    pub operators: &'a Operators,
}

impl<'a> Stream<'a> {
    /// Answers a user's query: by abduction, if the program has abducibles, and else with
    /// contradictory answers marked.
    ///
    /// A refusal comes with the sources that it points into, since the database stays borrowed.
    pub fn answering(
        database: &'a mut Database,
        query: Query,
        budget: Budget,
    ) -> Result<Self, (Diagnostic, &'a Sources)> {
        if !database.has_abducibles {
            let both = database.contradictions_of(&query);
            return Ok(Stream::deducing(database, query, both, budget));
        }
        let loaded = &mut database.loaded;
        let search = Abduction::new(&loaded.program, &mut loaded.store, query.predicate, budget);
        let (search, engine) = search.map_err(|fault| (diagnostic(fault), &loaded.sources))?;
        Ok(Stream {
            method: Method::Abduction(Box::new(search)),
            engine,
            scarce: Resource::Time,
            query,
            program: &loaded.program,
            sources: &loaded.sources,
            operators: &loaded.operators,
        })
    }

    /// Answers a query without hypotheses, so that abducible atoms are undefined.
    pub fn new(loaded: &'a mut Loaded, query: Query, options: Options) -> Self {
        let program = &loaded.program;
        let mut engine = Engine::new(program, &mut loaded.store, &[query.predicate], options);
        Stream {
            method: Method::Deduction(Box::new(engine.search(query.predicate))),
            engine,
            scarce: Resource::Time,
            query,
            program,
            sources: &loaded.sources,
            operators: &loaded.operators,
        }
    }

    /// Answers a query without hypotheses, so that abducible atoms are undefined. The answers of
    /// `both` are those to be marked as contradictory.
    pub fn deducing(
        database: &'a mut Database,
        query: Query,
        both: Option<PredId>,
        budget: Budget,
    ) -> Self {
        let Database { loaded, memo, .. } = database;
        let (program, roots) = (
            &loaded.program,
            [query.predicate, both.unwrap_or(query.predicate)],
        );
        let mut engine = Engine::open(program, &mut loaded.store, memo, &roots, budget);
        let (search, arity) = (engine.search(query.predicate), query.variables.len());
        Stream {
            method: match both {
                Some(both) => Method::Marking(Box::new(Marking::new(search, both, arity))),
                None => Method::Deduction(Box::new(search)),
            },
            engine,
            scarce: Resource::Time,
            query,
            program,
            sources: &loaded.sources,
            operators: &loaded.operators,
        }
    }

    /// Keeps only the explanations that are subset-minimal.
    pub fn keep_minimal(&mut self) {
        if let Method::Abduction(search) = &mut self.method {
            search.keep_minimal();
        }
    }

    #[inline]
    pub fn step(&mut self) -> Result<Event<Answer>, Halt> {
        let event = match &mut self.method {
            Method::Deduction(search) => search.step(&mut self.engine).map(Event::convert),
            Method::Marking(search) => search.step(&mut self.engine),
            Method::Abduction(search) => search.step(&mut self.engine).map(Event::convert),
        };
        if let Err(Stop::Limit(Limit::Memory)) = event {
            self.scarce = Resource::Memory;
        }
        event.map_err(|stop| match stop {
            Stop::Limit(limit) => Halt::Limit(limit),
            Stop::Fault(fault) => Halt::Error(diagnostic(fault)),
        })
    }

    /// Passes over some of the next answers with this truth value, up to `most`, and says how many.
    pub fn skip(&mut self, truth: Truth, most: u64) -> u64 {
        match &mut self.method {
            Method::Deduction(search) => search.skip(&self.engine, truth, most),
            Method::Marking(_) | Method::Abduction(_) => 0,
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
    pub fn solution(&mut self, answer: &Answer) -> Solution {
        Solution {
            values: answer.row.args.clone(),
            disequalities: match &answer.explanation {
                Some(explanation) => explanation.disequalities.clone(),
                None if answer.row.guard.is_none() => Vec::new(),
                None => self.engine.solver.disequalities(answer.row.borrow()),
            },
            explanation: answer.explanation.clone(),
            contradiction: answer.contradiction,
            truth: answer.truth,
        }
    }

    pub fn printer(&mut self, answer: &Answer) -> Printer<'_> {
        let solution = self.solution(answer);
        let store = &*self.engine.solver.store;
        Printer::new(store, self.operators, &self.query.variables, solution)
    }

    /// The predicate where most of the time has gone, or of the memory if that has run out,
    /// as `name/arity`.
    pub fn costliest_predicate(&self) -> Option<String> {
        let signature = self.program[self.engine.costliest(self.scarce)?].signature;
        Some(signature.indicator(self.engine.solver.store))
    }
}

fn diagnostic(fault: Fault) -> Diagnostic {
    let error = |message: String| Diagnostic::error(message).at(fault.span, "");
    match fault.cause {
        Cause::Unbound(builtin) => error(format!("an operand of `{}` stays unbound", builtin.name))
            .note("arithmetic tests and computes values, but does not solve for them")
            .help("let another goal list the values, such as `between(0, 100, X)`"),
        Cause::Other(message) => error(message),
    }
}
