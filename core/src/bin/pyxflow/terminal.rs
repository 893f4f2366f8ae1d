//! Keeps users' text from steering a terminal.

use std::io::{self, Write};

/// Characters with which text could move the cursor, or reorder what is around it.
fn is_harmful(c: char) -> bool {
    (c.is_control() && c != '\t') || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

pub fn harmless_char(c: char) -> char {
    if is_harmful(c) { char::REPLACEMENT_CHARACTER } else { c }
}

pub fn harmless(text: impl Into<String>) -> String {
    let text = text.into();
    // Unlike `all`, a fold has no early exit, so the compiler tests many bytes at once.
    if text.bytes().fold(true, |is_plain, byte| is_plain & (b' '..=b'~').contains(&byte)) {
        return text;
    }
    text.chars().map(harmless_char).collect()
}

/// JSON escapes the low control characters by itself; this escapes the rest.
pub struct TerminalSafeJson;

impl serde_json::ser::Formatter for TerminalSafeJson {
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        fragment: &str,
    ) -> io::Result<()> {
        if !fragment.contains(is_harmful) {
            return out.write_all(fragment.as_bytes());
        }
        fragment.chars().try_for_each(|c| {
            if is_harmful(c) { write!(out, "\\u{:04x}", c as u32) } else { write!(out, "{c}") }
        })
    }
}
