//! Words that look the same but are not.

use unicode_normalization::{UnicodeNormalization, is_nfc};

fn is_invisible(character: char) -> bool {
    matches!(character, '\u{AD}' | '\u{200B}' | '\u{2060}' | '\u{FEFF}')
}

/// The ideographic space is left out, as it is the ordinary one of its scripts.
fn is_odd_space(character: char) -> bool {
    matches!(character, '\u{A0}' | '\u{2000}'..='\u{200A}' | '\u{202F}')
}

/// Whether `text` differs from what someone who reads it would type.
#[inline]
pub fn is_deceptive(text: &str) -> bool {
    !text.is_ascii() && (text.contains(|it| is_invisible(it) || is_odd_space(it)) || !is_nfc(text))
}

/// What someone who reads `text` would type.
pub fn clean(text: &str) -> String {
    let visible = text.chars().filter(|&it| !is_invisible(it));
    let plain: String = visible
        .map(|it| if is_odd_space(it) { ' ' } else { it })
        .nfc()
        .collect();
    plain.trim().to_owned()
}

/// `true` or `false`, for the ways in which tables say so.
pub fn boolean(text: &str) -> Option<&'static str> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "t" | "yes" | "y" | "1" => Some("true"),
        "false" | "f" | "no" | "n" | "0" => Some("false"),
        _ => None,
    }
}
