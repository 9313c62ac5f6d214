//! Which predicates of the former program the current one has too, with all that they depend on.
//!
//! Twins have the same set of clauses, up to the names of variables. A call counts by the name of its
//! callee. The names of helpers are accidental, so those get colours instead, which are refined by
//! their clauses until no class splits any more.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::graph;
use crate::load::Loaded;
use crate::program::{Clause, Dual, Goal, Kind, PredId, Predicate, Role, Signature, deeper};
use crate::syntax::{Operators, Reader, Sources};
use crate::term::{Store, Term, Var};

/// A part of a definition as a term, and the predicates that it calls, in order.
type Part = (Term, Vec<PredId>);

/// For each predicate from `first_former` on that has a twin, that twin. The former program's text has
/// these `operators`.
pub fn twins(
    merged: &mut Loaded,
    first_former: usize,
    operators: &Operators,
) -> FxHashMap<PredId, PredId> {
    let (program, mark) = (&merged.program, merged.store.mark());
    let parts = Vec::from_iter(program.ids().map(|id| {
        let is_former = id.index() >= first_former;
        let mut writing = Writing {
            store: &mut merged.store,
            sources: &merged.sources,
            operators: if is_former {
                operators
            } else {
                &merged.operators
            },
            callees: Vec::new(),
        };
        let opposite = program.opposite(id).filter(|&it| program[it].has_clauses());
        writing.definition(&program[id], opposite)
    }));
    let is_named = |id: PredId| matches!(program[id].role, Role::Source | Role::Library);
    let names = numbered(program.ids().map(|id| {
        is_named(id).then_some(Signature {
            is_former: false,
            ..program[id].signature
        })
    }));
    let own = numbered(program.ids().map(|id| {
        let mut facts = Vec::from_iter(program[id].facts.iter().map(|it| it.0));
        facts.sort_unstable_by(|a, b| {
            a.iter()
                .map(|it| it.bits())
                .cmp(b.iter().map(|it| it.bits()))
        });
        facts.dedup();
        (names[id.index()], program[id].arity(), facts)
    }));
    let mut colours = own;
    loop {
        let colour = |&id: &PredId| match is_named(id) {
            true => Ok(names[id.index()]),
            false => Err(colours[id.index()]),
        };
        let refined = numbered(parts.iter().zip(&colours).map(|(parts, &before)| {
            let coloured =
                |(term, callees): &Part| (term.bits(), Vec::from_iter(callees.iter().map(colour)));
            let mut parts = Vec::from_iter(parts.iter().map(coloured));
            parts.sort_unstable();
            parts.dedup();
            (before, parts)
        }));
        if refined == colours {
            break;
        }
        colours = refined;
    }
    merged.store.restore(mark);

    let current = FxHashMap::from_iter(colours.iter().zip(program.ids().take(first_former)));
    let twin = |id: PredId| current.get(&colours[id.index()]).copied();
    let former = || program.ids().skip(first_former);
    let calls = former().flat_map(|id| {
        let callees = parts[id.index()].iter().flat_map(|it| &it.1);
        callees.map(move |callee| (id.index(), callee.index()))
    });
    let changed = former().filter(|&id| twin(id).is_none()).map(PredId::index);
    let is_affected = graph::reaching(parts.len(), calls, changed);
    let unaffected = former().filter(|id| !is_affected[id.index()]);
    unaffected.filter_map(|id| Some((id, twin(id)?))).collect()
}

/// Gives equal items the same number, in order of first occurrence.
fn numbered<T: Eq + Hash>(items: impl Iterator<Item = T>) -> Vec<usize> {
    let mut numbers = FxHashMap::default();
    let number = |item| {
        let next = numbers.len();
        *numbers.entry(item).or_insert(next)
    };
    items.map(number).collect()
}

struct Writing<'a> {
    store: &'a mut Store,
    sources: &'a Sources,
    operators: &'a Operators,
    callees: Vec<PredId>,
}

impl Writing<'_> {
    /// All that gives a predicate its meaning, apart from its facts.
    fn definition(&mut self, predicate: &Predicate, opposite: Option<PredId>) -> Vec<Part> {
        let mut parts = Vec::from_iter(predicate.rules.iter().map(|it| self.clause("rule", it)));
        if let Dual::Written(clauses) = &predicate.dual {
            parts.push((self.store.atom("written"), Vec::new()));
            parts.extend(clauses.iter().map(|it| self.clause("negative", it)));
        }
        match &predicate.kind {
            Kind::Pure | Kind::Revisable => {}
            Kind::Abducible => parts.push((self.store.atom("abducible"), Vec::new())),
            Kind::Impure(impurity) => {
                // Here the order of the clauses matters.
                let clauses = Vec::from_iter(impurity.clauses.iter().map(|&span| {
                    let text = self.sources.snippet(span);
                    match Reader::new(text, span.file).clause(self.store, self.operators) {
                        Some(Ok(parsed)) => parsed.root.term,
                        _ => self.store.string(text),
                    }
                }));
                parts.push((self.term("impure", &clauses), Vec::new()));
            }
        }
        if let Some(it) = &predicate.aggregate {
            let refused = it.refusal.is_some();
            let kind = format!("{:?}", (it.form, it.result, refused));
            parts.push((self.term(&kind, &[it.template]), vec![it.members]));
        }
        for (kind, other) in [("opposite", opposite), ("variant", predicate.variant_of)] {
            parts.extend(other.map(|other| (self.store.atom(kind), vec![other])));
        }
        parts
    }

    fn term(&mut self, name: &str, args: &[Term]) -> Term {
        let name = self.store.symbol(name);
        self.store.compound(name, args)
    }

    fn clause(&mut self, kind: &str, clause: &Clause) -> Part {
        let sides = [self.store.tuple(&clause.head), self.goal(&clause.body)];
        let whole = self.term(kind, &sides);
        let numbers = FxHashMap::from_iter(self.store.variables(&[whole]).into_iter().zip(0..));
        let renamed = (self.store).substitute(whole, |var| Term::var(Var(numbers[&var])));
        (renamed, std::mem::take(&mut self.callees))
    }

    fn goal(&mut self, goal: &Goal) -> Term {
        let variables = |all: &[Var]| Vec::from_iter(all.iter().map(|&it| Term::var(it)));
        let mut inner =
            |goals: &[Goal]| Vec::from_iter(goals.iter().map(|it| deeper(|| self.goal(it))));
        let (name, args) = match goal {
            Goal::And(goals) => ("and", inner(goals)),
            Goal::Or(goals) => ("or", inner(goals)),
            Goal::Forall(bound, goal) => (
                "forall",
                [inner(std::slice::from_ref(goal)), variables(bound)].concat(),
            ),
            Goal::Undefined => ("undefined", Vec::new()),
            Goal::Unify(..) => ("unify", goal.terms()),
            Goal::Dif { universal, .. } => ("dif", [goal.terms(), variables(universal)].concat()),
            Goal::Literal(it) => {
                self.callees.push(it.predicate);
                (if it.negated { "not" } else { "call" }, goal.terms())
            }
            Goal::Builtin(it) => {
                let call = self.term(it.builtin.name, &it.args);
                (if it.negated { "fails" } else { "holds" }, vec![call])
            }
        };
        self.term(name, &args)
    }
}
