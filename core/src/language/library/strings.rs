//! The methods of strings. `index` and `count`, which lists have too, are in `collections`.

use super::effect::Condition::{ItemsAre, OneCharacter, TemplateFits};
use super::effect::{Fails, Yields};
use super::row::{ANY_KEYWORD, Call, Row, Usage, row, total};
use super::{text_of, wrong_type};
use crate::language::value::Class::{TypeError, ValueError};
use crate::language::value::template::Filler;
use crate::language::value::unicode::{
    self, is_cased, is_lower, is_space, is_title, is_upper, recased,
};
use crate::language::value::{
    Attempt, Budget, Datum, Types as T, check_size, fail, fail_roughly, unmodelled,
};
use num_traits::{Signed, ToPrimitive};

const ALONE: &[T] = &[T::STR];
const CHARS: &[T] = &[T::STR, T::STR.or(T::NONE)];
const BOUND: T = T::INTEGER.or(T::NONE);
const SEARCH: &[T] = &[T::STR, T::STR, BOUND, BOUND];
const SPLIT: &[T] = &[T::STR, T::STR.or(T::NONE), T::INTEGER];
const PAD: &[T] = &[T::STR, T::INTEGER, T::STR];

#[rustfmt::skip]
pub const ROWS: &[Row] = &[
    total(".isalpha", ALONE, T::BOOL, |c| each_is(c, unicode::is_letter)),
    total(".isalnum", ALONE, T::BOOL, |c| each_is(c, |it| unicode::is_letter(it) || unicode::is_number(it))),
    total(".isdecimal", ALONE, T::BOOL, |c| each_is(c, unicode::is_decimal)),
    total(".isdigit", ALONE, T::BOOL, |c| each_is(c, unicode::is_digit)),
    total(".isnumeric", ALONE, T::BOOL, is_numeric),
    total(".isspace", ALONE, T::BOOL, |c| each_is(c, is_space)),
    total(".isascii", ALONE, T::BOOL, |c| Ok(Datum::Bool(receiver(c)?.is_ascii()))),
    total(".isprintable", ALONE, T::BOOL, |c| Ok(Datum::Bool(receiver(c)?.chars().all(unicode::is_printable)))),
    total(".isidentifier", ALONE, T::BOOL, is_identifier),
    total(".isupper", ALONE, T::BOOL, |c| has_one_case(c, is_upper, is_lower)),
    total(".islower", ALONE, T::BOOL, |c| has_one_case(c, is_lower, is_upper)),
    total(".istitle", ALONE, T::BOOL, is_titled),

    total(".upper", ALONE, T::STR, |c| recase(c, |text| Ok(text.to_uppercase()))).usage(Usage::Normalises),
    total(".lower", ALONE, T::STR, |c| recase(c, |text| Ok(text.to_lowercase()))).usage(Usage::Normalises),
    total(".casefold", ALONE, T::STR, |c| recase(c, casefold)).usage(Usage::Normalises),
    total(".capitalize", ALONE, T::STR, |c| recase(c, |text| mixed(text, |at, _, it| (at == 0).then(|| unicode::titled(it))))).usage(Usage::Normalises),
    total(".title", ALONE, T::STR, |c| recase(c, |text| mixed(text, |_, in_word, it| (!in_word).then(|| unicode::titled(it))))).usage(Usage::Normalises),
    total(".swapcase", ALONE, T::STR, |c| recase(c, |text| mixed(text, |_, _, it| (!is_upper(it)).then(|| Ok(raised(it)))))),

    total(".strip", CHARS, T::STR, |c| strip(c, true, true)).needs(1).usage(Usage::Normalises),
    total(".lstrip", CHARS, T::STR, |c| strip(c, true, false)).needs(1),
    total(".rstrip", CHARS, T::STR, |c| strip(c, false, true)).needs(1),
    total(".removeprefix", &[T::STR, T::STR], T::STR, |c| remove(c, |text, part| text.strip_prefix(part))),
    total(".removesuffix", &[T::STR, T::STR], T::STR, |c| remove(c, |text, part| text.strip_suffix(part))),

    row(".split", SPLIT, T::LIST, |c| split(c, false)).needs(1).keywords(&["", "sep", "maxsplit"])
        .yields(Yields::Parts(T::STR, None)).fails(Fails::Zero(1), &[ValueError]),
    row(".rsplit", SPLIT, T::LIST, |c| split(c, true)).needs(1).keywords(&["", "sep", "maxsplit"])
        .yields(Yields::Parts(T::STR, None)).fails(Fails::Zero(1), &[ValueError]),
    total(".splitlines", ALONE, T::LIST, lines).yields(Yields::Parts(T::STR, None)),
    row(".partition", &[T::STR, T::STR], T::TUPLE, partition).yields(Yields::Parts(T::STR, Some(3))).fails(Fails::Zero(1), &[ValueError]),
    row(".join", &[T::STR, T::ITERABLE], T::STR, join).may_raise(&[TypeError]).unless(&[&[ItemsAre(1, T::STR)]]),
    total(".replace", &[T::STR, T::STR, T::STR, T::INTEGER], T::STR, replace).needs(3),

    total(".find", SEARCH, T::INT, |c| Ok(find(c, false)?.unwrap_or(Datum::Int(-1)))).needs(2).usage(Usage::Matches),
    total(".rfind", SEARCH, T::INT, |c| Ok(find(c, true)?.unwrap_or(Datum::Int(-1)))).needs(2),
    row(".rindex", SEARCH, T::INT, |c| index(c, true)).needs(2).may_raise(&[ValueError]),
    total(".startswith", SEARCH, T::BOOL, |c| has_end(c, |text, part| text.starts_with(part))).needs(2).usage(Usage::Matches),
    total(".endswith", SEARCH, T::BOOL, |c| has_end(c, |text, part| text.ends_with(part))).needs(2).usage(Usage::Matches),

    row(".format", &[T::STR, T::ANY], T::STR, format).needs(1).or_more().options(&[(ANY_KEYWORD, T::DICT)]).unless(&[&[TemplateFits]]),
    row(".ljust", PAD, T::STR, |c| pad(c, |_, _| 0)).needs(2).may_raise(&[TypeError]).unless(&[&[OneCharacter(2)]]),
    row(".rjust", PAD, T::STR, |c| pad(c, |spare, _| spare)).needs(2).may_raise(&[TypeError]).unless(&[&[OneCharacter(2)]]),
    row(".center", PAD, T::STR, |c| pad(c, |spare, width| spare / 2 + (spare & width & 1))).needs(2).may_raise(&[TypeError]).unless(&[&[OneCharacter(2)]]),
    row("str.maketrans", &[T::STR.or(T::DICT), T::STR, T::STR], T::DICT, |c| table(c.operands, c.budget)).needs(1).yields(Yields::Merged).may_raise(&[TypeError, ValueError]),
    row(".maketrans", &[T::STR, T::STR.or(T::DICT), T::STR, T::STR], T::DICT, |c| table(&c.operands[1..], c.budget)).needs(2).yields(Yields::Merged).may_raise(&[TypeError, ValueError]),
    row(".translate", &[T::STR, T::DICT], T::STR, translate).may_raise(&[TypeError, ValueError]),
    total(".zfill", &[T::STR, T::INTEGER], T::STR, zero_fill),
];

fn receiver<'a>(call: &mut Call<'a>) -> Attempt<&'a str> {
    call.budget.spend_on_bytes(2 * call.operands.iter().map(Datum::bytes).sum::<usize>())?;
    text_of(call.first())
}

fn each_is(call: &mut Call, test: fn(char) -> bool) -> Attempt {
    let text = receiver(call)?;
    Ok(Datum::Bool(!text.is_empty() && text.chars().all(test)))
}

fn is_numeric(call: &mut Call) -> Attempt {
    let text = receiver(call)?;
    let all = text.chars().try_fold(true, |all, c| Ok(all && unicode::is_numeric(c)?));
    all.map(|all| Datum::Bool(all && !text.is_empty()))
}

fn is_identifier(call: &mut Call) -> Attempt {
    let text = receiver(call)?;
    let starts = text.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c));
    // What CPython's Unicode does not have yet is not printable.
    Ok(Datum::Bool(
        starts
            && text.chars().all(|c| unicode_ident::is_xid_continue(c) && unicode::is_printable(c)),
    ))
}

fn has_one_case(call: &mut Call, wanted: fn(char) -> bool, other: fn(char) -> bool) -> Attempt {
    let text = receiver(call)?;
    Ok(Datum::Bool(text.chars().any(wanted) && !text.chars().any(|c| other(c) || is_title(c))))
}

fn is_titled(call: &mut Call) -> Attempt {
    let (text, mut in_word) = (receiver(call)?, false);
    let fits = text.chars().all(|c| {
        let follows_letter = std::mem::replace(&mut in_word, is_cased(c));
        !is_cased(c) || is_lower(c) == follows_letter
    });
    Ok(Datum::Bool(fits && text.chars().any(is_cased)))
}

fn recase(call: &mut Call, change: fn(&str) -> Attempt<String>) -> Attempt {
    let text = receiver(call)?;
    call.budget.spend(text.len() as u64)?;
    Datum::text(&recased(text, change(text)?)?, call.budget)
}

fn casefold(text: &str) -> Attempt<String> {
    if text.chars().any(|c| !c.is_ascii() && is_cased(c)) {
        return unmodelled("PyX folds the case of ASCII letters only");
    }
    Ok(text.to_ascii_lowercase())
}

fn raised(c: char) -> String {
    if is_lower(c) { c.to_uppercase().collect() } else { c.into() }
}

/// In lower case, but for what `other` gives from a character's place and whether it is in a word.
fn mixed(text: &str, other: fn(usize, bool, char) -> Option<Attempt<String>>) -> Attempt<String> {
    // Lowering the whole text gives a final sigma its own form.
    let lowered = text.to_lowercase();
    let (mut lowered, mut result, mut in_word) = (lowered.chars(), String::new(), false);
    for (at, c) in text.char_indices() {
        let lower: String = lowered.by_ref().take(c.to_lowercase().len()).collect();
        result.push_str(&other(at, in_word, c).unwrap_or(Ok(lower))?);
        in_word = is_cased(c);
    }
    Ok(result)
}

fn strip(call: &mut Call, start: bool, end: bool) -> Attempt {
    let (mut text, chars) = (receiver(call)?, call.not_none(1).map(text_of).transpose()?);
    call.budget.spend_on_scan(text.len().saturating_mul(chars.map_or(0, str::len)))?;
    let goes = |c| chars.map_or_else(|| is_space(c), |chars| chars.contains(c));
    text = if start { text.trim_start_matches(goes) } else { text };
    Ok(if end { text.trim_end_matches(goes) } else { text }.into())
}

fn remove(call: &mut Call, without: for<'a> fn(&'a str, &str) -> Option<&'a str>) -> Attempt {
    let text = receiver(call)?;
    Ok(without(text, text_of(&call.operands[1])?).unwrap_or(text).into())
}

fn separator(given: &Datum) -> Attempt<&str> {
    Some(text_of(given)?)
        .filter(|it| !it.is_empty())
        .map_or_else(|| fail(ValueError, "empty separator"), Ok)
}

/// A count where a negative one, or none, means no limit.
fn at_most(given: Option<&Datum>) -> Attempt<usize> {
    Ok(given.map_or(Ok(-1), Datum::require_small)?.try_into().unwrap_or(usize::MAX))
}

fn list_of(parts: Vec<&str>, call: &mut Call) -> Attempt {
    call.budget.spend_on_items(4 * parts.len())?;
    Datum::list(parts.into_iter().map(Datum::from).collect(), call.budget)
}

fn split(call: &mut Call, from_end: bool) -> Attempt {
    let (mut text, cuts) = (receiver(call)?, at_most(call.given(2))?);
    let mut parts = Vec::new();
    match call.not_none(1).map(separator).transpose()? {
        Some(separator) if from_end => {
            parts.extend(text.rsplitn(cuts.saturating_add(1), separator))
        }
        Some(separator) => parts.extend(text.splitn(cuts.saturating_add(1), separator)),
        None => loop {
            text = if from_end {
                text.trim_end_matches(is_space)
            } else {
                text.trim_start_matches(is_space)
            };
            let cut = if from_end {
                text.rsplit_once(is_space).map(|(rest, word)| (word, rest))
            } else {
                text.split_once(is_space)
            };
            let Some((word, rest)) = cut.filter(|_| parts.len() < cuts) else {
                break parts.extend((!text.is_empty()).then_some(text));
            };
            parts.push(word);
            text = rest;
        },
    }
    if from_end {
        parts.reverse();
    }
    list_of(parts, call)
}

fn lines(call: &mut Call) -> Attempt {
    let text = receiver(call)?.replace("\r\n", "\n");
    let ends_line =
        |c| matches!(c, '\n'..='\r' | '\x1c'..='\x1e' | '\u{85}' | '\u{2028}' | '\u{2029}');
    list_of(text.split_terminator(ends_line).collect(), call)
}

fn partition(call: &mut Call) -> Attempt {
    let (text, separator) = (receiver(call)?, separator(&call.operands[1])?);
    let parts = text.split_once(separator).map_or([text, "", ""], |(a, b)| [a, separator, b]);
    Datum::tuple(parts.map(Datum::from).into(), call.budget)
}

fn join(call: &mut Call) -> Attempt {
    let (separator, mut text) = (receiver(call)?, String::new());
    if !call.operands[1].is(T::ITERABLE) {
        return fail(TypeError, "can only join an iterable");
    }
    for (at, item) in call.operands[1].items(call.budget)?.iter().enumerate() {
        let Datum::Str(item) = item else {
            let found = item.type_name();
            return fail(
                TypeError,
                format!("sequence item {at}: expected str instance, {found} found"),
            );
        };
        text.extend([if at > 0 { separator } else { "" }, item]);
        check_size(text.len())?;
    }
    Datum::text(&text, call.budget)
}

fn replace(call: &mut Call) -> Attempt {
    let text = receiver(call)?;
    let (old, new) = (text_of(&call.operands[1])?, text_of(&call.operands[2])?);
    let count = text.matches(old).take(at_most(call.given(3))?).count();
    check_size(count.saturating_mul(new.len()))?;
    call.budget.spend_on_items(count)?;
    Datum::text(&text.replacen(old, new, count), call.budget)
}

/// The stretch that a search's bounds pick, and where it starts. `None` if they cross.
fn window<'a>(call: &mut Call<'a>) -> Attempt<Option<(&'a str, usize)>> {
    let text = receiver(call)?;
    let length = text.chars().count();
    let bound = |index: usize, usual: usize| {
        let Some(given) = call.not_none(index) else { return Ok(usual) };
        let Some(at) = given.as_integer() else { return wrong_type("an integer", given) };
        let from_start = if at.is_negative() { (at + length).max(0.into()) } else { at };
        Ok(from_start.to_usize().unwrap_or(usize::MAX))
    };
    let (start, end) = (bound(2, 0)?, bound(3, length)?.min(length));
    let byte = |at| text.char_indices().nth(at).map_or(text.len(), |(byte, _)| byte);
    Ok((start <= end).then(|| (&text[byte(start)..byte(end)], start)))
}

fn find(call: &mut Call, from_end: bool) -> Attempt<Option<Datum>> {
    let (window, part) = (window(call)?, text_of(&call.operands[1])?);
    Ok(window.and_then(|(text, start)| {
        let at = if from_end { text.rfind(part) } else { text.find(part) }?;
        Some((start + text[..at].chars().count()).into())
    }))
}

pub(super) fn index(call: &mut Call, from_end: bool) -> Attempt {
    find(call, from_end)?.map_or_else(|| fail(ValueError, "substring not found"), Ok)
}

pub(super) fn count(call: &mut Call) -> Attempt {
    let (window, part) = (window(call)?, text_of(&call.operands[1])?);
    Ok(window.map_or(0, |(text, _)| text.matches(part).count()).into())
}

fn has_end(call: &mut Call, test: fn(&str, &str) -> bool) -> Attempt {
    let window = window(call)?;
    let choices = match &call.operands[1] {
        several @ Datum::Tuple(_) => several.items(call.budget)?,
        one => vec![one.clone()],
    };
    for choice in &choices {
        call.budget.spend_on_scan(choice.bytes())?;
        let choice = text_of(choice)?;
        if window.is_some_and(|(text, _)| test(text, choice)) {
            return Ok(Datum::Bool(true));
        }
    }
    Ok(Datum::Bool(false))
}

fn format(call: &mut Call) -> Attempt {
    let template = receiver(call)?;
    let (positional, named) = (&call.operands[1..], &call.options[0]);
    let text =
        Filler { positional, named, next: 0, is_numbered: None }.fill(template, 2, call.budget)?;
    Datum::text(&text, call.budget)
}

/// The width wanted, and how far the text falls short of it.
fn spare(call: &mut Call) -> Attempt<(usize, usize)> {
    let width = call.operands[1].require_small()?.max(0).try_into().unwrap_or(usize::MAX);
    check_size(width)?;
    Ok((width, width.saturating_sub(receiver(call)?.chars().count())))
}

fn pad(call: &mut Call, on_left: fn(usize, usize) -> usize) -> Attempt {
    let ((width, spare), fill) = (spare(call)?, call.given(2).map_or(Ok(" "), text_of)?);
    if fill.chars().count() != 1 {
        return fail_roughly(TypeError, "the fill must be exactly one character");
    }
    let (left, text) = (on_left(spare, width), receiver(call)?);
    Datum::text(&[&fill.repeat(left), text, &fill.repeat(spare - left)].concat(), call.budget)
}

fn zero_fill(call: &mut Call) -> Attempt {
    let ((_, spare), text) = (spare(call)?, receiver(call)?);
    let (sign, digits) = text.split_at(text.starts_with(['+', '-']).into());
    Datum::text(&[sign, &"0".repeat(spare), digits].concat(), call.budget)
}

/// What `maketrans` gives: by the code of a character, what replaces it.
fn table(operands: &[Datum], budget: &mut Budget) -> Attempt {
    let code = |c: char| Datum::Int(u32::from(c).into());
    let mut flat = Vec::new();
    match operands {
        [Datum::Dict(given)] => {
            for (key, value) in given.entries.borrow().values() {
                let key = match key {
                    _ if key.is(T::INTEGER) => key.clone(),
                    _ => match text_of(key)?.parse() {
                        Ok(c) => code(c),
                        Err(_) => {
                            return fail_roughly(ValueError, "each key must be one character");
                        }
                    },
                };
                flat.extend([key, value.clone()]);
            }
        }
        [from, to, removed @ ..] => {
            let (from, to) = (text_of(from)?, text_of(to)?);
            let removed = removed.first().map_or(Ok(""), text_of)?;
            if from.chars().count() != to.chars().count() {
                return fail(
                    ValueError,
                    "the first two maketrans arguments must have equal length",
                );
            }
            flat.extend(from.chars().zip(to.chars()).flat_map(|(a, b)| [code(a), code(b)]));
            flat.extend(removed.chars().flat_map(|c| [code(c), Datum::None]));
        }
        _ => return fail_roughly(TypeError, "`maketrans` takes a dict, or two strings"),
    }
    Datum::dict(&flat, budget)
}

fn translate(call: &mut Call) -> Attempt {
    let Datum::Dict(table) = &call.operands[1] else {
        return unmodelled("PyX translates only by a dict");
    };
    let mut text = String::new();
    for c in receiver(call)?.chars() {
        call.budget.spend(1)?;
        match table.get(&Datum::Int(u32::from(c).into()), call.budget)? {
            None => text.push(c),
            Some(Datum::None) => {}
            Some(Datum::Str(other)) => text.push_str(&other),
            Some(code) => {
                match crate::language::value::format::character(&code.require_integer()?)? {
                    Some(other) => text.push(other),
                    None => return fail_roughly(ValueError, "no character has this code"),
                }
            }
        }
        check_size(text.len())?;
    }
    Datum::text(&text, call.budget)
}
