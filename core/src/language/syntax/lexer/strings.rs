//! Strings, their escapes, and the fields of f-strings, which become ordinary tokens.

use super::{Lexer, is_space, strays};
use crate::language::syntax::token::{Bracket, Token};
use crate::language::syntax::tree::Literal;
use crate::text::Problem;
use crate::text::Span;

pub(super) fn is_prefix(word: &str) -> bool {
    word.len() <= 2
        && matches!(
            word.to_ascii_lowercase().as_str(),
            "r" | "u" | "f" | "b" | "fr" | "rf" | "br" | "rb"
        )
}

#[derive(Clone, Copy)]
struct Style<'a> {
    quote: &'a str,
    raw: bool,
    formatted: bool,
    bytes: bool,
    opening: Span,
}

/// The string cannot be read to its end. The reason has been reported.
struct Abandoned;

impl<'a> Lexer<'a> {
    /// Reads a string whose prefix runs from `start` to here.
    pub(super) fn string(&mut self, start: usize) {
        let prefix = &self.source[start..self.at];
        let rest = self.rest();
        let triple = rest.starts_with("'''") || rest.starts_with("\"\"\"");
        let quote = &rest[..if triple { 3 } else { 1 }];
        self.at += quote.len();
        let style = Style {
            quote,
            raw: prefix.contains(['r', 'R']),
            formatted: prefix.contains(['f', 'F']),
            bytes: prefix.contains(['b', 'B']),
            opening: Span::new(start, self.at),
        };
        if style.formatted {
            self.push(Token::FormatStart, start);
        }
        let first = self.out.lexemes.len();
        if self.contents(style, false).is_err() {
            return self.abandon_line();
        }
        let closing = self.at;
        self.at += quote.len();
        if style.formatted {
            self.push(Token::FormatEnd, closing);
        } else if let Some(text) = self.out.lexemes.get_mut(first) {
            text.span = Span::new(start, self.at);
        }
    }

    /// Reads up to the closing quote, or up to the `}` that ends a format spec.
    fn contents(&mut self, style: Style<'a>, in_spec: bool) -> Result<(), Abandoned> {
        let (mut text, mut start) = (String::new(), self.at);
        loop {
            let c = match self.peek() {
                Some(c) if c != '\n' || style.quote.len() == 3 => c,
                _ => return Err(self.unterminated(style)),
            };
            let doubled = !in_spec && self.rest()[c.len_utf8()..].starts_with(c);
            if self.rest().starts_with(style.quote) || (in_spec && c == '}') {
                self.push_text(text, start, style);
                return Ok(());
            }
            match c {
                '\\' => self.escape(style, &mut text),
                '{' | '}' if style.formatted && doubled => {
                    text.push(c);
                    self.at += 2;
                }
                '{' if style.formatted => {
                    self.push_text(std::mem::take(&mut text), start, style);
                    self.field(style)?;
                    start = self.at;
                }
                '}' if style.formatted => {
                    self.at += 1;
                    self.refuse_from(
                        self.at - 1,
                        "a single `}` cannot stand in an f-string; write `}}`",
                    );
                }
                _ => {
                    text.push(c);
                    self.at += c.len_utf8();
                }
            }
        }
    }

    fn push_text(&mut self, text: String, start: usize, style: Style) {
        if style.bytes {
            let bytes: Option<Vec<u8>> = text.chars().map(|c| c.try_into().ok()).collect();
            match bytes.filter(|_| self.source[start..self.at].is_ascii()) {
                Some(bytes) => {
                    let id = self.literal(Literal::Bytes(bytes.into()));
                    self.push(Token::Constant(id), start);
                }
                None => self.refuse_from(
                    start,
                    "bytes can hold only ASCII characters, and escapes up to `\\xff`; use `.encode()` on a string",
                ),
            }
        } else if !style.formatted || !text.is_empty() {
            let id = self.literal(Literal::Str(text.into()));
            self.push(Token::Text(id), start);
        }
    }

    fn unterminated(&mut self, style: Style) -> Abandoned {
        let inside = style.opening.end as usize;
        let curly = if style.quote == "'" { ['’', '‘'] } else { ['”', '“'] };
        let plain = if style.quote == "'" { '\'' } else { '"' };
        let last_curly =
            self.source[inside..self.at].char_indices().rfind(|(_, c)| curly.contains(c));
        let problem = match last_curly {
            _ if style.quote.len() == 3 => Problem::at(
                style.opening,
                format!("this string is never closed; add `{}`", style.quote),
            ),
            Some((at, c)) => {
                let span = Span::new(inside + at, inside + at + c.len_utf8());
                strays::typographic_quote(span, c, plain, plain.into())
            }
            None => Problem::at(
                Span::new(style.opening.start as usize, self.at),
                format!("this string needs a closing `{plain}` on the same line"),
            ),
        };
        self.refuse(problem);
        Abandoned
    }

    fn escape(&mut self, style: Style, text: &mut String) {
        let start = self.at;
        self.at += 1;
        let Some(c) = self.peek().filter(|c| !(style.formatted && matches!(c, '{' | '}'))) else {
            return text.push('\\');
        };
        self.at += c.len_utf8();
        let mut code_point = |digits: usize, radix: u32| {
            let number =
                self.rest().get(..digits).filter(|it| it.chars().all(|c| c.is_digit(radix)))?;
            self.at += digits;
            char::from_u32(u32::from_str_radix(number, radix).ok()?)
        };
        let escaped = match c {
            _ if style.raw => return text.extend(['\\', c]),
            'u' | 'U' | 'N' if style.bytes => return text.extend(['\\', c]),
            '\n' => return,
            '\\' | '\'' | '"' => Some(c),
            'a' => Some('\x07'),
            'b' => Some('\x08'),
            'f' => Some('\x0c'),
            'n' => Some('\n'),
            'r' => Some('\r'),
            't' => Some('\t'),
            'v' => Some('\x0b'),
            'x' => code_point(2, 16),
            'u' => code_point(4, 16),
            'U' => code_point(8, 16),
            '0'..='7' => {
                let digits =
                    self.source[start + 1..].chars().take(3).take_while(|c| c.is_digit(8)).count();
                self.at = start + 1 + digits;
                u32::from_str_radix(&self.source[start + 1..self.at], 8)
                    .ok()
                    .and_then(char::from_u32)
            }
            'N' => {
                return self
                    .leave_out(start, "PyX has no `\\N{…}` escapes; type the character itself");
            }
            _ => return text.extend(['\\', c]),
        };
        match escaped {
            Some(escaped) => text.push(escaped),
            None => self.refuse_from(
                start,
                format!("`\\{c}` must be followed by a character's hexadecimal code; for a backslash write `\\\\`"),
            ),
        }
    }

    /// Reads `{value=!r:spec}`.
    fn field(&mut self, style: Style<'a>) -> Result<(), Abandoned> {
        let start = self.at;
        self.at += 1;
        self.push(Token::FieldStart, start);
        let (first, level) = (self.out.lexemes.len() - 1, self.open.len() + 1);
        self.open_bracket(Bracket::Curly, start);
        self.field_value(style, level, start)?;

        let echoed = self.rest().starts_with('=');
        if echoed {
            self.at += 1;
            self.skip_while(is_space);
            let text = self.literal(Literal::Str(self.source[start + 1..self.at].into()));
            let mut echo = self.out.lexemes[first];
            echo.token = Token::Text(text);
            self.out.lexemes.insert(first, echo);
        }
        let suffix = self.at;
        if let [b'!', conversion @ (b'r' | b's' | b'a'), ..] = self.rest().as_bytes() {
            self.at += 2;
            self.push(Token::Conversion(char::from(*conversion)), suffix);
        } else if echoed && !self.rest().starts_with(':') {
            self.push(Token::Conversion('r'), suffix);
        }
        if self.rest().starts_with(':') {
            self.at += 1;
            self.push(Token::SpecStart, self.at - 1);
            self.contents(style, true)?;
        }
        if !self.rest().starts_with('}') {
            return Err(self.unclosed_field(start));
        }
        self.at += 1;
        self.open.pop();
        self.push(Token::FieldEnd, self.at - 1);
        Ok(())
    }

    fn field_value(&mut self, style: Style, level: usize, start: usize) -> Result<(), Abandoned> {
        while self.open.len() >= level {
            let outermost = self.open.len() == level;
            let after_value = self.out.lexemes.last().is_some_and(|last| last.token.ends_value());
            match (self.peek(), self.rest().as_bytes().get(1)) {
                (Some('}' | ':'), _) if outermost => return Ok(()),
                (Some('!' | '='), next) if outermost && next != Some(&b'=') => return Ok(()),
                (Some('\n'), _) if style.quote.len() == 3 => self.at += 1,
                (None | Some('\n' | '#'), _) => break,
                _ if outermost && after_value && self.rest().starts_with(style.quote) => break,
                (Some(c), _) => self.token(c),
            }
        }
        Err(self.unclosed_field(start))
    }

    fn unclosed_field(&mut self, start: usize) -> Abandoned {
        let message = "this `{` in an f-string needs a `}`, as in `{x}`, `{x!r}` or `{x:>5}`";
        self.refuse(Problem::at(Span::new(start, start + 1), message));
        Abandoned
    }
}
