//! The goals by which the printed predicates call each other and the runtime.

use super::plan::{Method, Node, Plan};
use super::spelling::{Mode, Spellings};
use crate::emit::clause::Printer;
use crate::emit::names::Names;
use crate::program::{PredId, Program};
use crate::term::Term;

pub struct Target<'a> {
    pub program: &'a Program,
    pub plan: &'a Plan,
    pub spellings: &'a Spellings,
    pub names: &'a Names,
    pub printer: Printer<'a>,
}

impl Target<'_> {
    pub fn runtime(&mut self, name: &str, args: &[Term]) -> Term {
        let (module, goal) = (
            self.printer.store.atom("intneg"),
            self.printer.apply(name, args),
        );
        self.printer.apply(":", &[module, goal])
    }

    /// The goal that proves `node`, with the variables for its hypotheses if it has any.
    pub fn call(&mut self, node: Node, args: &[Term], thread: Option<[Term; 2]>) -> Term {
        let args = [args, thread.as_slice().as_flattened()].concat();
        match self.spellings.entry(node) {
            Some(entry) => self.printer.store.compound(entry, &args),
            None => self.printer.literal(node.predicate, true, &args),
        }
    }

    /// The goal that holds where `id` is true or undefined.
    pub fn possibly(&mut self, id: PredId, args: &[Term]) -> Term {
        match self.plan.needs_possible(id) {
            true => self.enter(Node::new(id, true), Mode::Excepts, args, None),
            false => self.call(Node::new(id, false), args, None),
        }
    }

    /// The goal that runs the clauses of `node` by its method.
    pub fn enter(
        &mut self,
        node: Node,
        mode: Mode,
        args: &[Term],
        thread: Option<[Term; 2]>,
    ) -> Term {
        let name = self.spellings.clauses(node, mode);
        let goal = self.printer.store.compound(name, args);
        match self.plan.component(node).method {
            Method::Direct => goal,
            Method::Tabled if let Some(best) = self.program.best_of_variant(node.predicate) => {
                let table = best.superlative();
                let column = Term::from_index(best.column + 1);
                let args = [self.printer.store.atom(table), column, goal];
                self.runtime("improving", &args)
            }
            Method::Tabled => self.runtime("tabled", &[goal]),
            Method::Alternating => self.runtime("well_founded", &[goal]),
            Method::Guarded => {
                let is_negative = node.negated && mode == Mode::Proves;
                let sign = if is_negative { "negative" } else { "positive" };
                let sign = self.printer.store.atom(sign);
                let measure = self.plan.measures(node).first();
                let measure = measure.map_or(Term::NIL, |&at| args[at]);
                let args = [&[sign, goal, measure], thread.as_slice().as_flattened()].concat();
                self.runtime("guarded", &args)
            }
        }
    }
}
