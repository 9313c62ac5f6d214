//! Warns of text that SWI-Prolog or XSB would read differently.
//!
//! intneg keeps its own reading of these, since programs and their stored duals rely on it.

use super::{FileState, Loaded, Loader, System};
use crate::lower::operands;
use crate::program::Span;
use crate::syntax::{Ambiguity, Diagnostic, DoubleQuotes, Node, Parsed, nested_comment};

/// The terms whose arguments are heads or goals.
const CONNECTIVES: [&str; 15] = [
    ":-",
    "?-",
    "<-",
    "-->",
    ",",
    ";",
    "|",
    "->",
    "*->",
    "not",
    "tnot",
    "\\+",
    "not_exists",
    "forall",
    "{}",
];

impl Loaded {
    /// Adds a warning for each part of `parsed` that `system` reads differently.
    pub(super) fn warn_of_ambiguities(&mut self, parsed: &Parsed, system: System) {
        if parsed.ambiguities.iter().all(|it| it.0 == Ambiguity::Text) {
            return;
        }
        let goals = self.goal_starts(parsed);
        for &(ambiguity, span) in &parsed.ambiguities {
            let is_goal = goals.binary_search(&span.start).is_ok();
            let text = self.sources.snippet(span);
            self.diagnostics
                .extend(difference(ambiguity, system, is_goal, text, span));
        }
    }

    /// Where the heads and goals of a clause start, inside any brackets, in order.
    fn goal_starts(&self, parsed: &Parsed) -> Vec<u32> {
        let (mut starts, mut todo) = (Vec::new(), vec![parsed.root]);
        while let Some(node) = todo.pop() {
            let (name, args) = (self.name_of(node).unwrap_or_default(), parsed.args(node));
            if CONNECTIVES.contains(&name) {
                todo.extend(args);
            }
            // An infix term starts where its left operand does, and that may be data.
            let text = self.sources.snippet(node.span);
            let inside = text.trim_start_matches(|it: char| it == '(' || it.is_whitespace());
            if args.len() < 2 {
                starts.push(node.span.end - inside.len() as u32);
            }
        }
        starts.sort_unstable();
        starts
    }
}

fn difference(
    ambiguity: Ambiguity,
    system: System,
    is_goal: bool,
    text: &str,
    span: Span,
) -> Option<Diagnostic> {
    use System::{Clingo, Swi, Unknown, Xsb};
    let (message, ours, help) = match (ambiguity, system) {
        (Ambiguity::QuotedNil, Swi | Unknown) => (
            "in SWI-Prolog `'[]'` is an atom, and not the empty list".into(),
            "intneg reads it as `[]`",
            "write `[]` for the list, or give the atom another name".into(),
        ),
        (Ambiguity::EmptyArguments, Clingo) if !is_goal => (
            format!("to an answer set solver `{text}` is the name alone"),
            "intneg keeps the two apart, as SWI-Prolog does",
            "leave out the brackets".into(),
        ),
        (Ambiguity::IndentedContinuation, Swi | Unknown) => (
            "SWI-Prolog drops the spaces after a backslash and a line break".into(),
            "intneg keeps them, as ISO Prolog does",
            "end the line in `\\c` to drop them, or put them before the backslash".into(),
        ),
        (Ambiguity::ReadAsPrefix, Swi | Unknown) if !is_goal => (
            format!("in SWI-Prolog `{text}` is no operator, so it is the left operand here"),
            "intneg applies it to what follows",
            format!("write `({text})` for the atom, or `{text}(...)` for the operator"),
        ),
        (Ambiguity::ReadAsOperand, Swi | Unknown) => (
            format!("SWI-Prolog applies the operator `{text}` to what follows"),
            "intneg reads it as the left operand",
            format!("write `({text})` for the atom, or `{text}(...)` for the operator"),
        ),
        (Ambiguity::DotPair, Xsb) => (
            "in XSB `'.'(Head, Tail)` is a list".into(),
            "intneg reads it as another term",
            "write `[Head|Tail]`".into(),
        ),
        (Ambiguity::UnderscoreWord, Clingo) => (
            format!("to an answer set solver `{text}` is a constant"),
            "intneg reads it as a variable",
            "start a constant with a small letter, and a variable with a capital".into(),
        ),
        _ => return None,
    };
    let (message, help): (String, String) = (message, help);
    Some(Diagnostic::warning(message).at(span, ours).help(help))
}

impl Loader {
    pub(super) fn warn_of_other_readings(&mut self, parsed: &Parsed, file: &mut FileState) {
        // A dual is intneg's own text, and its source has had the warnings.
        if self.loaded.memory.vocabulary.is_dual(file.id) {
            return;
        }
        self.loaded.warn_of_ambiguities(parsed, file.system);
        self.warn_of_double_quotes(parsed, file);
        if file.system == System::Xsb {
            self.warn_of_xsb_floats(parsed);
        }
    }

    /// What double quotes mean to the system that `file` was written for, where intneg differs.
    pub(super) fn other_double_quotes(&self, file: &FileState) -> Option<DoubleQuotes> {
        let theirs = match file.system {
            _ if file.are_quotes_settled => return None,
            System::Clingo => return None,
            System::Xsb => DoubleQuotes::Codes,
            System::Swi | System::Unknown => self.modules.double_quotes(Some(file.id)),
        };
        let is_dual = self.loaded.memory.vocabulary.is_dual(file.id);
        (theirs != file.double_quotes && !is_dual).then_some(theirs)
    }

    fn warn_of_double_quotes(&mut self, parsed: &Parsed, file: &mut FileState) {
        let text = parsed.ambiguities.iter().find(|it| it.0 == Ambiguity::Text);
        let (Some(&(_, span)), Some(theirs)) = (text, self.other_double_quotes(file)) else {
            return;
        };
        let (theirs, ours) = (theirs.name(), file.double_quotes.name());
        let message = match file.system {
            System::Xsb => "in XSB, text in double quotes is a list of codes".to_owned(),
            _ => format!("in SWI-Prolog, another file has set `double_quotes` to `{theirs}` here"),
        };
        let warning = Diagnostic::warning(message)
            .at(span, format!("intneg reads this file with `{ours}`"))
            .help(format!(
                "add `:- set_prolog_flag(double_quotes, {theirs}).` before it"
            ));
        self.loaded.diagnostics.push(warning);
        file.are_quotes_settled = true;
    }

    fn warn_of_xsb_floats(&mut self, parsed: &Parsed) {
        let loaded = &mut self.loaded;
        let goals = operands(&loaded.store, parsed, &[parsed.root], &CONNECTIVES);
        let assignments = goals
            .into_iter()
            .filter(|&it| loaded.name_of(it) == Some("is"));
        let mut todo: Vec<Node> = assignments.collect();
        while let Some(node) = todo.pop() {
            if let (Some("/"), [_, _]) = (loaded.name_of(node), parsed.args(node)) {
                let warning = Diagnostic::warning("in XSB, `/` always gives a float")
                    .at(
                        node.span,
                        "intneg gives an integer where the division is exact",
                    )
                    .help("write `//` for an integer, or put `float(...)` around it");
                return loaded.diagnostics.push(warning);
            }
            if loaded.name_of(node) != Some("float") {
                todo.extend(parsed.args(node));
            }
        }
    }

    pub(super) fn warn_of_nested_comment(&mut self, file: &FileState) {
        let text = self.loaded.sources.text(file.id);
        if let Some((comment, end)) = nested_comment(text) {
            let closing = |end: usize| Span::new(file.id, end - 2..end);
            let warning = Diagnostic::warning("SWI-Prolog nests comments, and this holds a `/*`")
                .at(closing(comment.end), "intneg ends the comment here")
                .also(closing(end), "SWI-Prolog ends it here")
                .help("remove the inner `/*`, or start each line with `%`");
            self.loaded.diagnostics.push(warning);
        }
    }

    /// `:- encoding(Name).` intneg goes by the bytes, which matters only beyond ASCII.
    pub(super) fn check_encoding(&self, name: Node) -> Result<(), Diagnostic> {
        let declared = self.loaded.name_of(name).unwrap_or_default();
        match self.loaded.sources.decoded_otherwise(declared, name.span) {
            None => Ok(()),
            Some((span, found)) => Err(Diagnostic::warning(format!(
                "this file declares the encoding `{declared}`, but intneg reads it as {found}"
            ))
            .at(name.span, "")
            .also(span, "the first character beyond ASCII")
            .help("save the file as UTF-8, and declare `:- encoding(utf8).`")),
        }
    }
}
