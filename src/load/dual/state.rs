//! What the loader remembers of the dual files.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::program::{PredId, Signature, Span};
use crate::syntax::{DoubleQuotes, Operators};

/// What the dual files have declared, and the negative clauses that they hold.
#[derive(Default)]
pub struct DualFiles {
    pub(super) negatives: IndexMap<PredId, Negative, FxBuildHasher>,
    /// The predicate to which the next purely negative helper belongs.
    pub(super) latest: Option<PredId>,
    /// The built-ins whose meaning the transform has written into a file, with their declarations.
    pub(super) builtins: Vec<(Signature, Span)>,
    /// The operators now in force, with the number of notation directives that led to them.
    pub(super) operators: Option<(usize, Arc<Operators>)>,
}

/// The negative of one predicate.
pub(super) struct Negative {
    pub(super) signature: Signature,
    /// One for each file that declares it.
    pub(super) declarations: Vec<Declaration>,
    pub(super) helpers: Vec<PredId>,
    pub(super) clauses: Vec<Text>,
}

#[derive(Clone, Copy)]
pub(super) struct Declaration {
    pub(super) span: Span,
    /// Whether the predicate had no clauses when the file was printed.
    pub(super) is_open: bool,
}

/// A negative clause as it stands in its file.
pub(super) struct Text {
    pub(super) span: Span,
    pub(super) operators: Arc<Operators>,
    pub(super) double_quotes: DoubleQuotes,
    pub(super) is_read: bool,
}
