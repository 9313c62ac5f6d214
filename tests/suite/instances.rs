//! Compares sets of answers by the instances that they cover, however they are cut up.

use intneg::{Limits, Program, Truth};

use crate::command::TIMEOUT;

/// The answers to one query, each as a goal over its variables.
#[derive(Debug, Default)]
pub struct Instances {
    pub true_ones: Vec<String>,
    pub undefined: Vec<String>,
}

impl Instances {
    /// Reads lines in the form that `intneg run` prints.
    pub fn read(lines: impl IntoIterator<Item = impl AsRef<str>>) -> Instances {
        let mut instances = Instances::default();
        for line in lines {
            let goal = line
                .as_ref()
                .split(" % ")
                .next()
                .unwrap()
                .trim()
                .trim_end_matches('.');
            match goal.strip_suffix("undefined") {
                Some(rest) => instances.undefined.push(format!("{rest}true")),
                None => instances.true_ones.push(goal.to_owned()),
            }
        }
        instances
    }

    pub fn of(program: &Program, query: &str, most: usize) -> Instances {
        let answers = program
            .query(query, Limits::default().time(TIMEOUT))
            .unwrap();
        Instances::read(answers.take(most).map(|answer| answer.unwrap().to_string()))
    }
}

/// The named variables of a query that has no quoted text.
pub fn variables(query: &str) -> Vec<&str> {
    let words = query.split(|c: char| !c.is_alphanumeric() && c != '_');
    let mut names: Vec<&str> = words
        .filter(|word| word.starts_with(char::is_uppercase))
        .collect();
    names.sort_unstable();
    names.dedup();
    names
}

/// Instances of `query` that some of `these` answers cover and none of `those`.
pub fn uncovered(query: &str, these: &[String], those: &[String]) -> Option<String> {
    let row = format!("[{}]", variables(query).join(", "));
    let mut text = String::new();
    for (name, answers) in [("these", these), ("those", those)] {
        text.extend(
            answers
                .iter()
                .map(|answer| format!("{name}({row}) :- {answer}.\n")),
        );
    }
    let program = Program::parse(&text).unwrap();
    let difference = format!("these({row}), not those({row})");
    let answer = program
        .query(&difference, Limits::default())
        .unwrap()
        .next()?
        .unwrap();
    assert_eq!(answer.truth(), Truth::True);
    Some(answer.to_string())
}

/// Fails unless `found` has all of `wanted`, and with `exactly` nothing else.
pub fn assert_covers(
    found: &Instances,
    wanted: &Instances,
    exactly: bool,
    query: &str,
    program: &str,
) {
    let pairs = [
        (&found.true_ones, &wanted.true_ones),
        (&found.undefined, &wanted.undefined),
    ];
    for (found, wanted) in pairs {
        let missing = uncovered(query, wanted, found);
        let extra = uncovered(query, found, wanted).filter(|_| exactly);
        assert!(
            missing.is_none() && extra.is_none(),
            "{program}\n?- {query}.\nmissing: {missing:?}\nextra: {extra:?}\n{found:?}"
        );
    }
}

/// Fails unless the program in `text` answers the `queries` as the one in `source` does.
pub fn assert_same_answers(source: &str, text: &str, queries: &[String]) {
    let programs =
        [source, text].map(|it| Program::parse(it).unwrap_or_else(|e| panic!("{it}{e}")));
    for query in queries {
        let [wanted, found] = programs
            .each_ref()
            .map(|it| Instances::of(it, query, usize::MAX));
        assert_covers(&found, &wanted, true, query, text);
    }
}
