//! Warns of the predicates on which SWI-Prolog may not end.

use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::{Component, Method, Node, Plan};
use crate::program::{Clause, Goal, Literal, PredId, Program, Role, Span};
use crate::syntax::Diagnostic;
use crate::term::{Store, Term, Var};

const ENDLESS: &str = "this goal may have infinitely many answers";

pub fn warnings(program: &Program, store: &Store, plan: &Plan) -> Vec<Diagnostic> {
    let mut search = Search {
        program,
        store,
        plan,
        builders: FxHashSet::default(),
        needs: FxHashMap::default(),
        reported: FxHashSet::default(),
        warnings: Vec::new(),
    };
    for component in &plan.components {
        search.recursion(component);
        for node in component.nodes.iter().filter(|node| !node.negated) {
            search.unbound_calls(*node);
        }
    }
    search.warnings.sort_by_key(Diagnostic::span);
    search.warnings
}

struct Search<'a> {
    program: &'a Program,
    store: &'a Store,
    plan: &'a Plan,
    /// The predicates that can make new terms or numbers, or call one that can.
    builders: FxHashSet<PredId>,
    /// Sets of arguments, of each of which one must be bound for the answers to be finite.
    needs: FxHashMap<PredId, Vec<Vec<usize>>>,
    reported: FxHashSet<PredId>,
    warnings: Vec<Diagnostic>,
}

impl Search<'_> {
    fn warn(&mut self, id: PredId, span: Span, cause: &str) {
        let name = self.program[id].signature.indicator(self.store);
        if self.program[id].role != Role::Library && self.reported.insert(id) {
            let subject = match self.program[id].role {
                Role::Helper => "this goal".to_owned(),
                _ => format!("`{name}` or its negation"),
            };
            let warning = Diagnostic::warning(format!("{subject} may not end in SWI-Prolog"));
            let warning = warning.at(span, cause);
            self.warnings
                .push(warning.note("the answers that it gives are right"));
        }
    }

    fn builds(&self, rule: &Clause) -> bool {
        let has_pattern = |terms: &[Term]| terms.iter().any(|t| t.is_open_compound());
        has_pattern(&rule.head)
            || rule.body.leaves().any(|goal| match goal {
                Goal::Literal(it) => has_pattern(&it.args) || self.builders.contains(&it.predicate),
                Goal::Unify(left, right) => has_pattern(&[*left, *right]),
                Goal::Builtin(call) => call.builtin.computes(),
                _ => false,
            })
    }

    fn recursion(&mut self, component: &Component) {
        let (program, plan) = (self.program, self.plan);
        let ids = || component.nodes.iter().map(|node| node.predicate);
        let builds = ids().any(|id| program[id].rules.iter().any(|rule| self.builds(rule)));
        if builds {
            self.builders.extend(ids());
        }
        let recursive_call = |from: Node, rule: &Clause| {
            let target = |it: &Literal| Node::new(it.predicate, it.negated != from.negated);
            let mut calls = rule.body.literals();
            let call = calls.find(|it| plan.are_together(from, target(it)))?;
            Some((from.predicate, call.span))
        };
        let rules = component.nodes.iter().flat_map(|&node| {
            let rules = program[node.predicate].rules.iter();
            rules.map(move |rule| (node, rule))
        });
        let always_recurses = |(node, rule): (Node, &Clause)| {
            let has_choice = (rule.body.conjuncts().iter()).any(|it| matches!(it, Goal::Or(_)));
            !has_choice && recursive_call(node, rule).is_some()
        };
        let cause = match component.method {
            Method::Tabled | Method::Alternating if builds => {
                "this recursion can build terms or numbers, and shrinks no argument"
            }
            Method::Guarded if !component.is_bounded => {
                "this recursion depends on an abducible, so it cannot be tabled"
            }
            Method::Guarded if builds && rules.clone().all(always_recurses) => {
                "this recursion has no base case"
            }
            _ => return,
        };
        let calls = rules.filter_map(|(node, rule)| recursive_call(node, rule));
        if let Some((id, span)) = calls.min() {
            self.warn(id, span, cause);
        }
    }

    /// Follows each rule from left to right, to find the calls that can only enumerate terms.
    fn unbound_calls(&mut self, node: Node) {
        let (id, store) = (node.predicate, self.store);
        let mut needs = Vec::new();
        for rule in &self.program[id].rules {
            let in_head: FxHashSet<Var> = store.variables(&rule.head).into_iter().collect();
            let mut bound = FxHashSet::default();
            for goal in rule.body.leaves() {
                if let Goal::Literal(call) = goal {
                    for choices in self.needs.get(&call.predicate).cloned().unwrap_or_default() {
                        let unbound = |&position: &usize| {
                            let mut variables = store.variables(&[call.args[position]]);
                            variables.retain(|var| !bound.contains(var));
                            variables
                        };
                        let from_head = |vars: &Vec<Var>| vars.iter().all(|v| in_head.contains(v));
                        let candidates = choices.iter().map(unbound).filter(from_head);
                        match candidates.min_by_key(Vec::len) {
                            Some(vars) => needs.extend(vars.iter().map(|&v| self.places(rule, v))),
                            None => self.warn(id, call.span, ENDLESS),
                        }
                    }
                }
                match goal {
                    Goal::Dif { .. } | Goal::Literal(Literal { negated: true, .. }) => {}
                    _ => bound.extend(store.variables(&goal.terms())),
                }
            }
        }
        needs.extend(Some(self.plan.measures(node).to_vec()).filter(|it| !it.is_empty()));
        needs.sort_unstable();
        needs.dedup();
        self.needs.insert(id, needs);
    }

    /// The arguments of the head that hold `var`.
    fn places(&self, rule: &Clause, var: Var) -> Vec<usize> {
        let holds = |&position: &usize| self.store.variables(&[rule.head[position]]).contains(&var);
        (0..rule.head.len()).filter(holds).collect()
    }
}
