//! From the bytes of a file, as editors save them, to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The encoding that a text was found to have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decoding {
    Utf8,
    Utf16,
    Latin1,
    /// Some lines are Latin-1, and others UTF-8.
    Mixed,
}

impl Decoding {
    pub fn name(self) -> &'static str {
        match self {
            Decoding::Utf8 => "UTF-8",
            Decoding::Utf16 => "UTF-16",
            Decoding::Latin1 => "Windows-1252",
            Decoding::Mixed => "UTF-8 on some lines and Windows-1252 on others",
        }
    }

    /// Whether the encoding that SWI-Prolog calls `declared` would have given `text` too.
    pub fn agrees_with(self, declared: &str, text: &str) -> bool {
        match (self, declared.to_ascii_lowercase().as_str()) {
            (Decoding::Utf8, "utf8" | "utf-8" | "text" | "default") => true,
            (Decoding::Utf16, name) => name.starts_with("utf16") || name.starts_with("unicode"),
            (Decoding::Latin1, "iso_latin_1" | "iso-8859-1" | "octet") => {
                text.chars().all(|it| it <= '\u{FF}')
            }
            _ => false,
        }
    }
}

/// Decodes UTF-8, UTF-16 or Latin-1, and makes every line end in `\n`. A failure gives its reason.
pub fn decode(bytes: Vec<u8>) -> Result<(String, Decoding), String> {
    let unmarked = || unmarked_utf16(&bytes).map(|encoding| (encoding, 0));
    let (text, decoding) = match Encoding::for_bom(&bytes).or_else(unmarked) {
        Some((encoding, mark)) if encoding == UTF_8 => {
            (strictly(encoding, &bytes[mark..])?, Decoding::Utf8)
        }
        Some((encoding, mark)) => (strictly(encoding, &bytes[mark..])?, Decoding::Utf16),
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, Decoding::Utf8),
            Err(error) => latin1(error.as_bytes())?,
        },
    };
    if let Some(zero) = text.find('\0') {
        let line = 1 + text[..zero].matches('\n').count();
        return Err(format!(
            "it holds a zero byte on line {line}, so it is not a text file"
        ));
    }
    Ok((with_line_feeds(text), decoding))
}

/// Works in place, since a second copy of a large file would raise the peak of memory.
fn with_line_feeds(text: String) -> String {
    let Some(mut read) = text.find('\r') else {
        return text;
    };
    let (mut bytes, mut written) = (text.into_bytes(), read);
    while read < bytes.len() {
        match bytes.get(read + 1) {
            Some(b'\n') => read += 1,
            _ => bytes[read] = b'\n',
        }
        let end = memchr::memchr(b'\r', &bytes[read..]).map_or(bytes.len(), |it| read + it);
        bytes.copy_within(read..end, written);
        (written, read) = (written + end - read, end);
    }
    bytes.truncate(written);
    String::from_utf8(bytes).expect("only ASCII has changed")
}

/// A program starts with an ASCII character, half of which is zero in UTF-16.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, String> {
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    let name = encoding.name();
    text.map(String::from)
        .ok_or_else(|| format!("it starts as {name} text, but is not valid {name}"))
}

/// Reads each line that is not UTF-8 as Latin-1. Going by lines keeps one stray byte in a comment
/// from changing the names in the rest of a UTF-8 file.
fn latin1(bytes: &[u8]) -> Result<(String, Decoding), String> {
    let (mut text, mut decoding) = (String::new(), Decoding::Latin1);
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        match str::from_utf8(line) {
            Ok(line) => {
                text.push_str(line);
                if !line.is_ascii() {
                    decoding = Decoding::Mixed;
                }
            }
            Err(_) => text.push_str(&strictly(WINDOWS_1252, line)?),
        }
    }
    Ok((text, decoding))
}
