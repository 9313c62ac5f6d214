//! Finding the table of a call: in this query, among those that earlier ones left, or a new one.

use super::answers::Answers;
use super::continuation::Task;
use super::space::General;
use super::table::Table;
use super::{Forest, RestraintId, TableId};
use crate::constraint::{Guard, Row, Terms};
use crate::engine::compile::{Code, DefId};
use crate::term::{Term, Var, hash_terms};

fn hash_call(def: DefId, restraint: Option<RestraintId>, call: &[Term]) -> u64 {
    let restraint = restraint.map_or(0, |id| id.0 as usize + 1);
    let kind = [def.index(), restraint].map(Term::from_index);
    hash_terms(kind.into_iter().chain(call.iter().copied()))
}

impl Forest {
    pub fn table_count(&mut self, def: DefId) -> usize {
        self.space.of(def).in_use
    }

    /// Whether an earlier query has left a large table of this definition.
    pub fn has_had_large_table(&mut self, def: DefId) -> bool {
        self.space.of(def).has_large
    }

    /// The table of the most general call, if there is one and it can answer every other call.
    #[inline]
    pub fn general(&mut self, code: &Code, def: DefId) -> Option<TableId> {
        match self.space.of(def).general {
            General::None => None,
            General::InUse(table) => Some(table),
            General::Stored => self.find(code, def, None, &Row::any(code.rules[def].arity).args),
        }
    }

    /// The table of this very call, if this query or an earlier one has made it.
    #[inline]
    pub fn find(
        &mut self,
        code: &Code,
        def: DefId,
        restraint: Option<RestraintId>,
        call: &[Term],
    ) -> Option<TableId> {
        let same = |at: u32| {
            let table = &self[TableId(at)];
            (table.def, table.restraint) == (def, restraint) && table.call.iter().eq(call)
        };
        match self.by_call.find(hash_call(def, restraint, call), same) {
            Some(known) => Some(TableId(known)),
            None if restraint.is_some() => None,
            None => {
                let stored = self.space.take(def, call)?;
                let table = Table {
                    def,
                    restraint,
                    guard: Guard::NONE,
                    call: stored.call,
                    answers: stored.answers,
                    open: None,
                    complement: stored.complement,
                };
                Some(self.add(code, table))
            }
        }
    }

    /// The table of this very call, which is started if it is new.
    pub fn table(
        &mut self,
        code: &Code,
        def: DefId,
        restraint: Option<RestraintId>,
        call: &[Term],
    ) -> TableId {
        if let Some(known) = self.find(code, def, restraint, call) {
            return known;
        }
        let table = Table {
            def,
            restraint,
            guard: restraint.map_or(Guard::NONE, |it| self.restraints[it.0 as usize].guard),
            call: Terms::from_slice(call),
            answers: Answers::new(call.len()),
            open: Some(Box::default()),
            complement: None,
        };
        let id = self.add(code, table);
        self.schedule(code, Task::Start(id));
        id
    }

    #[inline]
    fn add(&mut self, code: &Code, table: Table) -> TableId {
        let hash = |table: &Table| hash_call(table.def, table.restraint, &table.call);
        let id = TableId(self.tables.len() as u32);
        (self.by_call).push(hash(&table), |at| hash(&self.tables[at as usize]));
        let tables = self.space.of(table.def);
        tables.in_use += 1;
        let is_general = (table.call.iter().zip(0..)).all(|(&arg, n)| arg == Term::var(Var(n)));
        if is_general && table.restraint.is_none() && code.traits(table.def).has_general_table() {
            tables.general = General::InUse(id);
        }
        self.tables.push(table);
        id
    }
}
