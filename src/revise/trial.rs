//! Evaluating the program with one set of atoms revised.

use super::atoms::{Atom, Atoms};
use super::leaves::{Leaves, Reader};
use crate::answer::{Halt, Stream};
use crate::budget::Budget;
use crate::check::{Subject, questions};
use crate::engine::{Event, Options, Truth};
use crate::explain::{Cache, Failure};
use crate::load::Loaded;
use crate::program::{Clause, Facts, Goal, Kind, PredId, Query, Role, Span, first_variables};
use crate::syntax::Diagnostic;
use crate::term::Term;

/// A further conflict may save an evaluation, so after the first proof the search goes on: up to
/// this many times the work so far, and this much more for each clause.
const WORK_FACTOR: u64 = 4;
const WORK_PER_CLAUSE: u64 = 256;

/// A message gives only the size of a larger set.
const MOST_SHOWN: usize = 10;

/// What a revision makes of its atoms.
#[derive(Clone, Copy)]
pub enum Mode {
    True,
    Undefined,
}

pub struct Trials {
    /// Has an answer for each instance of each contradiction.
    query: Query,
    mode: Mode,
    budget: Budget,
    revisables: Vec<PredId>,
    reader: Reader,
    /// The size of the program as it was written.
    pub clauses: usize,
    /// What an evaluation was about, if it went on for long until a limit stopped it.
    pub stalled: Option<String>,
}

impl Trials {
    pub fn new(loaded: &mut Loaded, mode: Mode, budget: Budget) -> Result<Trials, Diagnostic> {
        let query = any_contradiction(loaded)?;
        let program = &loaded.program;
        let is_revisable = |&id: &PredId| matches!(program[id].kind, Kind::Revisable);

        Ok(Trials {
            query,
            mode,
            budget,
            revisables: program.ids().filter(is_revisable).collect(),
            clauses: program.size(),
            reader: Reader::new(loaded),
            stalled: None,
        })
    }

    pub fn root(&self) -> PredId {
        self.query.predicate
    }

    /// The leaves of some proofs of contradictions under `set`. There are none if it is a revision.
    pub fn run(
        &mut self,
        loaded: &mut Loaded,
        atoms: &Atoms,
        set: &[Atom],
    ) -> Result<Vec<Leaves>, Halt> {
        self.install(loaded, atoms, set);
        // Records are dear, and a revision needs none.
        let outcome = match self.evaluate(loaded, false, is_contradictory) {
            Ok(true) => self.evaluate(loaded, true, |stream| self.gather(stream)),
            other => other.map(|_| Vec::new()),
        };
        outcome.map_err(|(halt, costliest)| {
            let under = match set.len() {
                0 => "without any revision".to_owned(),
                1..=MOST_SHOWN => format!("under the revision {}", atoms.revision(loaded, set)),
                size => format!("under a revision of {size} atoms"),
            };
            self.stalled = costliest.map(|name| format!("`{name}` kept growing {under}"));
            match halt {
                Halt::Error(error) => Halt::Error(error.note(format!("this happens {under}"))),
                limit => limit,
            }
        })
    }

    /// A failure comes with the predicate that kept growing, if the search had gone on for long.
    fn evaluate<T>(
        &self,
        loaded: &mut Loaded,
        record: bool,
        task: impl FnOnce(&mut Stream) -> Result<T, Halt>,
    ) -> Result<T, (Halt, Option<String>)> {
        let budget = self.budget.clone();
        let mut stream = Stream::new(loaded, self.query.clone(), Options { budget, record });
        task(&mut stream).map_err(|halt| {
            let is_long = stream.engine.solver.meter.work() > WORK_PER_CLAUSE * self.clauses as u64;
            (halt, stream.costliest_predicate().filter(|_| is_long))
        })
    }

    /// Makes `set` the only clauses of the revisable predicates.
    fn install(&self, loaded: &mut Loaded, atoms: &Atoms, set: &[Atom]) {
        for &id in &self.revisables {
            loaded.program[id].facts = Facts::default();
            loaded.program[id].rules.clear();
        }
        for &atom in set {
            let (id, args) = &atoms[atom];
            let body = match self.mode {
                Mode::True => Goal::TRUE,
                Mode::Undefined => Goal::Undefined,
            };
            let fact = Clause::fact(args, Span::default());
            loaded.program[*id].add(Clause { body, ..fact });
        }
    }

    /// Reads some proofs from a search that is known to have a true answer.
    fn gather(&self, stream: &mut Stream) -> Result<Vec<Leaves>, Halt> {
        let (mut proofs, mut cache, mut until) = (Vec::new(), Cache::default(), u64::MAX);
        while stream.engine.solver.meter.work() < until {
            let answer = match stream.step()? {
                Event::Answer(answer) if answer.truth == Truth::True => answer,
                Event::Answer(_) | Event::Working => continue,
                Event::Complete => break,
            };
            let leaves = self.reader.read(stream, &mut cache, answer.row)?;
            if leaves.is_final() {
                return Ok(vec![leaves]);
            }
            proofs.push(leaves);
            let work = stream.engine.solver.meter.work();
            until = until.min(WORK_FACTOR * work + WORK_PER_CLAUSE * self.clauses as u64);
        }
        match proofs.is_empty() {
            true => Err(Failure::Unrecorded.into()),
            false => Ok(proofs),
        }
    }
}

fn is_contradictory(stream: &mut Stream) -> Result<bool, Halt> {
    while let Some(answer) = stream.next_answer()? {
        if answer.truth == Truth::True {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Joins the questions of `check` into one query, so that an endless one starves no other.
fn any_contradiction(loaded: &mut Loaded) -> Result<Query, Diagnostic> {
    let questions = questions(loaded);
    let predicate = loaded.lowering().new_predicate("revise", 1, Role::Query);
    for (number, (subject, query)) in questions.into_iter().enumerate() {
        let query = query.ok_or_else(|| impure(loaded, subject))?;
        let args = first_variables(query.variables.len());
        let instance = [&[Term::from_index(number)], &args[..]].concat();
        let span = Span::default();
        loaded.program[predicate].add(Clause {
            head: vec![loaded.store.tuple(&instance)],
            body: Goal::literal(query.predicate, false, args, span),
            names: query.variables,
            span,
        });
    }
    let variables = vec![loaded.store.symbol("Instance")];
    Ok(Query {
        predicate,
        variables,
    })
}

fn impure(loaded: &Loaded, subject: Subject) -> Diagnostic {
    let id = match subject {
        Subject::IntegrityRule(_) => loaded.program.integrity,
        Subject::Contradiction(id) => Some(id),
    };
    let error = Diagnostic::error("cannot revise, since a possible contradiction is impure");
    match id.map(|id| &loaded.program[id].kind) {
        Some(Kind::Impure(impurity)) => error.at(impurity.goal, &impurity.reason),
        _ => error,
    }
}
