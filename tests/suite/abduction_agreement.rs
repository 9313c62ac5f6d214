//! Explanations with variables, on random programs, against the evaluator in `ground_model`.

use std::collections::HashMap;

use fastrand::Rng;
use serde_json::Value as Json;

use crate::command::run;
use crate::environment::seeds;
use crate::ground_model::{Atom, Literal, Model, Rule, Term, UNIVERSE, Value, rows};
use crate::instances::variables;
use crate::random_programs::{RandomProgram, random_theory};
use crate::records::{Binding, items, matches, parts, satisfies, value};

const ABDUCIBLES: &[(&str, usize)] = &[("g", 1), ("h", 2)];

/// The values of an answer's variables. Two fresh constants are kept for the universal ones.
const NAMED: &[Term] = UNIVERSE.split_at(5).0;

/// What a list of hypotheses says about a ground atom.
fn assumed<'a>(hypotheses: &[&'a Json], binding: &Binding<'a>, atom: &Atom) -> Option<bool> {
    let applies = |hypothesis: &&&'a Json| {
        let (args, mut binding) = (items(&hypothesis["atom"]["args"]), binding.clone());
        hypothesis["atom"]["functor"] == *atom.name
            && matches(&Vec::from_iter(args), &atom.args, &mut binding)
            && satisfies(&hypothesis["constraints"], &binding)
    };
    let applying = hypotheses.iter().filter(applies);
    let truths: Vec<bool> = applying.map(|it| it["negated"] == false).collect();
    assert!(
        truths.iter().all(|&it| it == truths[0]),
        "{atom} is assumed both ways"
    );
    truths.first().copied()
}

/// The model in which each abducible atom is true, false or undefined, as `truth` says.
fn model(program: &RandomProgram, mut truth: impl FnMut(&Atom) -> Option<bool>) -> Model {
    let mut rules = Vec::new();
    for &(name, arity) in ABDUCIBLES {
        for args in rows(arity) {
            let head = Atom {
                name: name.to_owned(),
                args,
            };
            match truth(&head) {
                Some(true) => rules.push(Rule {
                    head,
                    body: Vec::new(),
                }),
                Some(false) => {}
                None => rules.push(Rule {
                    head,
                    body: vec![Literal::Undefined],
                }),
            }
        }
    }
    program.model_with(rules)
}

struct Answer<'a> {
    record: &'a Json,
    /// For the query's variables, in alphabetical order.
    values: Vec<&'a Json>,
    hypotheses: Vec<&'a Json>,
    /// Those, and the ones for the integrity rules.
    all_hypotheses: Vec<&'a Json>,
    existential: Vec<&'a str>,
}

impl<'a> Answer<'a> {
    fn new(record: &'a Json, query: &str) -> Answer<'a> {
        let names = variables(query).into_iter();
        let values: Vec<&Json> = names.map(|name| &record["bindings"][name]).collect();
        let hypotheses = Vec::from_iter(items(&record["hypotheses"]));
        let all_hypotheses = [
            hypotheses.clone(),
            Vec::from_iter(items(&record["integrity"])),
        ]
        .concat();
        let mut existential: Vec<&Json> = values.iter().map(|value| &value["var"]).collect();
        for hypothesis in &all_hypotheses {
            let mut mention = |terms: &'a [Json], local: &Json| {
                let names = terms.iter().map(|term| &term["var"]);
                let is_bound = |name| {
                    [&hypothesis["forall"], local]
                        .map(items)
                        .iter()
                        .any(|it| it.contains(name))
                };
                existential.extend(names.filter(|&name| !is_bound(name)));
            };
            mention(items(&hypothesis["atom"]["args"]), &Json::Null);
            for constraint in items(&hypothesis["constraints"]) {
                mention(parts(&constraint["left"]), &constraint["forall"]);
                mention(parts(&constraint["right"]), &constraint["forall"]);
            }
        }
        let existential = existential.into_iter().filter_map(Json::as_str).collect();
        Answer {
            record,
            values,
            hypotheses,
            all_hypotheses,
            existential,
        }
    }

    /// Random values for its variables within its constraints, if some tries find any.
    fn instance(&self, rng: &mut Rng) -> Option<Binding<'a>> {
        let mut draw = || {
            let names = self.existential.iter();
            Binding::from_iter(names.map(|&name| (name, NAMED[rng.usize(..NAMED.len())])))
        };
        (0..50)
            .map(|_| draw())
            .find(|it| satisfies(&self.record["constraints"], it))
    }

    fn covers(&self, row: &[Term]) -> bool {
        let mut binding = Binding::new();
        let fits = matches(&self.values, row, &mut binding);
        // Any other variable can differ from everything, as its own name does.
        for &name in &self.existential {
            binding.entry(name).or_insert(name);
        }
        fits && satisfies(&self.record["constraints"], &binding)
    }
}

/// The answers to a query, and whether they are all. Some of these searches cannot end.
fn explanations(program: &RandomProgram, query: &str) -> (Vec<Json>, bool) {
    let outcome = run(
        &program.text,
        query,
        &["--format=json", "-n4", "--timeout=0.4"],
    );
    assert_ne!(outcome.status, 2, "{}{}", program.text, outcome.err);
    let records = outcome
        .out
        .lines()
        .map(|line| serde_json::from_str(line).unwrap());
    let mut records: Vec<Json> = records.collect();
    let summary = records.pop().unwrap();
    (records, summary["status"] == "complete")
}

/// A model in which every abducible atom is decided, and the unnamed fresh constants are alike.
fn random_world(program: &RandomProgram, rng: &mut Rng) -> Model {
    let (share, mut decided) = (rng.u8(..=4), HashMap::new());
    model(program, |atom| {
        let kinds: Vec<_> = atom
            .args
            .iter()
            .map(|it| NAMED.iter().find(|&named| named == it))
            .collect();
        Some(*decided.entry(kinds).or_insert_with(|| rng.u8(..4) < share))
    })
}

#[test]
fn explanations_suffice_and_leave_no_instance_out() {
    let (mut with_variables, mut covered) = (0, 0);
    for seed in seeds(30) {
        let (program, mut rng) = (random_theory(seed, ABDUCIBLES), Rng::with_seed(seed));
        let mut worlds = Vec::from([(); 3].map(|()| random_world(&program, &mut rng)));
        worlds.retain(|world| world.is_false("false"));
        for (number, query) in program.queries.iter().enumerate() {
            let context = format!("seed {seed}\n{}?- {query}.\n", program.text);
            let (records, is_complete) = explanations(&program, query);
            let answers: Vec<Answer> = records.iter().map(|it| Answer::new(it, query)).collect();
            for answer in &answers {
                let Some(binding) = answer.instance(&mut rng) else {
                    continue;
                };
                let context = format!("{context}{}\n{binding:?}", answer.record);
                let row: Vec<&str> = answer.values.iter().map(|it| value(it, &binding)).collect();
                let explained = model(&program, |atom| assumed(&answer.hypotheses, &binding, atom));
                let mut table = explained.of_query(number).iter();
                assert!(
                    table.any(|(it, &truth)| *it == row && truth == Value::True),
                    "{context}"
                );
                let world = model(&program, |atom| {
                    assumed(&answer.all_hypotheses, &binding, atom)
                });
                assert!(
                    world.is_false("false"),
                    "an integrity rule is open: {context}"
                );
                with_variables +=
                    usize::from(answer.record["hypotheses"].to_string().contains("\"var\""));
            }
            for world in worlds.iter().filter(|_| is_complete) {
                for row in world.true_rows(&format!("query{number}")) {
                    assert!(
                        answers.iter().any(|it| it.covers(row)),
                        "{context}{row:?} is missing"
                    );
                    covered += 1;
                }
            }
        }
    }
    assert!(with_variables > 0 && covered > 0);
}
