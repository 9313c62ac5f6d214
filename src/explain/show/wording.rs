//! Goals, conditions and places in the words of the source.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::helpers::Origin;
use super::shorten::shorten;

use crate::constraint::{Disequality, Row, Terms};
use crate::explain::Context;
use crate::explain::derive::Derivation;
use crate::explain::proof::{NodeId, Status};
use crate::program::{BuiltinCall, Goal, PredId, Span};
use crate::syntax::Writer;
use crate::syntax::priority::{ARGUMENT, NEGATED, SIDE};
use crate::term::{Store, Symbol, Term, Var};

/// How many goals one line may have, those within negations included.
const MOST_GOALS: usize = 12;

pub struct Wording<'e, 'a> {
    pub derivation: Derivation<'e, 'a>,
    pub context: Context<'a>,
    anonymous: Symbol,
}

/// A line that is being written.
pub struct Phrase {
    pub text: String,
    /// By the number of the variable. A helper's own variables are added as it is spelled out.
    pub names: Vec<Symbol>,
    goals_left: usize,
}

impl Phrase {
    fn new(names: &[Symbol]) -> Phrase {
        Phrase {
            text: String::new(),
            names: names.to_vec(),
            goals_left: MOST_GOALS,
        }
    }
}

impl<'e, 'a> Wording<'e, 'a> {
    pub fn new(derivation: Derivation<'e, 'a>, context: Context<'a>) -> Self {
        Wording {
            anonymous: derivation.engine.solver.store.symbol("_"),
            derivation,
            context,
        }
    }

    pub fn store(&mut self) -> &mut Store {
        self.derivation.engine.solver.store
    }

    pub fn place(&self, span: Span) -> String {
        self.context.sources.place(span)
    }

    /// Distinct names for the variables of `row`. One that fills a column is named after it.
    pub fn names(&mut self, row: &Row, outer: &[Symbol], own: &[Symbol]) -> Vec<Symbol> {
        let mut found = vec![None; self.store().var_count_of(&row.args) as usize];
        // An outer name stays taken even where it has a value, lest a case read `X = s(X)`.
        let open = |(value, _): &(&Term, &Symbol)| value.is_open_compound();
        let mut used = row
            .args
            .iter()
            .zip(outer)
            .filter(open)
            .map(|it| *it.1)
            .collect();
        for (value, &name) in row.args.iter().zip(outer.iter().chain(own)) {
            let slot = value.as_var().map(|var| &mut found[var.index()]);
            if let Some(slot) = slot.filter(|it| it.is_none_or(|it| it == self.anonymous)) {
                *slot = Some(self.unused(name, &mut used));
            }
        }
        let mut letters = ('A'..='Z').cycle();
        let name = |found: Option<Symbol>| {
            found.unwrap_or_else(|| {
                let letter = format!("_{}", letters.next().unwrap_or_default());
                let letter = self.store().symbol(&letter);
                self.unused(letter, &mut used)
            })
        };
        found.into_iter().map(name).collect()
    }

    pub(super) fn unused(&mut self, wanted: Symbol, used: &mut FxHashSet<Symbol>) -> Symbol {
        let (mut name, mut number) = (wanted, 0);
        while name != self.anonymous && (self.store().is_fresh_name(name) || !used.insert(name)) {
            number += 1;
            let numbered = format!("{}{number}", self.store().name(wanted));
            name = self.store().symbol(&numbered);
        }
        name
    }

    /// The names of the variables of `args` within `row`, in the order of their first occurrence.
    pub fn names_in(
        &mut self,
        args: &[Term],
        row: &Row,
        offset: usize,
        names: &[Symbol],
    ) -> Vec<Symbol> {
        if names.is_empty() {
            return Vec::new();
        }
        let values = self.derivation.values(args, row, offset);
        let variables = self.store().variables(&values).into_iter();
        variables.map(|var| names[var.index()]).collect()
    }

    /// `X = a` for each named variable of `wide` that has a value in `narrow`, which lies within it.
    pub fn bindings(
        &mut self,
        wide: (&[Term], &[Symbol]),
        narrow: (&[Term], &[Symbol]),
    ) -> Vec<String> {
        let mut seen = FxHashSet::default();
        let mut bindings = Vec::new();
        for (var, &value) in wide.0.iter().zip(narrow.0) {
            let Some(name) = var.as_var().map(|var| wide.1[var.index()]) else {
                continue;
            };
            let is_itself = value
                .as_var()
                .is_some_and(|it| narrow.1[it.index()] == name);
            if !is_itself && name != self.anonymous && seen.insert(name) {
                let mut phrase = Phrase::new(narrow.1);
                phrase.text.extend([self.store().name(name), " = "]);
                self.term(&mut phrase, value, SIDE);
                bindings.push(phrase.text);
            }
        }
        bindings
    }

    pub fn disequality(&mut self, disequality: &Disequality, names: &[Symbol]) -> String {
        let [left, right] = disequality.sides().map(|side| match side[..] {
            [only] => only,
            _ => self.store().list(&side, Term::NIL),
        });
        let mut phrase = Phrase::new(names);
        let mut counts = vec![0; self.store().var_count(right) as usize];
        self.store()
            .each_occurrence(right, |var| counts[var.index()] += 1);
        let mut used = names.iter().copied().collect();
        let letter = self.store().symbol("_U");
        for &count in counts.iter().skip(names.len()) {
            let name = if count == 1 { self.anonymous } else { letter };
            phrase.names.push(self.unused(name, &mut used));
        }
        self.infix(&mut phrase, left, "\\=", right);
        phrase.text
    }

    /// A node as a literal. An undefined one is shown as it is called: `negated` or not.
    pub fn literal(&mut self, id: NodeId, names: &[Symbol], negated: bool) -> String {
        let node = self.derivation.node(id).clone();
        let negated = match node.claim.status {
            Status::Undefined => negated,
            status => status == Status::False,
        };
        let mut phrase = Phrase::new(names);
        self.call(
            &mut phrase,
            node.claim.predicate,
            &node.region.args,
            negated,
        );
        phrase.text
    }

    /// A goal whose variables have these `values`, or else the negation of a primitive one.
    pub fn goal(&mut self, goal: &Goal, values: &[Term], names: &[Symbol], holds: bool) -> String {
        let mut phrase = Phrase::new(names);
        match holds {
            true => self.sequence(&mut phrase, goal, values),
            false => self.single(&mut phrase, goal, values, false),
        }
        phrase.text
    }

    fn call(&mut self, phrase: &mut Phrase, id: PredId, args: &[Term], negated: bool) {
        let origin = self.origin(id);
        if let Origin::Goal(clause) = origin {
            return self.spell_out(phrase, (id, clause), args, negated);
        }
        phrase.text.push_str(if negated { "not " } else { "" });
        if let Origin::Clauses = origin {
            return self.name_clauses(phrase, id, args);
        }
        let signature = self.context.program[id].signature;
        let (sign, priority) = match signature.explicitly_negated {
            true => ("-", 199),
            false => ("", NEGATED),
        };
        phrase.text.push_str(sign);
        self.compound(phrase, signature.name, args, priority);
    }

    /// A goal without brackets around it.
    pub(super) fn sequence(&mut self, phrase: &mut Phrase, goal: &Goal, values: &[Term]) {
        match goal {
            Goal::And(goals) if !goals.is_empty() => self.joined(phrase, goals, ", ", values),
            Goal::Or(goals) if !goals.is_empty() => self.joined(phrase, goals, " ; ", values),
            _ => self.single(phrase, goal, values, true),
        }
    }

    pub(super) fn joined(
        &mut self,
        phrase: &mut Phrase,
        goals: &[Goal],
        separator: &str,
        values: &[Term],
    ) {
        for (position, goal) in goals.iter().enumerate() {
            phrase
                .text
                .push_str(if position > 0 { separator } else { "" });
            match goal {
                _ if phrase.goals_left == 0 => return phrase.text.push_str("..."),
                Goal::And(_) => self.sequence(phrase, goal, values),
                _ => self.single(phrase, goal, values, true),
            }
        }
    }

    /// A goal or its negation, as an operand. Each uses up room, which bounds the recursion.
    pub(super) fn single(
        &mut self,
        phrase: &mut Phrase,
        goal: &Goal,
        values: &[Term],
        holds: bool,
    ) {
        let Some(left) = phrase.goals_left.checked_sub(1) else {
            return phrase.text.push_str("...");
        };
        phrase.goals_left = left;
        let store = self.store();
        let mut value = |&term: &Term| store.substitute(term, |var| values[var.index()]);
        let not = if holds { "" } else { "\\+ " };
        match goal {
            Goal::Literal(literal) => {
                let args: Terms = literal.args.iter().map(value).collect();
                self.call(phrase, literal.predicate, &args, literal.negated == holds);
            }
            Goal::Unify(left, right) | Goal::Dif { left, right, .. } => {
                let (left, right) = (value(left), value(right));
                let is_equal = matches!(goal, Goal::Unify(..)) == holds;
                self.infix(phrase, left, if is_equal { "=" } else { "\\=" }, right);
            }
            Goal::Builtin(call) => {
                let args: Terms = call.args.iter().map(value).collect();
                self.builtin(phrase, call, &args, holds);
            }
            Goal::Undefined => phrase.text.push_str("undefined"),
            _ if *goal == Goal::TRUE => phrase.text.extend([not, "true"]),
            _ if *goal == Goal::FAIL => phrase.text.extend([not, "fail"]),
            Goal::And(_) | Goal::Or(_) => {
                phrase.text.extend([not, "("]);
                self.sequence(phrase, goal, values);
                phrase.text.push(')');
            }
            Goal::Forall(_, goal) => self.single(phrase, goal, values, holds),
        }
    }

    fn builtin(&mut self, phrase: &mut Phrase, call: &BuiltinCall, args: &[Term], holds: bool) {
        phrase
            .text
            .push_str(if call.negated == holds { "not " } else { "" });
        match call.builtin.is_infix {
            true => {
                self.infix(phrase, args[0], call.builtin.name, args[1]);
            }
            false => {
                let name = self.store().symbol(call.builtin.name);
                self.compound(phrase, name, args, ARGUMENT);
            }
        }
    }

    fn infix(&mut self, phrase: &mut Phrase, left: Term, operator: &str, right: Term) {
        self.term(phrase, left, SIDE);
        let _ = write!(phrase.text, " {operator} ");
        self.term(phrase, right, SIDE);
    }

    fn compound(&mut self, phrase: &mut Phrase, name: Symbol, args: &[Term], priority: u32) {
        let args: Terms = args.iter().map(|&arg| shorten(self.store(), arg)).collect();
        let (store, names) = (&*self.derivation.engine.solver.store, &phrase.names);
        let variable = |var: Var, out: &mut String| out.push_str(store.name(names[var.index()]));
        let writer = Writer::new(store, self.context.operators);
        writer.write_call(
            &mut phrase.text,
            store.name(name),
            &args,
            priority,
            variable,
        );
    }

    pub(super) fn term(&mut self, phrase: &mut Phrase, term: Term, priority: u32) {
        let term = shorten(self.store(), term);
        let (store, names) = (&*self.derivation.engine.solver.store, &phrase.names);
        let variable = |var: Var, out: &mut String| out.push_str(store.name(names[var.index()]));
        Writer::new(store, self.context.operators).write(
            &mut phrase.text,
            term,
            priority,
            variable,
        );
    }
}
