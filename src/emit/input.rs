//! What the printers are given.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::program::{PredId, Program, Signature, Span};
use crate::syntax::{Operators, Sources};
use crate::term::{Symbol, Term};

/// A directive that changes how the text after it is read, such as `op(700, xfx, likes)`.
#[derive(Clone, Copy, Debug)]
pub struct Notation {
    pub name: &'static str,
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
