//! The loop that proposes a set, tries it, and learns from the contradictions that remain.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::atoms::{Atom, Atoms, Revision};
use super::gap::Gap;
use super::hitting_sets::{Conflict, HittingSets};
use super::leaves::Leaves;
use super::relevance::relevant_atoms;
use super::trial::Trials;
use crate::answer::Halt;
use crate::budget::{Budget, Meter};
use crate::constraint::{Relation, RowRef, Solver};
use crate::database::Database;
use crate::engine::Truth;
use crate::load::Loaded;
use crate::program::PredId;
use crate::syntax::{Diagnostic, Sources};

/// How often one set may grow in answer to a new contradiction, besides once for each clause.
const MOST_ROUNDS: usize = 500;

/// Finds the minimal revisions of a program, the smaller ones first.
pub struct Reviser {
    /// It has the atoms of the last trial as facts, and is of no other use.
    database: Database,
    budget: Budget,
    atoms: Atoms,
    trials: Trials,
    /// For the predicates that have had a leaf with variables, the atoms that can matter.
    relevant: FxHashMap<PredId, Relation>,
    sets: HittingSets,
    most_rounds: usize,
    /// The first reason for which a part of the search was left out.
    gap: Option<Gap>,
}

impl Reviser {
    /// A revision gives its atoms the truth value `mode`.
    /// Without `max_size`, a set that seems to grow for ever is given up.
    pub fn new(
        mut database: Database,
        mode: Truth,
        max_size: Option<usize>,
        budget: Budget,
    ) -> Result<Self, Box<(Diagnostic, Sources)>> {
        let trials = Trials::new(&mut database.loaded, mode, budget.clone());
        let trials =
            trials.map_err(|error| (error, std::mem::take(&mut database.loaded.sources)))?;
        Ok(Reviser {
            relevant: FxHashMap::default(),
            sets: HittingSets::new(max_size, Meter::new(budget.clone())),
            most_rounds: max_size.map_or(MOST_ROUNDS + trials.clauses, |_| usize::MAX),
            atoms: Atoms::default(),
            gap: None,
            database,
            budget,
            trials,
        })
    }

    pub fn loaded(&self) -> &Loaded {
        &self.database.loaded
    }

    pub fn next_revision(&mut self) -> Result<Option<Revision>, Halt> {
        while let Some(set) = self.sets.propose()? {
            let proofs = self.trials.run(&mut self.database, &self.atoms, &set)?;
            if !proofs.is_empty() {
                self.extend(&set, proofs)?;
                continue;
            }
            self.sets.accept(set.clone());
            // What was left out may hold a smaller revision.
            if self.gap.is_none() || self.is_minimal(&set)? {
                return Ok(Some(self.atoms.revision(&mut self.database.loaded, &set)));
            }
        }
        Ok(None)
    }

    /// Why revisions may be missing, if a part of the search has been left out.
    pub fn gap(&self) -> Option<Diagnostic> {
        self.gap.map(|gap| gap.describe(self.loaded()))
    }

    /// Whether sets were left out for having more than `max_size` atoms.
    pub fn is_cut(&self) -> bool {
        self.sets.is_cut()
    }

    /// Notes on how far the search had come when a limit stopped it.
    pub fn progress(&self) -> Vec<String> {
        let size = self.sets.level();
        let finished = (size > 1 && self.gap.is_none())
            .then(|| format!("no revision of fewer than {size} atoms is missing"));
        finished
            .into_iter()
            .chain(self.trials.stalled.clone())
            .collect()
    }

    /// Goes on from the proposed `set`, under which the contradictions have these `proofs`.
    fn extend(&mut self, set: &[Atom], proofs: Vec<Leaves>) -> Result<(), Halt> {
        if let Some(&last) = set.last()
            && self.sets.rounds() >= self.most_rounds
        {
            let gap = Gap::Endless(self.atoms[last].0, set.len());
            self.gap.get_or_insert(gap);
            return Ok(());
        }
        let (mut conflicts, mut partial) = (Vec::new(), None);
        for leaves in proofs {
            let (conflict, gap) = self.conflict(leaves, set, None)?;
            match gap {
                None => conflicts.push(conflict),
                Some(gap) => _ = partial.get_or_insert((conflict, gap)),
            }
        }
        match partial.filter(|_| conflicts.is_empty()) {
            None => self.sets.reject(conflicts),
            Some((conflict, gap)) => {
                self.gap.get_or_insert(gap);
                self.sets.reject_for_now(&conflict.assumed);
            }
        }
        Ok(())
    }

    /// Searches among the subsets of a revision, where every conflict is finite.
    fn is_minimal(&mut self, revision: &[Atom]) -> Result<bool, Halt> {
        let smaller = revision.len().saturating_sub(1);
        let mut subsets = HittingSets::new(Some(smaller), Meter::new(self.budget.clone()));
        while let Some(set) = subsets.propose()? {
            let proofs = self.trials.run(&mut self.database, &self.atoms, &set)?;
            if proofs.is_empty() {
                return Ok(false);
            }
            let mut conflicts = Vec::new();
            for leaves in proofs {
                let (mut conflict, _) = self.conflict(leaves, &set, Some(revision))?;
                conflict.assumed.retain(|atom| revision.contains(atom));
                conflicts.push(conflict);
            }
            subsets.reject(conflicts);
        }
        Ok(true)
    }

    /// The conflict of a proof under `set`, and why atoms are missing from it, if any are. A leaf
    /// with variables stands for its instances among `within`, or else for those that can matter.
    fn conflict(
        &mut self,
        leaves: Leaves,
        set: &[Atom],
        within: Option<&[Atom]>,
    ) -> Result<(Conflict, Option<Gap>), Halt> {
        let mut gap = leaves.unbounded.map(Gap::EveryValue);
        let mut assumed = Vec::new();
        for (source, args) in leaves.assumed {
            let (id, leaf) = (source.predicate, RowRef::unguarded(&args));
            if leaf.is_ground() {
                assumed.push(self.atoms.intern(id, &args));
                continue;
            }
            let candidates: &mut Relation = match within {
                Some(atoms) => &mut self
                    .atoms
                    .relation(&self.database.loaded.program, id, atoms),
                None => match self.relevant.entry(id) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(unknown) => {
                        let Loaded { program, store, .. } = &mut self.database.loaded;
                        unknown.insert(relevant_atoms(
                            program,
                            store,
                            self.trials.root(),
                            id,
                            &self.budget,
                        )?)
                    }
                },
            };
            let mut solver = Solver::new(&mut self.database.loaded.store, self.budget.clone());
            let all = candidates.all();
            let instances = solver.intersect(leaf, 0..args.len(), candidates, all);
            for instance in instances? {
                match instance.borrow().is_ground() {
                    true => assumed.push(self.atoms.intern(id, &instance.args)),
                    false => gap = gap.or(Some(Gap::AnyValue(source))),
                }
            }
        }
        let revised = leaves.revised.iter();
        let revised = revised.map(|(id, args)| self.atoms.intern(*id, args));
        Ok((Conflict::new(revised.collect(), assumed, set), gap))
    }
}
