//! Makes the two predicates of an aggregate: its own, and that of its solutions.

use indexmap::IndexSet;

use crate::builtin::summary::Summary;
use crate::lower::formula::Aggregation;
use crate::lower::translate::{Translation, Translator};
use crate::program::{
    ABSENT, Aggregate, Form, Goal, Literal, Role, Signature, deeper, free_variables,
};
use crate::syntax::Diagnostic;
use crate::term::{Store, Term, Var};

impl Translator<'_, '_> {
    pub(in crate::lower) fn aggregate(&mut self, it: &Aggregation) -> Translation {
        let written = self.positive(&it.body)?;
        let (mut body, mut variables) = (written.clone(), IndexSet::new());
        self.number_positions(&mut body, &mut variables)?;
        let in_template = self.lowering.store.variables(&[it.template]);
        variables.extend(&in_template);
        let is_own = |var: &Var| !self.is_in_scope(*var);
        let (own, keys): (Vec<Var>, Vec<Var>) = variables.iter().copied().partition(is_own);
        self.warn_of_keys(it, &keys);
        let optional = Vec::from_iter(own.iter().copied().filter(|it| !in_template.contains(it)));
        fill_absent(self.lowering.store, &mut body, &optional);

        let mut columns: IndexSet<Var> = keys.iter().chain(&own).copied().collect();
        let terms = |variables: &[Var]| Vec::from_iter(variables.iter().copied().map(Term::var));
        let members = self.new_helper("solution", columns.len());
        self.add_clause(members, &terms(&[&keys[..], &own].concat()), &body, it.span);
        let result = self.variables.add(self.lowering.store.symbol("Result"));
        let id = self.new_helper(it.form.name(), keys.len() + 1);
        let head = [terms(&keys), vec![Term::var(result), it.template]].concat();
        self.add_clause(id, &head, &written, it.span);
        let written_template = self.lowering.program[id].rules[0].head.pop();

        let store = &mut *self.lowering.store;
        let [template, goal] = [it.template, it.goal].map(|term| {
            store.substitute(term, |var| {
                Term::var(Var(columns.insert_full(var).0 as u32))
            })
        });
        let summary = match it.form {
            Form::Findall | Form::Bagof => Summary::Bag(template),
            Form::Setof => Summary::Set(template),
            _ => Summary::of(store, template).expect("the template has been read"),
        };
        self.lowering.program[id].aggregate = Some(Box::new(Aggregate {
            form: it.form,
            summary,
            members,
            arity: keys.len() + 1,
            result: keys.len(),
            template,
            template_in_rule: written_template.unwrap_or(template),
            goal,
            names: columns
                .iter()
                .map(|&var| self.variables.name(var))
                .collect(),
            span: it.span,
            refusal: None,
        }));
        let args = [terms(&keys), vec![it.result]].concat();
        Ok(Goal::literal(id, false, args, it.span))
    }

    /// Gives each goal of the library's `member/2` a variable for its position, and lists the free
    /// variables in the order that solutions are sorted by.
    fn number_positions(
        &mut self,
        goal: &mut Goal,
        variables: &mut IndexSet<Var>,
    ) -> Result<(), Diagnostic> {
        match goal {
            Goal::And(goals) | Goal::Or(goals) => {
                let mut goals = goals.iter_mut();
                return goals.try_for_each(|it| deeper(|| self.number_positions(it, variables)));
            }
            Goal::Literal(literal) if self.is_member(literal) => {
                let numbered = Signature::new(self.lowering.store.symbol("member"), 4);
                self.lowering.library_exports(numbered);
                let variant = self.lowering.library_predicate(numbered)?;
                self.lowering.program[variant].variant_of = Some(literal.predicate);
                let position = self.variables.add(self.lowering.store.symbol("_Position"));
                variables.insert(position);
                literal.predicate = variant;
                (literal.args).extend([self.lowering.store.int(1), Term::var(position)]);
            }
            _ => {}
        }
        variables.extend(free_variables(self.lowering.store, goal));
        Ok(())
    }

    fn is_member(&self, literal: &Literal) -> bool {
        let predicate = &self.lowering.program[literal.predicate];
        let name = self.lowering.store.name(predicate.signature.name);
        // It has a longer name beside a program's own `member/2`.
        let name = name
            .trim_start_matches("lists_")
            .trim_end_matches(char::is_numeric);
        (name, predicate.arity(), predicate.role) == ("member", 2, Role::Library)
            && !literal.negated
    }

    fn warn_of_keys(&mut self, it: &Aggregation, keys: &[Var]) {
        let Some(&key) = keys.iter().find(|key| it.unbound.contains(key)) else {
            return;
        };
        let name = self.lowering.store.name(self.variables.name(key));
        let warning = Diagnostic::warning("Prolog could answer differently here")
            .at(it.span, format!("`{name}` occurs outside this goal too, so it is a key"))
            .note(format!(
                "there is a result for each value of `{name}`, where Prolog has one over all of them"
            ))
            .help("bind it in an earlier goal, or give it another name in this one");
        self.lowering.diagnostics.push(warning);
    }
}

/// A branch of a `;` counts as a clause, so the `optional` variables that only other branches have
/// are none of its own. They get the value [`ABSENT`].
fn fill_absent(store: &Store, goal: &mut Goal, optional: &[Var]) {
    let (is_choice, Goal::And(goals) | Goal::Or(goals)) = (matches!(goal, Goal::Or(_)), goal)
    else {
        return;
    };
    let variables = Vec::from_iter(goals.iter().map(|it| free_variables(store, it)));
    for (goal, own) in goals.iter_mut().zip(&variables) {
        let uses = |var: &Var| variables.iter().filter(|it| it.contains(var)).count();
        let (mut inner, absent): (Vec<Var>, Vec<Var>) =
            optional.iter().partition(|var| own.contains(var));
        inner.retain(|var| is_choice || uses(var) == 1);
        deeper(|| fill_absent(store, goal, &inner));
        if is_choice {
            let filled = absent
                .into_iter()
                .map(|it| Goal::Unify(Term::var(it), ABSENT));
            *goal = Goal::all([goal.clone()].into_iter().chain(filled));
        }
    }
}
