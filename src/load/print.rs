//! Hands a loaded program to the printers.

use super::{FileQuery, Loaded};
use crate::emit::Input;
use crate::program::{PredId, Span};
use crate::syntax::Diagnostic;
use crate::transform::Pass;

/// What to print.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// The program after a pass. After the last one, that is the dual program.
    After(Pass),
    /// Clark's completion.
    Completion,
    /// A program for SWI-Prolog.
    Swi,
    /// The negative clauses of one predicate, and of the helpers that they need.
    DualOf(PredId),
}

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
        match target {
            Target::After(last) => input.print_after(&mut self.store, last),
            Target::DualOf(id) => Ok(input.print_dual_of(&mut self.store, id)),
            Target::Completion => input.print_completion(&mut self.store),
            Target::Swi => input.print_swi(&mut self.store, &mut self.diagnostics),
        }
    }
}
