//! One answer as a line of text.

use super::marked::Contradiction;
use super::names::Names;
use crate::abduce::{Explanation, Hypothesis};
use crate::constraint::{Conditions, Disequality, Terms};
use crate::database::Value;
use crate::engine::Truth;
use crate::syntax::priority::{ARGUMENT, NEGATED, SIDE};
use crate::syntax::{Operators, Writer, write_full_stop};
use crate::term::{Store, Symbol, Term, Var, View};

/// So many excluded integers in a row are written as a range.
const LONG_RUN: usize = 12;

/// Begins another of the goals that `out` holds from `start` on.
fn separate(out: &mut String, start: usize) {
    if out.len() > start {
        out.push_str(", ");
    }
}

/// An answer with its constraints spelled out.
#[derive(Clone)]
pub struct Solution {
    /// One for each variable of the query.
    pub values: Terms,
    pub disequalities: Vec<Disequality>,
    pub conditions: Conditions,
    pub truth: Truth,
    /// In a program with abducibles. The `disequalities` may then mention its variables.
    pub explanation: Option<Box<Explanation>>,
    pub contradiction: Contradiction,
}

pub struct Printer<'a> {
    pub(super) store: &'a Store,
    writer: Writer<'a>,
    variables: &'a [Symbol],
    pub(super) solution: Solution,
    pub(super) names: Names<'a>,
}

impl<'a> Printer<'a> {
    pub fn new(
        store: &'a Store,
        operators: &'a Operators,
        variables: &'a [Symbol],
        solution: Solution,
    ) -> Self {
        let explanation = solution.explanation.as_deref();
        let own = explanation.map_or(store.var_count_of(&solution.values), |it| it.existential);
        let hypotheses = explanation.iter().flat_map(|it| &it.hypotheses);
        // They count twice, so that each keeps a name: under `not`, a `_` would be universal.
        let assumed = hypotheses
            .flat_map(Hypothesis::terms)
            .flat_map(|term| [term; 2]);
        let constrained = solution.disequalities.iter().flat_map(Disequality::terms);
        let conditions = solution.conditions.goals.iter().copied();
        let others = constrained.chain(conditions).chain(assumed);
        Printer {
            store,
            writer: Writer::new(store, operators),
            variables,
            names: Names::of_first(own, store, variables, &solution.values, others),
            solution,
        }
    }

    /// Appends the answer as a query for the same instances.
    pub fn text(&self, out: &mut String) {
        self.goals(out);
        write_full_stop(out);
    }

    /// A comment to follow the text on its line, or nothing.
    pub fn note(&self) -> &'static str {
        match self.solution.contradiction {
            Contradiction::No => "",
            Contradiction::Yes => "  % contradictory: its negation also holds",
            Contradiction::Undecided => "  % undecided whether its negation also holds",
        }
    }

    /// Appends the text without its full stop.
    pub fn goals(&self, out: &mut String) {
        let start = out.len();
        let separate = |out: &mut String| separate(out, start);
        for (name, value) in self.values() {
            if !self.names.is_itself(name, value) {
                separate(out);
                out.extend([self.store.name(name), " = "]);
                self.term(out, value, SIDE, &self.names);
            }
        }
        self.constraints(out, start);
        if self.solution.truth == Truth::Undefined {
            separate(out);
            out.push_str("undefined");
        }
        self.assumptions(out, start);
        if out.len() == start {
            out.push_str("true");
        }
    }

    /// Appends all that the answer says apart from its ground values and its truth. That names
    /// every other variable of the query, if only as in `X = _`.
    pub(super) fn open_part(&self, out: &mut String) {
        let start = out.len();
        let open = || self.values().filter(|(_, value)| !value.is_ground());
        for (name, value) in open() {
            let is_itself = self.names.is_itself(name, value);
            if is_itself && self.is_mentioned(name, value) {
                continue;
            }
            separate(out, start);
            out.extend([self.store.name(name), " = "]);
            match is_itself {
                true => out.push('_'),
                false => self.term(out, value, SIDE, &self.names),
            }
        }
        self.constraints(out, start);
        self.assumptions(out, start);
        let is_alone = out.len() == start;
        out.push_str(if is_alone {
            self.note().trim_start()
        } else {
            self.note()
        });
    }

    /// Whether the `variable` that is the value of `name` occurs anywhere else in the answer.
    fn is_mentioned(&self, name: Symbol, variable: Term) -> bool {
        let solution = &self.solution;
        let hypotheses = solution.explanation.iter().flat_map(|it| &it.hypotheses);
        let values = self.values().filter(|it| it.0 != name).map(|it| it.1);
        let mut others = (values.chain(solution.conditions.goals.iter().copied()))
            .chain(solution.disequalities.iter().flat_map(Disequality::terms))
            .chain(hypotheses.flat_map(Hypothesis::terms));
        others.any(|term| {
            (self.store.variables(&[term]).into_iter()).any(|it| Term::var(it) == variable)
        })
    }

    fn assumptions(&self, out: &mut String, start: usize) {
        let hypotheses = self.hypotheses();
        if !hypotheses.is_empty() {
            separate(out, start);
            out.extend(["assuming([", &hypotheses.join(", "), "])"]);
        }
    }

    /// Appends the conditions and the disequalities to the goals that `out` holds from `start` on.
    pub fn constraints(&self, out: &mut String, start: usize) {
        self.conditions(out, start, &self.solution.conditions.goals, &self.names);
        self.disequalities(out, start, &self.solution.disequalities, &self.names);
    }

    fn conditions(&self, out: &mut String, start: usize, goals: &[Term], names: &Names) {
        for &goal in goals {
            separate(out, start);
            self.term(out, goal, ARGUMENT, names);
        }
    }

    fn disequalities(&self, out: &mut String, start: usize, all: &[Disequality], names: &Names) {
        let mut names = names.clone();
        let runs = all.chunk_by(|one, next| {
            self.excluded_integer(one).is_some_and(|(var, number)| {
                self.excluded_integer(next) == number.checked_add(1).map(|it| (var, it))
            })
        });
        for run in runs.flat_map(|run| run.chunks(if run.len() < LONG_RUN { 1 } else { run.len() }))
        {
            separate(out, start);
            if let [first, .., last] = run
                && let (Some((var, first)), Some((_, last))) =
                    (self.excluded_integer(first), self.excluded_integer(last))
            {
                let mut name = String::new();
                names.write(var, &mut name);
                out.push_str(&format!(
                    "\\+ (integer({name}), {name} >= {first}, {name} =< {last})"
                ));
                continue;
            }
            let [left, right] = run[0].sides();
            names.quantify(&right);
            self.side(out, &left, &names);
            out.push_str(" \\= ");
            self.side(out, &right, &names);
        }
    }

    fn excluded_integer(&self, disequality: &Disequality) -> Option<(Var, i64)> {
        match disequality.pairs[..] {
            [(var, term)] if let View::Int(number) = self.store.view(term) => Some((var, number)),
            _ => None,
        }
    }

    /// The text of each hypothesis.
    pub fn hypotheses(&self) -> Vec<String> {
        let explanation = self.solution.explanation.as_deref();
        let all = explanation.map_or(&[][..], |it| &it.hypotheses);
        all.iter().map(|it| self.hypothesis(it)).collect()
    }

    /// Such as `not p(X)`, or `forall([_A], _A \= a, p(_A))`.
    fn hypothesis(&self, hypothesis: &Hypothesis) -> String {
        let ((names, universal), mut out) = (self.names.within(hypothesis.atom), String::new());
        for (position, &var) in universal.iter().enumerate() {
            out += if position == 0 { "forall([" } else { ", " };
            names.write(var, &mut out);
        }
        if !universal.is_empty() {
            let mut guard = String::new();
            self.conditions(&mut guard, 0, &hypothesis.conditions, &names);
            self.disequalities(&mut guard, 0, &hypothesis.constraints, &names);
            match hypothesis.conditions.len() + hypothesis.constraints.len() {
                0 => out += "], ",
                1 => out.extend(["], ", &guard, ", "]),
                _ => out.extend(["], (", &guard, "), "]),
            }
        }
        let (sign, priority) = match hypothesis.negated {
            true => ("not ", NEGATED),
            false => ("", ARGUMENT),
        };
        out += sign;
        self.term(&mut out, hypothesis.atom, priority, &names);
        out + if universal.is_empty() { "" } else { ")" }
    }

    /// The name of each variable of the query, and the text of its value.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, String)> {
        (self.values()).map(|(name, value)| (self.store.name(name), self.value(value)))
    }

    pub(super) fn value(&self, value: Term) -> String {
        let mut text = String::new();
        self.term(&mut text, value, ARGUMENT, &self.names);
        text
    }

    /// The value of each variable of the query, and the two sides of each disequality.
    pub fn structures(&self) -> (Vec<Value>, Vec<(Value, Value)>) {
        let value = |term: Term, names: &Names| {
            Value::of(self.store, term, &|var| {
                let mut name = String::new();
                names.write(var, &mut name);
                name
            })
        };
        let side = |terms: Terms, names: &Names| match terms[..] {
            [only] => value(only, names),
            _ => Value::List(terms.iter().map(|&term| value(term, names)).collect()),
        };
        let mut names = self.names.clone();
        let disequalities = self.solution.disequalities.iter().map(|disequality| {
            let [left, right] = disequality.sides();
            names.quantify(&right);
            (side(left, &names), side(right, &names))
        });
        let values = self.values().map(|(_, term)| value(term, &self.names));
        (values.collect(), disequalities.collect())
    }

    /// Each condition, as a goal.
    pub fn condition_values(&self) -> Vec<Value> {
        let name = |var| self.names.own().swap_remove(Var::index(var));
        let goals = self.solution.conditions.goals.iter();
        goals
            .map(|&goal| Value::of(self.store, goal, &name))
            .collect()
    }

    /// The name of each of the answer's variables, by number.
    pub fn variable_names(&self) -> Vec<String> {
        self.names.own()
    }

    pub(super) fn values(&self) -> impl Iterator<Item = (Symbol, Term)> {
        let values = self.solution.values.iter().copied();
        self.variables.iter().copied().zip(values)
    }

    /// One term as itself, and several as a list.
    fn side(&self, out: &mut String, terms: &[Term], names: &Names) {
        if let &[only] = terms {
            return self.term(out, only, SIDE, names);
        }
        for (position, &term) in terms.iter().enumerate() {
            out.push_str(if position == 0 { "[" } else { ", " });
            self.term(out, term, ARGUMENT, names);
        }
        out.push(']');
    }

    fn term(&self, out: &mut String, term: Term, priority: u32, names: &Names) {
        let name = |var, out: &mut String| names.write_short(var, out);
        self.writer.write(out, term, priority, name);
    }
}
