//! All files share one space of names, so two modules must not each define the same predicate,
//! and a qualifier must not stand for a module that no file declares.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Loader;
use crate::lower::Form;
use crate::program::{FileId, PredId, Role, Span};
use crate::syntax::{Diagnostic, DoubleQuotes, Node, Parsed};
use crate::term::Symbol;

#[derive(Default)]
pub struct Modules {
    /// For each file in a module, the file that declares the module.
    homes: FxHashMap<FileId, FileId>,
    multifile: FxHashSet<PredId>,
    /// The last setting of `double_quotes` in each module, and with `None` outside them all.
    double_quotes: FxHashMap<Option<FileId>, DoubleQuotes>,
    /// Where each module first qualifies the head of a clause.
    qualifiers: FxHashMap<Symbol, Span>,
}

impl Modules {
    pub fn start(&mut self, file: FileId) {
        self.homes.insert(file, file);
    }

    pub fn include(&mut self, file: FileId, includer: FileId) {
        if let Some(&home) = self.homes.get(&includer) {
            self.homes.insert(file, home);
        }
    }

    /// SWI-Prolog keeps this flag for each module, where intneg keeps it for each file.
    pub fn set_double_quotes(&mut self, file: FileId, meaning: DoubleQuotes) {
        self.double_quotes
            .insert(self.homes.get(&file).copied(), meaning);
    }

    /// The setting in the module of `file`, or with `None` the one for queries.
    pub fn double_quotes(&self, file: Option<FileId>) -> DoubleQuotes {
        let home = file.and_then(|it| self.homes.get(&it).copied());
        self.double_quotes.get(&home).copied().unwrap_or_default()
    }

    pub fn share(&mut self, predicate: PredId) {
        self.multifile.insert(predicate);
    }
}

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
