//! One query's search, with all that is needed to put its results into words.

use super::{Printer, Solution};
use crate::budget::Limit;
use crate::constraint::{Relation, Row, RowRef, mismatch_of_dif};
use crate::engine::{Answer, Engine, Fault, Options, Search, Step, Stop};
use crate::load::Loaded;
use crate::program::{Program, Query};
use crate::syntax::{Diagnostic, Operators, Sources};
use crate::term::{Term, Value, Var};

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
    pub operators: &'a Operators,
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

    /// Searches only for an answer that another search of the same query has found.
    pub fn find_again(&mut self, solution: &Solution) -> Result<Answer, Halt> {
        let row = self.row_of(solution);
        self.search = (self.engine).search_within(self.query.predicate, row.clone());
        let mut found = Relation::new(row.args.len());
        while let Some(answer) = self.next_answer()? {
            found.insert(answer.row.borrow());
            let all = found.all();
            let is_covered = self.engine.solver.covers(row.borrow(), &mut found, all);
            if is_covered.map_err(Halt::Limit)? {
                break;
            }
        }
        let truth = solution.truth;
        Ok(Answer { row, truth })
    }

    fn row_of(&mut self, solution: &Solution) -> Row {
        self.engine.solver.tentatively(|solver, start| {
            let base = solver.load(RowRef::unguarded(&solution.values));
            let own = solver.store.var_count_of(&solution.values);
            for disequality in &solution.disequalities {
                let pairs = disequality.pairs.iter();
                let sides: (Vec<Term>, Vec<Term>) = pairs.map(|it| (Term::var(it.0), it.1)).unzip();
                let [left, right] = [sides.0, sides.1].map(|side| solver.store.tuple(&side));
                let universal: Vec<Var> = (own..solver.store.var_count(right)).map(Var).collect();
                if let Some((subject, pattern)) =
                    mismatch_of_dif(solver.store, &universal, left, right)
                {
                    solver.exclude(Value::new(subject, base), pattern);
                }
            }
            solver.freeze(&solution.values, base, start)
        })
    }

    /// Spells out an answer's disequalities, of which there may be millions.
    pub fn solution(&mut self, answer: &Answer) -> Solution {
        Solution {
            values: answer.row.args.clone(),
            disequalities: match answer.row.guard.is_none() {
                true => Vec::new(),
                false => self.engine.solver.disequalities(answer.row.borrow()),
            },
            truth: answer.truth,
        }
    }

    pub fn printer(&mut self, answer: &Answer) -> Printer<'_> {
        let solution = self.solution(answer);
        let store = &*self.engine.solver.store;
        Printer::new(store, self.operators, &self.query.variables, solution)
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
