//! Hands a loaded program to the printers.

use super::{FileQuery, Loaded};
use crate::emit::{Input, Target};
use crate::program::Span;
use crate::syntax::Diagnostic;
use crate::transform::Pass;

impl Loaded {
    /// Any warnings about the output are added to [`Loaded::diagnostics`].
    pub fn print(&mut self, target: Target) -> Result<String, Diagnostic> {
        if let (Target::After(Pass::Forall), &[only]) = (target, &self.files[..])
            && self.memory.vocabulary.is_dual(only)
            && !self.is_updated
        {
            return Ok(self.sources.text(only).to_owned());
        }
        let queries: Vec<Span> = self.queries.iter().map(FileQuery::span).collect();
        let input = Input {
            program: &self.program,
            sources: &self.sources,
            operators: &self.operators,
            notation: &self.notation,
            queries: &queries,
            dynamic: &self.dynamic,
            tables: &self.tables,
            negative_names: &self.negative_names,
            expanded: self.memory.vocabulary.expanded(),
        };
        input.print(target, &mut self.store, &mut self.diagnostics)
    }
}
