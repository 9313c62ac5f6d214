//! Finds the cuts that commit to a clause, and notes how their predicates are called.

use crate::lower::body::{BodyReader, Dialect};
use crate::lower::cause::Cause;
use crate::lower::construct::operands;
use crate::lower::formula::{Formula, Shape};
use crate::lower::lowering::Lowering;
use crate::lower::rule::{Cut, Form, Site, Written};
use crate::lower::usage::Use;
use crate::program::{Signature, Span};
use crate::syntax::Node;

impl Lowering<'_> {
    /// The cuts that are goals of the body itself, and not of a branch or another goal in it.
    pub(in crate::lower) fn cuts_of(&self, written: &Written) -> Vec<Cut> {
        let (store, Written { parsed, form }) = (&*self.store, written);
        // A source may define `!` as it may any built-in.
        let name = store.find_symbol("!");
        if name.is_none_or(|it| self.memory.vocabulary.defines(Signature::new(it, 0))) {
            return Vec::new();
        }
        let body = match *form {
            Form::Rule { body, .. } | Form::Grammar { body, .. } | Form::Integrity(body) => body,
            Form::Fact(_) | Form::Committed { .. } => return Vec::new(),
        };
        let within_braces = |goal: Node| match (*form, parsed.functor(store, goal)) {
            (Form::Grammar { .. }, (Some("{}"), inner @ [_])) => {
                operands(store, parsed, inner, &[","])
            }
            _ => vec![goal],
        };
        let goals = operands(store, parsed, &[body], &[","]);
        let goals = Vec::from_iter(goals.into_iter().flat_map(within_braces));
        let is_cut = |&at: &usize| matches!(parsed.functor(store, goals[at]), (Some("!"), []));
        let cut = |at: usize| Cut {
            span: goals[at].span,
            guard: goals[0].span.to(goals[at.saturating_sub(1)].span),
        };
        (0..goals.len()).filter(is_cut).map(cut).collect()
    }
}

impl BodyReader<'_, '_> {
    pub(in crate::lower) fn cut(&mut self, span: Span) -> Formula {
        match self.dialect {
            _ if self.rule.cuts.iter().any(|it| it.span == span) => Formula::leaf(Shape::Cut, []),
            Dialect::Query => self.impure(span, Cause::CutInQuery),
            Dialect::DualFile => self.impure(span, Cause::CutInDual),
            Dialect::Source | Dialect::Library => self.impure(span, Cause::InnerCut),
        }
    }

    /// Comes before the call's own use of its variables is recorded.
    pub(in crate::lower) fn note_site(&mut self, callee: Signature, args: &[Node], span: Span) {
        if self.dialect != Dialect::Source || self.lowering.memory.with_cuts.is_empty() {
            return;
        }
        let args = Vec::from_iter(args.iter().map(|&arg| self.term_of(arg)));
        if self.lowering.memory.with_cuts.contains_key(&callee) {
            let written = self.parsed.names.len();
            let states = args.iter().map(|arg| match arg.as_var() {
                Some(var) if var.index() >= written => None,
                Some(var) => self.usage.has_value(var),
                None => Some(true),
            });
            self.rule.sites.push(Site {
                callee,
                is_bound: states.collect(),
                args: args.clone(),
                span,
            });
        }
        for (position, arg) in args.iter().enumerate() {
            (self.usage).first_use(arg.as_var().as_slice(), Use::Passed(callee, position));
        }
    }
}
