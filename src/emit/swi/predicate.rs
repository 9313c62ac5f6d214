//! Prints all that stands for one predicate in SWI-Prolog.

use super::clause::ClauseWriter;
use super::plan::{Method, Node};
use super::prepare::is_table;
use super::spelling::Mode;
use super::target::Target;
use crate::emit::clause::indicator;
use crate::emit::layout::{Doc, PROLOG};
use crate::program::{Clause, Goal, Kind, PredId, Role, Signature, argument_name, first_variables};
use crate::term::{Symbol, Term, Var};
use crate::transform::{Case, DualDefinition, with_printable_names};

/// The most general arguments of a predicate, followed by two variables for hypotheses.
struct General {
    args: Vec<Term>,
    thread: [Term; 2],
    names: Vec<String>,
}

impl General {
    fn new(arity: usize) -> General {
        let name = |position| argument_name(position, arity);
        General {
            args: first_variables(arity),
            thread: [0, 1].map(|n| Term::var(Var(arity as u32 + n))),
            names: (0..arity)
                .map(name)
                .chain(["H0".into(), "H".into()])
                .collect(),
        }
    }
}

impl Target<'_> {
    fn rule(&self, general: &General, head: Term, body: Option<Term>, out: &mut String) {
        let text = |term| self.printer.text(term, &general.names);
        let body = body.map(|goal| Doc::Text(text(goal)));
        PROLOG.clause(out, &text(head), body.into_iter().collect());
    }

    pub(super) fn define(
        &mut self,
        id: PredId,
        duals: Vec<DualDefinition>,
        dynamic: bool,
        out: &mut String,
    ) {
        let (predicate, general) = (&self.program[id], General::new(self.program[id].arity()));
        let (positive, negative) = (Node::new(id, false), Node::new(id, true));
        self.export(id, &general, out);
        if matches!(predicate.kind, Kind::Abducible) {
            return self.abducible(id, duals, &general, out);
        }
        if let Some(aggregate) = &predicate.aggregate {
            self.aggregate(id, aggregate, out);
        } else if is_table(self.program, id) {
            self.table(id, dynamic, out);
        } else {
            self.wrap(positive, &general, out);
            self.clauses(positive, Mode::Proves, predicate.rules.clone(), out);
        }
        if self.plan.by_complement(id) {
            let possible = self.possibly(id, &general.args);
            let complement = self.runtime("none", &[possible]);
            let head = self.call(negative, &general.args, None);
            self.rule(&general, head, Some(complement), out);
        } else {
            self.wrap(negative, &general, out);
        }
        for dual in duals {
            let name = match dual.predicate == id {
                true => self.spellings.clauses(negative, Mode::Proves),
                false => self.names.negative(dual.predicate).name,
            };
            let arity = self.names.negative(dual.predicate).arity as usize;
            let head = Signature::new(name, arity);
            self.cases(negative, Mode::Proves, head, dual.cases, out);
        }
        if self.plan.needs_possible(id) {
            let rules = predicate.rules.iter().map(|rule| self.coherent(id, rule));
            self.clauses(negative, Mode::Excepts, rules.collect(), out);
        }
    }

    /// The clauses by which Prolog code calls `p` and `neg_p`, where those are not the entries.
    fn export(&mut self, id: PredId, general: &General, out: &mut String) {
        for negated in [false, true] {
            let (node, args) = (Node::new(id, negated), &general.args);
            let is_prologs =
                self.program[id].role == Role::Library || self.program.integrity == Some(id);
            if self.program[id].role == Role::Helper || (is_prologs && !negated) {
                continue;
            }
            let public = self.printer.literal(id, negated, args);
            let body = match self.plan.abduces(node) {
                true if is_prologs => continue,
                true => self.printer.apply("intneg", &[public]),
                false => self.call(node, args, None),
            };
            if body != public {
                self.rule(general, public, Some(body), out);
            }
        }
    }

    fn abducible(
        &mut self,
        id: PredId,
        mut duals: Vec<DualDefinition>,
        general: &General,
        out: &mut String,
    ) {
        let atom = self.printer.literal(id, false, &general.args);
        for (negated, truth) in [(false, "true"), (true, "false")] {
            let node = Node::new(id, negated);
            self.wrap(node, general, out);
            let args = [&general.args[..], &general.thread].concat();
            let name = self.spellings.clauses(node, Mode::Proves);
            let head = self.printer.store.compound(name, &args);
            let [before, after] = general.thread;
            let truth = self.printer.store.atom(truth);
            let assumption = self.runtime("assume", &[truth, atom, before, after]);
            self.rule(general, head, Some(assumption), out);
        }
        // The passes take it for false. Of their clauses, only the last, for coherence, applies.
        let negative = Node::new(id, true);
        if let Some(coherence) = self.program.opposite(id).and_then(|_| duals[0].cases.pop()) {
            let name = self.spellings.clauses(negative, Mode::Proves);
            ClauseWriter::new(self, negative, Mode::Proves, &coherence)
                .write(name, &coherence, out);
        }
    }

    /// Prolog code may add facts to a predicate that is dynamic or has none.
    fn table(&mut self, id: PredId, is_dynamic: bool, out: &mut String) {
        let predicate = &self.program[id];
        let name = self.spellings.clauses(Node::new(id, false), Mode::Proves);
        let signature = Signature::new(name, predicate.arity());
        let is_open = is_dynamic || !predicate.has_clauses();
        let indicator = indicator(self.printer.store, signature);
        if is_open {
            out.push_str(&format!(
                ":- dynamic({indicator}).\n:- multifile({indicator}).\n"
            ));
        }
        for (args, _) in predicate.facts.iter() {
            self.printer.fact(out, signature, args);
        }
        if is_open && self.plan.has_tables() {
            out.extend([":- intneg:depend_on(", &indicator, ").\n"]);
        }
    }

    /// The entry of a recursive node.
    fn wrap(&mut self, node: Node, general: &General, out: &mut String) {
        if self.plan.component(node).method != Method::Direct {
            let thread = self.plan.abduces(node).then_some(general.thread);
            let head = self.call(node, &general.args, thread);
            let body = self.enter(node, Mode::Proves, &general.args, thread);
            self.rule(general, head, Some(body), out);
        }
    }

    /// `p` is possibly true only where `-p` is not true.
    fn coherent(&self, id: PredId, rule: &Clause) -> Clause {
        let mut rule = rule.clone();
        let not_opposite = |it| Goal::literal(it, true, rule.head.clone(), rule.span);
        let coherence = self.program.opposite(id).map(not_opposite);
        rule.body = Goal::all([rule.body].into_iter().chain(coherence));
        rule
    }

    fn clauses(&mut self, node: Node, mode: Mode, rules: Vec<Clause>, out: &mut String) {
        let case = |rule| Case::unguarded(with_printable_names(self.printer.store, rule));
        let cases = rules.iter().map(case).collect();
        let arity = self.program[node.predicate].arity();
        let head = Signature::new(self.spellings.clauses(node, mode), arity);
        self.cases(node, mode, head, cases, out);
    }

    /// A predicate without clauses gets one that fails, since Prolog would take it for a mistake.
    fn cases(
        &mut self,
        node: Node,
        mode: Mode,
        head: Signature,
        mut cases: Vec<Case>,
        out: &mut String,
    ) {
        if cases.is_empty() {
            cases.push(Case::unguarded(Clause {
                head: first_variables(head.arity as usize),
                body: Goal::FAIL,
                names: vec![Symbol::ANONYMOUS; head.arity as usize],
                span: Default::default(),
            }));
        }
        for case in cases {
            ClauseWriter::new(self, node, mode, &case).write(head.name, &case, out);
        }
    }

    /// The table in which `intneg/1` looks predicates up. Integrity rules matter only to abduction.
    pub(super) fn register(&mut self, ids: &[PredId], out: &mut String) {
        let program = self.program;
        let has_abducibles = program.has_abducibles();
        for &id in ids {
            if program[id].role == Role::Helper
                || (program.integrity == Some(id) && !has_abducibles)
            {
                continue;
            }
            let general = General::new(program[id].arity());
            let atoms =
                [false, true].map(|negated| self.printer.literal(id, negated, &general.args));
            let goals = [false, true].map(|negated| {
                let node = Node::new(id, negated);
                let mark = match self.plan.abduces(node) {
                    true => "assuming",
                    false => "plain",
                };
                let goal = self.call(node, &general.args, None);
                self.printer.apply(mark, &[goal])
            });
            let entry = self.runtime("predicate", [atoms, goals].as_flattened());
            self.rule(&general, entry, None, out);
        }
    }
}
