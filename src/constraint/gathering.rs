//! Merging the rows that differ in their conditions only, and dividing them again for people.

use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::elimination::BEYOND_DIFFERENCES;
use super::row::{Excluded, Mismatch, Sense};
use super::{Guard, Relation, Row, RowRef, Solver, Terms};
use crate::budget::Limit;
use crate::numeric::{Element, Image, Piece, Role, Set};
use crate::term::{Term, Value};

/// Rows with conditions. Each has a label, and only those with the same one are merged.
#[derive(Debug)]
pub struct Gathering<Label> {
    /// By the label, the rest of the row, and the variables that have a role.
    groups: IndexMap<(Label, Row, Roles), Vec<Member>, FxBuildHasher>,
}

type Roles = Vec<(Term, Role)>;
/// A set, and its variables in the row.
type Member = (Arc<Set>, Terms);

impl<Label> Default for Gathering<Label> {
    fn default() -> Self {
        let groups = IndexMap::default();
        Gathering { groups }
    }
}

impl<Label: Copy + Eq + Hash> Gathering<Label> {
    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// Takes a row if it has conditions, and says whether it has.
    pub fn add(&mut self, solver: &mut Solver, label: Label, row: RowRef) -> bool {
        let Some((set, subject)) = solver.conditions_of(row.guard) else {
            return false;
        };
        let roles = subject.iter().copied().zip(set.roles().iter().copied());
        let roles = roles.filter(|it| it.1 != Role::Plain).collect();
        let guard = row.guard.with_conditions(solver.store, None);
        let group = self
            .groups
            .entry((
                label,
                Row {
                    guard,
                    ..row.to_row()
                },
                roles,
            ))
            .or_default();
        if group
            .last()
            .is_none_or(|last| !Arc::ptr_eq(&last.0, &set) || last.1 != subject)
        {
            group.push((set, subject));
        }
        true
    }

    pub fn merged(self, solver: &mut Solver) -> Result<Vec<(Label, Row)>, Limit> {
        let mut rows = Vec::new();
        for ((label, row, _), group) in self.groups {
            let mut variables: Terms = group.iter().flat_map(|it| it.1.iter().copied()).collect();
            variables.sort_unstable();
            variables.dedup();
            let mut sets = Vec::new();
            for (set, subject) in group {
                let images = Vec::from_iter(
                    subject
                        .iter()
                        .filter_map(|it| variables.binary_search(it).ok())
                        .map(Image::Variable),
                );
                sets.push(set.instantiate(&images, variables.len(), &mut solver.meter)?);
            }
            let union = Set::union(sets, &mut solver.meter)?;
            rows.push((label, solver.with_set(row, &union, &variables)?));
        }
        Ok(rows)
    }
}

impl Solver<'_> {
    /// The rows in `range` that may fit `args`, if merging them makes fewer. Taking ranges from a set
    /// one at a time would cost quadratic time.
    pub(super) fn merged_candidates(
        &mut self,
        args: &[Term],
        relation: &mut Relation,
        range: Range<u32>,
    ) -> Result<Option<Relation>, Limit> {
        if !self.sets.has_conditions() || relation.is_ground() {
            return Ok(None);
        }
        let cursor = relation.candidates(args, range);
        let rows = relation.drain(cursor).map(|at| relation.get(at));
        let (mut gathering, mut merged) = (Gathering::default(), Relation::new(relation.arity()));
        let plain = Vec::from_iter(rows.filter(|&row| !gathering.add(self, (), row)));
        if gathering.groups.values().all(|group| group.len() == 1) {
            return Ok(None);
        }
        plain.into_iter().for_each(|row| _ = merged.insert(row));
        for ((), row) in gathering.merged(self)? {
            merged.insert(row.borrow());
        }
        Ok(Some(merged))
    }

    fn with_set(&mut self, row: Row, set: &Set, variables: &[Term]) -> Result<Row, Limit> {
        let variables = Vec::from_iter(variables.iter().copied().map(Some));
        let packed = self.pack_set(set, &variables, Sense::Inside)?;
        let guard = row.guard.with_conditions(self.store, packed);
        Ok(Row { guard, ..row })
    }

    /// The same instances, without the disequalities that follow from the conditions. Those that take
    /// single numbers from a variable of the conditions become a part of them.
    pub fn absorb_disequalities(&mut self, row: RowRef) -> Result<Row, Limit> {
        let Some((set, subject)) = self.conditions_of(row.guard) else {
            return Ok(row.to_row());
        };
        if row.guard.subjects(self.store).len() == 1 {
            return Ok(row.to_row());
        }
        let bounds = Vec::from_iter((0..subject.len()).map(|var| set.bound_on(var)));
        let column = |var: &Term| subject.iter().position(|it| it == var);
        let (mut kept, mut excluded) = (Vec::new(), Vec::new());
        for mismatch in row.guard.mismatches(self.store) {
            let variables = Terms::from_slice(self.store.args(mismatch.subject));
            let patterns: Vec<Terms> = match mismatch.excluded {
                Excluded::Conditions(..) => continue,
                Excluded::Pattern(pattern) => vec![Terms::from_slice(self.store.args(pattern))],
                Excluded::Set(_) if variables.iter().all(|it| column(it).is_none()) => {
                    kept.push(mismatch.pack(self.store));
                    continue;
                }
                Excluded::Set(rows) => self.sets.all[rows]
                    .iter()
                    .map(|it| it.to_row().args)
                    .collect(),
            };
            for pattern in patterns {
                self.meter.tick()?;
                let known = variables.iter().zip(&pattern).filter_map(|(var, &term)| {
                    Some((column(var)?, Element::of(self.store.view(term))?))
                });
                let known = Vec::from_iter(known);
                match &known[..] {
                    _ if known
                        .iter()
                        .any(|(var, element)| !bounds[*var].contains(element)) => {}
                    [(var, number @ Element::Number(_))] if pattern.len() == 1 => {
                        excluded.push(vec![(*var, Image::Known(number.clone()))])
                    }
                    _ => {
                        let excluded = Excluded::Pattern(self.store.tuple(&pattern));
                        kept.push(
                            Mismatch {
                                excluded,
                                ..mismatch
                            }
                            .pack(self.store),
                        );
                    }
                }
            }
        }
        let (set, guard) = (self.without(&set, excluded)?, Guard::of(self.store, kept));
        self.with_set(
            Row {
                guard,
                ..row.to_row()
            },
            &set,
            &subject,
        )
    }

    /// Rows with the same instances, of which each can be written as one conjunction.
    pub fn pieces(&mut self, row: RowRef) -> Result<Vec<Row>, Limit> {
        let Some((set, subject)) = self.conditions_of(row.guard) else {
            return Ok(vec![row.to_row()]);
        };
        let guard = row.guard.with_conditions(self.store, None);
        let mut rows = Vec::new();
        for piece in set.pieces(&mut self.meter)? {
            if piece.is_undecided {
                return Err(Limit::GaveUp(BEYOND_DIFFERENCES));
            }
            if guard.is_none() && piece.holes.is_empty() && piece.values.is_empty() {
                rows.push(self.with_set(row.to_row(), &piece.set, &subject)?);
            } else if let Some(row) = self.narrowed(RowRef { guard, ..row }, &subject, piece) {
                rows.push(self.without_implied(row));
            }
            self.meter.tick()?;
        }
        Ok(rows)
    }

    fn narrowed(&mut self, row: RowRef, subject: &[Term], piece: Piece) -> Option<Row> {
        self.tentatively(|solver, start| {
            let base = solver.load(row);
            let slots = Vec::from_iter(
                subject
                    .iter()
                    .filter_map(|&var| Value::new(var, base).slot()),
            );
            for (var, &slot) in slots.iter().enumerate() {
                let holes = piece.holes.iter().filter(|it| it.0 == var);
                let holes = Vec::from_iter(holes.filter_map(|it| it.1.to_term(solver.store)));
                solver
                    .exclude_values(Value::of_slot(slot), holes.into_iter())
                    .then_some(())?;
            }
            solver.require(&slots, piece.set).then_some(())?;
            for (var, number) in piece.values {
                let number = number.to_term(solver.store)?;
                solver
                    .unify_ground(Value::of_slot(slots[var]), number)
                    .then_some(())?;
            }
            Some(solver.freeze(row.args, base, start))
        })
    }

    /// Drops the disequalities on the variables of the conditions that follow from those.
    pub fn without_implied(&mut self, row: Row) -> Row {
        let mut mismatches = row.guard.mismatches(self.store);
        let Some((subject, _)) = row.guard.conditions(self.store) else {
            return row;
        };
        let constrained = Terms::from_slice(self.store.args(subject));
        let conditions = mismatches
            .iter()
            .filter(|it| matches!(it.excluded, Excluded::Conditions(..)));
        let conditions = conditions.map(|it| it.pack(self.store)).collect();
        let guard = Guard::of(self.store, conditions);
        mismatches.retain(|&it| {
            !matches!(it.excluded, Excluded::Pattern(_))
                || !self
                    .store
                    .args(it.subject)
                    .iter()
                    .any(|var| constrained.contains(var))
                || !self.entails(
                    RowRef {
                        guard,
                        ..row.borrow()
                    },
                    it,
                )
        });
        let packed = mismatches
            .into_iter()
            .map(|it| it.pack(self.store))
            .collect();
        let guard = Guard::of(self.store, packed);
        Row { guard, ..row }
    }
}
