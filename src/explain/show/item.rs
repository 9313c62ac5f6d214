//! What stands below a node in a proof.

use std::rc::Rc;

use super::outline::Words;
use crate::explain::proof::NodeId;
use crate::term::Symbol;

pub enum Item {
    Node(Visit),
    Line(Words, Vec<Item>),
}

impl Item {
    /// Gives it a note on what it is there for, unless that is empty.
    pub fn pass_note(&mut self, text: &str) {
        if !text.is_empty() {
            let (Item::Node(Visit { note, .. }) | Item::Line(Words { note, .. }, _)) = self;
            *note = text.into();
        }
    }
}

/// A node as it is met on one path.
#[derive(Clone, Default)]
pub struct Visit {
    pub node: NodeId,
    /// Of the variables of its region.
    pub names: Vec<Symbol>,
    /// The bindings that mark out its case.
    pub bindings: Vec<String>,
    /// What the goal is there for, which comes before the note on its proof.
    pub note: String,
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
