//! A proof as JSON: a flat list of nodes, with nothing folded or shortened.

use std::fmt::Write;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Wording;
use super::shorten::is_long;
use crate::answer::{
    Names, write_json_constraint, write_json_items, write_json_string, write_json_term,
};
use crate::constraint::{Row, Solver};
use crate::explain::Proof;
use crate::explain::proof::{NodeId, Premise, Reason, Status, Support};
use crate::program::{Clause, Dual, Goal, Span};
use crate::term::{Symbol, Term};

struct Json<'o, 'e, 'a> {
    out: &'o mut String,
    wording: &'o mut Wording<'e, 'a>,
    /// The nodes by their `id`, each with the names of its variables.
    nodes: IndexMap<NodeId, Vec<Symbol>, FxBuildHasher>,
    /// Large ground terms, which are written once and referred to.
    terms: IndexSet<Term, FxBuildHasher>,
    /// The position of each goal among those without subgoals in its clause.
    positions: FxHashMap<*const Goal, usize>,
}

impl Proof<'_, '_> {
    pub fn json(&mut self) -> String {
        let mut out = String::from("{\"nodes\":[");
        let mut json = Json {
            out: &mut out,
            wording: &mut self.wording,
            nodes: IndexMap::from_iter([(self.root, self.names.clone())]),
            terms: IndexSet::default(),
            positions: FxHashMap::default(),
        };
        json.drain(|it| it.nodes.len(), Json::node);
        json.out.push_str("],\"terms\":[");
        json.drain(|it| it.terms.len(), Json::shared_term);
        json.out.push_str("]}");
        out
    }
}

impl<'a> Json<'_, '_, 'a> {
    /// Writes the items of a list that grows meanwhile.
    fn drain(&mut self, count: fn(&Self) -> usize, write: fn(&mut Self, usize)) {
        let mut at = 0;
        while at < count(self) {
            self.out.push_str(if at > 0 { "," } else { "" });
            write(self, at);
            at += 1;
        }
    }

    fn text(&mut self, key: &str, text: &str) {
        let comma = if self.out.ends_with('{') { "" } else { "," };
        self.out.extend([comma, "\"", key, "\":"]);
        write_json_string(self.out, text);
    }

    fn node(&mut self, at: usize) {
        let (id, names) = (self.nodes.keys()[at], std::mem::take(&mut self.nodes[at]));
        let mut reasons = self.wording.derivation.affordable_reasons(id);
        let is_sketch = self.wording.derivation.lacks_records();
        if !is_sketch
            && !(self.wording.derivation).can_write(|solver, most| size(solver, &reasons, most))
        {
            reasons = vec![Reason::Cut];
        }
        let node = self.wording.derivation.node(id).clone();
        let _ = write!(self.out, "{{\"id\":{at}");
        let truth = match node.claim.status {
            Status::True => "true",
            Status::False => "false",
            Status::Undefined => "undefined",
        };
        self.text("truth", truth);
        let text = self.wording.literal(id, &names, false);
        self.text("text", &text);
        if self.wording.is_named(node.claim.predicate) {
            let signature = self.wording.context.program[node.claim.predicate].signature;
            let indicator = signature.indicator(self.wording.store());
            self.text("predicate", &indicator);
        }
        self.row(&node.region, None);
        if let Some(span) = self.wording.derivation.cyclic_head(id) {
            self.out.push_str(",\"occurs_check\":{");
            self.place(span);
            self.out.push('}');
        }
        self.out.push_str(",\"reasons\":[");
        for (position, reason) in reasons.iter().enumerate() {
            self.out.push_str(if position > 0 { "," } else { "" });
            self.reason(id, &names, reason);
        }
        self.out.push_str("]}");
    }

    fn reason(&mut self, id: NodeId, names: &[Symbol], reason: &Reason<'a>) {
        self.out.push_str("{\"kind\":");
        let node = self.wording.derivation.node(id).clone();
        let kind = match reason {
            Reason::Fact(_) => "fact",
            Reason::Assumed => "assumed",
            Reason::Rule { .. } if node.claim.status == Status::False => "dual",
            Reason::Rule { .. } => "rule",
            Reason::Blocked { .. } => "blocked",
            Reason::Coherence { .. } => "coherence",
            Reason::Instance { .. } => "instance",
            Reason::Gap => "gap",
            Reason::Cut => "cut",
        };
        write_json_string(self.out, kind);
        match (reason, reason.instance()) {
            (Reason::Fact(span), _) => self.place(*span),
            (_, Some((Some(clause), instance))) => {
                let predicate = &self.wording.context.program[node.claim.predicate];
                let clauses = match &predicate.dual {
                    Dual::Written(clauses) if kind == "dual" => clauses,
                    _ => &predicate.rules,
                };
                self.place(clause.span);
                let position = clauses.element_offset(clause).unwrap_or_default();
                let _ = write!(self.out, ",\"clause\":{position}");
                self.row(instance, Some(clause));
                self.out.push_str(",\"goals\":[");
                for (position, premise) in reason.premises().iter().enumerate() {
                    self.out.push_str(if position > 0 { "," } else { "" });
                    self.premise(premise, clause, instance, names, kind != "blocked");
                }
                self.out.push(']');
            }
            (_, Some((None, part))) => {
                let atom = self.wording.derivation.apply(&node.region.args, part, 0);
                self.row(&atom, None);
                if let Some(other) = reason.related() {
                    let region = self.wording.derivation.node(other).region.clone();
                    let names = self.wording.names(&region, &[], &[]);
                    self.refer(other, names);
                }
            }
            _ => {}
        }
        self.out.push('}');
    }

    fn premise(
        &mut self,
        premise: &Premise,
        clause: &Clause,
        instance: &Row,
        outer: &[Symbol],
        holds: bool,
    ) {
        if !self.positions.contains_key(&(premise.goal as _)) {
            let leaves = clause.body.leaves().map(|goal| goal as *const Goal);
            self.positions.extend(leaves.zip(0..));
        }
        let _ = write!(
            self.out,
            "{{\"goal\":{}",
            self.positions[&(premise.goal as _)]
        );
        let row = premise.case.as_ref().unwrap_or(instance);
        if premise.case.is_some() {
            self.row(row, Some(clause));
        }
        let names = self.wording.names(row, outer, &clause.names);
        if let (Support::Node(node), Goal::Literal(literal)) = (premise.support, premise.goal) {
            let names = self
                .wording
                .names_in(&literal.args, row, outer.len(), &names);
            self.refer(node, names);
        } else {
            let text = (self.wording).goal(premise.goal, &row.args[outer.len()..], &names, holds);
            self.text("text", &text);
            if self
                .wording
                .derivation
                .is_cyclic(premise.goal, row, outer.len())
            {
                self.out.push_str(",\"occurs_check\":true");
            }
            match premise.support {
                Support::Undefined => self.text("truth", "undefined"),
                Support::NotFalse => self.text("truth", "not false"),
                Support::Node(_) | Support::Evident => {}
            }
        }
        self.out.push('}');
    }

    fn refer(&mut self, node: NodeId, names: Vec<Symbol>) {
        let entry = self.nodes.entry(node);
        let _ = write!(self.out, ",\"node\":{}", entry.index());
        entry.or_insert(names);
    }

    fn place(&mut self, span: Span) {
        let sources = self.wording.context.sources;
        self.text("file", sources.name(span.file));
        let _ = write!(self.out, ",\"line\":{}", sources.line(span));
    }

    /// The `args` of an atom, or the `bindings` of a clause's variables, and their `constraints`.
    fn row(&mut self, row: &Row, clause: Option<&Clause>) {
        let solver = &mut self.wording.derivation.engine.solver;
        let disequalities = match row.guard.is_none() {
            true => Vec::new(),
            false => solver.disequalities(row.borrow()),
        };
        let store = &*solver.store;
        let mut names = Names::new(store, &[], &row.args, []);
        let mut term = |out: &mut String, term: Term| match term.is_ground() && is_long(store, term)
        {
            true => drop(write!(
                out,
                "{{\"term\":{}}}",
                self.terms.insert_full(term).0
            )),
            false => write_json_term(out, store, term, &names),
        };
        if let Some(clause) = clause {
            self.out.push_str(",\"bindings\":{");
            let values = &row.args[row.args.len() - clause.names.len()..];
            write_json_items(self.out, values.iter().enumerate(), |out, (at, &value)| {
                match store.name(clause.names[at]) {
                    "_" => drop(write!(out, "\"_#{at}\"")),
                    name => write_json_string(out, name),
                }
                out.push(':');
                term(out, value);
            });
            self.out.push('}');
        } else {
            self.out.push_str(",\"args\":[");
            write_json_items(self.out, row.args.iter().copied(), term);
            self.out.push(']');
        }
        self.out.push_str(",\"constraints\":[");
        write_json_items(self.out, &disequalities, |out, disequality| {
            write_json_constraint(out, store, disequality, &mut names);
        });
        self.out.push(']');
    }

    fn shared_term(&mut self, at: usize) {
        let solver = &self.wording.derivation.engine.solver;
        let (store, names) = (&*solver.store, Names::new(solver.store, &[], &[], []));
        let (name, args) = store
            .functor(self.terms[at])
            .expect("a long term is compound");
        self.out.push_str("{\"functor\":");
        write_json_string(self.out, store.name(name));
        self.out.push_str(",\"args\":[");
        write_json_items(self.out, args, |out, &arg| match is_long(store, arg) {
            true => drop(write!(
                out,
                "{{\"term\":{}}}",
                self.terms.insert_full(arg).0
            )),
            false => write_json_term(out, store, arg, &names),
        });
        self.out.push_str("]}");
    }
}

/// The symbols in the reasons' rows, counted until there are more than `most`. A term with shared
/// parts may be exponentially longer when written than it was to find.
fn size(solver: &mut Solver, reasons: &[Reason], most: u64) -> u64 {
    let instances = reasons.iter().filter_map(|it| Some(it.instance()?.1));
    let premises = reasons.iter().flat_map(Reason::premises);
    let mut count = 0;
    for row in instances.chain(premises.filter_map(|it| it.case.as_ref())) {
        // A ground argument is short, or else is written only once.
        let mut todo: Vec<Term> = row
            .args
            .iter()
            .copied()
            .filter(|it| !it.is_ground())
            .collect();
        if !row.guard.is_none() {
            todo.extend(
                solver
                    .disequalities(row.borrow())
                    .iter()
                    .flat_map(|it| it.terms()),
            );
        }
        while let Some(term) = todo.pop() {
            count += 1;
            if count > most {
                return count;
            }
            todo.extend(solver.store.args(term));
        }
    }
    count
}
