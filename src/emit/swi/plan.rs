//! Chooses how SWI-Prolog evaluates each predicate and each negative.
//!
//! The choice is made for each strongly connected component of the graph of literals, in which `p`
//! and `neg_p` are two nodes.

use super::prepare::is_table;
use crate::graph::components;
use crate::program::{Goal, Kind, PredId, Program, descent, first_variables};
use crate::term::{Store, Term};

/// A dual clause has a choice for each conjunction among the rules, and Prolog may try every
/// combination. With more choices than this, a complement takes its place.
const FEW_CHOICES: usize = 6;

/// A predicate or its negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub predicate: PredId,
    pub negated: bool,
}

type Call<'a> = descent::Call<'a, Node>;

impl Node {
    pub fn new(predicate: PredId, negated: bool) -> Node {
        Node { predicate, negated }
    }

    fn index(self) -> usize {
        2 * self.predicate.index() + usize::from(self.negated)
    }

    fn from_index(index: usize) -> Node {
        Node::new(PredId::from_index(index / 2), index % 2 == 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// No recursion: Prolog runs the clauses as they are.
    Direct,
    /// Under the thesis's loop tests. The recursion descends a term, or it makes hypotheses.
    Guarded,
    /// In a table. The loops are all positive or all negative.
    Tabled,
    /// In rounds of tables, because there is a loop through negation.
    Alternating,
}

impl Method {
    fn is_tabled(self) -> bool {
        matches!(self, Method::Tabled | Method::Alternating)
    }
}

pub struct Component {
    pub nodes: Vec<Node>,
    pub method: Method,
    /// Whether it can reach an abducible, and so passes hypotheses along.
    pub abduces: bool,
    /// Whether loop tests alone stop every ground call.
    pub is_bounded: bool,
    /// Whether it can reach something that is undefined, or both true and false.
    is_three_valued: bool,
    /// Whether it can reach a recursion under loop tests, whose answers may never end.
    streams: bool,
}

pub struct Plan {
    /// Callees come before their callers.
    pub components: Vec<Component>,
    component_of: Vec<usize>,
    /// For each node, the arguments on any of which its recursion descends.
    measures: Vec<Vec<usize>>,
    by_complement: Vec<bool>,
    needs_possible: Vec<bool>,
    has_tables: bool,
}

/// The calls in the clauses of `from`. `general` is a row of variables of sufficient length.
fn calls<'a>(program: &'a Program, from: Node, general: &'a [Term]) -> Vec<Call<'a>> {
    let predicate = &program[from.predicate];
    let mut calls = Vec::new();
    for rule in &predicate.rules {
        calls.extend(rule.body.literals().map(|literal| Call {
            from,
            to: Node::new(literal.predicate, literal.negated != from.negated),
            head: &rule.head,
            args: &literal.args,
        }));
    }
    let coherence = program.opposite(from.predicate).filter(|_| from.negated);
    calls.extend(coherence.map(|opposite| Call {
        from,
        to: Node::new(opposite, false),
        head: &general[..predicate.arity()],
        args: &general[..predicate.arity()],
    }));
    calls
}

fn has_goal(program: &Program, id: PredId, test: fn(&Goal) -> bool) -> bool {
    let mut rules = program[id].rules.iter();
    rules.any(|rule| rule.body.leaves().any(test))
}

/// A dual clause would try a negated test, or aggregate, before the goals that bind its operands.
fn has_test(program: &Program, id: PredId) -> bool {
    let mut literals = program[id].rules.iter().flat_map(|it| it.body.literals());
    has_goal(program, id, |goal| matches!(goal, Goal::Builtin(_)))
        || program[id].aggregate.is_some()
        || literals.any(|it| program[it.predicate].aggregate.is_some())
}

/// The same goes for a call that leads to a test, where the goals before it may bind its arguments.
fn feeds_test(program: &Program, id: PredId, leads_to_test: &[bool]) -> bool {
    let mut later = (program[id].rules.iter()).flat_map(|it| it.body.literals().skip(1));
    later.any(|it| leads_to_test[it.predicate.index()] && !it.args.iter().all(|it| it.is_ground()))
}

fn choices(program: &Program, id: PredId) -> usize {
    let branches = program[id].rules.iter().flat_map(|rule| match &rule.body {
        Goal::Or(branches) => branches,
        body => std::slice::from_ref(body),
    });
    branches.filter(|it| it.leaves().nth(1).is_some()).count()
}

impl Plan {
    pub fn new(program: &Program, store: &Store) -> Plan {
        let arities = program.ids().map(|id| program[id].arity());
        let general = first_variables(arities.max().unwrap_or(0));
        let size = 2 * program.ids().len();
        let calls_of = |index| calls(program, Node::from_index(index), &general);
        let calls: Vec<Vec<Call>> = (0..size).map(calls_of).collect();
        let mut plan = Plan {
            components: Vec::new(),
            component_of: vec![usize::MAX; size],
            measures: vec![Vec::new(); size],
            by_complement: Vec::new(),
            needs_possible: vec![false; size / 2],
            has_tables: false,
        };
        let ends = |call: &Call| (call.from.index(), call.to.index());
        for mut members in components(size, calls.iter().flatten().map(ends)) {
            members.sort_unstable();
            let calls = members.iter().flat_map(|&member| &calls[member]).collect();
            plan.add(program, store, &members, calls);
        }
        let leads_to_test = program.dependents(|id| has_test(program, id));
        let by_complement = |id| {
            let negative = plan.component(Node::new(id, true));
            let is_tabled = negative.method.is_tabled();
            let is_wide = !negative.streams && choices(program, id) > FEW_CHOICES;
            let needs_order = has_test(program, id)
                || negative.method == Method::Direct && feeds_test(program, id, &leads_to_test);
            !negative.abduces && (is_tabled || is_wide || is_table(program, id) || needs_order)
        };
        plan.by_complement = program.ids().map(by_complement).collect();
        plan.find_needs_for_possible(program);
        plan
    }

    fn add(&mut self, program: &Program, store: &Store, members: &[usize], calls: Vec<&Call>) {
        let number = self.components.len();
        members
            .iter()
            .for_each(|&member| self.component_of[member] = number);
        let nodes: Vec<Node> = members.iter().copied().map(Node::from_index).collect();
        let is_inner = |call: &&Call| self.component_of[call.to.index()] == number;
        let (inner, outer): (Vec<&Call>, Vec<&Call>) = calls.into_iter().partition(is_inner);
        let ids = || nodes.iter().map(|node| node.predicate);
        let below = || outer.iter().map(|call| self.component(call.to));

        let is_mixed = nodes.iter().any(|node| node.negated != nodes[0].negated);
        let abduces = ids().any(|id| matches!(program[id].kind, Kind::Abducible))
            || below().any(|component| component.abduces);
        let is_three_valued = is_mixed
            || ids().any(|id| program.opposite(id).is_some())
            || ids().any(|id| has_goal(program, id, |goal| *goal == Goal::Undefined))
            || (ids().all(|id| program[id].aggregate.is_none())
                && below().any(|component| component.is_three_valued));
        let measures = descent::measures(store, &nodes, &inner);
        // A complement forgets the ancestors, so loop tests would miss a loop that passes one.
        let hides_loops = is_mixed && ids().any(|id| has_test(program, id));
        let method = match () {
            () if inner.is_empty() => Method::Direct,
            () if abduces || (!measures.is_empty() && !hides_loops) => Method::Guarded,
            () if is_mixed => Method::Alternating,
            () => Method::Tabled,
        };
        let streams = method == Method::Guarded || below().any(|component| component.streams);
        for (position, &member) in members.iter().enumerate() {
            self.measures[member] = measures.iter().map(|measure| measure[position]).collect();
        }
        self.has_tables |= method.is_tabled();
        let is_closed = |call: &&Call| descent::closed_calls(store, call.head)(call.args);
        self.components.push(Component {
            is_bounded: !measures.is_empty() || inner.iter().all(is_closed),
            nodes,
            method,
            abduces,
            is_three_valued,
            streams,
        });
    }

    fn find_needs_for_possible(&mut self, program: &Program) {
        let mut todo: Vec<PredId> = program.ids().filter(|&id| self.by_complement(id)).collect();
        todo.extend(
            program
                .ids()
                .filter_map(|id| Some(program[id].aggregate.as_ref()?.members)),
        );
        while let Some(id) = todo.pop() {
            if self.component(Node::new(id, true)).is_three_valued
                && !std::mem::replace(&mut self.needs_possible[id.index()], true)
            {
                let literals = program[id].rules.iter().flat_map(|it| it.body.literals());
                todo.extend(literals.filter(|it| !it.negated).map(|it| it.predicate));
            }
        }
    }

    pub fn component(&self, node: Node) -> &Component {
        &self.components[self.component_of[node.index()]]
    }

    pub fn are_together(&self, one: Node, other: Node) -> bool {
        self.component_of[one.index()] == self.component_of[other.index()]
    }

    pub fn has_tables(&self) -> bool {
        self.has_tables
    }

    pub fn measures(&self, node: Node) -> &[usize] {
        &self.measures[node.index()]
    }

    pub fn abduces(&self, node: Node) -> bool {
        self.component(node).abduces
    }

    /// Whether `neg_p` is everything but the instances in which `p` is possibly true, in place of
    /// its dual clauses.
    pub fn by_complement(&self, id: PredId) -> bool {
        self.by_complement[id.index()]
    }

    /// Whether a complement asks where `id` is possibly true, and that differs from where it is true.
    pub fn needs_possible(&self, id: PredId) -> bool {
        self.needs_possible[id.index()]
    }
}
