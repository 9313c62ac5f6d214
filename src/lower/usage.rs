//! Follows a clause from left to right, as Prolog would run it, for the warnings and the cuts.

use std::ops::Range;

use super::construct::Negation;
use crate::program::{Signature, Span};
use crate::term::Var;

/// What a goal does to a variable that was unbound before it.
#[derive(Clone, Copy, PartialEq)]
pub enum Binding {
    /// Prolog would raise an error, so the variable must have been bound after all.
    Tested,
    /// It gets at most one value.
    Matched,
    /// It may get several.
    Searched,
}

/// What the first goal with a variable does to it.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// It never gives it a value.
    Tested,
    /// It has it as the argument at this position of a call.
    Passed(Signature, usize),
    /// It equates it with a term that may have no value either.
    Unified,
    Bound,
}

/// The innermost negation around a goal, if there is one.
type Enclosure = Option<(Negation, Span)>;

#[derive(Clone, Default)]
struct Uses {
    /// The first and last goal that hold the variable, counted from 1. The head is 0.
    goals: Option<(u32, u32)>,
    is_bound: bool,
    first_use: Option<Use>,
    /// How many goals could give it a value, which one under a further negation cannot.
    binders: u32,
    /// The innermost negation around its first occurrence.
    negation: Enclosure,
    /// Whether it occurs somewhere other than right under a `not`.
    has_owner: bool,
    /// Whether some goal has it outside every aggregate.
    is_in_body: bool,
}

/// A point in the clause.
#[derive(Clone, Copy)]
pub struct Mark {
    goal: u32,
    trail: usize,
}

/// The condition of an if-then-else.
struct Condition {
    span: Span,
    /// Each variable that it binds, with the goals outside which that makes a difference.
    binds: Vec<(Var, Range<u32>)>,
}

#[derive(Default)]
pub struct Usage {
    variables: Vec<Uses>,
    goals: u32,
    /// The variables that are bound here, in order.
    trail: Vec<(Var, Binding)>,
    negation: Enclosure,
    /// How many aggregates are around the present goal.
    pub aggregates: u32,
    conditions: Vec<Condition>,
    type_tests: Vec<(Var, Span)>,
}

impl Usage {
    pub fn head(&mut self, variables: &[Var]) {
        for &var in variables {
            let uses = self.uses(var);
            (uses.goals, uses.has_owner) = (Some((0, 0)), true);
        }
    }

    pub fn goal(&mut self, variables: &[Var], binding: Binding) {
        self.first_use(
            variables,
            if binding == Binding::Tested {
                Use::Tested
            } else {
                Use::Bound
            },
        );
        self.goals += 1;
        let (goal, negation, is_direct) = (self.goals, self.negation, self.aggregates == 0);
        for &var in variables {
            let uses = self.uses(var);
            uses.is_in_body |= is_direct;
            if uses.goals.is_none() {
                uses.negation = negation;
            }
            let is_level = negation.is_none() || negation == uses.negation;
            uses.binders += u32::from(binding != Binding::Tested && is_level);
            uses.goals = Some((uses.goals.map_or(goal, |goals| goals.0), goal));
            uses.has_owner |= !matches!(negation, Some((Negation::Default, _)));
        }
        self.redo(variables.iter().map(|&var| (var, binding)));
    }

    /// Counts for those that no goal has had yet. A negation only tests, whatever is in it.
    pub fn first_use(&mut self, variables: &[Var], how: Use) {
        let is_negated = self.negation.is_some() && self.aggregates == 0;
        for &var in variables {
            self.uses(var)
                .first_use
                .get_or_insert(if is_negated { Use::Tested } else { how });
        }
    }

    pub fn first_uses(&self) -> Vec<Option<Use>> {
        self.variables.iter().map(|it| it.first_use).collect()
    }

    /// Whether `var` has a value here, unless that is up to the caller or cannot be told.
    pub fn has_value(&self, var: Var) -> Option<bool> {
        match self.variables.get(var.index()) {
            Some(uses) if uses.first_use == Some(Use::Unified) => None,
            Some(uses) if uses.is_bound => Some(true),
            _ => (!self.is_in_head(var)).then_some(false),
        }
    }

    pub fn type_test(&mut self, var: Var, span: Span) {
        self.type_tests.push((var, span));
    }

    /// The type tests of a variable to which nothing else can give a value. Prolog fails on those.
    pub fn lone_type_tests(&self) -> impl Iterator<Item = (Var, Span)> {
        let mut others = Vec::from_iter(self.variables.iter().map(|it| it.binders));
        for (var, _) in &self.type_tests {
            others[var.index()] = others[var.index()].saturating_sub(1);
        }
        let tests = self.type_tests.iter().copied();
        tests.filter(move |&(var, _)| others[var.index()] == 0 && !self.is_in_head(var))
    }

    pub fn mark(&self) -> Mark {
        Mark {
            goal: self.goals + 1,
            trail: self.trail.len(),
        }
    }

    /// Takes back the bindings made since `mark`, and returns them.
    pub fn undo(&mut self, mark: Mark) -> Vec<(Var, Binding)> {
        let undone = self.trail.split_off(mark.trail);
        for &(var, _) in &undone {
            self.uses(var).is_bound = false;
        }
        undone
    }

    pub fn redo(&mut self, bindings: impl IntoIterator<Item = (Var, Binding)>) {
        for (var, binding) in bindings {
            if !std::mem::replace(&mut self.uses(var).is_bound, true) {
                self.trail.push((var, binding));
            }
        }
    }

    /// Enters a negation, or with `None` a `forall`. The result is for [`Usage::leave`].
    pub fn enter(&mut self, negation: Enclosure) -> (Mark, Enclosure) {
        (self.mark(), std::mem::replace(&mut self.negation, negation))
    }

    pub fn leave(&mut self, (mark, negation): (Mark, Enclosure)) {
        self.undo(mark);
        self.negation = negation;
    }

    /// Records a condition that ran from `start` to `middle`, and whose then-branch ends here.
    pub fn condition(&mut self, span: Span, commits: bool, start: Mark, middle: Mark) {
        let end = self.mark();
        let binds = self.trail[start.trail..middle.trail].iter();
        let binds = binds.filter_map(|&(var, binding)| match binding {
            Binding::Tested => None,
            Binding::Searched if commits => Some((var, start.goal..middle.goal)),
            Binding::Searched | Binding::Matched => Some((var, start.goal..end.goal)),
        });
        let binds = binds.collect();
        self.conditions.push(Condition { span, binds });
    }

    /// Each condition that Prolog may treat differently, with a variable that it binds.
    pub fn binding_conditions(&self) -> impl Iterator<Item = (Span, Var)> {
        self.conditions.iter().filter_map(|condition| {
            let matters = condition.binds.iter().filter(|(var, inside)| {
                let (first, last) = self.variables[var.index()].goals.unwrap_or_default();
                !inside.contains(&first) || !inside.contains(&last)
            });
            Some((condition.span, matters.map(|bind| bind.0).min()?))
        })
    }

    /// Whether `var` occurs outside the quantifiers that rename it, and not only right under `not`.
    pub fn has_owner(&self, var: Var) -> bool {
        let uses = self.variables.get(var.index());
        uses.is_some_and(|uses| uses.has_owner)
    }

    /// Whether `var` occurs in the head, or in a goal so far.
    pub fn is_met(&self, var: Var) -> bool {
        (self.variables.get(var.index())).is_some_and(|uses| uses.goals.is_some())
    }

    pub fn is_in_body(&self, var: Var) -> bool {
        let uses = self.variables.get(var.index());
        uses.is_some_and(|uses| uses.is_in_body)
    }

    pub fn is_in_head(&self, var: Var) -> bool {
        let goals = self.variables.get(var.index()).and_then(|uses| uses.goals);
        goals.is_some_and(|(first, _)| first == 0)
    }

    /// The variables that have been bound since `mark`.
    pub fn bound_since(&self, mark: Mark) -> Vec<Var> {
        Vec::from_iter(self.trail[mark.trail..].iter().map(|it| it.0))
    }

    /// The innermost negation around the first occurrence of `var`.
    pub fn negation_around(&self, var: Var) -> Enclosure {
        self.variables.get(var.index())?.negation
    }

    /// Whether every occurrence of `var` is right under a `not`.
    pub fn is_only_under_not(&self, var: Var) -> bool {
        let uses = self.variables.get(var.index());
        uses.is_some_and(|uses| uses.goals.is_some() && !uses.has_owner)
    }

    fn uses(&mut self, var: Var) -> &mut Uses {
        if self.variables.len() <= var.index() {
            self.variables.resize(var.index() + 1, Uses::default());
        }
        &mut self.variables[var.index()]
    }
}
