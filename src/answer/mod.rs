//! The answers to a query, and how they are written as text and as JSON.

mod contradiction;
mod hypotheses;
mod json;
mod names;
mod printer;
mod stream;

pub use contradiction::Contradiction;
pub use json::{write_json_items, write_json_string, write_json_term};
pub use names::Names;
pub use printer::{Printer, Solution, write_json_constraint};
pub use stream::{Answer, Event, Halt, Stream};
