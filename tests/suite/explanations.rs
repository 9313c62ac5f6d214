//! `--explain` in each style. The proofs themselves are checked in `src/explain/tests`.

use std::process::Command;

use serde_json::Value;

use crate::command::{finish, intneg, run};
use crate::environment::has_tool;
use crate::fixtures::{snapshot, transformed};

const LOANS: &str = "fixtures/explain/loans.pl";
const MARKUP: &str = "fixtures/explain/markup.pl";
const MARKUP_QUERY: &str = "'<i>'(X)";

fn explain(file: &str, goal: &str, options: &[&str]) -> String {
    intneg(&[&["run", file, "-q", goal], options].concat(), "").out
}

/// Each goal with its trees, for a program on standard input.
fn trees(program: &str, goals: &[&str]) -> String {
    let tree = |goal: &&str| {
        let outcome = run(program, goal, &["--explain", "-n", "3"]);
        assert!(outcome.status < 2, "{outcome:?}");
        format!("?- {goal}.\n{}\n", outcome.out)
    };
    goals.iter().map(tree).collect()
}

fn fixture(path: &str) -> String {
    std::fs::read_to_string(format!("{}/fixtures/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn trees_say_why_and_why_not() {
    let goals = [
        "approved(ann)",
        "approved(bob)",
        "not approved(X)",
        "grade(ann, high)",
        "all_approved([ann, di])",
    ];
    snapshot(
        "explain_loans",
        &trees(&fixture("explain/loans.pl"), &goals),
    );
}

#[test]
fn trees_mark_loops_and_coherence() {
    let text = [
        trees(&fixture("finite/game.pl"), &["win(f)", "not win(e)"]),
        trees(&fixture("infinite/even.pl"), &["not even(X)"]),
        trees("p(X) :- p(s(X)).", &["p(0)"]),
        trees("p :- p.\np :- q.\nq :- undefined.", &["p"]),
        trees(&fixture("explicit/coherence.pl"), &["b"]),
    ];
    snapshot("explain_loops", &text.concat());
}

#[test]
fn compound_goals_keep_their_form() {
    let program = "\
n(1). n(2). m(1). same(X, X).
both :- forall(n(X), (m(X), X > 0)).
either :- forall((n(X), X > 0), (m(X) ; X > 1)).
total :- forall([X], same(X, _)).
none(X) :- \\+ (n(X) ; m(X)).
add(N, X, Y) :- Y is X + N.";
    let goals = [
        "both",
        "either",
        "total",
        "none(X)",
        "forall([Y], n(Y))",
        "maplist(add(1), [1, 2], L)",
        "N = 1, maplist(add(N), [1, 2], [2])",
        "include(m, [1, 2], L)",
        "member(X, [1, 2]), not m(X)",
        "true",
        "add(1, 2, Y), Y \\= 3",
    ];
    snapshot("explain_compound_goals", &trees(program, &goals));
}

#[test]
fn a_dual_file_is_explained_by_its_own_lines() {
    let dual = transformed("examples/policy.pl", &[]);
    let tree = trees(&dual, &["not can_read(User, budget)"]);
    let line = |start| dual.lines().position(|it| it.starts_with(start)).unwrap() + 1;
    for expected in [
        format!("<stdin>:{} needs owner(budget, User)", line("can_read(")),
        format!("suspended(carol)  % fact at <stdin>:{}", line("suspended(")),
    ] {
        assert!(tree.contains(&expected) && !tree.contains("neg_"), "{tree}");
    }
    let edited = trees(&fixture("explain/edited_dual.pl"), &["not flies(X)"]);
    snapshot("explain_edited_dual", &edited);
}

#[test]
fn similar_cases_are_folded_and_different_rules_are_not() {
    let mut program = String::from("big :- between(1, 1000, X), X > 5000.\nopen(none).\n");
    for number in 0..12 {
        program += &format!("alike :- open({number}). unlike :- q{number}.\n");
    }
    snapshot(
        "explain_folding",
        &trees(&program, &["big", "alike", "unlike"]),
    );
}

#[test]
fn a_repeated_subproof_is_shown_once() {
    let rules = (0..60).map(|n| format!("p{n} :- p{0}, q{n}. q{n} :- p{0}.\n", n + 1));
    let out = run(&(rules.collect::<String>() + "p60."), "p0", &["--explain"]).out;
    assert_eq!(out.matches("% rule at").count(), 120);
    assert_eq!(out.matches("% see [").count(), 59);
}

#[test]
fn a_deep_proof_takes_linear_space() {
    let program = "down(0, []).\ndown(N, [N|T]) :- N > 0, M is N - 1, down(M, T).";
    for options in [
        &["--explain"][..],
        &["--explain=dot"],
        &["--explain=html"],
        &["--explain", "--format", "json"],
    ] {
        let size = |depth: u32| {
            run(program, &format!("down({depth}, _)"), options)
                .out
                .len()
        };
        let (small, large) = (size(1500), size(3000));
        assert!(
            small > 100_000 && large < small * 11 / 5,
            "{options:?}: {small}, {large}"
        );
    }
}

#[test]
fn a_page_keeps_text_as_text() {
    let page = explain(MARKUP, MARKUP_QUERY, &["--explain=html"]);
    let (head, body) = page.split_once("<main>").unwrap();
    assert!(!head.contains("src=") && !head.contains("href="));
    snapshot("explain_page", body);
}

#[test]
fn a_graph_keeps_text_as_text() {
    if !has_tool("dot", "-V") {
        return;
    }
    let mut dot = Command::new("dot");
    dot.arg("-Tsvg");
    let picture = finish(dot, &explain(MARKUP, MARKUP_QUERY, &["--explain=dot"])).out;
    for text in [
        "says(&#39;&lt;/script&gt;&lt;b&gt;&amp;amp;&#39;)",
        r"says(&#39;&quot;quoted&quot; \\N \\&#39;)",
        r"says(&#39;two\nlines&#39;)",
    ] {
        assert!(picture.contains(text), "{text} is not in {picture}");
    }
}

#[test]
fn a_graph_has_one_node_for_a_shared_subproof() {
    let graph = explain(LOANS, "barred(ann)", &["--explain=dot"]);
    snapshot("explain_graph", &graph);
}

#[test]
fn json_has_a_proof_in_each_answer_or_else_in_the_summary() {
    let records = |file, goal| -> Vec<Value> {
        let out = explain(file, goal, &["--explain", "--format", "json"]);
        out.lines()
            .map(|it| serde_json::from_str(it).unwrap())
            .collect()
    };
    let found = records(MARKUP, MARKUP_QUERY);
    let atoms = ["</script><b>&amp;", r#""quoted" \N \"#, "two\nlines"];
    for (record, atom) in found.iter().zip(atoms) {
        assert_eq!(record["proof"]["nodes"][2]["args"][0], atom);
    }
    assert!(found[3]["proof"].is_null());
    let summary = &records(LOANS, "approved(bob)")[0];
    assert_eq!(summary["proof"]["nodes"][1]["text"], "not approved(bob)");
}

#[test]
fn a_document_is_closed_when_a_limit_stops_the_search() {
    let options = ["--explain=html", "--timeout", "0.3"];
    let outcome = run("up(N) :- M is N + 1, up(M).", "up(0)", &options);
    assert_eq!(outcome.status, 3);
    assert!(outcome.out.ends_with("</html>\n"), "{}", outcome.out);
}

/// Ten values for each of nine variables.
const DIGITS: &str = "d(A), d(B), d(C), d(D), d(E), d(F), d(G), d(H), d(I), A+B+C+D+E+F+G+H+I > 3";
const CLASH: &str = "d(0). d(1). d(2). d(3). d(4). d(5). d(6). d(7). d(8). d(9).
                     p(X) :- X = a. r(X) :- X = b.";

#[test]
fn unrelated_goals_do_not_multiply_the_cases() {
    let program = format!("{CLASH} no :- p(X), r(X), {DIGITS}.");
    let outcome = run(&program, "no", &["--explain"]);
    assert!(outcome.out.contains("for X = a: not r(a)"), "{outcome:?}");
    assert!(!outcome.out.contains("A = "), "{}", outcome.out);
}

const SUMMARY: &str = "% proof cut to a summary";

/// `no` fails at once, but its proof has a case for each value of the digits.
fn costly() -> String {
    format!("{CLASH} no :- p(X), r(X), {DIGITS}, X \\= I.")
}

#[test]
fn a_limit_during_a_proof_is_not_blamed_on_the_search() {
    let outcome = run(
        &costly(),
        "no",
        &["--explain", "--full-proof", "--timeout=2"],
    );
    assert!(outcome.out.starts_with("false.\n"), "{outcome:?}");
    assert!(
        outcome.out.contains("reached the time limit"),
        "{outcome:?}"
    );
}

#[test]
fn a_costly_proof_is_cut_to_a_summary_in_every_style() {
    let program = costly() + "\nyes :- d(0), not no, d(1).";
    snapshot("explain_summary", &trees(&program, &["yes"]));
    for style in ["--explain=dot", "--explain=html"] {
        let outcome = run(&program, "no", &[style]);
        assert!(
            outcome.status == 1 && outcome.out.contains("proof cut"),
            "{outcome:?}"
        );
    }
    let outcome = run(&program, "no", &["--explain", "--format=json"]);
    let summary: Value = serde_json::from_str(&outcome.out).unwrap();
    assert_eq!(
        [&summary["status"], &summary["proof_cut"]],
        ["complete", "work"]
    );
    assert_eq!(summary["proof"]["nodes"][1]["reasons"][1]["kind"], "cut");
}

#[test]
fn a_summary_says_where_the_search_ends() {
    let program = format!(
        "{CLASH} q(X) :- X = 1 ; X = 2 ; X = 3. s(X) :- X = 0 ; X = 1 ; X = 2.
         no :- q(X), (X > 2 ; X < 2), not s(X), r(X), {DIGITS}, X \\= I."
    );
    let puzzle = fixture("explain/houses.pl");
    let text = [trees(&program, &["no"]), trees(&puzzle, &["street(H)"])];
    snapshot("explain_dead_ends", &text.concat());
}

#[test]
fn a_case_names_the_anonymous_variables_that_it_is_about() {
    let program = "\
tags(plan, [draft, secret]). role(ann).
tagged :- tags(_, [Tag|_]), role(Tag).
starts(List) :- tags(_, List), role(List).";
    let goals = ["tagged", "starts([draft|_])"];
    snapshot("explain_anonymous", &trees(program, &goals));
}

#[test]
fn folded_cases_are_grouped_by_goal_and_leave_out_long_values() {
    let program = "\
sum :- Digits = [1, 2, 3, 4, 5, 6, 7, 8, 9], select(A, Digits, Others),
       select(B, Others, Rest), A < B, A + B > 20, Rest = [_|_].";
    snapshot("explain_long_cases", &trees(program, &["sum"]));
}

#[test]
fn an_answer_does_not_wait_for_records() {
    let items: Vec<String> = (0..5000).map(|n| format!("a{n}")).collect();
    let program = format!(
        "l([{}]). q(X) :- l(L), member(X, L). q(z).",
        items.join(", ")
    );
    let goal = "not q(X) ; X = z";
    let (plain, explained) = (
        run(&program, goal, &[]),
        run(&program, goal, &["--explain"]),
    );
    let is_answer = |line: &&str| line.starts_with('X');
    assert!(
        explained
            .out
            .lines()
            .filter(is_answer)
            .eq(plain.out.lines())
    );
    assert!(explained.status == 0 && explained.out.contains("\n  not q(X)"));
}

#[test]
fn an_answer_with_very_many_disequalities_has_a_whole_proof() {
    let facts: String = (0..20_000).map(|n| format!("p({n}).\n")).collect();
    let out = run(&facts, "not p(X)", &["--explain"]).out;
    assert!(out.ends_with(".\n  not p(X)  % no fact matches\n"));
}

#[test]
fn json_does_not_spell_out_an_exponential_term() {
    let program = "big(0, _). big(N, f(T, T)) :- N > 0, M is N - 1, big(M, T). p :- big(40, _).";
    let outcome = run(program, "p", &["--explain", "--format=json"]);
    assert_eq!(outcome.status, 0);
    assert!(outcome.out.contains(r#""proof_cut":"work""#), "{outcome:?}");
}

#[test]
fn a_long_why_not_fits_on_a_few_screens_unless_all_is_asked_for() {
    let bushy = "n(1). n(2). n(3). n(4). n(5). n(6).
        go(N, Path) :- N > 0, M is N - 1, n(X), go(M, [X|Path]).
        no :- go(3, []).";
    let wide: String = (0..300).map(|n| format!("no :- q{n}.\n")).collect();
    let deep = "no :- down(300). down(N) :- N > 0, between(0, 300, M), M =:= N - 1, down(M).";
    for program in [bushy, &wide, deep] {
        let brief = run(program, "no", &["--explain"]).out;
        assert!(
            brief.lines().count() <= 200 && brief.contains(SUMMARY),
            "{brief}"
        );
    }
    for program in [bushy, &wide] {
        let full = run(program, "no", &["--explain", "--full-proof"]).out;
        assert!(
            full.lines().count() > 600 && !full.contains(SUMMARY),
            "{full}"
        );
    }
}

#[test]
fn the_occurs_check_is_named_where_it_is_the_cause() {
    let program = "\
same(X, X).
type(Env, var(X), T) :- member(X-T, Env).
type(Env, app(F, A), T) :- type(Env, F, fun(S, T)), type(Env, A, S).";
    let goals = [
        "same(A, f(A))",
        "same(g(A, a), g(f(A), b))",
        "A = B, B = f(A)",
        "dif(A, f(A))",
        "type([y-int, x-_], app(var(x), var(x)), _)",
    ];
    snapshot("explain_occurs_check", &trees(program, &goals));
    let record = run(program, goals[0], &["--explain", "--format=json"]).out;
    assert!(record.contains(r#""occurs_check":{"file":"<stdin>","line":1}"#));
}

#[test]
fn the_integrity_rules_that_defeat_every_hypothesis_are_named() {
    let program = "\
:- abducible pick/1.
works :- pick(web), (pick(db) ; pick(cache)).
false :- pick(mail), pick(db).
false :- pick(web), pick(db).
false :- pick(cache), not pick(disk).
false :- pick(fax).
false :- pick(disk).";
    let goals = ["works", "pick(fax)", "pick(a), not pick(a)"];
    snapshot("explain_defeat", &trees(program, &goals));
    let summary = run(program, "pick(fax)", &["--explain", "--format=json"]).out;
    let summary: Value = serde_json::from_str(&summary).unwrap();
    assert_eq!(summary["defeated_by"][0]["line"], 6);
    assert_eq!(summary["rejected"][0], "assuming([pick(fax)]).");
}

#[test]
fn check_shows_both_sides_of_a_contradiction() {
    let program = "\
flies(X) :- bird(X), not heavy(X).
-flies(X) :- penguin(X).
bird(X) :- penguin(X).
penguin(pingu).
heavy(dodo).
false :- penguin(X), not heavy(X).";
    let outcome = intneg(&["check", "--explain"], program);
    assert_eq!(outcome.status, 1);
    snapshot(
        "explain_check",
        &outcome.out[outcome.out.find("integrity").unwrap()..],
    );
}

#[test]
fn the_top_level_explains_its_last_result() {
    let script = "approved(X).\n:why\nbarred(ann).\n:why\n";
    let out = intneg(&["repl", LOANS], script).out;
    let [yes, no] = ["approved(X)", "barred(ann)"].map(|it| explain(LOANS, it, &["--explain"]));
    assert_eq!(out, format!("X = ann.\n{yes}false.\n{no}"));
}

#[test]
fn the_top_level_unfolds_a_proof_on_request() {
    let goal = "between(1, 20, X), X > 50";
    let out = intneg(&["repl", LOANS], &format!("{goal}.\n:why all\n")).out;
    assert_eq!(out.matches("for X = ").count(), 20, "{out}");
}
