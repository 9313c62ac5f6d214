//! Whether the tables that may not end are saving work, which a search without them would repeat.

/// They pay if there is one repetition for this many new calls and answers.
const FIRSTS_PER_REPEAT: u64 = 8;

#[derive(Debug, Default)]
pub struct Sharing {
    firsts: u64,
    repeats: u64,
}

impl Sharing {
    /// Counts a call or an answer.
    #[inline]
    pub fn note(&mut self, is_new: bool) {
        self.firsts += u64::from(is_new);
        self.repeats += u64::from(!is_new);
    }

    pub fn pays(&self) -> bool {
        self.repeats * FIRSTS_PER_REPEAT > self.firsts
    }
}
