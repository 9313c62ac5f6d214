//! The bundled library, of which a program takes only what it calls.

use std::sync::Arc;

use super::body::Dialect;
use super::construct::operands;
use super::lowering::Lowering;
use super::rule::{self, Form, Head, Written};
use super::vocabulary::Vocabulary;
use crate::program::{PredId, Role, Signature};
use crate::syntax::{Diagnostic, Operators, Reader};

const FILE_NAME: &str = "library(lists)";
const TEXT: &str = include_str!("known/lists.pl");

impl Lowering<'_> {
    pub(super) fn library_exports(&mut self, signature: Signature) -> bool {
        if self.memory.library.is_empty() {
            self.read_library().expect("the bundled library is valid");
        }
        let definition = self.memory.library.get(&signature);
        definition.is_some_and(|definition| definition.is_exported)
    }

    fn read_library(&mut self) -> Result<(), Diagnostic> {
        let mut reader = Reader::new(TEXT, self.sources.add(FILE_NAME, TEXT));
        let operators = Operators::default();
        let definitions = &mut self.memory.library;
        while let Some(parsed) = reader.clause(self.store, &operators).transpose()? {
            let Some(form) = Form::of(self.store, &parsed) else {
                let directive = parsed.args(parsed.root);
                for part in operands(self.store, &parsed, directive, &["module", "[|]"]) {
                    if let Some(export) = Signature::from_indicator(self.store, part.term) {
                        definitions.entry(export).or_default().is_exported = true;
                    }
                }
                continue;
            };
            let written = Written { parsed, form };
            let (signature, _) = rule::head(self.store, &written)?;
            let definition = definitions.entry(signature).or_default();
            definition.clauses.push(Arc::new(written));
        }
        Ok(())
    }

    /// The library's predicate, which is added to the program on first use. It keeps its name if
    /// that is exported and the program has no other use for it.
    pub(super) fn library_predicate(&mut self, signature: Signature) -> Result<PredId, Diagnostic> {
        if let Some(id) = self.memory.library[&signature].id {
            return Ok(id);
        }
        let definition = self.memory.library[&signature].clone();
        let keeps_name = definition.is_exported
            && self.program.find(signature).is_none()
            && self.program.find(signature.opposite()).is_none()
            && self.memory.vocabulary.positive_of(signature).is_none();
        let qualified = format!("lists_{}", self.store.name(signature.name));
        let name = match keeps_name {
            true => signature.name,
            false => Vocabulary::unused(self.store, &qualified)
                .unwrap_or_else(|| self.memory.vocabulary.fresh_name(self.store, &qualified)),
        };
        let id = self.program.declare(Signature { name, ..signature });
        self.program[id].role = Role::Library;
        self.memory.library[&signature].id = Some(id);
        for written in &definition.clauses {
            let rule = self.read_rule(written, Dialect::Library)?;
            self.define(Head::Positive(id), rule)?;
        }
        Ok(id)
    }
}
