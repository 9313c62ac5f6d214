//! Deriving the relations of one recursion, in semi-naive rounds.

use smallvec::SmallVec;

use super::blocks::Id;
use super::datalog::{FlatRule, Source};
use super::filter::{Abort, Mask};
use super::join::{Join, Level, Plan, Reading};
use super::plan::Planner;
use super::relations::Relations;
use super::stored::{Column, Stored};
use super::trie::Trie;
use super::workers::Workers;
use crate::budget::Meter;
use crate::engine::compile::DefId;
use crate::term::{Store, Term};

/// A rule is planned again when its newest tuples are this many times more, or fewer, than they were.
const DRIFT: u64 = 4;

/// A rule, of which one recursive goal, if it has any, reads only the tuples of the last round.
struct Variant<'a> {
    /// The position of its definition among the members.
    head: usize,
    rule: &'a FlatRule,
    delta: Option<usize>,
    /// One for each test of the rule, of which those of one variable are used.
    masks: Vec<Mask>,
    /// With the round and the number of newest tuples that it was made for.
    plan: Option<(Plan, u64, u64)>,
}

pub struct Fixpoint<'a> {
    pub relations: &'a mut Relations,
    pub workers: &'a mut Workers,
    pub store: &'a Store,
    pub meter: &'a mut Meter,
}

pub type Members<'a> = [(DefId, &'a [FlatRule])];

impl Fixpoint<'_> {
    /// All that the members call, apart from each other, must be known.
    pub fn derive(
        &mut self,
        members: &Members,
        arity_of: &dyn Fn(DefId) -> usize,
    ) -> Result<(), Abort> {
        let count = self.relations.dictionary.len();
        let is_member = |source: Source| members.iter().any(|it| Source::Derived(it.0) == source);
        let (mut variants, mut new) = (Vec::new(), Vec::new());
        for (head, &(def, rules)) in members.iter().enumerate() {
            let arity = arity_of(def);
            let last = (0..arity).max_by_key(|&it| self.merit(def, rules, it, &is_member));
            (self.relations.stored).insert(
                Source::Derived(def),
                Stored::new(arity, last.unwrap_or(0), count),
            );
            new.push(Trie::new(arity, count));
            for rule in rules {
                let recursive =
                    (0..rule.atoms.len()).filter(|&it| is_member(rule.atoms[it].source));
                let mut deltas = Vec::from_iter(recursive.map(Some));
                deltas.resize(deltas.len().max(1), None);
                let masks = || {
                    rule.tests
                        .iter()
                        .map(|it| Mask::new(it.0.clone(), count))
                        .collect()
                };
                variants.extend(deltas.into_iter().map(|delta| Variant {
                    head,
                    rule,
                    delta,
                    masks: masks(),
                    plan: None,
                }));
            }
        }
        for round in 0.. {
            for variant in variants
                .iter_mut()
                .filter(|it| it.delta.is_some() == (round > 0))
            {
                let head = Source::Derived(members[variant.head].0);
                self.run(variant, head, round, &mut new[variant.head])?;
            }
            if new.iter().all(Trie::is_empty) {
                break;
            }
            for (&(def, _), new) in members.iter().zip(&mut new) {
                new.seal();
                let stored = self.relations.stored.get_mut(&Source::Derived(def));
                stored
                    .expect("it was made above")
                    .advance(new, self.meter)?;
            }
        }
        for &(def, _) in members {
            self.relations
                .stored
                .entry(Source::Derived(def))
                .and_modify(Stored::finish);
        }
        Ok(())
    }

    /// How well a column would do as the one whose values are sets. It is best if the recursion only
    /// passes them on, and next if the relations that they come from have them as sets.
    fn merit(
        &self,
        def: DefId,
        rules: &[FlatRule],
        column: usize,
        is_member: &dyn Fn(Source) -> bool,
    ) -> (i64, u64, u64) {
        let (mut passes, mut inherited, mut values) = (0, 0, 0);
        for rule in rules {
            let term = rule.head[column];
            let mut sources = Vec::new();
            for atom in &rule.atoms {
                let Some(at) = atom
                    .args
                    .iter()
                    .position(|&it| it == term && !it.is_ground())
                else {
                    continue;
                };
                sources.extend((!atom.negated).then_some((atom.source, at)));
                if let Some(known) = self
                    .relations
                    .stored
                    .get(&atom.source)
                    .filter(|_| !is_member(atom.source))
                {
                    inherited += if known.last_column() == Some(at) {
                        known.size
                    } else {
                        0
                    };
                    values = values.max(known.values[at].1);
                }
            }
            passes += match sources[..] {
                [(source, at)] if source == Source::Derived(def) => i64::from(at == column),
                _ => 0,
            };
        }
        (passes, inherited, values)
    }

    fn run(
        &mut self,
        variant: &mut Variant,
        head: Source,
        round: u64,
        new: &mut Trie,
    ) -> Result<(), Abort> {
        let (rule, stored) = (variant.rule, &self.relations.stored);
        let newest = variant
            .delta
            .map_or(1, |it| stored[&rule.atoms[it].source].delta_size);
        if newest == 0 || rule.positives().any(|it| stored[&it.source].size == 0) {
            return Ok(());
        }
        let is_fresh = |it: &(Plan, u64, u64)| {
            round < 2 * it.1 && (it.2 / DRIFT..=it.2 * DRIFT).contains(&newest)
        };
        let (plan, ..) = match variant.plan.take().filter(is_fresh) {
            Some(known) => variant.plan.insert(known),
            None => variant
                .plan
                .insert((self.plan(rule, variant.delta, head)?, round, newest)),
        };
        let Relations { dictionary, stored } = &*self.relations;
        let tries = rule.atoms.iter().zip(&plan.views);
        let join = Join {
            plan,
            tries: tries
                .map(|(atom, &view)| stored[&atom.source].trie(view))
                .collect(),
            masks: &variant.masks,
            known: stored[&head].whole(),
            store: self.store,
            terms: &dictionary.terms,
        };
        // The goals and tests that have no variable to wait for.
        let is_placed = |at: usize| {
            (plan.levels.iter()).any(|it| {
                it.positives
                    .iter()
                    .chain(&it.descents)
                    .any(|it| it.atom == at)
                    || it.negatives.iter().any(|it| it.0 == at)
            })
        };
        if (0..rule.atoms.len())
            .any(|at| join.tries[at].is_empty() != rule.atoms[at].negated && !is_placed(at))
        {
            return Ok(());
        }
        for (test, _) in rule.tests.iter().filter(|it| it.1 == 0) {
            if !test
                .holds(self.store, &|_| Term::NIL)
                .ok_or(Abort::Declined)?
            {
                return Ok(());
            }
        }
        self.workers.run(&join, new, self.meter)
    }

    fn plan(&mut self, rule: &FlatRule, delta: Option<usize>, head: Source) -> Result<Plan, Abort> {
        let Relations { dictionary, stored } = &mut *self.relations;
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
        if std::env::var("PLAN").is_ok() {
            eprintln!(
                "{head:?} last {last} {delta:?} {order:?} {:?}",
                planner
                    .relations
                    .iter()
                    .map(|it| (it.size, it.delta_size))
                    .collect::<Vec<_>>()
            );
        }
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
            let mut levels: SmallVec<[usize; 4]> =
                columns.filter_map(|it| level_of(it.0)).collect();
            levels.sort_unstable();
            levels.dedup();
            match levels.split_last() {
                Some((&level, key)) if atom.negated => (plan.levels[level].negatives)
                    .push((at, key.iter().map(|&it| order[it]).collect())),
                _ => {
                    for (depth, &level) in levels.iter().enumerate() {
                        let (level, node) = (&mut plan.levels[level], plan.node_count + depth);
                        let (reading, goes_on) =
                            (Reading { atom: at, node }, depth + 1 < levels.len());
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
                .push(relation.view(pattern, delta == Some(at), self.meter)?);
        }
        for level in plan.levels.iter_mut().filter(|it| it.positives.is_empty()) {
            level.positives.clone_from(&level.descents);
        }
        for (at, (test, variables)) in rule.tests.iter().enumerate() {
            match order.iter().rposition(|it| variables >> it & 1 == 1) {
                Some(level) if variables.is_power_of_two() => plan.levels[level].masks.push(at),
                Some(level) => plan.levels[level].tests.push(test.clone()),
                None => {}
            }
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
}
