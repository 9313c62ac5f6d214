//! The revisable atoms that the proof of a contradiction can take as false, under any revision.
//!
//! Given `faulty(G) :- fault(G, M), mode(M).`, the proof of `not faulty(g1)` says only that no
//! `fault(g1, _)` holds. Yet just the atoms with a `mode` can be in a minimal revision. They are
//! found by the engine, from rules in the manner of magic sets:
//!
//! - *possible* `p` covers every instance of `p` that is not false under some revision.
//! - *needed* `p`, for true and for false, covers the instances about which a proof can claim that.
//!   The need passes from a head to the literals of each instance whose body is possible.

use rustc_hash::FxHashMap;

use crate::answer::{Event, Halt, Stream};
use crate::budget::{Budget, Limit};
use crate::constraint::{Relation, Row, RowRef};
use crate::engine::Options;
use crate::load::Loaded;
use crate::program::{
    Clause, Dual, Goal, Kind, Literal, PredId, Query, Role, Span, deeper, first_variables,
    free_variables,
};
use crate::term::Term;

/// The work after which the atoms count as infinitely many, and how it grows with the program.
const PATIENCE: u64 = 1 << 20;
const PATIENCE_PER_CLAUSE: u64 = 1 << 10;

pub struct Relevance {
    root: PredId,
    patience: u64,
    budget: Budget,
    /// The rules with arithmetic, and those without it, which cannot meet an unbound operand.
    rules: [Option<Roles>; 2],
    known: FxHashMap<PredId, Relation>,
}

impl Relevance {
    pub fn new(root: PredId, clauses: usize, budget: Budget) -> Relevance {
        Relevance {
            root,
            patience: PATIENCE + PATIENCE_PER_CLAUSE * clauses as u64,
            budget,
            rules: [None, None],
            known: FxHashMap::default(),
        }
    }

    /// Rows that cover the atoms of a revisable predicate that can be in a minimal revision.
    pub fn of(&mut self, loaded: &mut Loaded, id: PredId) -> Result<&mut Relation, Limit> {
        let rows = match self.known.remove(&id) {
            Some(rows) => rows,
            None => self.find(loaded, id)?,
        };
        Ok(self.known.entry(id).or_insert(rows))
    }

    fn find(&mut self, loaded: &mut Loaded, id: PredId) -> Result<Relation, Limit> {
        let arity = loaded.program[id].arity();
        for (attempt, computes) in [true, false].into_iter().enumerate() {
            let roles = self.rules[attempt]
                .get_or_insert_with(|| Builder::build(loaded, self.root, computes));
            let Some(&predicate) = roles.get(&(id, Reading::Needed(false))) else {
                return Ok(Relation::new(arity));
            };
            match self.answers(loaded, predicate) {
                Ok(Some(rows)) => return Ok(rows),
                Ok(None) | Err(Halt::Error(_)) => {}
                Err(Halt::Limit(limit)) => return Err(limit),
            }
        }
        let mut all = Relation::new(arity);
        all.insert(Row::any(arity).borrow());
        Ok(all)
    }

    /// The true and undefined answers without their disequalities, unless they seem endless.
    fn answers(&self, loaded: &mut Loaded, predicate: PredId) -> Result<Option<Relation>, Halt> {
        let mut rows = Relation::new(loaded.program[predicate].arity());
        let query = Query {
            predicate,
            variables: vec![loaded.store.symbol("_"); rows.arity()],
        };
        let options = Options {
            budget: self.budget.clone(),
            record: false,
        };
        let mut stream = Stream::new(loaded, query, options);
        while stream.engine.solver.meter.work() < self.patience {
            match stream.step()? {
                Event::Answer(answer) => _ = rows.insert(RowRef::unguarded(&answer.row.args)),
                Event::Working => {}
                Event::Complete => return Ok(Some(rows)),
            }
        }
        Ok(None)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Reading {
    Possible,
    /// As true, or else as false.
    Needed(bool),
}

/// The helper that stands for each reading of a predicate.
type Roles = FxHashMap<(PredId, Reading), PredId>;

struct Builder<'a> {
    loaded: &'a mut Loaded,
    computes: bool,
    /// For each predicate, whether it must be approximated. The others are called as they are.
    is_unsure: Vec<bool>,
    roles: Roles,
    todo: Vec<(PredId, Reading)>,
}

impl Builder<'_> {
    fn build(loaded: &mut Loaded, root: PredId, computes: bool) -> Roles {
        let program = &loaded.program;
        let is_unsure = program.dependents(|id| {
            let mut goals = program[id].rules.iter().flat_map(|it| it.body.leaves());
            matches!(program[id].kind, Kind::Revisable)
                || matches!(program[id].dual, Dual::Written(_))
                || program.opposite(id).is_some()
                || (!computes && goals.any(is_arithmetic))
        });
        let mut builder = Builder {
            loaded,
            computes,
            is_unsure,
            roles: Roles::default(),
            todo: Vec::new(),
        };
        let start = builder.most_general(root);
        builder.add(root, Reading::Needed(true), start);
        while let Some((id, reading)) = builder.todo.pop() {
            match reading {
                Reading::Possible => builder.define_possible(id),
                Reading::Needed(holds) => builder.pass_need(id, holds),
            }
        }
        builder.roles
    }

    fn new_helper(&mut self, arity: usize) -> PredId {
        (self.loaded.lowering()).new_predicate("relevant", arity, Role::Helper)
    }

    fn helper(&mut self, id: PredId, reading: Reading) -> PredId {
        if let Some(&known) = self.roles.get(&(id, reading)) {
            return known;
        }
        let helper = self.new_helper(self.loaded.program[id].arity());
        self.roles.insert((id, reading), helper);
        self.todo.push((id, reading));
        helper
    }

    fn add(&mut self, id: PredId, reading: Reading, clause: Clause) {
        let helper = self.helper(id, reading);
        self.loaded.program[helper].add(clause);
    }

    /// The fact that covers every atom of `id`.
    fn most_general(&mut self, id: PredId) -> Clause {
        let arity = self.loaded.program[id].arity();
        Clause {
            head: first_variables(arity),
            body: Goal::TRUE,
            names: vec![self.loaded.store.symbol("_"); arity],
            span: Span::default(),
        }
    }

    fn define_possible(&mut self, id: PredId) {
        let (helper, predicate) = (
            self.roles[&(id, Reading::Possible)],
            &self.loaded.program[id],
        );
        let (facts, rules) = (predicate.facts.clone(), predicate.rules.clone());
        self.loaded.program[helper].facts = facts;
        for rule in rules {
            let body = self.possible(&rule.body);
            self.loaded.program[helper].add(Clause { body, ..rule });
        }
    }

    fn possible(&mut self, goal: &Goal) -> Goal {
        deeper(|| match goal {
            Goal::And(goals) => Goal::all(goals.iter().map(|goal| self.possible(goal))),
            Goal::Or(goals) => Goal::any(goals.iter().map(|goal| self.possible(goal))),
            Goal::Literal(literal) if self.is_unsure[literal.predicate.index()] => {
                let predicate = &self.loaded.program[literal.predicate];
                match (literal.negated, &predicate.kind, &predicate.dual) {
                    (false, Kind::Pure, Dual::Derived) => call(
                        self.helper(literal.predicate, Reading::Possible),
                        &literal.args,
                    ),
                    _ => Goal::TRUE,
                }
            }
            _ if !self.computes && is_arithmetic(goal) => Goal::TRUE,
            _ => goal.clone(),
        })
    }

    fn pass_need(&mut self, id: PredId, holds: bool) {
        let needed = self.roles[&(id, Reading::Needed(holds))];
        let predicate = &self.loaded.program[id];
        if let (Dual::Written(clauses), false) = (&predicate.dual, holds) {
            for clause in clauses.clone() {
                for literal in clause.body.literals() {
                    self.need(literal, true, &clause, call(needed, &clause.head));
                }
            }
            return;
        }
        for rule in predicate.rules.clone() {
            self.need_all(&rule.body, holds, &rule, call(needed, &rule.head));
        }
        if let (Some(opposite), false) = (self.loaded.program.opposite(id), holds) {
            let mut coherence = self.most_general(id);
            coherence.body = call(needed, &coherence.head);
            self.add(opposite, Reading::Needed(true), coherence);
        }
    }

    /// Passes the need to the literals of a part of `rule`, where that and `context` are possible.
    fn need_all(&mut self, goal: &Goal, holds: bool, rule: &Clause, context: Goal) {
        let body = Goal::all([context, self.possible(goal)]);
        let variables = free_variables(&self.loaded.store, &body).into_iter();
        let head: Vec<Term> = variables.map(Term::var).collect();
        let instances = self.new_helper(head.len());
        let context = call(instances, &head);
        self.loaded.program[instances].add(variant(rule, head, body));
        let mut todo = vec![goal];
        while let Some(goal) = todo.pop() {
            match goal {
                Goal::And(goals) => todo.extend(goals),
                Goal::Or(branches) => {
                    for branch in branches {
                        deeper(|| self.need_all(branch, holds, rule, context.clone()));
                    }
                }
                Goal::Literal(literal) => self.need(literal, holds, rule, context.clone()),
                _ => {}
            }
        }
    }

    /// Where `context` is met, a proof may need that `literal` holds, or else that it fails.
    fn need(&mut self, literal: &Literal, holds: bool, rule: &Clause, context: Goal) {
        if self.is_unsure[literal.predicate.index()] {
            let clause = variant(rule, literal.args.clone(), context);
            let reading = Reading::Needed(holds != literal.negated);
            self.add(literal.predicate, reading, clause);
        }
    }
}

/// `between/3` does not count, since it lists values.
fn is_arithmetic(goal: &Goal) -> bool {
    matches!(goal, Goal::Builtin(call) if !call.builtin.enumerates())
}

fn call(predicate: PredId, args: &[Term]) -> Goal {
    Goal::literal(predicate, false, args.to_vec(), Span::default())
}

/// Another clause over the variables of `rule`.
fn variant(rule: &Clause, head: Vec<Term>, body: Goal) -> Clause {
    Clause {
        head,
        body,
        names: rule.names.clone(),
        span: rule.span,
    }
}
