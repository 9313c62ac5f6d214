//! How predicates are referred to.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PredId(pub(super) u32);

impl PredId {
    pub fn from_index(index: usize) -> PredId {
        PredId(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}
