//! Directives that bring in other files, or the libraries of a Prolog system.

use super::files::Location;
use super::{FileState, Loader};
use crate::program::Signature;
use crate::syntax::{Diagnostic, Node, OpKind, Parsed};
use crate::term::Term;

/// The libraries that come with XSB, whose names look like those of local files.
const XSB_LIBRARIES: &str = "aggregs assoc_xsb basics constraintLib lists listutil machine ordsets setof standard string tables";

/// The operators of Prolog's constraint libraries. With them a constraint reads as a goal without a
/// dual, and the rest of the file still loads.
const CONSTRAINT_OPERATORS: [(u32, OpKind, &str); 7] = [
    (760, OpKind::Yfx, "#<==>"),
    (750, OpKind::Xfy, "#==> #<=="),
    (740, OpKind::Yfx, "#\\/"),
    (720, OpKind::Yfx, "#/\\"),
    (710, OpKind::Fy, "#\\"),
    (700, OpKind::Xfx, "#= #\\= #< #> #=< #>= in ins in_set"),
    (450, OpKind::Xfx, ".."),
];

impl Loader {
    pub(super) fn load(
        &mut self,
        parsed: &Parsed,
        files: Node,
        imports: &[Node],
        file: &FileState,
    ) -> Result<(), Diagnostic> {
        for node in self.items(parsed, &[files]) {
            match self.locate(parsed, node, file) {
                Ok(Location::File(path)) => {
                    self.refuse_renaming(parsed, imports)?;
                    self.open(&path, None).map_err(|it| it.at(node.span, ""))?;
                }
                Ok(Location::Library(name)) => {
                    self.refuse_renaming(parsed, imports)?;
                    self.use_library(name, parsed, imports);
                }
                Err(error) => match self.loaded.name_of(node) {
                    Some(name) if XSB_LIBRARIES.split(' ').any(|it| it == name) => {
                        self.use_library(name.to_owned(), parsed, imports)
                    }
                    _ => return Err(error),
                },
            }
        }
        Ok(())
    }

    fn refuse_renaming(&self, parsed: &Parsed, imports: &[Node]) -> Result<(), Diagnostic> {
        let items = self.items(parsed, imports);
        match items
            .iter()
            .find(|&&it| self.loaded.name_of(it) == Some("as"))
        {
            Some(item) => Err(Diagnostic::error(
                "intneg cannot import a predicate under another name",
            )
            .at(item.span, "")
            .help("define the new name with a rule that calls the old one")),
            None => Ok(()),
        }
    }

    pub(super) fn use_library(&mut self, name: String, parsed: &Parsed, imports: &[Node]) {
        let path = self.loaded.store.atom(&name);
        let name = name
            .strip_prefix("clp/")
            .map_or(name.clone(), str::to_owned);
        if name == "clpfd" {
            for (priority, kind, names) in CONSTRAINT_OPERATORS {
                for name in names.split(' ') {
                    let defined = self.loaded.operators.define(priority, kind, name);
                    defined.expect("these operators are valid");
                }
            }
        }
        let mut imported = Vec::new();
        for item in self.items(parsed, imports) {
            if let Some(signature) = Signature::from_indicator(&self.loaded.store, item.term) {
                self.loaded.memory.vocabulary.import(signature);
                imported.push(item.term);
            }
        }
        let store = &mut self.loaded.store;
        let vocabulary = &mut self.loaded.memory.vocabulary;
        vocabulary.declare_module(store.symbol(&name.replace('/', "_")));
        vocabulary.import_library(name, imported.is_empty());
        let library = store.symbol("library");
        let mut args = vec![store.compound(library, &[path])];
        args.extend((!imported.is_empty()).then(|| store.list(&imported, Term::NIL)));
        self.keep("use_module", &args, parsed.span);
    }

    /// A module that is no local file is taken for one of XSB's libraries.
    pub(super) fn import(
        &mut self,
        parsed: &Parsed,
        argument: Node,
        file: &FileState,
    ) -> Result<(), Diagnostic> {
        let (Some("from"), &[imports, module]) =
            (self.loaded.name_of(argument), parsed.args(argument))
        else {
            return Ok(());
        };
        self.know_module(module);
        if let Ok(Location::File(_)) = self.locate(parsed, module, file) {
            return self.load(parsed, module, &[imports], file);
        }
        self.refuse_renaming(parsed, &[imports])?;
        let name = self.loaded.name_of(module).unwrap_or_default().to_owned();
        self.use_library(name, parsed, &[imports]);
        Ok(())
    }
}
