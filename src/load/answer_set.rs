//! What reads as Prolog in a `.lp` file, but means something else to an answer set solver.

use super::Loader;
use crate::lower::{Form, operands};
use crate::syntax::{Diagnostic, Node, Parsed};

const ARITHMETIC: [&str; 5] = ["+", "-", "*", "/", "**"];

impl Loader {
    pub(super) fn check_answer_set(
        &mut self,
        parsed: &Parsed,
        form: Form,
    ) -> Result<(), Diagnostic> {
        let roots = match form {
            Form::Fact(node) | Form::Integrity(node) => vec![node],
            Form::Rule { head, body } => vec![head, body],
            Form::Grammar { .. } | Form::Committed { .. } => return Ok(()),
        };
        let mut warning = None;
        for mut literal in operands(&self.loaded.store, parsed, &roots, &[",", ";"]) {
            while let (Some("not" | "-"), &[inner]) =
                (self.loaded.name_of(literal), parsed.args(literal))
            {
                literal = inner;
            }
            let args = match (self.loaded.name_of(literal), parsed.args(literal)) {
                (Some(":"), [_, _]) => return Err(missing("conditional literals", literal).help("`forall(Condition, Goal)` says that a goal holds for every solution of a condition")),
                (Some("is" | "<" | ">" | "=<" | ">=" | "=:=" | "=\\="), _) => continue,
                (_, args) => args,
            };
            for &arg in args {
                if self.loaded.name_of(arg) == Some(";") && arg.term.is_compound() {
                    return Err(missing("pools", arg).help("write one clause for each alternative"));
                }
                if self.is_sum(parsed, arg) {
                    warning.get_or_insert(arg);
                }
            }
        }
        self.loaded.diagnostics.extend(warning.map(|arg| {
            Diagnostic::warning("this term is not evaluated")
                .at(arg.span, "an answer set solver would compute it")
                .help("compute it with `is`, as in `M is N + 1`, and use the result here")
        }));
        Ok(())
    }

    /// Whether `node` is arithmetic with a number in it, and no atom: `K-V` may well be a pair.
    fn is_sum(&self, parsed: &Parsed, node: Node) -> bool {
        let leaves = operands(&self.loaded.store, parsed, &[node], &ARITHMETIC);
        let is_number = |leaf: &Node| leaf.term.as_small_int().is_some();
        leaves.len() > 1
            && leaves
                .iter()
                .all(|leaf| is_number(leaf) || leaf.term.as_var().is_some())
            && (self.loaded.name_of(node) != Some("-") || leaves.iter().any(is_number))
    }
}

fn missing(construct: &str, node: Node) -> Diagnostic {
    let message = format!("intneg does not have the {construct} of answer set programming");
    Diagnostic::error(message).at(node.span, "")
}
