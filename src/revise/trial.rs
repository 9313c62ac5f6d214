//! Evaluating the program with one set of atoms revised.

use rustc_hash::FxHashMap;

use super::atoms::{Atom, Atoms};
use super::leaves::{Leaves, Reader};
use crate::answer::{Halt, Stream};
use crate::budget::Budget;
use crate::check::{Subject, questions};
use crate::database::Database;
use crate::engine::{Event, Memo, Truth, Update};
use crate::explain::{Cache, UNRECORDED};
use crate::load::Loaded;
use crate::program::{Clause, Goal, Kind, PredId, Program, Query, Role, Span, first_variables};
use crate::syntax::Diagnostic;
use crate::term::{Symbol, Term};

/// A further conflict may save an evaluation, so after the first proof the search goes on: up to
/// this many times the work so far, and this much more for each clause.
const WORK_FACTOR: u64 = 4;
const WORK_PER_CLAUSE: u64 = 256;

/// Past this many bytes, what the trials have left is forgotten.
const LARGEST_MEMO: usize = 16 << 20;

/// A message gives only the size of a larger set.
const MOST_SHOWN: usize = 10;

pub struct Trials {
    /// Has an answer for each instance of each contradiction.
    query: Query,
    budget: Budget,
    /// For each revisable predicate, the one that takes its revised atoms as facts.
    holders: FxHashMap<PredId, PredId>,
    /// The set of the last trial.
    installed: Vec<Atom>,
    /// The code and the facts of the engine whose records the proofs are read from.
    recording: Memo,
    reader: Reader,
    /// The size of the program as it was written.
    pub clauses: usize,
    /// What an evaluation was about, if it went on for long until a limit stopped it.
    pub stalled: Option<String>,
}

impl Trials {
    pub fn new(loaded: &mut Loaded, mode: Truth, budget: Budget) -> Result<Trials, Diagnostic> {
        let (query, clauses) = (any_contradiction(loaded)?, loaded.program.size());
        let mut holders = FxHashMap::default();
        for id in loaded.program.ids() {
            match (&loaded.program[id].kind, mode) {
                (Kind::Revisable, Truth::True) => holders.insert(id, id),
                (Kind::Revisable, Truth::Undefined) => {
                    holders.insert(id, undefined_where(loaded, id))
                }
                _ => None,
            };
        }
        Ok(Trials {
            query,
            budget,
            holders,
            installed: Vec::new(),
            recording: Memo::recording(),
            clauses,
            reader: Reader::new(loaded),
            stalled: None,
        })
    }

    pub fn root(&self) -> PredId {
        self.query.predicate
    }

    /// The leaves of some proofs of contradictions under the sorted `set`. There are none if it is
    /// a revision.
    pub fn run(
        &mut self,
        database: &mut Database,
        atoms: &Atoms,
        set: &[Atom],
    ) -> Result<Vec<Leaves>, Halt> {
        self.install(database, atoms, set);
        let (Database { loaded, memo, .. }, mut recording) =
            (database, std::mem::take(&mut self.recording));
        // Records are dear, and a revision needs none.
        let outcome = match self.evaluate(loaded, memo, is_contradictory) {
            Ok(true) => self.evaluate(loaded, &mut recording, |stream| self.gather(stream)),
            other => other.map(|_| Vec::new()),
        };
        self.recording = recording;
        outcome.map_err(|(halt, costliest)| {
            let under = match set.len() {
                0 => "without any revision".to_owned(),
                1..=MOST_SHOWN => format!("under the revision {}", atoms.revision(loaded, set)),
                size => format!("under a revision of {size} atoms"),
            };
            self.stalled = costliest.map(|name| format!("`{name}` kept growing {under}"));
            match halt {
                Halt::Error(error) => Halt::Error(error.note(format!("this happens {under}"))),
                Halt::Limit(limit) if limit == UNRECORDED => {
                    Halt::Error(Diagnostic::error("cannot explain this result").note(
                        "this is a bug in intneg; please report it with the program and query",
                    ))
                }
                limit => limit,
            }
        })
    }

    /// A failure comes with the costliest predicate, if the search had gone on for long.
    fn evaluate<T>(
        &self,
        loaded: &mut Loaded,
        memo: &mut Memo,
        task: impl FnOnce(&mut Stream) -> Result<T, Halt>,
    ) -> Result<T, (Halt, Option<String>)> {
        if memo.size() > LARGEST_MEMO {
            memo.forget(|_| true);
        }
        let mut stream = Stream::deducing(loaded, memo, self.query.clone(), self.budget.clone());
        task(&mut stream).map_err(|halt| {
            let is_long = stream.engine.solver.meter.work() > WORK_PER_CLAUSE * self.clauses as u64;
            (halt, stream.costliest_predicate().filter(|_| is_long))
        })
    }

    /// Updates the facts by which `set` differs from the last one.
    fn install(&mut self, database: &mut Database, atoms: &Atoms, set: &[Atom]) {
        let last = std::mem::replace(&mut self.installed, set.to_vec());
        for (update, these, others) in [(Update::Add, set, &last[..]), (Update::Remove, &last, set)]
        {
            for &atom in these.iter().filter(|it| others.binary_search(it).is_err()) {
                let (holder, args) = (self.holders[&atoms[atom].0], &atoms[atom].1);
                database.apply(update, holder, args);
                self.recording
                    .update(&database.loaded.program, update, holder, args);
            }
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
            true => Err(UNRECORDED.into()),
            false => Ok(proofs),
        }
    }
}

/// Makes a revisable predicate undefined for the facts of a new one, which it returns.
fn undefined_where(loaded: &mut Loaded, revisable: PredId) -> PredId {
    let (arity, span) = (loaded.program[revisable].arity(), Span::default());
    let holder = loaded
        .lowering()
        .new_predicate("revised", arity, Role::Helper);
    let is_revised = Goal::literal(holder, false, first_variables(arity), span);
    loaded.program[revisable].add(Clause {
        head: first_variables(arity),
        body: Goal::all([is_revised, Goal::Undefined]),
        names: vec![Symbol::ANONYMOUS; arity],
        span,
    });
    holder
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
    refuse_aggregates(&loaded.program, predicate)?;
    let variables = vec![loaded.store.symbol("Instance")];
    Ok(Query {
        predicate,
        variables,
    })
}

/// The proof of an aggregate does not name every atom that could change its result.
fn refuse_aggregates(program: &Program, root: PredId) -> Result<(), Diagnostic> {
    let is_affected = program.dependents(|id| matches!(program[id].kind, Kind::Revisable));
    for id in program.ids().filter(|id| is_affected[id.index()]) {
        if let Some(aggregate) = &program[id].aggregate
            && program.dependents(|it| it == id)[root.index()]
        {
            let message = "cannot revise, since an aggregate depends on a revisable atom";
            let help = "name the solutions one by one, as in `p(X), p(Y), dif(X, Y)`";
            return Err(Diagnostic::error(message).at(aggregate.span, "").help(help));
        }
    }
    Ok(())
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
