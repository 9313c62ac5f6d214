//! Loops among predicates: whether a program is stratified, and whether it is tight.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::graph::component_numbers;
use crate::load::Loaded;
use crate::program::{Clause, Goal, Literal, PredId, Program, Role, Span, descent};
use crate::term::{Bindings, Store, Value};

/// One call in a loop. The next is a call made by `callee`.
#[derive(Clone, Copy, Debug)]
pub struct Dependency {
    pub caller: PredId,
    /// `None` for the goal `undefined`, which is a loop through negation by itself.
    pub callee: Option<PredId>,
    pub negated: bool,
    pub span: Span,
}

impl Dependency {
    /// The caller and the callee, as `name/arity`.
    pub fn names(&self, loaded: &Loaded) -> [String; 2] {
        let name = |id: PredId| loaded.program[id].signature.indicator(&loaded.store);
        [
            name(self.caller),
            self.callee.map_or("undefined/0".to_owned(), name),
        ]
    }
}

/// A program is tight when its ground atoms can be ranked so that each rule's head is above the
/// positive atoms of its body (Gelfond and Kahl, Definition 3.3.2).
#[derive(Clone, Debug)]
pub enum Tightness {
    Tight,
    /// Some ground instance of this loop leads from an atom back to itself.
    Loop(Vec<Dependency>),
    /// These predicates call each other, but neither a ranking nor a ground loop was found.
    Undecided(Vec<Dependency>),
}

#[derive(Clone, Copy)]
struct Call<'a> {
    caller: PredId,
    clause: &'a Clause,
    literal: &'a Literal,
}

/// A shortest loop through one negative literal or aggregate, if the program is not stratified.
pub fn loop_through_negation(program: &Program) -> Option<Vec<Dependency>> {
    let through_literal = recursive_calls(program, |_| true).iter().find_map(|calls| {
        let aggregates = |call: &Call| program[call.caller].aggregating_goal().is_some();
        let negative = (calls.iter()).find(|call| call.literal.negated || aggregates(call))?;
        Some(dependencies(program, &close_loop(*negative, calls)))
    });
    through_literal.or_else(|| {
        let is_undefined = |goal: &Goal| *goal == Goal::Undefined;
        let (caller, clause) = program
            .rules()
            .find(|(_, it)| it.body.leaves().any(is_undefined))?;
        Some(vec![Dependency {
            caller,
            callee: None,
            negated: false,
            span: clause.span,
        }])
    })
}

pub fn tightness(program: &Program, store: &Store) -> Tightness {
    let mut verdict = Tightness::Tight;
    for calls in recursive_calls(program, |literal| !literal.negated) {
        // The size of an argument that every call shrinks is a rank.
        let shrinks =
            |it: &Call, at| descent::shrinks(store, &it.clause.head, &it.literal.args, at);
        if (0..calls[0].clause.head.len()).any(|at| calls.iter().all(|call| shrinks(call, at))) {
            continue;
        }
        let shortest = close_loop(calls[0], &calls);
        let direct = calls
            .iter()
            .filter(|call| call.caller == call.literal.predicate);
        let mut candidates = direct.map(std::slice::from_ref).chain([&shortest[..]]);
        match candidates.find(|calls| has_ground_loop(store, calls)) {
            Some(calls) => return Tightness::Loop(dependencies(program, calls)),
            None => verdict = Tightness::Undecided(dependencies(program, &shortest)),
        }
    }
    verdict
}

/// For each set of predicates that call each other by `followed` literals, the calls within it.
fn recursive_calls(program: &Program, followed: impl Fn(&Literal) -> bool) -> Vec<Vec<Call<'_>>> {
    let calls = program.rules().flat_map(|(caller, clause)| {
        clause.body.literals().map(move |literal| Call {
            caller,
            clause,
            literal,
        })
    });
    let calls: Vec<Call> = calls.filter(|call| followed(call.literal)).collect();
    let ends = |call: &Call| (call.caller.index(), call.literal.predicate.index());
    let component = component_numbers(program.ids().len(), calls.iter().map(ends));
    let mut groups: indexmap::IndexMap<usize, Vec<Call>> = Default::default();
    for call in calls {
        let (caller, callee) = ends(&call);
        if component[caller] == component[callee] {
            groups.entry(component[caller]).or_default().push(call);
        }
    }
    groups.into_values().collect()
}

/// A shortest loop that starts with `first`, among the `calls` of one component.
fn close_loop<'a>(first: Call<'a>, calls: &[Call<'a>]) -> Vec<Call<'a>> {
    let mut made_by: FxHashMap<PredId, Vec<Call>> = FxHashMap::default();
    for &call in calls {
        made_by.entry(call.caller).or_default().push(call);
    }
    let mut reached_by = FxHashMap::default();
    let mut todo = VecDeque::from([first]);
    while let Some(call) = todo.pop_front() {
        reached_by.entry(call.literal.predicate).or_insert(call);
        let onward = made_by.remove(&call.literal.predicate);
        todo.extend(onward.unwrap_or_default());
    }
    let back = |call: &Call| (call.caller != first.caller).then(|| reached_by[&call.caller]);
    let mut path: Vec<Call> =
        std::iter::successors(Some(reached_by[&first.caller]), back).collect();
    path.reverse();
    path
}

/// Whether each call can be the head of the next, and the last the head of the first.
fn has_ground_loop(store: &Store, calls: &[Call]) -> bool {
    let mut bindings = Bindings::default();
    let frame = |call: &Call| bindings.allocate(call.clause.names.len() as u32);
    let frames: Vec<_> = calls.iter().map(frame).collect();
    (0..calls.len()).all(|index| {
        let next = (index + 1) % calls.len();
        let args = calls[index].literal.args.iter();
        args.zip(&calls[next].clause.head).all(|(&arg, &head)| {
            let head = Value::new(head, frames[next]);
            bindings.unify(store, Value::new(arg, frames[index]), head)
        })
    })
}

/// The loop in the source's own predicates: a path through helpers is one call.
fn dependencies(program: &Program, calls: &[Call]) -> Vec<Dependency> {
    let is_helper = |id: PredId| program[id].role == Role::Helper;
    let start = calls.iter().position(|call| !is_helper(call.caller));
    let mut dependencies: Vec<Dependency> = Vec::new();
    let (before, after) = calls.split_at(start.unwrap_or(0));
    for &Call {
        caller, literal, ..
    } in after.iter().chain(before)
    {
        let outer = dependencies.pop_if(|_| is_helper(caller));
        dependencies.push(Dependency {
            caller: outer.map_or(caller, |it| it.caller),
            callee: Some(literal.predicate),
            negated: literal.negated || outer.is_some_and(|it| it.negated),
            span: literal.span,
        });
    }
    dependencies
}
