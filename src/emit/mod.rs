//! The printers: `dual` for the dual program, `source` for the program after an early pass,
//! `completion` for Clark's completion, and `swi` for SWI-Prolog.
//!
//! Each runs the passes that it needs. They share the `names` of negatives and helpers, the
//! `outline` of a file, the text of a `clause`, and the `layout` of its body.

mod clause;
mod completion;
mod dual;
mod layout;
mod names;
mod outline;
mod source;
mod swi;

pub use swi::PREAMBLE as SWI_PREAMBLE;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

pub use clause::Printer;
pub use dual::{FORMAT_DIRECTIVE, FORMAT_VERSION};
pub use names::Names;

use crate::program::{Dual, Kind, PredId, Program, Signature, Span};
use crate::syntax::{Diagnostic, Operators, Sources};
use crate::term::{Store, Symbol, Term};
use crate::transform::Pass;

/// A directive that changes how the text after it is read, such as `op(700, xfx, likes)`.
#[derive(Clone, Copy, Debug)]
pub struct Notation {
    pub directive: Term,
    pub span: Span,
}

/// A loaded program, as the printers see it.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
    pub operators: &'a Operators,
    /// In the order in which the directives took effect.
    pub notation: &'a [Notation],
    /// The `?- Goal.` lines.
    pub queries: &'a [Span],
    pub dynamic: &'a IndexSet<PredId>,
    /// How `table` directives name each predicate, such as `path/2` or `cost(_, min)`.
    pub tables: &'a FxHashMap<PredId, Term>,
    /// The names that dual files have given to negative predicates.
    pub negative_names: &'a FxHashMap<PredId, Symbol>,
    /// The built-ins that lowering has replaced by their meaning.
    pub expanded: &'a indexmap::set::Slice<Signature>,
}

impl Input<'_> {
    /// The program after `last`. After the last pass of all, that is the dual program.
    pub fn print_after(self, store: &mut Store, last: Pass) -> Result<String, Diagnostic> {
        self.refuse_impure_duals()?;
        match last {
            Pass::Nonoverlap | Pass::Exhaustive => {
                self.refuse_edits("a source program")?;
                Ok(source::print(self, store, last))
            }
            Pass::Negate | Pass::Forall => Ok(dual::print(self, store, last)),
        }
    }

    pub fn print_dual_of(self, store: &mut Store, id: PredId) -> String {
        dual::print_one(self, store, id)
    }

    pub fn print_completion(self, store: &mut Store) -> Result<String, Diagnostic> {
        self.refuse_edits("the completion")?;
        Ok(completion::print(self, store))
    }

    /// Adds to `warnings` the predicates on which the output may not end.
    pub fn print_swi(
        self,
        store: &mut Store,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<String, Diagnostic> {
        self.refuse_impure_duals()?;
        self.refuse_edits("the SWI-Prolog target")?;
        swi::print(self, store, warnings)
    }

    /// The clauses of a dual file cannot be copied without their negatives and helpers.
    fn refuse_impure_duals(self) -> Result<(), Diagnostic> {
        let mut declared = self
            .program
            .ids()
            .filter(|id| self.negative_names.contains_key(id));
        let impurity = declared.find_map(|id| match &self.program[id].kind {
            Kind::Impure(impurity) => Some(impurity),
            _ => None,
        });
        impurity.map_or(Ok(()), |impurity| {
            Err(
                Diagnostic::error("a predicate of the dual program has become impure")
                    .at(impurity.goal, &impurity.reason)
                    .help("transform the source programs together"),
            )
        })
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
