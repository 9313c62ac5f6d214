//! Bodies as written, before the scope of their variables is settled.
//!
//! A formula *exposes* a variable where that variable occurs directly, in the sense of the scope
//! rule: outside every negation, or by name under `not`.

use std::rc::Rc;

use smallvec::SmallVec;

use crate::program::{Form, Goal, Signature, Span, deeper};
use crate::term::{Term, Var};

/// A sorted set of variables.
pub type Vars = SmallVec<[Var; 4]>;

/// Cheap to clone: an if-then-else holds its condition twice.
#[derive(Clone)]
pub struct Formula(Rc<Node>);

pub struct Node {
    pub shape: Shape,
    /// Exposed on every branch.
    pub always: Vars,
    /// Exposed on at least one branch.
    pub sometimes: Vars,
    /// Local to a negation on some branch, unless something around this formula exposes them.
    pub hidden: Vars,
    /// The number of goals, where a negation counts as one.
    pub size: usize,
}

pub enum Shape {
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Not(Formula, Span),
    Forall(Vec<Var>, Formula, Span),
    Call(Call),
    Loop(Box<Loop>),
    Aggregate(Box<Aggregation>),
    /// A goal that gets a helper, so that an aggregate around it does not count its positions.
    Apart(Formula, Span),
    /// A cut that is a goal of the body itself.
    Cut,
    /// A goal that lowering leaves as it is.
    Primitive(Goal),
}

pub struct Call {
    pub callee: Callee,
    /// Set only for the negative predicates of a dual program.
    pub negated: bool,
    pub args: Vec<Term>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Callee {
    Source(Signature),
    Library(Signature),
}

/// The call `h(args)` of a new predicate with the clauses `h(base).` and `h(head) :- step, h(next).`
pub struct Loop {
    pub name: &'static str,
    pub args: Vec<Term>,
    pub base: Vec<Term>,
    pub head: Vec<Term>,
    pub step: Formula,
    pub next: Vec<Term>,
    pub span: Span,
}

/// A goal such as `findall(template, goal, result)`.
pub struct Aggregation {
    pub form: Form,
    pub template: Term,
    pub goal: Term,
    pub body: Formula,
    pub result: Term,
    /// The variables that Prolog would bind inside it, and so would not take for keys.
    pub unbound: Vec<Var>,
    pub span: Span,
}

impl Formula {
    /// It exposes these variables, and hides the others of the goal and the `template`.
    pub fn aggregate(it: Aggregation, exposed: Vec<Var>, template: Vec<Var>) -> Formula {
        let always = sorted(exposed);
        let inner = sorted(it.body.variables().into_iter().chain(template));
        Formula(Rc::new(Node {
            hidden: without(&inner, &always),
            sometimes: always.clone(),
            always,
            size: 1,
            shape: Shape::Aggregate(Box::new(it)),
        }))
    }

    pub fn apart(body: Formula, span: Span) -> Formula {
        Formula::enclose(Shape::Apart(body.clone(), span), &body, |_| true)
    }

    pub fn leaf(shape: Shape, variables: impl IntoIterator<Item = Var>) -> Formula {
        let always = sorted(variables);
        Formula(Rc::new(Node {
            shape,
            sometimes: always.clone(),
            always,
            hidden: Vars::new(),
            size: 1,
        }))
    }

    pub fn primitive(goal: Goal, variables: impl IntoIterator<Item = Var>) -> Formula {
        Formula::leaf(Shape::Primitive(goal), variables)
    }

    pub fn truth() -> Formula {
        Formula::and([])
    }

    pub fn and(goals: impl IntoIterator<Item = Formula>) -> Formula {
        let mut flat = Vec::new();
        for goal in goals {
            match &goal.shape {
                Shape::And(inner) => flat.extend_from_slice(inner),
                _ => flat.push(goal),
            }
        }
        if flat.len() == 1 {
            return flat.remove(0);
        }
        let always = union(&flat, |goal| &goal.always);
        Formula(Rc::new(Node {
            sometimes: union(&flat, |goal| &goal.sometimes),
            hidden: without(&union(&flat, |goal| &goal.hidden), &always),
            always,
            size: total_size(&flat),
            shape: Shape::And(flat),
        }))
    }

    pub fn or(branches: impl IntoIterator<Item = Formula>) -> Formula {
        let mut branches: Vec<Formula> = branches.into_iter().collect();
        if branches.len() == 1 {
            return branches.remove(0);
        }
        let mut always = branches.first().map_or(Vars::new(), |b| b.always.clone());
        always.retain(|var| branches.iter().all(|b| contains(&b.always, *var)));
        Formula(Rc::new(Node {
            always,
            sometimes: union(&branches, |branch| &branch.sometimes),
            hidden: union(&branches, |branch| &branch.hidden),
            size: total_size(&branches),
            shape: Shape::Or(branches),
        }))
    }

    /// The negation of `body`, out of which the variables that `escapes` accepts are exposed.
    pub fn not(body: Formula, span: Span, escapes: impl Fn(Var) -> bool) -> Formula {
        Formula::enclose(Shape::Not(body.clone(), span), &body, escapes)
    }

    /// `bound` must occur nowhere else, and `escapes` must reject them.
    pub fn forall(
        bound: Vec<Var>,
        body: Formula,
        span: Span,
        escapes: impl Fn(Var) -> bool,
    ) -> Formula {
        Formula::enclose(Shape::Forall(bound, body.clone(), span), &body, escapes)
    }

    fn enclose(shape: Shape, body: &Formula, escapes: impl Fn(Var) -> bool) -> Formula {
        let mut always = body.sometimes.clone();
        always.retain(|var| escapes(*var));
        Formula(Rc::new(Node {
            shape,
            hidden: without(&body.variables(), &always),
            size: 1,
            sometimes: always.clone(),
            always,
        }))
    }

    /// `(C1 -> T1 ; C2 -> T2 ; ... ; otherwise)`.
    pub fn cases(cases: &[Case], otherwise: Formula) -> Formula {
        /// A longer chain is halved, so that its length does not become depth.
        const LONGEST_CHAIN: usize = 32;
        if cases.len() > LONGEST_CHAIN {
            let (early, late) = cases.split_at(cases.len() / 2);
            let passed = early.iter().map(|case| case.unless.clone());
            let late = Formula::and(passed.chain([Formula::cases(late, otherwise)]));
            return Formula::or([Formula::cases(early, Formula::or([])), late]);
        }
        cases.iter().rev().fold(otherwise, |rest, case| {
            if rest.is_failure() {
                return case.taken.clone();
            }
            let passed = Formula::and([case.unless.clone(), rest]);
            Formula::or([case.taken.clone(), passed])
        })
    }

    /// The goals of a conjunction, or else this one.
    pub fn conjuncts(&self) -> &[Formula] {
        match &self.shape {
            Shape::And(goals) => goals,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn is_failure(&self) -> bool {
        matches!(&self.shape, Shape::Or(branches) if branches.is_empty())
    }

    pub fn variables(&self) -> Vars {
        sorted(self.sometimes.iter().chain(&self.hidden).copied())
    }

    /// Tells this formula from every other that is alive.
    pub fn identity(&self) -> *const Node {
        Rc::as_ptr(&self.0)
    }
}

/// One `C -> T` of an if-then-else.
pub struct Case {
    /// `C, T`
    taken: Formula,
    /// `\+ C`
    unless: Formula,
}

impl Case {
    pub fn new(condition: Formula, then: Formula, span: Span) -> Case {
        Case {
            taken: Formula::and([condition.clone(), then]),
            unless: Formula::not(condition, span, |_| false),
        }
    }
}

impl std::ops::Deref for Formula {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        let shape = std::mem::replace(&mut self.shape, Shape::And(Vec::new()));
        deeper(|| drop(shape));
    }
}

pub fn contains(set: &[Var], var: Var) -> bool {
    set.binary_search(&var).is_ok()
}

fn sorted(variables: impl IntoIterator<Item = Var>) -> Vars {
    let mut set: Vars = variables.into_iter().collect();
    set.sort();
    set.dedup();
    set
}

fn union(formulas: &[Formula], set: impl Fn(&Formula) -> &Vars) -> Vars {
    sorted(formulas.iter().flat_map(set).copied())
}

pub fn total_size(formulas: &[Formula]) -> usize {
    let sizes = formulas.iter().map(|formula| formula.size);
    sizes.fold(0, usize::saturating_add)
}

fn without(set: &[Var], others: &[Var]) -> Vars {
    let kept = set.iter().filter(|&&var| !contains(others, var));
    kept.copied().collect()
}
