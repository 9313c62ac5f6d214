//! The dual as a program for SWI-Prolog, in the form of the thesis's section 4.3.
//!
//! The output starts with a module made of `runtime.pl`, `builtins`, `arithmetic.pl` and `query.pl`.
//! `docs/swi-prolog.md` says what each [`Method`] looks like and where it ends.

mod builtins;
mod clause;
mod hazards;
mod impure;
mod measure;
mod plan;
mod precision;
mod predicate;
mod prepare;
mod spelling;

use super::outline::{self, blank_line};
use super::{Input, Names, Printer};
use crate::program::{Kind, PredId, Program};
use crate::syntax::{Diagnostic, OpKind, Operators};
use crate::term::{Store, Term};
use crate::transform::{DualDefinition, Pass, Passes};
use clause::Mode;
use plan::{Method, Node, Plan};
use spelling::Spellings;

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
    prepare::separate_facts(&mut program, store, &mut ids);
    let program = &program;
    let plan = Plan::new(program, store);
    warnings.extend(hazards::warnings(program, store, &plan));
    warnings.extend(precision::warnings(program, store));

    let mut names = Names::new(program, input.negative_names, store);
    let dualize = |&id: &PredId| match plan.by_complement(id) {
        true => Vec::new(),
        false => names.with_helpers(store, id, |store, new_helper| {
            Passes::new(store, program, new_helper).dual(id, Pass::Forall)
        }),
    };
    let duals: Vec<Vec<DualDefinition>> = ids.iter().map(dualize).collect();
    let spellings = Spellings::new(program, store, &plan, &names);

    let mut operators = Operators::swi();
    operators
        .define(900, OpKind::Fy, "not")
        .expect("this operator is valid");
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

/// Builds the goals by which the printed predicates call each other and the runtime.
struct Target<'a> {
    program: &'a Program,
    plan: &'a Plan,
    spellings: &'a Spellings,
    names: &'a Names,
    printer: Printer<'a>,
}

impl Target<'_> {
    fn runtime(&mut self, name: &str, args: &[Term]) -> Term {
        let args = [
            self.printer.store.atom("intneg"),
            self.printer.apply(name, args),
        ];
        self.printer.apply(":", &args)
    }

    /// The goal that proves `node`, with the variables for its hypotheses if it has any.
    fn call(&mut self, node: Node, args: &[Term], thread: Option<[Term; 2]>) -> Term {
        let args = [args, thread.as_slice().as_flattened()].concat();
        match self.spellings.entry(node) {
            Some(entry) => self.printer.store.compound(entry, &args),
            None => self.printer.literal(node.predicate, true, &args),
        }
    }

    /// The goal that holds where `id` is true or undefined.
    fn possibly(&mut self, id: PredId, args: &[Term]) -> Term {
        match self.plan.needs_possible(id) {
            true => self.enter(Node::new(id, true), Mode::Excepts, args, None),
            false => self.call(Node::new(id, false), args, None),
        }
    }

    /// The goal that runs the clauses of `node` by its method.
    fn enter(&mut self, node: Node, mode: Mode, args: &[Term], thread: Option<[Term; 2]>) -> Term {
        let name = self.spellings.clauses(node, mode);
        let goal = self.printer.store.compound(name, args);
        match self.plan.component(node).method {
            Method::Direct => goal,
            Method::Tabled => self.runtime("tabled", &[goal]),
            Method::Alternating => self.runtime("well_founded", &[goal]),
            Method::Guarded => {
                let is_negative = node.negated && mode == Mode::Proves;
                let sign =
                    self.printer
                        .store
                        .atom(if is_negative { "negative" } else { "positive" });
                let measure = self
                    .plan
                    .measures(node)
                    .first()
                    .map_or(Term::NIL, |&at| args[at]);
                let args = [&[sign, goal, measure], thread.as_slice().as_flattened()].concat();
                self.runtime("guarded", &args)
            }
        }
    }
}
