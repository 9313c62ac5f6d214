//! The other systems whose text is read.

use std::path::Path;

/// The system that a file was written for, as its extension tells.
#[derive(Clone, Copy, PartialEq)]
pub enum System {
    Swi,
    Xsb,
    Clingo,
    /// Taken for SWI-Prolog, unless the text shows otherwise.
    Unknown,
}

impl System {
    pub fn of(path: &Path) -> System {
        match path.extension().and_then(|it| it.to_str()) {
            Some("pl" | "prolog") => System::Swi,
            Some("P") => System::Xsb,
            Some(other) if other.eq_ignore_ascii_case("lp") => System::Clingo,
            _ => System::Unknown,
        }
    }
}
