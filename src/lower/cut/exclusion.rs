//! Showing that a later clause is false wherever the guard of a cut is true.
//!
//! A cut is dropped on the strength of this, so unlike a warning it must never guess.

use super::needs::Path;
use crate::budget::Budget;
use crate::builtin::{Obstacle, Solutions, Verdict};
use crate::constraint::{Solver, mismatch_of_dif};
use crate::lower::formula::{Call, Callee, Formula, Shape};
use crate::lower::rule::Rule;
use crate::program::{BuiltinCall, Goal};
use crate::term::{Freezer, Store, Term, Value, Var};

/// The simple goals of two clauses, with their variables apart. Leaving a goal out is always safe.
#[derive(Default)]
struct Conjunction {
    goals: Vec<Goal>,
    /// Each with its arguments as one term. A negated one has the variables that are local to it.
    calls: Vec<(Callee, Term, Option<Vec<Var>>)>,
}

/// Whether that holds of any two calls that are the same at the `inputs`.
pub fn excludes(store: &mut Store, cut: &Rule, later: &Rule, inputs: &[Path]) -> bool {
    let mut both = Conjunction::default();
    let offset = cut.names.len() as u32;
    for path in inputs {
        let mut parts = [cut, later].map(|it| it.head[path[0]]);
        let mut steps = path[1..].iter();
        while parts.iter().all(|it| it.as_var().is_none()) {
            if !may_match(store, parts[0], parts[1]) {
                return true;
            }
            match steps.as_slice().first() {
                Some(&at) if at < store.args(parts[0]).len() => {
                    parts = parts.map(|it| store.args(it)[at]);
                    steps.next();
                }
                _ => break,
            }
        }
        if steps.len() == 0 {
            (both.goals).push(Goal::Unify(parts[0], shifted(store, parts[1], offset)));
        }
    }
    both.add(store, cut, cut.guard(), 0);
    both.add(store, later, later.body.conjuncts(), offset);
    let mut solver = Solver::new(store, Budget::default());
    solver.bindings.allocate(offset + later.names.len() as u32);
    !both.can_hold(&mut solver)
}

/// Whether two terms could unify, as far as their outermost symbols tell.
pub fn may_match(store: &Store, one: Term, other: Term) -> bool {
    let symbol = |term| store.functor(term).map(|(name, args)| (name, args.len()));
    one == other
        || one.as_var().or(other.as_var()).is_some()
        || (one.is_compound() && symbol(one) == symbol(other))
}

fn shifted(store: &mut Store, term: Term, offset: u32) -> Term {
    store.substitute(term, |var| Term::var(Var(var.0 + offset)))
}

impl Conjunction {
    fn add(&mut self, store: &mut Store, rule: &Rule, goals: &[Formula], offset: u32) {
        let head = store.variables(&rule.head);
        let is_local = |var: &&Var| !head.contains(var) && !rule.body.sometimes.contains(var);
        for goal in goals {
            let (goal, local) = match &goal.shape {
                Shape::Not(inner, _) => {
                    let local = goal.hidden.iter().filter(is_local);
                    (
                        inner,
                        Some(Vec::from_iter(local.map(|it| Var(it.0 + offset)))),
                    )
                }
                _ => (goal, None),
            };
            match &goal.shape {
                Shape::Call(Call { callee, args, .. }) => {
                    let args = store.tuple(args);
                    self.calls
                        .push((*callee, shifted(store, args, offset), local));
                }
                Shape::Primitive(goal) => {
                    let goal = goal.map_terms(&mut |term| shifted(store, term, offset));
                    self.goals.extend(match (local, goal) {
                        (None, goal) => Some(goal),
                        (Some(local), Goal::Unify(left, right)) => {
                            Some(Goal::dif(local, left, right))
                        }
                        (Some(local), goal @ Goal::Builtin(_)) if local.is_empty() => {
                            Some(goal.opposite())
                        }
                        _ => None,
                    });
                }
                _ => {}
            }
        }
    }

    fn can_hold(mut self, solver: &mut Solver) -> bool {
        for (denied, args, local) in &self.calls {
            let holding = self
                .calls
                .iter()
                .filter(|it| it.0 == *denied && it.2.is_none());
            let difference = |it: &(_, Term, _)| Some(Goal::dif(local.clone()?, *args, it.1));
            self.goals.extend(holding.filter_map(difference));
        }
        self.goals.sort_by_key(|it| !matches!(it, Goal::Unify(..)));
        let tests = Vec::from_iter(self.goals.iter().filter_map(|it| match it {
            Goal::Builtin(call) => Some(call),
            _ => None,
        }));
        self.goals.iter().all(|goal| impose(solver, goal))
            && !(tests.iter()).any(|one| tests.iter().any(|other| contradict(solver, one, other)))
    }
}

/// Whether the goal can hold, as far as the solver can tell.
fn impose(solver: &mut Solver, goal: &Goal) -> bool {
    let value = |term| Value::new(term, 0);
    match goal {
        Goal::Unify(left, right) => solver.unify(value(*left), value(*right)),
        Goal::Dif {
            universal,
            left,
            right,
        } => mismatch_of_dif(solver.store, universal, *left, *right)
            .is_none_or(|(subject, pattern)| solver.exclude(value(subject), pattern)),
        Goal::Builtin(call) if call.builtin.solutions == Solutions::Test => {
            let arg = |n: usize| value(call.args[n]);
            match call.builtin.impose(solver, call.negated, arg) {
                Ok(Verdict::Holds(holds)) => holds,
                Err(Obstacle::Unbound) => (call.builtin.condition(solver, call.negated, arg).ok())
                    .is_none_or(|condition| condition.impose(solver)),
                _ => true,
            }
        }
        _ => true,
    }
}

/// Whether two goals on the same operands are opposites, or comparisons that accept no order in common.
fn contradict(solver: &mut Solver, one: &BuiltinCall, other: &BuiltinCall) -> bool {
    let mut freezer = Freezer::default();
    let [own, theirs] = [one, other].map(|call| {
        let freeze = |&it: &Term| freezer.freeze(solver.store, &solver.bindings, Value::new(it, 0));
        Vec::from_iter(call.args.iter().map(freeze))
    });
    if (one.builtin, &own, !one.negated) == (other.builtin, &theirs, other.negated) {
        return true;
    }
    let compares =
        |it: &BuiltinCall| it.builtin.solutions == Solutions::Test && it.builtin.is_infix;
    let is_swapped = own.iter().eq(theirs.iter().rev());
    let mut holds = |call: &BuiltinCall, sample: [usize; 2]| {
        let arg = |n: usize| Value::ground(Term::from_index(sample[n]));
        let verdict = call.builtin.impose(solver, call.negated, arg);
        !matches!(verdict, Ok(Verdict::Holds(false)))
    };
    compares(one)
        && compares(other)
        && one.builtin.is_arithmetic() == other.builtin.is_arithmetic()
        && (own == theirs || is_swapped)
        && ![[0, 1], [0, 0], [1, 0]].into_iter().any(|[a, b]| {
            holds(one, [a, b]) && holds(other, if is_swapped { [b, a] } else { [a, b] })
        })
}
