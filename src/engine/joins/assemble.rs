//! From the order of a rule's variables to the levels of its join, with the views that they read.

use smallvec::SmallVec;

use super::blocks::Id;
use super::datalog::{FlatRule, Source, Variables};
use super::join::{Level, Plan, Reading};
use super::plan::Planner;
use super::relations::Relations;
use super::stored::Column;
use crate::budget::{Limit, Meter};
use crate::term::Term;

/// The atom at `delta` reads only the tuples of the last round.
pub fn assemble(
    relations: &mut Relations,
    rule: &FlatRule,
    delta: Option<usize>,
    head: Source,
    meter: &mut Meter,
) -> Result<Plan, Limit> {
    let Relations { dictionary, stored } = relations;
    let id_of = |term: Term| {
        dictionary
            .find(term)
            .expect("the constants of a rule are loaded")
    };
    let last = stored[&head].last_column().expect("a head is derived");
    let is_once = rule
        .head
        .iter()
        .filter(|&&it| it == rule.head[last])
        .count()
        == 1;
    let planner = Planner {
        rule,
        relations: rule.atoms.iter().map(|it| &stored[&it.source]).collect(),
        delta,
        set_variable: rule.head[last]
            .as_var()
            .filter(|_| is_once)
            .map(|it| it.index()),
        id_of: &id_of,
    };
    let order = planner.order();
    let patterns = Vec::from_iter(rule.atoms.iter().map(|it| planner.pattern(it, &order)));
    let takes_sets = planner
        .set_variable
        .is_some_and(|it| order.last() == Some(&it));

    let mut plan = Plan::default();
    plan.levels.extend(order.iter().map(|&variable| Level {
        variable,
        ..Level::default()
    }));
    let level_of = |term: &Term| {
        order
            .iter()
            .position(|&it| term.as_var().is_some_and(|var| var.index() == it))
    };
    for (at, (atom, pattern)) in rule.atoms.iter().zip(patterns).enumerate() {
        let columns = atom
            .args
            .iter()
            .zip(&pattern)
            .filter(|it| matches!(it.1, Column::Depth(_)));
        let mut levels: SmallVec<[usize; 4]> = columns.filter_map(|it| level_of(it.0)).collect();
        levels.sort_unstable();
        levels.dedup();
        match levels.split_last() {
            Some((&level, key)) if atom.negated => {
                (plan.levels[level].negatives).push((at, key.iter().map(|&it| order[it]).collect()))
            }
            _ => {
                for (depth, &level) in levels.iter().enumerate() {
                    let (level, node) = (&mut plan.levels[level], plan.node_count + depth);
                    let (reading, goes_on) = (Reading { atom: at, node }, depth + 1 < levels.len());
                    level.descents.extend(goes_on.then_some(reading));
                    // Its root has the children in an array, which is quicker to ask than its set.
                    level
                        .positives
                        .extend((depth > 0 || !goes_on).then_some(reading));
                }
                plan.node_count += levels.len();
            }
        }
        let relation = stored
            .get_mut(&atom.source)
            .expect("the planner has read it");
        plan.views
            .push(relation.view(pattern, delta == Some(at), meter)?);
    }
    for level in plan.levels.iter_mut().filter(|it| it.positives.is_empty()) {
        level.positives.clone_from(&level.descents);
    }
    let last_level = |variables: Variables| {
        let level = order.iter().rposition(|it| variables >> it & 1 == 1);
        level.expect("a variable that is tested is needed")
    };
    for (test, variables) in &rule.tests {
        plan.levels[last_level(*variables)].tests.push(test.clone());
    }
    for (at, mask) in rule.masks.iter().enumerate() {
        plan.levels[last_level(1 << mask.variable)].masks.push(at);
    }
    plan.values = vec![Id::default(); rule.var_count];
    for (column, &term) in rule.head.iter().enumerate() {
        let register = term.as_var().map(|it| it.index()).unwrap_or_else(|| {
            plan.values.push(id_of(term));
            plan.values.len() - 1
        });
        match column == last {
            true => plan.last = Some(register).filter(|_| !takes_sets),
            false => plan.key.push(register),
        }
    }
    plan.witnesses = rule
        .head
        .iter()
        .filter_map(level_of)
        .max()
        .map_or(0, |it| it + 1);
    Ok(plan)
}
