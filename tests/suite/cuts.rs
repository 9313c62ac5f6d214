//! Cuts after guards: what they mean, when they need modes, and what is said about them.

use intneg::Program;

use crate::command::{intneg, run};
use crate::language::expect;

const MAX: &str = "max(X, Y, X) :- X >= Y, !. max(_, Y, Y).";

#[test]
fn modes_come_from_a_directive_or_a_comment() {
    for modes in [
        ":- mode max(+, +, -).",
        ":- mode(max(+number, +number, -number)).",
        ":- mode other(?), user:max(+, +, -).",
        "%! max(+X, +Y, -Z) is det.",
        "%% max(++X:number, @Y, --Z:list(a, b))",
        "%! max(+X,\n%!     +Y, -Z)",
        "%! max(?X, +Y, -Z)\n:- mode max(+, +, -).",
    ] {
        let cases = [
            ("max(3, 1, M)", "M = 3."),
            ("max(3, 1, 1)", ""),
            ("max(1, 3, M)", "M = 3."),
        ];
        expect(&format!("{modes}\n{MAX}"), &cases);
    }
    for (modes, help) in [
        ("", "add a line such as"),
        ("%! max(+X, +Y, ?Z)", "add a line such as"),
        ("/*\n%! max(+X, +Y, -Z)\n*/", "add a line such as"),
        (":- mode max(+, +, ?).", "replace them by one such as"),
        (
            "%! max(+X, +Y, -Z)\n%! max(+X, +Y, +Z)",
            "replace them by one such as",
        ),
    ] {
        let outcome = run(&format!("{modes}\n{MAX}"), "max(3, 1, M)", &[]);
        let line = format!("{help} `:- mode max(+, +, -).`");
        assert!(
            outcome.status == 2 && outcome.err.contains(&line),
            "{outcome:?}"
        );
    }
}

#[test]
fn mode_is_a_plain_atom_elsewhere() {
    expect(
        "mode(fast). p(mode - 1, [mode]).",
        &[("mode(M), p(X, L)", "M = fast, X = mode-1, L = [mode].")],
    );
}

#[test]
fn an_open_input_is_answered_for_all_its_values() {
    let source = ":- mode remove(+, +, -), kind(+, -).
        remove(X, [X|Xs], Xs) :- !.
        remove(X, [Y|Xs], [Y|Ys]) :- remove(X, Xs, Ys).
        kind(a, first). kind(f(_), term) :- !. kind(f(1), never). kind(b, fact). kind(_, any).";
    expect(
        source,
        &[
            (
                "remove(X, [a, b, a], R)",
                "X = a, R = [b, a]. X = b, R = [a, a].",
            ),
            ("not remove(X, [a, b], [a])", r"X \= b."),
            ("kind(X, any)", r"X \= f(_)."),
            ("kind(f(1), K)", "K = term."),
            ("kind(a, K)", "K = any. K = first."),
        ],
    );
}

#[test]
fn an_output_has_no_value_in_the_guard() {
    let source = r":- mode owner(+, -). has(ann, car).
        owner(T, P) :- \+ has(P, T), !, P = nobody.
        owner(T, P) :- has(P, T).";
    expect(
        source,
        &[
            ("owner(car, P)", "P = ann."),
            ("owner(bus, P)", "P = nobody."),
        ],
    );
}

#[test]
fn a_guard_that_only_tests_or_a_cut_that_removes_nothing_needs_no_modes() {
    let source = r#"
        abs(X, Y) :- X < 0, !, Y is -X.  abs(X, X).
        even(X) :- 0 =:= X mod 2.
        parity(X, P) :- even(X), !, P = even.  parity(_, odd).
        max(X, Y, X) :- X >= Y, !.  max(X, Y, Y) :- X < Y.
        first(X, Y, X) :- X @=< Y, !.  first(X, Y, Y) :- Y @< X.
        range(I, I, [I]) :- !.  range(I, K, [I|L]) :- I < K, J is I + 1, range(J, K, L).
        e(a, b).  end(X, no) :- e(X, _), !.  end(X, yes) :- \+ e(X, _).
        blanks --> " ", !, blanks.  blanks --> []."#;
    expect(
        source,
        &[
            ("abs(-2, Y)", "Y = 2."),
            ("parity(4, P)", "P = even."),
            ("max(1, 2, M), first(b, a, F)", "M = 2, F = a."),
            ("range(1, 3, L)", "L = [1, 2, 3]."),
            ("end(X, yes)", r"X \= a."),
            ("phrase(blanks, `  a`, R)", "R = [97]."),
        ],
    );
}

#[test]
fn a_cut_whose_reading_depends_on_the_modes_is_refused() {
    for (source, remedy) in [
        ("p(S, a) :- S > 5, !. p(_, b).", "p(+, -)"),
        ("p(0, zero) :- !. p(_, other).", "p(+, -)"),
        ("p(K, V) :- q(K, V), !. p(_, none). q(a, b).", "p(+, -)"),
        ("p(X, Y) :- X = Y, !. p(_, none).", "p(+, -)"),
        ("p(X, Y) :- succ(X, Y), !. p(_, none).", "p(+, -)"),
        ("p(X, Y) :- X > 0, member(Y, [a, b]), !.", "p(+, -)"),
        ("p(X, X) :- X > 0, !. p(0, _).", "p(+, -)"),
        ("p(X, [X]) :- !. p(X, [_|Xs]) :- p(X, Xs).", "p(+, +)"),
        (
            "p(a, []) :- !. p(X, [Y|Ys]) :- q(X, Y), p(Y, Ys). q(b, a).",
            "p(+, -)",
        ),
        ("p(r(X, a), _) :- X > 0, !. p(r(_, b), _).", "p(+, -)"),
        (
            "p(a, 1) :- !. p(b, 2). q(N) :- p(_, N). r(X) :- p(X, _).",
            "p(-, -)",
        ),
        ("p(X, Y) :- ( X > 0, ! ; X < 0 ), Y = X.", "Then ; Else"),
        ("p(X, X) :- call((X > 0, !)). p(_, 0).", "Then ; Else"),
        (
            "p(X, Y) :- q(X, Y), !. q(X, _) :- var(X).",
            "may be needless",
        ),
    ] {
        let outcome = run(source, "p(1, Y)", &[]);
        assert!(
            outcome.status == 2 && outcome.err.contains(remedy),
            "{source}\n{outcome:?}"
        );
    }
    assert!(run("p.", "p, !", &[]).err.contains("-n 1"));
}

#[test]
fn two_solutions_of_a_guard_are_an_error_where_they_differ_later() {
    let source = ":- mode p(+, -), some(+, -), least(+, -), two(+, -).
        p(L, X) :- member(X, L), !.
        some(L, yes) :- member(_, L), !.
        least(N, X) :- between(1, inf, X), X > N, !.
        two(L, X) :- L = [_|_], !, member(X, L), !.";
    expect(
        source,
        &[
            ("p([a, a], X)", "X = a."),
            ("some([a, b], X)", "X = yes."),
            ("two([a], X)", "X = a."),
        ],
    );
    for program in [source, &intneg(&["transform"], source).out] {
        for goal in [
            "p([a, b], X)",
            "p([a, b], a)",
            "not p([a, b], c)",
            "least(3, X)",
            "two([a, b], X)",
        ] {
            let outcome = run(program, goal, &[]);
            assert!(
                outcome.err.contains("two solutions that differ in `X`"),
                "{outcome:?}"
            );
            assert_eq!((outcome.status, &*outcome.out), (2, ""));
        }
    }
}

#[test]
fn a_call_at_which_prolog_could_choose_otherwise_gets_a_warning() {
    let grade = ":- mode grade(+, -), given(+). n(1).
        grade(S, a) :- S >= 90, !. grade(S, b) :- S >= 75, !. grade(_, c).
        abs(X, Y) :- X < 0, !, Y is -X. abs(X, X).";
    for (rule, count) in [
        ("p :- grade(95, c).", 1),
        (r"p :- \+ grade(95, b).", 1),
        ("p :- G = c, grade(95, G).", 1),
        ("p :- n(G), grade(95, G).", 1),
        ("given(G) :- grade(95, G).", 1),
        ("p(G) :- grade(S, G), n(S).", 1),
        ("p :- grade(95, a).", 0),
        ("p(G) :- grade(95, G).", 0),
        ("p :- grade(95, G), G = c.", 0),
        ("p(Gs) :- maplist(grade, [1], Gs).", 0),
        ("p :- abs(-1, 1).", 0),
        ("p(N) :- aggregate_all(count, (n(S), grade(S, _)), N).", 0),
    ] {
        let program = Program::parse(&format!("{grade}\n{rule}")).unwrap();
        assert_eq!(program.warnings().count(), count, "{rule}");
    }
}

#[test]
fn a_proof_names_the_cut_and_leaves_out_its_check() {
    let explain = |goal| {
        intneg(
            &["run", "fixtures/builtins/cuts.pl", "--explain", "-q", goal],
            "",
        )
        .out
    };
    let proofs = [
        "grade(80, G)",
        "grade(95, c)",
        "office(ann, R)",
        "office(cy, R)",
        "office(ann, lobby)",
    ];
    insta::with_settings!({snapshot_path => "../../snapshots", prepend_module_to_snapshot => false}, {
        insta::assert_snapshot!("proofs_with_cuts", proofs.map(explain).join("\n"));
    });
}

#[test]
fn a_cut_that_a_dual_has_copied_stays_impure() {
    let dual = ":- intneg_dual(1).\n\nabs(X, Y) :- X < 0, !, Y is -X.\nabs(X, X).\n";
    assert_eq!(intneg(&["transform"], dual).out, dual);
    assert!(
        run(dual, "abs(1, Y)", &[])
            .err
            .contains("transform that again")
    );
}
