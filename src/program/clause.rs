//! Clauses and goals.

use super::{PredId, Span};
use crate::builtin::Builtin;
use crate::term::{Symbol, Term, Var};

#[derive(Clone, Debug, PartialEq)]
pub struct Clause {
    /// The arguments of the head.
    pub head: Vec<Term>,
    pub body: Goal,
    /// The name of each variable, by number. Quantified variables have numbers of their own.
    pub names: Vec<Symbol>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Goal {
    /// With no goals, `true`.
    And(Vec<Goal>),
    /// With no goals, `fail`.
    Or(Vec<Goal>),
    Undefined,
    Literal(Literal),
    Unify(Term, Term),
    /// The two terms differ, whatever the values of the `universal` variables.
    Dif {
        universal: Vec<Var>,
        left: Term,
        right: Term,
    },
    Builtin(BuiltinCall),
    /// Only in dual clauses. In positive clauses, lowering has replaced it by helpers.
    Forall(Vec<Var>, Box<Goal>),
}

/// `p(args)`, or `not p(args)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Literal {
    pub predicate: PredId,
    pub negated: bool,
    pub args: Vec<Term>,
    pub span: Span,
}

/// A goal of a built-in, or its negation.
#[derive(Clone, Debug, PartialEq)]
pub struct BuiltinCall {
    pub builtin: Builtin,
    pub negated: bool,
    pub args: Vec<Term>,
    pub span: Span,
}

impl Clause {
    /// The fact with these ground arguments.
    pub fn fact(args: &[Term], span: Span) -> Clause {
        Clause {
            head: args.to_vec(),
            body: Goal::TRUE,
            names: Vec::new(),
            span,
        }
    }

    /// If this clause makes an error of a guard with two solutions, the helper that finds those.
    pub fn check_of_guard(&self) -> Option<PredId> {
        match self.body.conjuncts() {
            [.., Goal::Literal(check), Goal::Builtin(error)]
                if error.builtin == Builtin::two_solutions() =>
            {
                Some(check.predicate)
            }
            _ => None,
        }
    }
}

impl Goal {
    pub const TRUE: Goal = Goal::And(Vec::new());
    pub const FAIL: Goal = Goal::Or(Vec::new());

    pub fn literal(predicate: PredId, negated: bool, args: Vec<Term>, span: Span) -> Goal {
        Goal::Literal(Literal {
            predicate,
            negated,
            args,
            span,
        })
    }

    pub fn dif(universal: Vec<Var>, left: Term, right: Term) -> Goal {
        Goal::Dif {
            universal,
            left,
            right,
        }
    }

    /// The conjunction of `goals`, flat and without `true`. With a `fail` among them, `fail`.
    pub fn all(goals: impl IntoIterator<Item = Goal>) -> Goal {
        let mut flat = Vec::new();
        for goal in goals {
            match goal {
                Goal::And(inner) => flat.extend(inner),
                Goal::Or(branches) if branches.is_empty() => return Goal::FAIL,
                _ => flat.push(goal),
            }
        }
        <[Goal; 1]>::try_from(flat).map_or_else(Goal::And, |[only]| only)
    }

    /// The disjunction of `goals`, flat and without `fail`.
    pub fn any(goals: impl IntoIterator<Item = Goal>) -> Goal {
        let mut flat = Vec::new();
        for goal in goals {
            match goal {
                Goal::Or(inner) => flat.extend(inner),
                _ => flat.push(goal),
            }
        }
        <[Goal; 1]>::try_from(flat).map_or_else(Goal::Or, |[only]| only)
    }

    /// Like [`Goal::any`], but with a `true` among the branches it is `true`.
    pub fn any_or_true(goals: impl IntoIterator<Item = Goal>) -> Goal {
        match Goal::any(goals) {
            Goal::Or(branches) if branches.contains(&Goal::TRUE) => Goal::TRUE,
            other => other,
        }
    }

    /// Rewrites every term. Quantified variables must map to variables.
    pub fn map_terms(&self, map: &mut impl FnMut(Term) -> Term) -> Goal {
        fn quantified(vars: &[Var], map: &mut impl FnMut(Term) -> Term) -> Vec<Var> {
            let images = vars.iter().map(|&var| map(Term::var(var)));
            images.filter_map(Term::as_var).collect()
        }
        deeper(|| match self {
            Goal::And(goals) => Goal::all(goals.iter().map(|goal| goal.map_terms(map))),
            Goal::Or(goals) => Goal::any_or_true(goals.iter().map(|goal| goal.map_terms(map))),
            Goal::Dif {
                universal,
                left,
                right,
            } => {
                let (left, right) = (map(*left), map(*right));
                Goal::dif(quantified(universal, map), left, right)
            }
            Goal::Forall(vars, goal) => {
                Goal::Forall(quantified(vars, map), Box::new(goal.map_terms(map)))
            }
            leaf => {
                let mut leaf = leaf.clone();
                leaf.map_args(map);
                leaf
            }
        })
    }

    /// The goals in this one that hold no other goal, left to right.
    pub fn leaves(&self) -> impl Iterator<Item = &Goal> {
        let mut todo = vec![self];
        std::iter::from_fn(move || {
            loop {
                match todo.pop()? {
                    Goal::And(goals) | Goal::Or(goals) => todo.extend(goals.iter().rev()),
                    Goal::Forall(_, goal) => todo.push(goal),
                    leaf => return Some(leaf),
                }
            }
        })
    }

    pub fn literals(&self) -> impl Iterator<Item = &Literal> {
        self.leaves().filter_map(|leaf| match leaf {
            Goal::Literal(literal) => Some(literal),
            _ => None,
        })
    }

    /// The arguments of every leaf, left to right.
    pub fn terms(&self) -> Vec<Term> {
        let mut terms = Vec::new();
        for leaf in self.leaves() {
            match leaf {
                Goal::Literal(Literal { args, .. }) | Goal::Builtin(BuiltinCall { args, .. }) => {
                    terms.extend(args)
                }
                Goal::Unify(left, right) | Goal::Dif { left, right, .. } => {
                    terms.extend([left, right])
                }
                _ => {}
            }
        }
        terms
    }

    /// Replaces the arguments of a leaf, left to right.
    pub fn map_args(&mut self, mut map: impl FnMut(Term) -> Term) {
        match self {
            Goal::Literal(Literal { args, .. }) | Goal::Builtin(BuiltinCall { args, .. }) => {
                args.iter_mut().for_each(|arg| *arg = map(*arg));
            }
            Goal::Unify(left, right) | Goal::Dif { left, right, .. } => {
                (*left, *right) = (map(*left), map(*right))
            }
            _ => {}
        }
    }

    /// A leaf with its sign changed. The universal variables of a disequality become free.
    pub fn opposite(&self) -> Goal {
        let mut goal = self.clone();
        match &mut goal {
            Goal::Literal(Literal { negated, .. }) | Goal::Builtin(BuiltinCall { negated, .. }) => {
                *negated ^= true
            }
            &mut Goal::Unify(left, right) => return Goal::dif(Vec::new(), left, right),
            &mut Goal::Dif { left, right, .. } => return Goal::Unify(left, right),
            Goal::Undefined => {}
            Goal::And(_) | Goal::Or(_) | Goal::Forall(..) => unreachable!("this is no leaf"),
        }
        goal
    }

    /// The goals of a conjunction, or else this one.
    pub fn conjuncts(&self) -> &[Goal] {
        match self {
            Goal::And(goals) => goals,
            other => std::slice::from_ref(other),
        }
    }
}

/// Runs one step of a recursion over nested source text, on a new stack if this one is nearly full.
pub fn deeper<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, step)
}
