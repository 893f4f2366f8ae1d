//! The functions that need no import.

use super::effect::Condition::{AtMostOperands, Given, InRange, Is, ItemsAre};
use super::effect::{Fails, Limits, Order, View, Within, Yields};
use super::row::{ANY_KEYWORD, Call, Formula, Row, Usage, row, total};
use super::{text_of, wrong_type};
use crate::language::syntax::tree::{BinaryOp, CompareOp, UnaryOp};
use crate::language::value::Class::{OverflowError, TypeError, ValueError, ZeroDivisionError};
use crate::language::value::arithmetic::{binary, by_zero, floor_division, unary};
use crate::language::value::{
    Attempt, Cursor, Datum, Range, Types as T, check_size, compare, fail, fail_roughly, format,
    integers, sequences, sort, unicode, unmodelled,
};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use std::rc::Rc;
use std::sync::Arc;

const TEXT_OR_NONE: T = T::STR.or(T::NONE);
const NUMBER_IN_BYTES: &str = "PyX reads a number only from a string; decode the bytes first";
pub(super) const PRINT_OPTIONS: &[(&str, T)] =
    &[("sep", TEXT_OR_NONE), ("end", TEXT_OR_NONE), ("flush", T::INTEGER)];
const CONVERTIBLE: T = T::NUMBER.or(T::STR);

#[rustfmt::skip]
pub const ROWS: &[Row] = &[
    total("print", &[T::ANY], T::STR, printed).formula(Formula::Printed).needs(0).or_more().options(PRINT_OPTIONS),
    total("type", &[T::ANY], T::FUNCTION, type_of).usage(Usage::TestsType).limits(Limits::Never),

    total("bool", &[T::ANY], T::BOOL, |c| Ok(Datum::Bool(c.given(0).is_some_and(Datum::is_true)))).needs(0).yields(Yields::Truth).limits(Limits::Never),
    row("int", &[CONVERTIBLE, T::INTEGER], T::INT, int).formula(Formula::Integer).needs(0).keywords(&["", "base"]).usage(Usage::Parses)
        .may_raise(&[ValueError, OverflowError, TypeError]).unless(&[&[AtMostOperands(1), Is(0, T::INTEGER)]]),
    row("float", &[CONVERTIBLE], T::FLOAT, float).needs(0).usage(Usage::Parses).may_raise(&[ValueError]).unless(&[&[Is(0, T::NUMBER)]]),
    total("str", &[T::ANY], T::STR, |c| c.given(0).map_or(Ok("".into()), |it| format::converted(it, 's', c.budget))).formula(Formula::Text).needs(0),
    total("repr", &[T::ANY], T::STR, |c| format::converted(c.first(), 'r', c.budget)),
    row("format", &[T::ANY, T::STR], T::STR, |c| format::field(c.first(), None, c.given(1).map_or(Ok(""), text_of)?, c.budget)).needs(1)
        .may_raise(&[ValueError, TypeError, OverflowError]).unless(&[&[AtMostOperands(1)]]),
    total("bin", &[T::INTEGER], T::STR, |c| in_base(c, "#b")),
    total("oct", &[T::INTEGER], T::STR, |c| in_base(c, "#o")),
    total("hex", &[T::INTEGER], T::STR, |c| in_base(c, "#x")),
    row("ord", &[T::STR], T::INT, ord).within(Within::Natural).may_raise(&[TypeError]),
    row("chr", &[T::INTEGER], T::STR, chr).may_raise(&[ValueError, OverflowError]).unless(&[&[InRange(0, 0, 0xd7ff)]]),
    // Its second operand is a set of types, which the resolver works out.
    total("isinstance", &[T::ANY, T::INT], T::BOOL, |c| Ok(Datum::Bool(c.first().is(T(c.operands[1].require_small()? as u32)))))
        .yields(Yields::TypeTest).limits(Limits::Never),

    total("abs", &[T::NUMBER], T::NUMBER, abs).within(Within::Natural).formula(Formula::Magnitude),
    row("round", &[T::NUMBER, T::INTEGER], T::NUMBER, round).needs(1).keywords(&["number", "ndigits"])
        .may_raise(&[ValueError, OverflowError]).unless(&[&[AtMostOperands(1), Is(0, T::INTEGER)], &[Given(1), InRange(1, 0, 300)]]),
    row("divmod", &[T::NUMBER, T::NUMBER], T::TUPLE, divmod).yields(Yields::Parts(T::NUMBER, Some(2))).fails(Fails::Zero(1), &[ZeroDivisionError]),
    row("pow", &[T::NUMBER, T::NUMBER, T::INTEGER], T::NUMBER.or(T::OTHER), pow).needs(2).keywords(&["base", "exp", "mod"]).within(Within::Power)
        .may_raise(&[ValueError, ZeroDivisionError, OverflowError, TypeError]).unless(&[&[Is(0, T::INTEGER), InRange(1, 0, i64::MAX), InRange(2, 1, i64::MAX)]]),

    total(".is_integer", &[T::FLOAT], T::BOOL, |c| Ok(Datum::Bool(c.first().require_float()?.fract() == 0.0))),
    total(".bit_length", &[T::INTEGER], T::INT, |c| Ok(Datum::Int(c.first().require_integer()?.bits() as i64))).within(Within::Natural),
    total("len", &[T::SIZED], T::INT, |c| sequences::length(c.first(), c.budget)).yields(Yields::Length),
    row("range", &[T::INTEGER, T::INTEGER, T::INTEGER], T::RANGE, range).needs(1).within(Within::Range).fails(Fails::Zero(2), &[ValueError]),
    total("list", &[T::ITERABLE], T::LIST, |c| Datum::list(items(c)?, c.budget)).needs(0).yields(Yields::Copy(Order::Kept)),
    total("tuple", &[T::ITERABLE], T::TUPLE, |c| Datum::tuple(items(c)?, c.budget)).needs(0).yields(Yields::Copy(Order::Kept)),
    row("dict", &[T::ITERABLE], T::DICT, |c| sequences::merged(&[c.operands, c.options].concat(), c.budget)).needs(0).options(&[(ANY_KEYWORD, T::DICT)])
        .yields(Yields::Merged).may_raise(&[TypeError, ValueError]).unless(&[&[Is(0, T::DICT)]]),
    row("sorted", &[T::ITERABLE], T::LIST, sorted).options(&[("reverse", T::BOOL)]).yields(Yields::Copy(Order::Sorted)).in_any_order()
        .fails(Fails::Unordered { or_empty: false }, &[TypeError]),
    total("reversed", &[T::ORDERED], T::ITERATOR, |c| Cursor::backward(c.first()).map(iterator)).yields(Yields::View(View::Reversed)).limits(Limits::Never),
    total("enumerate", &[T::ITERABLE, T::INTEGER], T::ITERATOR, enumerate).needs(1).keywords(&["iterable", "start"])
        .yields(Yields::View(View::Numbered)).limits(Limits::Never),
    total("zip", &[T::ITERABLE], T::ITERATOR, zip).needs(0).or_more().yields(Yields::View(View::Zipped)).limits(Limits::Never),

    total("any", &[T::ITERABLE], T::BOOL, |c| finds(c, true).map(Datum::Bool)).in_any_order(),
    total("all", &[T::ITERABLE], T::BOOL, |c| finds(c, false).map(|found| Datum::Bool(!found))).in_any_order(),
    row("sum", &[T::ITERABLE, T::NUMBER], T::NUMBER, sum).needs(1).keywords(&["", "start"]).yields(Yields::Total).formula(Formula::Sum).in_any_order()
        .may_raise(&[TypeError]).unless(&[&[ItemsAre(0, T::NUMBER)]]),
    row("min", &[T::ANY], T::ANY, |c| extreme(c, CompareOp::Less)).formula(Formula::Least).or_more().options(&[("default", T::ANY)]).in_any_order()
        .yields(Yields::Choice).fails(Fails::Unordered { or_empty: true }, &[TypeError, ValueError]),
    row("max", &[T::ANY], T::ANY, |c| extreme(c, CompareOp::Greater)).formula(Formula::Greatest).or_more().options(&[("default", T::ANY)]).in_any_order()
        .yields(Yields::Choice).fails(Fails::Unordered { or_empty: true }, &[TypeError, ValueError]),
];

/// The text alone. Writing it is an instruction of its own.
pub(super) fn printed(call: &mut Call) -> Attempt {
    let option = |index: usize, usual| match &call.options[index] {
        Datum::Absent | Datum::None => Ok(usual),
        given => text_of(given),
    };
    let (separator, end) = (option(0, " ")?, option(1, "\n")?);
    let mut text = String::new();
    for (index, value) in call.operands.iter().enumerate() {
        text.push_str(if index > 0 { separator } else { "" });
        text.push_str(&value.plain(call.budget)?);
        check_size(text.len())?;
    }
    Datum::text(&(text + end), call.budget)
}

pub(super) fn type_of(call: &mut Call) -> Attempt {
    match call.first() {
        Datum::Instance(class, _) => Ok(Datum::type_named(&format!("__main__.{}", class.name))),
        Datum::Function(callable, _) if callable.text.is_some() || !callable.is_unique => {
            unmodelled("PyX does not know the type of this function")
        }
        other => Ok(Datum::type_named(other.type_name())),
    }
}

fn int(call: &mut Call) -> Attempt {
    let base = call.given(1).map(Datum::require_integer).transpose()?;
    let radix = match base.as_ref().map(u32::try_from) {
        None => 10,
        Some(Ok(radix @ (0 | 2..=36))) => radix,
        Some(_) => return fail(ValueError, "int() base must be >= 2 and <= 36, or 0"),
    };
    match call.given(0) {
        Some(Datum::Bytes(_)) => unmodelled(NUMBER_IN_BYTES),
        Some(value @ Datum::Str(text)) => match integers::parse(text, radix, call.budget)? {
            Some(number) => Ok(number),
            None => {
                let shown: String = value.repr(call.budget)?.chars().take(200).collect();
                fail(ValueError, format!("invalid literal for int() with base {radix}: {shown}"))
            }
        },
        _ if base.is_some() => fail_roughly(TypeError, "`int` takes a base only with a string"),
        None => Ok(Datum::Int(0)),
        Some(Datum::Float(number)) => integers::from_float(*number),
        Some(value) if value.is(T::INTEGER) => unary(UnaryOp::Plus, value, call.budget),
        Some(value) => wrong_type("a number or a string", value),
    }
}

fn float(call: &mut Call) -> Attempt {
    match call.given(0) {
        None => Ok(Datum::Float(0.0)),
        Some(Datum::Bytes(_)) => unmodelled(NUMBER_IN_BYTES),
        Some(value @ Datum::Str(text)) => {
            call.budget.spend(text.len() as u64)?;
            let plain = unicode::plain_number(text);
            let is_digit = |at: usize| plain.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
            let is_grouped = (plain.match_indices('_'))
                .all(|(at, _)| is_digit(at.wrapping_sub(1)) && is_digit(at + 1));
            match plain.replace('_', "").parse() {
                Ok(number) if is_grouped => Ok(Datum::Float(number)),
                _ => {
                    let shown = value.repr(call.budget)?;
                    fail(ValueError, format!("could not convert string to float: {shown}"))
                }
            }
        }
        Some(value) if value.is(T::NUMBER) => value.require_float().map(Datum::Float),
        Some(value) => wrong_type("a number or a string", value),
    }
}

fn in_base(call: &mut Call, spec: &str) -> Attempt {
    format::field(&Datum::integer(call.first().require_integer()?)?, None, spec, call.budget)
}

fn ord(call: &mut Call) -> Attempt {
    if let Datum::Bytes(bytes) = call.first()
        && let [byte] = bytes[..]
    {
        return Ok(Datum::Int(byte.into()));
    }
    let mut chars = text_of(call.first())?.chars();
    match (chars.next(), chars.next()) {
        (Some(c), None) => Ok(Datum::Int(u32::from(c).into())),
        _ => fail_roughly(TypeError, "`ord` needs exactly one character"),
    }
}

fn chr(call: &mut Call) -> Attempt {
    let point = call.first().require_integer()?;
    match format::character(&point)? {
        Some(c) => Ok(c.into()),
        None if i32::try_from(&point).is_ok() => {
            fail(ValueError, "chr() arg not in range(0x110000)")
        }
        None => fail_roughly(OverflowError, "this number is too large for a character"),
    }
}

fn abs(call: &mut Call) -> Attempt {
    call.budget.spend_on_bytes(call.first().bytes())?;
    match (call.first(), call.first().as_integer()) {
        (_, Some(number)) => Datum::integer(number.abs()),
        (Datum::Float(number), _) => Ok(Datum::Float(number.abs())),
        (other, _) => wrong_type("a number", other),
    }
}

fn round(call: &mut Call) -> Attempt {
    let value = call.first();
    if !value.is(T::NUMBER) {
        return wrong_type("a number", value);
    }
    call.budget.spend(20)?;
    match (value, call.not_none(1).map(Datum::require_small).transpose()?) {
        (Datum::Float(number), None) => integers::from_float(number.round_ties_even()),
        (Datum::Float(number), Some(places)) if !number.is_finite() || places > 323 => {
            Ok(value.clone())
        }
        (Datum::Float(number), Some(places @ 0..)) => {
            call.budget.spend(places as u64)?;
            let places = places as usize;
            Ok(Datum::Float(format!("{number:.places$}").parse().unwrap_or(*number)))
        }
        (Datum::Float(number), Some(places)) => {
            let whole = integers::from_float(number.abs())?.require_integer()?;
            // A fraction only ever breaks a tie, as one more half does.
            let halves = 2 * whole + i32::from(number.fract() != 0.0);
            let unit = 2 * BigInt::from(10).pow(places.unsigned_abs().min(400) as u32);
            let rounded = Datum::integer(nearest_multiple(&halves, &unit) / 2)?.require_float()?;
            Ok(Datum::Float(rounded.copysign(*number)))
        }
        (_, None | Some(0..)) => unary(UnaryOp::Plus, value, call.budget),
        (_, Some(places)) => {
            let unit = integers::power(&10.into(), &places.unsigned_abs().into(), call.budget)?;
            let (number, unit) = (value.require_integer()?, unit.require_integer()?);
            integers::spend_on_product(&number, &unit, call.budget)?;
            Datum::integer(nearest_multiple(&number, &unit))
        }
    }
}

/// A tie goes to the even multiple.
fn nearest_multiple(number: &BigInt, unit: &BigInt) -> BigInt {
    let (quotient, rest) = number.div_mod_floor(unit);
    let goes_up = 2 * rest + i32::from(quotient.is_odd()) > *unit;
    (quotient + i32::from(goes_up)) * unit
}

fn divmod(call: &mut Call) -> Attempt {
    let (a, b) = (call.first(), &call.operands[1]);
    let pair = if a.is(T::INTEGER) && b.is(T::INTEGER) {
        let quotient = binary(BinaryOp::FloorDivide, a, b, call.budget)?;
        vec![quotient, binary(BinaryOp::Remainder, a, b, call.budget)?]
    } else if let Some(other) = call.operands.iter().find(|it| !it.is(T::NUMBER)) {
        return wrong_type("numbers", other);
    } else if !b.is_true() {
        return by_zero("float divmod()");
    } else {
        let (quotient, rest) = floor_division(a.require_float()?, b.require_float()?, "")?;
        vec![Datum::Float(quotient), Datum::Float(rest)]
    };
    Datum::tuple(pair, call.budget)
}

fn pow(call: &mut Call) -> Attempt {
    let (base, exponent) = (call.first(), &call.operands[1]);
    let Some(modulus) = call.not_none(2) else {
        return binary(BinaryOp::Power, base, exponent, call.budget);
    };
    match [base, exponent, modulus].map(Datum::as_integer) {
        [Some(base), Some(exponent), Some(modulus)] => {
            integers::modular_power(&base, &exponent, &modulus, call.budget)
        }
        _ => fail_roughly(TypeError, "`pow` with three arguments needs integers"),
    }
}

fn range(call: &mut Call) -> Attempt {
    let mut bounds: Vec<BigInt> =
        call.operands.iter().map(Datum::require_integer).collect::<Attempt<_>>()?;
    call.budget.spend_on_bytes(32 + call.operands.iter().map(Datum::bytes).sum::<usize>())?;
    let step = if bounds.len() == 3 { bounds.remove(2) } else { 1.into() };
    if step.is_zero() {
        return fail(ValueError, "range() arg 3 must not be zero");
    }
    let (stop, start) = (bounds.pop().unwrap_or_default(), bounds.pop().unwrap_or_default());
    Ok(Datum::Range(Arc::new(Range { start, stop, step })))
}

fn items(call: &mut Call) -> Attempt<Vec<Datum>> {
    call.given(0).map_or(Ok(Vec::new()), |value| value.items(call.budget))
}

pub(super) fn is_reversed(call: &Call) -> Attempt<bool> {
    match &call.options[0] {
        Datum::Absent => Ok(false),
        Datum::Bool(truth) => Ok(*truth),
        given if i32::try_from(given.require_integer()?).is_ok() => Ok(given.is_true()),
        _ => unmodelled("this integer is too large for `reverse`"),
    }
}

fn sorted(call: &mut Call) -> Attempt {
    let mut values = items(call)?;
    sort::sort(&mut values, is_reversed(call)?, call.budget)?;
    Datum::list(values, call.budget)
}

fn iterator(cursor: Cursor) -> Datum {
    Datum::Cursor(Rc::new(cursor))
}

fn enumerate(call: &mut Call) -> Attempt {
    let start = call.given(1).map_or(Ok(BigInt::ZERO), Datum::require_integer)?;
    Ok(iterator(Cursor::Numbered(start, Box::new(Cursor::over(call.first())?))))
}

fn zip(call: &mut Call) -> Attempt {
    Ok(iterator(Cursor::Zipped(call.operands.iter().map(Cursor::over).collect::<Attempt<_>>()?)))
}

fn finds(call: &mut Call, truth: bool) -> Attempt<bool> {
    let mut cursor = Cursor::over(call.first())?;
    while let Some(item) = cursor.next(call.budget)? {
        if item.is_true() == truth {
            return Ok(true);
        }
    }
    Ok(false)
}

fn sum(call: &mut Call) -> Attempt {
    let mut cursor = Cursor::over(call.first())?;
    let mut total = call.given(1).cloned().unwrap_or(Datum::Int(0));
    if total.is(T::BYTES) {
        return fail_roughly(TypeError, "`sum` cannot add bytes");
    } else if total.is(T::STR) {
        return fail(TypeError, "sum() can't sum strings [use ''.join(seq) instead]");
    }
    while let Some(item) = cursor.next(call.budget)? {
        total = binary(BinaryOp::Add, &total, &item, call.budget)?;
    }
    Ok(total)
}

fn extreme(call: &mut Call, beats: CompareOp) -> Attempt {
    let name = if beats == CompareOp::Less { "min" } else { "max" };
    let default = Some(&call.options[0]).filter(|it| !matches!(it, Datum::Absent));
    let mut cursor = match call.operands {
        [sequence] => Cursor::over(sequence)?,
        _ if default.is_some() => return fail_roughly(TypeError, "`default` needs one sequence"),
        several => Cursor::over(&Datum::small_tuple(several.to_vec()))?,
    };
    let Some(mut best) = cursor.next(call.budget)? else {
        let empty = || fail(ValueError, format!("{name}() arg is an empty sequence"));
        return default.cloned().map_or_else(empty, Ok);
    };
    while let Some(item) = cursor.next(call.budget)? {
        if compare::compare(beats, &item, &best, call.budget)? {
            best = item;
        }
    }
    Ok(best)
}
