//! The complete tables that outlast the query that made them.
//!
//! A query's forest starts empty. It takes a table from here when it makes that call, and in the
//! end hands back all that are complete. So the open ones go with the query, however it ends.

use hashbrown::HashTable;

use super::answers::Answers;
use super::ids::TableId;
use crate::constraint::Terms;
use crate::engine::compile::DefId;
use crate::term::{Term, hash_terms};

/// A table of more rows costs far more than a ground query needs to.
const LARGE: u32 = 1024;

#[derive(Debug, Default)]
pub struct TableSpace {
    by_def: Vec<DefTables>,
    size: usize,
}

/// The tables of one definition.
#[derive(Debug, Default)]
pub(super) struct DefTables {
    stored: HashTable<Stored>,
    pub general: General,
    /// How many are in the present query's forest.
    pub in_use: usize,
    pub has_large: bool,
}

/// For a finite definition, the table of its most general call. It answers all others.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum General {
    #[default]
    None,
    Stored,
    InUse(TableId),
}

#[derive(Debug)]
pub(super) struct Stored {
    pub call: Terms,
    pub answers: Answers,
    pub complement: Option<Box<Answers>>,
}

impl Stored {
    fn size(&self) -> usize {
        let complement = self.complement.as_ref().map_or(0, |it| it.rows.size());
        size_of::<Stored>() + self.answers.rows.size() + complement
    }
}

fn hash(call: &[Term]) -> u64 {
    hash_terms(call.iter().copied())
}

impl TableSpace {
    /// Roughly how many bytes it takes.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Drops the tables of a definition.
    pub fn clear(&mut self, def: DefId) {
        if let Some(tables) = self.by_def.get_mut(def.index()) {
            let stored = std::mem::take(tables).stored;
            self.size -= stored.iter().map(Stored::size).sum::<usize>();
        }
    }

    pub(super) fn make_room(&mut self, defs: usize) {
        self.by_def.resize_with(defs, DefTables::default);
    }

    #[inline]
    pub(super) fn of(&mut self, def: DefId) -> &mut DefTables {
        &mut self.by_def[def.index()]
    }

    #[inline]
    pub(super) fn take(&mut self, def: DefId, call: &[Term]) -> Option<Stored> {
        let stored = Some(&mut self.of(def).stored).filter(|it| !it.is_empty())?;
        let entry = stored.find_entry(hash(call), |it| it.call[..] == *call);
        let (table, _) = entry.ok()?.remove();
        self.size -= table.size();
        Some(table)
    }

    pub(super) fn put(&mut self, def: DefId, table: Stored) {
        self.size += table.size();
        self.of(def).has_large |= table.answers.rows.len() > LARGE;
        (self.of(def).stored).insert_unique(hash(&table.call), table, |it| hash(&it.call));
    }
}
