//! `intneg revise`, and the marking of contradictory answers.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use crate::command::{Outcome, intneg, run};
use crate::environment::seeds;
use crate::fixtures::{fixtures_in, transformed};
use crate::ground_model::{Atom, Literal, Model, Rule, Term};

/// Each is a set of atoms, as text.
type Revisions = BTreeSet<BTreeSet<String>>;

fn revise(program: &str, options: &[&str]) -> Outcome {
    intneg(&[&["revise"], options].concat(), program)
}

/// The items of a list such as `[p(a, b), q].`
fn items(list: &str) -> BTreeSet<String> {
    let mut depth = 0;
    let is_separator = |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    };
    let items = list.trim_matches(['[', ']', '.', ' ']).split(is_separator);
    let items = items.map(|item| item.trim().to_owned());
    items.filter(|item| !item.is_empty()).collect()
}

/// Also checks that smaller revisions come first, and that none comes twice.
fn read<'a>(lines: impl Iterator<Item = &'a str>) -> Revisions {
    let lists: Vec<_> = lines.filter(|&it| it != "false.").map(items).collect();
    assert!(lists.is_sorted_by_key(BTreeSet::len), "{lists:?}");
    let revisions: Revisions = lists.iter().cloned().collect();
    assert_eq!(revisions.len(), lists.len(), "{lists:?}");
    revisions
}

#[track_caller]
fn assert_revisions(program: &str, options: &[&str], status: i32, expected: &[&str]) -> String {
    let outcome = revise(program, options);
    let expected: Revisions = expected.iter().map(|list| items(list)).collect();
    assert_eq!(read(outcome.out.lines()), expected, "{program}");
    assert_eq!(outcome.status, status, "{program}\n{}", outcome.err);
    outcome.err
}

#[test]
fn sources_and_duals_give_the_stated_revisions() {
    for fixture in fixtures_in("revision") {
        let dual = transformed(&fixture.path, &[]);
        for block in fixture.text.split("\n%revise").skip(1) {
            let mut lines = block.lines();
            let options: Vec<&str> = lines.next().unwrap().split_whitespace().collect();
            let lines = lines.map_while(|line| line.strip_prefix("%  "));
            let lists = lines.flat_map(|line| line.split(".  "));
            let stated: Vec<&str> = lists.filter(|&it| it != "false.").collect();
            for program in [&fixture.text, &dual] {
                assert_revisions(program, &options, i32::from(stated.is_empty()), &stated);
            }
        }
    }
}

const CONSTANTS: [Term; 3] = ["a", "b", "c"];
const DEFINED: [(&str, usize); 6] = [("p", 1), ("-p", 1), ("q", 1), ("t", 0), ("-t", 0), ("u", 0)];
const REVISABLE: [(&str, usize); 4] = [("ab", 1), ("r", 0), ("s", 0), ("-r", 0)];

fn atom(name: &str, args: &[Term]) -> Atom {
    let (name, args) = (name.to_owned(), args.to_vec());
    Atom { name, args }
}

fn random_atom(rng: &mut Rng, predicates: &[(&str, usize)]) -> Atom {
    let (name, arity) = rng.choice(predicates).unwrap();
    atom(
        name,
        &[rng.choice(["X", "X", "Y", "a", "b"]).unwrap()][..*arity],
    )
}

fn random_rule(rng: &mut Rng) -> Rule {
    let head = match rng.u8(..12) {
        0..3 => atom("false", &[]),
        3 => atom("-ab", &["a"]),
        _ => random_atom(rng, &DEFINED),
    };
    let literal = |_| match rng.u8(..20) {
        0..7 => Literal::Not(random_atom(rng, &REVISABLE)),
        7..11 => Literal::Holds(random_atom(rng, &REVISABLE)),
        11..15 => Literal::Not(random_atom(rng, &DEFINED)),
        15..18 => Literal::Holds(random_atom(rng, &DEFINED)),
        18 => Literal::Differ("X", "Y"),
        _ => Literal::Undefined,
    };
    let mut body: Vec<Literal> = (0..3).map(literal).collect();
    body.truncate(rng.usize(1..=3));
    // Most variables range over the constants, and the others over the open universe.
    for variable in ["X", "Y"] {
        let terms = body.iter().flat_map(Literal::terms);
        if terms.chain(head.args.clone()).any(|it| it == variable) && rng.u8(..4) > 0 {
            body.push(Literal::Holds(atom("constant", &[variable])));
        }
    }
    Rule { head, body }
}

fn random_rules(seed: u64) -> Vec<Rule> {
    let mut rng = Rng::with_seed(seed);
    let facts = CONSTANTS.map(|constant| Rule {
        head: atom("constant", &[constant]),
        body: Vec::new(),
    });
    let rules = (0..rng.usize(4..12)).map(|_| random_rule(&mut rng));
    facts.into_iter().chain(rules).collect()
}

fn text(rules: &[Rule]) -> String {
    let goal = |literal: &Literal| match literal {
        Literal::Holds(atom) => format!(", {atom}"),
        Literal::Not(atom) => format!(", not {atom}"),
        Literal::Equal(left, right) => format!(", {left} = {right}"),
        Literal::Differ(left, right) => format!(", dif({left}, {right})"),
        Literal::Undefined => ", undefined".to_owned(),
    };
    let mut text = ":- revisable ab/1, r/0, s/0, -r/0.\n".to_owned();
    for Rule { head, body } in rules {
        let goals: String = body.iter().map(goal).collect();
        text += &format!("{head} :- true{goals}.\n");
    }
    text
}

fn is_contradictory(model: &Model) -> bool {
    let has_both_signs = |name: &&str| {
        let denied = model.true_rows(&format!("-{name}"));
        !model.true_rows(name).is_disjoint(&denied)
    };
    !model.true_rows("false").is_empty() || ["p", "t", "ab", "r"].iter().any(has_both_signs)
}

/// The minimal revisions among all sets of revisable atoms over the program's constants.
fn by_trying_every_subset(rules: &mut Vec<Rule>, three_valued: bool) -> Revisions {
    let mut atoms = CONSTANTS.map(|constant| atom("ab", &[constant])).to_vec();
    atoms.extend(["r", "s", "-r"].map(|name| atom(name, &[])));
    let (mut minimal, own) = (Revisions::new(), rules.len());
    // A subset has a lower number than its supersets.
    for subset in 0..1 << atoms.len() {
        let members = (0..atoms.len()).filter(|at| subset >> at & 1 == 1);
        let names: BTreeSet<String> = members.clone().map(|at| atoms[at].to_string()).collect();
        if minimal.iter().any(|smaller| smaller.is_subset(&names)) {
            continue;
        }
        rules.extend(members.map(|at| Rule {
            head: atoms[at].clone(),
            body: Vec::from_iter(three_valued.then_some(Literal::Undefined)),
        }));
        if !is_contradictory(&Model::of(rules)) {
            minimal.insert(names);
        }
        rules.truncate(own);
    }
    minimal
}

#[test]
fn revise_agrees_with_trying_every_subset() {
    let (mut runs, mut incomplete, mut with_choices) = (0, 0, 0);
    for seed in seeds(100) {
        let mut rules = random_rules(seed);
        let program = text(&rules);
        for options in [&[][..], &["--three-valued"]] {
            let expected = by_trying_every_subset(&mut rules, !options.is_empty());
            let outcome = revise(&program, options);
            let found = read(outcome.out.lines());
            let case = format!("seed {seed} {options:?}\n{program}{}", outcome.err);
            if outcome.status == 3 {
                assert!(outcome.err.contains("infinitely many atoms"), "{case}");
                assert!(found.is_subset(&expected), "{found:?}\n{case}");
                incomplete += 1;
            } else {
                assert_eq!(found, expected, "{case}");
                assert_eq!(outcome.status, i32::from(found.is_empty()), "{case}");
            }
            runs += 1;
            with_choices += usize::from(expected.len() > 1);
        }
    }
    assert!(incomplete * 4 < runs, "{incomplete} of {runs}");
    assert!(with_choices * 10 > runs, "{with_choices} of {runs}");
}

#[test]
fn an_answer_is_marked_just_where_its_negation_is_true() {
    let mut marked = 0;
    for seed in seeds(100) {
        let mut rules = random_rules(seed);
        let program = intneg::Program::parse(&text(&rules)).unwrap();
        let p = || atom("p", &["X"]);
        rules.push(Rule {
            head: atom("both", &["X"]),
            body: vec![Literal::Holds(p()), Literal::Not(p())],
        });
        let model = Model::of(&rules);
        let answers = program.query("p(X)", intneg::Limits::default()).unwrap();
        for answer in answers.map(Result::unwrap) {
            // An open answer covers the constants that no program mentions.
            let mut values = CONSTANTS.into_iter();
            let value = values.find(|&it| answer.binding("X") == Some(it));
            let expected = model
                .true_rows("both")
                .contains(&vec![value.unwrap_or("z")]);
            assert_eq!(answer.is_contradictory(), expected, "seed {seed}: {answer}");
            marked += usize::from(expected);
        }
    }
    assert!(marked > 5, "{marked}");
}

#[test]
fn an_open_answer_is_split_at_its_contradictory_instances() {
    let program = "p(a, _). p(_, b). -p(a, b).";
    let outcome = run(program, "p(X, Y)", &[]);
    let expected = [
        "X = a, Y = b.  % contradictory: its negation also holds",
        r"X = a, Y \= b.",
        r"Y = b, X \= a.",
    ];
    assert_eq!(
        outcome.out.lines().collect::<BTreeSet<_>>(),
        expected.into()
    );
    for (goal, mark) in [("p(a, b)", Some(&Value::Bool(true))), ("p(a, a)", None)] {
        let json = run(program, goal, &["--format", "json"]).out;
        let record: Value = serde_json::from_str(json.lines().next().unwrap()).unwrap();
        assert_eq!(record.get("contradictory"), mark);
        assert_eq!(record["text"], "true.");
    }
}

#[test]
fn an_endless_negation_does_not_hold_an_answer_back() {
    let outcome = run("p. -p :- between(1, inf, N), N < 0.", "p", &["-n1"]);
    let expected = "true.  % undecided whether its negation also holds\n";
    assert_eq!(outcome.out, expected);
}

#[test]
fn json_has_a_record_for_each_revision_and_a_summary() {
    let program = ":- revisable -ok/1. false :- not -ok(1).";
    let expected = r#"{"revision":[{"functor":"-","args":[{"functor":"ok","args":[1]}]}],"text":"[-ok(1)]."}
{"status":"complete","revisions":1}
"#;
    assert_eq!(revise(program, &["--format", "json"]).out, expected);
}

#[test]
fn without_revisables_there_is_the_empty_revision_or_none() {
    assert_eq!(revise("p. -q.", &[]).out, "[].\n");
    let outcome = revise("p. -p.", &[]);
    assert_eq!((outcome.out.as_str(), outcome.status), ("false.\n", 1));
}

#[test]
fn a_leaf_with_variables_is_narrowed_to_the_atoms_that_can_matter() {
    for (rules, expected) in [
        ("c :- d(X), n(X). d(X) :- ab(X).", ["[ab(1)]", "[ab(2)]"]),
        ("c :- (ab(X), n(X) ; fail).", ["[ab(1)]", "[ab(2)]"]),
        (
            "c :- ab(X), between(1, 4, X), X > 2.",
            ["[ab(3)]", "[ab(4)]"],
        ),
        (
            "c :- d(X), n(X). d(X) :- ab(X), X > 0.",
            ["[ab(1)]", "[ab(2)]"],
        ),
    ] {
        let one = r"false :- ab(X), ab(Y), X \= Y.";
        let program = format!(":- revisable ab/1. n(1). n(2). false :- not c. {one} {rules}");
        assert_revisions(&program, &[], 0, &expected);
    }
}

#[test]
fn infinitely_many_atoms_get_a_message_and_the_finite_revisions_are_kept() {
    for (rules, expected, message) in [
        (
            "p(X) :- not ab(X). -p(_) :- not ok.",
            &["[ok]"][..],
            "may need",
        ),
        ("false :- not ab(_), not ok.", &["[ok]"], "may take any of"),
        (
            "false :- not ab(0). false :- ab(N), not ab(s(N)).",
            &[],
            "may need",
        ),
    ] {
        let program = format!(":- revisable ab/1, ok/0. {rules}");
        let err = assert_revisions(&program, &[], 3, expected);
        let message = format!("a revision {message} infinitely many atoms of `ab/1`");
        assert!(err.contains(&message), "{err}");
    }
}

#[test]
fn a_revision_is_not_printed_when_a_smaller_one_was_left_out() {
    // The search reaches `[ab(2), ok]`, but `[ab(2)]` is a revision too.
    let program = ":- revisable ab/1, ok/0. false :- not c, not ok. c :- ab(X), X * X > 0.
                   false :- ok, Y is 1 + 1, not ab(Y).";
    assert_revisions(program, &[], 3, &[]);
}

#[test]
fn the_clauses_of_an_edited_dual_decide() {
    let source = ":- revisable ab/1. p :- ab(1). p :- ab(2). false :- not p.";
    let dual = intneg(&["transform"], source).out;
    let edited = dual.replace("neg_ab(1), neg_ab(2).", "neg_ab(2), neg_ab(3).");
    assert_revisions(&edited, &[], 0, &["[ab(2)]", "[ab(3)]"]);
}

#[test]
fn abducibles_are_undefined() {
    let program = ":- revisable ab/0. :- abducible h/0. false :- not ab. false :- h, ab.";
    assert_revisions(program, &[], 0, &["[ab]"]);
}

/// Each of `count` birds needs one of two atoms, so there are 2 to the `count` revisions.
fn flock(count: usize) -> String {
    let birds: String = (0..count).map(|bird| format!("bird({bird}).\n")).collect();
    birds + ":- revisable a/1, b/1. flies(X) :- bird(X), not a(X). -flies(X) :- bird(X), not b(X)."
}

#[test]
fn options_bound_the_search() {
    let json = |program: &str, options: &[&str]| {
        let outcome = revise(program, &[options, &["--format", "json"]].concat());
        (
            outcome.out.lines().last().unwrap().to_owned(),
            outcome.status,
        )
    };
    let more = |count| format!(r#"{{"status":"more","revisions":{count}}}"#);
    assert_eq!(json(&flock(300), &["-n2"]), (more(2), 0));
    assert_eq!(json(&flock(3), &["--max-size", "2"]), (more(0), 1));
    let (summary, status) = json(&flock(40), &["--timeout", "0.2"]);
    assert!(summary.starts_with(r#"{"status":"limit""#) && status == 3);
}

#[test]
fn a_limit_names_the_set_whose_evaluation_did_not_end() {
    let program = ":- revisable ab/0. false :- not ab. false :- ab, n(X), X < 0.
                   n(0). n(Y) :- n(X), Y is X + 1.";
    let err = assert_revisions(program, &["--timeout", "2"], 3, &[]);
    assert!(err.contains("under the revision [ab]"), "{err}");
}

#[test]
fn errors_name_their_place() {
    for (rules, message) in [
        ("ab(1).", "cannot have clauses"),
        ("false :- not ab(1), nl.", "`nl/0` has no dual"),
        (
            "false :- not ab(x). false :- ab(N), N > 1.",
            "under the revision [ab(x)]",
        ),
    ] {
        let err = assert_revisions(&format!(":- revisable ab/1.\n{rules}"), &[], 2, &[]);
        assert!(err.contains(message) && err.contains("<stdin>:2"), "{err}");
    }
}
