//! A prepared query.

use std::sync::Arc;

use super::error::Report;

/// A goal that has been read once, to be asked with different parameters.
///
/// It stays valid while facts are added and removed, and threads can share it.
#[derive(Clone, Debug)]
pub struct Query {
    pub(super) goal: Arc<str>,
    pub(super) variables: Vec<String>,
    pub(super) warnings: Vec<Report>,
    pub(super) is_minimal: bool,
}

impl Query {
    /// The names of its variables, each of which a parameter can bind.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The warnings about it, such as that a predicate in it has no clauses.
    pub fn warnings(&self) -> impl Iterator<Item = Report> {
        self.warnings.iter().cloned()
    }

    /// In a program with abducibles, keeps only the explanations that are subset-minimal.
    #[must_use]
    pub fn minimal(mut self) -> Query {
        self.is_minimal = true;
        self
    }
}
