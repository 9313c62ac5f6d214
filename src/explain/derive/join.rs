//! Finding an instance of a clause whose body holds, by a join over the records.

use std::collections::VecDeque;

use super::Derivation;
use super::evidence::Source;
use super::instance::{Live, Scope};
use super::primitive::Primitive;
use crate::budget::Limit;
use crate::constraint::{Checkpoint, Row, RowRef, Solver, Terms};
use crate::engine::Side;
use crate::explain::proof::{Claim, Status};
use crate::program::{Clause, Goal, Literal, Program, deeper, free_variables};
use crate::term::{Term, Value};

/// The next goal is chosen among this many, so that a long body takes linear time.
const WINDOW: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    /// One true instance that binds no variable of the head.
    MostGeneral,
    /// Every instance that is not false.
    Possible,
}

pub struct Solution<'a> {
    pub instance: Row,
    /// The goals by which the body holds, in source order. Only a `forall` has subgoals.
    pub goals: Vec<&'a Goal>,
}

/// How promising a goal is as the next to take. The least comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Test,
    BoundFacts,
    BoundRules,
    FreeFacts,
    FreeRules,
    Count,
    Compound,
    /// It can only exclude values.
    Exclusion,
    /// It cannot be taken yet.
    Waits,
}

impl Rank {
    /// Of a literal that is looked up among the true atoms if it `generates`, else the false ones.
    pub fn of(program: &Program, literal: &Literal, args: &[Term], generates: bool) -> Rank {
        let is_table = program[literal.predicate].rules.is_empty();
        match (args.iter().any(|arg| arg.is_ground()), is_table) {
            _ if RowRef::unguarded(args).is_ground() => Rank::Test,
            _ if !generates => Rank::Exclusion,
            (true, true) => Rank::BoundFacts,
            (true, false) => Rank::BoundRules,
            (false, true) => Rank::FreeFacts,
            (false, false) => Rank::FreeRules,
        }
    }

    pub fn of_primitive(primitive: Option<Primitive>) -> Rank {
        match primitive {
            Some(primitive) if primitive.enumerates() => Rank::Count,
            Some(_) => Rank::Test,
            None => Rank::Waits,
        }
    }
}

struct Join<'j, 'e, 'a> {
    derivation: &'j mut Derivation<'e, 'a>,
    clause: &'a Clause,
    instance: &'j Row,
    scope: Scope,
    wanted: Wanted,
    start: Checkpoint,
    live: Live,
    /// How many of the instance's variables must stay unbound.
    rigid: u32,
    pending: VecDeque<&'a Goal>,
    taken: Vec<&'a Goal>,
    found: Vec<Solution<'a>>,
}

/// Whether the search is over.
type Done = Result<bool, Limit>;

impl<'a> Derivation<'_, 'a> {
    pub(super) fn join(
        &mut self,
        clause: &'a Clause,
        instance: &Row,
        scope: Scope,
        wanted: Wanted,
    ) -> Result<Vec<Solution<'a>>, Limit> {
        let solver = &mut self.engine.solver;
        let start = solver.checkpoint();
        let mut join = Join {
            live: Live::load(solver, instance, scope.width),
            rigid: match wanted {
                Wanted::MostGeneral => solver.store.var_count_of(&instance.args[..scope.width]),
                Wanted::Possible => 0,
            },
            derivation: self,
            clause,
            instance,
            scope,
            wanted,
            start,
            pending: VecDeque::from([&clause.body]),
            taken: Vec::new(),
            found: Vec::new(),
        };
        let outcome = join.proceed();
        join.solver().restore(start);
        outcome.map(|_| join.found)
    }
}

impl<'a> Join<'_, '_, 'a> {
    fn solver(&mut self) -> &mut Solver<'a> {
        &mut self.derivation.engine.solver
    }

    fn proceed(&mut self) -> Done {
        self.solver().meter.tick()?;
        let first = self.live.row;
        let (mut slots, bindings) = (first..first + self.rigid, &self.solver().bindings);
        if slots.any(|slot| bindings.resolve(Value::of_slot(slot)).slot() != Some(slot)) {
            return Ok(false);
        }
        let Some((at, goal)) = self.choose() else {
            return Ok(self.conclude());
        };
        let done = deeper(|| self.take(goal))?;
        self.pending.insert(at, goal);
        Ok(done)
    }

    fn conclude(&mut self) -> bool {
        let (args, base, start) = (&self.instance.args, self.live.row, self.start);
        let instance = self.solver().freeze(args, base, start);
        let goals = in_source_order(&self.clause.body, &self.taken);
        self.found.push(Solution { instance, goals });
        self.wanted == Wanted::MostGeneral
    }

    fn choose(&mut self) -> Option<(usize, &'a Goal)> {
        let mut best = (Rank::Waits, 0);
        for at in 0..self.pending.len() {
            best = best.min((self.rank(self.pending[at]), at));
            if best.0 == Rank::Test || (at >= WINDOW && best.0 != Rank::Waits) {
                break;
            }
        }
        Some((best.1, self.pending.remove(best.1)?))
    }

    fn rank(&mut self, goal: &Goal) -> Rank {
        match goal {
            Goal::And(_) | Goal::Undefined | Goal::Unify(..) | Goal::Dif { .. } => Rank::Test,
            Goal::Or(_) => Rank::Compound,
            Goal::Forall(..) => Rank::Exclusion,
            Goal::Builtin(_) => {
                Rank::of_primitive(self.derivation.primitive(goal, self.live.clause))
            }
            Goal::Literal(literal) => {
                let args = self.current(&literal.args);
                Rank::of(self.derivation.program, literal, &args, !literal.negated)
            }
        }
    }

    fn current(&mut self, args: &[Term]) -> Terms {
        let (mut frozen, base) = (Terms::new(), self.live.clause);
        let values = args.iter().map(|&arg| Value::new(arg, base));
        self.solver().freeze_terms(values, &mut frozen);
        frozen
    }

    fn take(&mut self, goal: &'a Goal) -> Done {
        match goal {
            Goal::And(goals) => return self.with(goals),
            Goal::Or(branches) => {
                for branch in branches.chunks(1) {
                    if self.with(branch)? {
                        return Ok(true);
                    }
                }
                return Ok(false);
            }
            _ => self.taken.push(goal),
        }
        let done = match goal {
            Goal::Literal(literal) => self.look_up(literal)?,
            Goal::Forall(..) => self.forall(goal)?,
            Goal::Undefined => self.wanted == Wanted::Possible && self.proceed()?,
            _ => self.compute(goal)?,
        };
        self.taken.pop();
        Ok(done)
    }

    /// Goes on with further goals to solve.
    fn with(&mut self, goals: &'a [Goal]) -> Done {
        for goal in goals.iter().rev() {
            self.pending.push_front(goal);
        }
        let done = self.proceed()?;
        self.pending.drain(..goals.len());
        Ok(done)
    }

    /// Goes on if `narrow` succeeds, and then undoes it.
    fn attempt(&mut self, narrow: impl FnOnce(&mut Derivation<'_, 'a>) -> bool) -> Done {
        self.solver().meter.tick()?;
        let checkpoint = self.solver().checkpoint();
        let done = narrow(self.derivation) && self.proceed()?;
        self.solver().restore(checkpoint);
        Ok(done)
    }

    fn compute(&mut self, goal: &Goal) -> Done {
        let Some(primitive) = self.derivation.primitive(goal, self.live.clause) else {
            return Ok(false);
        };
        for way in primitive.ways(true) {
            if self.attempt(|it| primitive.assume(&mut it.engine.solver, true, way))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn look_up(&mut self, literal: &Literal) -> Done {
        let claim = Claim::about(literal, true);
        if self.wanted == Wanted::MostGeneral {
            return self.scan(claim.into(), literal);
        }
        let side = match literal.negated {
            true => Side::Proofs,
            false => Side::Exceptions,
        };
        let source = |status| Source {
            predicate: literal.predicate,
            side,
            status,
        };
        Ok(self.scan(source(claim.status), literal)?
            || self.scan(source(Status::Undefined), literal)?)
    }

    fn scan(&mut self, source: Source, literal: &Literal) -> Done {
        let (args, base, horizon) = (
            self.current(&literal.args),
            self.live.clause,
            self.scope.horizon,
        );
        let Some(it) = self.derivation.evidence(source, horizon) else {
            return Ok(false);
        };
        if RowRef::unguarded(&args).is_ground() {
            let holds = it
                .solver
                .first_containing(&args, it.rows, it.range)
                .is_some();
            return Ok(holds && self.proceed()?);
        }
        let mut cursor = it.rows.candidates(&args, it.range);
        if self.rigid > 0 && self.holds_throughout(literal)? {
            return self.proceed();
        }
        while !cursor.is_done() {
            let done = self.attempt(|derivation| {
                derivation.evidence(source, horizon).is_some_and(|it| {
                    let row = it.rows.advance(&mut cursor);
                    row.is_some_and(|at| it.solver.unify_row(&literal.args, base, it.rows.get(at)))
                })
            })?;
            if done {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Several rows may hold the literal between them, and then it needs no cases.
    fn holds_throughout(&mut self, literal: &Literal) -> Result<bool, Limit> {
        let (base, start) = (self.live.clause, self.start);
        let atom = self.solver().freeze(&literal.args, base, start);
        let time = self
            .derivation
            .time_of(Claim::about(literal, true), &atom)?;
        Ok(time.is_some_and(|time| time < self.scope.horizon))
    }

    /// Tries the values of the goal's free variables for which it has no exception.
    fn forall(&mut self, goal: &'a Goal) -> Done {
        let (args, live, start, scope) = (&self.instance.args, self.live, self.start, self.scope);
        let instance = self.solver().freeze(args, live.row, start);
        let free = free_variables(self.solver().store, goal).into_iter();
        let free: Terms = free.map(Term::var).collect();
        let derivation = &mut *self.derivation;
        let exceptions = derivation.exceptions(goal, &instance, scope)?;
        let mut project = |row: &Row| derivation.apply(&free, row, scope.width);
        let (all, exceptions): (Row, Vec<Row>) =
            (project(&instance), exceptions.iter().map(project).collect());
        for row in derivation.without(&all, exceptions)? {
            if self.attempt(|it| it.engine.solver.unify_row(&free, live.clause, row.borrow()))? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn in_source_order<'a>(body: &'a Goal, taken: &[&'a Goal]) -> Vec<&'a Goal> {
    let mut addresses: Vec<*const Goal> = taken.iter().map(|&goal| goal as _).collect();
    addresses.sort_unstable();
    let (mut ordered, mut todo) = (Vec::with_capacity(taken.len()), vec![body]);
    while let Some(goal) = todo.pop() {
        match goal {
            Goal::And(goals) | Goal::Or(goals) => todo.extend(goals.iter().rev()),
            _ if addresses.binary_search(&(goal as _)).is_ok() => ordered.push(goal),
            _ => {}
        }
    }
    ordered
}
