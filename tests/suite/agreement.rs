//! Every form of a random program gives the answers of the brute-force evaluator.

use std::collections::HashMap;

use intneg::{Limits, Program, Truth};
use serde_json::Value as Json;

use crate::dual_files::{dual, edited, is_unedited};
use crate::ground_model::{Table, Term, Value, rows};
use crate::instances::variables;
use crate::random_programs::random_programs;
use crate::transform::after;

/// Matches a variable or a constant against a constant.
fn unify<'a>(term: &'a Json, value: &'a str, known: &mut HashMap<&'a str, &'a str>) -> bool {
    match term["var"].as_str() {
        Some(variable) => *known.entry(variable).or_insert(value) == value,
        None => term == value,
    }
}

/// Whether no values of its universal variables make the sides of `constraint` equal.
fn holds<'a>(constraint: &'a Json, known: &HashMap<&'a str, &'a str>) -> bool {
    let items = |side: &'a Json| side.as_array().map_or(std::slice::from_ref(side), |it| it);
    let universal = items(&constraint["forall"]);
    !rows(universal.len()).any(|row| {
        let value = |term: &'a Json| match term["var"].as_str() {
            Some(name) => match universal.iter().position(|it| it == name) {
                Some(place) => row[place],
                None => known[name],
            },
            None => term.as_str().unwrap(),
        };
        let [left, right] = ["left", "right"].map(|it| items(&constraint[it]).iter().map(value));
        left.eq(right)
    })
}

fn covers(answer: &Json, names: &[&str], row: &[Term]) -> bool {
    let (mut known, mut pairs) = (HashMap::new(), names.iter().zip(row));
    let mut constraints = answer["constraints"].as_array().unwrap().iter();
    pairs.all(|(name, value)| unify(&answer["bindings"][name], value, &mut known))
        && constraints.all(|constraint| holds(constraint, &known))
}

fn table(program: &Program, query: &str) -> Table {
    let (names, mut table) = (variables(query), Table::new());
    for answer in program.query(query, Limits::default()).unwrap() {
        let answer = answer.unwrap();
        let record: Json = serde_json::from_str(answer.json()).unwrap();
        let value = match answer.truth() {
            Truth::True => Value::True,
            Truth::Undefined => Value::Undefined,
        };
        for row in rows(names.len()).filter(|row| covers(&record, &names, row)) {
            let earlier = table.insert(row, value);
            assert!(earlier.is_none_or(|it| it == value), "{query}: {answer}");
        }
    }
    table
}

#[test]
fn sources_duals_and_passes_agree_with_the_ground_model() {
    for random in random_programs(40) {
        let (source, model) = (&random.text, random.model());
        let printed = dual(source);
        assert!(is_unedited(&printed), "{printed}");
        for (form, text) in [
            ("source", source.clone()),
            ("edited dual", edited(&printed)),
            ("dual", printed),
            ("nonoverlap", after("nonoverlap", source)),
            ("exhaustive", after("exhaustive", source)),
        ] {
            let program = Program::parse(&text).unwrap();
            for (number, query) in random.queries.iter().enumerate() {
                let (found, right) = (table(&program, query), model.of_query(number));
                assert!(
                    found == *right,
                    "{source}\n% {form}:\n{text}\n?- {query}.\nfound: {found:?}\nright: {right:?}"
                );
            }
        }
    }
}
