//! What a proof is made of.

use crate::constraint::Row;
use crate::program::{Clause, Goal, Literal, PredId, Span};

/// A truth value. Under explicit negation an atom may be both true and false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// The claim by which `literal` holds, or else by which it fails.
    pub fn about(literal: &Literal, holds: bool) -> Claim {
        Claim {
            predicate: literal.predicate,
            status: match holds != literal.negated {
                true => Status::True,
                false => Status::False,
            },
        }
    }
}

/// A claim about every instance of a region.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub claim: Claim,
    pub region: Row,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub usize);

/// Why a claim holds in its region, or in a part of it.
///
/// An *instance* is a row with a column for each variable of the region, then one for each variable
/// of the clause. A *part* has only the former.
#[derive(Clone, Debug)]
pub enum Reason<'a> {
    Fact(Span),
    /// A hypothesis of an abductive answer.
    Assumed,
    /// The body of a rule, or of an edited dual clause, holds or is undefined.
    Rule {
        clause: &'a Clause,
        instance: Row,
        premises: Vec<Premise<'a>>,
    },
    /// The head of a rule matches, but in each case a goal of its body fails.
    Blocked {
        clause: &'a Clause,
        instance: Row,
        cases: Vec<Premise<'a>>,
    },
    /// The explicit negation is true.
    Coherence {
        part: Row,
        opposite: NodeId,
    },
    /// The part lies within another node with the same claim.
    Instance {
        part: Row,
        node: NodeId,
    },
    /// An edited dual leaves a gap: neither the atom nor its negation has a proof.
    Gap,
    /// The rest of the reasons would have cost too much. Those before it lack their cases.
    Cut,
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

impl<'a> Reason<'a> {
    /// The clause and its instance, or no clause and a part. Others are about the whole region.
    pub fn instance(&self) -> Option<(Option<&'a Clause>, &Row)> {
        match self {
            Reason::Rule {
                clause, instance, ..
            }
            | Reason::Blocked {
                clause, instance, ..
            } => Some((Some(clause), instance)),
            Reason::Coherence { part, .. } | Reason::Instance { part, .. } => Some((None, part)),
            Reason::Fact(_) | Reason::Assumed | Reason::Gap | Reason::Cut => None,
        }
    }

    pub fn premises(&self) -> &[Premise<'a>] {
        match self {
            Reason::Rule { premises, .. }
            | Reason::Blocked {
                cases: premises, ..
            } => premises,
            _ => &[],
        }
    }

    /// The node that it rests on without a clause.
    pub fn related(&self) -> Option<NodeId> {
        match *self {
            Reason::Coherence { opposite: node, .. } | Reason::Instance { node, .. } => Some(node),
            _ => None,
        }
    }
}
