//! Steps on a positive literal: one case for each rule or row that it matches.

use std::rc::Rc;

use super::ancestors::{Ancestor, Ancestors, Recursion};
use super::{Conjunction, Kind, Literal, Outcome, Unfolder};
use crate::budget::Limit;
use crate::constraint::{RowRef, Solver};
use crate::engine::compile::DefId;
use crate::engine::forest::{FIRST_DEPTH, TableId};
use crate::engine::machine::Source;
use crate::term::{Slot, Term, Value};

/// How many rows become cases of the query in one step. A negation needs them all at once.
const ROWS_PER_TURN: usize = 64;

/// Unifies `args` with the head of `clause`, and returns the first slot of its variables.
pub fn match_head(
    solver: &mut Solver,
    args: &[Term],
    base: Slot,
    clause: &Conjunction,
) -> Option<Slot> {
    let own = solver.load_variables(clause.var_count, clause.guard);
    solver.meter.charge(1);
    let mut pairs = args.iter().zip(&clause.head);
    pairs
        .all(|(&arg, &term)| solver.unify(Value::new(arg, base), Value::new(term, own)))
        .then_some(own)
}

/// Replaces a literal by the body of each of the `clauses` whose head it matches.
pub fn resolve<'c>(
    solver: &mut Solver,
    goals: &Conjunction,
    at: usize,
    clauses: impl IntoIterator<Item = &'c Conjunction>,
) -> Result<Vec<Conjunction>, Limit> {
    let (before, after) = (&goals.literals[..at], &goals.literals[at + 1..]);
    goals.live(solver, |solver, live| {
        let mut cases = Vec::new();
        for clause in clauses {
            solver.meter.tick()?;
            cases.extend(solver.tentatively(|solver, _| {
                let own = match_head(solver, &goals.literals[at].args, live.base, clause)?;
                let parts = [
                    (before, live.base),
                    (&clause.literals, own),
                    (after, live.base),
                ];
                let literals = (parts.into_iter())
                    .flat_map(|(literals, base)| literals.iter().map(move |it| (it, base)));
                let mut case = Conjunction::freeze(solver, live, &goals.head, literals);
                case.is_conditional = clause.is_conditional;
                Some(goals.continued_by(case))
            }));
        }
        Ok(cases)
    })
}

impl Unfolder<'_, '_> {
    pub(super) fn call(
        &mut self,
        goals: &Conjunction,
        at: usize,
        def: DefId,
        ancestors: &Ancestors,
    ) -> Result<Outcome, Limit> {
        let literal = &goals.literals[at];
        if let Some(facts) = self.code.traits(def).facts {
            return Ok(self.rows(goals, at, Source::Facts(facts), 0)?.into());
        }
        if let Some(table) = self.table_for(def, &literal.args) {
            if !self.forest[table].is_complete() {
                self.forest.add_root(self.code, table);
                return Ok(Outcome::Wait(table));
            }
            // Arithmetic stays a literal here, so that no step has to project conditions.
            let (answers, solver) = (&self.forest[table].answers, &*self.solver);
            let is_plain = !solver.sets.has_conditions()
                || answers.rows.is_ground()
                || !answers
                    .rows
                    .iter()
                    .any(|it| it.guard.has_conditions(solver.store));
            if is_plain && answers.indeterminate_grades().is_empty() {
                return Ok(self.rows(goals, at, Source::Answers(table), 0)?.into());
            }
        }
        // An aggregate has no clauses to unfold.
        if self.code.traits(def).result.is_some() {
            return Ok(Outcome::Loop);
        }
        let (store, is_recursive) = (&mut *self.solver.store, self.code.traits(def).recursive);
        let call = Ancestor {
            def,
            args: literal.args.clone(),
            setting: is_recursive.then(|| goals.setting(store)).flatten(),
        };
        match ancestors.recursion(store, &call) {
            Recursion::Progress => {}
            Recursion::Circle => return Ok(Vec::new().into()),
            Recursion::NoProgress
                if literal.mentions_first(store, store.var_count_of(&goals.head)) =>
            {
                return Ok(Outcome::Loop);
            }
            // A call on local variables alone only generates values, which another may supply.
            Recursion::NoProgress => return Ok(Outcome::Stuck),
        }
        let clauses = self.candidates(def, &literal.args);
        let mut cases = resolve(self.solver, goals, at, clauses.iter().map(|it| &**it))?;
        if is_recursive {
            let (ancestors, after) = (ancestors.with(call), goals.literals.len() - at - 1);
            for case in cases.iter_mut().filter(|case| case.head == goals.head) {
                let body = at..case.literals.len() - after;
                self.descend_from(def, &ancestors, &mut case.literals[body]);
            }
        }
        Ok(cases.into())
    }

    /// Gives the `ancestors` to the recursive calls in the body of a rule of `caller`.
    fn descend_from(&self, caller: DefId, known: &Ancestors, body: &mut [Literal]) {
        let component = |def: DefId| self.code.traits(def).component;
        for literal in body {
            if let Kind::Call {
                def,
                negated,
                ancestors,
            } = &mut literal.kind
                && component(*def) == component(caller)
            {
                *ancestors = match negated {
                    true => known.across_negation(),
                    false => known.clone(),
                };
            }
        }
    }

    /// The table of a call that is finite, or ground but for a result and so likely to end.
    fn table_for(&mut self, def: DefId, args: &[Term]) -> Option<TableId> {
        let (is_finite, result) = (self.code.traits(def).finite, self.code.traits(def).result);
        let is_given = |at: usize| args[at].is_ground() || Some(at) == result;
        if !is_finite && !(0..args.len()).all(is_given) {
            return None;
        }
        let call = self.solver.project(RowRef::unguarded(args), 0..args.len());
        Some(match self.forest.general(self.code, def) {
            Some(general) => general,
            None if is_finite => self.forest.table(self.code, def, None, &call.args),
            None => {
                (self.forest).rigid_table(self.solver.store, self.code, def, &call, FIRST_DEPTH)
            }
        })
    }

    fn candidates(&mut self, def: DefId, args: &[Term]) -> Vec<Rc<Conjunction>> {
        let mut numbers = self.code.candidate_rules(def, args);
        let rules = &self.code.rules[def].rules;
        let clauses = std::iter::from_fn(|| numbers.next_listed()).filter_map(|number| {
            let convert =
                || Conjunction::of_rule(self.solver, &rules[number as usize]).map(Rc::new);
            self.clauses
                .0
                .entry((def, number))
                .or_insert_with(convert)
                .clone()
        });
        clauses.collect()
    }

    /// How many rules match a live call: none, one, or two for any more.
    pub(super) fn count_matches(&mut self, def: DefId, args: &[Term], base: Slot) -> usize {
        let candidates = self.candidates(def, args);
        let matching = candidates.iter().filter(|clause| {
            (self.solver).tentatively(|solver, _| match_head(solver, args, base, clause).is_some())
        });
        matching.take(2).count()
    }

    pub(super) fn rows(
        &mut self,
        goals: &Conjunction,
        at: usize,
        source: Source,
        from: u32,
    ) -> Result<Vec<Conjunction>, Limit> {
        let args = &goals.literals[at].args;
        let first_undefined = match source {
            Source::Answers(table) => self.forest[table].answers.proved().end,
            _ => u32::MAX,
        };
        let Some(relation) = source.rows(self.code, self.forest) else {
            return Ok(Vec::new());
        };
        let cursor = relation.candidates(args, from..relation.len());
        let mut positions = relation.drain(cursor);
        let turn = if self.nesting == 0 {
            ROWS_PER_TURN
        } else {
            usize::MAX
        };
        let facts: Vec<Conjunction> = (positions.by_ref().take(turn))
            .map(|row| Conjunction {
                is_conditional: row >= first_undefined,
                ..Conjunction::of_row(self.solver.store, relation.get(row).to_row())
            })
            .collect();
        let mut cases = resolve(self.solver, goals, at, &facts)?;
        cases.extend(positions.next().map(|next| {
            let (kind, args) = (Kind::Rows(source, next), args.clone());
            goals.replacing(at, [Literal { kind, args }])
        }));
        Ok(cases)
    }
}
