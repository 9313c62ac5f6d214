//! Arithmetic and the library, compared with SWI-Prolog.

use std::process::Command;

use intneg::{Limits, Program};

use crate::command::finish;
use crate::environment::has_swipl;

/// Reads goals, and prints for each the set of values of `X`, or `error`.
const SOLVE: &str = "repeat, read_term(Goal, [variable_names(Names)]), (Goal == end_of_file -> ! ; \
    memberchk('X' = X, Names), catch((findall(X, Goal, Xs), sort(Xs, Set)), _, Set = error), \
    writeq(Set), nl, fail)";

/// Fails on each goal for whose variable `X` the two systems find different values.
fn compare(goals: &[String]) {
    if !has_swipl() {
        return;
    }
    let mut swipl = Command::new("swipl");
    swipl.args(["-q", "-g", "prompt(_, '')", "-g", SOLVE, "-t", "halt"]);
    let theirs = finish(swipl, &(goals.join(".\n") + ".\n")).out;
    assert_eq!(theirs.lines().count(), goals.len());
    let program = Program::parse("% Reads the library once.\nnone :- member(_, []).").unwrap();
    let values = |goal: &str| {
        let found = program.query(goal, Limits::default()).ok()?;
        let found = found.map(|answer| Some(answer.ok()?.binding("X")?.to_owned()));
        let mut values = found.collect::<Option<Vec<String>>>()?;
        values.sort();
        Some(values)
    };
    let differences = goals
        .iter()
        .zip(theirs.lines())
        .filter_map(|(goal, theirs)| {
            // Their values are read back, so that two spellings of one term do not count as different.
            let expected =
                (theirs != "error").then(|| values(&format!("member(X, {theirs})")).unwrap());
            let ours = values(goal);
            (ours != expected).then(|| format!("{goal}: {ours:?}, not {theirs}"))
        });
    let differences: Vec<String> = differences.collect();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

const INTEGERS: &str = "0 1 -7 2 268435456 9223372036854775807 -100000000000000000000";
const FLOATS: &str = "0.5 -2.5 3.0 1.0e300";

/// Left out are the cases in which SWI-Prolog departs from ISO: it makes `2 ^ -1` a float, and
/// `3.0 ** 0` and `1 ** 0.5` integers.
#[test]
fn arithmetic_agrees_with_swi_prolog() {
    let words = str::split_whitespace;
    let any = format!("{INTEGERS} {FLOATS} 0.0 a");
    let unary = r"- + \ abs sign msb float integer round truncate floor ceiling sqrt exp log
        float_integer_part float_fractional_part sin cos atan asin acos popcount lsb ceil eval
        numerator denominator";
    let binary = [
        (
            r"+ - * / // mod rem div min max gcd /\ \/ xor atan2",
            &*any,
            &*any,
        ),
        ("getbit", INTEGERS, "0 1 -2 64 0.5"),
        ("nexttoward", FLOATS, FLOATS),
        ("<< >>", &any, "0 1 -2 64 0.5"),
        ("** ^", INTEGERS, "0 1 2 7 64"),
        ("**", INTEGERS, "-1 -2"),
        ("** ^ copysign", FLOATS, "1 -2 7 0.5 3.0"),
    ];
    let mut goals = Vec::new();
    for (names, lefts, rights) in binary {
        for left in words(lefts) {
            for right in words(rights) {
                goals.extend(words(names).map(|name| format!("X is {name}({left}, {right})")));
            }
        }
    }
    for left in words(&any) {
        goals.extend(words(unary).map(|name| format!("X is {name}({left})")));
        for right in words(&any) {
            goals.extend(words("< =:= >=").map(|test| format!("{left} {test} {right}, X = yes")));
        }
    }
    compare(&goals);
}

#[test]
fn the_library_agrees_with_swi_prolog_on_ground_lists() {
    let lists = ["[]", "[1]", "[2, 1, 2]", "[3, 1, 2, 4]"];
    let templates = "member(X, L) | last(L, X) | length(L, X) | reverse(L, X) | reverse(X, L) | \
        permutation(L, X) | permutation(X, L) | prefix(X, L) | list_to_set(L, X) | delete(L, 2, X) | \
        sum_list(L, X) | sumlist(L, X) | max_list(L, X) | min_list(L, X) | nextto(A, B, L), X = A-B | \
        nth0(A, L, B), X = A-B | nth1(A, L, B), X = A-B | nth0(1, L, _, X) | nth1(2, X, z, L) | \
        select(A, L, B), X = A-B | select(2, L, z, X) | append(A, B, L), X = A-B | append([L, M], X) | \
        subtract(L, M, X) | intersection(L, M, X) | union(L, M, X) | subset(L, M), X = yes | \
        same_length(L, M), X = yes | pairs_keys_values(X, L, M) | memberchk(2, L), X = yes | \
        pairs_keys_values(A, L, L), pairs_keys(A, X), pairs_values(A, X) | length(L, A), numlist(2, A, X)";
    let mut goals = Vec::new();
    for template in templates.split(" | ") {
        for first in lists {
            goals.extend(lists.map(|second| template.replace('L', first).replace('M', second)));
        }
    }
    goals.dedup();
    compare(&goals);
}
