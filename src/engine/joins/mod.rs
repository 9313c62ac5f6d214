//! Datalog, a set at a time.
//!
//! The machine starts on every table. Where the most general call of a Datalog definition is still open
//! after a head start, its relation is derived here, bottom up, and the table is filled from that.
//!
//! `datalog` says which rules qualify, and `demand` keeps a relation from being derived whole where
//! little of it is needed. A relation is `stored` as `trie`s of `blocks` of numbers from the
//! `dictionary`. In each round of a `fixpoint`, each `variant` of a rule gets a `plan`, from
//! which `assemble` makes a `join`. `threads` share its first variable, or else the `slices` of a recursion.

mod assemble;
mod blocks;
mod datalog;
mod demand;
mod dictionary;
mod filter;
mod fixpoint;
mod join;
mod mask;
mod plan;
mod relations;
mod slices;
mod stored;
mod threads;
mod trie;
mod variant;

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use self::blocks::{Block, members, subtract};
use self::datalog::{FlatRule, Source, flat_rules};
use self::demand::Demand;
use self::filter::Abort;
use self::fixpoint::{Fixpoint, Member};
use self::join::Worker;
use self::relations::Relations;
use self::trie::{Key, Trie};
use super::compile::{Code, DefId};
use crate::budget::{Limit, Meter};
use crate::constraint::{Relation, Solver, Terms};
use crate::program::deeper;
use crate::term::{Store, Term};

/// The relations that one query has derived.
#[derive(Default)]
pub struct Joins {
    rules: FxHashMap<DefId, Arc<[FlatRule]>>,
    relations: Relations,
    bounds: FxHashMap<(DefId, usize), Option<u64>>,
    workers: Vec<Worker>,
}

impl Joins {
    /// Adds the other instances of a definition to the ground `rows` that it is known to have, and
    /// says whether it could.
    pub fn complete(
        &mut self,
        code: &Code,
        solver: &mut Solver,
        def: DefId,
        rows: &mut Relation,
    ) -> Result<bool, Limit> {
        let Some(rules) = self.new_rules(code, solver.store, def) else {
            return Ok(false);
        };
        let derived = (self.load(code, solver, rules))
            .and_then(|()| self.derive(code, solver.store, &mut solver.meter, def));
        match derived {
            // The listeners of a half-filled table would miss its new rows.
            Ok(()) => (self.export(def, rows, &mut solver.meter).map(|()| true))
                .inspect_err(|&limit| solver.meter.abandon(limit)),
            Err(abort) => {
                // Some relations may be half done.
                *self = Joins::default();
                match abort {
                    Abort::Declined => Ok(false),
                    Abort::Limit(limit) => Err(limit),
                }
            }
        }
    }

    /// The further rules that `root` depends on, if all are Datalog.
    fn new_rules(
        &self,
        code: &Code,
        store: &mut Store,
        root: DefId,
    ) -> Option<IndexMap<DefId, Vec<FlatRule>>> {
        let (mut taken, mut todo) = (IndexMap::new(), vec![root]);
        while let Some(def) = todo.pop() {
            if !self.rules.contains_key(&def) && !taken.contains_key(&def) {
                let rules = flat_rules(code, store, def)?;
                todo.extend(rules.iter().flat_map(FlatRule::callees));
                taken.insert(def, rules);
            }
        }
        Some(taken)
    }

    fn load(
        &mut self,
        code: &Code,
        solver: &mut Solver,
        new: IndexMap<DefId, Vec<FlatRule>>,
    ) -> Result<(), Abort> {
        (new.values().flatten()).for_each(|rule| self.relations.load(code, rule));
        for (def, rules) in new {
            let mut applicable = Vec::new();
            for mut rule in rules {
                if self.relations.decide_tests(solver, &mut rule)? {
                    applicable.push(rule);
                }
            }
            self.rules.insert(def, applicable.into());
        }
        Ok(())
    }

    fn derive(
        &mut self,
        code: &Code,
        store: &Store,
        meter: &mut Meter,
        def: DefId,
    ) -> Result<(), Abort> {
        if self.relations.stored.contains_key(&Source::Derived(def)) {
            return Ok(());
        }
        let is_own = |it: &DefId| code.traits(*it).component == code.traits(def).component;
        let mut members = IndexSet::from([def]);
        let mut next = 0;
        while let Some(&member) = members.get_index(next) {
            next += 1;
            for rule in Arc::clone(&self.rules[&member]).iter() {
                members.extend(rule.callees().filter(is_own));
                // The smaller a relation, the likelier it is to limit the others.
                let mut atoms = Vec::from_iter(&rule.atoms);
                atoms.sort_by_key(|it| {
                    (
                        it.negated,
                        it.args.iter().filter(|it| !it.is_ground()).count(),
                    )
                });
                for atom in atoms {
                    let Source::Derived(callee) = atom.source else {
                        continue;
                    };
                    if is_own(&callee) || self.relations.stored.contains_key(&atom.source) {
                        continue;
                    }
                    let mut demand = Demand {
                        relations: &self.relations,
                        rules: &self.rules,

                        bounds: &mut self.bounds,
                    };
                    // A relation of one column is no larger than the facts.
                    if !code.traits(callee).narrow && demand.needs_little(rule, atom, meter)? {
                        return Err(Abort::Declined);
                    }
                    deeper(|| self.derive(code, store, meter, callee))?;
                }
            }
        }
        let member = |&def: &DefId| Member {
            source: Source::Derived(def),
            arity: code.rules[def].arity.max(1),
            rules: &self.rules[&def],
        };
        let members = &Vec::from_iter(members.iter().map(member));
        let (relations, workers) = (&mut self.relations, &mut self.workers);
        Fixpoint {
            members,
            relations,
            workers,
            store,
            meter,
        }
        .derive()
    }

    fn export(&self, def: DefId, rows: &mut Relation, meter: &mut Meter) -> Result<(), Limit> {
        let (stored, dictionary) = (
            &self.relations.stored[&Source::Derived(def)],
            &self.relations.dictionary,
        );
        let (last, arity) = (stored.last_column().expect("it is derived"), rows.arity());
        let mut known = Trie::new(stored.arity, dictionary.len());
        for row in rows.iter() {
            let ids = datalog::padded(row.args)
                .into_iter()
                .map(|it| dictionary.find(it));
            let mut key: Key = ids
                .collect::<Option<_>>()
                .expect("joins derive all that the machine does");
            let value = key.remove(last);
            known.add(&key, &[Block::of(value)]);
        }
        known.seal();
        let (mut row, mut new) = (Terms::from_elem(Term::NIL, stored.arity), Vec::new());
        rows.reserve_distinct(stored.size as usize - rows.len() as usize);
        stored.whole().each_set(|key, set| {
            for (at, &id) in key.iter().enumerate() {
                row[at + usize::from(at >= last)] = dictionary.terms[id as usize];
            }
            new.clear();
            new.extend_from_slice(set);
            subtract(&mut new, known.after(key.iter().copied()));
            let values = members(&new).map(|id| dictionary.terms[id as usize]);
            rows.extend_distinct(&row[..arity], last, values);
            meter.spend(4 * new.len())
        })
    }
}
