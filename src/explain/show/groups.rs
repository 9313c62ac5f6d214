//! The lines of an aggregate: the solutions that were counted.

use std::rc::Rc;

use super::fold::{self, Folded};
use super::item::{Item, Visit, remark};
use super::outline::{Layout, Tone, Words};
use super::phrase::{atom_text, disequalities};
use super::variables::names_of;
use crate::constraint::Row;
use crate::explain::derive::Proof;
use crate::explain::proof::{Group, Reason, Status};
use crate::program::Aggregate;
use crate::term::Symbol;

/// The note beside the line of an aggregate's node, and what comes below it.
pub fn lines(
    proof: &mut Proof,
    visit: &Visit,
    aggregate: &Aggregate,
    reasons: &[Reason],
    layout: Layout,
) -> (String, Vec<Item>) {
    let claim = proof.node(visit.node).claim;
    let mut items = Vec::new();
    for folded in fold::reasons(reasons, layout) {
        let group = match folded {
            Folded::Shown(Reason::Group(group)) => group,
            Folded::Shown(_) => return ("proof left out".into(), Vec::new()),
            Folded::Omitted(count, words) => {
                items.push(remark(format!("... and {count} {words}")));
                continue;
            }
        };
        let (note, below) = (
            note(aggregate, group),
            solutions(proof, visit, aggregate, group, layout),
        );
        if reasons.len() == 1 && (claim.status == Status::True || !group.has_result) {
            return (note, below);
        }
        let own = &aggregate.names[..aggregate.result.min(aggregate.names.len())];
        let names = names(proof, &group.atom, own);
        let text = atom_text(
            proof,
            claim.predicate,
            &group.atom.args,
            &names,
            !group.has_result,
        );
        let tone = if group.has_result {
            Tone::True
        } else {
            Tone::Negative
        };
        let (case, _) = disequalities(proof, &group.atom, &names);
        items.push(Item::Line(Words::new(tone, case, text, &note), below));
    }
    let has_results = reasons
        .iter()
        .any(|it| matches!(it, Reason::Group(it) if it.has_result));
    let differs = claim.status == Status::False && has_results;
    (
        if differs {
            "as the result is another"
        } else {
            ""
        }
        .into(),
        items,
    )
}

fn note(aggregate: &Aggregate, group: &Group) -> String {
    match (aggregate.best(), group.solutions.len()) {
        (Some(_), 0) => "no value is derived".into(),
        (Some(best), _) => format!("the {} value that is derived", best.superlative()),
        (None, 0) => "no solution".into(),
        (None, 1) => "1 solution".into(),
        (None, count) => format!("{count} solutions"),
    }
}

fn solutions(
    proof: &mut Proof,
    visit: &Visit,
    aggregate: &Aggregate,
    group: &Group,
    layout: Layout,
) -> Vec<Item> {
    // Why others were not counted matters in a why-not. The positions in a list are no such cases.
    let program = proof.context.program;
    let mut goals = program[aggregate.members]
        .rules
        .iter()
        .flat_map(|it| it.body.literals());
    let has_positions =
        aggregate.best().is_none() && goals.any(|it| program[it.predicate].variant_of.is_some());
    let is_why_not = proof.node(visit.node).claim.status == Status::False;
    let others = if is_why_not && !has_positions {
        &group.others[..]
    } else {
        &[]
    };
    let folded = [&group.solutions[..], others].map(|nodes| fold::alike(nodes.to_vec(), layout));
    let item = |folded| match folded {
        Folded::Shown(node) => {
            let region = proof.node(node).region.clone();
            Item::Node(Visit {
                node,
                names: names(proof, &region, &aggregate.names[..region.args.len()]),
                in_force: Rc::clone(&visit.in_force),
                ..Visit::default()
            })
        }
        Folded::Omitted(count, words) => remark(format!("... and {count} {words}")),
    };
    folded.into_iter().flatten().map(item).collect()
}

/// The names of a row's variables, by the names of its first columns.
fn names(proof: &mut Proof, row: &Row, columns: &[Symbol]) -> Vec<Symbol> {
    let store = proof.store();
    let referred = Vec::from_iter(row.guard.subjects(store).flatten().copied());
    names_of(store, row, [columns, &[]], &referred)
}
