//! Makes plain clauses of those that have a cut, or come after one.

use super::exclusion::may_match;
use crate::builtin::Builtin;
use crate::lower::formula::{Formula, Shape};
use crate::lower::renumber::Variables;
use crate::lower::rule::{Cut, Rule};
use crate::lower::translate::{Translation, Translator};
use crate::program::{BuiltinCall, Goal, PredId, Span};
use crate::term::{Symbol, Term, Var};

/// How the cuts of one clause are read.
pub struct Commitment {
    /// The arguments that its guard sees.
    pub inputs: Vec<usize>,
    /// For each cut, the variables that must have one value in all solutions of its guard.
    pub choices: Vec<Vec<Var>>,
}

/// What makes a clause reach its first cut.
pub struct Guard {
    /// The inputs of its head, each with its position.
    inputs: Vec<(usize, Term)>,
    goal: Goal,
    variables: Variables,
    cut: Cut,
    /// The helpers that later clauses negate, which many can share.
    helpers: Vec<PredId>,
}

impl Translator<'_, '_> {
    /// The body of `rule`, in a predicate whose clauses so far have these `guards`.
    pub(in crate::lower) fn body_among_cuts(
        &mut self,
        rule: &Rule,
        commitment: Option<&Commitment>,
        guards: &mut Vec<Guard>,
    ) -> Translation {
        let head = self.lowering.store.variables(&rule.head);
        let (mut goals, mut cuts) = (Vec::new(), Vec::new());
        for guard in guards.iter_mut() {
            // In a table of cuts this settles nearly every pair.
            let mut inputs = guard.inputs.iter();
            if !inputs.all(|&(at, it)| may_match(self.lowering.store, rule.head[at], it)) {
                continue;
            }
            if let Some(missed) = self.within(&head, |it| it.misses(guard, &rule.head)) {
                cuts.extend(missed.conjuncts().iter().map(|_| guard.cut.span));
                goals.push(missed);
            }
        }
        if !cuts.is_empty() {
            self.lowering.program[self.owner]
                .passed_cuts
                .insert(rule.span, cuts);
        }
        let Some(commitment) = commitment else {
            goals.push(self.within(&head, |it| it.goal(&rule.body))?);
            return Ok(Goal::all(goals));
        };
        let inputs = Vec::from_iter(commitment.inputs.iter().map(|&at| (at, rule.head[at])));
        let given = (self.lowering.store).variables(&Vec::from_iter(inputs.iter().map(|it| it.1)));
        let stretches = rule
            .body
            .conjuncts()
            .split(|it| matches!(it.shape, Shape::Cut));
        let mut stretches = stretches.map(|it| Formula::and(it.iter().cloned()));
        // An output has no value before the cut, so there it is local to a negation that holds it.
        let (mut scope, mut prefix) = (given.clone(), Vec::new());
        for ((&cut, chosen), stretch) in rule
            .cuts
            .iter()
            .zip(&commitment.choices)
            .zip(&mut stretches)
        {
            prefix.push(self.within(&scope, |it| it.goal(&stretch))?);
            scope.extend(&stretch.sometimes);
            if !chosen.is_empty() {
                let guard = Goal::all(prefix.clone());
                let twice =
                    self.within(&given, |it| it.has_two_solutions(&guard, chosen, cut.guard));
                self.add_refusal(
                    rule,
                    commitment,
                    [&goals[..], std::slice::from_ref(&twice)].concat(),
                    chosen,
                    cut,
                );
                goals.push(twice.opposite());
            }
        }
        guards.push(Guard {
            inputs,
            goal: prefix[0].clone(),
            variables: self.variables.clone(),
            cut: rule.cuts[0],
            helpers: Vec::new(),
        });
        scope.extend(head);
        let rest = self.within(&scope, |it| it.goal(&Formula::and(stretches)))?;
        Ok(Goal::all(goals.into_iter().chain(prefix).chain([rest])))
    }

    /// The goal that a call with this `head` does not reach the cut, unless that goes without saying.
    fn misses(&mut self, guard: &mut Guard, head: &[Term]) -> Option<Goal> {
        let store = &mut *self.lowering.store;
        let mut values: Vec<Option<Term>> = vec![None; guard.variables.len()];
        let mut todo = Vec::from_iter(guard.inputs.iter().rev().map(|&(at, it)| (head[at], it)));
        let mut equations = Vec::new();
        while let Some((own, theirs)) = todo.pop() {
            match (own.as_var(), theirs.as_var()) {
                (_, Some(var)) if *values[var.index()].get_or_insert(own) == own => {}
                (None, None) if !may_match(store, own, theirs) => return None,
                (None, None) => {
                    let args = store.args(own).iter().zip(store.args(theirs));
                    todo.extend(args.rev().map(|(&own, &theirs)| (own, theirs)));
                }
                _ => equations.push((own, theirs)),
            }
        }
        let variables = &mut self.variables;
        for (value, theirs) in values.iter().zip((0..).map(Var)) {
            if let Some(own) = value.and_then(Term::as_var) {
                variables.name_if_anonymous(own, guard.variables.name(theirs));
            }
        }
        let mut translate = |term| {
            store.substitute(term, |var| {
                let copy = || Term::var(variables.add(guard.variables.name(var)));
                *values[var.index()].get_or_insert_with(copy)
            })
        };
        let equations = equations
            .into_iter()
            .map(|(own, it)| Goal::Unify(own, translate(it)));
        let mut goals = Vec::from_iter(equations);
        goals.push(guard.goal.map_terms(&mut translate));
        Some(self.negate_again(Goal::all(goals), guard))
    }

    fn negate_again(&mut self, goal: Goal, guard: &mut Guard) -> Goal {
        let span = guard.cut.guard;
        let shared = Vec::from_iter(self.split_variables(&goal).0.into_iter().map(Term::var));
        let clause = self
            .variables
            .clause(self.lowering.store, &shared, &goal, span);
        let program = &*self.lowering.program;
        let is_same = |&&id: &&PredId| {
            (program[id].rules.iter())
                .any(|it| (&it.head, &it.body) == (&clause.head, &clause.body))
        };
        if let Some(&helper) = guard.helpers.iter().find(is_same) {
            return Goal::literal(helper, true, shared, span);
        }
        let first_new = program.ids().len();
        let negation = self.negate(goal, span);
        let callees = negation.literals().map(|it| it.predicate);
        guard
            .helpers
            .extend(callees.filter(|it| it.index() >= first_new));
        negation
    }

    /// A call that is true where `guard` has two solutions that differ in the `chosen` variables.
    fn has_two_solutions(&mut self, guard: &Goal, chosen: &[Var], span: Span) -> Goal {
        let terms = |variables: &[Var]| Vec::from_iter(variables.iter().copied().map(Term::var));
        let given = terms(&self.split_variables(guard).0);
        let others = Vec::from_iter(chosen.iter().map(|&var| self.variables.copy(var)));
        let sides = [terms(chosen), terms(&others)];
        let args = sides.clone().map(|side| [given.clone(), side].concat());
        let solution = self.new_helper("guard", args[0].len());
        self.add_clause(solution, &args[0], guard, span);
        let [left, right] = sides.map(|side| match side[..] {
            [only] => only,
            _ => self.lowering.store.list(&side, Term::NIL),
        });
        let both = args.map(|args| Goal::literal(solution, false, args, span));
        let body = Goal::all(both.into_iter().chain([Goal::dif(Vec::new(), left, right)]));
        let twice = self.new_helper("twice", given.len());
        self.add_clause(twice, &given, &body, span);
        Goal::literal(twice, false, given, span)
    }

    /// Adds the clause that makes an error of any outputs, where the `goals` hold.
    fn add_refusal(
        &mut self,
        rule: &Rule,
        commitment: &Commitment,
        goals: Vec<Goal>,
        chosen: &[Var],
        cut: Cut,
    ) {
        let store = &mut *self.lowering.store;
        let names = Vec::from_iter(
            chosen
                .iter()
                .map(|&var| Term::atom(self.variables.name(var))),
        );
        let predicate = self.lowering.program[self.owner].signature.indicator(store);
        let error = Goal::Builtin(BuiltinCall {
            builtin: Builtin::two_solutions(),
            negated: false,
            args: vec![store.atom(&predicate), store.list(&names, Term::NIL)],
            span: cut.guard,
        });
        let head = (0..rule.head.len()).map(|at| match commitment.inputs.contains(&at) {
            true => rule.head[at],
            false => Term::var(self.variables.add(Symbol::ANONYMOUS)),
        });
        let head = Vec::from_iter(head);
        self.add_clause(
            self.owner,
            &head,
            &Goal::all(goals.into_iter().chain([error])),
            rule.span,
        );
    }
}
