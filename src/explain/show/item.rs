//! What stands below a node in a proof.

use std::rc::Rc;

use super::outline::Words;
use crate::explain::proof::NodeId;
use crate::term::Symbol;

pub enum Item {
    Node(Visit),
    Line(Words, Vec<Item>),
}

/// A node as it is met on one path.
#[derive(Clone, Default)]
pub struct Visit {
    pub node: NodeId,
    /// Of the variables of its region.
    pub names: Vec<Symbol>,
    /// The bindings that mark out its case.
    pub bindings: Vec<String>,
    /// The disequalities that lines above it have stated.
    pub in_force: Rc<[String]>,
    /// Whether it is undefined, and called under a negation.
    pub negated: bool,
    /// Whether its predicate is that of the node above it.
    pub is_recursive: bool,
}

pub fn remark(text: String) -> Item {
    Item::Line(Words::remark(text), Vec::new())
}
