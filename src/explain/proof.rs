//! What a proof is made of.

use serde::Serialize;

use crate::budget::Limit;
use crate::constraint::Row;
use crate::engine::Stop;
use crate::program::{Clause, Goal, Literal, PredId, Span};

/// The engine's records do not bear out one of its results, which is a bug.
pub const UNRECORDED: Limit =
    Limit::GaveUp("intneg cannot find the rest; please report this program and query");

/// What cuts a proof short when a search stops. The query's own search has met no error.
pub fn cut_by(stop: Stop) -> Limit {
    match stop {
        Stop::Limit(limit) => limit,
        Stop::Fault(_) => UNRECORDED,
    }
}

/// A truth value. Under explicit negation an atom may be both true and false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    True,
    False,
    Undefined,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Claim {
    pub predicate: PredId,
    pub status: Status,
}

impl Claim {
    pub fn new(predicate: PredId, status: Status) -> Claim {
        Claim { predicate, status }
    }

    /// The claim by which `literal` holds, or else by which it fails.
    pub fn about(literal: &Literal, holds: bool) -> Claim {
        match holds != literal.negated {
            true => Claim::new(literal.predicate, Status::True),
            false => Claim::new(literal.predicate, Status::False),
        }
    }
}

/// A claim about every instance of a region.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub claim: Claim,
    pub region: Row,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct NodeId(pub usize);

/// Why a claim holds in its region, or in a *part* of it: a row with a column for each variable of
/// the region.
#[derive(Clone, Debug)]
pub enum Reason<'a> {
    Fact(Span),
    /// A hypothesis of an abductive answer.
    Assumed,
    /// The body of a rule, or of an edited dual clause, holds or is undefined.
    Rule(Application<'a>),
    /// The head of a rule matches, but in each case a goal of its body fails.
    Blocked(Application<'a>),
    /// In this part, the explicit negation is true.
    Coherence(Row, NodeId),
    /// This part lies within another node with the same claim.
    Instance(Row, NodeId),
    /// What an aggregate comes to for some of the keys.
    Group(Group),
    /// An edited dual leaves a gap: neither the atom nor its negation has a proof.
    Gap,
    /// The rest of the reasons would have cost too much. Those before it lack their cases.
    Cut,
}

/// The solutions of an aggregate for some keys.
#[derive(Clone, Debug)]
pub struct Group {
    /// The keys with their result. That is open where there is none.
    pub atom: Row,
    pub has_result: bool,
    pub solutions: Vec<NodeId>,
    /// The nodes which say that there are no others.
    pub others: Vec<NodeId>,
}

/// A clause whose head matches a node.
#[derive(Clone, Debug)]
pub struct Application<'a> {
    pub clause: &'a Clause,
    /// A column for each variable of the region, then one for each variable of the clause.
    pub instance: Row,
    pub premises: Vec<Premise<'a>>,
}

/// A goal without subgoals, of which a reason says that it holds or that it fails.
#[derive(Clone, Debug)]
pub struct Premise<'a> {
    pub goal: &'a Goal,
    /// The instance that it is about, where that is only one case of the reason's.
    pub case: Option<Row>,
    pub support: Support,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Support {
    Node(NodeId),
    /// An equation, a disequality or arithmetic.
    Evident,
    /// The goal `undefined`, or an undefined literal beside the one that is followed.
    Undefined,
    /// A literal beside an undefined one, of which the search needed to know no more than that.
    NotFalse,
}

impl<'a> Premise<'a> {
    pub fn new(goal: &'a Goal, support: Support) -> Self {
        Premise {
            goal,
            case: None,
            support,
        }
    }
}

impl<'a> Application<'a> {
    pub fn new(clause: &'a Clause, instance: Row, premises: Vec<Premise<'a>>) -> Self {
        Application {
            clause,
            instance,
            premises,
        }
    }
}

impl<'a> Reason<'a> {
    pub fn application(&self) -> Option<&Application<'a>> {
        match self {
            Reason::Rule(application) | Reason::Blocked(application) => Some(application),
            _ => None,
        }
    }

    /// Its instance or its part. A reason with neither is about the whole region.
    pub fn row(&self) -> Option<&Row> {
        match self {
            Reason::Coherence(part, _) | Reason::Instance(part, _) => Some(part),
            _ => self.application().map(|it| &it.instance),
        }
    }

    pub fn premises(&self) -> &[Premise<'a>] {
        self.application().map_or(&[], |it| &it.premises)
    }

    /// The node that it rests on without a clause.
    pub fn related(&self) -> Option<NodeId> {
        match *self {
            Reason::Coherence(_, node) | Reason::Instance(_, node) => Some(node),
            _ => None,
        }
    }
}
