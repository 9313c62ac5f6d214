//! `intneg transform`.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::{Args, ValueEnum, ValueHint};

use super::input::{Files, Reporter, fail, is_stdin};
use super::{Status, console};
use crate::transform::Pass;

/// Print the dual program
///
/// For each predicate p the dual holds its positive clauses, and the clauses of neg_p that say when
/// it is false. It can be read, edited and run. The same input gives the same bytes.
#[derive(Args)]
#[command(after_help = "\
Examples:
  intneg transform even.pl -o dual.pl
  intneg transform even.pl --stop-after nonoverlap
  intneg transform even.pl --target completion")]
pub struct Transform {
    #[command(flatten)]
    files: Files,
    /// Write to this file, which is replaced whole or not at all
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Print the program as it is after this pass
    #[arg(long, value_name = "PASS")]
    stop_after: Option<LastPass>,
    /// What to print
    #[arg(long, default_value = "intneg")]
    target: Target,
}

#[derive(Clone, Copy, ValueEnum)]
enum LastPass {
    /// No two clauses of a predicate apply to the same arguments
    Nonoverlap,
    /// Some clause applies to any arguments
    Exhaustive,
    /// Each body is negated
    Negate,
    /// Variables that occur only in a body are quantified: the dual
    Forall,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// A dual program for `intneg run`
    Intneg,
    /// A program for SWI-Prolog
    Swi,
    /// Clark's completion, as formulas
    Completion,
}

impl Transform {
    pub fn execute(self, reporter: Reporter) -> Result<Status> {
        let target = self.what_to_print()?;
        let mut loaded = self.files.load(reporter)?;
        reporter.show(loaded.impurity_warnings(), &loaded.sources)?;
        let output = self.output.as_deref().filter(|path| !is_stdin(path));
        if let Some(output) = output {
            self.refuse_input(output, &loaded.paths)?;
        }
        let printed = loaded.print(target);
        reporter.drain(&mut loaded)?;
        let text = printed.map_err(|error| fail(&error, &loaded.sources))?;
        match output {
            Some(path) => {
                replace(path, &text).with_context(|| format!("cannot write {}", path.display()))?;
            }
            None => console::lock().print(&text),
        }
        Ok(Status::Success)
    }

    fn what_to_print(&self) -> Result<crate::load::Target> {
        use crate::load::Target::{After, Completion, Swi};
        Ok(match (self.target, self.stop_after) {
            (Target::Intneg, Some(LastPass::Nonoverlap)) => After(Pass::Nonoverlap),
            (Target::Intneg, Some(LastPass::Exhaustive)) => After(Pass::Exhaustive),
            (Target::Intneg, Some(LastPass::Negate)) => After(Pass::Negate),
            (Target::Intneg, Some(LastPass::Forall) | None) => After(Pass::Forall),
            (Target::Swi, None) => Swi,
            (Target::Completion, None) => Completion,
            (_, Some(_)) => bail!("--stop-after goes only with --target intneg"),
        })
    }

    /// Compares files and not names, to see through links and redirections.
    fn refuse_input(&self, output: &Path, inputs: &[PathBuf]) -> Result<()> {
        // Opening a named pipe to identify it would block.
        let identify = |path: &Path| path.is_file().then(|| same_file::Handle::from_path(path));
        let Some(Ok(target)) = identify(output) else {
            return Ok(());
        };
        let stdin = self.files.reads_stdin().then(same_file::Handle::stdin);
        let inputs = inputs.iter().filter_map(|path| identify(path)).chain(stdin);
        if inputs.flatten().any(|input| input == target) {
            bail!(
                "refusing to overwrite {}, which is an input",
                output.display()
            );
        }
        Ok(())
    }
}

/// Writes a new file beside the old, then renames it. A link is followed and keeps pointing there.
fn replace(path: &Path, text: &str) -> std::io::Result<()> {
    let existing = match fs::metadata(path) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => None,
        other => Some(other?),
    };
    if existing.as_ref().is_some_and(|it| !it.is_file()) {
        return fs::write(path, text);
    }
    let absolute = std::path::absolute(path)?;
    let folder = absolute.parent().unwrap_or(&absolute);
    if let Ok(target) = fs::read_link(path) {
        return replace(&folder.join(target), text);
    }
    // Unlike a temporary file, the output gets the permissions of any new file.
    let mut builder = tempfile::Builder::new();
    let mut file =
        (builder.prefix(".intneg")).make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(existing) = existing {
        if existing.permissions().readonly() {
            return Err(std::io::ErrorKind::PermissionDenied.into());
        }
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.as_file_mut().write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
