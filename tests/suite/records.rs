//! Reading the JSON record of an answer whose terms are constants and variables.

use std::collections::HashMap;

use serde_json::Value as Json;

pub type Binding<'a> = HashMap<&'a str, &'a str>;

pub fn items(list: &Json) -> &[Json] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// The parts of a side of a constraint, which is one term or a list.
pub fn parts(side: &Json) -> &[Json] {
    side.as_array()
        .map_or(std::slice::from_ref(side), Vec::as_slice)
}

pub fn value<'a>(term: &'a Json, binding: &Binding<'a>) -> &'a str {
    (term.as_str()).unwrap_or_else(|| binding[term["var"].as_str().unwrap()])
}

/// Binds the unbound variables so that the `terms` are the `values`.
pub fn matches<'a>(terms: &[&'a Json], values: &[&'a str], binding: &mut Binding<'a>) -> bool {
    terms.iter().zip(values).all(|(term, &wanted)| {
        if let Some(name) = term["var"].as_str() {
            binding.entry(name).or_insert(wanted);
        }
        value(term, binding) == wanted
    })
}

pub fn satisfies<'a>(constraints: &'a Json, binding: &Binding<'a>) -> bool {
    items(constraints).iter().all(|constraint| {
        let left = parts(&constraint["left"]).iter();
        let left: Vec<&str> = left.map(|term| value(term, binding)).collect();
        let right = Vec::from_iter(parts(&constraint["right"]));
        !matches(&right, &left, &mut binding.clone())
    })
}
