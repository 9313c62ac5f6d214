//! Goals and conditions in the words of the source, with helpers put back into the goals that they
//! were made from.

use super::origin::{Form, Origin};
use super::shorten::shorten;
use super::variables::unused;
use crate::constraint::{Disequality, Guard, Row, Terms};
use crate::explain::context::Context;
use crate::explain::derive::Proof;
use crate::explain::proof::{NodeId, Status};
use crate::program::{ABSENT, Aggregate, Clause, Goal, PredId, Span};
use crate::syntax::priority::{ARGUMENT, NEGATED, SIDE};
use crate::syntax::{Writer, read_goal};
use crate::term::{Store, Symbol, Term, Var};

/// How many goals one line may have, those within negations included.
const MOST_GOALS: usize = 12;
/// This many of a node's disequalities are remembered, so as not to repeat them below it.
pub const REMEMBERED: usize = 32;

/// A line that is being written.
pub struct Phrase<'s, 'a> {
    context: Context<'a>,
    store: &'s mut Store,
    text: String,
    /// By the number of the variable. A helper's own variables are added as it is spelled out.
    names: Vec<Symbol>,
    goals_left: usize,
}

/// A node as a literal. An undefined one is shown as it is called: `negated` or not.
pub fn node_text(proof: &mut Proof, id: NodeId, names: &[Symbol], negated: bool) -> String {
    let node = proof.node(id).clone();
    let negated = match node.claim.status {
        Status::Undefined => negated,
        status => status == Status::False,
    };
    atom_text(
        proof,
        node.claim.predicate,
        &node.region.args,
        names,
        negated,
    )
}

/// The atom of a predicate as a literal.
pub fn atom_text(
    proof: &mut Proof,
    id: PredId,
    args: &[Term],
    names: &[Symbol],
    negated: bool,
) -> String {
    let mut phrase = Phrase::new(proof, names);
    phrase.literal(id, args, negated);
    phrase.text
}

/// The conditions and the first disequalities of a region, and the number of all.
pub fn disequalities(proof: &mut Proof, region: &Row, names: &[Symbol]) -> (Vec<String>, usize) {
    let all = proof.solver().disequalities(region.borrow());
    let mut texts = conditions(proof, region.guard, names);
    let count = texts.len() + all.len();
    let text = |it| Phrase::new(proof, names).disequality(it);
    texts.extend(all.iter().take(REMEMBERED).map(text));
    (texts, count)
}

/// The text of each condition of a guard.
fn conditions(proof: &mut Proof, guard: Guard, names: &[Symbol]) -> Vec<String> {
    let goals = proof.solver().spell_conditions(guard).goals;
    let text = |goal| {
        let mut phrase = Phrase::new(proof, names);
        phrase.term(goal, ARGUMENT);
        phrase.text
    };
    goals.into_iter().map(text).collect()
}

impl<'s, 'a> Phrase<'s, 'a> {
    pub fn new(proof: &'s mut Proof<'_, 'a>, names: &[Symbol]) -> Self {
        Phrase {
            context: proof.context,
            store: proof.store(),
            text: String::new(),
            names: names.to_vec(),
            goals_left: MOST_GOALS,
        }
    }

    /// A goal whose variables have these `values`, or else the negation of a primitive one.
    pub fn goal(mut self, goal: &Goal, values: &[Term], holds: bool) -> String {
        match holds {
            true => self.sequence(goal, values),
            false => self.operand(goal, values, false),
        }
        self.text
    }

    pub fn binding(mut self, name: Symbol, value: Term) -> String {
        self.text.extend([self.store.name(name), " = "]);
        self.term(value, SIDE);
        self.text
    }

    pub fn disequality(mut self, disequality: &Disequality) -> String {
        let [left, right] = disequality.sides().map(|side| match side[..] {
            [only] => only,
            _ => self.store.list(&side, Term::NIL),
        });
        let mut counts = vec![0; self.store.var_count(right) as usize];
        (self.store).each_occurrence(right, |var| counts[var.index()] += 1);
        let mut used = self.names.iter().copied().collect();
        for &count in counts.iter().skip(self.names.len()) {
            let name = self.store.symbol(if count == 1 { "_" } else { "_U" });
            self.names.push(unused(self.store, name, &mut used));
        }
        self.infix(left, "\\=", right);
        self.text
    }

    /// A goal without brackets around it.
    fn sequence(&mut self, goal: &Goal, values: &[Term]) {
        match goal {
            Goal::And(goals) if !goals.is_empty() => self.joined(goals, ", ", values),
            Goal::Or(goals) if !goals.is_empty() => self.joined(goals, " ; ", values),
            _ => self.operand(goal, values, true),
        }
    }

    fn joined(&mut self, goals: &[Goal], separator: &str, values: &[Term]) {
        for (position, goal) in goals.iter().enumerate() {
            self.text += if position > 0 { separator } else { "" };
            match goal {
                _ if self.goals_left == 0 => return self.text += "...",
                Goal::And(_) => self.sequence(goal, values),
                _ => self.operand(goal, values, true),
            }
        }
    }

    /// A goal or its negation. Each uses up room, which bounds the recursion.
    fn operand(&mut self, goal: &Goal, values: &[Term], holds: bool) {
        if self.goals_left == 0 {
            return self.text += "...";
        }
        self.goals_left -= 1;
        let mut value = |&term: &Term| self.store.substitute(term, |var| values[var.index()]);
        let not = if holds { "" } else { "\\+ " };
        match goal {
            Goal::Literal(literal) => {
                let args: Terms = literal.args.iter().map(value).collect();
                self.literal(literal.predicate, &args, literal.negated == holds);
            }
            Goal::Unify(left, right) | Goal::Dif { left, right, .. } => {
                let (left, right) = (value(left), value(right));
                let is_equal = matches!(goal, Goal::Unify(..)) == holds;
                self.infix(left, if is_equal { "=" } else { "\\=" }, right);
            }
            Goal::Builtin(call) => {
                let args: Terms = call.args.iter().map(value).collect();
                self.text += if call.negated == holds { "not " } else { "" };
                if call.builtin.is_infix {
                    return self.infix(args[0], call.builtin.name, args[1]);
                }
                let name = self.store.symbol(call.builtin.name);
                self.compound(name, &args, ARGUMENT);
            }
            Goal::Undefined => self.text += "undefined",
            _ if *goal == Goal::TRUE => self.text.extend([not, "true"]),
            _ if *goal == Goal::FAIL => self.text.extend([not, "fail"]),
            Goal::And(_) | Goal::Or(_) => {
                self.text.extend([not, "("]);
                self.sequence(goal, values);
                self.text += ")";
            }
            Goal::Forall(_, goal) => self.operand(goal, values, holds),
        }
    }

    fn literal(&mut self, id: PredId, args: &[Term], negated: bool) {
        let origin = Origin::of(self.context, self.store, id);
        if let Origin::Goal(clause, form) = origin {
            return self.spell_out(clause, form, args, negated);
        }
        self.text += match origin {
            _ if !negated => "",
            Origin::Solution(..) => "\\+ ",
            _ => "not ",
        };
        let program = self.context.program;
        let signature = program[program[id].variant_of.unwrap_or(id)].signature;
        let args = &args[..signature.arity as usize];
        match origin {
            Origin::Aggregate(aggregate) => {
                let [template, goal] = self.written(aggregate, &args[..aggregate.result]);
                let name = self.store.symbol(aggregate.form.name());
                let goal = self
                    .store
                    .compound(name, &[template, goal, args[aggregate.result]]);
                self.written_term(goal, ARGUMENT);
            }
            Origin::Solution(aggregate, _) => {
                let [_, goal] = self.written(aggregate, args);
                let goal = Aggregate::unquantified(self.store, goal);
                self.written_term(goal, if negated { NEGATED } else { ARGUMENT + 1 });
            }
            Origin::Named if signature.explicitly_negated => {
                self.text += "-";
                self.compound(signature.name, args, 199);
            }
            Origin::Named => self.compound(signature.name, args, NEGATED),
            _ => self.recursive_helper(id, args),
        }
    }

    /// The template and the goal of an aggregate, given the first columns of a solution.
    fn written(&mut self, aggregate: &Aggregate, columns: &[Term]) -> [Term; 2] {
        let known = |var: Var| columns.get(var.index()).copied().filter(|&it| it != ABSENT);
        let values = Vec::from_iter(
            (self.values(&aggregate.names, known).into_iter()).map(|it| shorten(self.store, it)),
        );
        [aggregate.template, aggregate.goal]
            .map(|it| self.store.substitute(it, |var| values[var.index()]))
    }

    /// A literal of a helper that has one clause.
    fn spell_out(&mut self, clause: &Clause, form: Form, args: &[Term], negated: bool) {
        let values = self.values(&clause.names, |var| {
            let column = clause.head.iter().position(|&it| it == Term::var(var));
            column.map(|column| args[column])
        });
        let opening = if negated { "forall(" } else { "not forall(" };
        let action = match form {
            Form::Implication(conditions, action) => {
                let is_compound = conditions.len() > 1;
                self.text
                    .extend([opening, if is_compound { "(" } else { "" }]);
                self.joined(conditions, ", ", &values);
                self.text += if is_compound { ")" } else { "" };
                action
            }
            Form::Quantified(own) => {
                let own: Vec<Term> = own.iter().map(|var| values[var.index()]).collect();
                let list = self.store.list(&own, Term::NIL);
                self.text += opening;
                self.term(list, ARGUMENT);
                &clause.body
            }
            Form::Plain if !negated && self.text.is_empty() => {
                return self.sequence(&clause.body, &values);
            }
            Form::Plain => {
                self.text += if negated { "\\+ " } else { "" };
                return self.operand(&clause.body, &values, true);
            }
        };
        self.text += ", ";
        self.operand(action, &values, false);
        self.text += ")";
    }

    /// The value of each variable. One that has none becomes a new variable of the phrase.
    fn values(&mut self, names: &[Symbol], known: impl Fn(Var) -> Option<Term>) -> Vec<Term> {
        let mut used = self.names.iter().copied().collect();
        let value = |(&name, number)| {
            known(Var(number)).unwrap_or_else(|| {
                self.names.push(unused(self.store, name, &mut used));
                Term::var(Var(self.names.len() as u32 - 1))
            })
        };
        names.iter().zip(0..).map(value).collect()
    }

    /// An atom of a helper that has several clauses. A dual file no longer has the goal's text.
    fn recursive_helper(&mut self, id: PredId, args: &[Term]) {
        let (predicate, sources) = (&self.context.program[id], self.context.sources);
        if predicate.rules.is_empty() && !predicate.facts.is_empty() && args.is_empty() {
            return self.text += "true";
        }
        let rules = predicate.all_clauses().map(|clause| clause.span);
        let Some(span) = predicate.clause_spans().chain(rules).min() else {
            return self.text += "...";
        };
        match self.loop_goal(id, span, args) {
            Some(goal) => self.term(goal, ARGUMENT),
            None => self.text += &format!("(the goal at {})", sources.place(span)),
        }
    }

    /// The goal at `span`, if it is a loop over lists. Its helper takes the arguments after the
    /// closure, and then the variables of the closure.
    fn loop_goal(&mut self, id: PredId, span: Span, args: &[Term]) -> Option<Term> {
        let (predicate, text) = (
            &self.context.program[id],
            self.context.sources.snippet(span),
        );
        let step = predicate.rules.last().filter(|it| it.span == span)?;
        let parsed = read_goal(text, span.file, self.store, self.context.operators).ok()?;
        let (store, helper) = (&*self.store, predicate.signature.name);
        let (name, &[closure, ref lists @ ..]) = store.functor(parsed.root.term)? else {
            return None;
        };
        let (count, shared) = (lists.len(), store.variables(&[closure]).len());
        let is_named_after_it = name != helper && store.name(helper).contains(store.name(name));
        if !is_named_after_it || count + shared != args.len() {
            return None;
        }
        let values = self.values(&parsed.names, |var| {
            let name_of = |arg: &Term| arg.as_var().map(|it| step.names[it.index()]);
            let mut columns = step.head.iter().zip(args).skip(count);
            let column = columns.find(|it| name_of(it.0) == Some(parsed.names[var.index()]));
            column.map(|it| *it.1)
        });
        let closure = self.store.substitute(closure, |var| values[var.index()]);
        Some((self.store).compound(name, &[&[closure], &args[..count]].concat()))
    }

    fn infix(&mut self, left: Term, operator: &str, right: Term) {
        self.term(left, SIDE);
        self.text.extend([" ", operator, " "]);
        self.term(right, SIDE);
    }

    fn compound(&mut self, name: Symbol, args: &[Term], priority: u32) {
        let args: Terms = args.iter().map(|&arg| shorten(self.store, arg)).collect();
        let (store, writer) = (
            &*self.store,
            Writer::new(self.store, self.context.operators),
        );
        let variable = |var: Var, out: &mut String| *out += store.name(self.names[var.index()]);
        writer.write_call(&mut self.text, store.name(name), &args, priority, variable);
    }

    fn term(&mut self, term: Term, priority: u32) {
        let term = shorten(self.store, term);
        self.written_term(term, priority);
    }

    fn written_term(&mut self, term: Term, priority: u32) {
        let (store, writer) = (
            &*self.store,
            Writer::new(self.store, self.context.operators),
        );
        let variable = |var: Var, out: &mut String| *out += store.name(self.names[var.index()]);
        writer.write(&mut self.text, term, priority, variable);
    }
}
