//! Guards in the form that people read.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::row::Excluded;
use super::{Relation, RowRef, Solver, Terms, mismatch_of_dif};
use crate::term::{Store, Term, Var};

/// `[X1, ..., Xn] \= [T1, ..., Tn]`. A variable of the terms is universal if its number is beyond
/// those of the row, and is then local to this disequality.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Disequality {
    pub pairs: SmallVec<[(Var, Term); 2]>,
}

impl Disequality {
    /// The variables, and the terms.
    pub fn sides(&self) -> [Terms; 2] {
        let pairs = self.pairs.iter();
        let sides: (Terms, Terms) = pairs.map(|&(var, term)| (Term::var(var), term)).unzip();
        sides.into()
    }

    /// The subject and the pattern for [`Solver::exclude`], in a row with `own` variables.
    pub fn mismatch(&self, store: &mut Store, own: u32) -> Option<(Term, Term)> {
        let [left, right] = self.sides().map(|side| store.tuple(&side));
        let universal: Vec<Var> = (own..store.var_count(right)).map(Var).collect();
        mismatch_of_dif(store, &universal, left, right)
    }

    /// Both sides of each pair.
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        (self.pairs.iter()).flat_map(|&(var, term)| [Term::var(var), term])
    }
}

/// The excluded patterns for each tuple of variables.
type Groups = IndexMap<Terms, Relation, FxBuildHasher>;

impl Solver<'_> {
    /// The guard of `row` in a stable order, without the disequalities that follow from others.
    pub fn disequalities(&mut self, row: RowRef) -> Vec<Disequality> {
        let var_count = self.store.var_count_of(row.args);
        let mut groups = self.group_by_subject(row);
        groups.sort_unstable_keys();
        let mut starting_at: FxHashMap<Term, Vec<usize>> = FxHashMap::default();
        for (group, subject) in groups.keys().enumerate() {
            starting_at.entry(subject[0]).or_default().push(group);
        }
        let mut found = Vec::new();
        for group in 0..groups.len() {
            let subject = groups.keys()[group].clone();
            let within: Vec<usize> = (subject.iter().filter_map(|var| starting_at.get(var)))
                .flatten()
                .copied()
                .filter(|&other| groups.keys()[other].iter().all(|v| subject.contains(v)))
                .filter(|&other| other != group || !groups[group].is_ground())
                .collect();
            let mut kept: Vec<u32> = (groups[group].all())
                .filter(|&at| {
                    !within
                        .iter()
                        .any(|&by| self.implied(&mut groups, group, at, by))
                })
                .collect();
            let patterns = &groups[group];
            let order = |at: u32| {
                let args = patterns.get(at).args.iter();
                args.map(|&term| {
                    let shape = (
                        self.store.depth(term),
                        self.store.size(term),
                        !term.is_ground(),
                    );
                    (shape, term.as_small_int(), term)
                })
            };
            kept.sort_unstable_by(|&a, &b| order(a).cmp(order(b)));
            let kept = kept.into_iter().map(|at| patterns.get(at).args);
            found.extend(kept.map(|pattern| self.solved_form(&subject, pattern, var_count)));
        }
        found
    }

    fn group_by_subject(&mut self, row: RowRef) -> Groups {
        let mut groups = Groups::default();
        for mismatch in row
            .guard
            .with_conditions(self.store, None)
            .mismatches(self.store)
        {
            let variables = self.store.args(mismatch.subject);
            let mut order: Vec<usize> = (0..variables.len()).collect();
            order.sort_unstable_by_key(|&column| variables[column]);
            let sorted = |terms: &[Term]| -> Terms { order.iter().map(|&i| terms[i]).collect() };
            let patterns =
                (groups.entry(sorted(variables))).or_insert_with(|| Relation::new(variables.len()));
            match mismatch.excluded {
                Excluded::Pattern(pattern) => {
                    patterns.insert(RowRef::unguarded(self.store.args(pattern)));
                }
                Excluded::Conditions(..) => {}
                Excluded::Set(set) if patterns.is_empty() && order.is_sorted() => {
                    *patterns = self.sets.all[set].clone();
                }
                Excluded::Set(set) => {
                    for row in self.sets.all[set].iter() {
                        patterns.insert(RowRef::unguarded(&sorted(row.args)));
                    }
                }
            }
        }
        groups
    }

    /// Whether another pattern, in the group `by`, excludes all that this one does.
    fn implied(&mut self, groups: &mut Groups, group: usize, at: u32, by: usize) -> bool {
        let subjects = groups.keys();
        let columns = subjects[group].iter().zip(groups[group].get(at).args);
        let shared = columns.filter(|(var, _)| subjects[by].contains(var));
        let pattern: Terms = shared.map(|(_, &term)| term).collect();
        let others = &mut groups[by];
        let cursor = others.candidates(&pattern, others.all());
        let mut rivals = (others.drain(cursor)).filter(|&other| (by, other) != (group, at));
        rivals.any(|other| {
            self.tentatively(|solver, _| {
                let base = solver.load(RowRef::unguarded(&pattern));
                let mark = solver.bindings.mark();
                solver.unify_row(&pattern, base, others.get(other))
                    && solver.bindings.changed_since(mark).next().is_none()
            })
        })
    }

    /// Turns "`(X, Y)` does not match `(U, f(U))`" into `Y \= f(X)`.
    fn solved_form(&mut self, subject: &[Term], pattern: &[Term], var_count: u32) -> Disequality {
        let columns = subject.iter().filter_map(|var| var.as_var());
        let mut pairs: SmallVec<[(Var, Term); 2]> = columns.zip(pattern.iter().copied()).collect();
        if RowRef::unguarded(pattern).is_ground() {
            return Disequality { pairs };
        }
        // The last column that a pattern variable fills alone gives it its name.
        let mut names: FxHashMap<Var, Var> = (pairs.iter())
            .filter_map(|&(column, term)| Some((term.as_var()?, column)))
            .collect();
        pairs.retain(|(column, term)| term.as_var().is_none_or(|var| names[&var] != *column));
        let mut universal = (var_count..).map(Var);
        for (_, term) in &mut pairs {
            *term = self.store.substitute(*term, |var| {
                Term::var(
                    *names
                        .entry(var)
                        .or_insert_with(|| universal.next().unwrap_or(var)),
                )
            });
        }
        Disequality { pairs }
    }
}
