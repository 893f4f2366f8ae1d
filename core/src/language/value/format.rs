//! Format specs, as in `{x:>8.2f}`.

use super::show::{escaped, shortest, split_exponent, with_exponent};
use super::{Attempt, Budget, Class, Datum, Types, check_size, fail_roughly, integers, unmodelled};
use num_bigint::BigInt;
use num_traits::Signed;
use std::iter::Peekable;
use std::str::Chars;

/// `[[fill]align][sign][#][0][width][grouping][.precision][kind]`
#[derive(Default)]
pub(super) struct Spec {
    pub fill: Option<char>,
    pub align: Option<char>,
    pub sign: Option<char>,
    pub no_negative_zero: bool,
    pub alternate: bool,
    pub zero: bool,
    pub width: usize,
    pub grouping: Option<char>,
    pub precision: Option<usize>,
    pub kind: Option<char>,
    /// From `%.3d`; a format spec has no such thing.
    pub least_digits: usize,
}

/// Rust's formatter stops at 65,535 digits.
const MOST_PRECISION: usize = 10_000;

pub(super) fn number(chars: &mut Peekable<Chars>) -> Attempt<Option<usize>> {
    let digits = std::iter::from_fn(|| chars.next_if(char::is_ascii_digit));
    let number = digits
        .map(|c| c as usize - '0' as usize)
        .reduce(|all, digit| (all * 10 + digit).min(1 << 24));
    check_size(number.unwrap_or(0)).map(|()| number)
}

fn parse(text: &str) -> Attempt<Spec> {
    if text.chars().any(|c| !c.is_ascii() && super::unicode::is_decimal(c)) {
        return unmodelled("PyX reads only ASCII digits in a format");
    }
    let mut spec = Spec::default();
    let mut chars = text.chars().peekable();
    let among = |set: &'static str| move |c: &char| set.contains(*c);
    if text.chars().nth(1).is_some_and(|c| "<>^=".contains(c)) {
        spec.fill = chars.next();
    }
    spec.align = chars.next_if(among("<>^="));
    spec.sign = chars.next_if(among("+- "));
    spec.no_negative_zero = chars.next_if_eq(&'z').is_some();
    spec.alternate = chars.next_if_eq(&'#').is_some();
    spec.zero = chars.next_if_eq(&'0').is_some();
    spec.width = number(&mut chars)?.unwrap_or(0);
    spec.grouping = chars.next_if(among(",_"));
    let has_dot = chars.next_if_eq(&'.').is_some();
    spec.precision = if has_dot { number(&mut chars)? } else { None };
    spec.kind = chars.next();
    if chars.next().is_some() || has_dot != spec.precision.is_some() {
        let spec = crate::text::words::code(text);
        return fail_roughly(Class::ValueError, format!("{spec} is not a format spec"));
    }
    Ok(spec)
}

pub fn converted(value: &Datum, conversion: char, budget: &mut Budget) -> Attempt {
    let ascii = |c: char| if c.is_ascii() { c.to_string() } else { escaped(c) };
    let text = match conversion {
        's' => value.plain(budget)?,
        'r' => value.repr(budget)?,
        _ => value.repr(budget)?.chars().map(ascii).collect(),
    };
    Datum::text(&text, budget)
}

pub fn field(value: &Datum, conversion: Option<char>, spec: &str, budget: &mut Budget) -> Attempt {
    let value = conversion.map_or_else(|| Ok(value.clone()), |it| converted(value, it, budget))?;
    if spec.is_empty() {
        return converted(&value, 's', budget);
    } else if !value.is(Types::NUMBER | Types::STR) {
        let reason = format!("a value of type {} takes no format", value.type_name());
        return fail_roughly(Class::TypeError, reason);
    }
    Datum::text(&parse(spec)?.apply(&value, budget)?, budget)
}

pub fn character(point: &BigInt) -> Attempt<Option<char>> {
    match u32::try_from(point) {
        Ok(0xd800..=0xdfff) => unmodelled("PyX's strings cannot hold a surrogate"),
        point => Ok(point.ok().and_then(char::from_u32)),
    }
}

impl Spec {
    pub fn apply(&self, value: &Datum, budget: &mut Budget) -> Attempt<String> {
        budget.spend(10 + (value.bytes() + self.width + self.precision.unwrap_or(0)) as u64 / 2)?;
        let is_plain = self.sign.is_none()
            && !self.alternate
            && self.grouping.is_none()
            && !self.no_negative_zero;
        let groups_decimal =
            self.grouping != Some(',') || self.kind.is_none_or(|kind| !"boxX".contains(kind));
        let fits_integer = self.precision.is_none() && !self.no_negative_zero && groups_decimal;
        match (value, value.as_integer(), self.kind) {
            (_, _, Some('n')) if self.grouping.is_some() => {
                fail_roughly(Class::ValueError, "the format `n` takes no separator")
            }
            (Datum::Str(text), _, None | Some('s')) if is_plain && self.align != Some('=') => {
                let kept: String =
                    text.chars().take(self.precision.unwrap_or(usize::MAX)).collect();
                Ok(self.padded("", &kept, '<'))
            }
            (_, Some(point), Some('c')) if is_plain && fits_integer => match character(&point)? {
                Some(c) => Ok(self.padded("", &c.to_string(), if self.zero { '=' } else { '>' })),
                None => fail_roughly(Class::OverflowError, "no character has this code"),
            },
            (_, Some(number), None | Some('d' | 'n' | 'b' | 'o' | 'x' | 'X')) if fits_integer => {
                self.integer(&number, budget)
            }
            (Datum::Float(number), _, None | Some('n')) => self.float(*number),
            (_, _, Some('e' | 'E' | 'f' | 'F' | 'g' | 'G' | '%')) if value.is(Types::NUMBER) => {
                self.float(value.require_float()?)
            }
            _ => fail_roughly(
                Class::ValueError,
                format!("this format cannot be used on a value of type {}", value.type_name()),
            ),
        }
    }

    fn integer(&self, number: &BigInt, budget: &mut Budget) -> Attempt<String> {
        let size = number.magnitude();
        let (prefix, digits, group) = match self.kind {
            Some('b') => ("0b", format!("{size:b}"), 4),
            Some('o') => ("0o", format!("{size:o}"), 4),
            Some('x') => ("0x", format!("{size:x}"), 4),
            Some('X') => ("0X", format!("{size:X}"), 4),
            _ => ("", integers::decimal(number, budget)?, 3),
        };
        let digits = "0".repeat(self.least_digits.saturating_sub(digits.len())) + &digits;
        let prefix = if self.alternate { prefix } else { "" };
        Ok(self.signed(number.is_negative(), prefix, &digits, "", group))
    }

    fn float(&self, number: f64) -> Attempt<String> {
        let precision = self.precision.unwrap_or(6);
        if precision > MOST_PRECISION {
            check_size(usize::MAX)?;
        }
        let size = if self.kind == Some('%') { number.abs() * 100.0 } else { number.abs() };
        let mut text = match self.kind {
            _ if !size.is_finite() => shortest(size),
            None if self.precision.is_none() => shortest(size),
            Some('f' | 'F' | '%') => format!("{size:.precision$}"),
            Some('e' | 'E') => {
                let (digits, exponent) = split_exponent(&format!("{size:.precision$e}"));
                with_exponent(&digits, exponent)
            }
            _ => self.general(size, precision.max(1)),
        };
        let whole = text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len());
        if self.alternate && size.is_finite() && !text.contains('.') {
            text.insert(whole, '.');
        }
        let is_zero =
            text.split('e').next().is_some_and(|digits| digits.chars().all(|c| "0.".contains(c)));
        let negative =
            number.is_sign_negative() && !number.is_nan() && !(self.no_negative_zero && is_zero);
        match self.kind {
            Some('%') => text.push('%'),
            Some('E' | 'F' | 'G') => text.make_ascii_uppercase(),
            _ => {}
        }
        Ok(self.signed(negative, "", &text[..whole], &text[whole..], 3))
    }

    /// `g`: so many significant digits, with an exponent only where one is needed.
    fn general(&self, size: f64, significant: usize) -> String {
        let trimmed = |digits: String| match digits.contains('.') && !self.alternate {
            true => digits.trim_end_matches('0').trim_end_matches('.').to_owned(),
            false => digits,
        };
        let (digits, exponent) = split_exponent(&format!("{size:.*e}", significant - 1));
        let keeps_point = self.kind.is_none();
        if !(-4..significant as i32 - i32::from(keeps_point)).contains(&exponent) {
            return with_exponent(&trimmed(digits), exponent);
        }
        let fixed = trimmed(format!("{size:.*}", (significant as i32 - 1 - exponent) as usize));
        if keeps_point && !fixed.contains('.') { fixed + ".0" } else { fixed }
    }

    fn signed(
        &self,
        negative: bool,
        prefix: &str,
        digits: &str,
        rest: &str,
        group: usize,
    ) -> String {
        let sign = if negative { Some('-') } else { self.sign.filter(|&sign| sign != '-') };
        let lead: String = sign.into_iter().chain(prefix.chars()).collect();
        let mut digits = digits.to_owned();
        if let Some(separator) = self.grouping.filter(|_| !digits.is_empty()) {
            // Zeros that pad a number are grouped with its digits.
            let pads_with_zeros =
                self.fill() == '0' && self.align.map_or(self.zero, |align| align == '=');
            let room = if pads_with_zeros {
                self.width.saturating_sub(lead.len() + rest.len())
            } else {
                0
            };
            let count =
                (digits.len()..).find(|count| count + (count - 1) / group >= room).unwrap_or(0);
            let all = "0".repeat(count - digits.len()) + &digits;
            let groups = all.as_bytes().rchunks(group).rev().map(String::from_utf8_lossy);
            digits = groups.collect::<Vec<_>>().join(&separator.to_string());
        }
        self.padded(&lead, &(digits + rest), if self.zero { '=' } else { '>' })
    }

    fn fill(&self) -> char {
        self.fill.unwrap_or(if self.zero { '0' } else { ' ' })
    }

    fn padded(&self, lead: &str, body: &str, usual: char) -> String {
        let room = self.width.saturating_sub(lead.len() + body.chars().count());
        let (before, between) = match self.align.unwrap_or(usual) {
            '<' => (0, 0),
            '^' => (room / 2, 0),
            '=' => (0, room),
            _ => (room, 0),
        };
        let fill = |count| self.fill().to_string().repeat(count);
        [&fill(before), lead, &fill(between), body, &fill(room - before - between)].concat()
    }
}
