//! The built-ins and the library, compared with SWI-Prolog.

use std::process::Command;

use intneg::{Limits, Program};

use crate::command::finish;
use crate::environment::{has_swipl, seeds};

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
    swipl.env("LC_ALL", "C.UTF-8");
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

/// The values of each kind of argument. A few of each are of the wrong type.
fn values_of(kind: char) -> Vec<&'static str> {
    let values = match kind {
        'T' => {
            r#"a | b | ab | ab | aba | '' | "a" | "ab" | "" | 'É ß' | 1 | 12 | '12' | "12" | -2.5
            | 1.0e15 | 1.0e-7 | [a, b] | [a, b] | [97, 98] | ['1', '2'] | [] | f(x) | [a, 98]"#
        }
        'N' => "0 | 0 | 1 | 1 | 2 | 2 | 3 | 97 | -1 | 1.0 | a",
        'D' => {
            r#"'12' | "12" | " 7" | "7 " | '-0x1F' | "+3" | "1.50" | '1e3' | "1.0Inf" | "0'a" | "1_000"
            | "8'17" | "007" | "1." | ".5" | "1e999" | "- 1" | '' | [49, 50] | ['7'] | 12 | a"#
        }
        'R' => "12 | 7 | -31 | 1.5 | 1000.0 | 1.0e22 | 100000000000000000000 | a",
        'S' => r#""" | "," | " " | ", " | "a" | ',' | ab"#,
        'W' => r#""a, b ,," | 'a,b' | "  a  b " | ",a,,ab," | "" | abab | 1 | f(x)"#,
        'J' => r#"[] | [a] | [a, b] | ["a", 1, 2.5] | [a, _] | [_, _] | [a|_] | [a|b] | [f(x)]"#,
        'A' => {
            r#"1 | 1.0 | 0 | -0.0 | 0.0 | 100000000000000000000 | 1.0e20 | a | 'B' | é | "a" | []
            | f | f(a) | f(a, b) | f(b, a) | g(1) | [a] | [a, b] | a-1 | f()"#
        }
        'Z' => "97 | 98 | 49",
        'C' => "< | = | > | a",
        'O' => "@< | @=< | @> | @>= | =",
        'K' => "0 | 0 | 1 | 2 | 3 | [2, 1] | -1",
        'L' => {
            r#"[] | [a] | [f, a] | [f, a, b] | [b, 2, "s", a, 1.0, 1, f(x), [], b] | [[a, [b]], [], c]
            | [b-f(1), a-f(2), b-f(0), a-f(2)] | [1, 1.0, 0.5] | [a|b] | a"#
        }
        _ => unreachable!("no such kind"),
    };
    values.split(" |").map(str::trim).collect()
}

/// Each argument has a kind. Where that is in lower case, it may be left open as well.
const SIGNATURES: &str =
    "@<:AA @=<:AA @>:AA @>=:AA ==:AA \\==:AA compare:cAA is_list:L sort:Ll msort:Ll
    keysort:Ll sort:KOLl max_member:aL min_member:aL flatten:Ll functor:Aan arg:naa =..:al
    atom_length:tn string_length:tn char_code:tn string_code:ntZ string_code:Ntn atom_chars:tt atom_codes:tt
    atom_string:tt string_chars:tt string_codes:tt string_to_atom:tt text_to_string:tt
    upcase_atom:tt downcase_atom:tt string_upper:tt string_lower:tt atom_number:dr number_codes:rd
    number_chars:rd number_string:rd atom_concat:ttt string_concat:ttt sub_atom:Wnnnt
    sub_string:Wnnnt sub_atom:tnnnt atomic_list_concat:jt atomic_list_concat:jSw split_string:wSSl";

#[test]
fn terms_and_text_agree_with_swi_prolog_in_every_mode() {
    let mut goals = Vec::new();
    for name in values_of('A') {
        let skeleton =
            |arity| format!("functor(T, ({name}), {arity}), functor(T, Name, N), X = Name/N");
        goals.extend(values_of('N').into_iter().map(skeleton));
    }
    for seed in seeds(150) {
        let mut random = fastrand::Rng::with_seed(seed);
        for signature in SIGNATURES.split_whitespace() {
            let (name, kinds) = signature.split_once(':').unwrap();
            let mut open = Vec::new();
            let args = kinds.char_indices().map(|(at, kind)| {
                if kind.is_lowercase() && random.bool() {
                    open.push(format!("V{at}"));
                    return format!("V{at}");
                }
                let values = values_of(kind.to_ascii_uppercase());
                format!("({})", random.choice(values).unwrap())
            });
            let goal = format!("{name}({})", Vec::from_iter(args).join(", "));
            if open.is_empty() && !goal.contains("[_") && !goal.contains("_]") {
                goals.push(format!("\\+ {goal}, X = no"));
            }
            goals.push(format!("{goal}, X = [{}]", open.join(", ")));
        }
    }
    // Of a few ground goals SWI-Prolog is false, although its other modes make them true.
    let contrary = [
        "atom_chars((\"",
        "atom_codes((\"",
        "text_to_string((\"",
        "atom_codes((1",
        "atom_chars((1",
    ];
    goals.retain(|goal| goal.contains('V') || !contrary.iter().any(|it| goal.contains(it)));
    goals.sort();
    goals.dedup();
    compare(&goals);
}
