//! Python's comparisons.

use super::{
    Attempt, Budget, Class, Cursor, Datum, Part, Types, fail, fail_roughly, sets, unmodelled,
};
use crate::language::syntax::tree::CompareOp;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, Signed, Zero};
use std::cmp::Ordering;

const IDENTITY: &str = "this depends on whether CPython keeps two equal values as one object";

const VIEWS: &str = "PyX cannot compare these views of dicts";

pub fn compare(op: CompareOp, left: &Datum, right: &Datum, budget: &mut Budget) -> Attempt<bool> {
    let mut ordered =
        |wanted: fn(Ordering) -> bool| Ok(order(op, left, right, 0, budget)?.is_some_and(wanted));
    match op {
        CompareOp::Less => ordered(Ordering::is_lt),
        CompareOp::LessOrEqual => ordered(Ordering::is_le),
        CompareOp::Greater => ordered(Ordering::is_gt),
        CompareOp::GreaterOrEqual => ordered(Ordering::is_ge),
        CompareOp::Equal => equal(left, right, 0, budget),
        CompareOp::NotEqual => equal(left, right, 0, budget).map(|same| !same),
        CompareOp::In => contains(right, left, budget),
        CompareOp::NotIn => contains(right, left, budget).map(|found| !found),
        CompareOp::Is => identical(left, right, budget),
        CompareOp::IsNot => identical(left, right, budget).map(|same| !same),
    }
}

fn identical(left: &Datum, right: &Datum, budget: &mut Budget) -> Attempt<bool> {
    match (left, right) {
        _ if left.address().is_some() && left.address() == right.address() => Ok(true),
        (Datum::View(..), Datum::View(..)) => unmodelled(VIEWS),
        (Datum::Function(..), _) => equal(left, right, 0, budget),
        (Datum::Tuple(_), Datum::Tuple(_)) | (Datum::Range(_), Datum::Range(_)) => {
            if equal(left, right, 0, budget)? { unmodelled(IDENTITY) } else { Ok(false) }
        }
        _ if left.is(Types::SCALAR) && right.is(Types::SCALAR) => {
            Ok(left.freeze(budget)? == right.freeze(budget)?)
        }
        _ => Ok(false),
    }
}

/// As a container compares its elements: one object always matches itself.
pub fn matches(left: &Datum, right: &Datum, depth: usize, budget: &mut Budget) -> Attempt<bool> {
    budget.spend(1)?;
    match (left, right) {
        (Datum::Float(a), Datum::Float(b)) if a.is_nan() && b.is_nan() => unmodelled(IDENTITY),
        _ if left.address().is_some() && left.address() == right.address() => Ok(true),
        _ => equal(left, right, depth, budget),
    }
}

fn first_mismatch(
    a: &[Datum],
    b: &[Datum],
    depth: usize,
    budget: &mut Budget,
) -> Attempt<Option<usize>> {
    for (at, (x, y)) in a.iter().zip(b).enumerate() {
        if !matches(x, y, depth, budget)? {
            return Ok(Some(at));
        }
    }
    Ok(None)
}

fn equal(left: &Datum, right: &Datum, depth: usize, budget: &mut Budget) -> Attempt<bool> {
    budget.spend_on_scan(left.bytes() + right.bytes())?;
    Ok(match (left, right) {
        (Datum::None, Datum::None) => true,
        (Datum::Str(a), Datum::Str(b)) => a == b,
        (Datum::Bytes(a), Datum::Bytes(b)) => a == b,
        (Datum::View(Part::Values, _), Datum::View(..)) => return unmodelled(VIEWS),
        _ if sets::is_like_a_set(left) && sets::is_like_a_set(right) => {
            inclusion(left, right, budget)? == Some(Ordering::Equal)
        }
        (Datum::List(a), Datum::List(b)) | (Datum::Tuple(a), Datum::Tuple(b)) => {
            let (a, b, depth) = (a.0.borrow(), b.0.borrow(), budget.descend(depth)?);
            a.len() == b.len() && first_mismatch(&a, &b, depth, budget)?.is_none()
        }
        (Datum::Dict(a), Datum::Dict(b)) if a.len() == b.len() => {
            let depth = budget.descend(depth)?;
            for (key, value) in a.entries.borrow().values() {
                let Some(other) = b.get(key, budget)? else { return Ok(false) };
                if !matches(value, &other, depth, budget)? {
                    return Ok(false);
                }
            }
            true
        }
        (Datum::Range(a), Datum::Range(b)) => {
            super::integers::spend_on_product(&a.stop, &b.stop, budget)?;
            let length = a.length();
            length == b.length()
                && (length.is_zero() || a.start == b.start)
                && (length.bits() <= 1 || a.step == b.step)
        }
        (Datum::Function(a, _), Datum::Function(b, _)) if a.text.is_some() => a.text == b.text,
        (Datum::Function(a, _), Datum::Function(b, _)) if a.id == b.id && a.id.is_some() => {
            if !a.is_unique {
                return unmodelled(IDENTITY);
            }
            true
        }
        (Datum::Exception(_) | Datum::Hash(..) | Datum::Instance(..), _) => {
            left.address() == right.address()
        }
        _ => numbers(left, right) == Some(Some(Ordering::Equal)),
    })
}

/// `None` if neither set is within the other.
fn inclusion(left: &Datum, right: &Datum, budget: &mut Budget) -> Attempt<Option<Ordering>> {
    if [left, right].iter().any(|it| matches!(it, Datum::View(Part::Items, _))) {
        return unmodelled(VIEWS);
    }
    Ok(match (sets::is_subset(left, right, budget)?, sets::is_subset(right, left, budget)?) {
        (false, false) => None,
        (is_within, is_around) => Some(is_around.cmp(&is_within)),
    })
}

/// `None` where a NaN is involved, or neither of two sets is within the other.
pub fn order(
    op: CompareOp,
    left: &Datum,
    right: &Datum,
    depth: usize,
    budget: &mut Budget,
) -> Attempt<Option<Ordering>> {
    budget.spend_on_scan(left.bytes() + right.bytes())?;
    match (left, right) {
        (Datum::Str(a), Datum::Str(b)) => Ok(Some(a.cmp(b))),
        (Datum::Bytes(a), Datum::Bytes(b)) => Ok(Some(a.cmp(b))),
        _ if sets::is_like_a_set(left) && sets::is_like_a_set(right) => {
            inclusion(left, right, budget)
        }
        (Datum::List(a), Datum::List(b)) | (Datum::Tuple(a), Datum::Tuple(b)) => {
            let (a, b, depth) = (a.0.borrow(), b.0.borrow(), budget.descend(depth)?);
            match first_mismatch(&a, &b, depth, budget)? {
                Some(at) => order(op, &a[at], &b[at], depth, budget),
                None => Ok(Some(a.len().cmp(&b.len()))),
            }
        }
        _ => numbers(left, right).map_or_else(
            || {
                let (sign, a, b) = (op.symbol(), left.type_name(), right.type_name());
                let message =
                    format!("'{sign}' not supported between instances of '{a}' and '{b}'");
                fail(Class::TypeError, message)
            },
            Ok,
        ),
    }
}

/// Exact, even where a float cannot hold the integer.
fn numbers(left: &Datum, right: &Datum) -> Option<Option<Ordering>> {
    let against_float = |whole: BigInt, float: f64| match BigInt::from_f64(float.trunc()) {
        Some(other) => 0f64.partial_cmp(&float.fract()).map(|rest| whole.cmp(&other).then(rest)),
        None => 0f64.partial_cmp(&float),
    };
    Some(match (left, right) {
        (Datum::Int(a), Datum::Int(b)) => Some(a.cmp(b)),
        (Datum::Float(a), Datum::Float(b)) => a.partial_cmp(b),
        (_, Datum::Float(b)) => against_float(left.as_integer()?, *b),
        (Datum::Float(a), _) => against_float(right.as_integer()?, *a).map(Ordering::reverse),
        _ => Some(left.as_integer()?.cmp(&right.as_integer()?)),
    })
}

fn contains(container: &Datum, item: &Datum, budget: &mut Budget) -> Attempt<bool> {
    match (container, item, item.as_integer()) {
        (Datum::Str(text), Datum::Str(part), _) => {
            budget.spend_on_bytes(text.len() + part.len()).map(|()| text.contains(&**part))
        }
        (Datum::Str(_), ..) => {
            let name = item.type_name();
            let message = format!("'in <string>' requires string as left operand, not {name}");
            fail(Class::TypeError, message)
        }
        (Datum::Bytes(bytes), Datum::Bytes(part), _) => budget
            .spend_on_bytes(bytes.len() + part.len())
            .map(|()| memchr::memmem::find(bytes, part).is_some()),
        (Datum::Bytes(bytes), _, Some(number)) => match u8::try_from(number) {
            Ok(byte) => budget.spend_on_scan(bytes.len()).map(|()| bytes.contains(&byte)),
            Err(_) => fail(Class::ValueError, "byte must be in range(0, 256)"),
        },
        (Datum::Bytes(_), ..) => {
            fail_roughly(Class::TypeError, "`in` on bytes needs bytes or an integer")
        }
        // Python looks for a frozen copy, which no set of PyX can hold.
        (Datum::Set(_), Datum::Set(_), _) => Ok(false),
        (Datum::Dict(table) | Datum::View(Part::Keys, table) | Datum::Set(table), ..) => {
            Ok(table.get(item, budget)?.is_some())
        }
        (Datum::View(Part::Items, table), ..) => {
            let pair = if item.is(Types::TUPLE) { item.items(budget)? } else { Vec::new() };
            let [key, value] = &pair[..] else { return Ok(false) };
            table.get(key, budget)?.map_or(Ok(false), |found| matches(&found, value, 0, budget))
        }
        (Datum::Range(range), _, Some(number)) => {
            super::integers::spend_on_product(&number, &range.stop, budget)?;
            let (index, rest) = (number - &range.start).div_rem(&range.step);
            Ok(rest.is_zero() && !index.is_negative() && index < range.length())
        }
        _ if container.is(Types::ITERABLE) => {
            let mut cursor = Cursor::over(container)?;
            while let Some(element) = cursor.next(budget)? {
                if matches(&element, item, 0, budget)? {
                    return Ok(true);
                }
            }
            Ok(false)
        }
        _ => fail_roughly(
            Class::TypeError,
            format!("`in` cannot look inside a value of type {}", container.type_name()),
        ),
    }
}
