//! Indexes and slices, and the joining and growing of strings, lists, tuples and dicts.

use super::{
    Attempt, Budget, Class, Cursor, Datum, Items, Range, Table, Types, check_size, fail,
    fail_roughly, fail_with, integers,
};
use crate::text::words::code;
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};
use std::rc::Rc;
use std::sync::Arc;

/// A list or a tuple, whichever `like` is.
fn same_kind(like: &Datum, values: Vec<Datum>, budget: &mut Budget) -> Attempt {
    if like.is(Types::LIST) { Datum::list(values, budget) } else { Datum::tuple(values, budget) }
}

pub fn concatenate(left: &Datum, right: &Datum, budget: &mut Budget) -> Option<Attempt> {
    Some(match (left, right) {
        (Datum::Str(a), Datum::Str(b)) => Datum::text(&[&**a, &**b].concat(), budget),
        (Datum::Bytes(a), Datum::Bytes(b)) => Datum::of_bytes(&[&**a, &**b].concat(), budget),
        (Datum::List(a), Datum::List(b)) | (Datum::Tuple(a), Datum::Tuple(b)) => {
            same_kind(left, [&a.0.borrow()[..], &b.0.borrow()[..]].concat(), budget)
        }
        _ => return None,
    })
}

pub fn repeat(sequence: &Datum, times: &Datum, budget: &mut Budget) -> Option<Attempt> {
    let count = |length: usize| {
        let times = usize::try_from(times.require_small()?.max(0)).unwrap_or(usize::MAX);
        check_size(length.saturating_mul(times)).map(|()| if length == 0 { 0 } else { times })
    };
    Some(match sequence {
        _ if !times.is(Types::INTEGER) => return None,
        Datum::Bytes(bytes) => {
            count(bytes.len()).and_then(|it| Datum::of_bytes(&bytes.repeat(it), budget))
        }
        Datum::Str(text) => count(text.len()).and_then(|it| Datum::text(&text.repeat(it), budget)),
        Datum::List(items) | Datum::Tuple(items) => {
            let items = items.0.borrow();
            let copies = |times| std::iter::repeat_n(&*items, times).flatten().cloned().collect();
            count(items.len()).and_then(|times| same_kind(sequence, copies(times), budget))
        }
        _ => return None,
    })
}

pub fn length(value: &Datum, budget: &mut Budget) -> Attempt {
    Ok(match value {
        Datum::Str(text) => budget.spend_on_scan(text.len()).map(|()| text.chars().count())?.into(),
        Datum::List(items) | Datum::Tuple(items) => items.0.borrow().len().into(),
        Datum::Bytes(bytes) => bytes.len().into(),
        Datum::Dict(table) | Datum::View(_, table) | Datum::Set(table) => table.len().into(),
        Datum::Range(range) => Datum::Int(Datum::integer(range.length())?.require_small()?),
        _ => {
            let message = format!("object of type '{}' has no len()", value.type_name());
            return fail(Class::TypeError, message);
        }
    })
}

/// `what` is the start of Python's message for an index out of range.
pub fn position(index: &Datum, length: usize, what: &str) -> Attempt<usize> {
    match index.as_small() {
        Some(at) if (-(length as i64)..length as i64).contains(&at) => {
            Ok(at.rem_euclid(length as i64) as usize)
        }
        Some(at) => fail_with(
            Class::IndexError,
            vec![format!("{what} index out of range").trim_start().into()],
            format!("index {at} is out of range for a length of {length}"),
        ),
        None if index.is(Types::INT) => {
            fail_roughly(Class::IndexError, "this index is out of range")
        }
        None => not_an_index(index),
    }
}

fn not_an_index<T>(index: &Datum) -> Attempt<T> {
    fail_roughly(
        Class::TypeError,
        format!("an index must be an integer, not {}", index.type_name()),
    )
}

pub fn missing_key<T>(key: &Datum, budget: &mut Budget) -> Attempt<T> {
    let reason = format!("the dict has no key {}", code(&key.repr(budget)?));
    fail_with(Class::KeyError, vec![key.clone()], reason)
}

fn not_subscriptable(value: &Datum) -> Attempt {
    fail(Class::TypeError, format!("'{}' object is not subscriptable", value.type_name()))
}

fn unchangeable<T>(value: &Datum) -> Attempt<T> {
    let reason = format!("a value of type {} cannot be changed this way", value.type_name());
    fail_roughly(Class::TypeError, reason)
}

pub fn element(container: &Datum, index: &Datum, budget: &mut Budget) -> Attempt {
    match container {
        Datum::List(items) | Datum::Tuple(items) => {
            let items = items.0.borrow();
            Ok(items[position(index, items.len(), container.type_name())?].clone())
        }
        Datum::Str(text) => {
            budget.spend_on_scan(2 * text.len())?;
            let at = position(index, text.chars().count(), "string")?;
            Ok(text.chars().nth(at).map(Datum::from).unwrap_or_default())
        }
        Datum::Bytes(bytes) => Ok(Datum::Int(bytes[position(index, bytes.len(), "")?].into())),
        Datum::Dict(table) => {
            table.get(index, budget)?.map_or_else(|| missing_key(index, budget), Ok)
        }
        Datum::Range(range) => {
            let Some(index) = index.as_integer() else { return not_an_index(index) };
            integers::spend_on_product(&range.stop, &range.step, budget)?;
            let length = range.length();
            let at = if index.is_negative() { index + &length } else { index };
            if at.is_negative() || at >= length {
                return fail(Class::IndexError, "range object index out of range");
            }
            Datum::integer(range.at(&at))
        }
        _ => not_subscriptable(container),
    }
}

pub fn set_element(
    container: &Datum,
    index: &Datum,
    value: &Datum,
    budget: &mut Budget,
) -> Attempt<()> {
    match container {
        Datum::List(items) => {
            let at = position(index, items.0.borrow().len(), "list assignment")?;
            items.0.borrow_mut()[at] = value.clone();
            Ok(())
        }
        Datum::Dict(table) => table.set(index, value.clone(), budget),
        _ => {
            let name = container.type_name();
            fail(Class::TypeError, format!("'{name}' object does not support item assignment"))
        }
    }
}

pub fn delete_element(container: &Datum, index: &Datum, budget: &mut Budget) -> Attempt<()> {
    match container {
        Datum::List(items) => {
            let at = position(index, items.0.borrow().len(), "list assignment")?;
            let mut items = items.0.borrow_mut();
            items.remove(at);
            budget.spend_on_scan(4 * (items.len() - at))
        }
        Datum::Dict(table) => match table.remove(index, budget)? {
            Some(_) => Ok(()),
            None => missing_key(index, budget),
        },
        _ => unchangeable(container),
    }
}

/// The indexes that `start:stop:step` picks from so many.
pub fn picked(bounds: &[Datum], length: BigInt) -> Attempt<Range> {
    let given = |at: usize| match bounds.get(at) {
        None | Some(Datum::None | Datum::Absent) => Ok(None),
        Some(bound) => bound.as_integer().map_or_else(|| not_an_index(bound), |it| Ok(Some(it))),
    };
    let step = given(2)?.unwrap_or(1.into());
    if step.is_zero() {
        return fail(Class::ValueError, "slice step cannot be zero");
    }
    let (low, high) =
        if step.is_positive() { (0.into(), length.clone()) } else { ((-1).into(), &length - 1) };
    let placed = |bound: BigInt| {
        let from_start = if bound.is_negative() { bound + &length } else { bound };
        from_start.clamp(BigInt::clone(&low), high.clone())
    };
    let (first, last) = if step.is_positive() { (&low, &high) } else { (&high, &low) };
    let start = given(0)?.map_or_else(|| first.clone(), placed);
    let stop = given(1)?.map_or_else(|| last.clone(), placed);
    Ok(Range { start, stop, step })
}

fn indexes(range: &Range) -> impl Iterator<Item = usize> + use<> {
    let [start, step, count] = [&range.start, &range.step, &range.length()].map(|it| it.to_i64());
    (0..count.unwrap_or(0)).map(move |at| (start.unwrap_or(0) + at * step.unwrap_or(0)) as usize)
}

pub fn slice(container: &Datum, bounds: &[Datum], budget: &mut Budget) -> Attempt {
    budget.spend(4)?;
    match container {
        Datum::Bytes(bytes) => {
            let kept = indexes(&picked(bounds, bytes.len().into())?).map(|at| bytes[at]);
            Datum::of_bytes(&kept.collect::<Vec<u8>>(), budget)
        }
        Datum::Str(text) => {
            budget.spend_on_bytes(text.len())?;
            let chars: Vec<char> = text.chars().collect();
            let kept = indexes(&picked(bounds, chars.len().into())?).map(|at| chars[at]);
            Datum::text(&kept.collect::<String>(), budget)
        }
        Datum::List(items) | Datum::Tuple(items) => {
            let items = items.0.borrow();
            let kept = indexes(&picked(bounds, items.len().into())?).map(|at| items[at].clone());
            let kept: Vec<Datum> = kept.collect();
            same_kind(container, kept, budget)
        }
        Datum::Range(range) => {
            let kept = picked(bounds, range.length())?;
            let (start, stop) = (range.at(&kept.start), range.at(&kept.stop));
            let step = kept.step * &range.step;
            Datum::check_bits(step.bits().max(start.bits()).max(stop.bits()))?;
            integers::spend_on_product(&stop, &step, budget)?;
            Ok(Datum::Range(Arc::new(Range { start, stop, step })))
        }
        Datum::Dict(_) => fail(Class::TypeError, "unhashable type: 'slice'"),
        _ => not_subscriptable(container),
    }
}

/// With no value, deletes the slice.
pub fn set_slice(
    container: &Datum,
    bounds: &[Datum],
    value: Option<&Datum>,
    budget: &mut Budget,
) -> Attempt<()> {
    let Datum::List(items) = container else { return unchangeable(container) };
    let range = picked(bounds, items.0.borrow().len().into())?;
    if value.is_some_and(|value| !value.is(Types::ITERABLE)) {
        return fail_roughly(Class::TypeError, "a slice can only be assigned a sequence");
    }
    let values = value.map(|value| value.items(budget)).transpose()?;
    let (mut items, places) = (items.0.borrow_mut(), Vec::from_iter(indexes(&range)));
    budget.spend_on_items(items.len())?;
    match values {
        None => {
            places.iter().for_each(|&at| items[at] = Datum::Absent);
            items.retain(|item| !matches!(item, Datum::Absent));
        }
        Some(values) if range.step == 1.into() => {
            let start = range.start.to_usize().unwrap_or(0);
            items.splice(start..start + places.len(), values);
        }
        Some(values) if values.len() == places.len() => {
            places.into_iter().zip(values).for_each(|(at, value)| items[at] = value);
        }
        Some(_) => {
            return fail_roughly(Class::ValueError, "the slice and the values differ in length");
        }
    }
    check_size(items.len())
}

/// Exactly `count` values, as in `a, b = whole`.
pub fn unpack(whole: &Datum, count: usize, budget: &mut Budget) -> Attempt<Vec<Datum>> {
    if !whole.is(Types::ITERABLE) {
        let message = format!("cannot unpack non-iterable {} object", whole.type_name());
        return fail(Class::TypeError, message);
    }
    let (mut cursor, mut values) = (Cursor::over(whole)?, Vec::with_capacity(count));
    while let Some(value) = cursor.next(budget)? {
        if values.len() == count {
            return fail(
                Class::ValueError,
                format!("too many values to unpack (expected {count})"),
            );
        }
        values.push(value);
    }
    match values.len() {
        got if got == count => Ok(values),
        got => fail(
            Class::ValueError,
            format!("not enough values to unpack (expected {count}, got {got})"),
        ),
    }
}

pub fn extend(items: &Items, added: &Datum, budget: &mut Budget) -> Attempt<()> {
    if let Datum::Cursor(cursor) = added {
        // One at a time, since the iterator may be going over this very list.
        let mut cursor = (**cursor).clone();
        while let Some(item) = cursor.next(budget)? {
            budget.left_half_done = true;
            items.0.borrow_mut().push(item);
            check_size(items.0.borrow().len())?;
        }
        return Ok(());
    }
    let added = added.items(budget)?;
    items.0.borrow_mut().extend(added);
    check_size(items.0.borrow().len())
}

/// From a dict, or from pairs.
pub fn update(table: &Table, source: &Datum, budget: &mut Budget) -> Attempt<()> {
    let pairs = match source {
        Datum::Dict(other) => Datum::View(super::Part::Items, other.clone()),
        Datum::Absent => return Ok(()),
        _ => source.clone(),
    };
    let mut cursor = Cursor::over(&pairs)?;
    while let Some(pair) = cursor.next(budget)? {
        if !pair.is(Types::ITERABLE) {
            return fail_roughly(Class::TypeError, "a dict is made from pairs");
        }
        let [key, value] = &pair.items(budget)?[..] else {
            return fail_roughly(Class::ValueError, "a dict is made from pairs");
        };
        table.set(key, value.clone(), budget)?;
        budget.left_half_done = true;
    }
    Ok(())
}

pub fn merged(sources: &[Datum], budget: &mut Budget) -> Attempt {
    let table = Table::default();
    budget.spend(4)?;
    sources.iter().try_for_each(|source| update(&table, source, budget))?;
    Ok(Datum::Dict(Rc::new(table)))
}
