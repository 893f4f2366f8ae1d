//! Every spelling of a number.

use super::Lexer;
use crate::language::syntax::token::{self, Token};
use crate::language::syntax::tree::Literal;
use crate::limits;
use crate::text::words::code;
use num_bigint::BigInt;

impl Lexer<'_> {
    pub(super) fn number(&mut self) {
        let start = self.at;
        if let Some((value, length)) = small(&self.source.as_bytes()[start..]) {
            self.at += length;
            let id = self.literal(Literal::Int(value));
            return self.push(Token::Constant(id), start);
        }
        let radix = match self.rest().as_bytes() {
            [b'0', b'x' | b'X', ..] => 16,
            [b'0', b'o' | b'O', ..] => 8,
            [b'0', b'b' | b'B', ..] => 2,
            _ => 10,
        };
        if radix == 10 {
            self.skip_decimal();
        } else {
            self.at += 2;
            self.skip_while(|c| c.is_digit(radix) || c == '_');
        }
        let text = &self.source[start..self.at];

        // Python lets a keyword touch a number, as in `1if x else 2`.
        let end = self.at;
        self.skip_while(token::continues_name);
        let tail = &self.source[end..self.at];
        if matches!(tail, "" | "and" | "or" | "if" | "else" | "in" | "is" | "not" | "for") {
            self.at = end;
        } else if matches!(tail, "j" | "J") {
            return self.leave_out(start, "PyX has no complex numbers; use an integer or a float");
        } else {
            let whole = code(&self.source[start..self.at]);
            return self.refuse_from(
                start,
                format!("{whole} is not a number, and a name cannot start with a digit"),
            );
        }

        match value(text, radix) {
            Ok(literal) => {
                let id = self.literal(literal);
                self.push(Token::Constant(id), start);
            }
            Err(why) => self.refuse_from(start, format!("{} is not a number: {why}", code(text))),
        }
    }

    fn skip_decimal(&mut self) {
        let digits = |c: char| c.is_ascii_digit() || c == '_';
        self.skip_while(digits);
        if self.rest().starts_with('.') {
            self.at += 1;
            self.skip_while(digits);
        }
        match self.rest().as_bytes() {
            [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
                self.at += 2;
                self.skip_while(digits);
            }
            _ => {}
        }
    }
}

/// A few plain digits that nothing touches, as most numbers are, with their count.
fn small(text: &[u8]) -> Option<(i64, usize)> {
    let length = text.iter().take(18).take_while(|byte| byte.is_ascii_digit()).count();
    let touches = |&next: &u8| next.is_ascii_alphanumeric() || matches!(next, b'_' | b'.' | 0x80..);
    if text.get(length).is_some_and(touches) || (text[0] == b'0' && length > 1) {
        return None;
    }
    Some((text[..length].iter().fold(0, |all, digit| 10 * all + i64::from(digit - b'0')), length))
}

fn value(text: &str, radix: u32) -> Result<Literal, &'static str> {
    let bytes = text.as_bytes();
    let is_digit = |at: usize| bytes.get(at).is_some_and(|&byte| char::from(byte).is_digit(radix));
    let well_placed = |at| is_digit(at + 1) && (is_digit(at - 1) || (radix != 10 && at == 2));
    if !text.match_indices('_').all(|(at, _)| well_placed(at)) {
        return Err("a `_` must stand between two digits");
    }
    if radix == 10 && text.contains(['.', 'e', 'E']) {
        return Ok(Literal::Float(text.replace('_', "").parse().unwrap_or(f64::NAN)));
    }
    let digits = if radix == 10 { text } else { &text[2..] };
    if digits.is_empty() {
        return Err("its digits are missing");
    }
    let digits = digits.replace('_', "");
    let most = match radix {
        10 => limits::DECIMAL_DIGITS,
        _ => limits::INTEGER_BITS as usize / radix.ilog2() as usize,
    };
    if digits.len() > most {
        return Err("it has too many digits");
    }
    let number = BigInt::parse_bytes(digits.as_bytes(), radix).unwrap_or_default();
    if radix == 10 && number != BigInt::ZERO && text.starts_with('0') {
        return Err("drop the leading zero, or write `0o` for octal");
    }
    Ok(i64::try_from(&number).map_or_else(|_| Literal::Big(number.into()), Literal::Int))
}
