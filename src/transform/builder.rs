//! Assembling a case from the clauses that meet in it.

use super::case::{Case, Guard};
use super::variables::{NameSet, name_anonymous, rename_apart};
use crate::program::{Clause, Goal, Span, first_variables};
use crate::term::{Bindings, Freezer, Mark, Slot, Store, Symbol, Term, Value, Var};

/// The head's variables take the first slots. Each clause that is brought in takes the next ones,
/// and those that stay unbound become further variables of the case.
pub struct CaseBuilder<'a> {
    store: &'a mut Store,
    head: Vec<Term>,
    bindings: Bindings,
    freezer: Freezer,
    names: Vec<Symbol>,
    /// The names that new variables must avoid.
    taken: NameSet,
    bodies: Vec<Goal>,
    guard: Guard,
}

impl<'a> CaseBuilder<'a> {
    /// Starts a case whose variables are named after those of `models` in the same places.
    pub fn new<'c>(
        store: &'a mut Store,
        head: Vec<Term>,
        models: impl IntoIterator<Item = &'c Clause>,
    ) -> Self {
        let width = store.var_count_of(&head) as usize;
        let mut builder = CaseBuilder {
            store,
            head,
            bindings: Bindings::default(),
            freezer: Freezer::default(),
            names: vec![Symbol::ANONYMOUS; width],
            taken: NameSet::default(),
            bodies: Vec::new(),
            guard: Guard {
                width,
                ..Guard::default()
            },
        };
        builder.bindings.allocate(width as u32);
        for variable in first_variables(width) {
            builder.freeze(Value::new(variable, 0));
        }
        for model in models {
            builder.borrow_names(model);
        }
        rename_apart(builder.store, &mut builder.names, &NameSet::default());
        builder.taken.extend(&builder.names);
        builder
    }

    fn freeze(&mut self, value: Value) -> Term {
        self.freezer.freeze(self.store, &self.bindings, value)
    }

    /// Unifies the head of `clause` with the case's, which the caller knows to be possible.
    fn bring_in(&mut self, clause: &Clause) -> (Slot, Mark) {
        let base = self.bindings.allocate(clause.names.len() as u32);
        let mark = self.bindings.mark();
        for (&own, &other) in self.head.iter().zip(&clause.head) {
            let (own, other) = (Value::new(own, 0), Value::new(other, base));
            let unified = self.bindings.unify(self.store, own, other);
            debug_assert!(unified);
        }
        (base, mark)
    }

    fn borrow_names(&mut self, model: &Clause) {
        let (base, mark) = self.bring_in(model);
        for var in self.store.variables(&model.head) {
            let value = self.bindings.resolve(Value::new(Term::var(var), base));
            let own = value.slot().and_then(|s| self.names.get_mut(s as usize));
            if let Some(own) = own.filter(|name| **name == Symbol::ANONYMOUS) {
                *own = model.names[var.index()];
            }
        }
        self.bindings.undo(mark);
    }

    /// Names the variables that `clause` has just added, and returns the number of the first.
    fn adopt_variables(&mut self, clause: &Clause, base: Slot) -> usize {
        let first = self.names.len();
        let added = self.freezer.slots()[first..].iter();
        self.names
            .extend(added.map(|slot| clause.names[(slot - base) as usize]));
        rename_apart(self.store, &mut self.names[first..], &self.taken);
        first
    }

    /// Adds the body of a clause whose head is at least as general as the case's.
    pub fn include(&mut self, clause: &Clause) {
        let (base, _) = self.bring_in(clause);
        let body = clause
            .body
            .map_terms(&mut |t| self.freeze(Value::new(t, base)));
        self.bodies.push(body);
        self.adopt_variables(clause, base);
    }

    /// Takes away the instances that the head of `clause` matches: some, but not all.
    /// Every body must have been included by now.
    pub fn exclude(&mut self, clause: &Clause) {
        let (base, mark) = self.bring_in(clause);
        let (mut variables, mut values) = (Vec::new(), Vec::new());
        for variable in first_variables(self.guard.width) {
            let value = self.freeze(Value::new(variable, 0));
            if value.as_var().is_some() && value != variable {
                variables.push(value);
                values.push(variable);
            } else if value != variable {
                variables.push(variable);
                values.push(value);
            }
        }
        self.bindings.undo(mark);
        if self.guard.difs.is_empty() {
            // The head gets the first letters, before universal variables take any.
            let width = self.guard.width;
            name_anonymous(self.store, &mut self.names, &self.taken, |n| n < width);
            self.taken.extend(&self.names);
        }
        let first = self.adopt_variables(clause, base);
        let universal = &mut self.names[first..];
        name_anonymous(self.store, universal, &self.taken, |_| true);
        let mut side = |terms: &[Term]| match terms {
            [only] => *only,
            _ => self.store.list(terms, Term::NIL),
        };
        let universal = (first..self.names.len()).map(|n| Var(n as u32)).collect();
        let dif = Goal::dif(universal, side(&variables), side(&values));
        self.guard.difs.push(dif);
    }

    /// The case whose body is the disjunction of those included, and which also excludes the
    /// ground instances in `cells`.
    pub fn finish(mut self, cells: Vec<Term>, span: Span) -> Case {
        self.guard.cells = cells;
        let clause = Clause {
            head: self.head,
            body: Goal::any_or_true(self.bodies),
            names: self.names,
            span,
        };
        let guard = self.guard;
        Case { clause, guard }
    }
}
