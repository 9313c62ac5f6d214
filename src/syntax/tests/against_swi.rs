use std::io::Write;
use std::process::{Command, Stdio};

use super::{FILE, rewritten};
use crate::environment::has_swipl;
use crate::syntax::{Operators, read_goal};
use crate::term::{Store, Term, View};

/// Prints each term of its input in a form that has no syntax to disagree about.
const DESCRIBE: &str = "
    assertz((d(T, Vs) :- var(T) -> once((nth0(N, Vs, V), V == T)), print(v(N))
        ; float(T) -> (abs(T) =:= inf -> S is sign(T), print(inf(S)) ; format('~17e', [T]))
        ; integer(T) -> print(T)
        ; string(T) -> string_codes(T, Cs), print(s(Cs))
        ; T =.. [F|As], format(codes(Cs), '~w', [F]), print(Cs),
          write('('), forall(member(A, As), (d(A, Vs), write(' '))), write(')'))),
    set_stream(user_input, encoding(utf8)), prompt(_, ''),
    repeat, read_term(T, [variables(Vs)]),
    (T == end_of_file -> ! ; d(T, Vs), nl, fail)";

fn describe(store: &Store, term: Term) -> String {
    let codes = |text: &str| {
        let codes: Vec<u32> = text.chars().map(u32::from).collect();
        format!("{codes:?}").replace(' ', "")
    };
    match store.view(term) {
        View::Var(var) => format!("v({})", var.0),
        View::Int(value) => value.to_string(),
        View::BigInt(value) => value.to_string(),
        View::Float(value) if value.is_infinite() => format!("inf({:?})", value.signum()),
        View::Float(value) => {
            let text = format!("{value:.17e}");
            let (digits, exponent) = text.split_once('e').unwrap();
            format!("{digits}e{:+03}", exponent.parse::<i32>().unwrap())
        }
        View::String(text) => format!("s({})", codes(text)),
        View::Atom(name) | View::Compound(name, _) => {
            let args = store.args(term).iter();
            let args: String = args.map(|&arg| describe(store, arg) + " ").collect();
            format!("{}({args})", codes(store.name(name)))
        }
    }
}

#[test]
fn swi_prolog_reads_the_corpus_and_our_writing_of_it_as_we_do() {
    if !has_swipl() {
        return;
    }
    let mut swipl = Command::new("swipl")
        .args(["-q", "-g", DESCRIBE, "-t", "halt"])
        .env("LC_ALL", "C.UTF-8")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let corpus = include_str!("../../../fixtures/syntax/tricky_terms.txt");
    let mut input = swipl.stdin.take().unwrap();
    for text in corpus.lines() {
        writeln!(input, "{text} .\n{} .", rewritten(text, &Operators::swi())).unwrap();
    }
    drop(input);
    let output = String::from_utf8(swipl.wait_with_output().unwrap().stdout).unwrap();
    let mut theirs = output.lines();
    for text in corpus.lines() {
        let mut store = Store::default();
        let parsed = read_goal(text, FILE, &mut store, &Operators::default()).unwrap();
        let ours = describe(&store, parsed.root.term);
        assert_eq!(theirs.next(), Some(&*ours), "reading {text}");
        assert_eq!(theirs.next(), Some(&*ours), "writing {text}");
    }
}
