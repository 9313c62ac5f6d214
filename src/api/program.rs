//! A loaded program.

use std::fmt;
use std::path::Path;

use super::{Answers, Error, Limits, Report};
use crate::load::{Loaded, Loader, Target};
use crate::transform::Pass;

/// A source program, a dual program, or several that together are one.
#[derive(Clone)]
pub struct Program {
    loaded: Loaded,
}

/// A form in which [`Program::print`] can give a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// The dual program, which can be edited and loaded again.
    Dual,
    /// A program for SWI-Prolog.
    Swi,
    /// Clark's completion, as formulas.
    Completion,
}

impl Program {
    /// Reads a program from text.
    ///
    /// Its directives can name other files, which are read relative to the working directory.
    pub fn parse(text: &str) -> Result<Program, Error> {
        let mut loader = Loader::new();
        loader.bytes("<program>", text.into());
        Program::finish(loader)
    }

    /// Reads the files as one program.
    pub fn load(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Program, Error> {
        let mut loader = Loader::new();
        for path in paths {
            loader.file(path.as_ref());
        }
        Program::finish(loader)
    }

    fn finish(loader: Loader) -> Result<Program, Error> {
        let loaded = loader.finish();
        if !loaded.has_errors() {
            return Ok(Program { loaded });
        }
        let errors = loaded.diagnostics.iter().filter(|it| it.is_error());
        let reports = errors.map(|error| Report::new(error, &loaded.sources));
        Err(Error::Input(reports.collect()))
    }

    /// The warnings about the program. [`Answers::warnings`] has those about a query.
    pub fn warnings(&self) -> impl Iterator<Item = Report> {
        let warnings = self.loaded.diagnostics.iter();
        warnings.map(|warning| Report::new(warning, &self.loaded.sources))
    }

    /// Transforms the program and gives the result as text.
    ///
    /// ```
    /// use intneg::{Form, Program};
    ///
    /// let dual = Program::parse("p(a).")?.print(Form::Dual)?;
    /// assert!(dual.contains("neg_p(X) :- dif(X, a)."));
    /// # Ok::<(), intneg::Error>(())
    /// ```
    pub fn print(&self, form: Form) -> Result<String, Error> {
        let printed = self.loaded.clone().print(match form {
            Form::Dual => Target::After(Pass::Forall),
            Form::Swi => Target::Swi,
            Form::Completion => Target::Completion,
        });
        printed.map_err(|error| Error::input(&error, &self.loaded.sources))
    }

    /// Starts to answer `goal`, whose full stop is optional.
    ///
    /// Queries are independent of each other, and may run at once on several threads. Each starts
    /// by copying the program's clauses.
    pub fn query(&self, goal: &str, limits: Limits) -> Result<Answers<'_>, Error> {
        Answers::new(&self.loaded, goal, limits.budget())
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Program").finish_non_exhaustive()
    }
}
