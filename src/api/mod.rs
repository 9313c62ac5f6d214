//! The public interface. Its types are opaque, so that everything behind them can change.

mod answers;
mod error;
mod limits;
mod program;

pub use answers::{Answer, Answers, Truth};
pub use error::{Error, Report};
pub use limits::{Limit, Limits};
pub use program::{Form, Program};
