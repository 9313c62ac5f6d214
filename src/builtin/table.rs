//! The table of built-ins.

use super::arguments::{Outcome, list, relate};
use super::integers::Operation;
use super::linear::{self};
use super::number::{EQUAL, GREATER, LESS, Orders, UNORDERED};
use super::row::Mode::{In, Out};
use super::row::{Mode, Row, Solutions, Sort};
use super::text::{self, ATOM, CHARS, CODES, STRING};
use super::verdict::Obstacle;
use super::{arithmetic, conversion, order, pieces, terms};
use crate::numeric::Types;
use crate::term::{Store, Term};

/// The row of a test on two numbers, from which the others differ.
const PLAIN: Row = Row {
    name: "",
    alias: None,
    format: 1,
    is_reserved: false,
    modes: &[&[In, In]],
    sorts: &[],
    solutions: Solutions::Test,
    is_closed: false,
    reads_text: false,
    is_shallow: false,
    skeleton: None,
    evaluate: arithmetic::compare::<EQUAL>,
    as_condition: None,
    on_integers: None,
    on_terms: None,
    descent: None,
    is_infix: false,
    in_swi: "",
};

macro_rules! type_test {
    ($name:literal, $types:ident) => {
        Row {
            name: $name,
            format: 2,
            modes: &[&[In]],
            evaluate: |solver, args| arithmetic::has_type(solver, args[0], Types::$types),
            in_swi: concat!("must_be(nonvar, A), ", $name, "(A)"),
            ..PLAIN
        }
    };
}

/// A row whose solutions come from a function on stored terms. In SWI-Prolog it is the predicate of
/// that name, after the goals `$before`. These refuse what it would take without waiting for values.
macro_rules! relation {
    ($name:literal, $args:literal, $modes:expr, $solve:expr $(, $before:literal)?) => {
        Row {
            name: $name,
            format: 2,
            modes: $modes,
            solutions: Solutions::One,
            evaluate: |solver, args| relate(solver, args, $solve),
            in_swi: concat!($($before, ", ",)? $name, "(", $args, ")"),
            ..PLAIN
        }
    };
}

macro_rules! on_text {
    ($($row:tt)*) => {
        Row { reads_text: true, ..relation!($($row)*) }
    };
}

macro_rules! term_comparison {
    ($name:literal, $accepted:expr) => {
        Row {
            name: $name,
            on_terms: Some($accepted),
            format: 2,
            evaluate: order::precedes::<{ $accepted }>,
            is_infix: true,
            in_swi: concat!("must_be(ground, A-B), A ", $name, " B"),
            ..PLAIN
        }
    };
}

type Modes = &'static [&'static [Mode]];

const FORWARDS: Modes = &[&[In, Out]];
const BOTH_WAYS: Modes = &[&[In, Out], &[Out, In]];
const INDEXING: Modes = &[&[In, In, Out], &[Out, In, Out]];
const CONCAT: Modes = &[
    &[In, In, Out],
    &[In, Out, In],
    &[Out, In, In],
    &[Out, Out, In],
];
const SUB_TEXT: Modes = &[
    &[In, In, In, Out, Out],
    &[In, In, Out, In, Out],
    &[In, Out, In, In, Out],
    &[In, In, Out, Out, In],
    &[In, Out, Out, In, In],
    &[In, Out, Out, Out, Out],
];

/// A row that has several solutions in its last mode.
const fn searching(row: Row) -> Row {
    let determinate = row.modes.len() - 1;
    Row {
        solutions: Solutions::Several { determinate },
        ..row
    }
}

pub(super) static TABLE: &[Row] = &[
    Row {
        name: "is",
        is_reserved: true,
        modes: &[&[Out, In]],
        solutions: Solutions::One,
        evaluate: arithmetic::is,
        as_condition: Some(linear::is),
        on_integers: Some(Operation::Assign),
        is_infix: true,
        in_swi: "value(B, Value), A = Value",
        ..PLAIN
    },
    comparison::<LESS>("<", Some("#<"), "compared(A, B, Order), Order == (<)"),
    comparison::<GREATER>(">", Some("#>"), "compared(A, B, Order), Order == (>)"),
    comparison::<EQUAL>("=:=", None, "compared(A, B, Order), Order == (=)"),
    comparison::<{ LESS | EQUAL }>(
        "=<",
        Some("#=<"),
        "compared(A, B, Order), Order \\== (>), Order \\== none",
    ),
    comparison::<{ GREATER | EQUAL }>(
        ">=",
        Some("#>="),
        "compared(A, B, Order), Order \\== (<), Order \\== none",
    ),
    comparison::<{ LESS | GREATER | UNORDERED }>(
        "=\\=",
        Some("#<>"),
        "compared(A, B, Order), Order \\== (=)",
    ),
    Row {
        name: "between",
        modes: &[&[In, In, Out]],
        sorts: &[Sort::Any, Sort::Any, Sort::Integer],
        solutions: Solutions::Range {
            low: 0,
            high: 1,
            item: 2,
        },
        evaluate: arithmetic::between,
        in_swi: "( var(C) -> true ; must_be(integer, A), integer(C) ), between(A, B, C)",
        ..PLAIN
    },
    Row {
        name: "succ",
        modes: BOTH_WAYS,
        sorts: &[Sort::Natural, Sort::Natural],
        solutions: Solutions::One,
        evaluate: arithmetic::succ,
        descent: Some([0, 1]),
        in_swi: "may_be_natural(A), may_be_natural(B), succ(A, B)",
        ..PLAIN
    },
    Row {
        format: 2,
        is_reserved: false,
        modes: &[&[Out, In], &[In, Out]],
        solutions: Solutions::One,
        evaluate: linear::equate,
        ..comparison::<EQUAL>("#=", None, "equated(A, B)")
    },
    type_test!("number", NUMBER),
    type_test!("integer", INTEGER),
    type_test!("float", FLOAT),
    type_test!("atom", ATOM),
    type_test!("string", STRING),
    type_test!("atomic", ATOMIC),
    type_test!("compound", COMPOUND),
    term_comparison!("@<", LESS),
    term_comparison!("@>", GREATER),
    term_comparison!("@=<", LESS | EQUAL),
    term_comparison!("@>=", GREATER | EQUAL),
    Row {
        is_closed: true,
        ..relation!(
            "compare",
            "A, B, C",
            &[&[Out, In, In]],
            order::compare,
            "must_be(ground, B-C)"
        )
    },
    relation!(
        "sort",
        "A, B",
        FORWARDS,
        order::sort::<false>,
        "must_be(ground, A)"
    ),
    relation!(
        "msort",
        "A, B",
        FORWARDS,
        order::sort::<true>,
        "must_be(ground, A)"
    ),
    relation!(
        "keysort",
        "A, B",
        FORWARDS,
        order::keysort,
        "must_be(ground, A)"
    ),
    relation!(
        "sort",
        "A, B, C, D",
        &[&[In, In, In, Out]],
        order::sort_on,
        "must_be(ground, C)"
    ),
    relation!(
        "max_member",
        "A, B",
        &[&[Out, In]],
        order::extreme::<GREATER>,
        "must_be(ground, B)"
    ),
    relation!(
        "min_member",
        "A, B",
        &[&[Out, In]],
        order::extreme::<LESS>,
        "must_be(ground, B)"
    ),
    relation!(
        "flatten",
        "A, B",
        FORWARDS,
        terms::flatten,
        "must_be(ground, A)"
    ),
    Row {
        is_shallow: true,
        skeleton: Some(0),
        ..relation!(
            "functor",
            "A, B, C",
            &[&[In, Out, Out], &[Out, In, In]],
            terms::functor
        )
    },
    Row {
        is_shallow: true,
        in_swi: "arg(A, B, Value), unify_with_occurs_check(Value, C)",
        ..searching(relation!("arg", "", INDEXING, terms::arg))
    },
    Row {
        is_infix: true,
        is_shallow: true,
        in_swi: "A =.. B, acyclic_term(B)",
        ..relation!("=..", "", BOTH_WAYS, terms::univ)
    },
    relation!("atom_length", "A, B", FORWARDS, conversion::length),
    relation!("string_length", "A, B", FORWARDS, conversion::length),
    relation!("char_code", "A, B", BOTH_WAYS, conversion::char_code),
    searching(relation!(
        "string_code",
        "A, B, C",
        INDEXING,
        pieces::code_at
    )),
    relation!(
        "split_string",
        "A, B, C, D",
        &[&[In, In, In, Out]],
        pieces::split
    ),
    on_text!(
        "atom_chars",
        "A, B",
        BOTH_WAYS,
        conversion::convert::<ATOM, CHARS>
    ),
    on_text!(
        "atom_codes",
        "A, B",
        BOTH_WAYS,
        conversion::convert::<ATOM, CODES>
    ),
    on_text!(
        "atom_string",
        "A, B",
        BOTH_WAYS,
        conversion::convert::<ATOM, STRING>
    ),
    on_text!(
        "string_chars",
        "A, B",
        BOTH_WAYS,
        conversion::convert::<STRING, CHARS>
    ),
    on_text!(
        "string_codes",
        "A, B",
        BOTH_WAYS,
        conversion::convert::<STRING, CODES>
    ),
    on_text!(
        "string_to_atom",
        "A, B",
        BOTH_WAYS,
        conversion::convert::<STRING, ATOM>
    ),
    on_text!(
        "text_to_string",
        "A, B",
        FORWARDS,
        conversion::text_to_string
    ),
    on_text!("atom_number", "A, B", BOTH_WAYS, conversion::atom_number),
    on_text!(
        "number_chars",
        "A, B",
        BOTH_WAYS,
        conversion::number_text::<CHARS>
    ),
    on_text!(
        "number_codes",
        "A, B",
        BOTH_WAYS,
        conversion::number_text::<CODES>
    ),
    on_text!(
        "number_string",
        "A, B",
        BOTH_WAYS,
        conversion::number_text::<STRING>
    ),
    on_text!(
        "upcase_atom",
        "A, B",
        FORWARDS,
        conversion::change_case::<true, ATOM>
    ),
    on_text!(
        "downcase_atom",
        "A, B",
        FORWARDS,
        conversion::change_case::<false, ATOM>
    ),
    on_text!(
        "string_upper",
        "A, B",
        FORWARDS,
        conversion::change_case::<true, STRING>
    ),
    on_text!(
        "string_lower",
        "A, B",
        FORWARDS,
        conversion::change_case::<false, STRING>
    ),
    relation!("atomic_list_concat", "A, B", FORWARDS, pieces::join),
    on_text!(
        "atomic_list_concat",
        "A, B, C",
        &[&[In, In, Out], &[Out, In, In]],
        pieces::join
    ),
    searching(on_text!(
        "atom_concat",
        "A, B, C",
        CONCAT,
        pieces::concat::<ATOM>
    )),
    searching(on_text!(
        "string_concat",
        "A, B, C",
        CONCAT,
        pieces::concat::<STRING>
    )),
    searching(on_text!(
        "sub_atom",
        "A, B, C, D, E",
        SUB_TEXT,
        pieces::sub_text::<ATOM>
    )),
    searching(on_text!(
        "sub_string",
        "A, B, C, D, E",
        SUB_TEXT,
        pieces::sub_text::<STRING>
    )),
    Row {
        name: TWO_SOLUTIONS,
        format: 2,
        is_reserved: true,
        evaluate: |solver, args| relate(solver, args, two_solutions),
        in_swi: "domain_error(guard_with_one_solution, A-B)",
        ..PLAIN
    },
];

pub(super) const TWO_SOLUTIONS: &str = "intneg_two_solutions";

/// Always an error. It has a predicate, and the variables in which a guard of that has two values.
fn two_solutions(store: &mut Store, args: &[Term]) -> Outcome {
    let name = |term| text::read(store, term, ATOM);
    let variables: Outcome<Vec<String>> = list(store, args[1])?.into_iter().map(name).collect();
    Err(Obstacle::Invalid(format!(
        "the guard of a cut in `{}` has two solutions that differ in `{}`; add a test that leaves \
         one, or remove the cut to keep them all",
        name(args[0])?,
        variables?.join("` or `")
    )))
}

const fn comparison<const ACCEPTED: Orders>(
    name: &'static str,
    alias: Option<&'static str>,
    in_swi: &'static str,
) -> Row {
    Row {
        name,
        alias,
        is_reserved: true,
        evaluate: arithmetic::compare::<ACCEPTED>,
        as_condition: Some(linear::compare::<ACCEPTED>),
        on_integers: Some(Operation::Compare(ACCEPTED)),
        is_infix: true,
        in_swi,
        ..PLAIN
    }
}
