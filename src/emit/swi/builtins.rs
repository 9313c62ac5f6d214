//! The part of the runtime that is printed from the table of built-ins.

use std::fmt::Write;

use crate::builtin::{Builtin, Mode, Sort};

const READY: &str = "

                /* The built-ins */

% ready(+Test): the inputs of one of its modes are known.
ready(not Test) :- ready(Test).
";

const TEST: &str = "
% test(+Test): runs it.
test(not Test) :- none(intneg:test(Test)).
";

const IS_TEST: &str = "
% is_test(+Goal): a query runs it as a test.
";

pub fn clauses() -> String {
    let [mut ready, mut test, mut is_test] = [READY, TEST, IS_TEST].map(str::to_owned);
    for builtin in Builtin::all() {
        for modes in builtin.modes {
            let is_input = |at: usize| modes[at] == Mode::In;
            let _ = write!(ready, "ready({}) :- ", goal(builtin, is_input));
            for at in (0..modes.len()).filter(|&at| is_input(at)) {
                // Whether a term is in a sort shows in its outermost symbol.
                let has_sort = builtin.sorts.get(at).is_some_and(|&sort| sort != Sort::Any);
                let known = if has_sort || builtin.is_type_test() || builtin.is_shallow {
                    "nonvar"
                } else {
                    "ground"
                };
                let _ = write!(ready, "{known}({}), ", variable(at));
            }
            ready.push_str("!.\n");
        }
        let _ = writeln!(
            test,
            "test({}) :- {}.",
            goal(builtin, |_| true),
            builtin.in_swi
        );
        if builtin.is_reserved {
            let _ = writeln!(is_test, "is_test({}).", goal(builtin, |_| false));
        } else if !builtin.is_arithmetic() {
            let goal = goal(builtin, |_| true);
            let _ = writeln!(is_test, "is_test({goal}) :- \\+ is_own({goal}).");
        }
    }
    ready + &test + &is_test
}

/// The most general goal, with `_` for each argument that is not named.
fn goal(builtin: Builtin, is_named: impl Fn(usize) -> bool) -> String {
    let args = (0..builtin.arity()).map(|at| if is_named(at) { variable(at) } else { "_" });
    let args: Vec<&str> = args.collect();
    match builtin.is_infix && builtin.is_reserved {
        true => args.join(&format!(" {} ", builtin.name)),
        false => format!("{}({})", builtin.name, args.join(", ")),
    }
}

fn variable(position: usize) -> &'static str {
    &"ABCDEFGH"[position..=position]
}
