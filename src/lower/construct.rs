//! The goals that mean something other than a call.

use crate::builtin::Builtin;
use crate::program::Form;
use crate::syntax::{Node, Parsed};
use crate::term::{NO_ARGUMENTS, Store};

/// Which variables a negation keeps to itself.
#[derive(Clone, Copy, PartialEq)]
pub enum Negation {
    /// `not`: only those whose name starts with `_`.
    Default,
    /// `\+`: all that occur nowhere else.
    Prolog,
}

/// What no source can redefine.
#[derive(Clone, Copy, PartialEq)]
pub enum Construct {
    And,
    Or,
    /// `->` keeps only the first solution of its condition in Prolog, and `*->` keeps all.
    IfThen {
        commits: bool,
    },
    True,
    Fail,
    Undefined,
    Not(Negation),
    Forall,
    Unify,
    NotUnify,
    Dif,
    /// `≠`, which understands `fA(V)`.
    Distinct,
    Builtin(Builtin),
    /// `-p(...)`
    Explicit,
    /// `module:goal`
    Qualified,
}

impl Construct {
    pub fn named(name: &str, arity: usize) -> Option<Construct> {
        Some(match (name, arity) {
            (",", 2) => Construct::And,
            (";" | "|", 2) => Construct::Or,
            ("->", 2) => Construct::IfThen { commits: true },
            ("*->", 2) => Construct::IfThen { commits: false },
            ("true", 0) => Construct::True,
            ("fail" | "false", 0) => Construct::Fail,
            ("undefined", 0) => Construct::Undefined,
            ("not" | "tnot", 1) => Construct::Not(Negation::Default),
            ("\\+" | "not_exists", 1) => Construct::Not(Negation::Prolog),
            ("forall", 2) => Construct::Forall,
            ("=", 2) => Construct::Unify,
            ("\\=", 2) => Construct::NotUnify,
            ("dif", 2) => Construct::Dif,
            ("≠", 2) => Construct::Distinct,
            ("-", 1) => Construct::Explicit,
            (":", 2) => Construct::Qualified,
            _ => Construct::Builtin(
                Builtin::named(name, arity).filter(|it| it.is_reserved && it.name == name)?,
            ),
        })
    }

    pub fn of(store: &Store, node: Node) -> Option<Construct> {
        let (name, args) = store.functor(node.term)?;
        Construct::named(store.name(name), args.len())
    }
}

/// What a source's own definition replaces.
#[derive(Clone, Copy)]
pub enum Convenience {
    Dist,
    /// `==` and `\==`, which are `=` and `dif/2` here, as Prolog has them on ground terms.
    Identical(bool),
    Builtin(Builtin),
    Aggregate(Form),
    Call,
    Phrase,
    Memberchk,
    Maplist,
    Foldl,
    /// The name, and whether it keeps the items that pass and the items that fail.
    Filter(&'static str, [bool; 2]),
}

impl Convenience {
    pub fn named(name: &str, arity: usize) -> Option<Convenience> {
        Some(match (name, arity) {
            ("dist", 2) => Convenience::Dist,
            ("==" | "\\==", 2) => Convenience::Identical(name == "=="),
            (_, 3) if let Some(form) = Form::named(name) => Convenience::Aggregate(form),
            ("call", 1..) => Convenience::Call,
            ("phrase", 2 | 3) => Convenience::Phrase,
            ("memberchk", 2) => Convenience::Memberchk,
            ("maplist", 2..=7) => Convenience::Maplist,
            ("foldl", 4..=7) => Convenience::Foldl,
            ("include", 3) => Convenience::Filter("include", [true, false]),
            ("exclude", 3) => Convenience::Filter("exclude", [false, true]),
            ("partition", 4) => Convenience::Filter("partition", [true, true]),
            _ => Convenience::Builtin(
                Builtin::named(name, arity).filter(|it| !it.is_reserved || it.name != name)?,
            ),
        })
    }
}

/// `node` as a head or a goal, where `p()` is `p`.
pub fn callable(store: &mut Store, mut node: Node) -> Node {
    let name = node.term.as_atom().map_or("", |it| store.name(it));
    if let Some(name) = name.strip_suffix(NO_ARGUMENTS).map(str::to_owned) {
        node.term = store.atom(&name);
    }
    node
}

/// The leaves of a tree of the binary operators `names`, left to right.
pub fn operands(store: &Store, parsed: &Parsed, roots: &[Node], names: &[&str]) -> Vec<Node> {
    let mut leaves = Vec::new();
    let mut todo: Vec<Node> = roots.iter().rev().copied().collect();
    while let Some(node) = todo.pop() {
        match parsed.functor(store, node) {
            (Some(name), &[left, right]) if names.contains(&name) => {
                todo.extend([right, left]);
            }
            _ => leaves.push(node),
        }
    }
    leaves
}
