//! Brings a program into the shape that the SWI-Prolog target prints, or refuses it.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::emit::clause::{Entry, entries};
use crate::emit::input::Input;
use crate::program::{
    Clause, Facts, Goal, Kind, PredId, Program, Role, Signature, first_variables, subterms,
};
use crate::syntax::Diagnostic;
use crate::term::{Store, Symbol};

/// Up to this many facts stay among a predicate's rules, and so appear in its dual clauses.
const FEW_FACTS: usize = 8;

static RESERVED: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
    let lines = include_str!("reserved.txt").lines();
    let entries = lines.filter(|line| !line.starts_with('#'));
    entries.flat_map(str::split_whitespace).collect()
});

pub fn refuse_reserved(input: Input, store: &Store, ids: &[PredId]) -> Result<(), Diagnostic> {
    for &id in ids {
        let predicate = &input.program[id];
        let name = predicate.signature.indicator(store);
        let is_exported = predicate.role == Role::Source && input.program.integrity != Some(id);
        if is_exported && RESERVED.contains(name.as_str()) {
            let error = Diagnostic::error(format!(
                "a program for SWI-Prolog cannot define `{name}`"
            ))
            .note("the name is reserved there, and the definition would be refused or ignored")
            .help("give the predicate another name");
            return Err(match predicate.clause_spans().min() {
                Some(clause) => error.at(clause, ""),
                None => error,
            });
        }
    }
    Ok(())
}

/// SWI-Prolog reads `'.'(A, B)` in a clause as a look-up in a dict.
pub fn refuse_dots(program: &Program, store: &Store, ids: &[PredId]) -> Result<(), Diagnostic> {
    let Some(dot) = store.find_symbol(".") else {
        return Ok(());
    };
    let is_dot = |term| matches!(store.functor(term), Some((name, [_, _])) if name == dot);
    for predicate in ids.iter().map(|&id| &program[id]) {
        let facts = predicate.facts.iter().map(|(args, at)| (args.to_vec(), at));
        let terms = |rule: &Clause| ([rule.head.clone(), rule.body.terms()].concat(), rule.span);
        let mut clauses = facts.chain(predicate.rules.iter().map(terms));
        if let Some((_, span)) = clauses.find(|it| subterms(store, &it.0).into_iter().any(is_dot)) {
            let message = "a program for SWI-Prolog cannot hold a term `'.'(A, B)`";
            return Err(Diagnostic::error(message)
                .at(span, "")
                .note("SWI-Prolog would take it for a look-up in a dict")
                .help("write a list cell as `[A|B]`"));
        }
    }
    Ok(())
}

/// Whether `id` is nothing but a table of facts, which Prolog indexes and may change.
pub fn is_table(program: &Program, id: PredId) -> bool {
    matches!(program[id].kind, Kind::Pure | Kind::Revisable)
        && program[id].rules.is_empty()
        && program.opposite(id).is_none()
}

/// Leaves each predicate with either facts or rules. New tables are inserted into `ids`.
pub fn separate_facts(program: &mut Program, store: &mut Store, ids: &mut Vec<PredId>) {
    for id in std::mem::take(ids) {
        ids.push(id);
        if is_table(program, id) || program[id].facts.is_empty() {
            continue;
        }
        if program[id].facts.len() > FEW_FACTS {
            ids.push(move_facts_out(program, store, id));
            continue;
        }
        let mut spans = program[id].facts.iter().map(|(_, span)| span);
        let as_rule = |entry| match entry {
            Entry::Rule(rule) => Clause::clone(rule),
            Entry::Fact(args) => Clause::fact(args, spans.next().unwrap_or_default()),
        };
        let rules = entries(&program[id]).map(as_rule).collect();
        drop(spans);
        (program[id].rules, program[id].facts) = (rules, Facts::default());
    }
}

fn move_facts_out(program: &mut Program, store: &mut Store, id: PredId) -> PredId {
    let (arity, span) = (program[id].arity(), program[id].facts.span(0));
    let mut name = format!("{}_facts", store.name(program[id].signature.name));
    while store.find_symbol(&name).is_some() {
        name.push('_');
    }
    let table = program.declare(Signature::new(store.symbol(&name), arity));
    program[table].role = Role::Helper;
    program[table].facts = std::mem::take(&mut program[id].facts);
    let lookup = Clause {
        head: first_variables(arity),
        body: Goal::literal(table, false, first_variables(arity), span),
        names: vec![Symbol::ANONYMOUS; arity],
        span,
    };
    program[id].rules.insert(0, lookup);
    table
}
