//! Characters that have no place in Python, mostly pasted from slides and PDFs.

use super::Lexer;
use crate::text::Problem;
use crate::text::Span;

impl Lexer<'_> {
    pub(super) fn stray(&mut self, c: char) {
        let start = self.at;
        self.at += c.len_utf8();
        let (name, plain) = match c {
            '“' | '”' | '„' | '″' => return self.typographic_string(start, c, '"', "“”„″"),
            '‘' | '’' | '‚' | '′' => {
                return self.typographic_string(start, c, '\'', "‘’‚′");
            }
            '−' => ("a typographic minus sign", "-"),
            '–' | '—' | '‐' | '‑' | '‒' => ("a typographic dash", "-"),
            '×' | '∗' => ("a typographic multiplication sign", "*"),
            '÷' => ("a typographic division sign", "/"),
            '≤' => ("a mathematical symbol", "<="),
            '≥' => ("a mathematical symbol", ">="),
            '≠' => ("a mathematical symbol", "!="),
            '（' => ("a full-width bracket", "("),
            '）' => ("a full-width bracket", ")"),
            '：' => ("a full-width colon", ":"),
            '，' => ("a full-width comma", ","),
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => {
                let message =
                    format!("there is an invisible character here (U+{:04X}); remove it", c as u32);
                return self.refuse(Problem::at(Span::new(start, self.at), message).mended_by(""));
            }
            '`' if self.rest().starts_with("``") => {
                self.skip_to_line_end();
                let message = "this is a Markdown code fence, not Python; remove the line";
                return self.refuse(Problem::at(Span::new(start, self.at), message).mended_by(""));
            }
            '`' => {
                return self
                    .refuse_from(start, "a backtick cannot stand in PyX; quote text with `'`");
            }
            _ if c.is_ascii_graphic() => {
                return self
                    .refuse_from(start, format!("`{c}` cannot stand outside a string or comment"));
            }
            _ => {
                let shown =
                    if c.escape_debug().len() == 1 { format!("`{c}` ") } else { String::new() };
                let point = c as u32;
                let message = format!(
                    "the character {shown}(U+{point:04X}) cannot stand outside a string or comment"
                );
                return self.refuse_from(start, message);
            }
        };
        let message = format!("`{c}` is {name}; Python needs a plain `{plain}`");
        self.refuse(Problem::at(Span::new(start, self.at), message).mended_by(plain));
    }

    /// Takes the whole quoted text, so that both quotes are one error with one repair.
    fn typographic_string(&mut self, start: usize, opening: char, plain: char, family: &str) {
        let rest = self.rest();
        // An apostrophe within a word, as in ‘don’t’, does not close the text.
        let closes = |&(at, c): &(usize, char)| {
            (family.contains(c) || c == plain)
                && !rest[at + c.len_utf8()..].starts_with(char::is_alphabetic)
        };
        let closing = rest.char_indices().take(1000).take_while(|&(_, c)| c != '\n').find(closes);
        let repaired = match closing {
            Some((at, c)) => {
                self.at += at + c.len_utf8();
                format!("{plain}{}{plain}", &rest[..at])
            }
            None => plain.to_string(),
        };
        self.refuse(typographic_quote(Span::new(start, self.at), opening, plain, repaired));
    }
}

pub(super) fn typographic_quote(span: Span, found: char, plain: char, repaired: String) -> Problem {
    let message = format!("`{found}` is a typographic quote; Python needs a plain `{plain}`");
    Problem::at(span, message).mended_by(repaired)
}
