//! Choosing how much of a why-not to show. It has a case for every dead end of the search, so a
//! long one is cut to its first levels, which say most about the query.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::item::{Item, Visit};
use super::lines::lines;
use super::outline::Layout;
use crate::explain::derive::Proof;
use crate::explain::proof::{NodeId, Reason};

pub struct Survey<'a> {
    pub layout: Layout,
    /// The nodes that there is room for.
    pub opened: FxHashMap<NodeId, Rc<[Reason<'a>]>>,
}

impl<'a> Survey<'a> {
    /// Opens nodes level by level, except those that `is_closed`. If there is too little room, it
    /// starts again with a tighter layout, in which the first are opened whatever their size.
    pub fn new(
        proof: &mut Proof<'_, 'a>,
        root: &Visit,
        layout: Layout,
        is_closed: impl Fn(&Proof, NodeId) -> bool,
    ) -> Self {
        let room = layout.longest_why_not;
        let mut known: FxHashMap<NodeId, Rc<[Reason]>> = FxHashMap::default();
        let mut open = |layout| {
            let (mut queue, mut count) = (VecDeque::from([root.clone()]), 0);
            let mut opened = FxHashMap::default();
            while let Some(visit) = queue.pop_front() {
                let id = visit.node;
                // Once the room is used up, only a node that needs no further line is of use.
                let has_no_room = count > room && !proof.predicate(id).rules.is_empty();
                if has_no_room || opened.contains_key(&id) || is_closed(proof, id) {
                    continue;
                }
                let reasons = known.entry(id).or_insert_with(|| proof.reasons(id).into());
                let (mut items, before) = (lines(proof, &visit, reasons, layout).1, count);
                items.reverse();
                while let Some(item) = items.pop() {
                    count += 1;
                    match item {
                        Item::Node(visit) => queue.push_back(visit),
                        Item::Line(_, below) => items.extend(below.into_iter().rev()),
                    }
                }
                if count <= room || count == before || before < room / 8 {
                    opened.insert(id, Rc::clone(reasons));
                }
            }
            (Survey { layout, opened }, count <= room)
        };
        match open(layout) {
            (whole, true) => whole,
            _ => open(layout.tightened()).0,
        }
    }
}
