//! A newcomer's mistakes get a message that says what to do instead.

use crate::command::{Outcome, intneg, run};
use crate::command_line::EVEN;

#[track_caller]
fn assert_advises(outcome: &Outcome, advice: &str) {
    assert!(outcome.err.contains(advice), "{advice}: {}", outcome.err);
}

#[test]
fn a_mistaken_command_line_is_put_right() {
    for (args, advice) in [
        (&[EVEN][..], "`intneg run examples/even.pl -q GOAL`"),
        (&["query", EVEN], "`intneg run FILE -q GOAL`"),
        (&["run", EVEN, "even(X)"], "a query goes after -q"),
        (&["run", EVEN, "-q", "not", "even(X)"], "one pair of quotes"),
        (&["run", EVEN, "-g", "even(X)"], "-q GOAL"),
        (&["run", EVEN, "--explain", "html"], "`--explain=html`"),
        (&["run", EVEN, "--explian"], "'--explain'"),
        (&["check", EVEN, "-q", "p"], "an option of `intneg run`"),
        (&["check", "examples/even"], "mean `examples/even.pl`?"),
        (&["check", "examples/evne.pl"], "mean `examples/even.pl`?"),
        (&["check", "readme.md"], "mean `README.md`?"),
    ] {
        let outcome = intneg(args, "");
        assert_advises(&outcome, advice);
        assert!(!outcome.err.contains("as a value"), "{}", outcome.err);
        assert_eq!(outcome.status, 2);
    }
}

#[test]
fn a_mistaken_program_is_put_right() {
    for (program, advice) in [
        ("p :- q and r.", "write `,`"),
        ("p :- q or r.", "write `;`"),
        ("p if q.", "write `:-`"),
        ("p :- q, !r.", "write `not`"),
        ("p : - q.", "no space inside `:-`"),
        ("p(X) : - q(X).", "no space inside `:-`"),
        ("size = 8.", "`size(8).`"),
        ("mail(ann@example.org).", "single quotes"),
        ("parent(Tom, bob).", "write `tom` for a constant"),
        ("first([Head|Tail], Head).", "write `_` or `_Tail`"),
        (":- abducible rain.", "`rain/0`"),
        ("abducible(rain/0).", "write `:- abducible rain/0.`"),
        ("revisable(ab/1).", "write `:- revisable ab/1.`"),
        ("p :- X * X >= 18, X < 65.", "`between(0, 100, X)`"),
        ("p :- writeln(a).", "leave it out"),
        ("p :- findall(_, p, _).", "recurse over that list"),
        ("p :- var(_).", "`atom/1`"),
        ("p :- assertz(q).", "pass what changes as an argument"),
        (
            "p :- aggregate_all(count, X, q(X), _).",
            "`aggregate_all(set(Key), Goal, Keys)`",
        ),
        ("p :- read_term(_, []).", "give the input as facts"),
        ("p :- G = true, G.", "give each goal a name"),
        ("p => true.", "`Head :- Guard, !, Body.`"),
        ("p :- sumlist([], _), shell(ls).", "rules of your own"),
    ] {
        assert_advises(&run(program, "p", &[]), advice);
    }
}

#[test]
fn what_is_advised_for_impure_prolog_works() {
    let greatest = run("p(1). p(3). p(2).", "p(X), \\+ (p(_Y), _Y > X)", &[]);
    assert_eq!(greatest.out, "X = 3.\n");
    assert_eq!(run("msort([], []).", "msort([], L)", &[]).out, "L = [].\n");
}

#[test]
fn a_dual_for_swi_prolog_is_refused_in_one_message() {
    let dual = intneg(&["transform", EVEN, "--target", "swi"], "").out;
    let outcome = run(&dual, "even(0)", &[]);
    assert_advises(&outcome, "made for SWI-Prolog");
    assert_eq!(outcome.err.matches("error").count(), 1);
}

#[test]
fn revise_says_when_nothing_is_revisable() {
    for (program, result) in [("p. -p.", "false.\n"), (":- abducible p/0.", "[].\n")] {
        let outcome = intneg(&["revise"], program);
        assert_eq!(outcome.out, result);
        assert_advises(&outcome, ":- revisable");
    }
    assert_eq!(intneg(&["revise"], "p.").err, "");
}
