//! Whether a better value in a `min` or `max` table never leads to a worse one.
//!
//! Only then may a recursion go on from the best values alone. In each branch of a rule, the values
//! of the recursive goals are followed through `is` and `=`. They may end in the value of the head,
//! and in comparisons that a better value still passes.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use crate::builtin::Operation;
use crate::program::{Best, BuiltinCall, Clause, Goal, Literal, PredId, Program, Span, deeper};
use crate::term::{Store, Symbol, Term, Var, View};

/// A rule with more branches than this is not looked into.
const MOST_BRANCHES: usize = 256;

#[derive(Clone, PartialEq)]
pub struct Flaw {
    pub span: Span,
    pub cause: &'static str,
    pub remedy: &'static str,
}

const ARITHMETIC: &str = "compute the new value by `+`, `-`, `min` and `max`, or by `*` and `/` with \
                          a factor `W` and the test `W > 0`; other goals belong in a rule that calls this one";

/// Says whether the rules of `id` only add amounts to the values of the predicates that are `inner`.
pub fn check(
    program: &Program,
    store: &Store,
    id: PredId,
    tables: &FxHashMap<PredId, Best>,
    is_inner: &dyn Fn(PredId) -> bool,
) -> Result<bool, Flaw> {
    let mut only_adds = true;
    for rule in &program[id].rules {
        if !rule.body.literals().any(|it| is_inner(it.predicate)) {
            continue;
        }
        let too_wide = flaw(rule.span, "this rule has too many branches");
        for goals in branches(&rule.body).ok_or(too_wide)? {
            let mut branch = Branch {
                store,
                goals: &goals,
                values: FxHashMap::default(),
                only_adds: true,
            };
            let mut others = Vec::new();
            for &goal in &goals {
                match goal {
                    Goal::Literal(it) if is_inner(it.predicate) => {
                        others.push(branch.take_value(it, tables.get(&it.predicate))?)
                    }
                    other => others.push(other.clone()),
                }
            }
            branch.follow(rule, others, tables[&id])?;
            only_adds &= branch.only_adds;
        }
    }
    Ok(only_adds)
}

fn flaw(span: Span, cause: &'static str) -> Flaw {
    let remedy = ARITHMETIC;
    Flaw {
        span,
        cause,
        remedy,
    }
}

/// The goals of each way through a body.
fn branches(goal: &Goal) -> Option<Vec<Vec<&Goal>>> {
    let mut all = Vec::new();
    match goal {
        Goal::Or(goals) => {
            for goal in goals {
                all.extend(deeper(|| branches(goal))?);
            }
        }
        Goal::And(goals) => {
            all.push(Vec::new());
            for goal in goals {
                let ends = deeper(|| branches(goal))?;
                let extended = |start: &Vec<_>| {
                    Vec::from_iter(ends.iter().map(|it| [&start[..], it].concat()))
                };
                all = all.iter().flat_map(extended).collect();
                (all.len() <= MOST_BRANCHES).then_some(())?;
            }
        }
        leaf => all.push(vec![leaf]),
    }
    Some(all)
}

/// How a term moves when the values of the recursive goals get better.
#[derive(Clone, Copy, PartialEq)]
enum Trend {
    Fixed,
    /// In this direction, or not at all.
    Moves(Ordering),
    /// It is a witness that rides along with a cost, and so may be anything.
    Rides,
    Unknown,
}

impl Trend {
    fn and(self, other: Trend) -> Trend {
        match (self, other) {
            (Trend::Fixed, trend) | (trend, Trend::Fixed) => trend,
            _ if self == other => self,
            _ => Trend::Unknown,
        }
    }

    fn reversed(self) -> Trend {
        match self {
            Trend::Moves(direction) => Trend::Moves(direction.reverse()),
            other => other,
        }
    }
}

struct Branch<'b> {
    store: &'b Store,
    goals: &'b [&'b Goal],
    values: FxHashMap<Var, Trend>,
    only_adds: bool,
}

impl Branch<'_> {
    /// Notes the value of a recursive goal, and returns the goal without it.
    fn take_value(&mut self, literal: &Literal, best: Option<&Best>) -> Result<Goal, Flaw> {
        let Some(best) = best.filter(|_| !literal.negated) else {
            return Err(Flaw {
                span: literal.span,
                cause: "the recursion passes through a negation, an aggregate or a plain predicate",
                remedy: "give each predicate of the recursion a `min` or `max` table, and call it plainly",
            });
        };
        let mut rest = literal.clone();
        let (cost, witness) = self.pair(rest.args.remove(best.column));
        let parts = [
            (Some(cost), Trend::Moves(best.direction)),
            (witness, Trend::Rides),
        ];
        for (part, trend) in parts.into_iter().filter_map(|(part, it)| Some((part?, it))) {
            if part
                .as_var()
                .is_none_or(|var| self.values.insert(var, trend).is_some())
            {
                return Err(flaw(
                    literal.span,
                    "this goal asks for one particular value",
                ));
            }
        }
        Ok(Goal::Literal(rest))
    }

    /// A value such as `Cost-Path` is ordered by its first part.
    fn pair(&self, value: Term) -> (Term, Option<Term>) {
        match *self.store.args(value) {
            [cost, witness] => (cost, Some(witness)),
            _ => (value, None),
        }
    }

    fn follow(&mut self, rule: &Clause, mut goals: Vec<Goal>, best: Best) -> Result<(), Flaw> {
        while let Some(at) = goals.iter().position(|goal| self.assign(goal)) {
            goals.remove(at);
        }
        if let Some(goal) = goals.iter().find(|goal| !self.survives(goal)) {
            let (Goal::Literal(Literal { span, .. }) | Goal::Builtin(BuiltinCall { span, .. })) =
                goal
            else {
                return Err(flaw(rule.span, "an equation of this rule may fail for it"));
            };
            return Err(flaw(*span, "this goal may fail for it"));
        }
        let mut keys = rule.head.clone();
        let (cost, witness) = self.pair(keys.remove(best.column));
        let trend = match cost.as_var() {
            Some(_) => self.trend(cost),
            None if self.is_fixed(&[cost]) => Trend::Fixed,
            None => Trend::Unknown,
        };
        if !self.is_fixed(&keys) {
            return Err(flaw(
                rule.span,
                "this rule passes it on in another argument",
            ));
        }
        if trend.and(Trend::Moves(best.direction)) != Trend::Moves(best.direction) {
            return Err(flaw(
                rule.span,
                "the value of this head may move the other way",
            ));
        }
        // Equal costs are told apart by their witnesses, so a better cost must stay better.
        let is_strict = self.only_adds && trend != Trend::Fixed;
        if witness.is_some_and(|it| !(self.is_fixed(&[it]) || is_strict && self.wraps(it))) {
            let remedy =
                "add to the cost, and put the old witness in the new one, as in `Cost-[Step|Path]`";
            return Err(Flaw {
                remedy,
                ..flaw(rule.span, "a tie could pick a worse witness")
            });
        }
        self.only_adds &=
            trend != Trend::Fixed && self.values.values().all(|&it| it != Trend::Rides);
        Ok(())
    }

    /// Whether a term holds old witnesses, and no cost.
    fn wraps(&self, term: Term) -> bool {
        let variables = self.store.variables(&[term]).into_iter();
        variables
            .filter_map(|var| self.values.get(&var))
            .all(|&it| it == Trend::Rides)
    }

    fn is_fixed(&self, terms: &[Term]) -> bool {
        (self.store.variables(terms).iter()).all(|var| !self.values.contains_key(var))
    }

    /// Follows a goal that gives a moving value to a new variable, and says whether it is one.
    fn assign(&mut self, goal: &Goal) -> bool {
        let (target, source) = match *goal {
            Goal::Builtin(BuiltinCall {
                builtin,
                negated: false,
                ref args,
                ..
            }) if matches!(builtin.on_integers, Some(Operation::Assign)) => (args[0], args[1]),
            Goal::Unify(left, right) if left.as_var().and(right.as_var()).is_some() => {
                if self.is_fixed(&[left]) {
                    (left, right)
                } else {
                    (right, left)
                }
            }
            _ => return false,
        };
        let Some(var) = target.as_var().filter(|_| self.is_fixed(&[target])) else {
            return false;
        };
        // An operand that another goal assigns must have its trend first.
        let is_awaited = |var: Var| !self.values.contains_key(&var) && self.may_move(var);
        if self.is_fixed(&[source]) || self.store.variables(&[source]).into_iter().any(is_awaited) {
            return false;
        }
        let trend = self.trend(source);
        self.values.insert(var, trend);
        true
    }

    /// Whether some `is` computes the variable from others, of which one may be a moving value.
    fn may_move(&self, var: Var) -> bool {
        let (mut todo, mut seen) = (vec![var], vec![var]);
        while let Some(var) = todo.pop() {
            for goal in self.goals {
                if let Goal::Builtin(call) = goal
                    && matches!(call.builtin.on_integers, Some(Operation::Assign))
                    && call.args[0] == Term::var(var)
                {
                    let mut operands = self.store.variables(&call.args[1..]);
                    operands.retain(|it| !seen.contains(it));
                    seen.extend(&operands);
                    todo.extend(operands);
                }
            }
        }
        seen.iter().any(|it| self.values.contains_key(it))
    }

    /// Whether a goal that holds for some values holds for all better ones.
    fn survives(&mut self, goal: &Goal) -> bool {
        if self.is_fixed(&goal.terms()) {
            return true;
        }
        let (Goal::Builtin(call), only_adds) = (goal, self.only_adds) else {
            return false;
        };
        let Some(side) = open_side(call) else {
            return false;
        };
        let trend = self
            .trend(call.args[0])
            .and(self.trend(call.args[1]).reversed());
        self.only_adds = only_adds;
        trend == Trend::Moves(side)
    }

    fn trend(&mut self, term: Term) -> Trend {
        if self.is_fixed(&[term]) {
            return Trend::Fixed;
        }
        if let Some(var) = term.as_var() {
            return self.values[&var];
        }
        let store = self.store;
        let Some((name, args)) = store.functor(term) else {
            return Trend::Fixed;
        };
        let trends = Vec::from_iter(args.iter().map(|&arg| deeper(|| self.trend(arg))));
        self.only_adds &= matches!(name, Symbol::PLUS | Symbol::MINUS);
        match (store.name(name), &trends[..]) {
            _ if trends.contains(&Trend::Rides) => Trend::Unknown,
            ("+" | "min" | "max", &[left, right]) => left.and(right),
            ("-", &[left, right]) => left.and(right.reversed()),
            ("-", &[only]) => only.reversed(),
            ("+" | "float" | "floor" | "ceiling" | "round" | "truncate" | "integer", &[only]) => {
                only
            }
            ("*" | "/" | "//" | "div", &[left, Trend::Fixed]) if self.is_nonnegative(args[1]) => {
                left
            }
            ("*", &[Trend::Fixed, right]) if self.is_nonnegative(args[0]) => right,
            _ => Trend::Unknown,
        }
    }

    /// Whether it is such a number, or a goal of the branch puts it above one.
    fn is_nonnegative(&self, term: Term) -> bool {
        let is_number = |term: Term| match self.store.view(term) {
            View::Int(value) => value >= 0,
            View::Float(value) => value >= 0.0,
            _ => false,
        };
        let bounds = |goal: &&Goal| match goal {
            Goal::Builtin(call) => open_side(call).is_some_and(|side| {
                let greater = usize::from(side.is_lt());
                call.args[greater] == term && is_number(call.args[1 - greater])
            }),
            _ => false,
        };
        is_number(term) || self.goals.iter().any(bounds)
    }
}

/// For an inequality, the direction in which its left side can move and keep it true.
fn open_side(call: &BuiltinCall) -> Option<Ordering> {
    let accepts = |order| Some(call.builtin.accepts(order)? != call.negated);
    match [Ordering::Less, Ordering::Greater].map(accepts) {
        [Some(true), Some(false)] => Some(Ordering::Less),
        [Some(false), Some(true)] => Some(Ordering::Greater),
        _ => None,
    }
}
