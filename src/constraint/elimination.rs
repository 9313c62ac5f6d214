//! From live conditions back to stored rows, without the variables that those rows lack.
//!
//! A disequality on such a *hidden* variable cannot just be dropped, since the conditions may leave
//! it few values. If it is about numbers only, it joins the conditions. If it also asks for a term,
//! as `[Room, Hour] \= [red, 9]` does, the row is split on that term first.

use std::ops::Range;

use indexmap::IndexSet;

use super::conditions::{Equations, Joint};
use super::row::{Excluded, Mismatch, Sense};
use super::{Checkpoint, Guard, Row, RowRef, Solver, Terms};
use crate::budget::Limit;
use crate::numeric::{Element, Image, Projection, Role, Set};
use crate::term::{Slot, Term, Value};

/// Why a projection over the integers can fail.
pub const BEYOND_DIFFERENCES: &str =
    "these conditions on integers go beyond bounds and differences, so intneg cannot decide them";

/// Some kept variables, and a tuple that they may match.
type Split = (Vec<Slot>, Term);

struct Elimination {
    /// The projection is right for the instances that match none of these.
    splits: IndexSet<Split>,
    slots: Vec<Slot>,
    projection: Projection,
}

impl Solver<'_> {
    /// The rows that the `values` now stand for, with every other variable projected away. Each comes
    /// with whether it is exact. If not, it may have too many instances.
    pub fn projections(
        &mut self,
        values: &[Value],
        since: Checkpoint,
    ) -> Result<Vec<(Row, bool)>, Limit> {
        let mut rows = Vec::new();
        self.add_projections(values, since, &mut rows)?;
        Ok(rows)
    }

    /// The same instances, seen through some of the columns. It is exact, or else a limit.
    pub fn project_exactly(
        &mut self,
        row: RowRef,
        columns: Range<usize>,
    ) -> Result<Vec<Row>, Limit> {
        let rows = self.project_roughly(row, columns)?.into_iter();
        rows.map(|(row, is_exact)| {
            is_exact
                .then_some(row)
                .ok_or(Limit::GaveUp(BEYOND_DIFFERENCES))
        })
        .collect()
    }

    /// [`Solver::projections`] of some columns of a row.
    pub fn project_roughly(
        &mut self,
        row: RowRef,
        columns: Range<usize>,
    ) -> Result<Vec<(Row, bool)>, Limit> {
        self.tentatively(|solver, start| {
            let base = solver.load(row);
            let values = Vec::from_iter(row.args[columns].iter().map(|&arg| Value::new(arg, base)));
            solver.projections(&values, start)
        })
    }

    fn add_projections(
        &mut self,
        values: &[Value],
        since: Checkpoint,
        rows: &mut Vec<(Row, bool)>,
    ) -> Result<(), Limit> {
        let mut args = Terms::new();
        self.freeze_terms(values.iter().copied(), &mut args);
        let conditions = self.conditions_from(since.constraints);
        if conditions.is_empty() {
            let guard = self.freeze_guard(since);
            rows.push((Row { args, guard }, true));
            return Ok(());
        }
        let Elimination {
            splits,
            slots,
            projection,
        } = self.eliminate(&conditions, since)?;
        let splits = Vec::from_iter(
            splits
                .into_iter()
                .map(|(slots, pattern)| (self.subject_of(&slots), pattern)),
        );
        for &(subject, pattern) in &splits {
            self.tentatively(|solver, _| {
                match solver.try_match(subject, pattern) && solver.propagate() {
                    true => solver.add_projections(values, since, rows),
                    false => Ok(()),
                }
            })?;
        }
        self.tentatively(|solver, _| {
            if splits
                .iter()
                .all(|&(subject, pattern)| solver.exclude(subject, pattern))
            {
                solver.freeze_terms(values.iter().copied(), &mut args);
                let disequalities = solver.freeze_disequalities(since);
                for (set, is_exact) in [(projection.sure, true), (projection.undecided, false)] {
                    if !set.is_empty() {
                        let packed = solver.pack_conditions(&set, &slots, Sense::Inside)?;
                        let guard = Guard::of(
                            solver.store,
                            disequalities.iter().copied().chain(packed).collect(),
                        );
                        let row = Row {
                            args: args.clone(),
                            guard,
                        };
                        // What the disequalities had left may have been projected away.
                        if disequalities.is_empty() || solver.has_instance(row.borrow()) {
                            rows.push((row, is_exact));
                        }
                    }
                }
            }
            Ok(())
        })
    }

    pub(super) fn has_instance(&mut self, row: RowRef) -> bool {
        self.tentatively(|solver, _| {
            let base = solver
                .bindings
                .allocate(solver.store.var_count_of(row.args));
            solver.impose(row.guard, base)
        })
    }

    /// Like [`Solver::freeze`], where a row with too many instances will do. If the conditions cannot be
    /// projected into one row, they are left out.
    pub fn freeze_loosely(&mut self, args: &[Term], base: Slot, since: Checkpoint) -> Row {
        let was_sound = self.meter.vouch().is_ok();
        let row = self.freeze(args, base, since);
        if was_sound && matches!(self.meter.vouch(), Err(Limit::GaveUp(_))) {
            self.meter.start_afresh();
        }
        row
    }

    /// The conditions for [`Solver::freeze_guard`]. One row must do, or the search is abandoned.
    #[cold]
    pub(super) fn freeze_conditions(&mut self, since: Checkpoint) -> Vec<Term> {
        self.try_freeze_conditions(since).unwrap_or_else(|limit| {
            self.meter.abandon(limit);
            Vec::new()
        })
    }

    fn try_freeze_conditions(&mut self, since: Checkpoint) -> Result<Vec<Term>, Limit> {
        let is_provisional = |&at: &usize| {
            matches!(
                self.constraints[at].excluded,
                Excluded::Conditions(_, Sense::Provisional)
            )
        };
        let (provisional, firm): (Vec<usize>, Vec<usize>) = self
            .conditions_from(since.constraints)
            .into_iter()
            .partition(is_provisional);
        let mut packed = Vec::new();
        for at in provisional {
            let Joint { set, slots } = self.join(&[at])?;
            if slots.iter().all(|&slot| self.is_kept(slot)) {
                packed.extend(self.pack_conditions(&set, &slots, Sense::Provisional)?);
            }
        }
        let Elimination {
            splits,
            slots,
            projection,
        } = self.eliminate(&firm, since)?;
        if !splits.is_empty() || !projection.undecided.is_empty() {
            return Err(Limit::GaveUp(BEYOND_DIFFERENCES));
        }
        packed.extend(self.pack_conditions(&projection.sure, &slots, Sense::Inside)?);
        Ok(packed)
    }

    fn is_kept(&self, slot: Slot) -> bool {
        self.row_freezer.number_of(slot).is_some()
    }

    /// Joins the conditions at these positions, and projects them on the variables just frozen.
    fn eliminate(&mut self, conditions: &[usize], since: Checkpoint) -> Result<Elimination, Limit> {
        let Joint { set, mut slots } = self.join(conditions)?;
        let hidden = Vec::from_iter((0..slots.len()).filter(|&var| !self.is_kept(slots[var])));
        let tight = Vec::from_iter(
            hidden
                .iter()
                .filter(|&&var| !set.is_loose(var))
                .map(|&var| slots[var]),
        );
        let (mut splits, mut excluded, own) = (IndexSet::new(), Vec::new(), slots.clone());
        for at in (since.constraints as usize..self.constraints.len()).filter(|_| !tight.is_empty())
        {
            let top = self.bindings.top();
            self.each_unifier(at, |solver, bound| {
                match solver.classify(bound, top, &own, &tight, &mut slots) {
                    Some(Ok(equations)) => excluded.push(equations),
                    Some(Err(split)) => _ = splits.insert(split),
                    None => {}
                }
            })?;
        }
        let set = match excluded.is_empty() {
            true => set.extended(slots.len()),
            false => self.without(&set.extended(slots.len()), excluded)?,
        };
        let projection = set.project(&hidden, &mut self.meter)?;
        Ok(Elimination {
            splits,
            slots,
            projection,
        })
    }

    /// What to do about a unifier that has `bound` these slots, all below `top`. There is nothing if
    /// it has no `tight` variable, or if some hidden one can always avoid it.
    fn classify(
        &mut self,
        bound: &[Slot],
        top: Slot,
        numeric: &[Slot],
        tight: &[Slot],
        slots: &mut Vec<Slot>,
    ) -> Option<Result<Equations, Split>> {
        let mut involved = bound.to_vec();
        for &slot in bound {
            self.bindings
                .any_unbound(self.store, Value::of_slot(slot), |inner| {
                    involved.extend((inner < top && !involved.contains(&inner)).then_some(inner));
                    false
                });
        }
        let element = |slot: Slot| {
            Element::of(
                self.store
                    .view(self.bindings.resolve(Value::of_slot(slot)).term),
            )
        };
        let (mut kept, hidden): (Vec<Slot>, Vec<Slot>) =
            involved.into_iter().partition(|&slot| self.is_kept(slot));
        let is_caught = |slot: &Slot| {
            tight.contains(slot) && !matches!(element(*slot), Some(Element::Other(_)))
        };
        (!hidden.is_empty() && hidden.iter().all(is_caught)).then_some(())?;
        kept.retain(|slot| {
            !(numeric.contains(slot) && matches!(element(*slot), Some(Element::Number(_))))
        });
        self.pattern_freezer.reset();
        let freeze = |&slot: &Slot| {
            self.pattern_freezer
                .freeze(self.store, &self.bindings, Value::of_slot(slot))
        };
        let pattern: Terms = kept.iter().map(freeze).collect();
        match pattern == Row::any(kept.len()).args {
            true => self.equations(bound, slots).map(Ok),
            false => Some(Err((kept, self.store.tuple(&pattern)))),
        }
    }

    /// A set on these slots as a part of a guard, unless it says nothing of the variables just frozen.
    fn pack_conditions(
        &mut self,
        set: &Set,
        slots: &[Slot],
        sense: Sense,
    ) -> Result<Option<Term>, Limit> {
        let variables = Vec::from_iter(
            slots
                .iter()
                .map(|&slot| self.row_freezer.number_of(slot).map(Term::var)),
        );
        self.pack_set(set, &variables, sense)
    }

    pub(super) fn pack_set(
        &mut self,
        set: &Set,
        variables: &[Option<Term>],
        sense: Sense,
    ) -> Result<Option<Term>, Limit> {
        let matters = |&(var, _): &(usize, &Option<Term>)| {
            set.mentions(var) || set.roles()[var] != Role::Plain
        };
        let mut subject: Terms = variables
            .iter()
            .enumerate()
            .filter(matters)
            .filter_map(|it| *it.1)
            .collect();
        subject.sort_unstable();
        if subject.is_empty() || set.is_empty() {
            return Ok(None);
        }
        let position = |var: &Option<Term>| subject.iter().position(|it| Some(*it) == *var);
        let images = Vec::from_iter(
            variables
                .iter()
                .map(|var| position(var).map_or(Image::ANY, Image::Variable)),
        );
        let set = set.instantiate(&images, subject.len(), &mut self.meter)?;
        let mismatch = Mismatch {
            subject: self.store.tuple(&subject),
            excluded: Excluded::Conditions(self.sets.intern(set), sense),
        };
        Ok(Some(mismatch.pack(self.store)))
    }
}
