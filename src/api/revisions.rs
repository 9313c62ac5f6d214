//! The minimal revisions of a program.

use std::fmt;

use super::error::Error;
use super::limits::Limit;
use crate::database::Value;
use crate::revise::Reviser;

/// The minimal sets of revisable atoms that remove every contradiction, the smallest first.
///
/// If the iterator ends without an error, none within the given size is missing. It ends in
/// [`Limit::GaveUp`] where a revision may need infinitely many atoms.
#[must_use = "nothing is searched until the revisions are asked for"]
pub struct Revisions(pub(super) Option<Box<Reviser>>);

impl Iterator for Revisions {
    type Item = Result<Vec<Value>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut reviser = self.0.take()?;
        match reviser.next_revision() {
            Ok(Some(revision)) => Some(Ok(revision.values(self.0.insert(reviser).loaded()))),
            Ok(None) => reviser.gap().map(|_| Err(Error::Limit(Limit::GaveUp))),
            Err(halt) => Some(Err(Error::halt(halt, &reviser.loaded().sources))),
        }
    }
}

impl std::iter::FusedIterator for Revisions {}

impl fmt::Debug for Revisions {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Revisions").finish_non_exhaustive()
    }
}
