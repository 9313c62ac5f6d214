//! The predicates that Prolog systems have built in.

mod replacements;

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

pub use replacements::{LOADING, replacement};

/// The groups that need no import.
const ALWAYS: [&str; 3] = ["system", "autoload", "other"];

/// Pairs of a group and `name/arity`.
static BUILTINS: LazyLock<FxHashSet<(&str, &str)>> = LazyLock::new(|| {
    let lines = include_str!("builtins.txt").lines();
    let entries = lines.filter(|line| !line.starts_with('#'));
    let mut group = "";
    let mut builtins = FxHashSet::default();
    for word in entries.flat_map(str::split_whitespace) {
        match word.strip_suffix(':') {
            Some(name) => group = name,
            None => _ = builtins.insert((group, word)),
        }
    }
    builtins
});

pub fn is_builtin(name: &str, arity: u32, imported_libraries: &[String]) -> bool {
    let indicator = format!("{name}/{arity}");
    let imported = imported_libraries.iter().map(String::as_str);
    let mut groups = ALWAYS.into_iter().chain(imported);
    groups.any(|group| BUILTINS.contains(&(group, indicator.as_str())))
}

/// Whether every predicate that the library exports is known.
pub fn is_known_library(name: &str) -> bool {
    let lines = include_str!("libraries.txt").lines();
    let mut names = lines
        .filter(|line| !line.starts_with('#'))
        .flat_map(str::split_whitespace);
    let has_group = || !ALWAYS.contains(&name) && BUILTINS.iter().any(|it| it.0 == name);
    names.any(|it| it == name) || has_group()
}
