//! Evaluating the program with one set of atoms revised.

use super::Mode;
use super::atoms::{Atom, Atoms};
use super::leaves::{Leaves, Reader};
use crate::answer::{Event, Halt, Stream};
use crate::budget::Budget;
use crate::check::{Subject, questions};
use crate::constraint::Row;
use crate::engine::{Options, Truth};
use crate::explain::Cache;
use crate::load::Loaded;
use crate::program::{Clause, Facts, Goal, Kind, Literal, PredId, Query, Role, Span};
use crate::syntax::Diagnostic;
use crate::term::{Symbol, Term};

/// A further conflict may save an evaluation, so after the first proof the search goes on: up to
/// this many times the work so far, and this much more for each clause.
const PATIENCE: u64 = 4;
const PATIENCE_PER_CLAUSE: u64 = 256;

pub struct Trials {
    /// Has an answer for each instance of each contradiction.
    query: Query,
    mode: Mode,
    budget: Budget,
    revisables: Vec<PredId>,
    reader: Reader,
    /// The size of the program as it was written.
    pub clauses: usize,
    /// The predicate that kept growing when a limit was reached.
    pub growing: Option<String>,
}

impl Trials {
    pub fn new(loaded: &mut Loaded, mode: Mode, budget: Budget) -> Result<Trials, Diagnostic> {
        let query = any_contradiction(loaded)?;
        let program = &loaded.program;
        let is_revisable = |&id: &PredId| matches!(program[id].kind, Kind::Revisable);
        let size = |id: PredId| program[id].facts.len() + program[id].rules.len();
        Ok(Trials {
            query,
            mode,
            budget,
            revisables: program.ids().filter(is_revisable).collect(),
            clauses: program.ids().map(size).sum(),
            reader: Reader::new(loaded),
            growing: None,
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
        let options = Options {
            budget: self.budget.clone(),
            record: true,
        };
        let stream = Stream::new(loaded, self.query.clone(), options);
        let mut stream = stream.map_err(|(error, _)| Halt::Error(error))?;
        let proofs = self.gather(&mut stream);
        if let Err(Halt::Limit(_)) = proofs {
            self.growing = stream.fastest_growing();
        }
        drop(stream);
        proofs.map_err(|halt| match halt {
            Halt::Error(error) if !set.is_empty() => {
                let set = atoms.revision(loaded, set).text();
                Halt::Error(error.note(format!("this happens under the revision {set}")))
            }
            _ => halt,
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
            loaded.program[*id].add(Clause {
                head: args.to_vec(),
                body: match self.mode {
                    Mode::True => Goal::TRUE,
                    Mode::Undefined => Goal::Undefined,
                },
                names: Vec::new(),
                span: Span::default(),
            });
        }
    }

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
            until = until.min(PATIENCE * work + PATIENCE_PER_CLAUSE * self.clauses as u64);
        }
        Ok(proofs)
    }
}

/// Joins the questions of `check` into one query, so that an endless one starves no other.
fn any_contradiction(loaded: &mut Loaded) -> Result<Query, Diagnostic> {
    let questions = questions(loaded);
    let predicate = loaded.lowering().new_predicate("revise", 1, Role::Query);
    for (number, (subject, query)) in questions.into_iter().enumerate() {
        let query = query.ok_or_else(|| impure(loaded, subject))?;
        let args = Row::any(query.variables.len()).args.to_vec();
        let instance = [&[Term::from_index(number)], &args[..]].concat();
        let span = Span::default();
        loaded.program[predicate].add(Clause {
            head: vec![loaded.store.tuple(&instance)],
            body: Goal::Literal(Literal {
                predicate: query.predicate,
                negated: false,
                args,
                span,
            }),
            names: query.variables,
            span,
        });
    }
    let variables: Vec<Symbol> = vec![loaded.store.symbol("Instance")];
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
    let error = Diagnostic::error("cannot revise a program whose contradictions may be impure");
    match id.map(|id| &loaded.program[id].kind) {
        Some(Kind::Impure(impurity)) => error.at(impurity.goal, &impurity.reason),
        _ => error,
    }
}
