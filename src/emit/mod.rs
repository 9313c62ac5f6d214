//! The printers: `dual` for the dual program, `source` for the program after an early pass,
//! `completion` for Clark's completion, and `swi` for SWI-Prolog.
//!
//! Each runs the passes that it needs. They share the `names` of negatives and helpers, the
//! `outline` of a file, the text of a `clause`, and the `layout` of its body.

mod aggregate;
mod clause;
mod completion;
mod dual;
mod input;
mod layout;
mod names;
mod outline;
mod source;
mod swi;

pub use swi::PREAMBLE as SWI_PREAMBLE;

pub use clause::Printer;
pub use dual::{FORMAT_DIRECTIVE, FORMAT_VERSION};
pub use input::{Input, Notation};
pub use names::Names;

use crate::program::{Dual, Kind, PredId};
use crate::syntax::Diagnostic;
use crate::term::Store;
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

impl Input<'_> {
    /// Adds to `warnings` what may not work in the output.
    pub fn print(
        self,
        target: Target,
        store: &mut Store,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<String, Diagnostic> {
        if let Target::After(_) | Target::Swi = target {
            self.refuse_impure_duals()?;
        }
        match target {
            Target::After(last @ (Pass::Nonoverlap | Pass::Exhaustive)) => {
                self.refuse_edits("a source program")?;
                Ok(source::print(self, store, last))
            }
            Target::After(last) => Ok(dual::print(self, store, last)),
            Target::DualOf(id) => Ok(dual::print_one(self, store, id)),
            Target::Completion => {
                self.refuse_edits("the completion")?;
                Ok(completion::print(self, store))
            }
            Target::Swi => {
                self.refuse_edits("the SWI-Prolog target")?;
                swi::print(self, store, warnings)
            }
        }
    }

    /// The clauses of a dual file cannot be copied without their negatives and helpers.
    fn refuse_impure_duals(self) -> Result<(), Diagnostic> {
        for id in self.program.ids() {
            if let Kind::Impure(impurity) = &self.program[id].kind
                && self.negative_names.contains_key(&id)
            {
                let error = Diagnostic::error("a predicate of the dual program has become impure");
                let error = error.at(impurity.goal, &impurity.reason);
                return Err(error.help("transform the source programs together"));
            }
        }
        Ok(())
    }

    /// Output without dual clauses would silently lose the edits made to them.
    fn refuse_edits(self, output: &str) -> Result<(), Diagnostic> {
        let mut duals = outline::predicates(self).into_iter();
        let Some(edited) = duals.find_map(|id| match &self.program[id].dual {
            Dual::Written(clauses) => Some(clauses),
            Dual::Derived => None,
        }) else {
            return Ok(());
        };
        let error = Diagnostic::error(format!("{output} cannot express edited dual clauses"))
            .help("transform the source program instead");
        Err(match edited.first() {
            Some(clause) => error.at(clause.span, "this dual was edited"),
            None => error,
        })
    }
}
