//! Two programs as one, and the goals on which they are compared.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::merge::merge;
use super::twins::twins;
use crate::engine::Memo;
use crate::load::Loaded;
use crate::program::{
    Clause, Goal, Kind, PredId, Query, Role, Signature, Span, argument_name, first_variables,
};
use crate::syntax::priority::ARGUMENT;
use crate::syntax::{Diagnostic, Writer};
use crate::term::{Symbol, Var};

/// A goal whose meaning may have changed.
#[derive(Clone)]
pub struct Subject {
    pub goal: String,
    /// Before and after, or why the two cannot be compared.
    pub sides: Result<[Query; 2], Diagnostic>,
}

pub struct Comparison {
    pub loaded: Loaded,
    pub(super) subjects: Vec<Subject>,
    pub(super) twins: FxHashMap<PredId, PredId>,
    pub(super) memo: Memo,
}

impl Comparison {
    /// Compares a goal, which has been added to each program as a query, or else every predicate.
    pub fn new([former, mut loaded]: [Loaded; 2], goal: Option<(&str, [Query; 2])>) -> Comparison {
        let (operators, integrity) = (former.operators.clone(), former.program.integrity);
        let relocation = merge(&mut loaded, former);
        let mut comparison = Comparison {
            twins: twins(&mut loaded, relocation.first_predicate, &operators),
            loaded,
            subjects: Vec::new(),
            memo: Memo::default(),
        };
        let integrity = integrity.map(|it| comparison.twins.get(&relocation.id(it)).copied());
        let has_same_integrity = integrity == comparison.loaded.program.integrity.map(Some);
        let program = &comparison.loaded.program;
        let assumes = program.dependents(|id| matches!(program[id].kind, Kind::Abducible));
        let assumes = |sides: [PredId; 2]| {
            sides
                .iter()
                .any(|it| assumes.get(it.index()) == Some(&true))
        };
        // Integrity rules decide what may be assumed.
        let is_same = |comparison: &Comparison, sides: [PredId; 2]| {
            comparison.are_twins(sides) && (has_same_integrity || !assumes(sides))
        };
        let mut changed = Vec::new();
        match goal {
            Some((text, [before, after])) => {
                let queries = [relocation.query(before), after];
                let sides = queries.each_ref().map(|it| it.predicate);
                if !is_same(&comparison, sides) {
                    let goal = text.trim().trim_end_matches('.').to_owned();
                    changed.push((sides, goal, queries));
                }
            }
            None => {
                for sides in comparison.defined() {
                    if !is_same(&comparison, sides) {
                        let (goal, queries) = comparison.ask(sides);
                        changed.push((sides, goal, queries));
                    }
                }
            }
        }
        for (sides, goal, queries) in changed {
            let refusal = comparison.refusal(sides, &queries, assumes(sides));
            let sides = refusal.map_or(Ok(queries), Err);
            comparison.subjects.push(Subject { goal, sides });
        }
        comparison
    }

    fn are_twins(&self, [before, after]: [PredId; 2]) -> bool {
        let twin = |id: PredId| self.twins.get(&id).copied();
        twin(before) == Some(after)
    }

    /// The predicates that either program defines, each before and after.
    fn defined(&mut self) -> Vec<[PredId; 2]> {
        let program = &mut self.loaded.program;
        let on_side = |signature: Signature, is_former: bool| Signature {
            is_former,
            ..signature
        };
        let defined = program.ids().map(|id| &program[id]).filter(|it| {
            it.role == Role::Source && (it.has_clauses() || !matches!(it.kind, Kind::Pure))
        });
        let signatures: IndexSet<Signature> =
            defined.map(|it| on_side(it.signature, false)).collect();
        let mut side = |signature: Signature| match program.find(signature) {
            Some(id) if matches!(program[id].role, Role::Source | Role::Library) => id,
            // A helper's name is an accident, so an empty predicate needs another.
            Some(_) => {
                let name = self.loaded.store.fresh_symbol();
                program.declare(Signature { name, ..signature })
            }
            None => program.declare(signature),
        };
        let sides = |it| [true, false].map(|is_former| side(on_side(it, is_former)));
        signatures.into_iter().map(sides).collect()
    }

    /// The most general goal of a predicate, and a query for it on each side.
    fn ask(&mut self, sides: [PredId; 2]) -> (String, [Query; 2]) {
        let (variables, loaded) = (self.argument_names(sides), &mut self.loaded);
        let named = sides
            .into_iter()
            .find(|&it| loaded.program[it].clause_spans().next().is_some());
        let (head, mut goal) = (first_variables(variables.len()), String::new());
        let atom =
            (loaded.program[named.unwrap_or(sides[1])].signature).atom(&mut loaded.store, &head);
        let name =
            |var: Var, out: &mut String| out.push_str(loaded.store.name(variables[var.index()]));
        Writer::new(&loaded.store, &loaded.operators).write(&mut goal, atom, ARGUMENT, name);
        let span = Span::new(loaded.sources.add("<query>", &goal), 0..goal.len());
        let queries = sides.map(|id| {
            let name = loaded.store.fresh_symbol();
            let predicate = loaded.program.declare(Signature::new(name, head.len()));
            loaded.program[predicate].role = Role::Query;
            loaded.program[predicate].add(Clause {
                head: head.clone(),
                body: Goal::literal(id, false, head.clone(), span),
                names: variables.clone(),
                span,
            });
            let variables = variables.clone();
            Query {
                predicate,
                variables,
            }
        });
        (goal, queries)
    }

    /// Each argument gets a name that a head gives it, if any does.
    fn argument_names(&mut self, [before, after]: [PredId; 2]) -> Vec<Symbol> {
        let Loaded { program, store, .. } = &mut self.loaded;
        let (arity, mut names) = (program[after].arity(), IndexSet::new());
        for at in 0..arity {
            let mut rules = program[after].rules.iter().chain(&program[before].rules);
            let given = rules.find_map(|rule| {
                let name = rule.names[rule.head[at].as_var()?.index()];
                (!store.name(name).starts_with('_') && !names.contains(&name)).then_some(name)
            });
            let mut name =
                given.map_or_else(|| argument_name(at, arity), |it| store.name(it).into());
            while !names.insert(store.symbol(&name)) {
                name.push('1');
            }
        }
        names.into_iter().collect()
    }

    fn refusal(
        &self,
        sides: [PredId; 2],
        queries: &[Query; 2],
        assumes: bool,
    ) -> Option<Diagnostic> {
        for id in sides {
            if let Kind::Impure(impurity) = &self.loaded.program[id].kind {
                let error = Diagnostic::error("it is impure").at(impurity.goal, &impurity.reason);
                return Some(
                    error.help(
                        "name a goal to compare, or keep this predicate out of both programs",
                    ),
                );
            }
        }
        if assumes {
            let error = Diagnostic::error("it depends on an abducible");
            return Some(
                error.help("compare the hypotheses that `intneg run` prints for each program"),
            );
        }
        (queries[0].variables != queries[1].variables)
            .then(|| Diagnostic::error("the two programs give it different variables"))
    }
}
