//! Dividing the work of a search between its exact table and its regions.

/// Until there is an answer, the exact table does this much work for each unit of the regions.
const PRESUMPTION: u64 = 7;
/// After that, the source that has lately given more answers for its work does this much.
const FAVOUR: u64 = 31;
/// The work of a source after which its earlier answers count half.
const HALF_LIFE: f64 = 65_536.0;
/// Regions that have found nothing for this long, beyond the work of all their answers, may be going
/// through the cases of a query that the exact table is about to finish.
const DROUGHT: u64 = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Exact,
    Regions,
}

#[derive(Default)]
struct Account {
    work: u64,
    /// Its work, weighted by how little it was favoured at the time.
    weighted_work: u64,
    /// Its work at its latest answer.
    answered_at: Option<u64>,
    recent_answers: f64,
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
        let (favoured, weight) = match (exact.answered_at, regions.answered_at) {
            _ if held_back => (source, 1),
            _ if exact.recent_answers >= regions.recent_answers && exact.answered_at.is_some() => {
                (Source::Exact, FAVOUR)
            }
            (_, Some(at)) if regions.work < 2 * at + DROUGHT => (Source::Regions, FAVOUR),
            _ => (Source::Exact, PRESUMPTION),
        };
        let account = self.account(source);
        account.work += work;
        account.weighted_work += work * if source == favoured { 1 } else { weight };
        account.recent_answers *= HALF_LIFE / (HALF_LIFE + work as f64);
    }
}
