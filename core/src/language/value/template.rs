//! Strings with places to fill: `%` and `str.format`.

use super::format::{Spec, converted, field, number};
use super::{
    Attempt, Budget, Class, Datum, Types, check_size, fail, fail_roughly, integers, sequences,
    unmodelled,
};
use std::iter::Peekable;
use std::str::Chars;

/// `template % values`
pub fn percent(template: &str, values: &Datum, budget: &mut Budget) -> Attempt {
    budget.spend_on_bytes(template.len())?;
    let all = if values.is(Types::TUPLE) { values.items(budget)? } else { vec![values.clone()] };
    // Python takes anything with an index for a dict, whose entries may go unused.
    let is_mapping = values.is(Types::DICT | Types::LIST | Types::RANGE | Types::BYTES);
    let mut remaining = all.into_iter();
    let (mut text, mut chars) = (String::new(), template.chars().peekable());
    while let Some(c) = chars.next() {
        if c != '%' || chars.next_if_eq(&'%').is_some() {
            text.push(c);
            continue;
        }
        if chars.next_if_eq(&'(').is_some() {
            if !is_mapping {
                return fail(Class::TypeError, "format requires a mapping");
            }
            let key: String =
                std::iter::from_fn(|| chars.next_if(|c| !"()".contains(*c))).collect();
            if chars.next() != Some(')') {
                return unmodelled("PyX cannot read the name in this `%(…)`");
            }
            remaining = vec![sequences::element(values, &key.as_str().into(), budget)?].into_iter();
        }
        text.push_str(&directive(&mut chars, &mut remaining, budget)?);
        check_size(text.len())?;
    }
    if remaining.next().is_some() && !is_mapping {
        return fail(Class::TypeError, "not all arguments converted during string formatting");
    }
    Datum::text(&text, budget)
}

fn directive(
    chars: &mut Peekable<Chars>,
    values: &mut std::vec::IntoIter<Datum>,
    budget: &mut Budget,
) -> Attempt<String> {
    let too_few = || fail(Class::TypeError, "not enough arguments for format string");
    let mut take = || values.next().map_or_else(too_few, Ok);
    let mut flags: String =
        std::iter::from_fn(|| chars.next_if(|c| "-+ #0".contains(*c))).collect();
    let mut amount = |chars: &mut Peekable<Chars>| match chars.next_if_eq(&'*') {
        Some(_) => match take()? {
            given if given.is(Types::INTEGER) => {
                given.require_small().map(|amount| amount.clamp(-1 << 24, 1 << 24) as isize)
            }
            _ => fail(Class::TypeError, "* wants int"),
        },
        None => Ok(number(chars)?.unwrap_or(0) as isize),
    };
    let width = amount(chars)?;
    let precision =
        chars.next_if_eq(&'.').map(|_| amount(chars)).transpose()?.map(|it| it.max(0) as usize);
    check_size(width.unsigned_abs().max(precision.unwrap_or(0)))?;
    flags.extend((width < 0).then_some('-'));
    chars.next_if(|c| "hlL".contains(*c));
    let Some(kind) = chars.next() else { return fail(Class::ValueError, "incomplete format") };
    let value = take()?;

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
        kind: Some(if "iu".contains(kind) { 'd' } else { kind }),
        ..text
    };
    let integer = Spec { least_digits: precision.unwrap_or(0), ..numeric };
    match (kind, &value) {
        ('s' | 'r' | 'a', _) => {
            Spec { precision, ..text }.apply(&converted(&value, kind, budget)?, budget)
        }
        ('c', Datum::Str(c)) if c.chars().count() == 1 => text.apply(&value, budget),
        ('c', _) if value.is(Types::INTEGER) => {
            Spec { kind: Some('c'), ..text }.apply(&value, budget)
        }
        ('d' | 'i' | 'u', Datum::Float(it)) => integer.apply(&integers::from_float(*it)?, budget),
        ('d' | 'i' | 'u' | 'o' | 'x' | 'X', _) if value.is(Types::INTEGER) => {
            integer.apply(&value, budget)
        }
        ('e' | 'E' | 'f' | 'F' | 'g' | 'G', _) => {
            Spec { precision, ..numeric }.apply(&Datum::Float(value.require_float()?), budget)
        }
        ('c' | 'd' | 'i' | 'u' | 'o' | 'x' | 'X', _) => fail_roughly(
            Class::TypeError,
            format!("`%{kind}` cannot take a value of type {}", value.type_name()),
        ),
        _ => fail_roughly(
            Class::ValueError,
            "this string has a `%` that starts no format; write `%%` for a percent sign",
        ),
    }
}

/// Whether a template may reach into a value, as `{0.real}` does.
pub fn reads_attributes(template: &str) -> bool {
    // An index such as `[:]` can hide what ends a name.
    let has_dot =
        |field: &str| field.split(['!', ':', '}']).next().is_some_and(|it| it.contains('.'));
    let has_index = |field: &str| field.split('}').next().is_some_and(|it| it.contains('['));
    (template.split('{').skip(1))
        .any(|it| has_dot(it) || (has_index(it) && template.contains("].")))
}

/// The values that one call of `format` has, and how its fields have chosen among them.
pub struct Filler<'a> {
    pub positional: &'a [Datum],
    /// A dict, if there are any.
    pub named: &'a Datum,
    pub next: usize,
    pub is_numbered: Option<bool>,
}

fn malformed<T>() -> Attempt<T> {
    fail_roughly(Class::ValueError, "the braces in this string are not well-formed fields")
}

impl Filler<'_> {
    /// A spec may hold fields of its own, while there are `levels` left.
    pub fn fill(&mut self, mut template: &str, levels: u8, budget: &mut Budget) -> Attempt<String> {
        let Some(levels) = levels.checked_sub(1) else { return malformed() };
        budget.spend_on_bytes(template.len())?;
        let mut text = String::new();
        while let Some(at) = template.find(['{', '}']) {
            let (brace, rest) = template[at..].split_at(1);
            text.push_str(&template[..at]);
            if let Some(rest) = rest.strip_prefix(brace) {
                text.push_str(brace);
                template = rest;
                continue;
            }
            let mut depth = 1;
            let end = rest.find(|c| {
                depth += i32::from(c == '{') - i32::from(c == '}');
                depth == 0
            });
            let (Some(end), "{") = (end, brace) else { return malformed() };
            text.push_str(&self.field(&rest[..end], levels, budget)?.plain(budget)?);
            check_size(text.len())?;
            template = &rest[end + 1..];
        }
        Ok(text + template)
    }

    fn field(&mut self, inside: &str, levels: u8, budget: &mut Budget) -> Attempt {
        let (head, spec) = inside.split_once(':').unwrap_or((inside, ""));
        let (path, conversion) = head.split_once('!').map_or((head, None), |(a, b)| (a, Some(b)));
        let (name, mut indexes) = path.split_at(path.find('[').unwrap_or(path.len()));
        let is_odd = |c: char| "{.".contains(c) || (!c.is_ascii() && super::unicode::is_decimal(c));
        if path.contains(is_odd) || conversion.is_some_and(|it| !matches!(it, "r" | "s" | "a")) {
            return unmodelled("PyX cannot read this field of a `format`");
        }
        let mut value = self.argument(name, budget)?;
        while !indexes.is_empty() {
            let index = indexes.strip_prefix('[').and_then(|rest| rest.split_once(']'));
            let Some((index, rest)) = index.filter(|(index, _)| !index.is_empty()) else {
                return unmodelled("PyX cannot read this field of a `format`");
            };
            value = sequences::element(
                &value,
                &whole(index).map_or(index.into(), Datum::from),
                budget,
            )?;
            indexes = rest;
        }
        let spec = if spec.contains('{') { self.fill(spec, levels, budget)? } else { spec.into() };
        field(&value, conversion.and_then(|it| it.chars().next()), &spec, budget)
    }

    fn argument(&mut self, name: &str, budget: &mut Budget) -> Attempt {
        let number = whole(name);
        if number.is_none() && !name.is_empty() {
            return match self.named {
                Datum::Dict(_) => sequences::element(self.named, &name.into(), budget),
                _ => sequences::missing_key(&name.into(), budget),
            };
        }
        if *self.is_numbered.get_or_insert(number.is_some()) != number.is_some() {
            return fail_roughly(Class::ValueError, "either number all the fields, or none");
        }
        let index = number.unwrap_or(self.next);
        self.next += 1;
        let missing = format!("Replacement index {index} out of range for positional args tuple");
        self.positional
            .get(index)
            .map_or_else(|| fail(Class::IndexError, missing), |it| Ok(it.clone()))
    }
}

fn whole(text: &str) -> Option<usize> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}
