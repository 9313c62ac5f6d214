//! Dividing the arguments of an edited dual by the clauses that apply to them.
//!
//! An exception of a dual is an exception of every clause. Read literally, that is a conjunction with
//! a disjunction for each clause, and nothing in it suggests a value. Within one cell, only the bodies
//! of the clauses that apply are left, so the rules look much like those of the source again.

use super::rules::Condition;
use crate::budget::{Budget, Limit};
use crate::constraint::{Relation, Row, Solver, mismatch_of_dif};
use crate::program::{Clause, Goal, free_variables};
use crate::term::{Store, Value};

/// Cells can be exponentially many. Past this number, the next clause begins a new group.
const MAX_CELLS: usize = 64;

/// Arguments, with the disequalities on them, to which the same clauses apply.
pub struct Cell {
    pub row: Row,
    pub difs: Vec<Condition>,
    /// Positions in [`Group::clauses`].
    pub clauses: Vec<usize>,
}

/// Some clauses, without the disequalities that the cells have taken over.
pub struct Group {
    pub clauses: Vec<Clause>,
    pub cells: Vec<Cell>,
}

/// There is at least one group, and the cells of each cover all arguments.
pub fn groups(store: &mut Store, arity: usize, clauses: &[Clause]) -> Vec<Group> {
    let solver = &mut Solver::new(store, Budget::default());
    let whole = || Group {
        clauses: Vec::new(),
        cells: vec![Cell::new(Row::any(arity), Vec::new())],
    };
    let (mut done, mut group) = (Vec::new(), whole());
    for clause in clauses.iter().filter(|clause| clause.body != Goal::FAIL) {
        let Some((scope, clause)) = scope_of(solver, clause) else {
            continue;
        };
        let mut cells = group.divided(solver, &scope);
        if cells.len() > MAX_CELLS && !group.clauses.is_empty() {
            done.push(std::mem::replace(&mut group, whole()));
            cells = group.divided(solver, &scope);
        }
        group.cells = cells;
        group.clauses.push(clause);
    }
    done.push(group);
    for cell in done.iter_mut().flat_map(|group| &mut group.cells) {
        cell.spell_guard(solver);
    }
    done
}

/// The arguments that a clause applies to, unless there are none, and the rest of the clause.
fn scope_of(solver: &mut Solver, clause: &Clause) -> Option<(Row, Clause)> {
    let goals = match &clause.body {
        Goal::And(goals) => &goals[..],
        goal => std::slice::from_ref(goal),
    };
    let own = solver.store.variables(&clause.head);
    solver.tentatively(|solver, start| {
        let base = solver
            .bindings
            .allocate(solver.store.var_count_of(&clause.head));
        let mut rest = Vec::new();
        for goal in goals {
            match goal {
                // The negation of many facts stays in the body, where it becomes a table.
                Goal::Dif {
                    universal,
                    left,
                    right,
                } if goals.len() < MAX_CELLS
                    && (free_variables(solver.store, goal).iter()).all(|it| own.contains(it)) =>
                {
                    let mismatch = mismatch_of_dif(solver.store, universal, *left, *right);
                    let holds =
                        |(subject, pattern)| solver.exclude(Value::new(subject, base), pattern);
                    mismatch.is_none_or(holds).then_some(())?;
                }
                _ => rest.push(goal.clone()),
            }
        }
        let rest = Clause {
            head: clause.head.clone(),
            body: Goal::all(rest),
            names: clause.names.clone(),
            span: clause.span,
        };
        Some((solver.freeze(&clause.head, base, start), rest))
    })
}

impl Group {
    /// The cells, once a next clause applies within `scope`.
    fn divided(&self, solver: &mut Solver, scope: &Row) -> Vec<Cell> {
        let (columns, mut cells) = (0..scope.args.len(), Vec::new());
        let mut relation = Relation::new(columns.len());
        relation.insert(scope.borrow());
        for Cell { row, clauses, .. } in &self.cells {
            let outside: Result<Vec<Row>, Limit> =
                solver.subtract(row.borrow(), columns.clone(), &mut relation, 0..1);
            let outside = outside.expect("this solver has no limits");
            cells.extend(
                outside
                    .into_iter()
                    .map(|row| Cell::new(row, clauses.clone())),
            );
            let inside = solver.meet(row.borrow(), columns.clone(), scope.borrow());
            let with_next = || {
                clauses
                    .iter()
                    .copied()
                    .chain([self.clauses.len()])
                    .collect()
            };
            cells.extend(inside.map(|row| Cell::new(row, with_next())));
        }
        cells
    }
}

impl Cell {
    fn new(row: Row, clauses: Vec<usize>) -> Cell {
        let difs = Vec::new();
        Cell { row, difs, clauses }
    }

    fn spell_guard(&mut self, solver: &mut Solver) {
        let own = solver.store.var_count_of(&self.row.args);
        for disequality in solver.disequalities(self.row.borrow()) {
            let mismatch = disequality.mismatch(solver.store, own);
            (self.difs)
                .extend(mismatch.map(|(subject, pattern)| Condition::Dif { subject, pattern }));
        }
    }
}
