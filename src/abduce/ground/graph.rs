//! The propositional program that remains once the oracle has said all it can.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::domain::Domain;
use crate::abduce::conjunction::{Callee, Conjunction, Literal};
use crate::abduce::oracle::Oracle;
use crate::budget::Limit;
use crate::constraint::Solver;
use crate::term::Term;

/// Unfolding a recursion can make a conjunction with variables grow for ever. It stops here.
const MAX_CONJUNCTION: usize = 8;

/// A ground atom, or a conjunction whose variables are existential.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node(u32);

/// That a node is true, or that it is false. On an abducible atom it is a hypothesis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Claim {
    pub node: Node,
    pub holds: bool,
}

impl Claim {
    pub fn opposite(self) -> Claim {
        Claim {
            holds: !self.holds,
            ..self
        }
    }
}

pub type Body = SmallVec<[Claim; 3]>;

pub enum Definition {
    Unexplored,
    Abducible,
    Rules(Vec<Body>),
    /// It has infinitely many rules, of which these are known.
    Partial(Vec<Body>),
}

#[derive(Default)]
pub struct Graph {
    nodes: IndexMap<Conjunction, Definition, FxBuildHasher>,
    /// Whether all that a node depends on has all its rules.
    closed: FxHashMap<Node, bool>,
    /// Callees below which exploring has not ended.
    endless: FxHashSet<Callee>,
    abducibles: Vec<Node>,
    /// How many abducible atoms there were at the last [`Graph::instantiate`].
    instantiated: usize,
    pub domain: Domain,
}

impl Graph {
    pub fn definition(&self, node: Node) -> &Definition {
        &self.nodes[node.0 as usize]
    }

    /// The rules that are known.
    pub fn rules(&self, node: Node) -> &[Body] {
        match self.definition(node) {
            Definition::Rules(rules) | Definition::Partial(rules) => rules,
            Definition::Unexplored | Definition::Abducible => &[],
        }
    }

    pub fn is_abducible(&self, node: Node) -> bool {
        matches!(self.definition(node), Definition::Abducible)
    }

    fn conjunction(&self, node: Node) -> &Conjunction {
        let entry = self.nodes.get_index(node.0 as usize);
        entry.expect("nodes are never removed").0
    }

    /// The literal that a claim about a ground atom makes true.
    pub fn literal(&self, claim: Claim) -> Literal<'_> {
        Literal {
            negated: !claim.holds,
            ..self.conjunction(claim.node).literal(0)
        }
    }

    /// The claim that a ground literal is true.
    pub fn claim(&mut self, solver: &mut Solver, literal: Literal) -> Claim {
        let atom = Conjunction::unit(solver, Literal::new(literal.callee, false, literal.args));
        Claim {
            node: self.node(atom),
            holds: !literal.negated,
        }
    }

    fn node(&mut self, conjunction: Conjunction) -> Node {
        if let Some(known) = self.nodes.get_index_of(&conjunction) {
            return Node(known as u32);
        }
        let node = Node(self.nodes.len() as u32);
        let definition = match atom_of(&conjunction).map(|atom| atom.callee) {
            // It stands for infinitely many atoms, which hypotheses can tell apart.
            Some(Callee::Abducible(_)) if self.domain.has_fresh_constant(&conjunction.row.args) => {
                Definition::Partial(Vec::new())
            }
            Some(Callee::Abducible(_)) => {
                self.abducibles.push(node);
                Definition::Abducible
            }
            Some(Callee::Undefined) => {
                Definition::Rules(vec![smallvec![Claim { node, holds: false }]])
            }
            _ => Definition::Unexplored,
        };
        self.nodes.insert(conjunction, definition);
        node
    }

    /// One claim for each ground literal, and one for all the others. The context is ignored.
    fn body(&mut self, solver: &mut Solver, whole: &Conjunction) -> Body {
        let ground = whole.literals().filter(|literal| literal.is_ground());
        let mut body: Body = ground.map(|literal| self.claim(solver, literal)).collect();
        if body.len() < whole.len() {
            let open = whole.literals().filter(|literal| !literal.is_ground());
            let node = self.node(whole.select(solver, &[], open.map(Literal::plain)));
            body.push(Claim { node, holds: true });
        }
        body
    }

    /// The claim that some instance of the literals is true, if that is a propositional matter.
    pub fn close(
        &mut self,
        oracle: &mut Oracle,
        whole: &Conjunction,
    ) -> Result<Option<Claim>, Limit> {
        let solver = &mut oracle.engine.solver;
        let claim = match self.body(solver, whole)[..] {
            [claim] => claim,
            ref body => {
                let node =
                    self.node(whole.select(solver, &[], whole.literals().map(Literal::plain)));
                self.nodes[node.0 as usize] = Definition::Rules(vec![body.into()]);
                Claim { node, holds: true }
            }
        };
        Ok(self.is_closed(oracle, claim.node)?.then_some(claim))
    }

    /// Explores what a node depends on, until something turns out to be partial for good.
    fn is_closed(&mut self, oracle: &mut Oracle, root: Node) -> Result<bool, Limit> {
        let mut callers = FxHashMap::<Node, Option<Node>>::from_iter([(root, None)]);
        let (mut todo, mut spent) = (VecDeque::from([root]), 0);
        // Rules over the domain, which are all the rules only if everything below is closed.
        let mut tentative: Vec<(Node, Vec<Body>)> = Vec::new();
        while let Some(node) = todo.pop_front() {
            let known = self.closed.get(&node).copied();
            if known == Some(true) {
                continue;
            }
            if known.is_none() && !self.explore_within(oracle, node, &mut spent)? {
                return Ok(false);
            }
            let rules = match (known, self.definition(node)) {
                (Some(_), _) => None,
                (_, Definition::Partial(_)) => (self.over_domain(oracle, node)?)
                    .map(|rules| &tentative.push_mut((node, rules)).1[..]),
                _ => Some(self.rules(node)),
            };
            let Some(rules) = rules else {
                let path = std::iter::successors(Some(node), |node| callers[node]);
                self.closed.extend(path.map(|node| (node, false)));
                return Ok(false);
            };
            let waiting = todo.len();
            for claim in rules.iter().flatten() {
                callers.entry(claim.node).or_insert_with(|| {
                    todo.push_back(claim.node);
                    Some(node)
                });
            }
            // Depth first, a fresh constant soon meets its abducible, if it has one.
            if !tentative.is_empty() {
                todo.rotate_right(todo.len() - waiting);
            }
        }
        for (node, rules) in tentative {
            self.nodes[node.0 as usize] = Definition::Rules(rules);
        }
        self.closed.extend(callers.keys().map(|&node| (node, true)));
        Ok(true)
    }

    /// A rule for each value of a node's first variable, if the values can be listed.
    fn over_domain(&mut self, oracle: &mut Oracle, node: Node) -> Result<Option<Vec<Body>>, Limit> {
        let whole = self.conjunction(node).clone();
        let instances = self.domain.instances(oracle, &whole);
        instances.map(|it| self.bodies(oracle, it)).transpose()
    }

    /// Lets a new round try again what ran out of fuel.
    pub fn renew(&mut self) {
        self.endless.clear();
    }

    /// Finds the rules of a node, unless too much has been `spent` on what may never end.
    fn explore_within(
        &mut self,
        oracle: &mut Oracle,
        node: Node,
        spent: &mut u64,
    ) -> Result<bool, Limit> {
        if !matches!(self.definition(node), Definition::Unexplored) {
            return Ok(true);
        }
        let whole = self.conjunction(node).clone();
        let may_not_end = whole.literals().map(|literal| literal.callee).find(
            |&callee| matches!(callee, Callee::Dependent(def) if !oracle.theory.traits(def).finite),
        );
        if let Some(callee) = may_not_end
            && (*spent > oracle.cache.fuel || self.endless.contains(&callee))
        {
            self.endless.insert(callee);
            oracle.cache.ran_out = true;
            return Ok(false);
        }
        let before = oracle.engine.solver.meter.work();
        self.nodes[node.0 as usize] = self.explore(oracle, &whole)?;
        *spent += may_not_end.map_or(0, |_| oracle.engine.solver.meter.work() - before);
        Ok(true)
    }

    fn explore(&mut self, oracle: &mut Oracle, whole: &Conjunction) -> Result<Definition, Limit> {
        let reduced = oracle.reduce(whole.clone())?;
        if reduced != std::slice::from_ref(whole) {
            let solver = &mut oracle.engine.solver;
            let bodies = reduced.iter().map(|part| self.body(solver, part));
            return Ok(Definition::Rules(bodies.collect()));
        }
        let may_recur =
            whole.len() <= MAX_CONJUNCTION && !whole.literals().any(Literal::is_abducible);
        let calls = whole.literals().enumerate().filter_map(|(at, literal)| {
            let def = literal.unfoldable()?;
            Some((oracle.theory.traits(def).recursive, at, def))
        });
        let first = calls.min_by_key(|&(recursive, ..)| recursive);
        let Some((_, at, def)) = first.filter(|&(recursive, ..)| may_recur || !recursive) else {
            return Ok(Definition::Partial(Vec::new()));
        };
        let parts = (oracle.theory).unfold(&mut oracle.engine.solver, (whole, at), def, Term::NIL);
        Ok(Definition::Rules(self.bodies(oracle, parts)?))
    }

    fn bodies(&mut self, oracle: &mut Oracle, parts: Vec<Conjunction>) -> Result<Vec<Body>, Limit> {
        let mut bodies = Vec::new();
        for part in parts {
            for part in oracle.reduce(part)? {
                bodies.push(self.body(&mut oracle.engine.solver, &part));
            }
        }
        Ok(bodies)
    }

    /// Gives the partial nodes below `root` their rules about the abducible atoms met so far.
    /// Returns the claim that `root` is true, unless nothing has been met since the last time.
    pub fn instantiate(
        &mut self,
        oracle: &mut Oracle,
        root: Literal,
    ) -> Result<Option<Claim>, Limit> {
        if self.instantiated == self.abducibles.len() {
            return Ok(None);
        }
        let atoms = self
            .abducibles
            .iter()
            .map(|&atom| self.conjunction(atom).clone());
        let atoms: Vec<Conjunction> = atoms.collect();
        let root = self.claim(&mut oracle.engine.solver, root);
        let (mut todo, mut seen, mut spent) = (vec![root.node], FxHashSet::default(), 0);
        while let Some(node) = todo.pop() {
            if !seen.insert(node) || !self.explore_within(oracle, node, &mut spent)? {
                continue;
            }
            if let Definition::Partial(_) = self.definition(node) {
                let parts = instances(&mut oracle.engine.solver, self.conjunction(node), &atoms);
                self.nodes[node.0 as usize] = Definition::Partial(self.bodies(oracle, parts)?);
            }
            todo.extend(self.rules(node).iter().flatten().map(|claim| claim.node));
        }
        self.instantiated = self.abducibles.len();
        Ok(Some(root))
    }
}

/// The one literal of a conjunction, if it is a ground atom.
fn atom_of(whole: &Conjunction) -> Option<Literal<'_>> {
    let first = whole.literals().next()?;
    (whole.len() == 1 && first.is_ground()).then_some(first)
}

/// The instances of `whole` in which its first abducible literal is about one of the `atoms`.
fn instances(solver: &mut Solver, whole: &Conjunction, atoms: &[Conjunction]) -> Vec<Conjunction> {
    let Some(literal) = whole.literals().find(|literal| literal.is_abducible()) else {
        return Vec::new();
    };
    solver.meter.charge(atoms.len());
    let fitting = atoms
        .iter()
        .filter(|atom| atom.literal(0).callee == literal.callee);
    let instances = fitting.filter_map(|atom| {
        let atom = (atom, atom.literal(0).args);
        whole.join(solver, literal.args, atom, |draft, own, _| {
            draft.literals(whole.literals(), own)
        })
    });
    instances.collect()
}
