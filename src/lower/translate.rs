//! From formulas to goals: settles each variable's scope, and gives compound negations a helper
//! predicate (the Lloyd-Topor translation).

use rustc_hash::FxHashMap;

use super::formula::{Call, Callee, Formula, Loop, Node, Shape, total_size};
use super::lowering::Lowering;
use super::renumber::Variables;
use super::rule::{Head, Rule};
use super::{branches, equality};
use crate::program::{Dual, Goal, PredId, Role, Span, deeper, free_variables};
use crate::syntax::Diagnostic;
use crate::term::{Term, Var};

/// Goals nested deeper than this move into a helper, so that later stages may recurse freely.
const DEEPEST_GOAL: u32 = 200;
/// A dual clause is refused past this depth: a helper would make its negative loops positive.
const DEEPEST_DUAL_GOAL: u32 = 1000;
/// How many steps one clause may take, for each byte of its text and beyond that.
const STEPS_PER_BYTE: usize = 16;
const SPARE_STEPS: usize = 500_000;

pub(super) type Translation = Result<Goal, Diagnostic>;

impl Lowering<'_> {
    /// Adds a rule, and the helpers it needs, to the program.
    pub(super) fn define(&mut self, head: Head, rule: Rule) -> Result<(), Diagnostic> {
        self.define_by(head, &rule, |translator| {
            let scope = translator.lowering.store.variables(&rule.head);
            translator.within(&scope, |it| it.goal(&rule.body))
        })
    }

    pub(super) fn define_by(
        &mut self,
        head: Head,
        rule: &Rule,
        body: impl FnOnce(&mut Translator) -> Translation,
    ) -> Result<(), Diagnostic> {
        let length = (rule.span.end - rule.span.start) as usize;
        let mut translator = Translator {
            owner: head.predicate(),
            keeps_forall: matches!(head, Head::Negative(_)),
            in_scope: vec![false; rule.names.len()],
            variables: Variables::new(rule.names.clone()),
            negations: FxHashMap::default(),
            steps_left: SPARE_STEPS + STEPS_PER_BYTE * length,
            depth: 0,
            span: rule.span,
            lowering: self,
        };
        let body = body(&mut translator)?;
        let clause = translator
            .variables
            .clause(self.store, &rule.head, &body, rule.span);
        let predicate = &mut self.program[head.predicate()];
        match (head, &mut predicate.dual) {
            (Head::Negative(_), Dual::Written(clauses)) => clauses.push(clause),
            _ => predicate.add(clause),
        }
        Ok(())
    }
}

pub(super) struct Translator<'t, 'a> {
    pub lowering: &'t mut Lowering<'a>,
    /// The predicate after which helpers are named.
    pub owner: PredId,
    /// Whether this is a dual clause, where `forall` needs no helper.
    keeps_forall: bool,
    pub variables: Variables,
    /// Whether each variable belongs to a scope around the current formula.
    in_scope: Vec<bool>,
    /// The translation of each negation, by which of its hidden variables are in scope.
    negations: FxHashMap<(*const Node, Vec<Var>), Goal>,
    steps_left: usize,
    depth: u32,
    span: Span,
}

impl Translator<'_, '_> {
    pub fn goal(&mut self, formula: &Formula) -> Translation {
        self.spend(1)?;
        self.depth += 1;
        if self.keeps_forall && self.depth > DEEPEST_DUAL_GOAL {
            let message = "the goals of this negative clause are nested too deeply";
            return Err(Diagnostic::error(message)
                .at(self.span, format!("more than {DEEPEST_DUAL_GOAL} levels"))
                .help("move the inner goals into a negative predicate of their own"));
        }
        let goal = self.within(&formula.always, |it| deeper(|| it.shape(formula)))?;
        self.depth -= 1;
        Ok(match goal {
            Goal::And(_) | Goal::Or(_)
                if self.depth % DEEPEST_GOAL == DEEPEST_GOAL - 1 && !self.keeps_forall =>
            {
                let shared = free_variables(self.lowering.store, &goal);
                self.helper(&shared, &goal, false, self.span)
            }
            goal => goal,
        })
    }

    fn spend(&mut self, steps: usize) -> Result<(), Diagnostic> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or_else(|| {
            Diagnostic::error("the scope of this clause's variables differs in too many branches")
                .at(self.span, "")
                .help("give a variable that is local to a negation a name of its own")
        })?;
        Ok(())
    }

    fn shape(&mut self, formula: &Formula) -> Translation {
        match &formula.shape {
            Shape::And(goals) => {
                let separate = branches::separate(formula, goals, |var| self.is_in_scope(var));
                self.spend(separate.as_deref().map_or(0, total_size))?;
                Ok(Goal::all(self.goals(separate.as_deref().unwrap_or(goals))?))
            }
            Shape::Or(branches) => Ok(Goal::any(self.goals(branches)?)),
            Shape::Not(body, span) => self.once(formula, |it| it.negation(body, *span)),
            Shape::Forall(bound, body, span) => {
                self.once(formula, |it| it.forall(bound, body, *span))
            }
            Shape::Call(call) => self.call(call),
            Shape::Loop(repetition) => self.once(formula, |it| it.repetition(repetition)),
            Shape::Aggregate(aggregation) => self.once(formula, |it| it.aggregate(aggregation)),
            Shape::Apart(body, span) => self.once(formula, |it| {
                let goal = it.positive(body)?;
                let (shared, _) = it.split_variables(&goal);
                Ok(it.helper(&shared, &goal, false, *span))
            }),
            Shape::Cut => Ok(Goal::TRUE),
            Shape::Primitive(goal) => Ok(goal.clone()),
        }
    }

    fn goals(&mut self, formulas: &[Formula]) -> Result<Vec<Goal>, Diagnostic> {
        formulas.iter().map(|formula| self.goal(formula)).collect()
    }

    /// A formula that several branches share gets its helpers only once.
    fn once(
        &mut self,
        formula: &Formula,
        translate: impl FnOnce(&mut Self) -> Translation,
    ) -> Translation {
        let captured = formula.hidden.iter().filter(|&&var| self.is_in_scope(var));
        let key = (formula.identity(), captured.copied().collect());
        if let Some(goal) = self.negations.get(&key) {
            return Ok(goal.clone());
        }
        let goal = translate(self)?;
        self.negations.insert(key, goal.clone());
        Ok(goal)
    }

    fn call(&mut self, call: &Call) -> Translation {
        let predicate = match call.callee {
            Callee::Source(signature) => self.lowering.program.declare(signature),
            Callee::Library(signature) => self.lowering.library_predicate(signature)?,
        };
        let args = call.args.clone();
        Ok(Goal::literal(predicate, call.negated, args, call.span))
    }

    /// `forall` cannot stay under a negation, since a helper's clause is a positive one.
    pub fn positive(&mut self, body: &Formula) -> Translation {
        let keeps_forall = std::mem::take(&mut self.keeps_forall);
        let goal = self.goal(body);
        self.keeps_forall = keeps_forall;
        goal
    }

    fn negation(&mut self, body: &Formula, span: Span) -> Translation {
        let goal = self.positive(body)?;
        Ok(self.negate(goal, span))
    }

    /// The negation of `goal`, whose variables are local unless they are in scope.
    pub fn negate(&mut self, goal: Goal, span: Span) -> Goal {
        let (shared, local) = self.split_variables(&goal);
        let store = &mut *self.lowering.store;
        if let Some(dif) = equality::disequality(store, &mut self.variables, &goal, &local) {
            return dif;
        }
        match goal {
            _ if !local.is_empty() => self.helper(&shared, &goal, true, span),
            Goal::Undefined => Goal::Undefined,
            Goal::Literal(atom) if !atom.negated => {
                Goal::literal(atom.predicate, true, atom.args, span)
            }
            _ => equality::complement(&goal)
                .unwrap_or_else(|| self.helper(&shared, &goal, true, span)),
        }
    }

    fn forall(&mut self, bound: &[Var], body: &Formula, span: Span) -> Translation {
        if self.keeps_forall {
            let goal = self.within(bound, |it| it.goal(body))?;
            let (_, local) = self.within(bound, |it| it.split_variables(&goal));
            match goal {
                Goal::Dif {
                    universal,
                    left,
                    right,
                } if local.is_empty() => {
                    return Ok(Goal::dif([bound, &universal].concat(), left, right));
                }
                _ if local.is_empty() => return Ok(Goal::Forall(bound.to_vec(), Box::new(goal))),
                _ => {}
            }
        }
        let counterexample = self.within(bound, |it| it.negation(body, span))?;
        Ok(self.negate(counterexample, span))
    }

    fn repetition(&mut self, it: &Loop) -> Translation {
        let helper = self.new_helper(it.name, it.args.len());
        let call = |args: &[Term]| Goal::literal(helper, false, args.to_vec(), it.span);
        let scope = self
            .lowering
            .store
            .variables(&[&it.head[..], &it.next].concat());
        let step = self.within(&scope, |this| this.positive(&it.step))?;
        self.add_clause(helper, &it.base, &Goal::TRUE, it.span);
        self.add_clause(
            helper,
            &it.head,
            &Goal::all([step, call(&it.next)]),
            it.span,
        );
        Ok(call(&it.args))
    }

    /// A literal of a new predicate, whose one clause has the arguments `shared` and this `body`.
    fn helper(&mut self, shared: &[Var], body: &Goal, negated: bool, span: Span) -> Goal {
        let args: Vec<Term> = shared.iter().map(|&var| Term::var(var)).collect();
        let helper = self.new_helper("aux", args.len());
        self.add_clause(helper, &args, body, span);
        Goal::literal(helper, negated, args, span)
    }

    pub fn new_helper(&mut self, purpose: &str, arity: usize) -> PredId {
        let owner = self.lowering.program[self.owner].signature.name;
        let owner = self.lowering.store.name(owner);
        let is_plain = owner.starts_with(|c: char| c.is_ascii_lowercase())
            && owner.chars().all(|c| c.is_alphanumeric() || c == '_');
        let stem = match is_plain {
            true => format!("{owner}_{purpose}"),
            false => purpose.to_owned(),
        };
        self.lowering.new_predicate(&stem, arity, Role::Helper)
    }

    pub fn add_clause(&mut self, helper: PredId, head: &[Term], body: &Goal, span: Span) {
        let clause = self.variables.clause(self.lowering.store, head, body, span);
        self.lowering.program[helper].add(clause);
    }

    /// The free variables of `goal` that are in scope, and the others.
    pub fn split_variables(&self, goal: &Goal) -> (Vec<Var>, Vec<Var>) {
        let variables = free_variables(self.lowering.store, goal).into_iter();
        variables.partition(|&var| self.is_in_scope(var))
    }

    pub fn is_in_scope(&self, var: Var) -> bool {
        self.in_scope.get(var.index()).is_some_and(|&it| it)
    }

    pub fn within<T>(&mut self, scope: &[Var], translate: impl FnOnce(&mut Self) -> T) -> T {
        let is_new = |var: &&Var| !std::mem::replace(&mut self.in_scope[var.index()], true);
        let added: Vec<Var> = scope.iter().filter(is_new).copied().collect();
        let result = translate(self);
        for var in added {
            self.in_scope[var.index()] = false;
        }
        result
    }
}
