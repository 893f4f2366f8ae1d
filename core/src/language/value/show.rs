//! Values as text, the way `repr` and `str` give them.

use super::{Attempt, Budget, Class, Datum, Frozen, Raised, integers, unicode};
use crate::limits;
use crate::text::words::{code, excerpt};
use num_traits::One;
use std::fmt::{self, Display, Formatter, Write};

impl Datum {
    /// Python's `str`.
    pub fn plain(&self, budget: &mut Budget) -> Attempt<String> {
        self.plain_at(0, budget)
    }

    fn plain_at(&self, depth: usize, budget: &mut Budget) -> Attempt<String> {
        if let Datum::Str(text) = self {
            return budget.spend_on_bytes(text.len()).map(|()| text.to_string());
        } else if let Some(text) = self.own_text(super::Wording::Str, budget) {
            return text.map(|it| it.to_string());
        }
        let raised = self.as_raised();
        match raised.as_ref().map(|it| (it.class, &it.arguments)) {
            Some((class, Some(tuple @ Datum::Tuple(arguments)))) => match &arguments.0.borrow()[..]
            {
                [] => Ok(String::new()),
                [key] if class == Class::KeyError => key.repr(budget),
                [message] => message.plain_at(budget.descend(depth)?, budget),
                _ => tuple.repr(budget),
            },
            _ => self.freeze_for_text(budget)?.worded(budget, Frozen::plain),
        }
    }

    pub fn repr(&self, budget: &mut Budget) -> Attempt<String> {
        self.freeze_for_text(budget)?.worded(budget, Frozen::to_string)
    }
}

impl Frozen {
    /// Python's `str`. `Display` is its `repr`.
    pub fn plain(&self) -> String {
        match self {
            Frozen::Str(text) => text.to_string(),
            Frozen::Exception(class, arguments) => match &arguments[..] {
                [] => String::new(),
                [key] if *class == Class::KeyError => key.to_string(),
                [message] => message.plain(),
                _ => Frozen::Tuple(arguments.clone()).to_string(),
            },
            _ => self.to_string(),
        }
    }

    fn worded(&self, budget: &mut Budget, words: fn(&Frozen) -> String) -> Attempt<String> {
        self.check_digits(budget)?;
        let text = words(self);
        budget.spend(text.len() as u64 / 2).map(|()| text)
    }

    fn check_digits(&self, budget: &mut Budget) -> Attempt<()> {
        match self {
            Frozen::Big(number) => integers::decimal(number, budget).map(drop),
            Frozen::Range(range) => [&range.start, &range.stop, &range.step]
                .into_iter()
                .try_for_each(|number| integers::decimal(number, budget).map(drop)),
            Frozen::Float(_) => budget.spend(20),
            Frozen::List(items)
            | Frozen::Tuple(items)
            | Frozen::Dict(items)
            | Frozen::Set(items)
            | Frozen::Instance(_, items)
            | Frozen::View(_, items)
            | Frozen::Exception(_, items) => {
                items.iter().try_for_each(|it| it.check_digits(budget))
            }
            Frozen::None
            | Frozen::Bool(_)
            | Frozen::Int(_)
            | Frozen::Str(_)
            | Frozen::Bytes(_)
            | Frozen::Verbatim(_) => Ok(()),
        }
    }
}

impl Raised {
    /// For a person: "`KeyError`: 'pin'".
    pub fn description(&self) -> String {
        let arguments = self.arguments.as_ref().map(|arguments| {
            match arguments.freeze(&mut Budget::new(limits::VALUE_SIZE as u64 / 100)) {
                Ok(Frozen::Tuple(items)) => Frozen::Exception(self.class, items).plain(),
                _ => "…".into(),
            }
        });
        let class = self.own.as_ref().map_or(self.class.name(), Datum::type_name);
        match (&self.reason, arguments.unwrap_or_default()) {
            (Some(reason), _) => format!("{class}: {reason}"),
            (None, message) if message.is_empty() => class.into(),
            (None, message) if self.class == Class::AssertionError => {
                format!("{class}: the assertion failed: {}", code(&message))
            }
            (None, message) if message.len() < 120 => {
                format!("{class}: {}", message.replace('`', "'"))
            }
            (None, message) => format!("{class}: {}", excerpt(&message).replace('`', "'")),
        }
    }
}

impl Display for Frozen {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Frozen::None => out.write_str("None"),
            Frozen::Bool(truth) => out.write_str(if *truth { "True" } else { "False" }),
            Frozen::Int(number) => write!(out, "{number}"),
            Frozen::Big(number) => write!(out, "{number}"),
            Frozen::Float(bits) => out.write_str(&shortest(f64::from_bits(*bits))),
            Frozen::Str(text) => quoted(text, unicode::is_printable, out),
            Frozen::Bytes(bytes) => {
                out.write_char('b')?;
                quoted(&super::bytes::as_text(bytes), |c| matches!(c, ' '..='~'), out)
            }
            Frozen::Set(items) if items.is_empty() => out.write_str("set()"),
            Frozen::Set(items) => sequence("{", items, "}", out),
            Frozen::List(items) => sequence("[", items, "]", out),
            Frozen::Tuple(items) => {
                sequence("(", items, if items.len() == 1 { ",)" } else { ")" }, out)
            }
            Frozen::Dict(items) => {
                out.write_char('{')?;
                for (index, pair) in items.chunks(2).enumerate() {
                    write!(out, "{}{}: {}", if index > 0 { ", " } else { "" }, pair[0], pair[1])?;
                }
                out.write_char('}')
            }
            Frozen::Range(range) if range.step.is_one() => {
                write!(out, "range({}, {})", range.start, range.stop)
            }
            Frozen::Range(range) => {
                write!(out, "range({}, {}, {})", range.start, range.stop, range.step)
            }
            Frozen::View(part, items) => {
                sequence(&format!("{}([", part.type_name()), items, "])", out)
            }
            Frozen::Exception(class, items) => {
                sequence(&format!("{}(", class.name()), items, ")", out)
            }
            Frozen::Instance(class, fields) => {
                write!(out, "{}(", class.name)?;
                for (index, pair) in fields.chunks(2).enumerate() {
                    write!(
                        out,
                        "{}{}={}",
                        if index > 0 { ", " } else { "" },
                        pair[0].plain(),
                        pair[1]
                    )?;
                }
                out.write_char(')')
            }
            Frozen::Verbatim(text) => out.write_str(text),
        }
    }
}

fn sequence(open: &str, values: &[Frozen], close: &str, out: &mut Formatter<'_>) -> fmt::Result {
    out.write_str(open)?;
    for (index, value) in values.iter().enumerate() {
        write!(out, "{}{value}", if index > 0 { ", " } else { "" })?;
    }
    out.write_str(close)
}

fn quoted(text: &str, is_plain: fn(char) -> bool, out: &mut Formatter<'_>) -> fmt::Result {
    let quote = if text.contains('\'') && !text.contains('"') { '"' } else { '\'' };
    out.write_char(quote)?;
    for c in text.chars() {
        match c {
            '\n' => out.write_str("\\n"),
            '\r' => out.write_str("\\r"),
            '\t' => out.write_str("\\t"),
            _ if c == quote || c == '\\' => write!(out, "\\{c}"),
            _ if is_plain(c) => out.write_char(c),
            _ => out.write_str(&escaped(c)),
        }?;
    }
    out.write_char(quote)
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
    if even.parse() == Ok(number) {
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
