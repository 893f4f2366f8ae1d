//! From a file's bytes to text with `\n` line endings.

use crate::limits;
use crate::text::Problem;
use std::borrow::Cow;

/// Windows-1252 differs from Latin-1 only at 0x80 to 0x9F.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

pub fn decode(bytes: &[u8]) -> Result<String, Problem> {
    let text = decode_any_size(bytes)?;
    refuse_oversize(&text).map(|()| text)
}

/// Reads UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or else Windows-1252.
pub fn decode_any_size(bytes: &[u8]) -> Result<String, Problem> {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?,
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=255, ..] => utf32(bytes, u32::from_be_bytes)?,
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes)?,
        [0xEF, 0xBB, 0xBF, rest @ ..] => eight_bit(rest),
        _ => eight_bit(bytes),
    };
    if memchr::memchr(0, text.as_bytes()).is_some() {
        return Err(Problem::general("this is not a text file: it holds zero bytes"));
    }
    Ok(normalise(&text).into_owned())
}

pub fn refuse_oversize(text: &str) -> Result<(), Problem> {
    if text.len() > limits::SOURCE_BYTES {
        return Err(Problem::general("this text is larger than the limit of 1 MB"));
    }
    Ok(())
}

/// Drops a byte-order mark and turns CRLF and CR into LF.
pub fn normalise(text: &str) -> Cow<'_, str> {
    let text = text.trim_start_matches('\u{feff}');
    if memchr::memchr(b'\r', text.as_bytes()).is_some() {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text.into()
    }
}

fn eight_bit(bytes: &[u8]) -> String {
    let from_windows = |&byte: &u8| {
        let special = byte.checked_sub(0x80).and_then(|at| WINDOWS_1252.chars().nth(at.into()));
        special.unwrap_or(byte.into())
    };
    match std::str::from_utf8(bytes) {
        Ok(text) if !super::coding::declares_western(bytes) => text.to_owned(),
        _ => bytes.iter().map(from_windows).collect(),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Problem> {
    let (units, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(units.iter().copied().map(unit)).collect();
    text.ok().filter(|_| rest.is_empty()).ok_or_else(|| damaged("UTF-16"))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, Problem> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().copied().map(unit).map(char::from_u32).collect();
    text.filter(|_| rest.is_empty()).ok_or_else(|| damaged("UTF-32"))
}

fn damaged(encoding: &str) -> Problem {
    Problem::general(format!(
        "this file starts as {encoding} but is cut short or is not text; save it as UTF-8"
    ))
}
