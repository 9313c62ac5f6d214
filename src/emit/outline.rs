//! What every printed program has around its clauses: which predicates appear and in what order,
//! the declarations, and the text that is copied from the sources.

use std::fmt::Write;

use super::Input;
use super::clause::indicator;
use crate::program::{Dual, Kind, PredId, Predicate, Role, Span};
use crate::syntax::{Operators, Writer};
use crate::term::Store;

fn first_clause(predicate: &Predicate) -> Option<Span> {
    let fact = predicate.facts.iter().next().map(|(_, span)| span);
    let rule = predicate.rules.first().map(|rule| rule.span);
    let other = match (&predicate.kind, &predicate.dual) {
        (Kind::Impure(impurity), _) => impurity.clauses.first().copied(),
        (_, Dual::Written(clauses)) => clauses.first().map(|clause| clause.span),
        _ => None,
    };
    [fact, rule, other].into_iter().flatten().min()
}

/// The source's predicates and all that they call, in the order of their first clauses. The
/// library's come next, and last those that have no clauses.
pub fn predicates(input: Input) -> Vec<PredId> {
    let program = input.program;
    let is_root = |&id: &PredId| program[id].role == Role::Source || program.integrity == Some(id);
    let mut found: Vec<PredId> = program.ids().filter(is_root).collect();
    let mut seen: Vec<bool> = program.ids().map(|id| is_root(&id)).collect();
    let mut next = 0;
    while let Some(&id) = found.get(next) {
        let written = match &program[id].dual {
            Dual::Written(clauses) => clauses.as_slice(),
            Dual::Derived => &[],
        };
        let clauses = program[id].rules.iter().chain(written);
        let callees = clauses.flat_map(|clause| clause.body.literals());
        let is_new = |callee: &PredId| !std::mem::replace(&mut seen[callee.index()], true);
        found.extend(callees.map(|literal| literal.predicate).filter(is_new));
        next += 1;
    }
    found.sort_by_cached_key(|&id| {
        let first = first_clause(&program[id]);
        (
            first.is_none(),
            program[id].role == Role::Library,
            first,
            id,
        )
    });
    found
}

/// Starts a new paragraph.
pub fn blank_line(out: &mut String) {
    if !out.is_empty() && !out.ends_with("\n\n") {
        out.push('\n');
    }
}

/// Drops the blank line that a last, empty paragraph has left.
pub fn finished(mut out: String) -> String {
    out.truncate(out.len() - usize::from(out.ends_with("\n\n")));
    out
}

/// Appends the `abducible`, `revisable` and `dynamic` directives.
pub fn declare_kinds(input: Input, store: &Store, predicates: &[PredId], out: &mut String) {
    for &id in predicates {
        let signature = input.program[id].signature;
        let kind = match input.program[id].kind {
            Kind::Abducible => "abducible",
            Kind::Revisable => "revisable",
            _ if input.declarations.dynamic.contains(&signature) => "dynamic",
            _ => continue,
        };
        let _ = writeln!(out, ":- {kind} {}.", indicator(store, signature));
    }
}

/// Copies the clauses of impure predicates and the queries, each where it reads as it did.
pub struct Copier<'a> {
    input: Input<'a>,
    /// What [`Copier::new`] has already copied, in ascending order.
    early: Vec<Span>,
}

impl<'a> Copier<'a> {
    /// Appends the operator declarations. Text that stood before one of them goes before it again,
    /// and so does all text if the meaning of double quotes changes.
    pub fn new(input: Input<'a>, store: &Store, out: &mut String) -> Copier<'a> {
        let notation = &input.declarations.notation;
        let impure = input.program.ids().map(|id| impure_clauses(input, id));
        let mut texts: Vec<Span> = impure.flatten().copied().collect();
        texts.extend(&input.declarations.queries);
        texts.sort_unstable();
        let mut copier = Copier {
            input,
            early: Vec::new(),
        };
        let standard = Operators::default();
        let mut changes_quotes = false;
        blank_line(out);
        for setting in notation {
            let at = setting.span;
            let before = |text: &mut Span| text.file == at.file && text.start < at.start;
            copier.copy_early(texts.extract_if(.., before), out);
            out.push_str(":- ");
            Writer::new(store, &standard).write(out, setting.directive, 999, |_, _| {});
            out.push_str(".\n");
            let name = store.functor(setting.directive).map(|(n, _)| store.name(n));
            changes_quotes |= name != Some("op");
        }
        if changes_quotes {
            copier.copy_early(texts.into_iter(), out);
            out.push_str(":- set_prolog_flag(double_quotes, string).\n");
        }
        copier.early.sort_unstable();
        copier
    }

    fn copy_early(&mut self, texts: impl Iterator<Item = Span>, out: &mut String) {
        for text in texts {
            out.extend([self.input.sources.snippet(text), "\n"]);
            self.early.push(text);
        }
    }

    fn copy(&self, texts: &[Span], out: &mut String) {
        for &text in texts {
            if self.early.binary_search(&text).is_err() {
                out.extend([self.input.sources.snippet(text), "\n"]);
            }
        }
    }

    /// Appends the clauses of `id`, if it is impure.
    pub fn impure(&self, id: PredId, out: &mut String) {
        self.copy(impure_clauses(self.input, id), out);
    }

    pub fn queries(&self, out: &mut String) {
        blank_line(out);
        self.copy(&self.input.declarations.queries, out);
    }
}

pub fn impure_clauses<'a>(input: Input<'a>, id: PredId) -> &'a [Span] {
    match &input.program[id].kind {
        Kind::Impure(impurity) => &impurity.clauses,
        _ => &[],
    }
}
