//! Proving a call for all values of its universal variables.
//!
//! To deny `not q(X), Rest`, the values of `X` are divided among the clauses of `q`. Where one
//! applies, each literal of its body must hold, unless another clause or `Rest` takes care of that
//! value. Where none applies, `Rest` is denied.

use super::branch::Branch;
use super::conjunction::{Callee, Conjunction, Literal};
use super::loops::descend;
use super::worker::Worker;
use crate::budget::Limit;
use crate::constraint::{Relation, Row};
use crate::engine::DefId;
use crate::term::{Term, Value, Var};

const ONE_WITNESS: &str = "an explanation may need a different witness for each value of a \
                           universal variable, which no hypothesis can express";

impl Worker<'_, '_> {
    pub(super) fn prove_everywhere(
        &mut self,
        mut branch: Branch,
        denial: &Conjunction,
        at: usize,
        def: DefId,
    ) -> Result<(), Limit> {
        let call = denial.literal(at);
        let (clauses, witnesses) = self.applicable_clauses(def, call)?;
        if witnesses > 0 {
            self.note_omission(&branch, ONE_WITNESS);
        }
        // While the clauses are applied, the context is the parameters, the witnesses, the call's
        // arguments and its ancestors.
        let (solver, theory) = (&mut self.oracle.engine.solver, &*self.oracle.theory);
        let widened = |whole: &Conjunction| {
            let unused = solver.store.var_count_of(&whole.row.args);
            [whole.context(), &fresh(unused, witnesses)].concat()
        };
        let (params, context) = (widened(&branch.goals), widened(denial));
        let ancestors = descend(solver.store, def, call, true);
        let context = [&context, call.args, &[ancestors]].concat();
        let columns = branch.width()..context.len() - 1;
        let mut parts = vec![denial.select(solver, &context, denial.others(at))];
        for clause in &clauses {
            let mut covered = Relation::new(columns.len());
            covered.insert(clause.condition(solver).borrow());
            for part in std::mem::take(&mut parts) {
                let rest =
                    solver.subtract(part.row.borrow(), columns.clone(), &mut covered, 0..1)?;
                parts.extend(rest.into_iter().map(|row| part.over(row)));
                let (own, head) = (&part.context()[columns.clone()], (clause, clause.context()));
                parts.extend(clause.literals().filter_map(|literal| {
                    let ancestors = theory.inherited(def, literal, part.context()[columns.end]);
                    let purpose = call.purpose;
                    let opposite = Literal {
                        purpose,
                        ..theory.flip(literal)
                    };
                    part.join(solver, own, head, |draft, own, theirs| {
                        let draft = draft.context(part.context(), own);
                        let draft = draft.descendant(opposite, theirs, Value::new(ancestors, own));
                        draft.literals(part.literals(), own)
                    })
                }));
            }
        }
        branch.goals = (branch.goals).select(solver, &params, branch.goals.literals());
        let narrowed =
            |it: &Conjunction| it.select(solver, &it.context()[..params.len()], it.literals());
        branch.deny_all(parts.iter().map(narrowed).collect());
        self.frontier.postpone([branch]);
        Ok(())
    }

    /// The instances of the clauses of `def` that may prove `call`, and the most variables that one
    /// has outside its head. The context of each is that many witnesses, and then its head.
    fn applicable_clauses(
        &mut self,
        def: DefId,
        call: Literal,
    ) -> Result<(Vec<Conjunction>, usize), Limit> {
        let solver = &mut self.oracle.engine.solver;
        let positive = Literal::new(call.callee, false, call.args);
        let whole = Conjunction::empty(Row::any(0)).select(solver, call.args, [positive]);
        let mut clauses = Vec::new();
        for clause in (self.oracle.theory).unfold(solver, (&whole, 0), def, Term::NIL) {
            clauses.extend(self.oracle.reduce(clause)?);
        }
        clauses.retain(|clause| clause.literals().all(|it| it.callee != Callee::Undefined));
        clauses.sort_by_key(Conjunction::len);
        let solver = self.solver();
        let in_heads: Vec<u32> = (clauses.iter())
            .map(|it| solver.store.var_count_of(it.context()))
            .collect();
        let locals = (clauses.iter().zip(&in_heads))
            .map(|(it, in_head)| solver.store.var_count_of(&it.row.args) - in_head);
        let witnesses = locals.max().unwrap_or(0) as usize;
        let widened = clauses.iter().zip(in_heads).map(|(clause, in_head)| {
            let context = [&fresh(in_head, witnesses), clause.context()].concat();
            clause.select(solver, &context, clause.literals())
        });
        Ok((widened.collect(), witnesses))
    }
}

fn fresh(first: u32, count: usize) -> Vec<Term> {
    (first..)
        .take(count)
        .map(|number| Term::var(Var(number)))
        .collect()
}
