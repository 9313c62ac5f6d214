//! Abduction (thesis, chapter 5): which hypotheses would make a query true?
//!
//! Three parts share the work:
//!
//! - The `oracle` asks the engine, for which abducibles are undefined. That decides all that
//!   depends on no hypothesis, at full speed and on shared tables.
//! - What is ground goes to a propositional search, in `ground`.
//! - What has variables is taken apart top down, as in the IFF procedure of Fung and Kowalski, until
//!   it is ground or is one abducible literal.
//!
//! # Glossary
//!
//! - **branch**: a partial explanation, with what is left to do.
//! - **parameter**: a variable that has one value throughout a branch. See [`Branch`].
//! - **denial**: a conjunction that must be false for all values of its other variables.
//! - **watcher**: a denial that waits for hypotheses which make its first literal true.
//! - **round**: a search with a fixed *patience* for whatever may not end. If that was too little,
//!   the next round has more, so nothing infinite starves the rest.

mod archive;
mod branch;
mod conclude;
mod conjunction;
mod everywhere;
mod explanation;
mod ground;
mod hypotheses;
mod independent;
mod instances;
mod loops;
mod minimal;
mod oracle;
mod prove;
mod refute;
mod supposition;
mod theory;
mod worker;

pub use explanation::{Explanation, Hypothesis};

use self::archive::Archive;
use self::branch::{Branch, Frontier};
use self::conclude::{Integrity, Propositional};
use self::conjunction::{Callee, Conjunction, Literal};
use self::ground::Graph;
use self::independent::Independent;
use self::oracle::{Memory, Oracle};
use self::theory::Theory;
use self::worker::{Doubt, Gaps, Worker};
use crate::budget::{Budget, Limit};
use crate::constraint::Row;
use crate::engine::{Cause, DefId, Engine, Fault, Options, Side, Stop, translate};
use crate::program::{Kind, PredId, Program};
use crate::term::Store;

/// The engine's work in the first round, for each thing that may not end: a few milliseconds.
const FIRST_PATIENCE: u64 = 1 << 16;
/// How many times that much the first round may spend in all, once it has run out of patience.
const FIRST_ATTEMPTS: u64 = 8;
/// The work that the top-down search gets before anything is tried beside it.
const HEAD_START: u64 = 1 << 18;
/// What deciding one instance of the query is reckoned to cost.
const WORK_PER_INSTANCE: u64 = 16;
/// The work between two returns to the caller.
const QUANTUM: u64 = 4096;

pub enum Step {
    Explanation(Box<Explanation>),
    /// There is no explanation just now. The caller may attend to other things, and then ask again.
    Working,
    /// No instance that an answer has not covered has an explanation.
    Complete,
}

/// The search for the explanations of one query.
pub struct Abduction<'a> {
    program: &'a Program,
    predicate: PredId,
    query: Conjunction,
    integrity: Option<Integrity>,
    theory: Theory,
    memory: Memory,
    graph: Graph,
    propositional: Propositional,
    frontier: Frontier,
    archive: Archive,
    gaps: Gaps,
    /// The reading of the meter at which the round is cut short, if it has run out of patience.
    round_ends: u64,
    /// The reading at which to try the query's instances, unless they have been taken up.
    instances_due: Option<u64>,
    /// The query and its arity, if it depends on no abducible. The search is then for `true`.
    deferred: Option<(DefId, usize)>,
    independent: Option<Independent>,
    /// While explanations are held back in case a later one assumes less: the reading at which the
    /// next one is tested by itself.
    test_due: Option<u64>,
    /// How the search has ended. It is told after the explanations that are left.
    outcome: Option<Result<(), Stop>>,
}

impl<'a> Abduction<'a> {
    /// The search, and the engine that its steps need.
    pub fn new(
        program: &'a Program,
        store: &'a mut Store,
        query: PredId,
        budget: Budget,
    ) -> Result<(Abduction<'a>, Engine<'a>), Fault> {
        if let Some(Kind::Impure(impurity)) = program.integrity.map(|id| &program[id].kind) {
            let message = format!("an integrity rule is impure: {}", impurity.reason);
            return Err(Fault {
                span: impurity.goal,
                cause: Cause::Other(message),
            });
        }
        let roots: Vec<PredId> = [query].into_iter().chain(program.integrity).collect();
        let mut rules = translate(program, store, &roots);
        let goal = rules.sides[&(query, Side::Proofs)];
        let sides = (program.integrity)
            .map(|id| [Side::Exceptions, Side::Proofs].map(|side| rules.sides[&(id, side)]));
        let roots: Vec<_> = sides.into_iter().flatten().chain([goal]).collect();
        let (mut theory, split) = Theory::split(program, store, &mut rules, &roots);
        let options = Options {
            budget,
            record: false,
        };
        let mut engine = Engine::with_rules(program, store, rules, options);
        for rule in split {
            theory.add(&mut engine.solver, rule);
        }
        let (callee, arity) = (theory.callee(goal), program[query].arity());
        let deferred = (callee == Callee::Independent(goal)).then_some((goal, arity));
        let any = Conjunction::empty(Row::any(if deferred.is_some() { 0 } else { arity }));
        let call = (deferred.is_none()).then(|| Literal::new(callee, false, any.context()));
        let mut abduction = Abduction {
            program,
            predicate: query,
            query: any.with(&mut engine.solver, call),
            integrity: sides.map(|[exceptions, proofs]| Integrity {
                exceptions: theory.callee(exceptions),
                proofs: (proofs != exceptions).then(|| theory.callee(proofs)),
            }),
            theory,
            memory: Memory::default(),
            graph: Graph::default(),
            propositional: Propositional::default(),
            frontier: Frontier::default(),
            archive: Archive::new(any.context().len()),
            gaps: Gaps::default(),
            round_ends: 0,
            instances_due: None,
            deferred,
            independent: None,
            test_due: None,
            outcome: None,
        };
        abduction.begin_round(&engine, FIRST_PATIENCE);
        Ok((abduction, engine))
    }

    /// Leaves out the explanations that extend a later one, as well as an earlier one.
    pub fn keep_minimal(&mut self) {
        self.test_due = Some(HEAD_START);
        self.archive.wants_minimal = true;
    }

    /// From one round to the next the patience is multiplied by four, and the attempts by two.
    fn begin_round(&mut self, engine: &Engine, patience: u64) {
        self.memory.renew(patience);
        self.graph.renew();
        self.gaps = Gaps::default();
        let attempts = FIRST_ATTEMPTS * (patience / FIRST_PATIENCE).isqrt();
        let work = engine.solver.meter.work();
        self.round_ends = patience.saturating_mul(attempts).saturating_add(work);
        self.instances_due = Some(work + HEAD_START);
        self.frontier = Frontier::default();
        self.frontier.push(Branch::new(self.query.clone()));
    }

    /// Does a little work, or gives the next explanation. None merely extends earlier ones.
    pub fn step(&mut self, engine: &mut Engine<'a>) -> Result<Step, Stop> {
        let until = engine.solver.meter.work() + QUANTUM;
        loop {
            if let Some(independent) = &mut self.independent {
                return independent.step(engine);
            }
            if let Some(explanation) = self.archive.released.pop_front() {
                let Some((def, arity)) = self.deferred else {
                    return Ok(Step::Explanation(Box::new(explanation)));
                };
                self.independent = Some(Independent {
                    search: engine.search_def(def, Row::any(arity)),
                    baseline: explanation,
                });
                continue;
            }
            if let Some(outcome) = &self.outcome {
                return outcome.clone().map(|()| Step::Complete);
            }
            if engine.solver.meter.work() >= until {
                return Ok(Step::Working);
            }
            if let Err(stop) = self.advance(engine) {
                if self.test_due.is_none() {
                    self.archive.release_all();
                }
                self.outcome = Some(Err(stop));
            }
        }
    }

    fn advance(&mut self, engine: &mut Engine<'a>) -> Result<(), Stop> {
        if engine.solver.store.is_nearly_full() {
            return Err(Limit::Memory.into());
        }
        let work = engine.solver.meter.work();
        if self.instances_due.is_some_and(|due| work >= due) {
            self.take_up_instances(engine)?;
        }
        let is_cut_short = self.memory.impatient && work >= self.round_ends;
        match self.frontier.pop() {
            Some(branch) if !is_cut_short => self.worker(engine).advance(branch)?,
            None if !self.gaps.is_truncated => return self.finish(engine),
            _ => self.begin_round(engine, self.memory.patience.saturating_mul(4)),
        }
        if self.archive.is_holding() {
            self.release(engine)?;
        }
        Ok(())
    }

    /// Lets go of the explanations that need not wait. Testing them takes half the time at most.
    fn release(&mut self, engine: &mut Engine<'a>) -> Result<(), Limit> {
        // After the first round, some of those held may have come from the top-down search.
        let is_first_round = self.memory.patience == FIRST_PATIENCE;
        if self.test_due.is_some() && is_first_round && self.is_propositional(engine)? {
            self.test_due = None;
        }
        let (solver, query) = (&mut engine.solver, (self.program, self.predicate));
        let (start, patience) = (solver.meter.work(), self.memory.patience);
        match self.test_due {
            None if !self.frontier.is_checking_integrity() => {
                self.archive.release(solver, &self.graph)?
            }
            Some(due) if start >= due => {
                self.archive
                    .release_one_if(|it| it.is_minimal(query, solver, patience))?;
                self.test_due = Some(2 * solver.meter.work() - start);
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether one propositional search finds all the explanations, each of which is then minimal.
    fn is_propositional(&mut self, engine: &mut Engine<'a>) -> Result<bool, Limit> {
        let query = self.query.clone();
        Ok(self.worker(engine).close(&query)?.is_some())
    }

    /// Starts again from the query's instances, and says whether that was possible.
    fn take_up_instances(&mut self, engine: &mut Engine<'a>) -> Result<bool, Limit> {
        if self.instances_due.is_none() {
            return Ok(false);
        }
        let work = engine.solver.meter.work().max(HEAD_START);
        let (query, most) = (self.query.clone(), work / WORK_PER_INSTANCE);
        let branches = self.worker(engine).by_instances(&query, most)?;
        self.instances_due = branches.is_none().then(|| work.saturating_mul(4));
        let Some(branches) = branches else {
            return Ok(false);
        };
        self.gaps = Gaps::default();
        self.frontier = Frontier::default();
        self.frontier.extend(branches.into_iter());
        Ok(true)
    }

    fn finish(&mut self, engine: &mut Engine<'a>) -> Result<(), Stop> {
        if !self.gaps.doubts.is_empty() && self.take_up_instances(engine)? {
            return Ok(());
        }
        let (solver, graph) = (&mut engine.solver, &self.graph);
        self.archive.release(solver, graph)?;
        for (doubt, cause) in &self.gaps.doubts {
            let is_settled = match doubt {
                Doubt::Instances(values) => self.archive.explains(solver, values)?,
                Doubt::Explanation(outline) => self.archive.implies(solver, graph, outline)?,
            };
            if !is_settled {
                return Err(Limit::GaveUp(cause).into());
            }
        }
        self.outcome = Some(Ok(()));
        Ok(())
    }

    fn worker<'w>(&'w mut self, engine: &'w mut Engine<'a>) -> Worker<'w, 'a> {
        Worker {
            program: self.program,
            arity: self.query.context().len(),
            integrity: self.integrity,
            oracle: Oracle {
                engine,
                theory: &mut self.theory,
                memory: &mut self.memory,
            },
            graph: &mut self.graph,
            propositional: &mut self.propositional,
            frontier: &mut self.frontier,
            archive: &mut self.archive,
            gaps: &mut self.gaps,
        }
    }
}
