//! The names of the Prolog predicates that stand for a predicate of the program.

use super::plan::{Method, Node, Plan};
use crate::emit::names::Names;
use crate::program::{Program, Role};
use crate::term::{Store, Symbol};

/// What a clause establishes.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// That its node is true.
    Proves,
    /// That its predicate is possibly true, which is an exception to its node, the negative.
    Excepts,
}

#[derive(Clone, Copy)]
struct Spelling {
    /// What other clauses call.
    entry: Symbol,
    /// What holds the clauses. It differs from the entry where a loop test or a table lies between.
    clauses: Symbol,
}

pub struct Spellings {
    /// By predicate: its own, and its negative's.
    nodes: Vec<[Spelling; 2]>,
    /// By predicate: what holds where it is possibly true.
    possible: Vec<Symbol>,
}

impl Spellings {
    pub fn new(program: &Program, store: &mut Store, plan: &Plan, names: &Names) -> Spellings {
        let (mut nodes, mut possible) = (Vec::new(), Vec::new());
        let mut taken = names.words();
        for id in program.ids() {
            let (signature, negative) = (names.positive(id), names.negative(id).name);
            let stem = names.stem(store, id);
            let mut fresh = |prefix: &str| {
                let mut name = format!("{prefix}_{stem}");
                while !taken.insert(store.symbol(&name)) {
                    name = format!("{name}_{}", signature.arity);
                }
                store.symbol(&name)
            };
            // Prolog has its own `false` and its own library, and `-p` is no name.
            let positive = match program[id].role {
                _ if program.integrity == Some(id) => fresh("integrity"),
                Role::Library => fresh("pure"),
                _ if signature.explicitly_negated => fresh("explicit"),
                _ => signature.name,
            };
            let sides = [
                (false, positive, "assuming", "positive"),
                (true, negative, "assuming_neg", "negative"),
            ];
            nodes.push(sides.map(|(negated, plain, abducing, inner)| {
                let component = plan.component(Node::new(id, negated));
                let entry = match component.abduces {
                    true => fresh(abducing),
                    false => plain,
                };
                let clauses = match component.method {
                    Method::Direct => entry,
                    _ => fresh(inner),
                };
                Spelling { entry, clauses }
            }));
            possible.push(fresh("possible"));
        }
        Spellings { nodes, possible }
    }

    /// `None` for a helper of the passes, which has only its negative name.
    pub fn entry(&self, node: Node) -> Option<Symbol> {
        Some(self.nodes.get(node.predicate.index())?[usize::from(node.negated)].entry)
    }

    /// The predicate that holds the clauses of `node`, or those of its exceptions.
    pub fn clauses(&self, node: Node, mode: Mode) -> Symbol {
        match mode {
            Mode::Proves => self.nodes[node.predicate.index()][usize::from(node.negated)].clauses,
            Mode::Excepts => self.possible[node.predicate.index()],
        }
    }
}
