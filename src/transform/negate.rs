//! Negates a nonoverlapping, exhaustive definition case by case (thesis, Lemma 3.2.2 and
//! Definition 3.2.3).

use super::case::{Case, Definition, DualDefinition, Passes};
use super::satisfiable::Equations;
use crate::program::{Clause, Goal, deeper, free_variables};
use crate::term::{Symbol, Term};

pub fn negate(passes: &mut Passes, definitions: Vec<Definition>) -> Vec<DualDefinition> {
    let (mut duals, mut helpers) = (Vec::new(), Vec::new());
    for definition in definitions {
        let (predicate, mut cases) = (definition.predicate, definition.cases);
        cases.retain_mut(|Case { clause, .. }| {
            let mut negation = Negation {
                passes,
                helpers: &mut helpers,
                equations: Equations::new(clause),
                clause,
            };
            clause.body = negation.negate_rhs(&clause.body);
            clause.body != Goal::FAIL
        });
        duals.push(DualDefinition { predicate, cases });
    }
    duals.append(&mut helpers);
    duals
}

struct Negation<'a, 'p> {
    passes: &'a mut Passes<'p>,
    helpers: &'a mut Vec<DualDefinition>,
    equations: Equations,
    clause: &'a Clause,
}

impl Negation<'_, '_> {
    fn negate_rhs(&mut self, goal: &Goal) -> Goal {
        match self.equations.decide(self.passes.store, goal) {
            Some(true) => return Goal::FAIL,
            Some(false) => return Goal::TRUE,
            None => {}
        }
        deeper(|| match goal {
            Goal::And(goals) => Goal::any_or_true(goals.iter().map(|goal| self.negate_rhs(goal))),
            Goal::Or(goals) => Goal::all(goals.iter().map(|goal| self.negate_rhs(goal))),
            // Neither it nor its negation is ever proved.
            Goal::Undefined => Goal::FAIL,
            Goal::Dif {
                universal,
                left,
                right,
            } if !universal.is_empty() => self.matching_helper(goal, *left, *right),
            Goal::Forall(..) => unreachable!("lowering leaves no forall in a positive clause"),
            leaf => leaf.opposite(),
        })
    }

    /// The negation of `forall(U, dif(X, f(U)))` needs some `U`, and a dual body has no way to say
    /// "some". A head has: the helper is the fact `h(f(_))`, called as `h(X)`.
    fn matching_helper(&mut self, dif: &Goal, left: Term, right: Term) -> Goal {
        let store = &mut *self.passes.store;
        let variables = free_variables(store, dif).into_iter();
        let args: Vec<Term> = variables.map(Term::var).collect();
        let Some(head) = self.equations.instance(store, &args, left, right) else {
            return Goal::FAIL;
        };
        let fact = Clause {
            names: vec![Symbol::ANONYMOUS; store.var_count_of(&head) as usize],
            head,
            body: Goal::TRUE,
            span: self.clause.span,
        };
        self.passes.negative_helper(fact, args, self.helpers)
    }
}
