//! The program after a pass that leaves it a source program.

use super::clause::{Entry, Printer, in_source_order, indicator};
use super::input::Input;
use super::names::Names;
use super::outline::{self, Copier, Rewrites, blank_line};
use crate::program::{Kind, PredId, Predicate, Span};
use crate::term::Store;
use crate::transform::{Case, Definition, Pass};

pub fn print(input: Input, store: &mut Store, last: Pass) -> String {
    let program = input.program;
    let predicates = outline::predicates(input);
    let mut names = Names::new(program, input.negative_names, store);
    let mut out = String::new();
    outline::declare_kinds(input, store, &predicates, &mut out);
    protect_open_names(input, store, &predicates, &mut out);
    let copier = Copier::new(input, store, Rewrites::default(), &mut out);
    for id in predicates {
        blank_line(&mut out);
        copier.impure(id, &mut out);
        if !program[id].has_clauses() {
            continue;
        }
        // Disequalities on its values would hide that its recursion is monotone.
        if program[id].aggregate.is_some() {
            Printer::source(store, input.operators, &names).definition(&mut out, id, &program[id]);
            continue;
        }
        let definitions = names.run_passes(store, program, id, |it| it.positive(id, last));
        let mut printer = Printer::source(store, input.operators, &names);
        for definition in &definitions {
            blank_line(&mut out);
            print_definition(&mut printer, &program[id], definition, &mut out);
        }
    }
    copier.queries(&mut out);
    outline::finished(out)
}

/// Undeclared, a `neg_p` without clauses could be read as `not p`.
fn protect_open_names(input: Input, store: &Store, predicates: &[PredId], out: &mut String) {
    for id in predicates {
        let predicate = &input.program[*id];
        let signature = predicate.signature;
        let is_open = matches!(predicate.kind, Kind::Pure) && !predicate.has_clauses();
        let is_declared = input.dynamic.contains(id);
        if is_open && !is_declared && store.name(signature.name).starts_with("neg_") {
            out.extend([":- dynamic ", &indicator(store, signature), ".\n"]);
        }
    }
}

fn print_definition(printer: &mut Printer, owner: &Predicate, it: &Definition, out: &mut String) {
    let facts = it.facts.iter().map(|&row| row as usize);
    let facts = facts.map(|row| (owner.facts.row(row), owner.facts.span(row)));
    // The case that `exhaustive` adds has no place in the source, and goes last.
    let added = it.cases.last().filter(|c| c.clause.span == Span::default());
    let cases = &it.cases[..it.cases.len() - usize::from(added.is_some())];
    let entries = in_source_order(facts, cases, |case: &Case| case.clause.span);
    for entry in entries.chain(added.map(Entry::Rule)) {
        match entry {
            Entry::Fact(args) => printer.fact(out, owner.signature, args),
            Entry::Rule(case) => printer.case(out, it.predicate, false, case),
        }
    }
}
