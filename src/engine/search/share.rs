//! Dividing the work of a search between its exact table and its regions.

/// While neither source has answers, the exact table does this much work for each unit of the regions.
/// A unit of theirs takes several times as long.
const INITIAL_FAVOUR: u64 = 15;
/// The same ratio, while the exact table has lately given more answers than the regions.
const FAVOUR_OF_EXACT: u64 = 127;
/// How much work the regions do for each unit of the exact table when they have lately given more.
const FAVOUR_OF_REGIONS: u64 = 31;
/// The regions are favoured for their first so much work, which is enough for most first answers.
const HEAD_START_OF_REGIONS: u64 = 1 << 13;
/// The work of a source after which its earlier answers count half.
const HALF_LIFE: f64 = 65_536.0;
/// A source counts as having no answers once it has found none for this much work, plus as much as
/// all its earlier answers took.
const MOST_WORK_IN_VAIN: u64 = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Exact,
    Regions,
}

#[derive(Default)]
struct Account {
    work: u64,
    /// Its work, multiplied while the other source was favoured. The lower one gets the next turn.
    weighted_work: u64,
    /// Its work at its latest answer.
    answered_at: Option<u64>,
    recent_answers: f64,
}

impl Account {
    /// Its recent answers, unless it has had none for too long.
    fn pace(&self) -> Option<f64> {
        (self.work < 2 * self.answered_at? + MOST_WORK_IN_VAIN).then_some(self.recent_answers)
    }
}

#[derive(Default)]
pub struct Shares {
    exact: Account,
    regions: Account,
}

impl Shares {
    fn account(&mut self, source: Source) -> &mut Account {
        match source {
            Source::Exact => &mut self.exact,
            Source::Regions => &mut self.regions,
        }
    }

    pub fn whose_turn(&self) -> Source {
        match self.exact.weighted_work < self.regions.weighted_work {
            true => Source::Exact,
            false => Source::Regions,
        }
    }

    pub fn credit_answer(&mut self, source: Source) {
        let account = self.account(source);
        account.recent_answers += 1.0;
        account.answered_at = Some(account.work);
    }

    /// Charges a source. While answers are `held_back`, both have some, and neither is favoured.
    pub fn charge(&mut self, source: Source, work: u64, held_back: bool) {
        let Shares { exact, regions } = self;
        let (favoured, weight) = match (exact.pace(), regions.pace()) {
            _ if regions.work < HEAD_START_OF_REGIONS => (Source::Regions, FAVOUR_OF_REGIONS),
            _ if held_back => (source, 1),
            (None, None) => (Source::Exact, INITIAL_FAVOUR),
            (exact, regions) if exact >= regions => (Source::Exact, FAVOUR_OF_EXACT),
            _ => (Source::Regions, FAVOUR_OF_REGIONS),
        };
        let account = self.account(source);
        account.work += work;
        account.weighted_work += work * if source == favoured { 1 } else { weight };
        account.recent_answers *= HALF_LIFE / (HALF_LIFE + work as f64);
    }
}
