//! A proof as JSON: a flat list of nodes, with nothing folded or shortened.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Serialize, Serializer};

use super::phrase::{Phrase, node_text};
use super::shorten::is_long;
use super::variables::{names_in, names_of};
use crate::answer::{
    Json, Names, Place, json_of, json_written, write_json_constraint, write_json_term,
};
use crate::constraint::{Row, Solver};
use crate::explain::derive::{Proof, apply, is_cyclic, values};
use crate::explain::proof::{Application, NodeId, Premise, Reason, Status, Support};
use crate::program::{Clause, Dual, Goal, Role, Span};
use crate::term::{Store, Symbol, Term};

#[derive(Serialize)]
pub struct ProofRecord {
    nodes: Vec<Json>,
    terms: Vec<Compound>,
}

#[derive(Serialize)]
struct Compound {
    functor: String,
    args: Vec<Json>,
}

#[derive(Serialize)]
struct NodeRecord<'a> {
    id: usize,
    truth: Status,
    text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    predicate: Option<String>,
    #[serde(flatten)]
    region: Instances,
    #[serde(skip_serializing_if = "Option::is_none")]
    occurs_check: Option<Place<'a>>,
    reasons: Vec<ReasonRecord<'a>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Instances {
    Atom {
        args: Vec<Json>,
        constraints: Vec<Json>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        conditions: Vec<Json>,
    },
    Clause {
        #[serde(serialize_with = "as_object")]
        bindings: Vec<(String, Json)>,
        constraints: Vec<Json>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        conditions: Vec<Json>,
    },
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum ReasonRecord<'a> {
    Fact(Place<'a>),
    Rule(RuleRecord<'a>),
    Dual(RuleRecord<'a>),
    Blocked(RuleRecord<'a>),
    Coherence(PartRecord),
    Instance(PartRecord),
    Group(GroupRecord),
    Assumed,
    Gap,
    Cut,
}

#[derive(Serialize)]
struct RuleRecord<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    clause: usize,
    #[serde(flatten)]
    instance: Instances,
    goals: Vec<GoalRecord>,
}

#[derive(Serialize)]
struct PartRecord {
    #[serde(flatten)]
    part: Instances,
    node: usize,
}

#[derive(Serialize)]
struct GroupRecord {
    #[serde(flatten)]
    atom: Instances,
    has_result: bool,
    solutions: Vec<usize>,
    others: Vec<usize>,
}

#[derive(Default, Serialize)]
struct GoalRecord {
    goal: usize,
    #[serde(flatten)]
    case: Option<Instances>,
    #[serde(skip_serializing_if = "Option::is_none")]
    node: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    occurs_check: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    truth: Option<&'static str>,
}

struct Writer<'w, 'e, 'a> {
    proof: &'w mut Proof<'e, 'a>,
    /// The nodes by their `id`, each with the names of its variables.
    nodes: IndexMap<NodeId, Vec<Symbol>, FxBuildHasher>,
    terms: SharedTerms,
    /// The position of each goal among those without subgoals in its clause.
    positions: FxHashMap<*const Goal, usize>,
}

/// Large ground terms, which are written once and referred to.
#[derive(Default)]
struct SharedTerms(IndexSet<Term, FxBuildHasher>);

/// `names` are those of the root's variables.
pub fn json(proof: &mut Proof, names: Vec<Symbol>) -> ProofRecord {
    let mut writer = Writer {
        nodes: IndexMap::from_iter([(proof.root, names)]),
        proof,
        terms: SharedTerms::default(),
        positions: FxHashMap::default(),
    };
    // Both lists grow as their items are written.
    let (mut nodes, mut terms) = (Vec::new(), Vec::new());
    while nodes.len() < writer.nodes.len() {
        nodes.push(json_of(&writer.node(nodes.len())));
    }
    let store = &*writer.proof.store();
    let names = Names::new(store, &[], &[], []);
    while let Some((name, args)) =
        (writer.terms.0.get_index(terms.len())).and_then(|&it| store.functor(it))
    {
        let (functor, args) = (
            store.name(name).into(),
            writer.terms.list(store, args, &names),
        );
        terms.push(Compound { functor, args });
    }
    ProofRecord { nodes, terms }
}

impl SharedTerms {
    fn list(&mut self, store: &Store, terms: &[Term], names: &Names) -> Vec<Json> {
        let json = |&term: &Term| match term.is_ground() && is_long(store, term) {
            true => json_of(&serde_json::json!({ "term": self.0.insert_full(term).0 })),
            false => json_written(|out| write_json_term(out, store, term, names)),
        };
        terms.iter().map(json).collect()
    }
}

fn as_object<S: Serializer>(pairs: &[(String, Json)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}

impl<'a> Writer<'_, '_, 'a> {
    fn node(&mut self, at: usize) -> NodeRecord<'a> {
        let (id, names) = (self.nodes.keys()[at], std::mem::take(&mut self.nodes[at]));
        let (node, predicate) = (self.proof.node(id).clone(), self.proof.predicate(id));
        let mut reasons = self.proof.reasons(id);
        if self.proof.has_records
            && !self
                .proof
                .can_write(|solver, most| size(solver, &reasons, most))
        {
            reasons = vec![Reason::Cut];
        }
        let is_named = matches!(predicate.role, Role::Source | Role::Library);
        NodeRecord {
            id: at,
            truth: node.claim.status,
            text: node_text(self.proof, id, &names, false),
            predicate: is_named.then(|| predicate.signature.indicator(self.proof.store())),
            region: self.instances(&node.region, None),
            occurs_check: self.proof.cyclic_head(id).map(|span| self.place(span)),
            reasons: (reasons.iter().map(|it| self.reason(id, &names, it))).collect(),
        }
    }

    fn reason(&mut self, id: NodeId, names: &[Symbol], reason: &Reason) -> ReasonRecord<'a> {
        let (predicate, status) = (self.proof.predicate(id), self.proof.node(id).claim.status);
        match (reason, &predicate.dual) {
            (Reason::Rule(it), Dual::Written(dual)) if status == Status::False => {
                ReasonRecord::Dual(self.rule(it, dual, names, true))
            }
            (Reason::Rule(it), _) => {
                ReasonRecord::Rule(self.rule(it, &predicate.rules, names, true))
            }
            (Reason::Blocked(it), _) => {
                ReasonRecord::Blocked(self.rule(it, &predicate.rules, names, false))
            }
            (Reason::Coherence(part, other), _) => {
                ReasonRecord::Coherence(self.part(id, part, *other))
            }
            (Reason::Instance(part, other), _) => {
                ReasonRecord::Instance(self.part(id, part, *other))
            }
            (Reason::Group(group), _) => {
                let [solutions, others] = [&group.solutions, &group.others]
                    .map(|nodes| nodes.iter().map(|&it| self.refer_afresh(it)).collect());
                ReasonRecord::Group(GroupRecord {
                    atom: self.instances(&group.atom, None),
                    has_result: group.has_result,
                    solutions,
                    others,
                })
            }
            (Reason::Fact(span), _) => ReasonRecord::Fact(self.place(*span)),
            (Reason::Assumed, _) => ReasonRecord::Assumed,
            (Reason::Gap, _) => ReasonRecord::Gap,
            (Reason::Cut, _) => ReasonRecord::Cut,
        }
    }

    fn part(&mut self, id: NodeId, part: &Row, other: NodeId) -> PartRecord {
        let own = self.proof.node(id).region.clone();
        let atom = apply(self.proof.solver(), &own.args, part, 0);
        let (part, node) = (self.instances(&atom, None), self.refer_afresh(other));
        PartRecord { part, node }
    }

    /// Refers to a node whose variables have no names yet.
    fn refer_afresh(&mut self, node: NodeId) -> usize {
        let region = self.proof.node(node).region.clone();
        let names = names_of(self.proof.store(), &region, [&[], &[]], &[]);
        self.refer(node, names)
    }

    fn rule(
        &mut self,
        rule: &Application,
        all: &[Clause],
        names: &[Symbol],
        holds: bool,
    ) -> RuleRecord<'a> {
        RuleRecord {
            place: self.place(rule.clause.span),
            clause: all.element_offset(rule.clause).unwrap_or_default(),
            instance: self.instances(&rule.instance, Some(rule.clause)),
            goals: (rule
                .premises
                .iter()
                .map(|it| self.goal(it, rule, names, holds)))
            .collect(),
        }
    }

    fn goal(
        &mut self,
        premise: &Premise,
        rule: &Application,
        outer: &[Symbol],
        holds: bool,
    ) -> GoalRecord {
        let (goal, width) = (premise.goal, outer.len());
        if !self.positions.contains_key(&(goal as _)) {
            let leaves = rule.clause.body.leaves().map(std::ptr::from_ref);
            self.positions.extend(leaves.zip(0..));
        }
        let mut record = GoalRecord {
            goal: self.positions[&(goal as _)],
            case: (premise.case.as_ref()).map(|case| self.instances(case, Some(rule.clause))),
            truth: match premise.support {
                Support::Undefined => Some("undefined"),
                Support::NotFalse => Some("not false"),
                Support::Node(_) | Support::Evident => None,
            },
            ..GoalRecord::default()
        };
        let (row, store) = (
            premise.case.as_ref().unwrap_or(&rule.instance),
            self.proof.store(),
        );
        let names = names_of(store, row, [outer, &rule.clause.names], &[]);
        if let (Support::Node(node), Goal::Literal(literal)) = (premise.support, goal) {
            let values = values(store, &literal.args, row, width);
            let names = names_in(store, &values, &names);
            record.node = Some(self.refer(node, names));
        } else {
            record.occurs_check = is_cyclic(store, goal, row, width);
            record.text =
                Some(Phrase::new(self.proof, &names).goal(goal, &row.args[width..], holds));
        }
        record
    }

    fn refer(&mut self, node: NodeId, names: Vec<Symbol>) -> usize {
        let entry = self.nodes.entry(node);
        let id = entry.index();
        entry.or_insert(names);
        id
    }

    fn place(&self, span: Span) -> Place<'a> {
        Place::new(self.proof.context.sources, span)
    }

    /// Of an atom, or else of a clause.
    fn instances(&mut self, row: &Row, clause: Option<&Clause>) -> Instances {
        let disequalities = self.proof.solver().disequalities(row.borrow());
        let goals = self.proof.solver().spell_conditions(row.guard).goals;
        let store = &*self.proof.store();
        let mut names = Names::new(store, &[], &row.args, []);
        let condition = |&goal| json_written(|out| write_json_term(out, store, goal, &names));
        let conditions = goals.iter().map(condition).collect();
        let constraint = |it| json_written(|out| write_json_constraint(out, store, it, &mut names));
        let constraints = disequalities.iter().map(constraint).collect();
        let Some(clause) = clause else {
            let args = self.terms.list(store, &row.args, &names);
            return Instances::Atom {
                args,
                constraints,
                conditions,
            };
        };
        let key = |(at, &name)| match store.name(name) {
            "_" => format!("_#{at}"),
            name => name.to_owned(),
        };
        let values = &row.args[row.args.len() - clause.names.len()..];
        let keys = clause.names.iter().enumerate().map(key);
        let bindings = keys.zip(self.terms.list(store, values, &names)).collect();
        Instances::Clause {
            bindings,
            constraints,
            conditions,
        }
    }
}

/// The symbols in the reasons' rows, counted until there are more than `most`. A term with shared
/// parts may be exponentially longer when written than it was to find.
fn size(solver: &mut Solver, reasons: &[Reason], most: u64) -> u64 {
    let cases = (reasons.iter().flat_map(Reason::premises)).filter_map(|it| it.case.as_ref());
    let mut count = 0;
    for row in reasons.iter().filter_map(Reason::row).chain(cases) {
        // A ground argument is short, or else is written only once.
        let mut todo: Vec<Term> = row.args.to_vec();
        todo.retain(|it| !it.is_ground());
        todo.extend(
            solver
                .disequalities(row.borrow())
                .iter()
                .flat_map(|it| it.terms()),
        );
        while count <= most
            && let Some(term) = todo.pop()
        {
            count += 1;
            todo.extend(solver.store.args(term));
        }
        if count > most {
            break;
        }
    }
    count
}
