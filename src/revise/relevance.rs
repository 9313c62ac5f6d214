//! The revisable atoms that the proof of a contradiction can take as false, under any revision.
//!
//! Given `faulty(G) :- fault(G, M), mode(M).`, the proof of `not faulty(g1)` says only that no
//! `fault(g1, _)` holds. Yet just the atoms with a `mode` can be in a minimal revision. The engine
//! finds them by a magic-set rewriting of its own rules:
//!
//! - The rules are *relaxed* until they cover every instance that is not false under some revision.
//! - Two *magic* definitions of each definition hold the instances that a proof may need to be true,
//!   and to be false. They pass from the head of a relaxed instance to the literals of its body.

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limit};
use crate::constraint::{Relation, Row, RowRef, Terms};
use crate::engine::{Condition, DefId, Engine, Event, Memo, Purpose, Rules, Side, Stop, translate};
use crate::graph::reaching;
use crate::program::{Clause, Goal, Kind, PredId, Program, Span, first_variables};
use crate::term::{Store, Symbol, Term};

/// The work after which the atoms count as infinitely many, and how it grows with the program.
const FUEL: u64 = 1 << 20;
const FUEL_PER_CLAUSE: u64 = 1 << 10;

/// Rows that cover the atoms of `revisable` that can be in a minimal set which keeps `root` from
/// being true.
pub fn relevant_atoms(
    program: &Program,
    store: &mut Store,
    root: PredId,
    revisable: PredId,
    budget: &Budget,
) -> Result<Relation, Limit> {
    let (program, any) = (&all_revised(program), Row::any(program[revisable].arity()));
    let fuel = FUEL + FUEL_PER_CLAUSE * program.size() as u64;
    // Without arithmetic the rules cover more, but they meet no unbound operand and count no further.
    for keeps_arithmetic in [true, false] {
        let mut rows = Relation::new(any.args.len());
        let mut rules = translate(program, store, &[root]);
        let magic = rewrite(program, store, &mut rules, root, keeps_arithmetic);
        let exceptions = rules.sides.get(&(revisable, Side::Exceptions));
        let Some(&def) = exceptions.and_then(|&def| magic.get(&(def, false))) else {
            return Ok(rows);
        };
        let mut engine = Engine::new(program, store, Memo::of_rules(rules), &[], budget.clone());
        let mut search = engine.search_def(def, any.clone());
        while engine.solver.meter.work() < fuel {
            match search.step(&mut engine) {
                Ok(Event::Answer(answer)) => _ = rows.insert(RowRef::unguarded(&answer.row.args)),
                Ok(Event::Working) => {}
                Ok(Event::Complete) => return Ok(rows),
                Err(Stop::Fault(_)) => break,
                Err(Stop::Limit(limit)) => return Err(limit),
            }
        }
    }
    Ok(Relation::of(any.args.len(), [any]))
}

/// A copy in which every revisable atom is true.
fn all_revised(program: &Program) -> Program {
    let mut revised = program.clone();
    for id in (program.ids()).filter(|&id| matches!(program[id].kind, Kind::Revisable)) {
        revised[id].add(Clause {
            head: first_variables(program[id].arity()),
            body: Goal::TRUE,
            names: vec![Symbol::ANONYMOUS; program[id].arity()],
            span: Span::default(),
        });
    }
    revised
}

/// Relaxes the rules, and adds the magic definition of each definition and truth value in use.
fn rewrite(
    program: &Program,
    store: &mut Store,
    rules: &mut Rules,
    root: PredId,
    keeps_arithmetic: bool,
) -> FxHashMap<(DefId, bool), DefId> {
    let is_dropped_builtin = |condition: &Condition| {
        !keeps_arithmetic && matches!(condition, Condition::Builtin(it) if !it.builtin.counts())
    };
    let seeds = rules.ids().filter(|&def| {
        matches!(program[rules[def].origin].kind, Kind::Revisable)
            || rules[def].conditions().any(is_dropped_builtin)
    });
    let is_relaxed = reaching(rules.defs.len(), rules.calls(), seeds.map(DefId::index));
    // The negation of a superset would be a subset, so it is left out.
    let is_kept = |condition: &Condition| match condition {
        Condition::Call { def, negated, .. } => !(*negated && is_relaxed[def.index()]),
        _ => !is_dropped_builtin(condition),
    };

    let top = (rules.sides[&(root, Side::Proofs)], true);
    let seed = rules.define(store, root, &Row::any(rules[top.0].arity).args, Vec::new());
    let (mut magic, mut todo) = (FxHashMap::from_iter([(top, seed)]), vec![top]);
    while let Some((caller, holds)) = todo.pop() {
        for rule in rules[caller].rules.clone() {
            let calls = rule.body.iter().filter_map(|condition| match condition {
                Condition::Call { def, negated, args } if is_relaxed[def.index()] => {
                    Some(((*def, holds != *negated), args))
                }
                _ => None,
            });
            let args: Vec<Term> = calls.clone().flat_map(|(_, args)| args).copied().collect();
            let variables: Terms = store.variables(&args).into_iter().map(Term::var).collect();
            let mut body = vec![call(magic[&(caller, holds)], &rule.head)];
            body.extend(rule.body.iter().filter(|it| is_kept(it)).cloned());
            let instances = rules.define(store, root, &variables, body);
            for (need, args) in calls {
                let def = *magic.entry(need).or_insert_with(|| {
                    todo.push(need);
                    rules.declare(root, args.len())
                });
                rules.add_rule(store, def, args, vec![call(instances, &variables)]);
            }
        }
    }
    for def in rules.ids().take(is_relaxed.len()) {
        // An aggregate over more solutions could have any result.
        let purpose =
            is_relaxed[def.index()].then(|| std::mem::take(&mut rules.defs[def.index()].purpose));
        let is_unknown = matches!(purpose, Some(Purpose::Summarises(_)));
        for mut rule in std::mem::take(&mut rules.defs[def.index()].rules) {
            rule.body.retain(|it| is_kept(it) && !is_unknown);
            rules.add_rule(store, def, &rule.head, rule.body);
        }
    }
    magic
}

fn call(def: DefId, args: &[Term]) -> Condition {
    let (negated, args) = (false, Terms::from_slice(args));
    Condition::Call { def, negated, args }
}
