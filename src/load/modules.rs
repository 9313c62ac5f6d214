//! All files share one space of names, so two modules must not each define the same predicate,
//! and a qualifier must not stand for a module that no file declares.

use super::Loader;
use crate::lower::Form;
use crate::program::Role;
use crate::syntax::{Diagnostic, Node, Parsed};

impl Loader {
    pub(super) fn know_module(&mut self, name: Node) {
        if let Some(name) = name.term.as_atom() {
            self.loaded.memory.vocabulary.declare_module(name);
        }
    }

    pub(super) fn note_qualifiers(&mut self, parsed: &Parsed, form: Form) {
        let (Form::Fact(mut head) | Form::Rule { mut head, .. } | Form::Grammar { mut head, .. }) =
            form
        else {
            return;
        };
        while let (Some(":"), &[module, inner]) = (self.loaded.name_of(head), parsed.args(head)) {
            if let Some(name) = module.term.as_atom() {
                self.modules.qualifiers.entry(name).or_insert(module.span);
            }
            head = inner;
        }
    }

    pub(super) fn check_modules(&mut self) {
        for (&module, &span) in &self.modules.qualifiers {
            let vocabulary = &self.loaded.memory.vocabulary;
            let warning = vocabulary.unknown_module(&self.loaded.store, module, span);
            self.loaded.diagnostics.extend(warning);
        }
        let (program, modules) = (&self.loaded.program, &self.modules);
        if modules.homes.is_empty() {
            return;
        }
        for id in program.ids() {
            let is_shared = modules.multifile.contains(&id) || self.loaded.dynamic.contains(&id);
            if is_shared || program[id].role != Role::Source || program.integrity == Some(id) {
                continue;
            }
            let mut clauses = program[id].clause_spans();
            let Some(first) = clauses.next() else {
                continue;
            };
            let home = modules.homes.get(&first.file);
            if let Some(other) =
                clauses.find(|it| it.file != first.file && modules.homes.get(&it.file) != home)
            {
                let name = program[id].signature.indicator(&self.loaded.store);
                let error = Diagnostic::error(format!("`{name}` is defined in two modules"))
                    .at(other, "")
                    .also(first, "the other definition")
                    .note("intneg has one space of names, so these would become one predicate")
                    .help(format!(
                        "rename one of them, or join them with `:- multifile {name}.`"
                    ));
                self.loaded.diagnostics.push(error);
            }
        }
    }
}
