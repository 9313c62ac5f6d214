//! Printing one clause.

use super::layout::{Doc, PROLOG};
use super::names::Names;
use crate::program::{BuiltinCall, Clause, Goal, PredId, Predicate, Signature, Span, deeper};
use crate::syntax::priority::ARGUMENT;
use crate::syntax::{Operators, Writer, write_full_stop};
use crate::term::{Store, Term, Var};
use crate::transform::{Case, Guard, spell_variables, with_printable_names};

pub struct Printer<'a> {
    pub store: &'a mut Store,
    operators: &'a Operators,
    pub(super) names: &'a Names,
    /// Whether it writes `neg_p(X)` for `not p(X)`.
    is_dual: bool,
}

impl<'a> Printer<'a> {
    pub fn source(store: &'a mut Store, operators: &'a Operators, names: &'a Names) -> Self {
        Printer {
            is_dual: false,
            ..Printer::dual(store, operators, names)
        }
    }

    pub fn dual(store: &'a mut Store, operators: &'a Operators, names: &'a Names) -> Self {
        Printer {
            store,
            operators,
            names,
            is_dual: true,
        }
    }

    pub fn writer(&self) -> Writer<'_> {
        Writer::new(self.store, self.operators)
    }

    pub fn apply(&mut self, name: &str, args: &[Term]) -> Term {
        let name = self.store.symbol(name);
        self.store.compound(name, args)
    }

    pub fn literal(&mut self, predicate: PredId, negated: bool, args: &[Term]) -> Term {
        if negated && self.is_dual {
            return self.names.negative(predicate).atom(self.store, args);
        }
        let atom = self.names.positive(predicate).atom(self.store, args);
        self.negated_if(negated, atom)
    }

    pub fn negated_if(&mut self, negated: bool, goal: Term) -> Term {
        match negated {
            true => self.apply("not", &[goal]),
            false => goal,
        }
    }

    /// A program may have its own `succ/2`, and still use the built-in through the library.
    fn builtin(&mut self, call: &BuiltinCall) -> Term {
        let name = self.store.symbol(call.builtin.name);
        let goal = self.store.compound(name, &call.args);
        if !self.names.is_taken(Signature::new(name, call.args.len())) {
            return goal;
        }
        let module = self.store.atom("system");
        self.apply(":", &[module, goal])
    }

    pub fn variable_list(&mut self, vars: &[Var]) -> Term {
        let vars: Vec<Term> = vars.iter().copied().map(Term::var).collect();
        self.store.list(&vars, Term::NIL)
    }

    /// A goal or a head. An atom that is an operator gets brackets.
    pub fn text(&self, goal: Term, variables: &[String]) -> String {
        let mut text = String::new();
        let priority = if goal.is_compound() { ARGUMENT } else { 0 };
        let name = |var: Var, out: &mut String| out.push_str(&variables[var.index()]);
        self.writer().write(&mut text, goal, priority, name);
        text
    }

    pub(super) fn doc(&mut self, goal: &Goal, variables: &[String]) -> Doc<'static> {
        let mut docs = |goals: &[Goal]| {
            let doc = |goal| deeper(|| self.doc(goal, variables));
            goals.iter().map(doc).collect()
        };
        let term = match goal {
            Goal::And(goals) => return Doc::all(docs(goals)),
            Goal::Or(goals) => return Doc::any(docs(goals)),
            Goal::Forall(vars, inner) => {
                let vars = self.variable_list(vars);
                let opening = format!("forall({}, ", self.text(vars, variables));
                return Doc::Enclosed(opening, Box::new(deeper(|| self.doc(inner, variables))));
            }
            Goal::Undefined => self.store.atom("undefined"),
            Goal::Literal(it) if let Some(aggregate) = self.names.aggregate(it.predicate) => {
                let text = deeper(|| self.aggregate(aggregate, &it.args, variables));
                return Doc::Text(if it.negated {
                    format!("not {text}")
                } else {
                    text
                });
            }
            Goal::Literal(it) => self.literal(it.predicate, it.negated, &it.args),
            Goal::Builtin(call) => {
                let test = self.builtin(call);
                self.negated_if(call.negated, test)
            }
            &Goal::Unify(left, right) => self.apply("=", &[left, right]),
            Goal::Dif {
                universal,
                left,
                right,
            } => {
                let dif = self.apply("dif", &[*left, *right]);
                match self.variable_list(universal) {
                    Term::NIL => dif,
                    vars => self.apply("forall", &[vars, dif]),
                }
            }
        };
        Doc::Text(self.text(term, variables))
    }

    /// Appends a clause that the passes made, for `predicate` or for its negative.
    pub fn case(&mut self, out: &mut String, predicate: PredId, negated: bool, case: &Case) {
        let Case { clause, guard } = case;
        let variables = spell_variables(self.store, clause, guard);
        let head = self.literal(predicate, negated, &clause.head);
        let head = self.text(head, &variables);
        let goals = guard.difs.iter().chain(clause.body.conjuncts());
        let mut parts: Vec<Doc> = goals.map(|goal| self.doc(goal, &variables)).collect();
        if !guard.cells.is_empty() {
            parts.insert(0, excluded_rows(self.writer(), guard, &variables));
        }
        PROLOG.clause(out, &head, parts);
    }

    /// Appends a clause as it was read.
    pub fn clause(&mut self, out: &mut String, predicate: PredId, negated: bool, clause: &Clause) {
        let case = Case::unguarded(with_printable_names(self.store, clause));
        self.case(out, predicate, negated, &case);
    }

    /// Appends the positive clauses of a predicate as they were read.
    pub fn definition(&mut self, out: &mut String, id: PredId, predicate: &Predicate) {
        for entry in entries(predicate) {
            match entry {
                Entry::Fact(args) => self.fact(out, predicate.signature, args),
                Entry::Rule(rule) => self.clause(out, id, false, rule),
            }
        }
    }

    pub fn fact(&mut self, out: &mut String, signature: Signature, args: &[Term]) {
        if signature.explicitly_negated || args.is_empty() {
            let atom = signature.atom(self.store, args);
            out.push_str(&self.text(atom, &[]));
        } else {
            let name = self.store.name(signature.name);
            self.writer()
                .write_call(out, name, args, ARGUMENT, |_, _| {});
        }
        write_full_stop(out);
        out.push('\n');
    }
}

/// The goals `dif([X, Y], [a, b])` for the ground rows of a guard.
fn excluded_rows<'a>(writer: Writer<'a>, guard: &'a Guard, variables: &[String]) -> Doc<'a> {
    let (opening, closing) = match &variables[..guard.width] {
        [only] => (format!("dif({only}, "), ")"),
        several => (format!("dif([{}], [", several.join(", ")), "])"),
    };
    let write = move |row: usize, out: &mut String| {
        out.push_str(&opening);
        let values = &guard.cells[row * guard.width..][..guard.width];
        for (n, &value) in values.iter().enumerate() {
            out.push_str(if n > 0 { ", " } else { "" });
            writer.write(out, value, ARGUMENT, |_, _| {});
        }
        out.push_str(closing);
    };
    Doc::Run(guard.rows().len(), Box::new(write))
}

/// A fact or a rule of one predicate.
pub enum Entry<'a, R> {
    Fact(&'a [Term]),
    Rule(&'a R),
}

/// Facts and rules are stored apart. This puts them back in the order of the source.
pub fn in_source_order<'a, R>(
    facts: impl Iterator<Item = (&'a [Term], Span)>,
    rules: &'a [R],
    span: impl Fn(&R) -> Span,
) -> impl Iterator<Item = Entry<'a, R>> {
    let (mut facts, mut rules) = (facts.peekable(), rules.iter().peekable());
    std::iter::from_fn(move || {
        let next_rule = rules.peek().map(|rule| span(rule));
        let fact = facts.next_if(|&(_, at)| next_rule.is_none_or(|rule| at < rule));
        let fact = fact.map(|(args, _)| Entry::Fact(args));
        fact.or_else(|| rules.next().map(Entry::Rule))
    })
}

/// The clauses of a predicate in the order of the source.
pub fn entries(predicate: &Predicate) -> impl Iterator<Item = Entry<'_, Clause>> {
    in_source_order(predicate.facts.iter(), &predicate.rules, |rule| rule.span)
}

/// `p/2` or `-p/2`, for a directive that is read with the standard operators.
pub fn indicator(store: &Store, signature: Signature) -> String {
    static STANDARD: std::sync::LazyLock<Operators> = std::sync::LazyLock::new(Operators::default);
    let mut name = String::new();
    let writer = Writer::new(store, &STANDARD);
    writer.write(&mut name, Term::atom(signature.name), 0, |_, _| {});
    let is_symbolic = !name.ends_with(|last: char| last.is_alphanumeric() || "_')".contains(last));
    if is_symbolic {
        name = format!("({name})");
    }
    let sign = signature.explicitly_negated.then_some("-");
    format!("{}{name}/{}", sign.unwrap_or_default(), signature.arity)
}
