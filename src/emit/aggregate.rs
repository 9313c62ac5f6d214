//! Printing an aggregate where it is called, as the goal that it was made from.

use super::clause::Printer;
use super::layout::{Doc, PROLOG};
use crate::program::{Aggregate, Clause, Form, Goal, Signature, free_variables};
use crate::term::{Symbol, Term, Var};
use crate::transform::{Guard, spell_variables, with_printable_names};

impl Printer<'_> {
    /// The `rule` has the aggregated goal as its body. `variables` spell those of the `args`.
    pub(super) fn aggregate(
        &mut self,
        (aggregate, rule): (&Aggregate, &Clause),
        args: &[Term],
        variables: &[String],
    ) -> String {
        let quantifies = matches!(aggregate.form, Form::Aggregate | Form::Bagof | Form::Setof);
        let (keys, in_template) = (
            aggregate.result,
            self.store.variables(&[aggregate.template_in_rule]),
        );
        let mut quantified = free_variables(self.store, &rule.body);
        quantified.retain(|var| quantifies && var.index() >= keys && !in_template.contains(var));
        let mut whole = rule.clone();
        whole.head.push(aggregate.template_in_rule);
        whole.head.extend(quantified.iter().copied().map(Term::var));
        let whole = with_printable_names(self.store, &whole);

        // A key may be written more than once here, and a variable of the goal must not be taken for one.
        let mut names = variables.to_vec();
        for var in self.store.variables(&args[..keys]) {
            if names[var.index()] == "_" && quantifies {
                names[var.index()] = apart("_Group".into(), &names);
            }
        }
        let own = spell_variables(self.store, &whole, &Guard::default());
        for (at, name) in own.iter().enumerate() {
            let is_unused = at <= keys || name == self.store.name(Symbol::ANONYMOUS);
            names.push(if is_unused {
                "_".into()
            } else {
                apart(name.clone(), &names)
            });
        }
        let value = |var: Var| match args[..keys].get(var.index()) {
            Some(&key) => key,
            None => Term::var(Var(var.0 + variables.len() as u32)),
        };
        let body = rule
            .body
            .map_terms(&mut |term| self.store.substitute(term, value));
        let template = self.store.substitute(aggregate.template_in_rule, value);

        let name = self.store.symbol(aggregate.form.name());
        let module = self
            .names
            .is_taken(Signature::new(name, 3))
            .then_some("system:");
        let mut text = [module.unwrap_or_default(), aggregate.form.name(), "("].concat();
        text.extend([&self.text(template, &names), ", "]);
        for var in &quantified {
            text.extend([&names[variables.len() + var.index()], "^"]);
        }
        let goal = self.doc(&body, &names);
        let is_call = matches!(&goal, Doc::Text(it) if it.split('(').next().is_some_and(|name| {
            name.chars().all(|c| c.is_alphanumeric() || c == '_')
        })) && matches!(body, Goal::Literal(_));
        match quantified.is_empty() || is_call {
            true => PROLOG.argument(&mut text, &goal),
            false => PROLOG.bracketed(&mut text, &goal),
        }
        text.extend([", ", &self.text(args[keys], &names), ")"]);
        text
    }
}

/// `name`, with a number if it is among the `taken`.
fn apart(name: String, taken: &[String]) -> String {
    let bare = |it: &str| it.trim_start_matches('_').to_owned();
    let numbered = (1..).map(|number| format!("{name}{number}"));
    let mut candidates = [name.clone()].into_iter().chain(numbered);
    (candidates.find(|it| taken.iter().all(|other| bare(other) != bare(it)))).unwrap_or(name)
}
