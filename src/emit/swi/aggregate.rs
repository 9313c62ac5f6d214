//! Aggregates in the SWI-Prolog target. Each is a predicate with one clause, which calls `aggregate.pl`.

use super::plan::Node;
use super::target::Target;
use crate::builtin::summary::Summary;
use crate::emit::layout::{Doc, PROLOG};
use crate::program::{Aggregate, Clause, Facts, Goal, PredId, Program, first_variables};
use crate::syntax::Diagnostic;
use crate::term::{Symbol, Term, Var};

/// Adds to `ids` the predicates that a dual leaves out. The rule of an aggregate then calls its
/// solutions, as the plan must know.
pub fn expose(program: &mut Program, ids: &mut Vec<PredId>) -> Result<(), Diagnostic> {
    let mut is_listed = vec![false; program.ids().len()];
    ids.iter().for_each(|id| is_listed[id.index()] = true);
    let mut next = 0;
    while let Some(&id) = ids.get(next) {
        if let Some(aggregate) = program[id].aggregate.clone() {
            let signed = "the SWI-Prolog target has no explicit negation of such a table";
            let signed = program
                .opposite(id)
                .map(|_| (aggregate.span, signed.to_owned()));
            if let Some((span, message)) = aggregate.refusal.or(signed) {
                return Err(Diagnostic::error(message).at(span, ""));
            }
            let (width, span) = (program[aggregate.members].arity(), aggregate.span);
            program[id].facts = Facts::default();
            program[id].rules = vec![Clause {
                head: first_variables(aggregate.arity),
                body: Goal::literal(aggregate.members, false, first_variables(width), span),
                names: vec![Symbol::ANONYMOUS; width.max(aggregate.arity)],
                span,
            }];
        }
        let callees = program[id].rules.iter().flat_map(|it| it.body.literals());
        let is_new = |callee: &PredId| !std::mem::replace(&mut is_listed[callee.index()], true);
        ids.extend(callees.map(|literal| literal.predicate).filter(is_new));
        next += 1;
    }
    Ok(())
}

impl Target<'_> {
    pub(super) fn aggregate(&mut self, id: PredId, it: &Aggregate, out: &mut String) {
        let columns = first_variables(self.program[it.members].arity());
        let result = Term::var(Var(columns.len() as u32));
        let is_key = |at: &usize| it.is_key(*at);
        let keys = Vec::from_iter((0..it.arity).filter(is_key).map(|at| columns[at]));
        let mut head = keys.clone();
        head.insert(it.result, result);
        let template = match it.summary {
            Summary::Bag(item) => self.printer.apply("bag", &[item]),
            Summary::Set(item) => self.printer.apply("set", &[item]),
            _ if let Some(best) = it.best() => {
                self.printer.apply(best.superlative(), &[it.template])
            }
            Summary::Several(parts) => self.printer.apply("several", &[parts]),
            _ => it.template,
        };
        let args = [
            template,
            self.printer
                .store
                .atom(if it.form.groups() { "none" } else { "rest" }),
            self.printer.store.list(&keys, Term::NIL),
            self.call(Node::new(it.members, false), &columns, None),
            self.possibly(it.members, &columns),
            result,
        ];
        let (head, body) = (
            self.call(Node::new(id, false), &head, None),
            self.runtime("summary", &args),
        );
        let names = (1..=columns.len()).map(|number| format!("X{number}"));
        let names = Vec::from_iter(names.chain(["Result".to_owned()]));
        let body = Doc::Text(self.printer.text(body, &names));
        PROLOG.clause(out, &self.printer.text(head, &names), vec![body]);
    }
}
