//! The dual as a program for SWI-Prolog, in the form of the thesis's section 4.3.
//!
//! The output starts with a module made of `runtime.pl`, `builtins`, `arithmetic.pl`, `query.pl` and,
//! where it is needed, `aggregate.pl`.
//! `docs/swi-prolog.md` says what each [`plan::Method`] looks like and where it ends.

mod aggregate;
mod builtins;
mod clause;
mod conditions;
mod hazards;
mod impure;
mod plan;
mod precision;
mod predicate;
mod prepare;
mod spelling;
mod target;

use super::clause::Printer;
use super::input::Input;
use super::names::Names;
use super::outline::{self, blank_line};
use crate::program::{Kind, PredId};
use crate::syntax::{Diagnostic, OpKind, Operators};
use crate::term::Store;
use crate::transform::{DualDefinition, Pass};
use plan::Plan;
use spelling::Spellings;
use target::Target;

pub const PREAMBLE: &str = "\
% A dual program for SWI-Prolog, made by `intneg transform --target swi`.
% The runtime comes first. The program starts at \"The program\", far below.
:- encoding(utf8).
";

const PROGRAM: &str = "

                /* The program */

:- '$set_source_module'(user).
:- op(900, fy, user:not).
:- style_check([-singleton, -discontiguous, -no_effect]).
:- set_prolog_flag(double_quotes, string).
";

pub fn print(
    input: Input,
    store: &mut Store,
    warnings: &mut Vec<Diagnostic>,
) -> Result<String, Diagnostic> {
    let mut ids = outline::predicates(input);
    prepare::refuse_reserved(input, store, &ids)?;
    prepare::refuse_dots(input.program, store, &ids)?;
    let mut program = input.program.clone();
    ids.retain(|&id| !matches!(program[id].kind, Kind::Impure(_)));
    aggregate::expose(&mut program, &mut ids)?;
    prepare::separate_facts(&mut program, store, &mut ids);
    let program = &program;
    let plan = Plan::new(program, store);
    warnings.extend(hazards::warnings(program, store, &plan));
    warnings.extend(precision::warnings(program, store));
    warnings.extend(conditions::diagnostics(program, store));

    let mut names = Names::new(program, input.negative_names, store);
    let dualize = |&id: &PredId| match plan.by_complement(id) {
        true => Vec::new(),
        false => names.run_passes(store, program, id, |it| it.dual(id, Pass::Forall)),
    };
    let duals: Vec<Vec<DualDefinition>> = ids.iter().map(dualize).collect();
    let spellings = Spellings::new(program, store, &plan, &names);

    let mut operators = Operators::swi();
    let defined = operators.define(900, OpKind::Fy, "not");
    defined.expect("this operator is valid");
    let mut target = Target {
        program,
        plan: &plan,
        spellings: &spellings,
        names: &names,
        printer: Printer::dual(store, &operators, &names),
    };
    let mut out = [
        PREAMBLE,
        include_str!("runtime.pl"),
        &builtins::clauses(),
        include_str!("arithmetic.pl"),
        include_str!("query.pl"),
        match ids.iter().any(|&id| program[id].aggregate.is_some()) {
            true => include_str!("aggregate.pl"),
            false => "",
        },
        PROGRAM,
    ]
    .concat();
    for (&id, duals) in ids.iter().zip(duals) {
        blank_line(&mut out);
        target.define(id, duals, input.dynamic.contains(&id), &mut out);
    }
    blank_line(&mut out);
    target.register(&ids, &mut out);
    impure::pass_through(input, store, &mut out);
    Ok(outline::finished(out))
}
