//! The facts of data files, and whether their columns fit the goals that call them.

use super::lowering::Lowering;
use super::rule;
use crate::data::Heading;
use crate::program::{Facts, Kind, PredId, Signature, Span};
use crate::syntax::Diagnostic;

impl Lowering<'_> {
    /// Adds the rows of a data file.
    pub fn add_table(
        &mut self,
        signature: Signature,
        heading: Heading,
        facts: Facts,
    ) -> Result<PredId, Diagnostic> {
        let name = signature.indicator(self.store);
        if rule::unfit_head(self.store, signature).is_some()
            || self.memory.vocabulary.positive_of(signature).is_some()
        {
            return Err(
                Diagnostic::error(format!("a data file cannot define `{name}`"))
                    .at(heading.span, "")
                    .note("the name belongs to the language, or to a negation in a dual program")
                    .help("give the file another with `--facts NAME=FILE`"),
            );
        }
        if let Some((other, earlier)) = self.table_named_like(signature) {
            let option = format!("--columns {}=NAME,...", self.store.name(signature.name));
            let advice = format!("`{option}` picks the same columns from each, in any order");
            let remark = |it: Diagnostic| {
                it.at(heading.span, "")
                    .also(earlier.span, "the other file")
                    .help(&advice)
            };
            if other != signature {
                let other = other.indicator(self.store);
                return Err(remark(Diagnostic::error(format!(
                    "this file gives `{name}`, but another gives `{other}`"
                ))));
            }
            if heading.disagrees_with(earlier) {
                let warning = remark(Diagnostic::warning(format!(
                    "the files of `{name}` name their columns differently"
                )));
                self.diagnostics.push(warning);
            }
        }
        let id = self.declare(signature);
        self.program[id].facts.append(facts);
        self.memory
            .headings
            .entry(signature.name)
            .or_insert(heading);
        Ok(id)
    }

    /// What a data file gives for the name in `signature`.
    pub(super) fn table_named_like(&self, signature: Signature) -> Option<(Signature, &Heading)> {
        let heading = self
            .memory
            .headings
            .get(&signature.name)
            .filter(|_| !signature.explicitly_negated)?;
        Some((Signature::new(signature.name, heading.names.len()), heading))
    }

    /// Reports the calls that miss a data file by their number of arguments, each predicate once.
    pub(super) fn check_tables(&mut self, calls: &[(Signature, Span)]) {
        let mut reported = Vec::new();
        for &(callee, span) in calls {
            if reported.contains(&callee) {
                continue;
            }
            let is_unused = |table: Signature| calls.iter().all(|it| it.0 != table);
            let diagnostic = self.refuse_misfit(callee, span).err().or_else(|| {
                let (table, _) = self.table_named_like(callee)?;
                self.misfit(callee, span, Diagnostic::warning)
                    .filter(|_| is_unused(table))
            });
            reported.extend(self.table_named_like(callee).map(|_| callee));
            self.diagnostics.extend(diagnostic);
        }
        // The clauses of an impure predicate are printed by copying their text, and a row is not Prolog.
        for (&name, heading) in &self.memory.headings {
            let signature = Signature::new(name, heading.names.len());
            if let Some(Kind::Impure(impurity)) = self
                .program
                .find(signature)
                .map(|id| &self.program[id].kind)
            {
                let name = signature.indicator(self.store);
                let error = Diagnostic::error(format!("`{name}` is impure, so a data file cannot add to it"))
                    .at(heading.span, "")
                    .also(impurity.goal, &impurity.reason)
                    .help("give the file another name with `--facts NAME=FILE`, and call that from a rule");
                self.diagnostics.push(error);
            }
        }
    }

    /// A call that finds no clause beside a data file of its name would be false, and its negation true.
    pub(super) fn refuse_misfit(&self, callee: Signature, span: Span) -> Result<(), Diagnostic> {
        let has_meaning = |id: PredId| {
            self.program[id].has_clauses() || !matches!(self.program[id].kind, Kind::Pure)
        };
        match self.misfit(callee, span, Diagnostic::error) {
            Some(error) if !self.program.find(callee).is_some_and(has_meaning) => Err(error),
            _ => Ok(()),
        }
    }

    fn misfit(
        &self,
        callee: Signature,
        span: Span,
        start: fn(String) -> Diagnostic,
    ) -> Option<Diagnostic> {
        let (table, heading) = self.table_named_like(callee).filter(|it| it.0 != callee)?;
        let (file, name) = (
            self.sources.name(heading.span.file),
            self.store.name(table.name),
        );
        let [given, called] = [table, callee].map(|it| it.indicator(self.store));
        let picked = if heading.is_picked { "picked " } else { "" };
        let diagnostic = start(format!(
            "the {picked}columns of {file} give `{given}`, but the call is of `{called}`"
        ))
        .at(span, "")
        .also(
            heading.span,
            format!("the {picked}columns are {}", heading.references.join(", ")),
        );
        Some(diagnostic.help(match heading.references.get(..callee.arity as usize) {
            Some(some @ [_, ..]) => format!(
                "write `_` for each column that does not matter, or pick columns as in `--columns {name}={}`",
                some.join(",")
            ),
            _ => format!("if the columns were not found as they are meant, give `--separator {name}=CHAR` or `--header {name}=LINE`"),
        }))
    }
}
