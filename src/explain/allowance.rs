//! How much work proofs may take.

/// The proofs of a query may together cost this many times the query.
const FACTOR: u64 = 10;
/// What any one proof may cost, so that a small one is whole however quick its query was.
const FLOOR: u64 = 1 << 20;
/// Each proof that is cut halves the floor, down to this. Else many answers would add up to hours.
const LOWEST_FLOOR: u64 = FLOOR >> 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// A costly proof is cut short, and a long one is folded.
    Brief,
    Full,
}

pub struct Allowance {
    pub extent: Extent,
    floor: u64,
    spent: u64,
}

impl Allowance {
    pub fn new(extent: Extent) -> Allowance {
        Allowance {
            extent,
            floor: FLOOR,
            spent: 0,
        }
    }

    /// The work that the next proof may take, if its query has so far cost `query`.
    pub fn next(&self, query: u64) -> u64 {
        match self.extent {
            Extent::Brief => (FACTOR * query).saturating_sub(self.spent).max(self.floor),
            Extent::Full => u64::MAX,
        }
    }

    pub fn spend(&mut self, work: u64, was_cut: bool) {
        self.spent += work;
        if was_cut {
            self.floor = LOWEST_FLOOR.max(self.floor / 2);
        }
    }
}
