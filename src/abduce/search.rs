//! The search for the explanations of one query, in rounds of growing fuel.

use super::archive::Archive;
use super::branch::{Branch, Frontier};
use super::conjunction::{Callee, Conjunction, Literal};
use super::explanation::Explanation;
use super::ground::Graph;
use super::independent::Independent;
use super::oracle::{Cache, Oracle};
use super::theory::Theory;
use super::worker::{Gaps, Integrity, Omission, Propositional, Worker};
use crate::budget::{Budget, Limit};
use crate::constraint::Row;
use crate::engine::{
    Cause, DefId, Engine, Event, Fault, Memo, QUANTUM, Side, Stop, Truth, translate,
};
use crate::program::{Kind, PredId, Program};
use crate::term::Store;

/// The engine's work in the first round, for each thing that may not end: a few milliseconds.
const FIRST_FUEL: u64 = 1 << 16;
/// Once something has run out of fuel, the first round ends after this many times that work.
const FIRST_ATTEMPTS: u64 = 8;
/// The work before the query's instances are first tried, or an explanation is first tested.
const HEAD_START: u64 = 1 << 18;
/// What deciding one instance of the query is reckoned to cost.
const WORK_PER_INSTANCE: u64 = 16;

/// The search for the explanations of one query.
pub struct Abduction<'a> {
    program: &'a Program,
    predicate: PredId,
    query: Conjunction,
    integrity: Option<Integrity>,
    theory: Theory,
    cache: Cache,
    graph: Graph,
    propositional: Propositional,
    frontier: Frontier,
    archive: Archive,
    gaps: Gaps,
    /// The count of work at which the round is cut short, if something has run out of fuel.
    round_ends: u64,
    /// The count of work at which to try the query's instances, unless they are in use already.
    instances_due: Option<u64>,
    /// The query and its arity, if it depends on no abducible. The search is then for `true`.
    deferred: Option<(DefId, usize)>,
    independent: Option<Independent>,
    /// Set while `--minimal` holds explanations back: the count of work at which the next one is
    /// tested for minimality.
    test_due: Option<u64>,
    /// How the search has ended. It is reported after the explanations that are left.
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
        let theory = Theory::new(program, store, &mut rules, &roots);
        let mut engine = Engine::new(program, store, Memo::of_rules(rules), &[], budget);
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
            cache: Cache::default(),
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
        abduction.begin_round(&engine, FIRST_FUEL);
        Ok((abduction, engine))
    }

    /// Leaves out the explanations that extend a later one, as well as an earlier one.
    pub fn keep_minimal(&mut self) {
        self.test_due = Some(HEAD_START);
        self.archive.wants_minimal = true;
    }

    /// From one round to the next the fuel is multiplied by four, and the attempts by two.
    fn begin_round(&mut self, engine: &Engine, fuel: u64) {
        self.cache.renew(fuel);
        self.graph.renew();
        self.gaps = Gaps::default();
        let attempts = FIRST_ATTEMPTS * (fuel / FIRST_FUEL).isqrt();
        let work = engine.solver.meter.work();
        self.round_ends = fuel.saturating_mul(attempts).saturating_add(work);
        self.instances_due = Some(work + HEAD_START);
        self.frontier = Frontier::default();
        self.frontier.push(Branch::new(self.query.clone()));
    }

    /// Does a little work, or gives the next explanation. None merely extends earlier ones.
    pub fn step(&mut self, engine: &mut Engine<'a>) -> Result<Event<Box<Explanation>>, Stop> {
        let until = engine.solver.meter.work() + QUANTUM;
        loop {
            if let Some(independent) = &mut self.independent {
                return Ok(match independent.search.step(engine)? {
                    Event::Answer(answer) if answer.truth == Truth::True => {
                        let explanation = independent.explain(&mut engine.solver, answer.row)?;
                        Event::Answer(Box::new(explanation))
                    }
                    Event::Answer(_) | Event::Working => Event::Working,
                    Event::Complete => Event::Complete,
                });
            }
            if let Some(explanation) = self.archive.released.pop_front() {
                let Some((def, arity)) = self.deferred else {
                    return Ok(Event::Answer(Box::new(explanation)));
                };
                self.independent = Some(Independent {
                    search: engine.search_def(def, Row::any(arity)),
                    baseline: explanation,
                });
                continue;
            }
            if let Some(outcome) = &self.outcome {
                return outcome.clone().map(|()| Event::Complete);
            }
            if engine.solver.meter.work() >= until {
                return Ok(Event::Working);
            }
            let outcome = self.advance(engine);
            engine.solver.meter.vouch()?;
            if let Err(stop) = outcome {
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
            self.restart_from_instances(engine)?;
        }
        let is_cut_short = self.cache.ran_out && work >= self.round_ends;
        match self.frontier.pop() {
            Some(branch) if !is_cut_short => self.worker(engine).advance(branch)?,
            None if !self.gaps.is_truncated => return self.finish(engine),
            _ => self.begin_round(engine, self.cache.fuel.saturating_mul(4)),
        }
        if self.archive.is_holding() {
            self.release(engine)?;
        }
        Ok(())
    }

    /// Releases the held explanations that no later one can replace. The tests of minimality get
    /// at most half of the work.
    fn release(&mut self, engine: &mut Engine<'a>) -> Result<(), Limit> {
        // After the first round, some of those held may have come from the top-down search.
        let is_first_round = self.cache.fuel == FIRST_FUEL;
        if self.test_due.is_some() && is_first_round && self.is_propositional(engine)? {
            self.test_due = None;
        }
        let (solver, query) = (&mut engine.solver, (self.program, self.predicate));
        let (start, fuel) = (solver.meter.work(), self.cache.fuel);
        match self.test_due {
            None if !self.frontier.is_checking_integrity() => {
                self.archive.release(solver, &self.graph)?
            }
            Some(due) if start >= due => {
                self.archive
                    .release_one_if(|it| it.is_minimal(query, solver, fuel))?;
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
    fn restart_from_instances(&mut self, engine: &mut Engine<'a>) -> Result<bool, Limit> {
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
        if !self.gaps.omissions.is_empty() && self.restart_from_instances(engine)? {
            return Ok(());
        }
        let (solver, graph) = (&mut engine.solver, &self.graph);
        self.archive.release(solver, graph)?;
        for (omission, cause) in &self.gaps.omissions {
            let is_settled = match omission {
                Omission::Instances(values) => self.archive.explains(solver, values)?,
                Omission::Explanation(outline) => self.archive.implies(solver, graph, outline)?,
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
                cache: &mut self.cache,
            },
            graph: &mut self.graph,
            propositional: &mut self.propositional,
            frontier: &mut self.frontier,
            archive: &mut self.archive,
            gaps: &mut self.gaps,
        }
    }
}

impl Worker<'_, '_> {
    /// Makes one step of a branch, and puts the results on the frontier or in the archive.
    fn advance(&mut self, mut branch: Branch) -> Result<(), Stop> {
        self.solver().meter.tick()?;
        if self.is_answered(&branch)? {
            return Ok(());
        }
        if let Some(under_way) = branch.enumeration.take() {
            return Ok(self.enumerate(branch, under_way)?);
        }
        if let Some(denial) = branch.denials.pop_back() {
            return self.refute(branch, &denial);
        }
        let waiting = match branch.goals.is_empty() {
            true => Some(branch),
            false => self.prove(branch)?,
        };
        waiting.map_or(Ok(()), |branch| self.conclude(branch))
    }

    /// Whether the integrity rules have been satisfied in another way for all its instances.
    fn is_answered(&mut self, branch: &Branch) -> Result<bool, Limit> {
        let Some(mut answered) = branch.answered.as_ref().map(|it| it.borrow_mut()) else {
            return Ok(false);
        };
        let (values, all) = (
            branch.values(self.solver(), answered.arity()),
            answered.all(),
        );
        self.solver().covers(values.borrow(), &mut answered, all)
    }
}
