//! The predicates that Prolog systems have built in.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

/// The groups that need no import.
const ALWAYS: [&str; 3] = ["system", "autoload", "other"];

/// Pairs of a group and `name/arity`.
static BUILTINS: LazyLock<FxHashSet<(&str, &str)>> = LazyLock::new(|| {
    let lines = include_str!("known/builtins.txt").lines();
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
    let lines = include_str!("known/libraries.txt").lines();
    let mut names = lines
        .filter(|line| !line.starts_with('#'))
        .flat_map(str::split_whitespace);
    let has_group = || !ALWAYS.contains(&name) && BUILTINS.iter().any(|it| it.0 == name);
    names.any(|it| it == name) || has_group()
}

/// What to write in place of a built-in, where intneg has something close.
pub fn replacement(name: &str) -> Option<&'static str> {
    Some(match name {
        "!" => "write `( Condition -> Then ; Else )`, or guard the other clauses with `\\+`",
        "==" | "#=" => "compare terms with `=`, and numbers with `=:=` or `is`",
        "\\==" | "#\\=" | "#<>" => "`dif/2` says that two terms differ, and `=\\=` two numbers",
        "#<" | "#>" | "#=<" | "#>=" => "the tests `<`, `>`, `=<` and `>=` wait for their operands",
        "once" => "call the goal itself: no answer is printed twice",
        ">>" => "give the lambda a name, as a predicate of its own",
        "write" | "writeln" | "writeq" | "print" | "format" | "nl" => {
            "leave it out: the values of a query's variables are printed for each answer"
        }
        "findall" | "bagof" | "setof" => {
            "a query gives all its answers anyway; in a rule, say \"all\" with `forall/2` and \
             \"none\" with `\\+`"
        }
        "aggregate_all" | "aggregate" => {
            "--count counts the answers, and `p(X), \\+ (p(_Y), _Y > X)` finds the greatest"
        }
        "assert" | "asserta" | "assertz" | "retract" | "retractall" => {
            "put the facts in a file, or pass what changes as an argument"
        }
        "var" | "nonvar" | "ground" => {
            "the test may be needless: negation and `dif/2` work on unbound variables, and \
             arithmetic waits for them"
        }
        "atom" | "atomic" | "number" | "integer" | "float" | "compound" => {
            "list the values in a predicate, or tag them, as in `num(3)`"
        }
        "@<" | "@>" | "@=<" | "@>=" | "compare" => {
            "terms have no order here: compare numbers with `<`, or use `dif/2`"
        }
        "sort" | "msort" | "predsort" | "keysort" => {
            "`list_to_set/2` drops repeats; to sort numbers, define the predicate with `=<`"
        }
        "consult" | "ensure_loaded" => {
            "name the file on the command line, or write `:- ensure_loaded(file).`"
        }
        "trace" | "spy" => "--explain, or `:why` at the top level, shows how a result comes about",
        "listing" => "`intneg transform`, or `:dual p/1` at the top level, prints clauses",
        _ => return None,
    })
}
