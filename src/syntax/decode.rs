//! From the bytes of a file, as editors save them, to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 or Latin-1, and makes every line end in `\n`. A failure gives its reason.
pub fn decode(bytes: Vec<u8>) -> Result<String, String> {
    let unmarked = || unmarked_utf16(&bytes).map(|encoding| (encoding, 0));
    let text = match Encoding::for_bom(&bytes).or_else(unmarked) {
        Some((encoding, mark)) => strictly(encoding, &bytes[mark..])?,
        None => String::from_utf8(bytes).or_else(|error| latin1(error.as_bytes()))?,
    };
    if text.contains('\0') {
        return Err("it holds a zero byte, so it is not a text file".into());
    }
    Ok(match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n"),
        false => text,
    })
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
fn latin1(bytes: &[u8]) -> Result<String, String> {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n');
    lines
        .map(|line| strictly(UTF_8, line).or_else(|_| strictly(WINDOWS_1252, line)))
        .collect()
}
