//! Grammar rules. A grammar body is a goal with two more arguments: its input, and what it leaves.

use super::body::{BodyReader, Reading, Stretch};
use super::construct::{Construct, operands};
use super::formula::Formula;
use super::usage::Binding;
use crate::program::{Span, deeper};
use crate::syntax::{Diagnostic, Node};
use crate::term::{Symbol, Term, View};

impl BodyReader<'_, '_> {
    /// The body of `head --> body`. The two arguments that the head gains are added to `args`.
    pub fn grammar_rule(&mut self, head: Node, body: Node, args: &mut Vec<Term>) -> Reading {
        let [input, rest] = ["S0", "S"].map(|name| self.new_variable(name, head.span));
        args.extend([input.term, rest.term]);
        self.note_head(&[rest.term]);
        self.note(&[input], Binding::Tested);
        let parts = operands(self.lowering.store, self.parsed, &[head], &[","]);
        match parts[1..] {
            [] => self.grammar_body(body, (input.term, rest.term)),
            [pushback] => {
                let left = self.new_variable("S", head.span).term;
                let body = self.grammar_body(body, (input.term, left))?;
                let pushback = self.terminals(pushback, (rest.term, left))?;
                Ok(Formula::and([body, pushback]))
            }
            _ => Err(Diagnostic::error(
                "a grammar rule has one head, and at most one list after it",
            )
            .at(head.span, "")),
        }
    }

    pub fn phrase(&mut self, args: &[Node]) -> Reading {
        for list in &args[1..] {
            let error = || Diagnostic::error("`phrase` expects a list");
            match self.lowering.store.view(list.term) {
                View::Var(_) | View::Atom(Symbol::NIL) | View::Compound(Symbol::CONS, [_, _]) => {}
                View::String(_) => {
                    return Err(error()
                        .at(list.span, "this is a string")
                        .help("text in back quotes is a list of character codes"));
                }
                _ => return Err(error().at(list.span, "")),
            }
        }
        let rest = args.get(2).map_or(Term::NIL, |rest| rest.term);
        self.grammar_body(args[0], (args[1].term, rest))
    }

    pub fn grammar_body(&mut self, node: Node, stretch: Stretch) -> Reading {
        let store = &*self.lowering.store;
        let (span, (name, args)) = (node.span, self.parsed.functor(store, node));
        let ends = [stretch.0, stretch.1].map(|end| Node::leaf(end, span));
        let view = store.view(node.term);
        if let View::String(_) | View::Atom(Symbol::NIL) | View::Compound(Symbol::CONS, _) = view {
            return self.terminals(node, stretch);
        }
        let goal = match (Construct::of(store, node), name, args) {
            (Some(construct @ (Construct::And | Construct::Or | Construct::IfThen { .. })), ..) => {
                return deeper(|| self.control(construct, args, Some(stretch)));
            }
            (Some(Construct::Not(negation)), ..) => {
                let ahead = (stretch.0, self.new_variable("_", span).term);
                deeper(|| self.negation(negation, span, |it| it.grammar_body(args[0], ahead)))?
            }
            (_, Some("{}"), &[goal]) => self.goal(goal)?,
            (_, Some("{}"), []) => Formula::truth(),
            (_, Some("!"), []) => self.goal(node)?,
            _ => return self.closure(node, &ends, span),
        };
        Ok(Formula::and([goal, self.unify(ends[0], ends[1])]))
    }

    /// A list or a string, whose characters count as their codes.
    fn terminals(&mut self, node: Node, (input, rest): Stretch) -> Reading {
        let store = &mut *self.lowering.store;
        let (items, tail) = match store.view(node.term) {
            View::String(text) => {
                let codes = text.chars().filter_map(|c| Term::small_int(c as i64));
                (codes.collect(), Term::NIL)
            }
            _ => store.list_items(node.term),
        };
        if tail != Term::NIL {
            let message = "the terminals of a grammar rule must be a proper list";
            return Err(Diagnostic::error(message).at(node.span, ""));
        }
        let list = store.list(&items, rest);
        Ok(self.unify(Node::leaf(input, node.span), Node::leaf(list, node.span)))
    }

    /// Divides a stretch among `count` bodies in a row. Plain goals have none.
    pub fn divide(&mut self, stretch: Option<Stretch>, count: usize) -> Vec<Option<Stretch>> {
        let Some((input, rest)) = stretch else {
            return vec![None; count];
        };
        let between = (1..count).map(|_| self.new_variable("S", Span::default()).term);
        let points: Vec<Term> = [input].into_iter().chain(between).chain([rest]).collect();
        Vec::from_iter(points.windows(2).map(|pair| Some((pair[0], pair[1]))))
    }
}
