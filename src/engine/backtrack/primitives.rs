//! The goals that have no rules: facts, disequalities and built-ins.

use smallvec::SmallVec;

use super::cell::{Address, Cell};
use super::pattern::{Head, match_head};
use super::procedure::{Primitive, Step};
use super::state::{Alternative, Flow, Run};
use crate::builtin::{Mode, Solutions, Verdict, is_wide};
use crate::constraint::{Cursor, Solver, Terms};
use crate::engine::compile::FactsId;
use crate::term::{Term, Value};

/// What the evaluation of a built-in comes to.
enum Outcome {
    False,
    /// It holds with these ground arguments only.
    Solution(Terms),
    Range(i64, i64),
    /// An error, a warning, a constraint, or several solutions.
    Other,
}

fn evaluate(solver: &mut Solver, primitive: Primitive, args: &[Term]) -> Outcome {
    let Primitive { builtin, negated } = primitive;
    let mut sorts = args.iter().zip(builtin.sorts);
    // A text that it makes may be one that another order of goals would have given it in another form.
    if sorts.any(|(&arg, sort)| sort.lacked_by(solver.store.view(arg)).is_some())
        || builtin.reads_text && !args.iter().all(|arg| arg.is_ground())
    {
        return Outcome::Other;
    }
    solver.tentatively(|solver, start| {
        let base = solver.bindings.allocate(solver.store.var_count_of(args));
        match builtin.impose(solver, negated, |at| Value::new(args[at], base)) {
            Ok(Verdict::Holds(false)) => Outcome::False,
            Ok(Verdict::Holds(true)) => match solver.freeze(args, base, start) {
                row if row.borrow().is_ground() => Outcome::Solution(row.args),
                _ => Outcome::Other,
            },
            Ok(Verdict::Within(_, first, last)) if !is_wide(first, last) => {
                Outcome::Range(first, last)
            }
            _ => Outcome::Other,
        }
    })
}

impl Run<'_, '_> {
    fn values(&mut self, step: &Step) -> SmallVec<[Cell; 4]> {
        let (heap, frame) = (&mut self.state.heap, self.state.place.frame);
        let args = step.args.iter();
        (args.map(|arg| arg.build(heap, self.solver.store, frame))).collect()
    }

    /// Goes on past the step if its arguments unify with these ground terms.
    fn accept(&mut self, step: &Step, row: &[Term]) -> Flow {
        let (heap, frame) = (&mut self.state.heap, self.state.place.frame);
        let fits = step.args.iter().zip(row).all(|(arg, &term)| {
            let own = arg.build(heap, self.solver.store, frame);
            let value = heap.import(self.solver.store, term, 0);
            heap.unify(own, value)
        });
        self.state.advance_if(fits)
    }

    pub(super) fn look_up(&mut self, step: &Step, facts: FactsId) -> Flow {
        if let Some(variable) = self.state.lacking(step, self.state.place.frame) {
            return self.state.put_off(step, variable);
        }
        let values = self.values(step);
        let Some(call) = self.state.heap.export(self.solver.store, &values) else {
            return Flow::GiveUp;
        };
        let rows = &mut self.code.rules.facts[facts as usize];
        let cursor = rows.candidates(&call, rows.all());
        self.take_row(facts, cursor)
    }

    pub(super) fn take_row(&mut self, facts: FactsId, mut cursor: Cursor) -> Flow {
        let (rows, state) = (&self.code.rules.facts[facts as usize], &mut self.state);
        state.steps += 1;
        let Some(row) = rows.advance(&mut cursor) else {
            return Flow::Backtrack;
        };
        if !cursor.is_done() {
            state.choose(state.heap.mark(), Alternative::Rows(facts, cursor));
        }
        let step = &self.steps[state.place.pc as usize];
        self.accept(step, &Terms::from_slice(rows.get(row).args))
    }

    pub(super) fn differ(&mut self, step: &Step, pattern: &Head, size: u32) -> Flow {
        let (heap, own) = (&mut self.state.heap, self.state.place.frame);
        let before = heap.mark();
        let frame = heap.allocate(size);
        for (arg, at) in step.args.iter().zip(frame..) {
            let value = arg.build(heap, self.solver.store, own);
            heap.set(at, value);
        }
        let matches = match_head(heap, self.solver.store, pattern, frame);
        let needed = heap.changed_since(before).filter(|_| matches);
        heap.undo(before);
        match needed {
            Some(variable) => self.state.put_off(step, variable),
            None => self.state.advance_if(!matches),
        }
    }

    /// Evaluates a built-in as the tables do, once it has its inputs.
    #[inline(never)]
    pub(super) fn builtin(&mut self, step: &Step, primitive: Primitive) -> Flow {
        if let Some(variable) = self.state.lacking(step, self.state.place.frame) {
            return self.state.put_off(step, variable);
        }
        self.state.steps += 1;
        let (values, builtin) = (self.values(step), primitive.builtin);
        let heap = &mut self.state.heap;
        let Some(args) = heap.export(self.solver.store, &values) else {
            return Flow::GiveUp;
        };
        if !builtin.is_ready(&args, Term::is_ground) {
            let inputs = (0..values.len()).filter(|&at| builtin.may_be(Mode::In, at));
            let lacking = inputs.filter_map(|at| heap.variable_in(values[at])).next();
            return lacking.map_or(Flow::GiveUp, |variable| self.state.put_off(step, variable));
        }
        match (evaluate(self.solver, primitive, &args), builtin.solutions) {
            (Outcome::False, _) => Flow::Backtrack,
            (Outcome::Solution(row), _) => self.accept(step, &row),
            (Outcome::Range(first, last), Solutions::Range { item, .. })
                if let Some(variable) = values[item].as_reference() =>
            {
                self.count(variable, first, last)
            }
            _ => Flow::GiveUp,
        }
    }

    /// Gives a variable each integer from `next` to `last`.
    pub(super) fn count(&mut self, variable: Address, next: i64, last: i64) -> Flow {
        let state = &mut self.state;
        state.steps += 1;
        if next < last {
            let rest = Alternative::Count(variable, next + 1, last);
            state.choose(state.heap.mark(), rest);
        }
        let Some(number) = Cell::integer(next) else {
            return Flow::GiveUp;
        };
        let fits = next <= last && state.heap.bind(variable, number);
        state.advance_if(fits)
    }
}
