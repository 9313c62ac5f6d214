//! Sorts heads into groups within which none overlap.
//!
//! The regions of `p(a,_,_). p(_,a,_). ...` are exponential in the number of clauses. Each group
//! becomes a helper instead, and `p` the disjunction of the helpers.

use super::index::{Index, Quota};
use super::regions::{Head, Meets, STEPS_PER_SYMBOL};
use crate::term::Store;

/// A head tries only this many of the newest groups, which keeps the work linear.
const GROUPS_TRIED: usize = 32;

#[derive(Default)]
struct Group<'a> {
    heads: Vec<Head<'a>>,
    index: Index,
}

impl Group<'_> {
    /// Whether a short search shows that `head` overlaps no member.
    fn admits(&mut self, store: &mut Store, meets: &mut Meets, head: &Head) -> bool {
        let mut quota = Quota(STEPS_PER_SYMBOL * head.size);
        let mut found = Vec::new();
        let args = store.args(head.pattern);
        let search = self.index.candidates(store, args, &mut quota, &mut found);
        let mut members = found.iter().map(|&member| self.heads[member].pattern);
        search.is_ok() && members.all(|member| meets.of(store, member, head.pattern).is_none())
    }
}

pub fn split<'a>(store: &mut Store, heads: Vec<Head<'a>>) -> Vec<Vec<Head<'a>>> {
    let mut groups: Vec<Group> = Vec::new();
    let mut meets = Meets::default();
    for head in heads {
        let mut recent = groups.len().saturating_sub(GROUPS_TRIED)..groups.len();
        let fitting = recent.find(|&group| groups[group].admits(store, &mut meets, &head));
        let chosen = fitting.unwrap_or_else(|| {
            groups.push(Group::default());
            groups.len() - 1
        });
        let Group { heads, index } = &mut groups[chosen];
        index.insert(store, store.args(head.pattern), heads.len());
        heads.push(head);
    }
    groups.into_iter().map(|group| group.heads).collect()
}
