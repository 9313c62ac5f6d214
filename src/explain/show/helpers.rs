//! Helper predicates, put back into the goals that they were made from.

use super::Wording;
use super::outline::Tone;
use super::wording::Phrase;
use crate::explain::proof::{Claim, NodeId, Status};
use crate::program::{Clause, Dual, Goal, PredId, Role, Span, free_variables};
use crate::syntax::priority::ARGUMENT;
use crate::syntax::read_goal;
use crate::term::{Symbol, Term, Var};

/// What a predicate is to the person who wrote the program.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    Named,
    /// A query, or a compound goal under a negation. It is the body of this clause.
    Goal(&'a Clause),
    /// A goal such as `maplist(p, Xs)`, or a part of an edited dual.
    Clauses,
}

/// How the negation of a helper's body reads best. The three forms mean the same.
enum Form<'a> {
    /// `forall(Conditions, Action)`, where the last goal is the negation of the action.
    Implication(&'a [Goal], &'a Goal),
    /// `forall(Variables, Goal)`, where the body is the negation of the goal.
    Quantified(Vec<Var>),
    Plain,
}

impl<'a> Wording<'_, 'a> {
    pub fn origin(&self, id: PredId) -> Origin<'a> {
        let predicate = &self.context.program[id];
        let is_plain = |clause: &Clause| {
            let calls_itself = clause.body.literals().any(|it| it.predicate == id);
            !calls_itself && clause.head.iter().all(|arg| arg.as_var().is_some())
        };
        match (predicate.role, &predicate.rules[..]) {
            (Role::Source | Role::Library, _) => Origin::Named,
            (_, [clause]) if predicate.facts.is_empty() && is_plain(clause) => Origin::Goal(clause),
            _ => Origin::Clauses,
        }
    }

    pub fn is_named(&self, id: PredId) -> bool {
        matches!(self.context.program[id].role, Role::Source | Role::Library)
    }

    /// Whether the node is a goal such as `member/2`, whose proof is not shown.
    pub fn is_library(&self, node: NodeId) -> bool {
        let predicate = &self.context.program[self.derivation.node(node).claim.predicate];
        predicate.role == Role::Library && matches!(predicate.dual, Dual::Derived)
    }

    pub fn has_only_facts(&self, node: NodeId) -> bool {
        let predicate = self.derivation.node(node).claim.predicate;
        self.context.program[predicate].rules.is_empty()
    }

    /// Whether the helper stands for a goal such as `maplist(p, Xs)`.
    pub fn is_loop(&self, id: PredId) -> bool {
        matches!(self.origin(id), Origin::Clauses) && self.context.program[id].has_clauses()
    }

    /// Whether the helper stands for one goal without subgoals, which can speak for it.
    pub fn is_single_goal(&mut self, id: PredId) -> bool {
        matches!(self.origin(id), Origin::Goal(clause)
            if !is_compound(&clause.body) && matches!(self.form(id, clause), Form::Plain))
    }

    /// A `forall` is true where its helper, which looks for a counterexample, is false.
    pub fn tone(&mut self, Claim { predicate, status }: Claim) -> Tone {
        let is_forall = matches!(self.origin(predicate), Origin::Goal(clause)
            if !matches!(self.form(predicate, clause), Form::Plain));
        match (status, is_forall) {
            (Status::Undefined, _) => Tone::Undefined,
            (Status::True, false) | (Status::False, true) => Tone::True,
            (Status::False, false) | (Status::True, true) => Tone::Negative,
        }
    }

    fn form(&mut self, id: PredId, clause: &'a Clause) -> Form<'a> {
        let text = self.context.sources.snippet(clause.span);
        let is_helper = self.context.program[id].role == Role::Helper;
        let Some(rest) = text.strip_prefix("forall(").filter(|_| is_helper) else {
            return Form::Plain;
        };
        let starts_variables = |first: char| matches!(first, '[' | '_') || first.is_uppercase();
        match &clause.body {
            Goal::And(goals) if !rest.trim_start().starts_with(starts_variables) => {
                (goals.split_last()).map_or(Form::Plain, |(last, it)| Form::Implication(it, last))
            }
            body if is_compound(body) => Form::Plain,
            body => {
                let store = &*self.store();
                let mut own = free_variables(store, body);
                own.retain(|&var| !clause.head.contains(&Term::var(var)));
                let is_named = |var: &Var| !store.name(clause.names[var.index()]).starts_with('_');
                match !own.is_empty() && own.iter().all(is_named) {
                    true => Form::Quantified(own),
                    false => Form::Plain,
                }
            }
        }
    }

    /// A literal of a helper that has one clause.
    pub(super) fn spell_out(
        &mut self,
        phrase: &mut Phrase,
        (id, clause): (PredId, &'a Clause),
        args: &[Term],
        negated: bool,
    ) {
        let values = self.values(phrase, &clause.names, |var| {
            let column = clause.head.iter().position(|&it| it == Term::var(var));
            column.map(|column| args[column])
        });
        let opening = if negated { "forall(" } else { "not forall(" };
        let action = match self.form(id, clause) {
            Form::Implication(conditions, action) => {
                let [open, close] = if conditions.len() > 1 {
                    ["(", ")"]
                } else {
                    ["", ""]
                };
                phrase.text.extend([opening, open]);
                self.joined(phrase, conditions, ", ", &values);
                phrase.text.push_str(close);
                action
            }
            Form::Quantified(own) => {
                let own: Vec<Term> = own.iter().map(|var| values[var.index()]).collect();
                let list = self.store().list(&own, Term::NIL);
                phrase.text.push_str(opening);
                self.term(phrase, list, ARGUMENT);
                &clause.body
            }
            Form::Plain if !negated && phrase.text.is_empty() => {
                return self.sequence(phrase, &clause.body, &values);
            }
            Form::Plain => {
                phrase.text.push_str(if negated { "\\+ " } else { "" });
                return self.single(phrase, &clause.body, &values, true);
            }
        };
        phrase.text.push_str(", ");
        self.single(phrase, action, &values, false);
        phrase.text.push(')');
    }

    /// The value of each variable. One that has none becomes a new variable of the phrase.
    fn values(
        &mut self,
        phrase: &mut Phrase,
        names: &[Symbol],
        known: impl Fn(Var) -> Option<Term>,
    ) -> Vec<Term> {
        let mut used = phrase.names.iter().copied().collect();
        let value = |(&name, number)| {
            known(Var(number)).unwrap_or_else(|| {
                phrase.names.push(self.unused(name, &mut used));
                Term::var(Var(phrase.names.len() as u32 - 1))
            })
        };
        names.iter().zip(0..).map(value).collect()
    }

    /// An atom of a helper that has several clauses. A dual file no longer has the goal's text.
    pub(super) fn name_clauses(&mut self, phrase: &mut Phrase, id: PredId, args: &[Term]) {
        let predicate = &self.context.program[id];
        if predicate.rules.is_empty() && !predicate.facts.is_empty() && args.is_empty() {
            return phrase.text.push_str("true");
        }
        let rules = predicate.all_clauses().map(|clause| clause.span);
        let Some(span) = predicate.clause_spans().chain(rules).min() else {
            return phrase.text.push_str("...");
        };
        match self.loop_goal(phrase, id, span, args) {
            Some(goal) => self.term(phrase, goal, ARGUMENT),
            None => phrase
                .text
                .extend(["(the goal at ", &self.place(span), ")"]),
        }
    }

    /// The goal at `span`, if it is a loop over lists. Its helper takes the arguments after the
    /// closure, and then the variables of the closure.
    fn loop_goal(
        &mut self,
        phrase: &mut Phrase,
        id: PredId,
        span: Span,
        args: &[Term],
    ) -> Option<Term> {
        let context = self.context;
        let (predicate, text) = (&context.program[id], context.sources.snippet(span));
        let step = predicate.rules.last().filter(|it| it.span == span)?;
        let parsed = read_goal(text, span.file, self.store(), context.operators).ok()?;
        let store = &*self.store();
        let (name, &[closure, ref lists @ ..]) = store.functor(parsed.root.term)? else {
            return None;
        };
        let (count, shared) = (lists.len(), store.variables(&[closure]).len());
        let is_loop = store
            .name(predicate.signature.name)
            .contains(store.name(name));
        if !is_loop || name == predicate.signature.name || count + shared != args.len() {
            return None;
        }
        let values = self.values(phrase, &parsed.names, |var| {
            let name_of = |arg: &Term| arg.as_var().map(|it| step.names[it.index()]);
            let mut columns = step.head.iter().zip(args).skip(count);
            let column = columns.find(|it| name_of(it.0) == Some(parsed.names[var.index()]));
            column.map(|it| *it.1)
        });
        let closure = self.store().substitute(closure, |var| values[var.index()]);
        Some(
            self.store()
                .compound(name, &[&[closure], &args[..count]].concat()),
        )
    }
}

fn is_compound(goal: &Goal) -> bool {
    matches!(goal, Goal::And(_) | Goal::Or(_))
}
