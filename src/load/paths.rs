//! Finding a file, and saying why it cannot be read.

use std::path::{Path, PathBuf};

use crate::lower::is_near;
use crate::syntax::Diagnostic;

/// Tried in this order on a name that has none.
const EXTENSIONS: [&str; 4] = ["pl", "P", "prolog", "lp"];
const WORKBOOKS: [&str; 5] = ["xlsx", "xlsm", "xls", "ods", "numbers"];

/// The error for a file that is a spreadsheet's own.
pub(super) fn refuse_workbook(path: &Path) -> Result<(), Diagnostic> {
    match path
        .extension()
        .is_some_and(|own| WORKBOOKS.iter().any(|it| own.eq_ignore_ascii_case(it)))
    {
        true => Err(unreadable(&path.display().to_string(), "it is a workbook")
            .help("save the sheet as CSV")),
        false => Ok(()),
    }
}

/// Adds a way out to the error for `path`: what `advise` knows, or else a near name.
pub(super) fn advised(
    error: Diagnostic,
    path: &Path,
    advise: fn(&Path) -> Option<String>,
) -> Diagnostic {
    let near = || near_file(path).map(|it| format!("did you mean `{}`?", it.display()));
    advise(path)
        .or_else(near)
        .into_iter()
        .fold(error, Diagnostic::help)
}

/// The reason, to go in the middle of a sentence.
pub(super) fn describe(error: &std::io::Error) -> String {
    match error.to_string().split_once(" (os error") {
        Some((reason, _)) => reason.to_lowercase(),
        None => error.to_string(),
    }
}

pub(super) fn unreadable(name: &str, reason: &str) -> Diagnostic {
    Diagnostic::error(format!("cannot read {name}: {reason}"))
}

/// The file that Prolog would take `path` for: its extension may be left out.
pub fn find_file(path: &Path) -> Option<PathBuf> {
    let mut candidates = Vec::from(EXTENSIONS.map(|it| path.with_added_extension(it)));
    let place = path.extension().map_or(candidates.len(), |_| 0);
    candidates.insert(place, path.to_owned());
    candidates.into_iter().find(|it| it.is_file())
}

/// The file that a path to nothing may have been meant for.
fn near_file(path: &Path) -> Option<PathBuf> {
    let name = path.file_name()?.to_str().filter(|_| !path.exists())?;
    find_file(path).or_else(|| {
        let entries = std::fs::read_dir(path.with_file_name(".")).ok()?.flatten();
        let names = entries.filter_map(|it| it.file_name().into_string().ok());
        let near = names.filter(|other| is_near(name, other));
        let nearest = near.min_by_key(|it| (strsim::osa_distance(name, it), it.clone()))?;
        Some(path.with_file_name(nearest))
    })
}
