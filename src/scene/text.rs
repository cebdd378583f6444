//! Decodes the text of the user's files, and makes it safe to quote in messages.

use std::{fs::File, io::Read, path::Path};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The first `most` characters, with an ellipsis if there were more.
pub(super) fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Shortens text from a file for a message, and keeps its control characters from acting on the terminal.
pub(crate) fn printable(text: &str) -> String {
    const MOST_CHARACTERS: usize = 800;
    shortened(text, MOST_CHARACTERS).replace(char::is_control, " ")
}

/// Up to `most` bytes from the start of a file; none if it cannot be read.
pub(crate) fn read_prefix(path: &Path, most: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    _ = path.is_file().then(|| File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes)));
    bytes
}

/// Decodes text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. All line
/// endings become `\n`.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (None, [1..=255, 0, ..]) => UTF_16LE,
        (None, [0, 1..=255, ..]) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    let (text, ..) = encoding.decode(bytes);
    let mut text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() };
    // The parser refuses a last line of comment that has no line ending.
    if !text.ends_with('\n') {
        text.push('\n');
    }
    text
}
