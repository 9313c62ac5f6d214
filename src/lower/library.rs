//! The bundled library, of which a program takes only what it calls.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::body::Dialect;
use super::construct::operands;
use super::rule::{self, Form, Head, Written};
use super::{Lowering, Vocabulary};
use crate::program::{PredId, Role, Signature};
use crate::syntax::{Diagnostic, Operators, Reader};

const FILE_NAME: &str = "library(lists)";
const TEXT: &str = include_str!("known/lists.pl");

#[derive(Clone, Default)]
pub struct Library {
    /// Empty until some name is not the program's own.
    definitions: IndexMap<Signature, Definition>,
    in_program: FxHashMap<Signature, PredId>,
}

#[derive(Clone, Default)]
struct Definition {
    exported: bool,
    clauses: Vec<Arc<Written>>,
}

impl Library {
    pub fn exports(&self) -> impl Iterator<Item = Signature> {
        let exported = self.definitions.iter().filter(|(_, it)| it.exported);
        exported.map(|(&signature, _)| signature)
    }
}

impl Lowering<'_> {
    pub(super) fn library_exports(&mut self, signature: Signature) -> bool {
        if self.memory.library.definitions.is_empty() {
            self.read_library().expect("the bundled library is valid");
        }
        let definition = self.memory.library.definitions.get(&signature);
        definition.is_some_and(|definition| definition.exported)
    }

    fn read_library(&mut self) -> Result<(), Diagnostic> {
        let mut reader = Reader::new(TEXT, self.sources.add(FILE_NAME, TEXT));
        let operators = Operators::default();
        let definitions = &mut self.memory.library.definitions;
        while let Some(parsed) = reader.clause(self.store, &operators).transpose()? {
            let Some(form) = Form::of(self.store, &parsed) else {
                let parts = operands(
                    self.store,
                    &parsed,
                    parsed.args(parsed.root),
                    &["module", "[|]"],
                );
                for export in parts
                    .iter()
                    .filter_map(|it| Signature::from_indicator(self.store, it.term))
                {
                    definitions.entry(export).or_default().exported = true;
                }
                continue;
            };
            let written = Written { parsed, form };
            let (signature, _) = rule::head(self.store, &written)?;
            definitions
                .entry(signature)
                .or_default()
                .clauses
                .push(Arc::new(written));
        }
        Ok(())
    }

    /// The library's predicate, which is added to the program on first use. It keeps its name if
    /// that is exported and the program has no other use for it.
    pub(super) fn library_predicate(&mut self, signature: Signature) -> Result<PredId, Diagnostic> {
        if let Some(&id) = self.memory.library.in_program.get(&signature) {
            return Ok(id);
        }
        let definition = self.memory.library.definitions[&signature].clone();
        let keeps_name = definition.exported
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
        self.memory.library.in_program.insert(signature, id);
        for written in &definition.clauses {
            let rule = self.read_rule(written, Dialect::Library)?;
            self.define(Head::Positive(id), rule)?;
        }
        Ok(id)
    }
}
