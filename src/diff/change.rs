//! The six ways in which a truth value can change.

use crate::explain::Status;

/// They are in the order of a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    Gained,
    Lost,
    FalseToUndefined,
    TrueToUndefined,
    UndefinedToTrue,
    UndefinedToFalse,
}

impl Change {
    /// Before and after.
    pub fn values(self) -> [Status; 2] {
        use Status::{False, True, Undefined};
        match self {
            Change::Gained => [False, True],
            Change::Lost => [True, False],
            Change::FalseToUndefined => [False, Undefined],
            Change::TrueToUndefined => [True, Undefined],
            Change::UndefinedToTrue => [Undefined, True],
            Change::UndefinedToFalse => [Undefined, False],
        }
    }

    pub fn words(self) -> [&'static str; 2] {
        self.values().map(|value| match value {
            Status::True => "true",
            Status::False => "false",
            Status::Undefined => "undefined",
        })
    }

    pub fn heading(self) -> String {
        let name = match self {
            Change::Gained => "gained",
            Change::Lost => "lost",
            Change::FalseToUndefined | Change::TrueToUndefined => "became undefined",
            Change::UndefinedToTrue | Change::UndefinedToFalse => "stopped being undefined",
        };
        let [before, after] = self.words();
        format!("{name} ({before} before, {after} after)")
    }
}
