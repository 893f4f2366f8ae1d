//! Values as text, the way `repr` and `str` give them.

use super::datum::Datum;
use std::borrow::Cow;
use std::fmt::{self, Display, Formatter, Write};

impl Datum {
    /// Python's `str`. `Display` is its `repr`.
    pub fn plain(&self) -> Cow<'_, str> {
        match self {
            Datum::Str(text) => Cow::Borrowed(text),
            _ => self.to_string().into(),
        }
    }

    pub fn excerpt(&self) -> String {
        crate::text::words::code(&self.to_string())
    }
}

impl Display for Datum {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Datum::None => out.write_str("None"),
            Datum::Bool(truth) => out.write_str(if *truth { "True" } else { "False" }),
            Datum::Int(number) => write!(out, "{number}"),
            Datum::Float(number) => out.write_str(&shortest(*number)),
            Datum::Str(text) => quoted(text, out),
            Datum::List(items) => sequence("[", &items.values, "]", out),
            Datum::Tuple(items) => {
                sequence("(", &items.values, if items.values.len() == 1 { ",)" } else { ")" }, out)
            }
            Datum::Range(range) if range.step == 1 => {
                write!(out, "range({}, {})", range.start, range.stop)
            }
            Datum::Range(range) => {
                write!(out, "range({}, {}, {})", range.start, range.stop, range.step)
            }
        }
    }
}

fn sequence(open: &str, values: &[Datum], close: &str, out: &mut Formatter<'_>) -> fmt::Result {
    out.write_str(open)?;
    for (index, value) in values.iter().enumerate() {
        write!(out, "{}{value}", if index > 0 { ", " } else { "" })?;
    }
    out.write_str(close)
}

fn quoted(text: &str, out: &mut Formatter<'_>) -> fmt::Result {
    let quote = if text.contains('\'') && !text.contains('"') { '"' } else { '\'' };
    out.write_char(quote)?;
    for c in text.chars() {
        match c {
            '\n' => out.write_str("\\n"),
            '\r' => out.write_str("\\r"),
            '\t' => out.write_str("\\t"),
            _ if c == quote || c == '\\' => write!(out, "\\{c}"),
            _ if is_printable(c) => out.write_char(c),
            _ => out.write_str(&escaped(c)),
        }?;
    }
    out.write_char(quote)
}

fn is_printable(c: char) -> bool {
    // After a letter, Rust escapes just the characters that Unicode calls unprintable.
    matches!(c, ' '..='~') || (!c.is_ascii() && format!("a{c}").escape_debug().count() == 2)
}

pub fn escaped(c: char) -> String {
    match u32::from(c) {
        point @ ..0x100 => format!("\\x{point:02x}"),
        point @ ..0x10000 => format!("\\u{point:04x}"),
        point => format!("\\U{point:08x}"),
    }
}

pub fn shortest(number: f64) -> String {
    if !number.is_finite() {
        return number.to_string().to_ascii_lowercase();
    }
    let (mut digits, exponent) = split_exponent(&format!("{number:e}"));
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    // Where two shortest spellings are equally near, Python takes the even one and Rust does not.
    let even = format!("{number:.decimals$e}");
    if crate::text::decimal(&even) == number {
        digits = split_exponent(&even).0;
    }
    if !(-4..16).contains(&exponent) {
        return with_exponent(&digits, exponent);
    }
    let (sign, bare) =
        (if number.is_sign_negative() { "-" } else { "" }, digits.replace(['-', '.'], ""));
    match usize::try_from(exponent) {
        Ok(exponent) => {
            let padded = format!("{bare:0<width$}", width = exponent + 2);
            format!("{sign}{}.{}", &padded[..=exponent], &padded[exponent + 1..])
        }
        Err(_) => format!("{sign}0.{}{bare}", "0".repeat((-exponent - 1) as usize)),
    }
}

pub fn split_exponent(scientific: &str) -> (String, i32) {
    let (digits, exponent) = scientific.split_once('e').unwrap_or((scientific, "0"));
    (digits.to_owned(), exponent.parse().unwrap_or(0))
}

pub fn with_exponent(digits: &str, exponent: i32) -> String {
    format!("{digits}e{exponent:+03}")
}
