//! `--target swi`, run in a real SWI-Prolog.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use intneg::{Limits, Program};

use crate::command::{Outcome, finish, intneg};
use crate::environment::has_swipl;
use crate::fixtures::{Question, fixtures, snapshot};
use crate::ground_model::{UNIVERSE, Value};
use crate::instances::{Instances, uncovered, variables};
use crate::random_programs::random_programs;

fn emit(source: &str) -> Outcome {
    let outcome = intneg(&["transform", "--target", "swi"], source);
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    outcome
}

/// Loads the emitted program, which must draw no message, and runs `goal` with `input`.
fn swipl(source: &str, goal: &str, input: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dual.pl");
    fs::write(&path, emit(source).out).unwrap();
    let driver = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite/swi_driver.pl");
    let mut command = Command::new("swipl");
    // On a busy machine, `halt` complains that its collector's thread is slow to stop.
    command
        .args(["--threads=false", "-g", goal, "-t", "halt"])
        .arg(path)
        .arg(driver)
        .env("LC_ALL", "C.UTF-8");
    let outcome = finish(command, input);
    assert_eq!((outcome.status, &*outcome.err), (0, ""), "{goal}\n{source}");
    outcome.out
}

/// The first answers to a query, and whether they were all.
struct Search {
    answers: Vec<String>,
    has_ended: bool,
}

fn ask(source: &str, action: &str, requests: Vec<String>) -> Vec<Search> {
    let out = swipl(source, &format!("each_query({action})"), &requests.concat());
    let search = |block: &str| {
        let mut answers: Vec<String> = block.lines().map(str::to_owned).collect();
        let has_ended = answers.pop().unwrap() == "ended";
        Search { answers, has_ended }
    };
    let searches: Vec<Search> = out.split_terminator("\n\n").map(search).collect();
    assert_eq!(searches.len(), requests.len());
    searches
}

fn request(question: &Question) -> String {
    format!(
        "{} - ({}).\n",
        question.first.unwrap_or(1000),
        question.query
    )
}

/// Fails on a wrong answer, and on a missing one if the search has ended.
fn check(source: &str, query: &str, search: &Search) {
    let program = Program::parse(source).unwrap();
    if !search.has_ended {
        for answer in search.answers.iter().take(10) {
            let refutation = Instances::of(&program, &format!("{answer}, not ({query})"), 1);
            assert!(
                refutation.true_ones.is_empty() && refutation.undefined.is_empty(),
                "{source}\n?- {query}.\n{answer}"
            );
        }
        return;
    }
    let right = Instances::of(&program, query, usize::MAX).true_ones;
    assert_eq!(
        uncovered(query, &search.answers, &right),
        None,
        "wrong: {query}\n{source}"
    );
    assert_eq!(
        uncovered(query, &right, &search.answers),
        None,
        "missed: {query}\n{source}"
    );
}

#[test]
fn fixtures_have_the_answers_of_run() {
    if !has_swipl() {
        return;
    }
    for fixture in fixtures().iter().filter(|fixture| !fixture.abduces()) {
        let may_not_end = emit(&fixture.text).err.contains("may not end");
        let mut questions = fixture.questions();
        // Prolog cannot tell `_` from a named variable once the query is read.
        questions.retain(|it| !it.query.contains("(_") && (!may_not_end || it.first.is_some()));
        let searches = ask(
            &fixture.text,
            "answer",
            questions.iter().map(request).collect(),
        );
        for (question, search) in questions.iter().zip(searches) {
            let query = &question.query;
            check(&fixture.text, query, &search);
            assert!(
                search.has_ended || question.first.is_some(),
                "{}: {query}",
                fixture.path
            );
            let missing = uncovered(query, &question.stated.true_ones, &search.answers);
            assert!(
                may_not_end || missing.is_none(),
                "{}: {query} lacks {missing:?}",
                fixture.path
            );
        }
    }
}

#[test]
fn random_programs_have_their_true_instances() {
    if !has_swipl() {
        return;
    }
    let programs = random_programs(500);
    let (action, mut ended) = (format!("instances([{}])", UNIVERSE.join(", ")), 0);
    for batch in programs.chunks(50) {
        let source: String = batch.iter().map(|it| it.text.as_str()).collect();
        let request = |query: &String| format!("[{}] - ({query}).\n", variables(query).join(", "));
        let requests = batch.iter().flat_map(|it| &it.queries).map(request);
        let mut searches = ask(&source, &action, requests.collect()).into_iter();
        for program in batch {
            let (model, mut has_ended) = (program.model(), true);
            for (number, query) in program.queries.iter().enumerate() {
                let search = searches.next().unwrap();
                let rows = model.of_query(number).iter();
                let right: BTreeSet<String> = rows
                    .filter(|(_, value)| **value == Value::True)
                    .map(|(row, _)| format!("[{}]", row.join(",")))
                    .collect();
                let found = BTreeSet::from_iter(search.answers);
                assert!(
                    found.is_subset(&right) && (!search.has_ended || found == right),
                    "{}\n?- {query}.\nfound: {found:?}\nright: {right:?}",
                    program.text
                );
                has_ended &= search.has_ended;
            }
            ended += usize::from(has_ended);
        }
    }
    println!(
        "all queries ended on {ended} of {} programs",
        programs.len()
    );
    assert!(ended > programs.len() * 9 / 10);
}

/// An answer's bindings and constraints, and its hypotheses without the names of local variables.
fn explanation(answer: &str) -> (String, BTreeSet<String>) {
    let (goals, list) = answer.split_once("assuming([").unwrap();
    let (mut hypotheses, mut depth, mut is_local) = (vec![String::new()], 0, false);
    for letter in list.rsplit_once("])").unwrap().0.chars() {
        let last = hypotheses.last_mut().unwrap();
        is_local &= letter.is_alphanumeric();
        is_local |= letter == '_' && !last.ends_with(char::is_alphanumeric);
        depth += i32::from("([".contains(letter)) - i32::from(")]".contains(letter));
        match letter {
            ',' if depth == 0 => hypotheses.push(String::new()),
            _ if is_local || letter == ' ' => {}
            _ => last.push(letter),
        }
    }
    hypotheses.retain(|it| !it.is_empty());
    (format!("{goals}true"), hypotheses.into_iter().collect())
}

/// Fails unless each of `these` explanations has its instances among `those` that assume no more.
fn assert_explained(query: &str, these: &[String], those: &[String]) {
    for answer in these {
        let (instances, assumed) = explanation(answer);
        let simpler = those.iter().map(|it| explanation(it));
        let simpler: Vec<String> = simpler
            .filter(|it| it.1.is_subset(&assumed))
            .map(|it| it.0)
            .collect();
        let rest = uncovered(query, &[instances], &simpler);
        assert_eq!(rest, None, "{query}: {answer} is not among {those:?}");
    }
}

#[test]
fn fixtures_have_the_explanations_of_run() {
    if !has_swipl() {
        return;
    }
    for fixture in fixtures().iter().filter(|fixture| fixture.abduces()) {
        let (program, questions) = (Program::parse(&fixture.text).unwrap(), fixture.questions());
        let searches = ask(
            &fixture.text,
            "explain",
            questions.iter().map(request).collect(),
        );
        for (Question { query, first, .. }, search) in questions.iter().zip(searches) {
            let right = Instances::of(&program, query, first.unwrap_or(usize::MAX)).true_ones;
            assert_explained(query, &search.answers, &right);
            assert_explained(query, &right, &search.answers);
        }
    }
}

#[test]
fn each_method_as_it_is_printed() {
    let names = [
        "natural_with_loop",
        "reachable",
        "game",
        "arithmetic",
        "coherence",
        "family",
    ];
    for fixture in fixtures().iter().filter(|it| {
        names
            .iter()
            .any(|name| it.path.ends_with(&format!("/{name}.pl")))
    }) {
        let text = emit(&fixture.text).out;
        let (_, program) = text.split_once("/* The program */").unwrap();
        snapshot(&format!("swi_{}", fixture.name), program);
    }
}

/// Each goal must succeed after its program is loaded.
const BEHAVIOURS: &[(&str, &str)] = &[
    ("p(a).", "neg_p(X), X \\= a, X = b, \\+ neg_p(a)"),
    (
        "same(X, X). p :- X = f(X).",
        "\\+ same(X, f(X)), neg_same(Y, f(Y)), \\+ p, neg_p",
    ),
    (
        "even(0). even(s(s(X))) :- even(X).",
        "findnsols(50, X, neg_even(X), Xs), length(Xs, 50)",
    ),
    (
        "p(s(_)).",
        "neg_p(X), copy_term(X, Y, [G]), G = intneg(forall([_], _)), G, \\+ Y = s(0)",
    ),
    ("p :- not p.", "\\+ p, \\+ neg_p, \\+ intneg((p ; not p))"),
    (
        "-p(a). p(X) :- not q(X).",
        "-p(a), neg_p(a), intneg(not -p(b))",
    ),
    (
        "e(a, b).",
        "intneg(forall([Y], not e(X, Y))), X \\= a, X = b, intneg(not unknown(_))",
    ),
    (
        "e(a, b).",
        "intneg(dist(X, f(fA(_)))), X \\= f(1), intneg((e(a, Y) -> Y = b ; fail))",
    ),
    (
        "p(X) :- member(X, [a, b]).",
        "intneg(not member(X, [a])), p(X), X == b",
    ),
    (
        "member(ann, staff). append(a, b, c).",
        "neg_member(X, Y), X = ann, Y \\= staff, append(a, b, c)",
    ),
    (
        "succ(a, b). n(N) :- length([a], N).",
        "n(1), neg_n(2), succ(a, b)",
    ),
    (
        "ok(X) :- X > 1, n(X). n(1). n(2).",
        "findall(X, ok(X), [2]), neg_ok(1), neg_ok(a)",
    ),
    (
        "p(a). t(X) <- \\+ p(X), once(true). u(X) :- once(neg_p(X)).",
        "\\+ t(_), t(b), u(X), X \\= a",
    ),
    (
        "r(a). r(Y) :- r(X), e(X, Y).",
        "neg_r(b), assertz(e(a, b)), r(b), \\+ neg_r(b), retract(e(a, b)), neg_r(b)",
    ),
    (
        "w(X) :- m(X, Y), not w(Y).",
        "assertz(m(a, b)), w(a), assertz(m(b, c)), neg_w(a), \\+ w(a)",
    ),
    (
        ":- op(700, xfx, likes). :- op(200, xfy, and). 'Ann B' likes tea and 'it''s' and \"x\". 'Ünï'(-(1), - 1, '[]').",
        "term_string(G, \"'Ann B' likes tea and 'it''s' and S\"), G, 'neg_Ünï'(-1, _, _), intneg(not likes(a, b))",
    ),
    (
        ":- use_module(library(lists)). :- use_module(library(clpfd)). append(x, y, z). p(X) :- X #= 1 + 2.",
        "p(3), append(x, y, z)",
    ),
    (
        ":- abducible h/1. p(X) :- h(X). p(b). q :- q ; not p(a). false :- h(c).",
        "p(b), \\+ p(a), intneg(q, [not h(a)]), \\+ intneg(p(c), _)",
    ),
    (
        ":- abducible ab/1. n(1). n(5). bad :- n(X), X > 2, not ab(X).",
        "findall(H, intneg(not bad, H), [[ab(5)]])",
    ),
    (
        ":- table path/2, far(_, max), e/2. e(a, b). e(b, a). far(a, 1). far(a, 2).
         path(X, Y) :- path(X, Z), e(Z, Y), atom(Y). path(X, Y) :- e(X, Y).",
        "setof(Y, path(a, Y), [a, b]), findall(N, far(a, N), [2]), neg_e(a, Z), Z \\= b",
    ),
    (
        "p(a). t(X) :- tnot(p(X)), ground(a). u(X) ← ¬ p(X), ground(a). v(X) :- X ≠ f(fA(_)), ground(a).
         w :- forall([X], not p(f(X))), forall(p(Y), atom(Y)), ground(a).",
        "t(b), \\+ t(a), u(b), \\+ u(_), v(X), X \\= f(1), w",
    ),
    (
        ":- abducible h/0, k/0. -p :- k. p :- h, not p. false :- p.",
        "\\+ intneg(h, _), intneg(k, [k])",
    ),
    (
        ":- mode top(+, -), one(+, -). one(L, X) :- member(X, L), !.
         top([X], X) :- !. top([X|Xs], M) :- top(Xs, M), M > X, !. top([X|_], X).",
        "findall(M, top([1, 2, 4, 3], M), [4]), neg_top([1, 2, 3], 2), one([a, a], a), \
         catch((one([a, b], _), fail), error(domain_error(guard_with_one_solution, _), _), true)",
    ),
    (
        "w(ab).",
        "intneg((atom_length(W, N), w(W))), N == 2, intneg(not atom_concat(a, b, X)), X \\= ab, \
         intneg(Y == a), Y == a, intneg(Z \\== a), Z \\= a",
    ),
    (
        "g --> [h], [x].",
        "intneg(not phrase(g, [h, X])), X \\= x, intneg(not call(g([h]), [])), intneg(phrase([h], [h]))",
    ),
    (
        "n(1). n(2). hidden(X) :- var(X).",
        "findall(X, intneg((X > 1, not X > 2, n(X))), [2]), intneg(not atom(1)), \
         catch((intneg(not atom(_)), fail), error(instantiation_error, _), true), \
         forall(member(G, [hidden(a), once(n(3))]), \
         catch((intneg(not G), fail), error(domain_error(_, _), _), true))",
    ),
    (
        "e(a, b). s(X) :- e(X, Y), e(Y, _).",
        "use_module(library(apply_macros)), module_property(intneg, file(F)), consult(F), neg_s(a)",
    ),
    (
        "one(X) :- X is 0.0 ** 0. same :- 2 ** 53 + 1 =:= 2.0 ** 53. half(X) :- X is 2 ^ -1.
         next(X, Y) :- succ(X, Y). digit(X) :- between(0, 9, X). unit(f()).",
        "one(1.0), neg_one(1), neg_same, catch((half(_), fail), error(_, _), true), \
         \\+ next(_, a), neg_next(-1, 0), neg_digit(a), unit(f()), neg_unit(f)",
    ),
];

/// Goals for a variable `X`, over the numbers at which arithmetics tend to differ.
fn arithmetic_goals() -> Vec<String> {
    let words = str::split_whitespace;
    let small = "0 1 -1 3 -8 0.0 -0.0 0.5 -2.5 3.0 inf (-inf) nan a";
    let any = format!("{small} 9007199254740993 9007199254740992.0 (10^400+1) (-(10^399)) 1.0e300");
    let unary = r"- + \ abs sign succ msb lsb popcount numerator denominator rational rationalize
        eval float integer round truncate trunc floor ceiling ceil float_integer_part
        float_fractional_part sqrt exp log log2 log10 sin cos tan cot asin acos atan acot sinh cosh
        tanh asinh acosh atanh acoth erf erfc lgamma";
    let binary = r"+ - * / // mod rem div rdiv gcd lcm /\ \/ xor getbit cmpr min max atan2 atan
        copysign nexttoward log";
    let constants = "pi e infinite epsilon max_integer min_integer max_tagged_integer
        min_tagged_integer random_float [3] \"a\" powm(2,10,7) powm(2,1,0) powm(-2,1,3)";
    let mut goals: Vec<String> = words(constants).map(|it| format!("X is {it}")).collect();
    for left in words(&any) {
        goals.extend(words(unary).map(|name| format!("X is {name}({left})")));
        for right in words(&any) {
            goals.extend(words(binary).map(|name| format!("X is {name}({left}, {right})")));
            let tests = words(r"< =< =:= =\=");
            goals.extend(tests.map(|test| format!("{left} {test} {right}, X = yes")));
        }
        for right in words(small) {
            goals.extend(words("** ^ << >>").map(|name| format!("X is {name}({left}, {right})")));
        }
    }
    goals
}

#[test]
fn arithmetic_has_the_values_of_run() {
    if !has_swipl() {
        return;
    }
    let solve = "prompt(_, ''), repeat, read_term(Goal, [variable_names(Names)]), \
        (Goal == end_of_file -> ! ; memberchk('X' = X, Names), \
        catch((intneg(Goal) -> true ; X = false), error(_, _), X = error), print(X), nl, fail)";
    let goals = arithmetic_goals();
    let theirs = swipl("p.", solve, &(goals.join(".\n") + ".\n"));
    assert_eq!(theirs.lines().count(), goals.len());
    let program = Program::parse("p.").unwrap();
    let differences = goals
        .iter()
        .zip(theirs.lines())
        .filter_map(|(goal, theirs)| {
            let ours = match program.query(goal, Limits::default()).unwrap().next() {
                None => "false".to_owned(),
                Some(Err(_)) => "error".to_owned(),
                Some(Ok(answer)) => answer.binding("X").unwrap().to_owned(),
            };
            let float = |text: &str| text.parse::<f64>().ok().filter(|_| text.contains('.'));
            // `transform` warns of these.
            let is_inexact = ["log2", "erf", "lgamma", "asinh", "acosh", "atanh", "acoth"]
                .iter()
                .any(|name| goal.contains(name));
            let is_same = float(&ours)
                .zip(float(theirs))
                .map_or(ours == theirs, |(a, b)| {
                    a.to_bits() == b.to_bits() || is_inexact && (a / b - 1.0).abs() < 1e-11
                });
            (!is_same).then(|| format!("{goal}: {theirs:.30}, not {ours:.30}"))
        });
    let differences: Vec<String> = differences.collect();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn only_a_function_that_is_approximated_gets_a_warning() {
    let warned = emit("p(X) :- X is 1 + erfc(3).").err;
    assert!(
        warned.contains("`erfc/1` may round differently"),
        "{warned}"
    );
    assert_eq!(emit("p(X) :- X is log(2, 8) ** 0.").err, "");
}

#[test]
fn prolog_code_can_call_the_dual() {
    if has_swipl() {
        for (source, goal) in BEHAVIOURS {
            swipl(source, goal, "");
        }
    }
}

#[test]
fn the_application_in_the_manual_prints_what_it_shows() {
    if has_swipl() {
        let rules = include_str!("../../examples/swi/rules.pl");
        let out = swipl(rules, "consult('examples/swi/front_desk'), main", "");
        let manual = include_str!("../../docs/swi-prolog.md");
        assert!(manual.contains(&format!("```text\n{out}```")), "{out}");
    }
}

#[test]
fn many_facts_are_looked_up_and_not_listed() {
    let facts: String = (0..2000).map(|n| format!("p({n}).\n")).collect();
    let source = facts + "p(X) :- q(X). q(a).";
    assert!(!emit(&source).out.contains("dif(X, 1999)"));
    if has_swipl() {
        swipl(&source, "neg_p(X), X \\= 1999, X \\= a, X = 2000", "");
    }
}

#[test]
fn many_rules_do_not_multiply_the_search() {
    let rules = (0..40).map(|n| format!("p(X) :- q({n}, X), r({n}, X).\n"));
    let source = rules.collect::<String>() + "q(39, a). r(39, a).";
    if has_swipl() {
        swipl(&source, "\\+ neg_p(a), findall(X, neg_p(X), [_])", "");
    }
}

#[test]
fn reserved_names_and_endless_recursion_get_a_message() {
    let mut report = String::new();
    for source in [
        "length([], 0).",
        "intneg(a).",
        "p('.'(a, [])).",
        "n(0).\nn(N) :- n(M), N is M + 1.",
        "p(s(X)) :- p(X).",
        "nat(0).\nnat(s(X)) :- nat(X).\nsome :- nat(_).",
        ":- abducible e/2.\nr(X) :- r(Y), e(Y, X).",
    ] {
        let outcome = intneg(&["transform", "--target", "swi", "--deny-warnings"], source);
        assert_eq!(outcome.status, 2, "{source}");
        report += &outcome.err;
    }
    snapshot("swi_messages", &report);
    assert_eq!(
        emit("p(X, L) :- append(_, [X|_], L), member(Y, L), dif(X, Y).").err,
        ""
    );
}
