//! A program that lasts from one query to the next.
//!
//! A [`Database`] owns the terms, the facts with their indexes, the compiled code and the complete
//! tables. `queries` adds a goal to it, `updates` changes its facts, and `collection` keeps what
//! both leave behind within a budget. Callers hand terms in and take them out as [`Value`]s, which
//! no collection affects.

mod collection;
mod queries;
mod state;
mod updates;
mod value;

pub use state::Database;
pub use value::{Value, Values};
