//! Instances of a clause, as rows.

use std::ops::Range;

use super::Derivation;
use crate::budget::Limit;
use crate::constraint::{Relation, Row, RowRef, Solver, Terms};
use crate::explain::proof::NodeId;
use crate::program::{Clause, Goal};
use crate::term::{Slot, Term, Value};

/// The setting in which a clause explains a node.
#[derive(Clone, Copy)]
pub struct Scope {
    pub node: NodeId,
    /// How many columns of an instance come before those of the clause's variables.
    pub width: usize,
    /// Only what was established before this time may be used.
    pub horizon: u32,
    /// Whether the clause makes new numbers, which grow without getting deeper.
    pub computes: bool,
}

impl Scope {
    pub fn new(node: NodeId, width: usize, horizon: u32, clause: &Clause) -> Scope {
        let computes = |goal: &Goal| matches!(goal, Goal::Builtin(call) if call.builtin.computes());
        Scope {
            node,
            width,
            horizon,
            computes: clause.body.leaves().any(computes),
        }
    }
}

/// An instance that has been loaded into the solver.
#[derive(Clone, Copy)]
pub struct Live {
    /// The first slot of the row's own variables.
    pub row: Slot,
    /// The first slot of the clause's variables.
    pub clause: Slot,
}

impl Live {
    pub fn load(solver: &mut Solver, instance: &Row, width: usize) -> Live {
        let row = solver.load(instance.borrow());
        let clause = solver.bindings.top();
        for &value in &instance.args[width..] {
            solver.bindings.push(Value::new(value, row));
        }
        Live { row, clause }
    }
}

/// A row with the arguments of an atom as further columns.
pub struct Extended {
    row: Row,
    own: usize,
}

impl Extended {
    /// The parts of the original row in which the atom is among `rows`, and those where it is not.
    pub fn partition(
        &self,
        solver: &mut Solver,
        rows: &mut Relation,
        range: Range<u32>,
    ) -> Result<(Vec<Row>, Vec<Row>), Limit> {
        let (row, atom) = (self.row.borrow(), self.own..self.row.args.len());
        let mut inside = solver.intersect(row, atom.clone(), rows, range.clone())?;
        let mut outside = solver.subtract(row, atom, rows, range)?;
        // The atom has no variable of its own, so the numbering and the guard stay right.
        for part in inside.iter_mut().chain(&mut outside) {
            part.args.truncate(self.own);
        }
        Ok((inside, outside))
    }
}

pub fn relation_of(arity: usize, rows: impl IntoIterator<Item = Row>) -> Relation {
    let mut relation = Relation::new(arity);
    for row in rows {
        relation.insert(row.borrow());
    }
    relation
}

impl Derivation<'_, '_> {
    /// The instances of `clause` whose head lies in `part` of `region`.
    pub(super) fn instance(&mut self, region: &Row, part: &Row, clause: &Clause) -> Option<Row> {
        self.engine.solver.tentatively(|solver, start| {
            let base = Live::load(solver, part, 0).clause;
            let own = solver.bindings.allocate(clause.names.len() as u32);
            let mut pairs = region.args.iter().zip(&clause.head);
            let matches = pairs
                .all(|(&arg, &head)| solver.unify(Value::new(arg, base), Value::new(head, own)));
            let columns = Row::any(part.args.len() + clause.names.len()).args;
            matches.then(|| solver.freeze(&columns, base, start))
        })
    }

    /// What `args` stand for in `row`, whose columns from `offset` are their variables.
    pub fn apply(&mut self, args: &[Term], row: &Row, offset: usize) -> Row {
        let values = self.values(args, row, offset);
        let values = RowRef {
            args: &values,
            guard: row.guard,
        };
        if values.is_ground() {
            return RowRef::unguarded(values.args).to_row();
        }
        self.engine.solver.tentatively(|solver, start| {
            let base = solver.load(row.borrow());
            solver.freeze(values.args, base, start)
        })
    }

    /// Like [`Derivation::apply`], but in the variables of `row`.
    pub fn values(&mut self, args: &[Term], row: &Row, offset: usize) -> Terms {
        let store = &mut *self.engine.solver.store;
        let value = |&arg: &Term| store.substitute(arg, |var| row.args[offset + var.index()]);
        args.iter().map(value).collect()
    }

    pub(super) fn extend(&mut self, row: &Row, args: &[Term], offset: usize) -> Extended {
        let mut wide = row.clone();
        wide.args.extend(self.values(args, row, offset));
        Extended {
            row: wide,
            own: row.args.len(),
        }
    }

    pub(super) fn without(
        &mut self,
        row: &Row,
        others: impl IntoIterator<Item = Row>,
    ) -> Result<Vec<Row>, Limit> {
        let arity = row.args.len();
        let mut others = relation_of(arity, others);
        let all = others.all();
        (self.engine.solver).subtract(row.borrow(), 0..arity, &mut others, all)
    }
}
