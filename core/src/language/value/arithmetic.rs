//! Python's unary and binary operators.

use super::{
    Attempt, Budget, Class, Datum, Types, fail, fail_roughly, fail_with, integers, sequences, sets,
    template, unmodelled,
};
use crate::language::syntax::tree::{BinaryOp, UnaryOp};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

pub fn by_zero<T>(pythons_words: &str) -> Attempt<T> {
    fail_with(Class::ZeroDivisionError, vec![pythons_words.into()], "division by zero")
}

pub fn unary(op: UnaryOp, value: &Datum, budget: &mut Budget) -> Attempt {
    budget.spend_on_bytes(value.bytes())?;
    match (op, value, value.as_integer()) {
        (UnaryOp::Not, ..) => Ok(Datum::Bool(!value.is_true())),
        (UnaryOp::Negate, _, Some(number)) => Datum::integer(-number),
        (UnaryOp::Plus, _, Some(number)) => Datum::integer(number),
        (UnaryOp::Invert, _, Some(number)) => Datum::integer(!number),
        (UnaryOp::Negate, Datum::Float(number), _) => Ok(Datum::Float(-number)),
        (UnaryOp::Plus, Datum::Float(_), _) => Ok(value.clone()),
        _ => {
            let (sign, name) = (["-", "+", "~"][op as usize], value.type_name());
            fail(Class::TypeError, format!("bad operand type for unary {sign}: '{name}'"))
        }
    }
}

pub fn binary(op: BinaryOp, left: &Datum, right: &Datum, budget: &mut Budget) -> Attempt {
    apply(op, left, right, budget).unwrap_or_else(|| unsupported(op, "", left, right))
}

/// `left op= right`, which changes a list or a dict and gives it back.
pub fn augmented(op: BinaryOp, left: &Datum, right: &Datum, budget: &mut Budget) -> Attempt {
    match (op, left) {
        (BinaryOp::Add, Datum::List(items)) => sequences::extend(items, right, budget)?,
        (BinaryOp::Multiply, Datum::List(items)) => {
            let repeated = binary(op, left, right, budget)?.items(budget)?;
            items.0.replace(repeated);
        }
        (BinaryOp::BitOr, Datum::Dict(table)) => sequences::update(table, right, budget)?,
        (_, Datum::Set(table)) if sets::is_operator(op) && right.is(Types::SET) => {
            sets::combine(op, table, right, budget)?
        }
        _ => {
            return apply(op, left, right, budget)
                .unwrap_or_else(|| unsupported(op, "=", left, right));
        }
    }
    Ok(left.clone())
}

fn unsupported(op: BinaryOp, suffix: &str, left: &Datum, right: &Datum) -> Attempt {
    let (a, b) = (left.type_name(), right.type_name());
    let joinable = Types::STR | Types::LIST | Types::TUPLE;
    if left.is(Types::BYTES) || right.is(Types::BYTES) {
        return fail_roughly(
            Class::TypeError,
            format!("`{}` cannot take {a} and {b}", op.symbol()),
        );
    }
    let message = match op {
        BinaryOp::Add if left.is(joinable) => {
            format!("can only concatenate {a} (not \"{b}\") to {a}")
        }
        BinaryOp::Multiply if left.is(joinable) || right.is(joinable) => {
            let other = if left.is(joinable) { b } else { a };
            format!("can't multiply sequence by non-int of type '{other}'")
        }
        BinaryOp::Power if suffix.is_empty() => {
            format!("unsupported operand type(s) for ** or pow(): '{a}' and '{b}'")
        }
        _ => format!("unsupported operand type(s) for {}{suffix}: '{a}' and '{b}'", op.symbol()),
    };
    fail(Class::TypeError, message)
}

/// `None` if the operator does not take these types.
fn apply(op: BinaryOp, left: &Datum, right: &Datum, budget: &mut Budget) -> Option<Attempt> {
    if let (Some(a), Some(b)) = (left.as_small(), right.as_small())
        && let Some(result) = small(op, a, b)
    {
        let is_logic = matches!(op, BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor)
            && matches!((left, right), (Datum::Bool(_), Datum::Bool(_)));
        return Some(Ok(if is_logic { Datum::Bool(result != 0) } else { Datum::Int(result) }));
    }
    if left.is(Types::INTEGER) && right.is(Types::INTEGER) {
        return Some(large(op, left.as_integer()?, right.as_integer()?, budget));
    }
    match (op, left, right) {
        _ if left.is(Types::NUMBER) && right.is(Types::NUMBER) => floats(op, left, right),
        (BinaryOp::Add, ..) => sequences::concatenate(left, right, budget),
        (BinaryOp::Multiply, ..) => sequences::repeat(left, right, budget)
            .or_else(|| sequences::repeat(right, left, budget)),
        (BinaryOp::Remainder, Datum::Str(text), _) => Some(template::percent(text, right, budget)),
        (BinaryOp::Remainder, Datum::Bytes(_), _) => Some(unmodelled("PyX has no `%` on bytes")),
        _ if sets::is_operator(op) && are_for_sets(left, right) => {
            Some(sets::combined(op, left, right, budget))
        }
        (BinaryOp::BitOr, Datum::Dict(_), Datum::Dict(_)) => {
            Some(sequences::merged(&[left.clone(), right.clone()], budget))
        }
        _ => None,
    }
}

/// A set combines only with another, and a view of a dict with anything that has items.
fn are_for_sets(left: &Datum, right: &Datum) -> bool {
    (left.is(Types::SET) && right.is(Types::SET))
        || [left, right].iter().any(|it| it.is(Types::VIEW) && sets::is_like_a_set(it))
}

/// The common cases, within one machine word.
fn small(op: BinaryOp, a: i64, b: i64) -> Option<i64> {
    match op {
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Subtract => a.checked_sub(b),
        BinaryOp::Multiply => a.checked_mul(b),
        BinaryOp::FloorDivide => (b > 0).then(|| a.div_euclid(b)),
        BinaryOp::Remainder => (b > 0).then(|| a.rem_euclid(b)),
        BinaryOp::BitAnd => Some(a & b),
        BinaryOp::BitOr => Some(a | b),
        BinaryOp::BitXor => Some(a ^ b),
        BinaryOp::Divide | BinaryOp::Power | BinaryOp::ShiftLeft | BinaryOp::ShiftRight => None,
    }
}

fn large(op: BinaryOp, a: BigInt, b: BigInt, budget: &mut Budget) -> Attempt {
    integers::spend_on_product(&a, &b, budget)?;
    let shift = b.to_u32().unwrap_or(u32::MAX);
    Datum::integer(match op {
        BinaryOp::Divide if b.is_zero() => return by_zero("division by zero"),
        BinaryOp::FloorDivide if b.is_zero() => {
            return by_zero("integer division or modulo by zero");
        }
        BinaryOp::Remainder if b.is_zero() => return by_zero("integer modulo by zero"),
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight if b.is_negative() => {
            return fail(Class::ValueError, "negative shift count");
        }
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => a * b,
        BinaryOp::Divide => return integers::quotient(&a, &b).map(Datum::Float),
        BinaryOp::FloorDivide => a.div_floor(&b),
        BinaryOp::Remainder => a.mod_floor(&b),
        BinaryOp::Power if b.is_negative() => {
            let [a, b] = [a, b].map(|number| Datum::integer(number)?.require_float());
            return float_power(a?, b?).map(Datum::Float);
        }
        BinaryOp::Power => return integers::power(&a, &b, budget),
        BinaryOp::ShiftLeft if a.is_zero() => a,
        BinaryOp::ShiftLeft => {
            Datum::check_bits(shift.into())?;
            budget.spend(u64::from(shift) / 64).map(|()| a << shift)?
        }
        BinaryOp::ShiftRight => a >> shift,
        BinaryOp::BitAnd => a & b,
        BinaryOp::BitOr => a | b,
        BinaryOp::BitXor => a ^ b,
    })
}

fn floats(op: BinaryOp, left: &Datum, right: &Datum) -> Option<Attempt> {
    let work: fn(f64, f64) -> Attempt<f64> = match op {
        BinaryOp::Add => |a, b| Ok(a + b),
        BinaryOp::Subtract => |a, b| Ok(a - b),
        BinaryOp::Multiply => |a, b| Ok(a * b),
        BinaryOp::Divide => {
            |a, b| if b == 0.0 { by_zero("float division by zero") } else { Ok(a / b) }
        }
        BinaryOp::FloorDivide => |a, b| Ok(floor_division(a, b, "float floor division by zero")?.0),
        BinaryOp::Remainder => |a, b| Ok(floor_division(a, b, "float modulo")?.1),
        BinaryOp::Power => float_power,
        BinaryOp::ShiftLeft
        | BinaryOp::ShiftRight
        | BinaryOp::BitAnd
        | BinaryOp::BitOr
        | BinaryOp::BitXor => return None,
    };
    Some(left.require_float().and_then(|a| work(a, right.require_float()?)).map(Datum::Float))
}

/// The quotient and the remainder, which takes the divisor's sign.
pub fn floor_division(a: f64, b: f64, if_zero: &str) -> Attempt<(f64, f64)> {
    if b == 0.0 {
        return by_zero(if_zero);
    }
    let truncated = a % b;
    let wraps = truncated != 0.0 && (truncated < 0.0) != (b < 0.0);
    let quotient = (a - truncated) / b - f64::from(u8::from(wraps));
    let whole = quotient.floor() + f64::from(u8::from(quotient - quotient.floor() > 0.5));
    let remainder = if wraps { truncated + b } else { truncated };
    Ok((if quotient == 0.0 { 0f64.copysign(a / b) } else { whole }, remainder.copysign(b)))
}

fn float_power(base: f64, exponent: f64) -> Attempt<f64> {
    let (result, finite) = (base.powf(exponent), base.is_finite() && exponent.is_finite());
    match result {
        _ if finite && base == 0.0 && exponent < 0.0 => {
            by_zero("0.0 cannot be raised to a negative power")
        }
        _ if finite && result.is_nan() => {
            unmodelled("this power is a complex number, which PyX does not have")
        }
        _ if finite && result.is_infinite() => {
            fail_roughly(Class::OverflowError, "this power is too large for a float")
        }
        _ => Ok(result),
    }
}
