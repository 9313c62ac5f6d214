//! Terms: interned symbols, hash-consed trees, and unification.
//!
//! A [`Term`] is a 32-bit handle into a [`Store`], so equal terms are equal handles. Variables are
//! numbers local to the clause or answer that holds them. Nothing here recurses natively over a
//! term, so depth is limited by memory alone.

mod bindings;
mod freeze;
mod fresh;
mod handle;
mod id_table;
mod images;
mod store;
mod symbol;
mod walk;

pub use bindings::{Bindings, Mark, Slot, Value};
pub use freeze::Freezer;
pub use handle::{Term, Var};
pub use id_table::IdTable;
pub use images::Images;
pub use store::{Store, StoreMark, View, hash_terms};
pub use symbol::{NO_ARGUMENTS, Symbol};
