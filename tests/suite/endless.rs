//! Programs with function symbols: infinitely many answers, fairness, and searches that can end.

use intneg::{Limits, Program};

use crate::command::{TIMEOUT, run};
use crate::instances::{Instances, assert_covers};

const NUMBERS: &str = include_str!("../../fixtures/semantics/numbers.pl");

/// Fails unless the first `most` answers cover the `wanted` ones.
fn assert_soon(program: &str, query: &str, most: usize, wanted: &[&str]) {
    let found = Instances::of(&Program::parse(program).unwrap(), query, most);
    assert_covers(&found, &Instances::read(wanted), false, query, program);
}

#[test]
fn a_search_that_can_end_does() {
    for (query, answers) in [
        ("not bottomless(X)", "true.\n"),
        ("bottomless(X)", "false.\n"),
        (
            "not add(X, Y, s(0))",
            "[X, Y] \\= [0, s(0)], [X, Y] \\= [s(0), 0].\n",
        ),
        ("nat(s(a))", "false.\n"),
        ("thing(apple)", "true.\n"),
    ] {
        assert_eq!(run(NUMBERS, query, &[]).out, answers, "{query}");
    }
}

#[test]
fn what_needs_induction_is_never_denied() {
    let outcome = run(NUMBERS, "not absurd", &["--timeout", "0.3"]);
    assert!(matches!(
        (outcome.status, &*outcome.out),
        (3, "") | (0, "true.\n")
    ));
}

#[test]
fn a_limit_names_the_predicate_that_reached_it() {
    let program = r"
        top(N) :- between(1, inf, N), slow(N).
        slow(N) :- \+ \+ (between(1, 1000000, K), K * N < 0).
        wide :- pair(X, Y), X + Y < 0.
        pair(X, Y) :- between(1, 100000, X), between(1, 100000, Y).";
    for (query, limit, name) in [
        ("top(N)", "--timeout=1", "`slow/1`"),
        ("wide", "--max-memory=80M", "`pair/2`"),
    ] {
        let outcome = run(program, query, &[limit]);
        assert!(outcome.err.contains(name), "{}", outcome.err);
    }
}

#[test]
fn each_of_many_negative_answers_is_a_new_region() {
    let program = Program::parse("even(0). even(s(s(X))) :- even(X).").unwrap();
    let answers = program.query("not even(X)", Limits::default().time(TIMEOUT));
    for (answer, depth) in answers.unwrap().skip(1).zip(1..100) {
        let term = format!("{}_A{}", "s(s(".repeat(depth), "))".repeat(depth));
        let expected = format!(r"X = {term}, _A \= 0, _A \= s(s(_)).");
        assert_eq!(answer.unwrap().to_string(), expected);
    }
}

#[test]
fn a_disequality_that_follows_from_others_holds_no_answer_back() {
    let program = "p(s(f(0, X))) :- p(X). p(s(s(X))) :- not p(X).";
    assert_soon(program, "p(s(s(X)))", 10, &["X = a", "X = s(s(s(s(0))))"]);
    assert_soon(program, "not p(s(s(X)))", 10, &["X = s(s(0))"]);
}

#[test]
fn undefined_answers_stream_among_true_ones() {
    let program = "p(0). p(s(X)) :- p(X). p(f(X)) :- p(X), not p(f(X)).";
    let wanted = [
        "X = s(s(0))",
        "X = f(0), undefined",
        "X = s(f(s(0))), undefined",
    ];
    assert_soon(program, "p(X)", 1000, &wanted);
    assert_soon(
        program,
        "not p(X)",
        60,
        &["X = s(a)", "X = f(s(0)), undefined"],
    );
}

#[test]
fn a_long_list_has_one_negative_answer() {
    let items: Vec<String> = (0..20_000).map(|n| (2 * n).to_string()).collect();
    let program = format!(
        "mbr(X, [X|_]). mbr(X, [_|L]) :- mbr(X, L). given([{}]).",
        items.join(", ")
    );
    let answer = run(&program, "given(_L), not mbr(X, _L)", &[]).out;
    assert_eq!(answer, format!("X \\= {}.\n", items.join(", X \\= ")));
}

#[test]
fn a_recursion_may_descend_on_any_known_argument() {
    for (query, answer) in [
        ("length(_L, 50000), length(_L, N)", "N = 50000.\n"),
        ("length(L, 2)", "L = [_, _].\n"),
        ("length(L, -1)", "false.\n"),
        ("nth0(2, L, x)", "L = [_, _, x|_].\n"),
        ("append(X, [b], [a, b])", "X = [a].\n"),
        ("same_length(L, [a])", "L = [_].\n"),
    ] {
        assert_eq!(run("", query, &[]).out, answer, "{query}");
    }
}

#[test]
fn an_endless_graph_of_tables_does_not_hold_up_a_finite_loop() {
    let program = "
        p(X) :- not p(X).
        p(X) :- q(X, X).
        q(X, X) :- p(X).
        q(X, s(Y)) :- not q(Y, X), q(Y, X).";
    assert_soon(
        program,
        "not p(X)",
        6,
        &["X = a, undefined", "X = s(a), undefined"],
    );
}

#[test]
fn answers_stream_beside_explicit_negation() {
    let even = include_str!("../../fixtures/infinite/even_by_negation.pl");
    let program = format!("{even}\n-nat(apple).");
    assert_soon(&program, "not even(X)", 6, &["X = apple", "X = s(s(s(0)))"]);
}

#[test]
fn terms_that_double_get_no_more_than_their_turn() {
    let program = "
        q(_, s(_)).
        q(X, f(Y, Y)) :- not q(X, X), not q(Y, X).";
    assert_soon(program, "not q(X, Y)", 12, &["X = a, Y = b"]);
}

/// Thousands of calls that are all new make the engine stop tabling them for a while.
#[test]
fn a_long_run_of_new_calls_keeps_its_loops_and_constraints() {
    let walk = "walk(N, X) :- N < 5000, M is N + 1, walk(M, X).";
    for (last, answers) in [
        ("walk(5000, X) :- walk(0, X).", "false.\n"),
        ("walk(5000, X) :- walk(4990, X). walk(4995, a).", "X = a.\n"),
        ("walk(5000, X) :- not p(X). p(a).", "X \\= a.\n"),
        ("walk(5000, a) :- not walk(0, a).", "X = a, undefined.\n"),
        (
            "walk(5000, f(X)) :- dif(X, a), not walk(4000, b).",
            "X = f(_A), _A \\= a.\n",
        ),
    ] {
        assert_eq!(
            run(&format!("{walk} {last}"), "walk(0, X)", &[]).out,
            answers,
            "{last}"
        );
    }
}

#[test]
fn a_search_without_repeated_calls_finds_each_solution_once() {
    let program = r"
        place([], Qs, Qs).
        place(Rows, Placed, Qs) :- select(Q, Rows, Rest), safe(Q, 1, Placed), place(Rest, [Q|Placed], Qs).
        safe(_, _, []).
        safe(Q, D, [P|Ps]) :- abs(Q - P) =\= D, E is D + 1, safe(Q, E, Ps).";
    let queens = run(program, "numlist(1, 8, _Rows), place(_Rows, [], Qs)", &[]).out;
    assert_eq!(queens.lines().count(), 92);
}

#[test]
fn a_search_with_repeated_calls_shares_them() {
    let program = "
        sum([], 0).
        sum([_|Xs], S) :- sum(Xs, S).
        sum([X|Xs], S) :- S >= 2 * X, T is S - 2 * X, sum(Xs, T).";
    assert_eq!(
        run(program, "numlist(1, 80, _Xs), sum(_Xs, 1001)", &[]).out,
        "false.\n"
    );
}

#[test]
fn a_generator_waits_for_the_test_of_its_candidates() {
    let program = r"
        prime(N) :- N > 1, \+ (between(2, N, D), D * D =< N, N mod D =:= 0).
        plan(Goal, Goal, _, []).
        plan(From, Goal, Seen, [To|Rest]) :-
            (To is 2 * From ; To is From + 3), \+ member(To, Seen), plan(To, Goal, [To|Seen], Rest).";
    let first = |query| run(program, query, &["-n1"]).out;
    assert_eq!(first("between(3000, inf, N), prime(N)"), "N = 3001.\n");
    assert!(first("length(P, _), plan(1, 97, [], P)").ends_with("97].\n"));
}
