//! Adding queries to the program. Each is a predicate of its named variables.

use super::state::Database;
use super::value::Value;
use crate::constraint::Row;
use crate::program::{Clause, Goal, PredId, Query, Role, Span, first_variables};
use crate::syntax::Diagnostic;
use crate::term::{Symbol, Term, Var};

/// What is kept of a query besides its text, in bytes.
const QUERY_SIZE: usize = 256;

impl Database {
    /// The query for the goal in `text`, which is read only the first time. Its warnings go to the
    /// program's diagnostics every time.
    pub fn query(&mut self, text: &str) -> Result<Query, Diagnostic> {
        if let Some((query, warnings)) = self.queries.by_text.get(text) {
            self.loaded.diagnostics.extend_from_slice(warnings);
            return Ok(query.clone());
        }
        self.sizes.query_texts += QUERY_SIZE + 2 * text.len();
        let earlier = self.loaded.diagnostics.len();
        let query = self.loaded.query(text)?;
        let warnings = self.loaded.diagnostics[earlier..].to_vec();
        self.sizes.query_texts += QUERY_SIZE * warnings.len();
        (self.queries.by_text).insert(text.into(), (query.clone(), warnings));
        Ok(query)
    }

    /// Takes a goal like `may_read(ann, 7)` for its predicate with arguments, which needs no code
    /// of its own. Any other goal is left to [`Database::query`].
    pub fn ground_atom(&mut self, text: &str) -> Option<(Query, Vec<Option<Term>>)> {
        let (predicate, args) = self.loaded.ground_atom(text)?;
        let variables = vec![Symbol::ANONYMOUS; args.len()];
        Some((
            Query {
                predicate,
                variables,
            },
            args.into_iter().map(Some).collect(),
        ))
    }

    /// For each variable of `query`, the value that the `parameters` give it, if any.
    pub fn arguments(
        &mut self,
        query: &Query,
        parameters: &[(&str, Value)],
    ) -> Result<Vec<Option<Term>>, Diagnostic> {
        let (store, mut arguments) = (&mut self.loaded.store, vec![None; query.variables.len()]);
        for (name, value) in parameters {
            let refuse =
                |reason: &str| Diagnostic::error(format!("cannot bind `{name}`: {reason}"));
            let at = (query.variables.iter()).position(|&it| store.name(it) == *name);
            let at = at.ok_or_else(|| refuse("the query has no such variable"))?;
            let term = value.to_ground(store).map_err(|reason| refuse(&reason))?;
            if arguments[at].replace(term).is_some() {
                return Err(refuse("it is given twice"));
            }
        }
        Ok(arguments)
    }

    /// The query with these `arguments` written in the place of its variables.
    pub fn instantiate(&mut self, query: Query, arguments: &[Option<Term>]) -> Query {
        if arguments.iter().all(Option::is_none) {
            return query;
        }
        let original = &self.loaded.program[query.predicate];
        let (clauses, store) = (original.rules.clone(), &mut self.loaded.store);
        // A query's variables come first in its clause, and the later ones move up.
        let images = Row::binding(arguments.iter().copied()).args;
        let given = arguments.iter().flatten().count() as u32;
        let image = |var: Var| match images.get(var.index()) {
            Some(&image) => image,
            None => Term::var(Var(var.0 - given)),
        };
        let is_kept = |at: &usize| arguments.get(*at).is_none_or(Option::is_none);
        let kept = |all: &[_]| Vec::from_iter((0..all.len()).filter(is_kept).map(|at| all[at]));
        let variables = kept(&query.variables);
        let clauses = Vec::from_iter(clauses.iter().map(|clause| {
            Clause {
                head: first_variables(variables.len()),
                body: clause
                    .body
                    .map_terms(&mut |term| store.substitute(term, image)),
                names: kept(&clause.names),
                span: clause.span,
            }
        }));
        Query {
            predicate: self.define("query", variables.len(), clauses),
            variables,
        }
    }

    /// A predicate for `query, not query`, if the query depends on an atom with both signs.
    pub fn contradictions_of(&mut self, query: &Query) -> Option<PredId> {
        let program = &self.loaded.program;
        program.mark_dependents(&mut self.queries.may_contradict, |id| {
            let opposite = program.opposite(id);
            opposite.is_some_and(|it| program[it].has_clauses() && program[id].has_clauses())
        });
        self.queries.may_contradict[query.predicate.index()].then_some(())?;
        if let Some(&known) = self.queries.contradictions.get(&query.predicate) {
            return Some(known);
        }
        let (head, span) = (first_variables(query.variables.len()), Span::default());
        let literal = |negated| Goal::literal(query.predicate, negated, head.clone(), span);
        let clause = Clause {
            body: Goal::all([false, true].map(literal)),
            head,
            names: query.variables.clone(),
            span,
        };
        let both = self.define("both", query.variables.len(), vec![clause]);
        self.queries.contradictions.insert(query.predicate, both);
        Some(both)
    }

    fn define(&mut self, stem: &str, arity: usize, clauses: Vec<Clause>) -> PredId {
        let id = (self.loaded.lowering()).new_predicate(stem, arity, Role::Query);
        for clause in clauses {
            self.loaded.program[id].add(clause);
        }
        id
    }
}
