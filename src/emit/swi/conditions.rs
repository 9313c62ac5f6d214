//! Says that the target has no conditions, where a program may need them.

use rustc_hash::FxHashSet;

use crate::builtin::Mode;
use crate::program::{Clause, Goal, Program, Role, Span};
use crate::syntax::{Diagnostic, Severity};
use crate::term::{Store, Term, Var};

const INSTEAD: &str = "`intneg run` answers with a condition, such as `X >= 18`; SWI-Prolog raises an instantiation error";

/// A warning for each goal whose operand nothing can bind, and one note for those that a query must.
pub fn diagnostics(program: &Program, store: &Store) -> Vec<Diagnostic> {
    let (mut hopeless, mut open) = (Vec::new(), Vec::new());
    for (id, rule) in program
        .rules()
        .filter(|(id, _)| program[*id].role != Role::Library)
    {
        let in_head = store.variables(&rule.head);
        for (span, var) in unbound_operands(store, rule) {
            match in_head.contains(&var) {
                true => open.extend((program[id].role == Role::Source).then_some(span)),
                false => hopeless.push(span),
            }
        }
    }
    hopeless.sort_unstable();
    hopeless.dedup();
    let warning = |span| {
        let warning = Diagnostic::warning("the SWI-Prolog target cannot solve this goal");
        warning
            .at(span, "no goal of its rule binds an operand")
            .note(INSTEAD)
    };
    let note = open.into_iter().min().map(|span| Diagnostic {
        severity: Severity::Note,
        ..Diagnostic::warning("the SWI-Prolog target has no conditions on numbers and types")
            .at(
                span,
                "a query must bind the operands of this goal, and of those like it",
            )
            .note(INSTEAD)
    });
    hopeless.into_iter().map(warning).chain(note).collect()
}

fn unbound_operands(store: &Store, rule: &Clause) -> Vec<(Span, Var)> {
    let (mut bound, mut read): (Vec<Term>, Vec<(Span, Term)>) = Default::default();
    for goal in rule.body.leaves() {
        match goal {
            Goal::Builtin(call) => {
                for (at, &arg) in call.args.iter().enumerate() {
                    match call.builtin.may_be(Mode::Out, at) && !call.negated {
                        true => bound.push(arg),
                        false => {
                            read.extend(call.builtin.has_conditions().then_some((call.span, arg)))
                        }
                    }
                }
            }
            Goal::Literal(literal) if !literal.negated => bound.extend(&literal.args),
            Goal::Unify(left, right) => bound.extend([left, right]),
            _ => {}
        }
    }
    let bound: FxHashSet<Var> = store.variables(&bound).into_iter().collect();
    let variables = read.into_iter().flat_map(|(span, arg)| {
        store
            .variables(&[arg])
            .into_iter()
            .map(move |var| (span, var))
    });
    variables.filter(|(_, var)| !bound.contains(var)).collect()
}
