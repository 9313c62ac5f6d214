//! The hypotheses of an answer, as text and as JSON.

use super::{Names, Printer, write_json_constraint, write_json_items, write_json_term};
use crate::abduce::Hypothesis;
use crate::syntax::priority::{ARGUMENT, NEGATED};

impl Printer<'_> {
    /// Appends `assuming([...])`.
    pub(super) fn assuming(&self, out: &mut String, hypotheses: &[Hypothesis]) {
        out.push_str("assuming([");
        for (position, hypothesis) in hypotheses.iter().enumerate() {
            if position > 0 {
                out.push_str(", ");
            }
            self.hypothesis(out, hypothesis);
        }
        out.push_str("])");
    }

    /// Such as `not p(X)`, or `forall([_A], _A \= a, p(_A))`.
    fn hypothesis(&self, out: &mut String, hypothesis: &Hypothesis) {
        let (names, universal) = self.names.within(hypothesis.atom);
        for (position, &var) in universal.iter().enumerate() {
            out.push_str(if position == 0 { "forall([" } else { ", " });
            names.write(var, out);
        }
        if !universal.is_empty() {
            out.push_str("], ");
            self.guard(out, hypothesis, &names);
        }
        if hypothesis.negated {
            out.push_str("not ");
        }
        let priority = if hypothesis.negated {
            NEGATED
        } else {
            ARGUMENT
        };
        self.term(out, hypothesis.atom, priority, &names);
        if !universal.is_empty() {
            out.push(')');
        }
    }

    /// The middle argument of `forall/3`, with its comma, if there is one.
    fn guard(&self, out: &mut String, hypothesis: &Hypothesis, names: &Names) {
        let (open, close) = match hypothesis.constraints.len() {
            0 => return,
            1 => ("", ", "),
            _ => ("(", "), "),
        };
        out.push_str(open);
        self.disequalities(out, out.len(), &hypothesis.constraints, names);
        out.push_str(close);
    }

    /// Appends one more field of the record.
    pub(super) fn json_hypotheses(&self, out: &mut String, key: &str, hypotheses: &[Hypothesis]) {
        out.extend([",\"", key, "\":["]);
        write_json_items(out, hypotheses, |out, hypothesis| {
            let (mut names, universal) = self.names.within(hypothesis.atom);
            out.push_str("{\"atom\":");
            write_json_term(out, self.store, hypothesis.atom, &names);
            let negated = if hypothesis.negated { "true" } else { "false" };
            out.extend([",\"negated\":", negated, ",\"forall\":["]);
            write_json_items(out, universal, |out, var| names.write_quoted(var, out));
            out.push_str("],\"constraints\":[");
            write_json_items(out, &hypothesis.constraints, |out, disequality| {
                write_json_constraint(out, self.store, disequality, &mut names);
            });
            out.push_str("]}");
        });
        out.push(']');
    }

    /// The text of each hypothesis.
    pub fn hypotheses(&self) -> Vec<String> {
        let hypotheses = self
            .solution
            .explanation
            .iter()
            .flat_map(|it| &it.hypotheses);
        let text = |hypothesis| {
            let mut text = String::new();
            self.hypothesis(&mut text, hypothesis);
            text
        };
        hypotheses.map(text).collect()
    }
}
