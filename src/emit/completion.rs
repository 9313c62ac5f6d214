//! Clark's completion: each predicate holds if and only if one of its clauses says so.

use rustc_hash::FxHashSet;

use super::clause::{Entry, Printer, entries, indicator};
use super::input::Input;
use super::layout::{Doc, Place, Style};
use super::names::Names;
use super::outline::{self, blank_line};
use crate::program::{Clause, Goal, Kind, Literal, PredId, Program, Role, deeper, free_variables};
use crate::syntax::priority::SIDE;
use crate::term::{Store, Symbol, Term, Var};
use crate::transform::{LETTERS, with_printable_names};

const LOGIC: Style = Style {
    neck: "<->",
    and: " and",
    or: "or",
    falsity: "false",
    enclosed: Place::Alone,
    branch: Place::Argument,
};

const PREAMBLE: &str = "% Clark's completion. The variables on the left of <-> are universal, and\n\
                        % two terms are equal only if they are the same term.\n";

pub fn print(input: Input, store: &mut Store) -> String {
    let program = input.program;
    let predicates = outline::predicates(input);
    let names = Names::new(program, input.negative_names, store);
    let unfolded = helpers_to_unfold(program, &predicates);
    let mut out = PREAMBLE.to_owned();
    for id in predicates.into_iter().filter(|id| !unfolded.contains(id)) {
        blank_line(&mut out);
        let name = indicator(store, program[id].signature);
        let formula = Formula {
            printer: Printer::source(store, input.operators, &names),
            program,
            unfolded: &unfolded,
            variables: Vec::new(),
            in_scope: FxHashSet::default(),
        };
        match program[id].kind {
            Kind::Impure(_) => out.extend(["% ", &name, " is impure and has no completion.\n"]),
            _ if program[id].aggregate.is_some() => out.extend([
                "% ",
                &name,
                " keeps only its best values, which no completion says.\n",
            ]),
            Kind::Abducible => out.extend(["% ", &name, " is abducible and stays open.\n"]),
            Kind::Pure | Kind::Revisable => formula.print(id, &mut out),
        }
    }
    outline::finished(out)
}

/// The helpers that are called from one place only. Their definitions are shown there.
fn helpers_to_unfold(program: &Program, predicates: &[PredId]) -> FxHashSet<PredId> {
    let mut calls = vec![0; program.ids().len()];
    let rules = predicates.iter().flat_map(|&id| &program[id].rules);
    for literal in rules.flat_map(|rule| rule.body.literals()) {
        calls[literal.predicate.index()] += 1;
    }
    let once = |id: &PredId| program[*id].role == Role::Helper && calls[id.index()] == 1;
    predicates.iter().copied().filter(once).collect()
}

/// The completed definition of one predicate, whose variables are numbered throughout.
struct Formula<'a> {
    printer: Printer<'a>,
    program: &'a Program,
    unfolded: &'a FxHashSet<PredId>,
    variables: Vec<String>,
    in_scope: FxHashSet<String>,
}

impl Formula<'_> {
    fn print(mut self, id: PredId, out: &mut String) {
        let (rules, arity) = (&self.program[id].rules, self.program[id].arity());
        let argument = |position: usize| {
            let named = |rule: &Clause| {
                let var = rule.head[position].as_var()?;
                Some(with_printable_names(self.printer.store, rule).names[var.index()])
            };
            let mut names = rules.iter().filter_map(named);
            let name = names.find(|&name| name != Symbol::ANONYMOUS);
            self.bind(name.unwrap_or(Symbol::ANONYMOUS))
        };
        let args: Vec<Term> = (0..arity).map(argument).collect();
        let body = self.definition(id, &args);
        if self.program.integrity == Some(id) {
            let denial = Style {
                neck: "<-",
                ..LOGIC
            };
            return denial.rule(out, "false", &body);
        }
        let head = self.printer.literal(id, false, &args);
        LOGIC.rule(out, &self.printer.text(head, &self.variables), &body);
    }

    /// Makes a variable, under `name` unless another in scope has that.
    fn bind(&mut self, name: Symbol) -> Term {
        let (stem, preferred) = match name {
            Symbol::ANONYMOUS => ("X", &LETTERS[..]),
            _ => (
                self.printer.store.name(name),
                &[self.printer.store.name(name)][..],
            ),
        };
        let numbered = (self.in_scope.len()..).map(|number| format!("{stem}{number}"));
        let mut texts = preferred.iter().map(|&it| it.to_owned()).chain(numbered);
        let text = texts.find(|text| self.in_scope.insert(text.clone()));
        self.variables.extend(text);
        Term::var(Var(self.variables.len() as u32 - 1))
    }

    /// Ends the scope of `bound` around `inner`.
    fn quantify(&mut self, quantifier: &str, bound: &[Term], inner: Doc<'static>) -> Doc<'static> {
        let names = bound.iter().filter_map(|term| term.as_var());
        let names: Vec<&str> = names.map(|v| self.variables[v.index()].as_str()).collect();
        for name in &names {
            self.in_scope.remove(*name);
        }
        match names.is_empty() {
            true => inner,
            false => Doc::Enclosed(format!("{quantifier} {} (", names.join(", ")), inner.into()),
        }
    }

    fn infix(&self, left: Term, operator: &str, right: Term) -> Doc<'static> {
        let mut text = String::new();
        let name = |var: Var, out: &mut String| out.push_str(&self.variables[var.index()]);
        self.printer.writer().write(&mut text, left, SIDE, name);
        text.extend([" ", operator, " "]);
        self.printer.writer().write(&mut text, right, SIDE, name);
        Doc::Text(text)
    }

    /// The disjunction of what the clauses of `id` say about `args`.
    fn definition(&mut self, id: PredId, args: &[Term]) -> Doc<'static> {
        let program = self.program;
        let disjunct = |entry| match entry {
            Entry::Fact(row) => {
                let equation = |(&arg, &value)| self.infix(arg, "=", value);
                Doc::all(args.iter().zip(row).map(equation).collect())
            }
            Entry::Rule(rule) => self.rule(rule, args),
        };
        Doc::any(entries(&program[id]).map(disjunct).collect())
    }

    fn rule(&mut self, rule: &Clause, args: &[Term]) -> Doc<'static> {
        let rule = with_printable_names(self.printer.store, rule);
        let mut values: Vec<Option<Term>> = vec![None; rule.names.len()];
        let mut equations = Vec::new();
        for (&arg, &pattern) in args.iter().zip(&rule.head) {
            match pattern.as_var().map(|var| &mut values[var.index()]) {
                Some(value @ None) => *value = Some(arg),
                _ => equations.push((arg, pattern)),
            }
        }
        let mut free = self.printer.store.variables(&rule.head);
        free.extend(free_variables(self.printer.store, &rule.body));
        let mut existential = Vec::new();
        for var in free {
            if values[var.index()].is_none() {
                existential.push(self.bind(rule.names[var.index()]));
                values[var.index()] = existential.last().copied();
            }
        }
        let mut scope = Scope {
            rule: &rule,
            values,
        };
        let mut parts = Vec::new();
        for (arg, pattern) in equations {
            let pattern = scope.term(self.printer.store, pattern);
            parts.push(self.infix(arg, "=", pattern));
        }
        if rule.body != Goal::TRUE {
            parts.push(self.goal(&rule.body, &mut scope));
        }
        self.quantify("exists", &existential, Doc::all(parts))
    }

    fn goal(&mut self, goal: &Goal, scope: &mut Scope) -> Doc<'static> {
        let mut each = |goals: &[Goal]| {
            let doc = |goal| deeper(|| self.goal(goal, scope));
            goals.iter().map(doc).collect()
        };
        match goal {
            Goal::And(goals) => Doc::all(each(goals)),
            Goal::Or(goals) => Doc::any(each(goals)),
            Goal::Undefined => Doc::Text("undefined".to_owned()),
            Goal::Literal(literal) => deeper(|| self.literal(literal, scope)),
            Goal::Builtin(call) => {
                let args = scope.terms(self.printer.store, &call.args);
                let test = self.printer.apply(call.builtin.name, &args);
                negated_if(
                    call.negated,
                    Doc::Text(self.printer.text(test, &self.variables)),
                )
            }
            &Goal::Unify(left, right) => {
                let sides = scope.terms(self.printer.store, &[left, right]);
                self.infix(sides[0], "=", sides[1])
            }
            Goal::Dif {
                universal,
                left,
                right,
            } => {
                let bind = |var: &Var| {
                    let value = self.bind(scope.rule.names[var.index()]);
                    *scope.values[var.index()].insert(value)
                };
                let bound: Vec<Term> = universal.iter().map(bind).collect();
                let sides = scope.terms(self.printer.store, &[*left, *right]);
                let dif = self.infix(sides[0], "!=", sides[1]);
                self.quantify("forall", &bound, dif)
            }
            Goal::Forall(..) => unreachable!("lowering leaves no forall in a positive clause"),
        }
    }

    fn literal(&mut self, literal: &Literal, scope: &Scope) -> Doc<'static> {
        let id = literal.predicate;
        let args = scope.terms(self.printer.store, &literal.args);
        if let Some(aggregate) = self.printer.names.aggregate(id) {
            let goal = self.printer.aggregate(aggregate, &args, &self.variables);
            return negated_if(literal.negated, Doc::Text(goal));
        }
        if !self.unfolded.contains(&id) {
            let atom = self.printer.literal(id, literal.negated, &args);
            return Doc::Text(self.printer.text(atom, &self.variables));
        }
        negated_if(literal.negated, self.definition(id, &args))
    }
}

fn negated_if(negated: bool, formula: Doc) -> Doc {
    match formula {
        _ if !negated => formula,
        Doc::Enclosed(opening, inner) => Doc::Enclosed(format!("not {opening}"), inner),
        other => Doc::Enclosed("not (".to_owned(), other.into()),
    }
}

/// What the variables of a rule stand for in the formula.
struct Scope<'a> {
    rule: &'a Clause,
    values: Vec<Option<Term>>,
}

impl Scope<'_> {
    fn term(&self, store: &mut Store, term: Term) -> Term {
        let value = |var: Var| self.values[var.index()].expect("every variable is quantified");
        store.substitute(term, value)
    }

    fn terms(&self, store: &mut Store, terms: &[Term]) -> Vec<Term> {
        terms.iter().map(|&term| self.term(store, term)).collect()
    }
}
