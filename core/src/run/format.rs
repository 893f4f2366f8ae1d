//! Format specs in f-strings, and the `%` operator on strings.

use super::datum::{Attempt, Datum, check_size, crash, fitting};
use super::show::{escaped, shortest, split_exponent, with_exponent};
use std::iter::Peekable;
use std::str::Chars;

/// `[[fill]align][sign][#][0][width][grouping][.precision][kind]`
#[derive(Default)]
struct Spec {
    fill: Option<char>,
    align: Option<char>,
    sign: Option<char>,
    no_negative_zero: bool,
    alternate: bool,
    zero: bool,
    width: usize,
    grouping: Option<char>,
    precision: Option<usize>,
    kind: Option<char>,
    /// From `%.3d`; a format spec has no such thing.
    least_digits: usize,
}

/// Rust's formatter stops at 65,535 digits.
const MOST_PRECISION: usize = 10_000;

fn number(chars: &mut Peekable<Chars>) -> Attempt<Option<usize>> {
    let digits = std::iter::from_fn(|| chars.next_if(char::is_ascii_digit));
    let number = digits
        .map(|c| c as usize - '0' as usize)
        .reduce(|all, digit| (all * 10 + digit).min(1 << 24));
    check_size(number.unwrap_or(0)).map(|()| number)
}

fn parse(text: &str) -> Attempt<Spec> {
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
        return crash(format!("{} is not a format spec", crate::text::words::code(text)));
    }
    Ok(spec)
}

fn converted(value: &Datum, conversion: char) -> Attempt {
    let ascii = |c: char| if c.is_ascii() { c.to_string() } else { escaped(c) };
    match conversion {
        's' => Datum::text(&value.plain()),
        'r' => Datum::text(&value.to_string()),
        _ => Datum::text(&value.to_string().chars().map(ascii).collect::<String>()),
    }
}

pub fn field(value: &Datum, conversion: Option<char>, spec: Option<&Datum>) -> Attempt {
    let value =
        conversion.map_or_else(|| Ok(value.clone()), |conversion| converted(value, conversion))?;
    match spec.filter(|spec| spec.is_true()) {
        None => converted(&value, 's'),
        Some(spec) => Datum::text(&parse(&spec.plain())?.apply(&value)?),
    }
}

impl Spec {
    fn apply(&self, value: &Datum) -> Attempt<String> {
        let is_plain = self.sign.is_none()
            && !self.alternate
            && self.grouping.is_none()
            && !self.no_negative_zero;
        let groups_decimal =
            self.grouping != Some(',') || self.kind.is_none_or(|kind| !"boxX".contains(kind));
        let fits_integer = self.precision.is_none() && !self.no_negative_zero && groups_decimal;
        match (value, value.as_int(), value.as_float(), self.kind) {
            (_, _, _, Some('n')) if self.grouping.is_some() => {
                crash("the format `n` takes no separator")
            }
            (Datum::Str(text), _, _, None | Some('s')) if is_plain && self.align != Some('=') => {
                let kept: String =
                    text.chars().take(self.precision.unwrap_or(usize::MAX)).collect();
                Ok(self.padded("", &kept, '<'))
            }
            (_, Some(point), _, Some('c')) if is_plain && fits_integer => {
                let c = u32::try_from(point).ok().and_then(char::from_u32);
                c.map_or_else(
                    || crash("no character has this code"),
                    |c| Ok(self.padded("", &c.to_string(), '>')),
                )
            }
            (_, Some(number), _, None | Some('d' | 'n' | 'b' | 'o' | 'x' | 'X'))
                if fits_integer =>
            {
                Ok(self.integer(number))
            }
            (Datum::Float(_), _, Some(number), None | Some('n'))
            | (_, _, Some(number), Some('e' | 'E' | 'f' | 'F' | 'g' | 'G' | '%')) => {
                self.float(number)
            }
            _ => crash(format!("this format cannot be used on {}", value.kind())),
        }
    }

    fn integer(&self, number: i64) -> String {
        let size = number.unsigned_abs();
        let (prefix, digits, group) = match self.kind {
            Some('b') => ("0b", format!("{size:b}"), 4),
            Some('o') => ("0o", format!("{size:o}"), 4),
            Some('x') => ("0x", format!("{size:x}"), 4),
            Some('X') => ("0X", format!("{size:X}"), 4),
            _ => ("", size.to_string(), 3),
        };
        let digits = "0".repeat(self.least_digits.saturating_sub(digits.len())) + &digits;
        self.signed(number < 0, if self.alternate { prefix } else { "" }, &digits, "", group)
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

/// `template % values`
pub fn percent(template: &str, values: &Datum) -> Attempt {
    let mut remaining = match values {
        Datum::Tuple(items) => items.values.iter(),
        single => std::slice::from_ref(single).iter(),
    };
    let (mut text, mut chars) = (String::new(), template.chars().peekable());
    while let Some(c) = chars.next() {
        if c != '%' || chars.next_if_eq(&'%').is_some() {
            text.push(c);
        } else {
            text.push_str(&directive(&mut chars, &mut remaining)?);
            check_size(text.len())?;
        }
    }
    // Python takes anything with an index for a dict, whose entries may go unused.
    if remaining.next().is_some() && !matches!(values, Datum::List(_) | Datum::Range(_)) {
        return crash("this `%` has more values than its string has places");
    }
    Datum::text(&text)
}

fn directive(chars: &mut Peekable<Chars>, values: &mut std::slice::Iter<Datum>) -> Attempt<String> {
    let mut take =
        || values.next().map_or_else(|| crash("this `%` has too few values for its string"), Ok);
    let mut flags: String =
        std::iter::from_fn(|| chars.next_if(|c| "-+ #0".contains(*c))).collect();
    let mut amount = |chars: &mut Peekable<Chars>| match chars.next_if_eq(&'*') {
        Some(_) => {
            take()?.require_int("a width").map(|amount| amount.clamp(-1 << 24, 1 << 24) as isize)
        }
        None => Ok(number(chars)?.unwrap_or(0) as isize),
    };
    let width = amount(chars)?;
    let precision =
        chars.next_if_eq(&'.').map(|_| amount(chars)).transpose()?.map(|it| it.max(0) as usize);
    check_size(width.unsigned_abs().max(precision.unwrap_or(0)))?;
    flags.extend((width < 0).then_some('-'));
    chars.next_if(|c| "hlL".contains(*c));
    let (kind, value) = (chars.next(), take()?);

    let text = Spec {
        align: Some(if flags.contains('-') { '<' } else { '>' }),
        width: width.unsigned_abs(),
        ..Spec::default()
    };
    let numeric = Spec {
        align: text.align.filter(|&align| align == '<'),
        sign: ['+', ' '].into_iter().find(|&sign| flags.contains(sign)),
        alternate: flags.contains('#'),
        zero: flags.contains('0') && !flags.contains('-'),
        kind,
        ..text
    };
    let integer = Spec { least_digits: precision.unwrap_or(0), ..numeric };
    match (kind, value) {
        (Some(kind @ ('s' | 'r' | 'a')), _) => {
            Spec { precision, ..text }.apply(&converted(value, kind)?)
        }
        (Some('c'), Datum::Str(c)) if c.chars().count() == 1 => text.apply(value),
        (Some('c'), _) => Spec { kind, ..text }.apply(value),
        (Some('d' | 'i' | 'u'), Datum::Float(number)) if number.is_finite() => {
            Spec { kind: Some('d'), ..integer }.apply(&fitting(*number as i128)?)
        }
        (Some('d' | 'i' | 'u'), _) => Spec { kind: Some('d'), ..integer }.apply(value),
        (Some('o' | 'x' | 'X'), _) => integer.apply(value),
        (Some('e' | 'E' | 'f' | 'F' | 'g' | 'G'), _) => Spec { precision, ..numeric }.apply(value),
        _ => crash("this string has a `%` that starts no format; write `%%` for a percent sign"),
    }
}
