//! The PlDoc lines that give a predicate's modes, such as `%! max(+X, +Y, -Z) is det.`

use super::comments::next_comment;

pub struct DocLine {
    pub name: String,
    /// What stands before the name of each argument.
    pub signs: Vec<String>,
    /// Whether `//` follows, as for a grammar rule.
    pub is_grammar: bool,
}

pub fn doc_lines(text: &str) -> Vec<DocLine> {
    let (mut found, mut offset, mut unfinished) = (Vec::new(), 0, String::new());
    while let Some(comment) = next_comment(text, offset) {
        let is_adjacent = text[offset..comment.start].trim().is_empty();
        offset = comment.end;
        let line = ["%!", "%% ", "%%\t"].map(|it| text[comment.clone()].strip_prefix(it));
        let line = line.into_iter().flatten().next();
        if !is_adjacent || line.is_none() {
            unfinished.clear();
        }
        unfinished.push_str(line.unwrap_or_default());
        // The arguments may go on in the next line.
        if !unfinished.trim_end().ends_with([',', '(']) || unfinished.len() > LONGEST_LINE {
            found.extend(read(std::mem::take(&mut unfinished).trim()));
        }
    }
    found
}

const LONGEST_LINE: usize = 4096;

fn read(line: &str) -> Option<DocLine> {
    let (name, rest) = match line.split_once('(') {
        Some((name, rest)) => (name, Some(rest)),
        None => (line.split_once("//")?.0, None),
    };
    let name = name.rsplit(':').next()?.trim_matches('\'').to_owned();
    let Some(rest) = rest else {
        let (signs, is_grammar) = (Vec::new(), true);
        return Some(DocLine {
            name,
            signs,
            is_grammar,
        });
    };
    let (mut signs, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, character) in rest.char_indices() {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth > 0 => depth -= 1,
            ',' | ')' if depth == 0 => {
                let argument = rest[start..at].trim_start().chars();
                signs.push(argument.take_while(|&it| "+-?@:!".contains(it)).collect());
                start = at + 1;
                if character == ')' {
                    let is_grammar = rest[start..].trim_start().starts_with("//");
                    return Some(DocLine {
                        name,
                        signs,
                        is_grammar,
                    });
                }
            }
            _ => {}
        }
    }
    None
}
