//! Prints one clause for SWI-Prolog.

use rustc_hash::FxHashSet;

use super::plan::{Method, Node};
use super::spelling::Mode;
use super::target::Target;
use crate::emit::layout::{Doc, PROLOG};
use crate::program::{BuiltinCall, Goal, Literal, deeper};
use crate::term::{Store, Symbol, Term, Var};
use crate::transform::{Case, spell_variables};

/// The variables that hold the hypotheses before and after a goal.
type Thread = [Term; 2];

pub struct ClauseWriter<'t, 'a> {
    target: &'t mut Target<'a>,
    node: Node,
    mode: Mode,
    variables: Vec<String>,
    taken: FxHashSet<String>,
    round: Option<Term>,
    /// The tests that must have run by the end of the clause.
    later: Vec<Term>,
}

impl<'t, 'a> ClauseWriter<'t, 'a> {
    /// The clause is one of `node` or of one of its helpers.
    pub fn new(target: &'t mut Target<'a>, node: Node, mode: Mode, case: &Case) -> Self {
        let variables = spell_variables(target.printer.store, &case.clause, &case.guard);
        ClauseWriter {
            target,
            node,
            mode,
            taken: variables.iter().cloned().collect(),
            variables,
            round: None,
            later: Vec::new(),
        }
    }

    fn variable(&mut self, stem: &str) -> Term {
        let numbered = (self.variables.len()..).map(|number| format!("{stem}{number}"));
        let small = (1..10).map(|number| format!("{stem}{number}"));
        let mut names = [stem.to_owned()].into_iter().chain(small).chain(numbered);
        let name = names.find(|name| self.taken.insert(name.clone()));
        self.variables.extend(name);
        Term::var(Var(self.variables.len() as u32 - 1))
    }

    fn text(&self, goal: Term) -> Doc<'static> {
        Doc::Text(self.target.printer.text(goal, &self.variables))
    }

    pub fn write(mut self, name: Symbol, case: &Case, out: &mut String) {
        let (mut head, mut parts) = self.linear_head(&case.clause.head);
        let goals = [&case.guard.difs, case.clause.body.conjuncts()].concat();
        let component = self.target.plan.component(self.node);
        if component.method == Method::Alternating {
            self.round = Some(self.variable("Round"));
            head.extend(self.round);
        }
        let thread = component
            .abduces
            .then(|| match goals.iter().any(|goal| self.abduces(goal)) {
                true => [self.variable("H0"), self.variable("H")],
                false => [self.variable("H"); 2],
            });
        head.extend(thread.into_iter().flatten());

        let is_test = |goal: &&Goal| matches!(goal, Goal::Builtin(_)) && !self.is_dual();
        let (goals, tests) =
            goals.split_at(goals.len() - goals.iter().rev().take_while(is_test).count());
        parts.extend(self.conjunction(goals, thread));
        for test in tests {
            if self.mode == Mode::Excepts
                && self.round.is_some()
                && let (Some(_), [.., Goal::Literal(check)], Goal::Builtin(error)) =
                    (case.clause.check_of_guard(), goals, test)
            {
                let refusal = self.error_once_proved(check, error);
                parts.push(self.text(refusal));
                continue;
            }
            if let Goal::Builtin(call) = test {
                let test = self.test(call);
                self.later.push(test);
            }
        }
        if !self.later.is_empty() {
            let tests = self.target.printer.store.list(&self.later, Term::NIL);
            let goal = self.target.runtime("tests", &[tests]);
            parts.push(self.text(goal));
        }
        let head = self.target.printer.store.compound(name, &head);
        let head = self.target.printer.text(head, &self.variables);
        PROLOG.clause(out, &head, parts);
    }

    /// An early round takes too much for possible, so a guard may only seem to have two solutions.
    fn error_once_proved(&mut self, check: &Literal, error: &BuiltinCall) -> Term {
        let unproved = self.literal(
            &Literal {
                negated: true,
                ..check.clone()
            },
            None,
        );
        let proved = self.target.printer.apply("\\+", &[unproved]);
        let error = self.test(error);
        let error = self.target.runtime("test", &[error]);
        self.target.printer.apply("forall", &[proved, error])
    }

    fn is_dual(&self) -> bool {
        self.node.negated && self.mode == Mode::Proves
    }

    /// A head without repeated variables cannot make a cyclic term. The goals restore the equalities
    /// with the occurs check.
    fn linear_head(&mut self, head: &[Term]) -> (Vec<Term>, Vec<Doc<'static>>) {
        let (mut seen, mut equalities, mut built) = (FxHashSet::default(), Vec::new(), Vec::new());
        let mut todo: Vec<(Term, bool)> = head.iter().rev().map(|&arg| (arg, false)).collect();
        while let Some((term, args_built)) = todo.pop() {
            let store: &mut Store = self.target.printer.store;
            match (term.as_var(), store.functor(term)) {
                (Some(var), _) if !seen.insert(var) => {
                    let copy = self.variable(&self.variables[var.index()].clone());
                    let equality = self.unify(term, copy);
                    equalities.push(self.text(equality));
                    built.push(copy);
                }
                (_, Some((name, args))) if args_built => {
                    let args = built.split_off(built.len() - args.len());
                    built.push(store.compound(name, &args));
                }
                (_, Some((_, args))) if !term.is_ground() => {
                    todo.push((term, true));
                    todo.extend(args.iter().rev().map(|&arg| (arg, false)));
                }
                _ => built.push(term),
            }
        }
        (built, equalities)
    }

    fn unify(&mut self, left: Term, right: Term) -> Term {
        let name = match left.is_ground() || right.is_ground() {
            true => "=",
            false => "unify_with_occurs_check",
        };
        self.target.printer.apply(name, &[left, right])
    }

    fn abduces(&self, goal: &Goal) -> bool {
        goal.literals().any(|literal| {
            let callee = Node::new(literal.predicate, literal.negated);
            let is_helper = self.target.spellings.entry(callee).is_none();
            let node = if is_helper { self.node } else { callee };
            self.mode == Mode::Proves && self.target.plan.abduces(node)
        })
    }

    /// With a `thread`, the goals that make hypotheses hand them on from one to the next.
    fn conjunction(&mut self, goals: &[Goal], thread: Option<Thread>) -> Vec<Doc<'static>> {
        let Some([mut before, end]) = thread else {
            return goals.iter().map(|goal| self.goal(goal, None)).collect();
        };
        let last = goals.iter().rposition(|goal| self.abduces(goal));
        let mut docs = Vec::new();
        for (position, goal) in goals.iter().enumerate() {
            let own = self.abduces(goal).then(|| {
                let after = match Some(position) == last {
                    true => end,
                    false => self.variable("H"),
                };
                [std::mem::replace(&mut before, after), after]
            });
            docs.push(self.goal(goal, own));
        }
        if before != end {
            let unchanged = self.target.printer.apply("=", &[end, before]);
            docs.push(self.text(unchanged));
        }
        docs
    }

    fn goal(&mut self, goal: &Goal, thread: Option<Thread>) -> Doc<'static> {
        let term = match goal {
            Goal::And(goals) => return Doc::all(deeper(|| self.conjunction(goals, thread))),
            Goal::Or(goals) => {
                let branch = |goal| Doc::all(self.conjunction(std::slice::from_ref(goal), thread));
                return Doc::any(deeper(|| goals.iter().map(branch).collect()));
            }
            Goal::Undefined if self.mode == Mode::Excepts => return Doc::all(Vec::new()),
            Goal::Undefined => return Doc::any(Vec::new()),
            Goal::Forall(vars, inner) => {
                let vars = self.target.printer.variable_list(vars);
                let mut args = vec![vars, self.leaf(inner, None)];
                args.extend(thread.into_iter().flatten());
                self.target.runtime("for_all", &args)
            }
            leaf => self.leaf(leaf, thread),
        };
        self.text(term)
    }

    fn leaf(&mut self, goal: &Goal, thread: Option<Thread>) -> Term {
        match goal {
            Goal::Literal(literal) => self.literal(literal, thread),
            &Goal::Unify(left, right) => self.unify(left, right),
            Goal::Dif {
                universal,
                left,
                right,
            } => match self.target.printer.variable_list(universal) {
                Term::NIL => self.target.runtime("dif", &[*left, *right]),
                vars => self.target.runtime("dif", &[vars, *left, *right]),
            },
            Goal::Builtin(call) if self.is_dual() => {
                let test = self.test(call);
                self.target.runtime("known", &[test])
            }
            Goal::Builtin(call) => {
                let args = [self.test(call), self.variable("Later")];
                self.later.push(args[1]);
                self.target.runtime("try", &args)
            }
            _ => unreachable!("the forall pass leaves one goal under a quantifier"),
        }
    }

    fn test(&mut self, call: &BuiltinCall) -> Term {
        let test = self.target.printer.apply(call.builtin.name, &call.args);
        self.target.printer.negated_if(call.negated, test)
    }

    fn literal(&mut self, literal: &Literal, thread: Option<Thread>) -> Term {
        let (id, args, target) = (literal.predicate, &literal.args, &mut *self.target);
        let callee = Node::new(id, literal.negated != (self.mode == Mode::Excepts));
        if let Some(round) = self.round
            && target.plan.are_together(self.node, callee)
        {
            let mode = match callee.negated {
                true => Mode::Excepts,
                false => Mode::Proves,
            };
            let name = target.spellings.clauses(callee, mode);
            let args = [target.printer.store.compound(name, args), round];
            return match (self.mode, literal.negated) {
                (Mode::Excepts, true) => target.runtime("unproved", &args),
                (Mode::Proves, true) => {
                    let possible = target.runtime("tabled", &args);
                    target.runtime("none", &[possible])
                }
                (_, false) => target.runtime("tabled", &args),
            };
        }
        match (self.mode, literal.negated) {
            (Mode::Proves, _) => target.call(callee, args, thread),
            (Mode::Excepts, false) => target.possibly(id, args),
            (Mode::Excepts, true) => {
                let proof = target.call(callee, args, None);
                target.runtime("none", &[proof])
            }
        }
    }
}
