//! The printers: the dual program, the program after each pass, and Clark's completion.

mod clause;
mod completion;
mod dual;
mod layout;
mod names;
mod outline;
mod source;

use rustc_hash::{FxHashMap, FxHashSet};

pub use dual::{FORMAT_DIRECTIVE, FORMAT_VERSION};
pub use names::Names;

use crate::program::{Dual, PredId, Program, Signature, Span};
use crate::syntax::{Diagnostic, Operators, Sources};
use crate::term::{Store, Symbol, Term};
use crate::transform::Pass;

/// What a printed program keeps from its sources besides the lowered clauses.
#[derive(Clone, Debug, Default)]
pub struct Declarations {
    /// The directives that changed how text is read, in the order in which they took effect.
    pub notation: Vec<Notation>,
    /// The `?- Goal.` lines.
    pub queries: Vec<Span>,
    pub dynamic: FxHashSet<Signature>,
    /// The names that dual files have given to negative predicates.
    pub negative_names: FxHashMap<PredId, Symbol>,
}

/// A directive such as `op(700, xfx, likes)` or `set_prolog_flag(double_quotes, codes)`.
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
    pub declarations: &'a Declarations,
}

impl Input<'_> {
    /// The program after `last`. After the last pass of all, that is the dual program.
    pub fn print_after(self, store: &mut Store, last: Pass) -> Result<String, Diagnostic> {
        match last {
            Pass::Nonoverlap | Pass::Exhaustive => {
                self.refuse_edits("a source program")?;
                Ok(source::print(self, store, last))
            }
            Pass::Negate | Pass::Forall => Ok(dual::print(self, store, last)),
        }
    }

    pub fn print_completion(self, store: &mut Store) -> Result<String, Diagnostic> {
        self.refuse_edits("the completion")?;
        Ok(completion::print(self, store))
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
