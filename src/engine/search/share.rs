//! Dividing the work of a search between its exact table and its regions.

use std::ops::{Index, IndexMut};

/// Until there is an answer, the exact table does this much work for each unit of the regions.
const PRESUMPTION: u64 = 7;
/// After that, the source that has lately given more answers for its work does this much.
const FAVOUR: u64 = 31;
/// The work of a source after which its earlier answers count half.
const HALF_LIFE: f64 = 65_536.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Exact,
    Regions,
}

#[derive(Default)]
pub struct Account {
    /// Its work, weighted by how little it was favoured at the time.
    spent: u64,
    recent_answers: f64,
}

#[derive(Default)]
pub struct Shares {
    accounts: [Account; 2],
}

impl Index<Source> for Shares {
    type Output = Account;

    fn index(&self, source: Source) -> &Account {
        &self.accounts[source as usize]
    }
}

impl IndexMut<Source> for Shares {
    fn index_mut(&mut self, source: Source) -> &mut Account {
        &mut self.accounts[source as usize]
    }
}

impl Shares {
    pub fn whose_turn(&self) -> Source {
        match self[Source::Exact].spent < self[Source::Regions].spent {
            true => Source::Exact,
            false => Source::Regions,
        }
    }

    pub fn credit_answer(&mut self, source: Source) {
        self[source].recent_answers += 1.0;
    }

    /// Charges a source. While answers are `held_back`, both have some, and neither is favoured.
    pub fn charge(&mut self, source: Source, work: u64, held_back: bool) {
        let [exact, regions] = self
            .accounts
            .each_ref()
            .map(|account| account.recent_answers);
        let (favoured, weight) = match exact + regions {
            _ if held_back => (source, 1),
            ..0.01 => (Source::Exact, PRESUMPTION),
            _ if regions > exact => (Source::Regions, FAVOUR),
            _ => (Source::Exact, FAVOUR),
        };
        let account = &mut self[source];
        account.spent += work * if source == favoured { 1 } else { weight };
        account.recent_answers *= HALF_LIFE / (HALF_LIFE + work as f64);
    }
}
