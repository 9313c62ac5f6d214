//! From files to a lowered program.
//!
//! A [`Loader`] reads each clause and hands it to `lower`. It carries out the directives itself:
//! `directive` tells them apart, `declaration` has those that name predicates, and `imports` and
//! `files` those that name other files. `dual` reads the files that `emit` prints. `systems` and
//! `answer_set` find the text that another system reads differently. The result is a [`Loaded`]
//! program, to which queries can be added.

mod answer_set;
mod checkpoint;
mod declaration;
mod directive;
mod dual;
mod files;
mod imports;
mod modules;
mod print;
mod systems;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

pub use crate::emit::Target;
pub use checkpoint::Checkpoint;
pub use files::find_file;

use directive::Outcome;
use dual::DualFiles;
use modules::Modules;
use systems::System;

use crate::emit::{Notation, SWI_PREAMBLE};
use crate::lower::{self, Form, Lowering, Memory};
use crate::program::{FileId, PredId, Program, Query, Span};
use crate::syntax::{Diagnostic, DoubleQuotes, Node, Operators, Parsed, Reader, Sources};
use crate::term::{Store, Symbol, Term};

/// A program with all that is needed to query it. It may be run only if no diagnostic is an error.
#[derive(Clone, Default)]
pub struct Loaded {
    pub store: Store,
    pub sources: Sources,
    pub operators: Operators,
    pub program: Program,
    /// The files' own `?- Goal.` lines.
    pub queries: Vec<FileQuery>,
    /// The predicates declared `dynamic`, each once.
    pub dynamic: indexmap::IndexSet<PredId>,
    /// Every file that was read.
    pub paths: Vec<PathBuf>,
    /// In the order of the text. A query adds its warnings here too.
    pub diagnostics: Vec<Diagnostic>,
    /// The place that stands for a fact that no file has.
    pub place_of_updates: Span,
    /// Whether the facts differ from those of the files.
    pub is_updated: bool,
    memory: Memory,
    /// What double quotes mean in a query: the last setting outside any module, as in SWI-Prolog.
    double_quotes: DoubleQuotes,
    /// The program's own texts, in the order in which they were opened.
    files: Vec<FileId>,
    notation: Vec<Notation>,
    /// How `table` directives name each predicate, which matters to the impure ones in Prolog.
    tables: FxHashMap<PredId, Term>,
    /// The names that dual files have given to negative predicates.
    negative_names: FxHashMap<PredId, Symbol>,
}

#[derive(Clone, Debug)]
pub struct FileQuery {
    parsed: Parsed,
    goal: Node,
}

impl FileQuery {
    /// The goal, without `?-` and the full stop.
    pub fn goal_span(&self) -> Span {
        self.goal.span
    }

    /// The whole line.
    pub fn span(&self) -> Span {
        self.parsed.span
    }
}

impl Loaded {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Reads the whole of `text` as one term, in the notation of the program's queries.
    pub fn read(&mut self, text: &str) -> Result<Parsed, Diagnostic> {
        let file = self.sources.add("<query>", text);
        let mut reader = Reader::new(text, file);
        reader.set_double_quotes(self.double_quotes);
        reader.goal(&mut self.store, &self.operators)
    }

    /// Adds the goal in `text` to the program, as a predicate of its named variables.
    pub fn query(&mut self, text: &str) -> Result<Query, Diagnostic> {
        let parsed = self.read(text)?;
        self.warn_of_ambiguities(&parsed, System::Swi);
        let goal = match (self.name_of(parsed.root), parsed.args(parsed.root)) {
            (Some("?-"), &[goal]) => goal,
            (Some(":-" | "<-" | "-->"), [_, ..]) => {
                return Err(Diagnostic::error("a query is a goal, not a clause")
                    .at(parsed.root.span, "")
                    .help("put rules and directives in a file"));
            }
            _ => parsed.root,
        };
        self.lowering().query(&parsed, goal)
    }

    /// Like [`Loaded::query`], for one of [`Loaded::queries`].
    pub fn file_query(&mut self, index: usize) -> Result<Query, Diagnostic> {
        let FileQuery { parsed, goal } = self.queries[index].clone();
        self.lowering().query(&parsed, goal)
    }

    /// A warning for each predicate that has no dual.
    pub fn impurity_warnings(&self) -> Vec<Diagnostic> {
        lower::impurity_warnings(&self.program, &self.store)
    }

    pub fn lowering(&mut self) -> Lowering<'_> {
        Lowering {
            store: &mut self.store,
            sources: &mut self.sources,
            program: &mut self.program,
            diagnostics: &mut self.diagnostics,
            memory: &mut self.memory,
        }
    }

    fn name_of(&self, node: Node) -> Option<&str> {
        let (name, _) = self.store.functor(node.term)?;
        Some(self.store.name(name))
    }
}

/// Takes any number of files, which together are one program.
#[derive(Default)]
pub struct Loader {
    loaded: Loaded,
    /// The canonical path of each file, so that none is read twice.
    seen: FxHashSet<PathBuf>,
    modules: Modules,
    duals: DualFiles,
    /// Where each abducible or revisable predicate was declared.
    assumable: Vec<(PredId, Span)>,
}

/// What holds for the rest of one file.
#[derive(Clone)]
struct FileState {
    id: FileId,
    /// The files that this one names are relative to it.
    folder: PathBuf,
    system: System,
    double_quotes: DoubleQuotes,
    /// Whether nothing more need be said about another system's reading of double quotes.
    are_quotes_settled: bool,
    /// The `begin_tests` directive, while its unit is being passed over.
    test_unit: Option<Span>,
}

impl Loader {
    pub fn new() -> Loader {
        Loader::default()
    }

    pub fn finish(mut self) -> Loaded {
        let was_read = !self.loaded.has_errors();
        self.loaded.lowering().finish(was_read);
        self.settle_duals();
        self.check_assumable();
        self.check_modules();
        self.loaded.double_quotes = self.modules.double_quotes(None);
        self.loaded.place_of_updates = Span::new(self.loaded.sources.add("<added>", ""), 0..0);
        self.loaded.diagnostics.sort_by_key(Diagnostic::span);
        self.loaded
    }

    fn read(&mut self, mut file: FileState) {
        self.settle_answer_set_comments(&file);
        self.warn_of_nested_comment(&file);
        let text = self.loaded.sources.shared_text(file.id);
        if text.starts_with(SWI_PREAMBLE) {
            let name = self.loaded.sources.name(file.id);
            let error = Diagnostic::error(format!("{name} was made for SWI-Prolog")).help(
                "load it with `swipl`; give intneg the source, or a dual made without --target",
            );
            return self.loaded.diagnostics.push(error);
        }
        let mut reader = Reader::new(&text, file.id);
        let start = reader.offset();
        self.loaded.files.push(file.id);
        loop {
            let is_first = reader.offset() == start;
            reader.set_double_quotes(file.double_quotes);
            reader.set_notes_text(self.other_double_quotes(&file).is_some());
            if file.test_unit.is_none() {
                self.read_facts(&mut reader);
                if self.skip_negative_clause(&mut reader, &file) {
                    continue;
                }
            }
            let loaded = &mut self.loaded;
            let outcome = match reader.clause(&mut loaded.store, &loaded.operators) {
                None => break,
                Some(Ok(parsed)) if file.test_unit.is_some() => {
                    self.look_for_end_of_tests(&parsed, &mut file);
                    continue;
                }
                Some(Ok(parsed)) if self.is_end_of_file(&parsed) => break,
                Some(Ok(parsed)) => match self.format_version(&parsed) {
                    None => self.statement(parsed, &mut file),
                    Some(version) => match self.start_dual(version, &file, is_first) {
                        Ok(()) => continue,
                        Err(refusal) => return self.loaded.diagnostics.push(refusal),
                    },
                },
                Some(Err(diagnostic)) => Err(diagnostic),
            };
            self.loaded.diagnostics.extend(outcome.err());
        }
        if let Some(span) = file.test_unit {
            let error = Diagnostic::error("this unit of tests never ends").at(span, "");
            self.loaded
                .diagnostics
                .push(error.help("close it with `:- end_tests(Name).`"));
        }
    }

    /// Takes the shortcut for as long as it applies.
    fn read_facts(&mut self, reader: &mut Reader) {
        let mut lowering = self.loaded.lowering();
        while let Some(fact) = reader.fact(lowering.store) {
            let start = fact.span.start as usize;
            if !lowering.add_fact(fact) {
                return reader.seek(start);
            }
        }
    }

    fn is_end_of_file(&self, parsed: &Parsed) -> bool {
        !parsed.root.term.is_compound() && self.loaded.name_of(parsed.root) == Some("end_of_file")
    }

    fn statement(&mut self, parsed: Parsed, file: &mut FileState) -> Result<(), Diagnostic> {
        self.warn_of_other_readings(&parsed, file);
        let form = match Form::of(&self.loaded.store, &parsed) {
            Some(Form::Fact(fact))
                if self.loaded.name_of(fact) == Some("abdcs") && parsed.args(fact).len() == 1 =>
            {
                return self.directive(&parsed, fact, file).map(drop);
            }
            Some(form) => form,
            None => {
                let goal = parsed.args(parsed.root)[0];
                if self.loaded.name_of(parsed.root) == Some("?-")
                    && !self.is_loading_directive(&parsed, goal)
                {
                    self.loaded.queries.push(FileQuery { parsed, goal });
                    return Ok(());
                }
                match self.directives(&parsed, goal, file)? {
                    Outcome::Done => return Ok(()),
                    Outcome::Unknown => Form::Integrity(goal),
                }
            }
        };
        if file.system == System::Clingo {
            self.check_answer_set(&parsed, form)?;
        }
        self.note_qualifiers(&parsed, form);
        self.warn_of_expansion(&parsed, form);
        self.warn_of_missing_neck(&parsed, form);
        self.loaded.lowering().add_clause(parsed, form)
    }
}
