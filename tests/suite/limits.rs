//! Searches that do not end, and terms that are very deep or very long.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use crate::command::{command, intneg, run};

/// `stuck` searches for ever and finds nothing. `some(X)` does so after one answer.
const ENDLESS: &str = "
    up(N) :- M is N + 1, up(M).
    stuck :- up(0).
    some(first).
    some(second) :- stuck.
    nat(0).
    nat(s(X)) :- nat(X).
";

#[test]
fn a_limit_keeps_the_answers_so_far_and_names_what_grew() {
    for (option, value, limit) in [
        ("--timeout", "1", "time limit of 1 s"),
        ("--max-memory", "40M", "memory limit of 40 MiB"),
    ] {
        let outcome = run(ENDLESS, "some(X)", &["--format", "json", option, value]);
        let lines: Vec<&str> = outcome.out.lines().collect();
        assert!(lines[0].contains("X = first."));
        assert_eq!(lines[1..], [r#"{"status":"limit","true":1,"undefined":0}"#]);
        assert_eq!(outcome.status, 3);
        assert!(outcome.err.contains(limit), "{outcome:?}");
        assert!(outcome.err.contains("`up/1` kept growing"), "{outcome:?}");
    }
}

#[test]
fn a_limit_mentions_an_error_that_was_still_waiting() {
    let outcome = run(
        "p :- between(1, inf, N),\nfoo > N.",
        "p",
        &["--timeout", "0.5"],
    );
    assert_eq!(outcome.status, 3);
    assert!(outcome.err.contains("<stdin>:2: `foo`"), "{outcome:?}");
}

#[test]
fn a_search_cut_short_is_not_false() {
    let outcome = run(ENDLESS, "stuck", &["--timeout", "0.2"]);
    assert_eq!((outcome.status, &*outcome.out), (3, ""));
}

#[test]
fn the_time_limit_covers_loading() {
    let mut command = command(&["run", "-q", "p", "--count", "--timeout", "0.1"]);
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = piped.stderr(Stdio::null()).spawn().unwrap();
    let _never_closed = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(output.stdout.starts_with(br#"{"status":"limit","#));
}

#[test]
fn limits_cover_printing_and_counting_prints_nothing() {
    let program = "tree(0, leaf). tree(N, t(T, T)) :- N > 0, M is N - 1, tree(M, T).";
    let printed = run(program, "tree(60, T)", &["--timeout", "0.3"]);
    assert_eq!((printed.status, &*printed.out), (3, ""));
    assert_eq!(run(program, "tree(60, T)", &["--count"]).status, 0);
}

/// Starts a search, and waits for its first answer.
fn after_first_answer(goal: &str) -> Child {
    let mut command = command(&["run", "-q", goal, "--timeout", "100"]);
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = piped.stderr(Stdio::piped()).spawn().unwrap();
    let program = ENDLESS.as_bytes();
    child.stdin.take().unwrap().write_all(program).unwrap();
    let mut answers = BufReader::new(child.stdout.as_mut().unwrap()).lines();
    assert!(answers.next().unwrap().unwrap().starts_with("X = "));
    child
}

#[test]
#[cfg(unix)]
fn a_closed_pipe_ends_the_run_quietly() {
    for goal in ["nat(X)", "some(X)"] {
        let mut child = after_first_answer(goal);
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
    }
}

#[test]
#[cfg(unix)]
fn an_interrupt_is_a_limit() {
    use rustix::process::{Pid, Signal, kill_process};
    let child = after_first_answer("some(X)");
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(output.stderr.starts_with(b"error: interrupted"));
}

#[test]
#[cfg(unix)]
fn a_reader_that_stops_reading_defeats_no_limit() {
    use rustix::process::{Pid, Signal, kill_process};
    let goal = "between(1, 1000000000, X)";
    for is_interrupted in [false, true] {
        let timeout = if is_interrupted { "100" } else { "2" };
        let mut command = command(&["run", "-q", goal, "--timeout", timeout]);
        let piped = command.stdin(Stdio::null()).stdout(Stdio::piped());
        let mut child = piped.stderr(Stdio::null()).spawn().unwrap();
        let mut answers = BufReader::new(child.stdout.take().unwrap());
        answers.read_line(&mut String::new()).unwrap();
        if is_interrupted {
            kill_process(Pid::from_child(&child), Signal::INT).unwrap();
        }
        assert_eq!(child.wait().unwrap().code(), Some(3));
        let is_whole = |line: String| line.starts_with("X = ") && line.ends_with('.');
        assert!(answers.lines().all(|line| is_whole(line.unwrap())));
    }
}

#[test]
fn a_memory_limit_harms_no_later_search() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let path = file.path().to_str().unwrap();
    let rules = "false :- stuck. false :- between(1, 9000, X), X > 8999.";
    std::fs::write(path, format!("{ENDLESS}{rules}")).unwrap();
    let script = "stuck.\nbetween(1, 9000, X), X > 8999.\n";
    let session = intneg(&["repl", path, "--max-memory=20M"], script);
    assert_eq!((session.status, &*session.out), (3, "X = 9000.\n"));
    let report = intneg(&["check", path, "--max-memory=20M", "--timeout=100"], "");
    assert!(report.out.contains("X = 9000."), "{report:?}");
}

#[test]
fn a_call_chain_may_be_a_million_deep() {
    let program = "down(0). down(N) :- N > 0, M is N - 1, down(M).";
    assert_eq!(run(program, "down(1000000)", &[]).out, "true.\n");
}

fn peano(depth: usize, core: &str) -> String {
    format!("{}{core}{}", "s(".repeat(depth), ")".repeat(depth))
}

#[test]
fn a_computed_term_may_be_deeper_than_any_stack() {
    let program = "peano(0, 0). peano(N, s(T)) :- N > 0, M is N - 1, peano(M, T).";
    let record = run(program, "peano(200000, T)", &["--format", "json"]).out;
    assert_eq!(record.matches(r#"{"functor":"s""#).count(), 200_000);
    assert!(record.contains(&format!("T = {}.", peano(200_000, "0"))));
}

#[test]
fn deep_source_terms_survive_the_dual_or_are_refused() {
    let dual = intneg(&["transform"], &format!("p({}).", peano(10_000, "_"))).out;
    let expected = format!("X \\= {}.\n", peano(10_000, "_"));
    assert!(run(&dual, "not p(X)", &[]).out == expected);
    let refused = run(&format!("p({}).", peano(60_000, "_")), "p(X)", &[]);
    assert!(refused.status == 2 && refused.err.contains("nested too deeply"));
}

#[test]
fn one_answer_may_hold_very_many_disequalities() {
    let facts: String = (0..100_000).map(|n| format!("p({}).\n", 2 * n)).collect();
    let answer = run(&facts, "not p(X)", &[]).out;
    assert_eq!(answer.matches("\\=").count(), 100_000);
    assert!(answer.starts_with("X \\= 0, X \\= 2, ") && answer.ends_with(", X \\= 199998.\n"));
}
