//! Python's unary and binary operators.

use super::datum::{Attempt, Datum, OVERFLOW, crash, fitting};
use super::{format, sequences};
use crate::syntax::tree::{BinaryOp, UnaryOp};

const BY_ZERO: &str = "division by zero";

pub fn unary(op: UnaryOp, value: &Datum) -> Attempt {
    match (op, value, value.as_int()) {
        (UnaryOp::Not, ..) => Ok(Datum::Bool(!value.is_true())),
        (UnaryOp::Negate, _, Some(number)) => fitting(-i128::from(number)),
        (UnaryOp::Plus, _, Some(number)) => Ok(Datum::Int(number)),
        (UnaryOp::Invert, _, Some(number)) => Ok(Datum::Int(!number)),
        (UnaryOp::Negate, Datum::Float(number), _) => Ok(Datum::Float(-number)),
        (UnaryOp::Plus, Datum::Float(_), _) => Ok(value.clone()),
        _ => crash(format!("this operator needs a number, not {}", value.kind())),
    }
}

pub fn binary(op: BinaryOp, left: &Datum, right: &Datum) -> Attempt {
    if let (Some(a), Some(b)) = (left.as_int(), right.as_int()) {
        let is_logic = matches!(op, BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor)
            && matches!((left, right), (Datum::Bool(_), Datum::Bool(_)));
        let result = integers(op, a, b)?;
        return Ok(if is_logic { Datum::Bool(result.is_true()) } else { result });
    }
    let result = match (op, left, left.as_float().zip(right.as_float())) {
        (_, _, Some((a, b))) => floats(op, a, b),
        (BinaryOp::Add, ..) => sequences::concatenate(left, right),
        (BinaryOp::Multiply, ..) => {
            sequences::repeat(left, right).or_else(|| sequences::repeat(right, left))
        }
        (BinaryOp::Remainder, Datum::Str(template), _) => Some(format::percent(template, right)),
        _ => None,
    };
    result.unwrap_or_else(|| {
        crash(format!("`{}` cannot take {} and {}", op.symbol(), left.kind(), right.kind()))
    })
}

fn integers(op: BinaryOp, a: i64, b: i64) -> Attempt {
    let rounds_down = || (a.wrapping_rem(b) != 0) && ((a < 0) != (b < 0));
    let result = match op {
        BinaryOp::Divide | BinaryOp::FloorDivide | BinaryOp::Remainder if b == 0 => {
            return crash(BY_ZERO);
        }
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight if b < 0 => {
            return crash("a shift cannot be negative");
        }
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Subtract => a.checked_sub(b),
        BinaryOp::Multiply => a.checked_mul(b),
        BinaryOp::Divide => return Ok(Datum::Float(exact_quotient(a, b))),
        BinaryOp::FloorDivide => {
            a.checked_div(b).map(|quotient| quotient - i64::from(rounds_down()))
        }
        BinaryOp::Remainder => Some(a.wrapping_rem(b) + if rounds_down() { b } else { 0 }),
        BinaryOp::Power if b < 0 => return float_power(a as f64, b as f64),
        // Past 64, only 0, 1 and -1 still fit, and for them only the exponent's parity counts.
        BinaryOp::Power => a.checked_pow(b.min(64 + b % 2) as u32),
        BinaryOp::ShiftLeft => return fitting(i128::from(a) << b.min(64)),
        BinaryOp::ShiftRight => Some(a >> b.min(63)),
        BinaryOp::BitAnd => Some(a & b),
        BinaryOp::BitOr => Some(a | b),
        BinaryOp::BitXor => Some(a ^ b),
    };
    result.map_or_else(|| crash(OVERFLOW), |number| Ok(Datum::Int(number)))
}

/// Rounds once, as Python does. Converting large integers first would round three times.
fn exact_quotient(a: i64, b: i64) -> f64 {
    let (top, bottom) = (u128::from(a.unsigned_abs()), u128::from(b.unsigned_abs()));
    let scale = top.leading_zeros().min(127);
    let inexact = u128::from(!(top << scale).is_multiple_of(bottom));
    let magnitude = (((top << scale) / bottom) | inexact) as f64 / (1u128 << scale) as f64;
    if (a < 0) != (b < 0) { -magnitude } else { magnitude }
}

fn floats(op: BinaryOp, a: f64, b: f64) -> Option<Attempt> {
    let result = match op {
        BinaryOp::Divide | BinaryOp::FloorDivide | BinaryOp::Remainder if b == 0.0 => {
            return Some(crash(BY_ZERO));
        }
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => a * b,
        BinaryOp::Divide => a / b,
        BinaryOp::FloorDivide => floor_division(a, b).0,
        BinaryOp::Remainder => floor_division(a, b).1,
        BinaryOp::Power => return Some(float_power(a, b)),
        BinaryOp::ShiftLeft
        | BinaryOp::ShiftRight
        | BinaryOp::BitAnd
        | BinaryOp::BitOr
        | BinaryOp::BitXor => {
            return None;
        }
    };
    Some(Ok(Datum::Float(result)))
}

/// The quotient and the remainder, which takes the divisor's sign.
fn floor_division(a: f64, b: f64) -> (f64, f64) {
    let truncated = a % b;
    let wraps = truncated != 0.0 && (truncated < 0.0) != (b < 0.0);
    let quotient = (a - truncated) / b - f64::from(u8::from(wraps));
    let whole = quotient.floor() + f64::from(u8::from(quotient - quotient.floor() > 0.5));
    let remainder = if wraps { truncated + b } else { truncated };
    (if quotient == 0.0 { 0f64.copysign(a / b) } else { whole }, remainder.copysign(b))
}

fn float_power(base: f64, exponent: f64) -> Attempt {
    let (result, finite) = (base.powf(exponent), base.is_finite() && exponent.is_finite());
    match result {
        _ if finite && base == 0.0 && exponent < 0.0 => crash(BY_ZERO),
        _ if finite && result.is_nan() => {
            crash("this power is a complex number, which PyX does not have")
        }
        _ if finite && result.is_infinite() => crash("this power is too large for a float"),
        _ => Ok(Datum::Float(result)),
    }
}
