//! All files share one space of names, so two modules must not each define the same predicate.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Loader;
use crate::program::{FileId, PredId, Role};
use crate::syntax::Diagnostic;

#[derive(Default)]
pub struct Modules {
    /// For each file in a module, the file that declares the module.
    homes: FxHashMap<FileId, FileId>,
    multifile: FxHashSet<PredId>,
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

    pub fn share(&mut self, predicate: PredId) {
        self.multifile.insert(predicate);
    }
}

impl Loader {
    pub(super) fn check_modules(&mut self) {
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
