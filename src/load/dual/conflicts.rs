//! What cannot be combined with a dual file, because the answers would differ from those that the
//! sources give together.

use super::{DualFiles, Negative};
use crate::load::Loaded;
use crate::lower::Vocabulary;
use crate::program::{Dual, FileId, Kind, PredId, Role, Signature, Span};
use crate::syntax::Diagnostic;

const TOGETHER: &str = "transform the source programs together";

pub fn between_files(loaded: &Loaded, duals: &DualFiles) -> Vec<Diagnostic> {
    let check = Check { loaded, duals };
    let predicates = duals.negatives.iter().filter_map(|(&id, negative)| {
        check
            .name_is_free(id, negative)
            .or_else(|| check.clauses_are_together(id, negative))
            .or_else(|| check.opposite_is_known(id, negative))
            .or_else(|| check.is_no_negation(id, negative))
    });
    let builtins = duals.builtins.iter().filter_map(|&(builtin, declared)| {
        let name = builtin.indicator(&loaded.store);
        let message = format!("`{name}` is defined here, but the dual program uses the built-in");
        Some(check.conflict(message, loaded.program.find(builtin)?, declared))
    });
    let undeclared = loaded.program.ids().filter_map(|id| check.is_declared(id));
    predicates.chain(builtins).chain(undeclared).collect()
}

/// Errors in the negative clauses of `edited`, which were lowered after all the others.
pub fn in_edits(loaded: &Loaded, duals: &DualFiles, edited: &[PredId]) -> Vec<Diagnostic> {
    let program = &loaded.program;
    let impure = |span| Diagnostic::error("a negative clause must be pure").at(span, "");
    let mut errors = Vec::new();
    for &id in edited {
        let name = program[id].signature.indicator(&loaded.store);
        match &program[id].kind {
            Kind::Pure => {}
            Kind::Impure(impurity) => errors.push(impure(impurity.goal).note(&impurity.reason)),
            Kind::Abducible | Kind::Revisable => errors.push(
                Diagnostic::error(format!("`{name}` may be assumed, so it cannot have a dual"))
                    .at(duals.negatives[&id].declarations[0].span, ""),
            ),
        }
    }
    let clauses = program.ids().flat_map(|id| program[id].all_clauses());
    for literal in clauses.flat_map(|clause| clause.body.literals()) {
        if let Kind::Impure(impurity) = &program[literal.predicate].kind
            && errors.is_empty()
        {
            errors.push(impure(literal.span).also(impurity.goal, &impurity.reason));
        }
    }
    errors
}

/// Each method returns the diagnostic for the case that what it is named for does not hold.
struct Check<'a> {
    loaded: &'a Loaded,
    duals: &'a DualFiles,
}

impl Check<'_> {
    fn name(&self, signature: Signature) -> String {
        signature.indicator(&self.loaded.store)
    }

    fn conflict(&self, message: String, culprit: PredId, declared: Span) -> Diagnostic {
        let error = Diagnostic::error(message).help(TOGETHER);
        match self.loaded.program[culprit].clause_spans().min() {
            Some(clause) => error.at(clause, "").also(declared, "declared here"),
            None => error.at(declared, "declared here"),
        }
    }

    fn negative_clauses(&self, id: PredId, negative: &Negative) -> Vec<Span> {
        let mut spans: Vec<Span> = negative.clauses.iter().map(|text| text.span).collect();
        if let Dual::Written(clauses) = &self.loaded.program[id].dual {
            spans.extend(clauses.iter().map(|clause| clause.span));
        }
        spans
    }

    /// The declaration in the file that holds the dual of `id`. An open predicate has none.
    fn home(&self, id: PredId, negative: &Negative) -> Option<Span> {
        let mut negative_clauses = self.negative_clauses(id, negative).into_iter();
        let written = negative_clauses.find_map(|clause| negative.declaration_in(clause.file));
        let predicate = &self.loaded.program[id];
        let defines = |file: FileId| predicate.clause_spans().any(|it| it.file == file);
        let mut closed = negative
            .declarations
            .iter()
            .copied()
            .filter(|it| !it.is_open);
        let home = written
            .or_else(|| closed.find(|it| predicate.role != Role::Source || defines(it.span.file)));
        home.map(|declaration| declaration.span)
    }

    fn name_is_free(&self, id: PredId, negative: &Negative) -> Option<Diagnostic> {
        let declared = negative.declarations[0].span;
        let message = || {
            let name = self.name(negative.signature);
            format!(
                "`{name}` is a negative predicate of a dual program, so only that can define it"
            )
        };
        if let Some(other) = self.loaded.program.find(negative.signature) {
            return Some(self.conflict(message(), other, declared));
        }
        let mut clauses = self.negative_clauses(id, negative).into_iter();
        let stray = clauses.find(|clause| negative.declaration_in(clause.file).is_none())?;
        let error = Diagnostic::error(message()).at(stray, "");
        Some(error.also(declared, "declared here").help(TOGETHER))
    }

    fn clauses_are_together(&self, id: PredId, negative: &Negative) -> Option<Diagnostic> {
        let (home, predicate) = (self.home(id, negative)?, &self.loaded.program[id]);
        let mut clauses = predicate
            .clause_spans()
            .chain(self.negative_clauses(id, negative));
        let stray = clauses.find(|clause| clause.file != home.file)?;
        let name = self.name(predicate.signature);
        let file = self.loaded.sources.name(home.file);
        let message = match predicate.role {
            Role::Library => format!("`{name}` is defined here, but {file} uses the library's"),
            Role::Helper => {
                format!("`{name}` is defined here, but {file} has a helper of that name")
            }
            _ => format!("`{name}` already has a dual in {file}, so it cannot get more clauses"),
        };
        let error = Diagnostic::error(message).at(stray, "");
        Some(error.also(home, "declared here").help(TOGETHER))
    }

    /// Only `p` may stay open while `-p` has a dual, and only if that dual provides for it.
    fn opposite_is_known(&self, id: PredId, negative: &Negative) -> Option<Diagnostic> {
        let program = &self.loaded.program;
        let (opposite, home) = (program.opposite(id)?, self.home(id, negative)?);
        let declared = self.duals.negatives.get(&opposite);
        let is_declared = declared.is_some_and(|it| it.declaration_in(home.file).is_some());
        let mut clauses = program[opposite].clause_spans();
        let is_elsewhere = clauses.any(|clause| clause.file != home.file);
        let is_assumable = matches!(program[opposite].kind, Kind::Abducible | Kind::Revisable);
        let conflicts = match is_declared {
            true => is_elsewhere && program[opposite].signature.explicitly_negated,
            false => is_elsewhere || is_assumable,
        };
        let [own, other] = [id, opposite].map(|it| self.name(program[it].signature));
        let message =
            format!("`{own}` already has a dual, so another file cannot define `{other}`");
        conflicts.then(|| self.conflict(message, opposite, home))
    }

    /// `p`, if `id` is named `neg_p` and the program has a `p`.
    fn namesake(&self, id: PredId) -> Option<PredId> {
        let (program, store) = (&self.loaded.program, &self.loaded.store);
        program.find(Vocabulary::without_prefix(store, program[id].signature)?)
    }

    /// Once some file defines `p`, the sources would read an undefined `neg_p` as `not p`.
    fn is_no_negation(&self, id: PredId, negative: &Negative) -> Option<Diagnostic> {
        let (program, declared) = (&self.loaded.program, negative.declarations[0].span);
        let base = self.namesake(id)?;
        let is_undefined = matches!(program[id].kind, Kind::Pure)
            && !program[id].has_clauses()
            && !self.loaded.dynamic.contains(&id);
        let is_new = !self.duals.negatives.contains_key(&base)
            && program[base]
                .clause_spans()
                .any(|it| it.file != declared.file);
        let [own, other] = [id, base].map(|it| self.name(program[it].signature));
        let message =
            format!("the dual program does not read `{own}` as the negation of `{other}`");
        (is_undefined && is_new).then(|| self.conflict(message, base, declared))
    }

    /// Clauses for `neg_p` that someone adds to a dual file count only with a declaration.
    fn is_declared(&self, id: PredId) -> Option<Diagnostic> {
        let program = &self.loaded.program;
        let clause = program[id].clause_spans().next()?;
        let is_added = self.loaded.memory.vocabulary.is_dual(clause.file)
            && matches!(program[id].kind, Kind::Pure)
            && !self.duals.negatives.contains_key(&id);
        let base = self.namesake(id).filter(|_| is_added)?;
        let [own, other] = [id, base].map(|it| self.name(program[it].signature));
        let warning = Diagnostic::warning(format!("`{own}` is not declared negative"))
            .at(clause, format!("so this says nothing about `{other}`"));
        Some(warning.help(format!("add `:- negative({own}, {other}).`")))
    }
}
