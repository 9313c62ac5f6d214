//! A proof as an indented tree.

use std::fmt::Write;

use super::outline::{Line, Outline};

pub fn write(out: &mut String, outline: &Outline) {
    // What stands in the column of each ancestor of the current line.
    let mut margin: Vec<&str> = Vec::new();
    for &at in &outline.order {
        let line = &outline.lines[at];
        if line.section == at && at > 0 {
            out.push('\n');
        }
        margin.truncate(line.depth as usize);
        out.extend(margin.iter().copied());
        let (branch, below) = match line
            .parent
            .map(|it| outline.lines[it].last_child == Some(at))
        {
            None => ("  ", "  "),
            Some(true) => ("└─ ", "   "),
            Some(false) => ("├─ ", "│  "),
        };
        out.push_str(branch);
        margin.push(below);
        write_line(out, line, outline);
    }
}

fn write_line(out: &mut String, line: &Line, outline: &Outline) {
    if let Some(label) = line.label {
        let _ = write!(out, "[{label}] ");
    }
    let words = &line.words;
    if !words.case.is_empty() {
        out.extend(["for ", &words.case.join(", "), ": "]);
    }
    out.push_str(&words.text);
    if let Some((words, label)) = outline.reference(line) {
        let _ = write!(out, "  % {words} [{label}]");
    } else if !words.note.is_empty() {
        out.extend(["  % ", &words.note]);
    }
    out.push('\n');
}
