//! Hands a loaded program to the printers.

use super::{FileQuery, Loaded};
use crate::emit::{Input, Target};
use crate::program::Span;
use crate::syntax::{Diagnostic, DoubleQuotes};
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
        if let Target::After(_) = target {
            self.diagnostics.extend(self.warning_of_module_flag());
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

    /// A dual has no modules, so its last `double_quotes` flag holds for queries wherever it was.
    fn warning_of_module_flag(&self) -> Option<Diagnostic> {
        let last = (self.notation.iter()).rfind(|it| it.name == "set_prolog_flag")?;
        let setting = self
            .store
            .name(self.store.args(last.directive)[1].as_atom()?);
        let differs = DoubleQuotes::from_name(setting) != Some(self.double_quotes)
            && !self.memory.vocabulary.is_dual(last.span.file);
        differs.then(|| {
            Diagnostic::warning("queries will read double quotes differently on the dual")
                .at(
                    last.span,
                    "this flag ends with its module, but a dual has no modules",
                )
                .help("set the flag that queries need in a later file, outside any module")
        })
    }
}
