//! Allowedness (Apt and Bol, Definition 3.12): every variable of a clause occurs in a positive
//! literal of its body. Negation as failure cannot flounder on an allowed program.
//!
//! Each branch of a `;` counts as a clause. An equation or an arithmetic goal binds one side once
//! the other is bound, and a variable that is local to a negation needs no binding outside it.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::program::{Clause, Goal, PredId, Program, Role, Span};
use crate::term::{Store, Symbol, Term, Var};

/// A clause that is not allowed.
#[derive(Clone, Debug)]
pub struct Unsafe {
    pub span: Span,
    /// The variables that no positive literal binds.
    pub variables: Vec<Symbol>,
}

pub fn unsafe_clauses(program: &Program, store: &Store) -> Vec<Unsafe> {
    let clauses = program.rules().filter_map(|(id, rule)| {
        let variables = match program[id].role {
            _ if rule.check_of_guard().is_some() => return None,
            Role::Source => unbound(store, rule, &[]),
            // The clause that calls a helper answers for its arguments.
            Role::Helper => unbound(store, rule, &rule.head),
            Role::Library | Role::Query => return None,
        };
        (!variables.is_empty()).then_some(Unsafe {
            span: rule.span,
            variables,
        })
    });
    let mut clauses: Vec<Unsafe> = clauses.collect();
    clauses.sort_by_key(|clause| clause.span);
    clauses
}

fn unbound(store: &Store, rule: &Clause, given: &[Term]) -> Vec<Symbol> {
    let mut flow = Flow {
        store,
        bound: store.variables(given).into_iter().collect(),
        unbound: BTreeSet::new(),
        grounds: &mut |_, _| true,
    };
    flow.inspect(&rule.body);
    if rule.body != Goal::FAIL {
        flow.bind(&rule.body);
        flow.require(&rule.head, &[]);
    }
    let names = flow.unbound.iter().map(|var| rule.names[var.index()]);
    names.collect::<IndexSet<_>>().into_iter().collect()
}

/// Whether the body binds the whole head, if the arguments of the `mode` are bound and a call binds
/// its own where `grounds` says so.
pub(super) fn grounds_head(
    store: &Store,
    rule: &Clause,
    mode: &[bool],
    grounds: &mut dyn FnMut(PredId, Vec<bool>) -> bool,
) -> bool {
    let given = Vec::from_iter(
        rule.head
            .iter()
            .zip(mode)
            .filter(|it| *it.1)
            .map(|it| *it.0),
    );
    let mut flow = Flow {
        store,
        bound: store.variables(&given).into_iter().collect(),
        unbound: BTreeSet::new(),
        grounds,
    };
    flow.bind(&rule.body);
    rule.body == Goal::FAIL || rule.head.iter().all(|&arg| flow.is_bound(arg))
}

struct Flow<'a> {
    store: &'a Store,
    /// In order, so that a branch can take its own back.
    bound: IndexSet<Var, FxBuildHasher>,
    unbound: BTreeSet<Var>,
    /// Whether a call binds all its arguments, given which are bound before it.
    grounds: &'a mut dyn FnMut(PredId, Vec<bool>) -> bool,
}

impl Flow<'_> {
    /// Finds the variables that stay unbound on some branch through `goal`.
    fn inspect(&mut self, goal: &Goal) {
        let before = self.bound.len();
        self.bind(goal);
        match goal {
            Goal::And(goals) | Goal::Or(goals) => goals.iter().for_each(|goal| self.inspect(goal)),
            Goal::Dif { universal, .. } => self.require(&goal.terms(), universal),
            leaf => self.require(&leaf.terms(), &[]),
        }
        self.bound.truncate(before);
    }

    fn require(&mut self, terms: &[Term], except: &[Var]) {
        let variables = self.store.variables(terms).into_iter();
        self.unbound
            .extend(variables.filter(|var| !self.bound.contains(var) && !except.contains(var)));
    }

    /// Adds the variables that every branch through `goal` binds.
    fn bind(&mut self, goal: &Goal) {
        match goal {
            Goal::And(goals) => {
                let (choices, leaves): (Vec<_>, Vec<_>) =
                    goals.iter().partition(|it| matches!(it, Goal::Or(_)));
                self.bind_all(&leaves);
                choices.iter().for_each(|choice| self.bind(choice));
                self.bind_all(&leaves);
            }
            Goal::Or(branches) => {
                let before = self.bound.len();
                let each = branches.iter().map(|branch| {
                    self.bind(branch);
                    self.bound.drain(before..).collect::<BTreeSet<Var>>()
                });
                let common = each.reduce(|common, branch| &common & &branch);
                self.bound.extend(common.into_iter().flatten());
            }
            Goal::Literal(literal) if !literal.negated => {
                let mode = literal.args.iter().map(|&arg| self.is_bound(arg)).collect();
                if (self.grounds)(literal.predicate, mode) {
                    self.bind_terms(&literal.args);
                }
            }
            &Goal::Unify(left, right) if self.is_bound(left) || self.is_bound(right) => {
                self.bind_terms(&[left, right])
            }
            Goal::Builtin(call)
                if !call.negated && call.builtin.is_ready(&call.args, |arg| self.is_bound(arg)) =>
            {
                self.bind_terms(&call.builtin.grounded(&call.args))
            }
            _ => {}
        }
    }

    /// Sweeps both ways, so that a chain of equations takes two rounds in either order.
    fn bind_all(&mut self, leaves: &[&Goal]) {
        loop {
            let before = self.bound.len();
            leaves
                .iter()
                .chain(leaves.iter().rev())
                .for_each(|leaf| self.bind(leaf));
            if self.bound.len() == before {
                return;
            }
        }
    }

    fn is_bound(&self, term: Term) -> bool {
        (self.store.variables(&[term]).iter()).all(|var| self.bound.contains(var))
    }

    fn bind_terms(&mut self, terms: &[Term]) {
        self.bound.extend(self.store.variables(terms));
    }
}
