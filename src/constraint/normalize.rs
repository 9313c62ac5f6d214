//! From live variables back to stored rows: normalising and projecting the disequalities.

use super::row::{Excluded, Mismatch};
use super::solver::SET_THRESHOLD;
use super::{Checkpoint, Guard, Relation, Row, RowRef, Solver, Terms};
use crate::term::{Slot, Term, Value, Var};

impl Solver<'_> {
    /// The row that `args` now stand for, under the constraints posted after `since`. Every other
    /// variable is projected away.
    pub fn freeze(&mut self, args: &[Term], base: Slot, since: Checkpoint) -> Row {
        let mut frozen = Terms::new();
        self.freeze_terms(args.iter().map(|&arg| Value::new(arg, base)), &mut frozen);
        Row {
            args: frozen,
            guard: self.freeze_guard(since),
        }
    }

    /// Replaces the content of `frozen` by the current `values`, ignoring constraints.
    #[inline]
    pub fn freeze_terms(&mut self, values: impl Iterator<Item = Value>, frozen: &mut Terms) {
        self.row_freezer.reset();
        frozen.clear();
        for value in values {
            let term = self.row_freezer.freeze(self.store, &self.bindings, value);
            if term.is_open_compound() {
                // A context is filled without a visit, yet may have to be built anew.
                self.meter.charge(self.store.depth(term) as usize);
                self.charge_visits();
            }
            frozen.push(term);
        }
    }

    /// The slots of the variables of the last [`Solver::freeze_terms`], by number.
    pub fn frozen_slots(&self) -> &[Slot] {
        self.row_freezer.slots()
    }

    /// The guard on the variables of the last [`Solver::freeze_terms`].
    #[inline]
    pub fn freeze_guard(&mut self, since: Checkpoint) -> Guard {
        let live = since.constraints as usize..self.constraints.len();
        if live.is_empty() || self.row_freezer.slots().is_empty() {
            return Guard::NONE;
        }
        let mut packed = self.freeze_disequalities(since);
        if self.constraints[live.end - 1].conditions_end > since.constraints {
            packed.extend(self.freeze_conditions(since));
        }
        Guard::of(self.store, packed)
    }

    pub(super) fn freeze_disequalities(&mut self, since: Checkpoint) -> Vec<Term> {
        let (live, mut packed) = (
            since.constraints as usize..self.constraints.len(),
            Vec::new(),
        );
        self.meter.charge(2 * live.len());
        for constraint in live {
            let constraint = self.constraints[constraint];
            match constraint.excluded {
                Excluded::Pattern(pattern) => {
                    let mark = self.bindings.mark();
                    packed.extend(self.solve_pattern(constraint.subject, pattern));
                    self.bindings.undo(mark);
                }
                Excluded::Set(set) => self.solve_set(constraint.subject, set, &mut packed),
                Excluded::Conditions(..) => {}
            }
        }
        packed
    }

    /// The canonical form of one disequality: the variables that the unifier touches, in order,
    /// against their values. None is needed if there is no unifier, or a variable is projected.
    fn solve_pattern(&mut self, subject: Value, pattern: Term) -> Option<Term> {
        let (mark, own_slots) = (self.bindings.mark(), self.bindings.top());
        if !self.try_match(subject, pattern) {
            return None;
        }
        let mut slots: Vec<Slot> = self.bindings.changed_since(mark).collect();
        for bound in 0..slots.len() {
            let value = Value::of_slot(slots[bound]);
            self.bindings.any_unbound(self.store, value, |slot| {
                slots.extend((slot < own_slots).then_some(slot));
                false
            });
        }
        let numbered = |slot: Slot| Some((self.row_freezer.number_of(slot)?, slot));
        let mut columns: Vec<(Var, Slot)> =
            slots.into_iter().map(numbered).collect::<Option<_>>()?;
        columns.sort_unstable();
        columns.dedup();
        self.pattern_freezer.reset();
        let (subject, pattern): (Terms, Terms) = (columns.into_iter())
            .map(|(var, slot)| {
                let value = Value::of_slot(slot);
                let value = (self.pattern_freezer).freeze(self.store, &self.bindings, value);
                (Term::var(var), value)
            })
            .unzip();
        let mismatch = Mismatch {
            subject: self.store.tuple(&subject),
            excluded: Excluded::Pattern(self.store.tuple(&pattern)),
        };
        Some(mismatch.pack(self.store))
    }

    fn solve_set(&mut self, subject: Value, set: usize, packed: &mut Vec<Term>) {
        let pattern = self.freeze_subject(subject);
        let slots = self.pattern_freezer.slots().iter();
        let variables: Option<Terms> = slots
            .map(|&slot| self.row_freezer.number_of(slot).map(Term::var))
            .collect();
        let Some(variables) = variables.filter(|variables| !variables.is_empty()) else {
            return;
        };
        let subject = self.store.tuple(&variables);
        let set = match pattern == Row::any(pattern.len()).args {
            true => set,
            false => self.select(set, &pattern),
        };
        let excluded: Vec<Excluded> = match &self.sets.all[set] {
            rows if rows.len() > SET_THRESHOLD => vec![Excluded::Set(set)],
            rows => (rows.iter())
                .map(|row| Excluded::Pattern(self.store.tuple(row.args)))
                .collect(),
        };
        let mismatches = excluded
            .into_iter()
            .map(|excluded| Mismatch { subject, excluded });
        packed.extend(mismatches.map(|mismatch| mismatch.pack(self.store)));
    }

    /// The set of the values that the variables of `pattern` take among the rows of `set`.
    fn select(&mut self, set: usize, pattern: &[Term]) -> usize {
        let key = (set, self.store.tuple(pattern));
        if let Some(&known) = self.sets.selections.get(&key) {
            return known;
        }
        let variables = Row::any(self.store.var_count_of(pattern) as usize).args;
        let mut selected = Relation::new(variables.len());
        for row in self.set_candidates(set, pattern) {
            let row = self.sets.all[set].get(row).to_row();
            self.meter.charge(1);
            self.tentatively(|solver, _| {
                let base = solver.load(RowRef::unguarded(pattern));
                if solver.unify_row(pattern, base, row.borrow()) {
                    let value = |&var: &Term| solver.bindings.resolve(Value::new(var, base)).term;
                    let values: Terms = variables.iter().map(value).collect();
                    selected.insert(RowRef::unguarded(&values));
                }
            });
        }
        let selected = self.sets.add(selected);
        self.sets.selections.insert(key, selected);
        selected
    }

    pub(super) fn set_candidates(&mut self, set: usize, pattern: &[Term]) -> Vec<u32> {
        let rows = &mut self.sets.all[set];
        let cursor = rows.candidates(pattern, rows.all());
        rows.drain(cursor).collect()
    }
}
