//! Python's comparisons.

use super::datum::{Attempt, Datum, crash};
use crate::syntax::tree::CompareOp;
use std::cmp::Ordering;

pub fn compare(op: CompareOp, left: &Datum, right: &Datum) -> Attempt<bool> {
    let ordered = |wanted: fn(Ordering) -> bool| Ok(order(left, right)?.is_some_and(wanted));
    match op {
        CompareOp::Equal => Ok(equal(left, right)),
        CompareOp::NotEqual => Ok(!equal(left, right)),
        CompareOp::Less => ordered(Ordering::is_lt),
        CompareOp::LessOrEqual => ordered(Ordering::is_le),
        CompareOp::Greater => ordered(Ordering::is_gt),
        CompareOp::GreaterOrEqual => ordered(Ordering::is_ge),
        CompareOp::In => contains(right, left),
        CompareOp::NotIn => contains(right, left).map(|found| !found),
        // Values have no address, so two are the same if nothing tells them apart.
        CompareOp::Is => Ok(left == right),
        CompareOp::IsNot => Ok(left != right),
    }
}

fn equal(left: &Datum, right: &Datum) -> bool {
    match (left, right) {
        (Datum::List(a), Datum::List(b)) | (Datum::Tuple(a), Datum::Tuple(b)) => {
            a.values.len() == b.values.len()
                && a.values.iter().zip(&b.values).all(|(x, y)| equal(x, y))
        }
        (Datum::Range(a), Datum::Range(b)) => {
            a.length() == b.length() && a.get(0) == b.get(0) && a.get(1) == b.get(1)
        }
        _ => numbers(left, right)
            .map_or_else(|| left == right, |order| order == Some(Ordering::Equal)),
    }
}

/// `None` where a NaN is involved.
fn order(left: &Datum, right: &Datum) -> Attempt<Option<Ordering>> {
    match (left, right) {
        (Datum::Str(a), Datum::Str(b)) => Ok(Some(a.cmp(b))),
        (Datum::List(a), Datum::List(b)) | (Datum::Tuple(a), Datum::Tuple(b)) => {
            match a.values.iter().zip(&b.values).find(|(x, y)| !equal(x, y)) {
                Some((x, y)) => order(x, y),
                None => Ok(Some(a.values.len().cmp(&b.values.len()))),
            }
        }
        _ => numbers(left, right).map_or_else(
            || crash(format!("{} and {} cannot be put in order", left.kind(), right.kind())),
            Ok,
        ),
    }
}

/// Exact, even where a float cannot hold the integer.
fn numbers(left: &Datum, right: &Datum) -> Option<Option<Ordering>> {
    if let (Some(a), Some(b)) = (left.as_int(), right.as_int()) {
        return Some(Some(a.cmp(&b)));
    }
    let (a, b) = (left.as_float()?, right.as_float()?);
    let whole = |value: &Datum, float: f64| value.as_int().map_or(float as i128, i128::from);
    Some(a.partial_cmp(&b).map(|order| order.then(whole(left, a).cmp(&whole(right, b)))))
}

fn contains(container: &Datum, item: &Datum) -> Attempt<bool> {
    match (container, item) {
        (Datum::Str(text), Datum::Str(part)) => Ok(text.contains(&**part)),
        (Datum::List(items) | Datum::Tuple(items), _) => {
            Ok(items.values.iter().any(|value| equal(value, item)))
        }
        (Datum::Range(range), _) => {
            let Some(number) = item.as_int().or(item.as_float().map(|float| float as i64)) else {
                return Ok(false);
            };
            let index = (i128::from(number) - i128::from(range.start)) / i128::from(range.step);
            Ok(range.get(index).is_some_and(|member| equal(&Datum::Int(member), item)))
        }
        _ => crash(format!("`in` cannot look for {} in {}", item.kind(), container.kind())),
    }
}
