//! Data files, whose rows become the facts of one predicate.

use std::fs::File;
use std::path::Path;

use super::Loader;
use super::paths::{advised, describe, refuse_workbook, unreadable};
use crate::data::{self, Format, Layout, Layouts, Rows, Sheet};
use crate::program::Signature;
use crate::syntax::{Diagnostic, write_atom};

impl Loader {
    pub fn with_layouts(layouts: Layouts) -> Loader {
        Loader {
            layouts,
            ..Loader::default()
        }
    }

    /// Reads any file as the facts of `name`, unless it has been read as those already.
    pub fn table_file(&mut self, name: &str, path: &Path, layout: &Layout) {
        let opened = refuse_workbook(path).and_then(|()| self.open_table(name, path, layout));
        let error = opened.err().map(|error| advised(error, path, |_| None));
        self.loaded.diagnostics.extend(error);
    }

    /// Reads encoded text as the facts of `name`. Messages call it `origin`.
    pub fn table_bytes(&mut self, name: &str, origin: &str, bytes: Vec<u8>, layout: &Layout) {
        let added = self.add_table(name, origin, bytes, layout);
        self.loaded.diagnostics.extend(added.err());
    }

    /// Reads a data file as the facts of the predicate that it is named after.
    pub(super) fn open_named_table(&mut self, path: &Path) -> Result<(), Diagnostic> {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        self.open_table(&name, path, &self.layouts.of(&name))?;
        let mut atom = String::new();
        write_atom(&mut atom, &name);
        if atom != name {
            let file = path.display();
            let warning = Diagnostic::warning(format!(
                "{file} holds the facts of `{atom}`, which needs its quotes"
            ));
            let help = format!("`--facts NAME={file}` gives the predicate another name");
            self.loaded.diagnostics.push(warning.help(help));
        }
        Ok(())
    }

    fn open_table(&mut self, name: &str, path: &Path, layout: &Layout) -> Result<(), Diagnostic> {
        let canonical = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let paths = self.loaded.table_files.entry(name.to_owned()).or_default();
        if paths.contains(&canonical) {
            return Ok(());
        }
        paths.push(canonical);
        let origin = path.display().to_string();
        let bytes = File::open(path)
            .and_then(|file| data::read_bounded(&file, file.metadata()?.len() as usize));
        let bytes = bytes.map_err(|error| unreadable(&origin, &describe(&error)))?;
        self.loaded.paths.push(path.to_owned());
        self.table_bytes(name, &origin, bytes, layout);
        Ok(())
    }

    fn add_table(
        &mut self,
        name: &str,
        origin: &str,
        bytes: Vec<u8>,
        layout: &Layout,
    ) -> Result<(), Diagnostic> {
        let loaded = &mut self.loaded;
        loaded.table_files.entry(name.to_owned()).or_default();
        let added = loaded.sources.add_bytes(origin, bytes);
        let file = added.map_err(|reason| unreadable(origin, &reason))?;
        loaded.files.push(file);
        if let Some(span) = loaded.sources.doubtful_decoding(file) {
            let message = format!(
                "{origin} is read as {}, which may be wrong",
                loaded.sources.encoding(file)
            );
            let warning = Diagnostic::warning(message).at(span, "");
            loaded
                .diagnostics
                .push(warning.help("save the file as UTF-8"));
        }
        let text = loaded.sources.text(file);
        let format = Format::of_path(Path::new(origin)).unwrap_or_else(|| Format::of_text(text));
        let sheet = Sheet {
            name,
            file,
            text,
            layout,
        };
        let Some(Rows { facts, heading }) =
            data::read(sheet, format, &mut loaded.store, &mut loaded.diagnostics)?
        else {
            loaded
                .diagnostics
                .push(Diagnostic::warning(format!("{origin} has no rows")));
            return Ok(());
        };
        let signature = Signature::new(loaded.store.symbol(name), heading.names.len());
        let is_empty = facts.is_empty();
        let id = loaded.lowering().add_table(signature, heading, facts)?;
        // The dual must still know the predicate.
        loaded.dynamic.extend(is_empty.then_some(id));
        Ok(())
    }
}
