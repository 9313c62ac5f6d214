//! Conjunctions of open goals: what is left to prove of a query, or of a rule under a negation.

use std::rc::Rc;

use super::ancestors::{Ancestors, Setting};
use crate::builtin::Builtin;
use crate::constraint::{Checkpoint, Guard, Row, Solver, Terms};
use crate::engine::compile::{Condition, DefId, Rule};
use crate::engine::machine::Source;
use crate::term::{Slot, Store, Term, Value};

/// A literal is compared with this many before it, which keeps a step linear.
const REPEAT_WINDOW: usize = 16;

/// The instances of `head` for which some values of the other variables meet the guard and make
/// every literal true. The variables of the head are numbered first; the others are *local*.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Conjunction {
    pub head: Terms,
    pub guard: Guard,
    pub literals: Vec<Literal>,
    /// Whether it has passed over a goal that is undefined or indeterminate.
    pub is_conditional: bool,
    pub var_count: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    pub args: Terms,
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Call {
        def: DefId,
        negated: bool,
        ancestors: Ancestors,
    },
    /// The arguments are one of these rows, from a position on.
    Rows(Source, u32),
    Builtin {
        builtin: Builtin,
        negated: bool,
    },
    /// The arguments are the head of none of these. It is the `forall` of a dual clause, with the
    /// `dif` for each head that does not match.
    NoneOf(Rc<[Conjunction]>),
}

/// A conjunction whose variables are in the solver.
#[derive(Clone, Copy)]
pub struct Live {
    pub base: Slot,
    pub start: Checkpoint,
}

impl Conjunction {
    /// Every instance of `row`.
    pub fn of_row(store: &Store, row: Row) -> Conjunction {
        Conjunction {
            var_count: store.var_count_of(&row.args),
            head: row.args,
            guard: row.guard,
            literals: Vec::new(),
            is_conditional: false,
        }
    }

    /// The instances of `row` for which a call with its terms holds.
    pub fn of_call(store: &Store, row: &Row, def: DefId, negated: bool) -> Conjunction {
        let (args, kind) = (row.args.clone(), Kind::call(def, negated));
        Conjunction {
            literals: vec![Literal { args, kind }],
            ..Conjunction::of_row(store, row.clone())
        }
    }

    /// There is none if the rule breaks its own disequalities.
    pub fn of_rule(solver: &mut Solver, rule: &Rule) -> Option<Conjunction> {
        solver.tentatively(|solver, start| {
            let base = solver.bindings.allocate(rule.var_count);
            let (mut literals, mut is_conditional) = (Vec::new(), false);
            for condition in &rule.body {
                let kind = match *condition {
                    Condition::Call { def, negated, .. } => Kind::call(def, negated),
                    Condition::Facts(facts, _) => Kind::Rows(Source::Facts(facts), 0),
                    Condition::Builtin(ref call) => Kind::Builtin {
                        builtin: call.builtin,
                        negated: call.negated,
                    },
                    Condition::Dif { subject, pattern } => {
                        (solver.exclude(Value::new(subject, base), pattern)).then_some(())?;
                        continue;
                    }
                    Condition::Undefined => {
                        is_conditional = true;
                        continue;
                    }
                };
                let args = Terms::from_slice(condition.terms());
                literals.push(Literal { kind, args });
            }
            let literals = literals.iter().map(|literal| (literal, base));
            let frozen = Conjunction::freeze(solver, Live { base, start }, &rule.head, literals);
            Some(Conjunction {
                is_conditional,
                ..frozen
            })
        })
    }

    /// The present values of a head and of some literals, each with the first slot of its variables.
    pub fn freeze<'l>(
        solver: &mut Solver,
        live: Live,
        head: &[Term],
        literals: impl Iterator<Item = (&'l Literal, Slot)> + Clone,
    ) -> Conjunction {
        let args = literals.clone().map(|(it, base)| (&it.args[..], base));
        let values = ([(head, live.base)].into_iter().chain(args))
            .flat_map(|(terms, base)| terms.iter().map(move |&term| Value::new(term, base)));
        let mut row = Row::any(0);
        solver.freeze_terms(values, &mut row.args);
        solver.meter.charge(row.args.len() + 4);
        row.guard = solver.freeze_guard(live.start);
        Conjunction::unpack(solver.store, row, head.len(), literals.map(|it| it.0))
    }

    /// Reads a row as a head of this `width`, followed by new arguments for the `literals`.
    fn unpack<'l>(
        store: &Store,
        row: Row,
        width: usize,
        literals: impl Iterator<Item = &'l Literal>,
    ) -> Conjunction {
        let mut cells = row.args.iter().copied();
        let head = cells.by_ref().take(width).collect();
        let literals = literals.map(|literal| Literal {
            kind: literal.kind.clone(),
            args: cells.by_ref().take(literal.args.len()).collect(),
        });
        Conjunction {
            head,
            literals: literals.collect(),
            guard: row.guard,
            is_conditional: false,
            var_count: store.var_count_of(&row.args),
        }
    }

    /// Runs `work` with the variables in the solver, and undoes it.
    pub fn live<T>(&self, solver: &mut Solver, work: impl FnOnce(&mut Solver, Live) -> T) -> T {
        solver.tentatively(|solver, start| {
            let base = solver.load_variables(self.var_count, self.guard);
            solver.meter.charge(self.var_count as usize / 8);
            work(solver, Live { base, start })
        })
    }

    /// The instances that remain after `narrow` has bound or constrained the variables.
    pub fn narrowed(
        &self,
        solver: &mut Solver,
        narrow: impl FnOnce(&mut Solver, Slot) -> bool,
    ) -> Option<Conjunction> {
        self.live(solver, |solver, live| {
            narrow(solver, live.base).then_some(())?;
            let literals = self.literals.iter().map(|literal| (literal, live.base));
            Some(self.continued_by(Conjunction::freeze(solver, live, &self.head, literals)))
        })
    }

    /// Completes a conjunction that has been made from this one.
    pub fn continued_by(&self, mut next: Conjunction) -> Conjunction {
        next.is_conditional |= self.is_conditional;
        if next.head != self.head {
            next.forget_ancestors();
            next.drop_repeats();
        }
        next
    }

    /// A goal that is there twice would have each of its cases crossed with each.
    fn drop_repeats(&mut self) {
        let mut at = 1;
        while at < self.literals.len() {
            let earlier = &self.literals[at.saturating_sub(REPEAT_WINDOW)..at];
            match earlier.contains(&self.literals[at]) {
                true => drop(self.literals.remove(at)),
                false => at += 1,
            }
        }
    }

    /// A call that comes back after its variables have got values is progress, and not a loop.
    pub fn forget_ancestors(&mut self) {
        for literal in &mut self.literals {
            if let Kind::Call { ancestors, .. } = &mut literal.kind {
                *ancestors = Ancestors::default();
            }
        }
    }

    /// The same with other literals, on the same variables, in the place of one.
    pub fn replacing(&self, at: usize, others: impl IntoIterator<Item = Literal>) -> Conjunction {
        let mut changed = self.clone();
        changed.literals.splice(at..=at, others);
        changed
    }

    /// The instances of the head that it may hold for.
    pub fn region(&self, solver: &mut Solver) -> Row {
        let count = solver.store.var_count_of(&self.head);
        let [guard, _] = self.guard.partition(solver.store, count);
        let args = self.head.clone();
        Row { args, guard }
    }

    /// There is none unless every literal is a positive call.
    pub fn setting(&self, store: &mut Store) -> Option<Setting> {
        let mut parts = Terms::from_slice(&[Term::from_index(self.head.len())]);
        for Literal { kind, args } in &self.literals {
            let Kind::Call {
                def,
                negated: false,
                ..
            } = kind
            else {
                return None;
            };
            parts.push(Term::from_index(def.index()));
            parts.extend_from_slice(args);
        }
        let (goals, guard) = (store.tuple(&parts), self.guard);
        Some(Setting { goals, guard })
    }

    /// Whether it puts no term in its head, and no variable twice.
    pub fn has_open_head(&self) -> bool {
        is_open(&self.head)
    }
}

/// Whether these are the first variables, in order.
pub fn is_open(terms: &[Term]) -> bool {
    (terms.iter().enumerate()).all(|(at, term)| term.as_var().is_some_and(|it| it.index() == at))
}

impl Kind {
    fn call(def: DefId, negated: bool) -> Kind {
        Kind::Call {
            def,
            negated,
            ancestors: Ancestors::default(),
        }
    }
}

impl Literal {
    pub fn none_of(args: &[Term], alternatives: Vec<Conjunction>) -> Literal {
        Literal {
            kind: Kind::NoneOf(alternatives.into()),
            args: Terms::from_slice(args),
        }
    }

    /// Whether one of the first `count` variables occurs in it.
    pub fn mentions_first(&self, store: &Store, count: u32) -> bool {
        store.variables(&self.args).iter().any(|var| var.0 < count)
    }
}
