//! The common parts of `math`.

use super::effect::Condition::{InRange, Is, ItemsAre};
use super::effect::{Condition, Within, Yields};
use super::row::{Call, Row, row, total};
use crate::language::syntax::tree::BinaryOp;
use crate::language::value::Class::{OverflowError, TypeError, ValueError, ZeroDivisionError};
use crate::language::value::arithmetic::{binary, by_zero};
use crate::language::value::{Attempt, Cursor, Datum, Types as T, fail, fail_roughly, integers};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

const REAL: &[T] = &[T::NUMBER];
const WHOLE: &[&[Condition]] = &[&[Is(0, T::INTEGER)]];
pub(super) const NATURAL: &[&[Condition]] = &[&[InRange(0, 0, i64::MAX)]];

#[rustfmt::skip]
pub const ROWS: &[Row] = &[
    row("math.floor", REAL, T::INT, |c| whole(c, f64::floor)).may_raise(&[ValueError, OverflowError]).unless(WHOLE),
    row("math.ceil", REAL, T::INT, |c| whole(c, f64::ceil)).may_raise(&[ValueError, OverflowError]).unless(WHOLE),
    row("math.trunc", REAL, T::INT, |c| whole(c, f64::trunc)).may_raise(&[ValueError, OverflowError]).unless(WHOLE),
    total("math.gcd", &[T::INTEGER], T::INT, |c| fold(c, 0, BigInt::gcd)).needs(0).or_more().within(Within::Natural),
    total("math.lcm", &[T::INTEGER], T::INT, |c| fold(c, 1, BigInt::lcm)).needs(0).or_more(),
    row("math.isqrt", &[T::INTEGER], T::INT, integer_root).within(Within::Natural).may_raise(&[ValueError]).unless(NATURAL),
    row("math.factorial", &[T::INTEGER], T::INT, |c| arrangements(c, false)).may_raise(&[ValueError]).unless(NATURAL),
    row("math.perm", &[T::INTEGER, T::INTEGER], T::INT, |c| arrangements(c, false)).needs(1).may_raise(&[ValueError]),
    row("math.comb", &[T::INTEGER, T::INTEGER], T::INT, |c| arrangements(c, true)).may_raise(&[ValueError]),
    row("math.prod", &[T::ITERABLE], T::NUMBER, product).yields(Yields::Total).may_raise(&[TypeError]).unless(&[&[ItemsAre(0, T::NUMBER)]]),

    row("math.sqrt", REAL, T::FLOAT, |c| real(c, f64::sqrt)).may_raise(&[ValueError]).unless(NATURAL),
    row("math.exp", REAL, T::FLOAT, |c| real(c, f64::exp)).may_raise(&[OverflowError]),
    row("math.sin", REAL, T::FLOAT, |c| real(c, f64::sin)).may_raise(&[ValueError]).unless(WHOLE),
    row("math.cos", REAL, T::FLOAT, |c| real(c, f64::cos)).may_raise(&[ValueError]).unless(WHOLE),
    row("math.tan", REAL, T::FLOAT, |c| real(c, f64::tan)).may_raise(&[ValueError]).unless(WHOLE),
    total("math.fabs", REAL, T::FLOAT, |c| real(c, f64::abs)),
    total("math.radians", REAL, T::FLOAT, |c| Ok(Datum::Float(c.first().require_float()?.to_radians()))),
    total("math.degrees", REAL, T::FLOAT, |c| Ok(Datum::Float(c.first().require_float()?.to_degrees()))),
    row("math.pow", &[T::NUMBER, T::NUMBER], T::FLOAT, power).may_raise(&[ValueError, OverflowError]),
    row("math.log", &[T::NUMBER, T::NUMBER], T::FLOAT, log).needs(1).may_raise(&[ValueError, ZeroDivisionError]),
    row("math.log2", REAL, T::FLOAT, |c| logarithm(c.first(), f64::log2).map(Datum::Float)).may_raise(&[ValueError]),
    row("math.log10", REAL, T::FLOAT, |c| logarithm(c.first(), f64::log10).map(Datum::Float)).may_raise(&[ValueError]),
    total("math.isnan", REAL, T::BOOL, |c| Ok(Datum::Bool(c.first().require_float()?.is_nan()))),
    total("math.isinf", REAL, T::BOOL, |c| Ok(Datum::Bool(c.first().require_float()?.is_infinite()))),
];

fn outside_domain<T>() -> Attempt<T> {
    fail(ValueError, "math domain error")
}

fn whole(call: &mut Call, rounding: fn(f64) -> f64) -> Attempt {
    call.budget.spend_on_bytes(call.first().bytes())?;
    match call.first().as_integer() {
        Some(number) => Datum::integer(number),
        None if call.first().is(T::FLOAT) => {
            integers::from_float(rounding(call.first().require_float()?))
        }
        None => super::wrong_type("a number", call.first()),
    }
}

fn fold(call: &mut Call, start: i64, combine: fn(&BigInt, &BigInt) -> BigInt) -> Attempt {
    call.operands.iter().try_fold(Datum::Int(start), |all, next| {
        let (a, b) = (all.require_integer()?, next.require_integer()?);
        let bits = a.bits() + b.bits();
        call.budget.spend(bits / 4 + bits * bits / 8192)?;
        Datum::integer(combine(&a, &b))
    })
}

fn natural(value: &Datum) -> Attempt<BigInt> {
    let number = value.require_integer()?;
    if number.is_negative() {
        fail_roughly(ValueError, "this number must not be negative")
    } else {
        Ok(number)
    }
}

fn integer_root(call: &mut Call) -> Attempt {
    let number = natural(call.first())?;
    (0..16).try_for_each(|_| integers::spend_on_product(&number, &number, call.budget))?;
    Datum::integer(number.sqrt())
}

/// The ways to pick so many of so many, or all of them.
fn arrangements(call: &mut Call, in_any_order: bool) -> Attempt {
    call.operands
        .iter()
        .filter(|it| in_any_order || !it.is(T::NONE))
        .try_for_each(|it| it.require_integer().map(drop))?;
    let all = natural(call.first())?;
    let mut picked = call.not_none(1).map_or(Ok(all.clone()), natural)?;
    if picked > all {
        return Ok(Datum::Int(0));
    } else if in_any_order {
        picked = (&all - &picked).min(picked);
    }
    let mut ways = BigInt::from(1);
    for done in 0..picked.to_u64().unwrap_or(u64::MAX) {
        integers::spend_on_product(&ways, &all, call.budget)?;
        ways = ways * (&all - done) / if in_any_order { done + 1 } else { 1 };
        Datum::check_bits(ways.bits())?;
    }
    Datum::integer(ways)
}

fn product(call: &mut Call) -> Attempt {
    let (mut cursor, mut total) = (Cursor::over(call.first())?, Datum::Int(1));
    while let Some(item) = cursor.next(call.budget)? {
        total = binary(BinaryOp::Multiply, &total, &item, call.budget)?;
    }
    Ok(total)
}

fn checked(result: f64, operands: &[f64]) -> Attempt {
    if result.is_nan() && !operands.iter().any(|it| it.is_nan()) {
        outside_domain()
    } else if result.is_infinite() && operands.iter().all(|it| it.is_finite()) {
        if operands[0] == 0.0 { outside_domain() } else { fail(OverflowError, "math range error") }
    } else {
        Ok(Datum::Float(result))
    }
}

fn real(call: &mut Call, function: fn(f64) -> f64) -> Attempt {
    let number = call.first().require_float()?;
    checked(function(number), &[number])
}

fn power(call: &mut Call) -> Attempt {
    let (base, exponent) = (call.first().require_float()?, call.operands[1].require_float()?);
    checked(base.powf(exponent), &[base, exponent])
}

fn logarithm(value: &Datum, function: fn(f64) -> f64) -> Attempt<f64> {
    match value {
        Datum::Big(number) if number.is_negative() => outside_domain(),
        // As CPython does, so that the size of a key can be measured.
        Datum::Big(number) if number.bits() > 1024 => {
            let fraction = integers::quotient(number, &(BigInt::from(1) << number.bits()))?;
            Ok(function(fraction) + function(2.0) * number.bits() as f64)
        }
        _ => match value.require_float()? {
            ..=0.0 => outside_domain(),
            number => Ok(function(number)),
        },
    }
}

fn log(call: &mut Call) -> Attempt {
    call.budget.spend_on_bytes(call.operands.iter().map(Datum::bytes).sum())?;
    let natural = logarithm(call.first(), f64::ln)?;
    match call.given(1).map_or(Ok(1.0), |base| logarithm(base, f64::ln))? {
        0.0 => by_zero("float division by zero"),
        of_base => Ok(Datum::Float(natural / of_base)),
    }
}
