//! Choosing how much of a why-not to show. It has a case for every dead end of the search, so a
//! long one is cut to its first levels, which say most about the query.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Wording;
use super::lines::{Item, Visit};
use super::outline::Layout;
use crate::explain::proof::{NodeId, Reason};

pub struct Survey<'a> {
    pub layout: Layout,
    pub is_whole: bool,
    /// The nodes that there is room for.
    pub opened: FxHashMap<NodeId, Rc<[Reason<'a>]>>,
    /// The reasons of those and of the others that were looked at.
    known: FxHashMap<NodeId, Rc<[Reason<'a>]>>,
}

impl<'a> Survey<'a> {
    /// A node that `is_shown` has its proof further up.
    pub fn new(
        wording: &mut Wording<'_, 'a>,
        root: &Visit,
        layout: Layout,
        is_shown: impl Fn(NodeId) -> bool,
    ) -> Self {
        let mut survey = Survey {
            layout,
            is_whole: true,
            opened: FxHashMap::default(),
            known: FxHashMap::default(),
        };
        if survey.open(wording, root, &is_shown) > layout.longest_why_not {
            (survey.layout, survey.is_whole) = (layout.tightened(), false);
            survey.open(wording, root, &is_shown);
        }
        survey
    }

    /// Opens nodes level by level, and counts the lines of those that it has looked at. The first
    /// are opened whatever their size.
    fn open(
        &mut self,
        wording: &mut Wording<'_, 'a>,
        root: &Visit,
        is_shown: impl Fn(NodeId) -> bool,
    ) -> usize {
        self.opened.clear();
        let room = self.layout.longest_why_not;
        let (mut queue, mut count) = (VecDeque::from([root.clone()]), 0);
        while let Some(visit) = queue.pop_front() {
            let id = visit.node;
            if self.opened.contains_key(&id) || is_shown(id) || wording.is_library(id) {
                continue;
            }
            // Once the room is used up, only a node that needs no further line is of use.
            if count > room && !wording.has_only_facts(id) {
                continue;
            }
            let reasons = self.known.entry(id);
            let reasons =
                reasons.or_insert_with(|| wording.derivation.affordable_reasons(id).into());
            let (mut items, before) = (wording.lines(&visit, reasons, self.layout).1, count);
            items.reverse();
            while let Some(item) = items.pop() {
                count += 1;
                match item {
                    Item::Node(visit) => queue.push_back(visit),
                    Item::Line(_, below) => items.extend(below.into_iter().rev()),
                }
            }
            if count <= room || count == before || before < room / 8 {
                self.opened.insert(id, Rc::clone(reasons));
            }
        }
        count
    }
}
