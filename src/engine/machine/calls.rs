//! Calls through tables, plain and negated, and the probes that spare a table.
//!
//! A *probe* runs a ground call depth first against complete tables. Most such calls are decided
//! in a few steps, for less than a table would cost. One that is not starts again with a table.

use rustc_hash::FxHashMap;

use super::Run;
use super::choice::{Alternative, Source};
use crate::budget::Limit;
use crate::constraint::{Columns, Row, RowRef};
use crate::engine::compile::{DefId, Step};
use crate::engine::forest::{Grade, Listener, TableId};
use crate::term::Value;

/// The work after which a probe is abandoned.
const PROBE_FUEL: u64 = 200;
/// An abandoned probe uses up the credit of this many that succeeded.
const PROBE_PENALTY: i64 = 4;
/// The debt at which a definition is no longer probed.
const PROBE_DEBT_LIMIT: i64 = 64;

#[derive(Default)]
pub struct Probing {
    running: Option<Probe>,
    debt: FxHashMap<DefId, i64>,
}

#[derive(Clone, Copy)]
struct Probe {
    def: DefId,
    /// The position of its [`Alternative::ProbeFailed`].
    choice: usize,
    frame: u32,
    pending: usize,
    /// The reading of the meter at which it is abandoned.
    until: u64,
}

impl Run<'_, '_> {
    #[inline(never)]
    pub(super) fn call(&mut self, def: DefId, negated: bool) -> Result<bool, Limit> {
        self.freeze_args();
        let traits = self.code.traits(def);
        let ground = RowRef::unguarded(&self.machine.args).is_ground();
        if let Some(facts) = traits.facts.filter(|_| ground) {
            let found =
                self.code.rules.facts[facts as usize].find(RowRef::unguarded(&self.machine.args));
            return Ok(found.is_some() != negated && self.advance());
        }
        let probeable = ground && traits.finite && !traits.recursive && !self.code.table_everything;
        if !traits.finite && self.forest[self.machine.owner].restraint.is_some() {
            let table = self.restrained_table(def);
            return self.call_table(table, negated);
        }
        let general = self
            .forest
            .general(self.code, def)
            .filter(|_| ground || !negated);
        let known = general.or_else(|| self.forest.find(self.code, def, None, &self.machine.args));
        if !traits.finite {
            self.machine.unfolding.note_call(def, known.is_none());
        }
        match known {
            Some(table) if self.forest[table].is_complete() => self.call_table(table, negated),
            _ if self.machine.probing.running.is_some() => self.abandon_probe(),
            Some(table) => self.call_table(table, negated),
            None if probeable && self.start_probe(def) => Ok(false),
            None => self.call_new_table(def, negated),
        }
    }

    fn call_new_table(&mut self, def: DefId, negated: bool) -> Result<bool, Limit> {
        let ground = RowRef::unguarded(&self.machine.args).is_ground();
        let promoted = ground
            && (self.code)
                .prefers_general_table(def, self.forest.table_count(def) + self.calls_ahead());
        let key = promoted.then(|| Row::any(self.machine.args.len()).args);
        let call = key.as_ref().unwrap_or(&self.machine.args);
        let table = self.forest.table(self.code, def, None, call);
        if promoted && self.machine.is_first_task && !self.is_recursive(def) {
            // The rest of this task would leave a continuation for each of its many calls.
            self.forest
                .restart_after(self.code, self.machine.owner, table);
            self.machine.choices.clear();
            return Ok(false);
        }
        self.call_table(table, negated)
    }

    /// Whether a call of `def` can lead back to the running table's definition.
    pub(super) fn is_recursive(&self, def: DefId) -> bool {
        let own = self.forest[self.machine.owner].def;
        self.code.traits(def).component == self.code.traits(own).component
    }

    #[inline]
    fn call_table(&mut self, table: TableId, negated: bool) -> Result<bool, Limit> {
        if self.forest[table].is_complete() {
            return match negated {
                true => self.negate_complete(table),
                false => self.consume(table, 0),
            };
        }
        let (owner, def) = (self.machine.owner, self.forest[table].def);
        let recursive = self.is_recursive(def);
        let waits = negated || (self.code.traits(def).finite && !recursive);
        let ground = RowRef::unguarded(&self.machine.args).is_ground();
        let proved = ground
            && self.forest[table]
                .answers
                .grade_of(self.solver, &self.machine.args)
                .is_some();
        if proved {
            return Ok(!negated && self.advance());
        }
        self.forest.depend(self.code, owner, table);
        if negated
            && ground
            && recursive
            && (table == owner || self.forest.general(self.code, def) == Some(table))
        {
            return Ok(self.delay(table, true));
        }
        let rest = self.suspend();
        let callee = &mut self.forest[table];
        let Some(open) = &mut callee.open else {
            return Ok(false);
        };
        if waits {
            open.waiters.push(rest);
            return Ok(false);
        }
        let true_rows = callee.answers.rows.len();
        let tentative_rows = open.tentative.as_ref().map_or(0, |t| t.rows.len());
        let listener = Listener {
            rest,
            true_rows,
            tentative_rows,
        };
        open.listeners
            .add(listener, &self.machine.args, &callee.call);
        if tentative_rows > 0 {
            self.choose_rows(Source::Tentative(table), 0..tentative_rows);
        }
        Ok(true_rows > 0 && self.take_rows(Source::Answers(table), 0..true_rows)?)
    }

    /// Goes on with the answers of a complete table, from row `from`.
    #[inline]
    pub(super) fn consume(&mut self, table: TableId, from: u32) -> Result<bool, Limit> {
        if from == 0 && RowRef::unguarded(&self.machine.args).is_ground() {
            let grade = self.forest[table]
                .answers
                .grade_of(self.solver, &self.machine.args);
            return Ok(grade.is_some_and(|grade| self.advance_at(grade)));
        }
        self.take_rows(Source::Answers(table), from..u32::MAX)
    }

    pub(super) fn negate_complete(&mut self, table: TableId) -> Result<bool, Limit> {
        if !RowRef::unguarded(&self.machine.args).is_ground() {
            self.forest[table].complement(self.solver)?;
            return self.take_rows(Source::Complement(table), 0..u32::MAX);
        }
        Ok(
            match self.forest[table]
                .answers
                .grade_of(self.solver, &self.machine.args)
            {
                Some(Grade::True) => false,
                grade => self.advance_at(grade.unwrap_or(Grade::True)),
            },
        )
    }

    /// Leaves the choices of a probe, unless probes of this definition have not paid.
    fn start_probe(&mut self, def: DefId) -> bool {
        let debt = self.machine.probing.debt.entry(def).or_default();
        if *debt >= PROBE_DEBT_LIMIT {
            return false;
        }
        *debt -= 1;
        self.machine.probing.running = Some(Probe {
            def,
            choice: self.machine.choices.len(),
            frame: self.machine.frames.len() as u32,
            pending: self.machine.pending.len(),
            until: self.solver.meter.work() + PROBE_FUEL,
        });
        self.choose(Alternative::ProbeFailed);
        let args = self.solver.bindings.top();
        for &arg in &self.machine.args {
            self.solver.bindings.push(Value::ground(arg));
        }
        self.push_frame(None);
        self.machine.place.grade = Grade::True;
        let entry = self.code.entry(self.solver.store, def, Columns::MAX);
        let rules = self.code.candidate_rules(def, &self.machine.args);
        self.choose(Alternative::Rules { entry, rules, args });
        true
    }

    #[inline]
    pub(super) fn is_in_probed_rule(&self) -> bool {
        (self.machine.probing.running).is_some_and(|probe| probe.frame == self.machine.place.frame)
    }

    #[inline]
    pub(super) fn probe_is_spent(&self) -> bool {
        (self.machine.probing.running).is_some_and(|probe| self.solver.meter.work() > probe.until)
    }

    /// Returns to the step that started the probe.
    fn unwind_probe(&mut self) -> Option<Probe> {
        let probe = self.machine.probing.running.take()?;
        self.machine.choices.truncate(probe.choice + 1);
        self.rewind();
        self.machine.choices.pop();
        Some(probe)
    }

    pub(super) fn probe_succeeded(&mut self) -> Result<bool, Limit> {
        let set_aside = (self.machine.probing.running)
            .is_some_and(|probe| self.machine.pending.len() > probe.pending);
        if set_aside || self.machine.place.grade != Grade::True {
            return self.abandon_probe();
        }
        self.unwind_probe();
        Ok(self.finish_probe(true))
    }

    pub(super) fn finish_probe(&mut self, proved: bool) -> bool {
        self.machine.probing.running = None;
        proved != self.is_negation() && self.advance()
    }

    pub(super) fn abandon_probe(&mut self) -> Result<bool, Limit> {
        let Some(Probe { def, .. }) = self.unwind_probe() else {
            return Ok(false);
        };
        *self.machine.probing.debt.entry(def).or_default() += 1 + PROBE_PENALTY;
        self.freeze_args();
        self.call_new_table(def, self.is_negation())
    }

    fn is_negation(&self) -> bool {
        matches!(self.code.step(self.machine.place.pc), Step::Negate { .. })
    }
}
