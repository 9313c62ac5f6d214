//! How single tokens are written.

use super::token::{Rule, is_letter, is_symbol, is_token};

pub fn ends_in_symbol(text: &str) -> bool {
    text.bytes().next_back().is_some_and(is_symbol)
}

/// The shortest digits that read back as `value`, with the fraction that Prolog requires.
pub fn float_text(value: f64) -> String {
    match format!("{value:?}") {
        _ if value.is_nan() => "1.5NaN".into(),
        text if value.is_infinite() => text.replace("inf", "1.0Inf"),
        text if !text.contains('.') => text.replace('e', ".0e"),
        text => text,
    }
}

pub fn needs_quotes(name: &str) -> bool {
    match name.as_bytes() {
        [b'a'..=b'z', rest @ ..] if rest.iter().all(|&byte| is_letter(byte)) => false,
        b"[]" | b"{}" | b"!" | b";" => false,
        [] | b"." | [b'/', b'*', ..] => true,
        bytes if name.is_ascii() => !bytes.iter().all(|&byte| is_symbol(byte)),
        _ => name != "≠" && !is_token(Rule::word, name),
    }
}

/// Appends an atom, in quotes if it needs them.
pub fn write_atom(out: &mut String, name: &str) {
    match needs_quotes(name) {
        true => write_quoted(out, name, '\''),
        false => out.push_str(name),
    }
}

/// Ends a clause. A dot right after a symbol would become part of it.
pub fn write_full_stop(out: &mut String) {
    out.push_str(if ends_in_symbol(out) { " ." } else { "." });
}

pub fn write_quoted(out: &mut String, text: &str, quote: char) {
    out.push(quote);
    for character in text.chars() {
        match character {
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            '\r' => out.push_str("\\r"),
            _ if character == quote || character == '\\' => out.extend(['\\', character]),
            _ if character.is_control() || matches!(character, '\u{2028}' | '\u{2029}') => {
                out.push_str(&format!("\\x{:X}\\", u32::from(character)));
            }
            _ => out.push(character),
        }
    }
    out.push(quote);
}
