//! The order of a rule's goals in a depth-first search: tests first, and before what they test.
//!
//! What is ground is only a guess. Where it is wrong, a goal waits or the order is a poorer one.

use crate::constraint::Columns;
use crate::engine::compile::{Code, Condition, DefId, Rule};
use crate::term::{Store, Term, Var};

pub struct Placed<'r> {
    pub condition: &'r Condition,
    /// Its arguments, and its variables, that other goals make ground.
    pub mode: Columns,
    pub given: Vec<Var>,
    /// Whether it is started before the goal that does so.
    pub is_early: bool,
}

struct Orderer<'a, 'r> {
    store: &'a Store,
    code: &'a Code,
    component: usize,
    is_ground: Vec<bool>,
    rest: Vec<&'r Condition>,
}

/// The goals of a rule of `def` in the order to run them when the `mode` arguments are ground.
pub fn order<'r>(
    store: &Store,
    code: &Code,
    def: DefId,
    rule: &'r Rule,
    mode: Columns,
) -> Vec<Placed<'r>> {
    let mut orderer = Orderer {
        store,
        code,
        component: code.traits(def).component,
        is_ground: vec![false; rule.var_count as usize],
        rest: rule.body.iter().collect(),
    };
    for (&arg, column) in rule.head.iter().zip(0..Columns::BITS) {
        if mode >> column & 1 == 1 {
            orderer.note_ground(arg);
        }
    }
    let mut placed = Vec::new();
    while !orderer.rest.is_empty() {
        let next = orderer.test().unwrap_or_else(|| orderer.generator());
        let was_ground = orderer.is_ground.clone();
        let goal = orderer.place(next, false);
        if (goal.condition.callee()).is_some_and(|it| code.traits(it).binds_in_stages) {
            while let Some(follower) = orderer.follower(&was_ground) {
                placed.push(orderer.place(follower, true));
            }
        }
        placed.push(goal);
    }
    placed
}

impl<'r> Orderer<'_, 'r> {
    fn note_ground(&mut self, term: Term) {
        for var in self.store.variables(&[term]) {
            self.is_ground[var.index()] = true;
        }
    }

    fn open_variables(&self, terms: &[Term]) -> Vec<Var> {
        let mut variables = self.store.variables(terms);
        variables.retain(|var| !self.is_ground[var.index()]);
        variables
    }

    fn are_ground(&self, terms: &[Term]) -> bool {
        self.open_variables(terms).is_empty()
    }

    fn mode(&self, goal: &Condition) -> Columns {
        let columns = goal.terms().iter().zip(0..Columns::BITS);
        columns.fold(0, |all, (&arg, column)| {
            all | Columns::from(self.are_ground(&[arg])) << column
        })
    }

    fn place(&mut self, at: usize, is_early: bool) -> Placed<'r> {
        let condition = self.rest.remove(at);
        let mut given = self.store.variables(condition.terms());
        given.retain(|var| self.is_ground[var.index()]);
        let mode = self.mode(condition);
        for (column, &arg) in condition.terms().iter().enumerate() {
            if can_bind(condition) && !self.leaves_open(condition, column) {
                self.note_ground(arg);
            }
        }
        Placed {
            condition,
            mode,
            given,
            is_early,
        }
    }

    /// Whether a callee has a variable in this argument that it says nothing of, as `length/2` has.
    fn leaves_open(&self, goal: &Condition, column: usize) -> bool {
        let rules = goal.callee().map(|def| &self.code.rules[def].rules[..]);
        rules.unwrap_or_default().iter().any(|rule| {
            let (before, after) = (&rule.head[..column], &rule.head[column + 1..]);
            let body = rule.body.iter().flat_map(Condition::terms);
            let others = Vec::from_iter(before.iter().chain(after).chain(body).copied());
            let others = self.store.variables(&others);
            (self.store.variables(&[rule.head[column]]).iter()).any(|it| !others.contains(it))
        })
    }

    fn is_recursive(&self, goal: &Condition) -> bool {
        (goal.callee()).is_some_and(|def| self.code.traits(def).component == self.component)
    }

    /// Whether a goal has one solution at most.
    fn is_test(&self, goal: &Condition) -> bool {
        let is_known = |arg| self.are_ground(&[arg]);
        self.are_ground(goal.terms())
            || matches!(goal, Condition::Builtin(call) if !call.negated
                && call.builtin.is_ready(&call.args, is_known)
                && call.builtin.is_determinate(&call.args, is_known))
    }

    /// The cheapest goal that is a test by now.
    fn test(&self) -> Option<usize> {
        let tests = (0..self.rest.len()).filter(|&at| self.is_test(self.rest[at]));
        tests.min_by_key(|&at| {
            let goal = self.rest[at];
            (self.is_recursive(goal), goal.callee().is_some())
        })
    }

    /// Whether a goal can give values from what is known.
    fn can_generate(&self, goal: &Condition) -> bool {
        match goal {
            _ if !can_bind(goal) => false,
            Condition::Builtin(it) => {
                (it.builtin).is_ready(&it.args, |arg| self.are_ground(&[arg]))
            }
            &Condition::Call { def, .. } => {
                let (callee, mode) = (self.code.traits(def), self.mode(goal));
                callee.inputs & !mode == 0 && (callee.finite || mode != 0)
            }
            _ => true,
        }
    }

    /// The first call, unless it has nothing to go on and a goal that can generate is linked to it.
    fn generator(&self) -> usize {
        let is_call = |goal: &Condition| can_bind(goal) && goal.callee().is_some();
        let mut goals = self.rest.iter();
        let first = goals.position(|it| is_call(it) || self.can_generate(it));
        let mut linked = vec![first.unwrap_or(0)];
        let mut next = 0;
        while let Some(&at) = linked.get(next) {
            if self.can_generate(self.rest[at]) {
                return at;
            }
            let open = self.open_variables(self.rest[at].terms());
            for (other, goal) in self.rest.iter().enumerate() {
                let mut variables = self.open_variables(goal.terms()).into_iter();
                if !linked.contains(&other) && variables.any(|it| open.contains(&it)) {
                    linked.push(other);
                }
            }
            next += 1;
        }
        linked[0]
    }

    /// A goal that checks, or computes from, what has been generated since `was_ground`.
    fn follower(&self, was_ground: &[bool]) -> Option<usize> {
        let is_new = |var: &Var| self.is_ground[var.index()] && !was_ground[var.index()];
        let computes = |goal: &Condition| {
            let callee = goal.callee().map(|def| self.code.traits(def));
            self.can_generate(goal) && callee.is_some_and(|it| !it.finite && !it.binds_in_stages)
        };
        self.rest.iter().position(|goal| {
            self.store.variables(goal.terms()).iter().any(is_new)
                && !self.is_recursive(goal)
                && (self.is_test(goal) || computes(goal))
        })
    }
}

fn can_bind(goal: &Condition) -> bool {
    match goal {
        Condition::Call { negated, .. } => !negated,
        Condition::Builtin(call) => !call.negated,
        Condition::Facts(..) => true,
        Condition::Dif { .. } | Condition::Undefined => false,
    }
}
