//! The `# coding:` comment, with which a file tells Python how to read its bytes.

use super::Span;
use super::words::code;
use crate::text::Problem;

/// The name that the first or second line declares, and where it starts.
fn declaration(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let mut start = 0;
    for line in bytes.split_inclusive(|&byte| byte == b'\n').take(2) {
        if line.trim_ascii_start().first().is_some_and(|&first| first != b'#') {
            return None;
        }
        for (at, word) in line.windows(7).enumerate() {
            if matches!(word, b"coding:" | b"coding=") {
                let rest = line[at + 7..].trim_ascii_start();
                let in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte);
                let name = &rest[..rest.iter().take_while(in_name).count()];
                if !name.is_empty() {
                    return Some((start + line.len() - rest.len(), name));
                }
            }
        }
        start += line.len();
    }
    None
}

fn is_among(name: &[u8], names: &[&str]) -> bool {
    let letters = name.iter().filter(|byte| byte.is_ascii_alphanumeric());
    let plain: Vec<u8> = letters.map(u8::to_ascii_lowercase).collect();
    names.iter().any(|known| known.as_bytes() == plain)
}

pub fn declares_western(bytes: &[u8]) -> bool {
    let western = ["latin1", "iso88591", "cp1252", "windows1252"];
    declaration(bytes).is_some_and(|(_, name)| is_among(name, &western))
}

/// In an encoding such as UTF-7, what reads as a comment here can be code to Python.
pub fn foreign_encoding(source: &str) -> Option<Problem> {
    let (start, name) = declaration(source.as_bytes())?;
    let is_read_alike = is_among(name, &["utf8", "utf8sig"])
        || declares_western(source.as_bytes())
        || (is_among(name, &["ascii", "usascii"]) && source.is_ascii());
    let span = Span::new(start, start + name.len());
    let message = format!(
        "Python would read this file as {}, and might see other code; write `utf-8`",
        code(span.of(source))
    );
    (!is_read_alike).then(|| Problem::at(span, message).mended_by("utf-8"))
}
