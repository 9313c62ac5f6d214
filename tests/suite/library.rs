//! The public interface, beyond its documented examples.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use intneg::{Error, Form, Limit, Limits, Program, Truth};

use crate::command_line::{EVEN, GAME};

#[test]
fn files_load_as_one_program_that_threads_can_share() {
    let program = Program::load([EVEN, GAME]).unwrap();
    let ask = || {
        let answers = program.query("even(0), win(a)", Limits::default()).unwrap();
        answers.map(|it| it.unwrap().truth()).collect::<Vec<_>>()
    };
    let truths = std::thread::scope(|scope| {
        [scope.spawn(ask), scope.spawn(ask)].map(|it| it.join().unwrap())
    });
    assert_eq!(truths, [[Truth::Undefined]; 2]);
}

#[test]
fn queries_do_not_change_the_dual() {
    let program = Program::parse("p(a). p(X) :- \\+ (q(X), r(X)). q(b). r(b).").unwrap();
    let before = program.print(Form::Dual).unwrap();
    for goal in ["not (p(X), member(X, [a]))", "unknown(X)", "-p(X)"] {
        let mut answers = program.query(goal, Limits::default()).unwrap();
        assert!(answers.all(|answer| answer.is_ok()));
    }
    assert_eq!(program.print(Form::Dual).unwrap(), before);
}

#[test]
fn an_error_is_typed_and_ends_the_answers() {
    let program = Program::parse("p(X) :-\n X is 1 // 0.\nq(Single).").unwrap();
    assert_eq!(program.warnings().count(), 1);
    let misspelt = program.query("pp(X)", Limits::default()).unwrap();
    assert!(misspelt.warnings().any(|it| it.message().contains("pp/1")));
    assert!(matches!(
        program.query("p(", Limits::default()),
        Err(Error::Input(_))
    ));
    let results: Vec<_> = program.query("p(X)", Limits::default()).unwrap().collect();
    let [Err(Error::Evaluation(report))] = &results[..] else {
        panic!("{results:?}");
    };
    assert_eq!(report.location(), Some(("<program>", 2, 2)));
}

#[test]
fn a_search_can_be_cancelled() {
    let (program, flag) = (Program::load([EVEN]).unwrap(), Arc::<AtomicBool>::default());
    let limits = Limits::default().cancel_on(Arc::clone(&flag));
    let mut answers = program.query("even(X)", limits).unwrap();
    assert_eq!(answers.next().unwrap().unwrap().binding("X"), Some("0"));
    flag.store(true, Ordering::Relaxed);
    assert!(matches!(
        answers.last(),
        Some(Err(Error::Limit(Limit::Cancelled)))
    ));
}
