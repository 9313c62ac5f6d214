//! What the constructs of the language mean, on a source and on its printed dual.

use std::fs;

use intneg::{Form, Limits, Program};

use crate::command::{TIMEOUT, intneg, run};

/// The answers in alphabetical order, on one line.
pub fn answers(program: &Program, goal: &str) -> String {
    let limits = Limits::default().time(TIMEOUT);
    let found = program
        .query(goal, limits)
        .unwrap_or_else(|error| panic!("{goal}: {error}"));
    let texts = found.map(|it| {
        it.unwrap_or_else(|error| panic!("{goal}: {error}"))
            .to_string()
    });
    let mut texts: Vec<String> = texts.collect();
    texts.sort();
    texts.join(" ")
}

/// Each case is a goal and its answers, which are empty for `false`.
#[track_caller]
pub fn expect(source: &str, cases: &[(&str, &str)]) {
    let parse = |text: &str| Program::parse(text).unwrap_or_else(|error| panic!("{error}"));
    let dual = parse(source).print(Form::Dual).unwrap();
    for (form, text) in [("source", source), ("dual", &dual)] {
        let program = parse(text);
        for (goal, expected) in cases {
            assert_eq!(answers(&program, goal), *expected, "{goal} on the {form}");
        }
    }
}

#[test]
fn a_variable_belongs_to_the_outermost_scope_that_holds_it_directly() {
    let source = r"
        n(a). n(b). q(a). e(X, X).
        one_variable :- n(_X), not q(_X).
        anonymous :- not q(_).
        named :- not q(Y).
        prolog :- \+ q(Y).
        inner :- \+ (n(a), not q(Y)).
        each :- forall([X], e(X, _)).
        same :- forall([X], e(X, Y)).
        shadowed(X) :- q(X), forall(X, e(X, X)).";
    let cases = [
        ("one_variable, named, each", "true."),
        ("anonymous ; prolog ; inner ; same", ""),
        ("shadowed(X)", "X = a."),
        (r"\+ q(X)", r"X \= a."),
        ("forall([X], e(X, X)), q(Y)", "Y = a."),
    ];
    expect(source, &cases);
}

#[test]
fn scope_is_settled_for_each_branch() {
    let source = r"
        q(a). r(b).
        p(B) :- ( q(Y), B = bound ; B = local ), \+ r(Y).
        t(B) :- \+ r(Y), ( B = local ; ( q(Y), B = bound ; r(Y), B = blocked ) ).";
    expect(
        source,
        &[
            ("p(B)", "B = bound."),
            ("t(B)", "B = bound."),
            ("not p(B)", r"B \= bound."),
        ],
    );
}

#[test]
fn many_conditions_in_a_row_stay_small() {
    let step = |i| format!("( e(X{i}, X{}) -> true ; true )", i + 1);
    let steps: Vec<String> = (0..30).map(step).collect();
    let source = format!("e(a, a). p :- {}.", steps.join(", "));
    let dual = Program::parse(&source).unwrap().print(Form::Dual).unwrap();
    assert!(dual.len() < 1 << 20, "{} bytes", dual.len());
}

#[test]
fn a_long_chain_of_conditions_takes_the_first_that_holds() {
    let cases: Vec<String> = (1..=200).map(|i| format!("X < {i} -> Y = {i}")).collect();
    let source = format!("p(X, Y) :- ( {} ; Y = none ).", cases.join(" ; "));
    expect(
        &source,
        &[
            ("p(0, Y)", "Y = 1."),
            ("p(137, Y)", "Y = 138."),
            ("p(200, Y)", "Y = none."),
        ],
    );
}

#[test]
fn compound_negation_is_a_predicate_of_its_own() {
    let source = "p :- not not p. q :- forall([X], (q ; X = a)). r :- not (r, fail).";
    expect(
        source,
        &[("p", "undefined."), ("q", "undefined."), ("r", "true.")],
    );
}

#[test]
fn equalities_and_tests_under_negation() {
    let source = r"
        n(0). n(2). n(20).
        small(X) :- \+ (X > 0, 10 / X < 1), n(X).
        tiny(X) :- \+ (10 / X < 1, X > 0), n(X).
        sign(X, S) :- ( X > 0 -> S = plus ; X < 0 -> S = minus ; S = zero ), n(X).
        pair(X, Y) :- \+ (X = a, Y = f(_)).
        twins(X) :- dist(X, f(fA(V), fA(V))).";
    let cases = [
        ("small(X)", "X = 0. X = 2."),
        ("tiny(X)", "X = 0. X = 2."),
        ("sign(X, zero)", "X = 0."),
        ("pair(X, Y)", r"[X, Y] \= [a, f(_)]."),
        ("twins(X)", r"X \= f(_A, _A)."),
        ("X ≠ s(fA(_))", r"X \= s(_)."),
        (r"X \= a, \+ \+ X = b", "X = b."),
        ("between(1, 4, X), not between(2, 3, X)", "X = 1. X = 4."),
    ];
    expect(source, &cases);
}

#[test]
fn neg_p_is_the_negation_of_a_mentioned_predicate() {
    let source = "a(X) :- neg_b(X). c :- b(z). d(1). neg_d(2). e :- neg_unheard_of.";
    let cases = [
        ("a(X)", "true."),
        ("neg_a(X)", ""),
        ("neg_d(X)", "X = 2."),
        ("e", ""),
    ];
    expect(source, &cases);
}

#[test]
fn helpers_clash_with_no_name() {
    let source = r"q(a, b). p(X) :- \+ q(X, _). p_aux1(mine).";
    expect(source, &[("p(X)", r"X \= a."), ("p_aux1(X)", "X = mine.")]);
    let program = Program::parse(source).unwrap();
    assert_eq!(answers(&program, "p_aux2(X)"), "");
}

#[test]
fn grammar_rules() {
    let source = r#"
        greeting --> [hello], name, ( "!" | [] ).
        name --> [world] ; [prolog].
        digits([D|Ds]) --> digit(D), digits(Ds).
        digits([]) --> \+ digit(_).
        digit(D) --> [C], { between(0'0, 0'9, C), D is C - 0'0 }.
        peek(X), [X] --> [X].
        twice --> call(item, a), call(item, a).
        item(X, [X|Rest], Rest)."#;
    let cases = [
        ("phrase(greeting, [hello, N, 33])", "N = prolog. N = world."),
        (
            "not phrase(greeting, [hello, N])",
            r"N \= world, N \= prolog.",
        ),
        (
            "phrase(digits(Ds), `42 `, Rest)",
            "Ds = [4, 2], Rest = [32].",
        ),
        ("phrase(peek(X), [a, b], Rest)", "X = a, Rest = [a, b]."),
        ("phrase((twice, [b]), L)", "L = [a, a, b]."),
    ];
    expect(source, &cases);
}

#[test]
fn goals_that_are_known_can_be_passed() {
    let source = "
        add(N, X, Y) :- Y is X + N.
        big(X) :- X > 1.
        -safe(c).
        shift(N, Xs, Ys) :- maplist(add(N), Xs, Ys).";
    let cases = [
        ("shift(10, [1, 2], L)", "L = [11, 12]."),
        ("not shift(1, [1], L)", r"L \= [2]."),
        (
            "maplist(maplist(add(1)), [[1], [2, 3]], L)",
            "L = [[2], [3, 4]].",
        ),
        ("maplist(=(_X), [a, b])", ""),
        ("foldl(add, [1, 2, 3], 0, S)", "S = 6."),
        (
            "include(big, [1, 2, 3], L), exclude(big, [1, 2, 3], M)",
            "L = [2, 3], M = [1].",
        ),
        ("partition(<(2), [1, 3, 2], L, M)", "L = [3], M = [1, 2]."),
        ("call(add(1), 2, Y), call(call, user:big, Y)", "Y = 3."),
        ("call(-safe, X)", "X = c."),
        (r"call(\+, big(0)), call(',', true, true)", "true."),
    ];
    expect(source, &cases);
}

#[test]
fn the_library_ends_in_its_usual_modes() {
    let cases = [
        ("length([a, b], N)", "N = 2."),
        ("length(L, 2)", "L = [_, _]."),
        ("not length([a, b], N)", r"N \= 2."),
        ("nth1(N, [a, b, a], a)", "N = 1. N = 3."),
        ("nth0(1, L, x)", "L = [_, x|_]."),
        ("reverse(L, [1, 2])", "L = [2, 1]."),
        ("permutation(L, [1, 2])", "L = [1, 2]. L = [2, 1]."),
        ("not permutation([1, 2], L)", r"L \= [1, 2], L \= [2, 1]."),
        ("append(X, Y, [1])", "X = [1], Y = []. X = [], Y = [1]."),
        ("not last([a, b], X)", r"X \= b."),
        ("delete([a], X, L)", r"L = [a], X \= a. X = a, L = []."),
    ];
    expect("", &cases);
}

#[test]
fn a_definition_wins_over_the_library_and_does_not_change_it() {
    let source = "
        select(mine, mine, mine). permute(mine, mine). between(a, b, c). succ(a, b). write(me).
        shuffled(L) :- permutation([1, 2], L).";
    let cases = [
        (
            "select(X, _, _), between(Y, _, _), write(Z)",
            "X = mine, Y = a, Z = me.",
        ),
        ("shuffled(L)", "L = [1, 2]. L = [2, 1]."),
        ("length([a], N)", "N = 1."),
        ("lists:select(X, [a], _)", "X = a."),
    ];
    expect(source, &cases);
}

#[test]
fn notation_follows_the_directives() {
    let source = r#"
        :- op(700, xfx, likes).
        text("a").
        :- set_prolog_flag(double_quotes, codes).
        text("a").
        ann likes bob.
        X likes Y ← Y likes X, ¬ X = cy."#;
    expect(
        source,
        &[
            ("text(T)", r#"T = "a". T = [97]."#),
            ("X likes ann", "X = bob."),
        ],
    );
}

#[test]
fn files_are_found_relative_to_the_file_that_names_them_and_read_once() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        (
            "main.pl",
            ":- ensure_loaded(sub/rules).\n:- ['sub/rules.pl'].\n?- p(X).",
        ),
        (
            "sub/rules.pl",
            ":- include(facts).\n:- use_module('../main').\np(X) :- q(X).",
        ),
        ("sub/facts.pl", "q(near)."),
        ("facts.pl", "q(far)."),
    ];
    fs::create_dir(folder.path().join("sub")).unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let outcome = intneg(
        &["run", folder.path().join("main.pl").to_str().unwrap()],
        "",
    );
    assert_eq!((&*outcome.out, &*outcome.err), ("X = near.\n", ""));
}

#[test]
fn integers_beyond_the_floats_divide_and_are_never_taken_for_infinity() {
    for (expression, value) in [
        ("10**400 / (10**399 + 1)", "10.0"),
        ("(10^400 + 1) / 10^399", "10.0"),
        ("-(10**300) / 10**400", "-1.0e-100"),
        ("10^400 / (3 * 10^400)", "0.3333333333333333"),
        // A tie goes to the even float, and anything above it goes up.
        ("(2^53 + 1) * 2^1100 / 2^1153", "1.0"),
        ("((2^53 + 1) * 2^1100 + 1) / 2^1153", "1.0000000000000002"),
        ("3 / 2^1076", "5.0e-324"),
        ("1 / 2^1075", "0.0"),
    ] {
        let printed = run("", &format!("X is {expression}"), &[]).out;
        assert_eq!(printed, format!("X = {value}.\n"), "{expression}");
    }
    let refused = run("", "X is 1.0e300 / 10**400", &[]);
    assert!(refused.status == 2 && refused.err.contains("too large for a float"));
}

#[test]
fn a_type_test_is_warned_of_where_nothing_gives_its_variable_a_value() {
    for (body, count) in [
        ("atom(_)", 1),
        ("is_list(_)", 1),
        (r"atom(X), \+ q(X), X \== b", 1),
        (r"\+ number(_)", 1),
        ("atom(X), q(X)", 0),
        (r"\+ atom(X), q(X)", 0),
        (r"\+ (q(X), atom(X))", 0),
        ("integer(X), X > 0", 0),
        ("maplist(atom, [a]), include(is_list, [[]], _)", 0),
        ("findall(X, (q(X), atom(X)), _)", 0),
    ] {
        let program = Program::parse(&format!("q(a). p :- {body}.")).unwrap();
        assert_eq!(program.warnings().count(), count, "{body}");
    }
}

#[test]
fn text_that_another_goal_decides_may_have_any_form() {
    let source = "n(X) :- between(10, 13, X). word(set). word(sun).
        twelve(X) :- n(X), atom_concat(1, 2, X).
        odd(f(a)). odd(3).
        size(N) :- odd(N), atom_length(abc, N).
        part(X) :- odd(X), atom_concat(X, _, 34).
        has(W) :- sub_atom(W, _, _, _, un), word(W).";
    expect(
        source,
        &[
            ("twelve(X)", "X = 12."),
            ("size(N), part(X)", "N = 3, X = 3."),
            ("size(f(a))", ""),
            ("part(f(a))", ""),
            ("atom_concat(1, 2, X)", "X = '12'."),
            ("not has(W)", r"W \= sun."),
        ],
    );
}

#[test]
fn a_programs_own_definition_replaces_a_built_in_on_terms_or_text() {
    let source = "flatten(a, b). atom_length(a, long). is_list(yes). p(X) :- flatten(X, _), atom_length(X, long).";
    expect(
        source,
        &[
            ("p(X)", "X = a."),
            ("is_list(X)", "X = yes."),
            ("not flatten(a, X)", r"X \= b."),
        ],
    );
}
