//! Taking a negated conjunction apart.
//!
//! `forall(Z, (A ; B))` may be divided into `forall(Z, A) ; forall(Z, B)` only where `A` and `B`
//! share no variable of `Z`. Each part is then a reason of its own for the conjunction to fail.

use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use super::conjunction::Live;
use super::{Conjunction, Literal};
use crate::constraint::{Guard, Solver, Terms};
use crate::term::{Term, Var};

/// Some literals of a conjunction with an open head, and no head variable that they do not need.
pub struct Part {
    /// The positions of its own head variables in the whole head.
    pub columns: Vec<usize>,
    pub goals: Conjunction,
}

/// The groups of literals that share no local variable, and the guard on the head alone.
pub fn independent(solver: &mut Solver, goals: &Conjunction) -> (Vec<Part>, Guard) {
    let (width, count) = (goals.head.len(), goals.var_count as usize);
    let [on_head, on_locals] = goals.guard.partition(solver.store, width as u32);
    let store = &*solver.store;
    // The items are the literals, then the disequalities. Each is linked to its local variables.
    let literals = goals.literals.iter().map(|literal| &literal.args[..]);
    let items: Vec<Vec<Var>> = (literals.chain(on_locals.subjects(store)))
        .map(|terms| store.variables(terms))
        .collect();
    let mut linked = UnionFind::new(count + items.len());
    for (item, variables) in items.iter().enumerate() {
        for var in variables.iter().filter(|var| var.index() >= width) {
            linked.union(var.index(), count + item);
        }
    }
    let mut groups: IndexMap<usize, (Vec<&Literal>, Vec<usize>), FxBuildHasher> =
        IndexMap::default();
    for (item, variables) in items.iter().enumerate() {
        let (literals, columns) = groups.entry(linked.find_mut(count + item)).or_default();
        literals.extend(goals.literals.get(item));
        columns.extend(
            variables
                .iter()
                .map(|var| var.index())
                .filter(|&it| it < width),
        );
    }
    let groups = groups
        .into_values()
        .filter(|(literals, _)| !literals.is_empty());
    let parts = groups.map(|(literals, mut columns)| {
        columns.sort_unstable();
        columns.dedup();
        let head: Terms = columns
            .iter()
            .map(|&at| Term::var(Var(at as u32)))
            .collect();
        let goals = solver.tentatively(|solver, start| {
            let base = solver.load_variables(goals.var_count, on_locals);
            let literals = literals.iter().map(|&literal| (literal, base));
            Conjunction::freeze(solver, Live { base, start }, &head, literals)
        });
        Part { columns, goals }
    });
    (parts.collect(), on_head)
}
