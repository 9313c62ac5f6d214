//! Turning JSON, and the terms of a loaded program, into the checker's own terms.

use std::collections::HashMap;

use serde_json::Value;

use super::sets::{Differ, Set, Tree, fresh, tuple};
use crate::term::{Store, Symbol, Term, View};

const NIL: &str = "the empty list";

fn list(items: Vec<Tree>) -> Tree {
    let cell = |rest, item| Tree::Node("[|]".into(), vec![item, rest]);
    (items.into_iter().rev()).fold(Tree::Node(NIL.into(), Vec::new()), cell)
}

pub fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// The `terms`, under the `constraints` field of `holder`. `shared` is the proof's table of terms.
pub fn read_set<'v>(
    terms: impl IntoIterator<Item = &'v Value>,
    holder: &Value,
    shared: &Value,
) -> Set {
    let mut names = HashMap::new();
    let terms = terms
        .into_iter()
        .map(|it| read_term(it, &mut names, shared));
    let term = tuple(terms.collect());
    let constraints = items(&holder["constraints"]).iter().map(|constraint| {
        let mut names = names.clone();
        let quantified = items(&constraint["forall"]).iter();
        let own: Vec<(String, usize)> = quantified.map(|it| (it.to_string(), fresh())).collect();
        names.extend(own.iter().cloned());
        Differ {
            universal: own.iter().map(|it| it.1).collect(),
            left: read_term(&constraint["left"], &mut names, shared),
            right: read_term(&constraint["right"], &mut names, shared),
        }
    });
    Set {
        term,
        constraints: constraints.collect(),
    }
}

fn read_term(value: &Value, names: &mut HashMap<String, usize>, shared: &Value) -> Tree {
    let mut all = |value| (items(value).iter().map(|it| read_term(it, names, shared))).collect();
    match value {
        Value::String(name) => Tree::Node(name.clone(), Vec::new()),
        Value::Number(number) => match number.as_i64() {
            Some(integer) => Tree::Int(integer.into()),
            None => Tree::Other(format!("{:?}", number.as_f64())),
        },
        Value::Array(_) => list(all(value)),
        _ => match (&value["functor"], &value["string"], value["term"].as_u64()) {
            (Value::String(name), ..) => Tree::Node(name.clone(), all(&value["args"])),
            (_, Value::String(text), _) => Tree::Other(format!("{text:?}")),
            (.., Some(at)) => read_term(&shared[at as usize], names, shared),
            _ => Tree::Var(*names.entry(value["var"].to_string()).or_insert_with(fresh)),
        },
    }
}

/// A term of a clause whose variables have these `values`.
pub fn convert(store: &Store, term: Term, values: &[Tree]) -> Tree {
    let name = |symbol| match symbol {
        Symbol::NIL => NIL.to_owned(),
        _ => store.name(symbol).to_owned(),
    };
    match store.view(term) {
        View::Var(var) => values[var.index()].clone(),
        View::Int(value) => Tree::Int(value.into()),
        View::BigInt(value) => Tree::Other(value.to_string()),
        View::Float(value) => Tree::Other(format!("{:?}", Some(value))),
        View::String(text) => Tree::Other(format!("{text:?}")),
        View::Atom(symbol) => Tree::Node(name(symbol), Vec::new()),
        View::Compound(symbol, args) => {
            let args = args.iter().map(|&arg| convert(store, arg, values));
            Tree::Node(name(symbol), args.collect())
        }
    }
}

/// The value of an expression in the integer arithmetic that the tests use.
pub fn evaluate(term: &Tree) -> Option<i128> {
    let Tree::Node(name, args) = term else {
        return match term {
            Tree::Int(value) => Some(*value),
            _ => None,
        };
    };
    let args: Vec<i128> = args.iter().map(evaluate).collect::<Option<_>>()?;
    Some(match (name.as_str(), &args[..]) {
        ("+", [a, b]) => a + b,
        ("-", [a, b]) => a - b,
        ("*", [a, b]) => a * b,
        ("/", [a, b]) if *b != 0 && a % b == 0 => a / b,
        ("mod", [a, b]) if *b > 0 => a.rem_euclid(*b),
        ("abs", [a]) => a.abs(),
        ("min", [a, b]) => *a.min(b),
        _ => return None,
    })
}
