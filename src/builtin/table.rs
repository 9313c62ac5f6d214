//! The table of built-ins.

use smallvec::SmallVec;

use super::arguments::{Outcome, list, relate};
use super::integers::Operation;
use super::linear::{self, Condition};
use super::number::{EQUAL, GREATER, LESS, Orders, UNORDERED};
use super::row::Mode::{In, Out};
use super::row::{Mode, Row, Solutions, Sort};
use super::text::{self, ATOM, CHARS, CODES, STRING};
use super::verdict::{Evaluation, Obstacle, Verdict};
use super::ways::Ways;
use super::{arithmetic, conversion, order, pieces, terms};
use crate::constraint::Solver;
use crate::numeric::Types;
use crate::term::{Store, Term, Value};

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

static TABLE: &[Row] = &[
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

const TWO_SOLUTIONS: &str = "intneg_two_solutions";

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

/// A row, to which it dereferences.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Builtin {
    row: u8,
    /// The arguments, as bits, whose text is made in every form that the goal would take.
    in_any_form: u8,
    /// The arguments, as bits, that the goal could make, and that another goal decides too.
    decided: u8,
}

impl Builtin {
    pub fn all() -> impl Iterator<Item = Builtin> {
        (0..TABLE.len() as u8).map(|row| Builtin {
            row,
            in_any_form: 0,
            decided: 0,
        })
    }

    pub fn named(name: &str, arity: usize) -> Option<Builtin> {
        Builtin::all().find(|it| (it.name == name || it.alias == Some(name)) && it.arity() == arity)
    }

    /// The error that stands for a cut which would have to choose among the solutions of its guard.
    pub fn two_solutions() -> Builtin {
        Builtin::named(TWO_SOLUTIONS, 2).expect("it is in the table")
    }

    /// Decides a goal whose `n`th argument is `arg(n)`.
    pub fn decide(self, solver: &mut Solver, arg: impl Fn(usize) -> Value) -> Evaluation {
        let args = (0..self.arity()).map(|n| solver.bindings.resolve(arg(n)));
        let args: SmallVec<[Value; 4]> = args.collect();
        match (self.evaluate)(solver, &args) {
            Ok(Verdict::Among(args, ways)) if self.in_any_form != 0 => {
                let ways = self.respell(solver, &args, &ways);
                Ok(Verdict::among(args, ways))
            }
            Err(Obstacle::Invalid(_)) if self.could_run_first(solver, &args) => {
                Ok(Verdict::Holds(false))
            }
            evaluation => evaluation,
        }
    }

    /// The same for a goal whose argument at `position` can be any term with the right text.
    pub fn in_any_form_at(mut self, position: usize) -> Builtin {
        self.in_any_form |= u8::from(self.reads_text) << position;
        self
    }

    /// The same for a goal whose argument at `position` some other goal decides. The result must not
    /// depend on which of the two runs first.
    pub fn decided_at(mut self, position: usize) -> Builtin {
        self.decided |= u8::from(!self.is_arithmetic() && self.may_be(Out, position)) << position;
        self.in_any_form_at(position)
    }

    /// Whether the goal has no error without some of its decided arguments. Had it run first, their
    /// values would just not have been among its solutions.
    fn could_run_first(self, solver: &mut Solver, args: &[Value]) -> bool {
        let mut subsets = (1..=self.decided).filter(|it| it & !self.decided == 0);
        subsets.any(|subset| {
            solver.tentatively(|solver, _| {
                let mut args = args.to_vec();
                for at in (0..args.len()).filter(|at| subset >> at & 1 == 1) {
                    args[at] = Value::of_slot(solver.bindings.allocate(1));
                }
                (self.evaluate)(solver, &args).is_ok()
            })
        })
    }

    fn respell(self, solver: &mut Solver, args: &[Value], ways: &Ways) -> Ways {
        let mut rows = Vec::from_iter(ways.rows(solver.store));
        let is_open = |&at: &usize| self.in_any_form >> at & 1 == 1 && args[at].slot().is_some();
        for at in (0..args.len()).filter(is_open) {
            for mut row in rows.clone() {
                for term in text::respellings(solver.store, row[at]) {
                    row[at] = term;
                    let values = Vec::from_iter(row.iter().map(|&it| Value::ground(it)));
                    if let Ok(Verdict::Holds(true)) = (self.evaluate)(solver, &values) {
                        rows.push(row.clone());
                    }
                }
            }
        }
        Ways::listed(rows)
    }

    /// What a goal that lacks operands says of them, or its negation, if it is linear.
    pub fn condition(
        self,
        solver: &mut Solver,
        negated: bool,
        arg: impl Fn(usize) -> Value,
    ) -> Result<Condition, Obstacle> {
        let args: SmallVec<[Value; 4]> = (0..self.arity()).map(arg).collect();
        let as_condition = self.as_condition.ok_or(Obstacle::Unbound)?;
        match self.decide(solver, |n| args[n]) {
            Err(invalid @ Obstacle::Invalid(_)) => Err(invalid),
            _ => as_condition(solver, &args, negated),
        }
    }

    /// Decides a goal, and makes the bindings or constraints of it or of its negation. What is left
    /// is to fail, to succeed or to count.
    pub fn impose(
        self,
        solver: &mut Solver,
        negated: bool,
        arg: impl Fn(usize) -> Value,
    ) -> Evaluation {
        self.decide(solver, arg)?.impose(solver, negated)
    }
}

impl std::ops::Deref for Builtin {
    type Target = Row;

    #[inline]
    fn deref(&self) -> &Row {
        &TABLE[usize::from(self.row)]
    }
}
