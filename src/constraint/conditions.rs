//! Conditions on live variables: types, and linear arithmetic.
//!
//! Unlike disequalities, conditions depend on each other. So whenever one is posted or woken, all
//! that share variables with it are joined into one [`Set`], which must not be empty.

use std::sync::Arc;

use super::row::{Excluded, Sense};
use super::solver::Constraint;
use super::{Row, Solver, Terms};
use crate::budget::Limit;
use crate::numeric::{Domain, Element, Expression, Image, Role, Set};
use crate::term::{Slot, Term, Value};

/// The conjunction of some conditions. Its `n`th variable is the `n`th slot.
pub(super) struct Joint {
    pub set: Arc<Set>,
    pub slots: Vec<Slot>,
}

/// The bindings by which a disequality would be broken, where they are numbers and variables only.
pub(super) type Equations = Vec<(usize, Image)>;

impl Solver<'_> {
    #[inline]
    pub fn has_conditions(&self) -> bool {
        self.constraints
            .last()
            .is_some_and(|it| it.conditions_end > 0)
    }

    /// Requires that the tuple of these `slots` is in the set.
    pub fn require(&mut self, slots: &[Slot], set: Set) -> bool {
        self.post_set(slots, set, Sense::Inside)
    }

    /// Requires that the tuple of these `slots` is not in the set.
    pub fn forbid(&mut self, slots: &[Slot], set: Set) -> bool {
        self.post_set(slots, set, Sense::Outside)
    }

    fn post_set(&mut self, slots: &[Slot], set: Set, sense: Sense) -> bool {
        let subject = self.subject_of(slots);
        let set = self.sets.intern(set);
        self.post(subject, Excluded::Conditions(set, sense))
    }

    pub(super) fn subject_of(&mut self, slots: &[Slot]) -> Value {
        let first = self.bindings.top();
        for &slot in slots {
            self.bindings.push(Value::of_slot(slot));
        }
        Value::new(self.store.tuple(&Row::any(slots.len()).args), first)
    }

    /// The positions of the live conditions from `first` on.
    pub(super) fn conditions_from(&self, first: u32) -> Vec<usize> {
        let end_below = |end: usize| Some(self.constraints[..end].last()?.conditions_end as usize);
        let ends = std::iter::successors(end_below(self.constraints.len()), |end| {
            end_below(end.checked_sub(1)?)
        });
        let mut positions = Vec::from_iter(
            ends.take_while(|&end| end > first as usize)
                .map(|end| end - 1),
        );
        positions.reverse();
        positions
    }

    /// The unbound variables among the arguments of a constraint's subject.
    pub(super) fn slots_of(&self, subject: Value) -> Vec<Slot> {
        let args = self.store.args(subject.term).iter();
        args.filter_map(|&arg| self.bindings.resolve(Value::new(arg, subject.base)).slot())
            .collect()
    }

    /// What the variables of a subject now are. New slots are added to the `slots`.
    pub(super) fn images(&self, subject: Value, slots: &mut Vec<Slot>) -> Vec<Image> {
        let args = self.store.args(subject.term).iter();
        args.map(|&arg| self.image(Value::new(arg, subject.base), slots))
            .collect()
    }

    /// What a value now is. If it is a new slot, that is added to the `slots`.
    pub fn image(&self, value: Value, slots: &mut Vec<Slot>) -> Image {
        let value = self.bindings.resolve(value);
        if let Some(element) = Element::of(self.store.view(value.term)) {
            return Image::Known(element);
        }
        let slot = value.slot().unwrap_or_default();
        Image::Variable(slots.iter().position(|&it| it == slot).unwrap_or_else(|| {
            slots.push(slot);
            slots.len() - 1
        }))
    }

    pub(super) fn join(&mut self, positions: &[usize]) -> Result<Joint, Limit> {
        let (mut slots, mut joined) = (Vec::new(), None);
        for &at in positions {
            let Constraint {
                subject, excluded, ..
            } = self.constraints[at];
            let Excluded::Conditions(set, sense) = excluded else {
                continue;
            };
            if sense == Sense::Provisional
                && self.slots_of(subject).len() < self.store.args(subject.term).len()
            {
                continue;
            }
            let images = self.images(subject, &mut slots);
            self.meter.spend(images.len())?;
            let key = (joined, set, sense == Sense::Outside, images);
            let known = self.sets.joins.get(&key).copied();
            joined = Some(match known {
                Some(known) => known,
                None => self.join_one(key, slots.len())?,
            });
        }
        let set = joined.map_or_else(
            || Arc::new(Set::all(0)),
            |it| Arc::clone(&self.sets.numeric[it]),
        );
        Ok(Joint { set, slots })
    }

    fn join_one(&mut self, key: super::solver::Join, arity: usize) -> Result<usize, Limit> {
        let ((joined, set, is_negated, images), meter) = (&key, &mut self.meter);
        let next = self.sets.numeric[*set].instantiate(images, arity, meter)?;
        let earlier = joined.map(|it| self.sets.numeric[it].extended(arity));
        let set = match (earlier, is_negated) {
            (None, false) => next,
            (Some(earlier), false) => earlier.intersection(&next, meter)?,
            (earlier, true) => earlier
                .unwrap_or_else(|| Set::all(arity))
                .difference(&next, meter)?,
        };
        let set = self.sets.intern(set);
        self.sets.size += size_of_val(&images[..]) + size_of_val(&key);
        self.sets.joins.insert(key, set);
        Ok(set)
    }

    /// Whether the constraint at this position and those around it can hold together. A limit that
    /// is reached meanwhile stops the search at its next step.
    #[cold]
    pub(super) fn is_consistent_at(&mut self, position: usize, watched: Option<Slot>) -> bool {
        self.find_consistent(position, watched)
            .unwrap_or_else(|limit| {
                self.meter.abandon(limit);
                true
            })
    }

    fn find_consistent(&mut self, position: usize, watched: Option<Slot>) -> Result<bool, Limit> {
        let constraint = self.constraints[position];
        let (own, start) = match constraint.excluded {
            Excluded::Conditions(..) => (Some(position), self.slots_of(constraint.subject)),
            _ => (None, Vec::from_iter(watched)),
        };
        let joint = self.join(&self.connected(own, start))?;
        let variables = Vec::from_iter(0..joint.slots.len());
        if joint.set.is_empty() || joint.set.has_room(&variables) {
            return Ok(!joint.set.is_empty());
        }
        // With few values left, the disequalities may take them all, and may link other conditions.
        let (mut slots, mut excluded) = (joint.slots, Vec::new());
        let mut unread = Vec::from_iter(0..self.constraints.len());
        loop {
            let known = slots.len();
            for at in std::mem::take(&mut unread) {
                let before = excluded.len();
                self.add_numeric_unifiers(at, &mut slots, &mut excluded)?;
                unread.extend((excluded.len() == before).then_some(at));
            }
            if excluded.is_empty() {
                return Ok(true);
            }
            let joint = self.join(&self.connected(own, slots.clone()))?;
            let images = joint
                .slots
                .iter()
                .map(|&slot| self.image(Value::of_slot(slot), &mut slots));
            let images = Vec::from_iter(images);
            if slots.len() == known {
                let set = joint.set.instantiate(&images, known, &mut self.meter)?;
                return Ok(!self.without(&set, excluded)?.is_empty());
            }
        }
    }

    /// Adds the ways to break a disequality that touch these `slots`, and variables of conditions only.
    /// Other constraints must stay out: they may belong to a derivation that has just failed.
    fn add_numeric_unifiers(
        &mut self,
        position: usize,
        slots: &mut Vec<Slot>,
        excluded: &mut Vec<Equations>,
    ) -> Result<(), Limit> {
        let subject = self.constraints[position].subject;
        if !self
            .bindings
            .any_unbound(self.store, subject, |slot| slots.contains(&slot))
        {
            return Ok(());
        }
        let conditions = self.conditions_from(0).into_iter();
        let constrained =
            Vec::from_iter(conditions.flat_map(|at| self.slots_of(self.constraints[at].subject)));
        let mut others = Vec::new();
        self.each_unifier(position, |solver, bound| {
            let resolved = |&slot: &Slot| solver.bindings.resolve(Value::of_slot(slot)).slot();
            let mut involved = bound
                .iter()
                .copied()
                .chain(bound.iter().filter_map(resolved));
            match involved.find(|it| !constrained.contains(it)) {
                None => excluded.extend(solver.equations(bound, slots)),
                Some(other) => others.extend((!others.contains(&other)).then_some(other)),
            }
        })?;
        // Binding one of these may leave a disequality of numbers.
        others
            .into_iter()
            .for_each(|slot| self.watch(position as u32, slot, None));
        Ok(())
    }

    /// The positions of the conditions that share variables with these slots, or with each other.
    fn connected(&self, own: Option<usize>, mut slots: Vec<Slot>) -> Vec<usize> {
        let all = self.conditions_from(0).into_iter();
        let mut rest =
            Vec::from_iter(all.map(|at| (at, self.slots_of(self.constraints[at].subject))));
        let mut found = Vec::new();
        while let Some(next) = rest
            .iter()
            .position(|(at, it)| own == Some(*at) || it.iter().any(|it| slots.contains(it)))
        {
            let (at, more) = rest.swap_remove(next);
            found.push(at);
            slots.extend(Vec::from_iter(
                more.into_iter().filter(|it| !slots.contains(it)),
            ));
        }
        found.sort_unstable();
        found
    }

    /// Visits each way to break the disequality at a position, with the slots that this has bound.
    pub(super) fn each_unifier(
        &mut self,
        position: usize,
        mut visit: impl FnMut(&mut Self, &[Slot]),
    ) -> Result<(), Limit> {
        let Constraint {
            subject, excluded, ..
        } = self.constraints[position];
        for pattern in self.patterns_of(subject, excluded) {
            self.meter.spend(2)?;
            let (mark, pattern) = (self.bindings.mark(), self.store.tuple(&pattern));
            if self.try_match(subject, pattern) {
                let bound = Vec::from_iter(self.bindings.changed_since(mark));
                visit(self, &bound);
            }
            self.bindings.undo(mark);
        }
        Ok(())
    }

    /// The present values of the slots that are `bound`, unless one is a term that is no number.
    pub(super) fn equations(&self, bound: &[Slot], slots: &mut Vec<Slot>) -> Option<Equations> {
        let equation = |&slot: &Slot| {
            let image = self.image(Value::of_slot(slot), slots);
            (!matches!(image, Image::Known(Element::Other(_)))).then_some(())?;
            slots.extend((!slots.contains(&slot)).then_some(slot));
            Some((slots.iter().position(|&it| it == slot)?, image))
        };
        bound.iter().map(equation).collect()
    }

    /// The tuples of the set that solve none of these systems of equations with numbers.
    pub(super) fn without(&mut self, set: &Set, excluded: Vec<Equations>) -> Result<Set, Limit> {
        let (arity, meter) = (set.arity(), &mut self.meter);
        let bounds = Vec::from_iter((0..arity).map(|var| set.bound_on(var)));
        let may_hold = |(var, image): &(usize, Image)| !matches!(image, Image::Known(it) if !bounds[*var].contains(it));
        let mut solutions = vec![Set::none(arity)];
        for equations in excluded.into_iter().filter(|it| it.iter().all(may_hold)) {
            let mut solution = Set::all(arity);
            for (var, image) in equations {
                let equal = Set::assignment(arity, &image, Expression::Variable(var), true);
                let equal =
                    equal.intersection(&Set::product(arity, [(var, Domain::numbers())]), meter)?;
                solution = solution.intersection(&equal, meter)?;
            }
            solutions.push(solution);
        }
        set.difference(&Set::union(solutions, meter)?, meter)
    }

    /// A variable that can only be one integer, and that integer. Those that are `lenient` may also
    /// be the float of that value.
    pub fn fixed_integer(&mut self, lenient: &[Slot]) -> Result<Option<(Slot, Term)>, Limit> {
        let Joint { set, slots } = self.join(&self.conditions_from(0))?;
        let fixed = set.fixed_integer(|var| lenient.contains(&slots[var]), &mut self.meter)?;
        Ok(fixed.and_then(|(var, number)| Some((slots[var], number.to_term(self.store)?))))
    }

    /// The greatest role of a variable in a guard's conditions, if it has any.
    #[inline]
    pub fn role_in(&self, guard: super::Guard) -> Option<Role> {
        (!guard.is_none()).then_some(())?;
        self.sets.numeric[guard.conditions(self.store)?.1]
            .roles()
            .iter()
            .copied()
            .max()
    }

    /// The set and the variables of a guard's conditions.
    pub fn conditions_of(&self, guard: super::Guard) -> Option<(Arc<Set>, Terms)> {
        let (subject, set) = guard.conditions(self.store)?;
        Some((
            Arc::clone(&self.sets.numeric[set]),
            Terms::from_slice(self.store.args(subject)),
        ))
    }
}
