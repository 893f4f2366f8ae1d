//! Lists, tuples, strings and ranges.

use super::datum::{Attempt, Datum, Items, Stop, check_size, crash};
use std::sync::Arc;

pub fn concatenate(left: &Datum, right: &Datum) -> Option<Attempt> {
    let both = |a: &Items, b: &Items| [&a.values[..], &b.values[..]].concat();
    Some(match (left, right) {
        (Datum::Str(a), Datum::Str(b)) => Datum::text(&[&**a, &**b].concat()),
        (Datum::List(a), Datum::List(b)) => Datum::list(both(a, b)),
        (Datum::Tuple(a), Datum::Tuple(b)) => Datum::tuple(both(a, b)),
        _ => return None,
    })
}

pub fn repeat(sequence: &Datum, times: &Datum) -> Option<Attempt> {
    let inside = sequence.size() - 1;
    let times = usize::try_from(times.as_int()?.max(0)).unwrap_or(usize::MAX);
    let times = if inside == 0 { 0 } else { times };
    let fits = check_size(inside.saturating_mul(times));
    let copies =
        |items: &Items| std::iter::repeat_n(&items.values, times).flatten().cloned().collect();
    Some(match sequence {
        Datum::Str(text) => fits.and_then(|()| Datum::text(&text.repeat(times))),
        Datum::List(items) => fits.and_then(|()| Datum::list(copies(items))),
        Datum::Tuple(items) => fits.and_then(|()| Datum::tuple(copies(items))),
        _ => return None,
    })
}

pub fn length(sequence: &Datum) -> Attempt<i128> {
    match sequence {
        Datum::Str(text) => Ok(text.chars().count() as i128),
        Datum::List(items) | Datum::Tuple(items) => Ok(items.values.len() as i128),
        Datum::Range(range) => Ok(range.length()),
        _ => Err(not_a_sequence(sequence)),
    }
}

pub fn not_a_sequence(value: &Datum) -> Stop {
    Stop::Crash(format!("this needs a list, a string or a range, not {}", value.kind()))
}

fn position(index: &Datum, length: i128) -> Attempt<i128> {
    let index = i128::from(index.require_int("an index")?);
    if !(-length..length).contains(&index) {
        return crash(format!("index {index} is out of range for a length of {length}"));
    }
    Ok(index.rem_euclid(length))
}

pub fn element(sequence: &Datum, index: &Datum) -> Attempt {
    let at = position(index, length(sequence)?)?;
    let found = match sequence {
        Datum::Str(text) => text.chars().nth(at as usize).map(character),
        Datum::Range(range) => range.get(at).map(Datum::Int),
        _ => next_item(sequence, &mut (at as u64)),
    };
    Ok(found.unwrap_or_default())
}

fn character(c: char) -> Datum {
    Datum::Str((&*c.encode_utf8(&mut [0; 4])).into())
}

/// The item at a cursor, which it moves on. In a string the cursor counts bytes.
pub fn next_item(sequence: &Datum, cursor: &mut u64) -> Option<Datum> {
    let (item, width) = match sequence {
        Datum::Str(text) => {
            text[*cursor as usize..].chars().next().map(|c| (character(c), c.len_utf8()))?
        }
        Datum::List(items) | Datum::Tuple(items) => {
            (items.values.get(*cursor as usize)?.clone(), 1)
        }
        Datum::Range(range) => (Datum::Int(range.get((*cursor).into())?), 1),
        _ => return None,
    };
    *cursor += width as u64;
    Some(item)
}

pub fn all_items(sequence: &Datum) -> Attempt<Vec<Datum>> {
    check_size(usize::try_from(length(sequence)?).unwrap_or(usize::MAX))?;
    let mut cursor = 0;
    Ok(std::iter::from_fn(|| next_item(sequence, &mut cursor)).collect())
}

/// Sets the element that `indexes` lead to, or appends to the list there. Counts what it copies.
pub fn update(
    target: &mut Datum,
    indexes: &[Datum],
    value: Datum,
    append: bool,
    copied: &mut u64,
) -> Attempt<()> {
    let goes_deeper = indexes.len() > usize::from(!append);
    let items = match target {
        Datum::List(items) => items,
        Datum::Tuple(items) if goes_deeper => items,
        _ => return crash(format!("only a list can be changed, not {}", target.kind())),
    };
    if Arc::strong_count(items) > 1 {
        *copied += items.values.len() as u64;
    }
    let items = Arc::make_mut(items);
    let Some((index, rest)) = indexes.split_first() else {
        items.account(0, value.extent())?;
        items.values.push(value);
        return Ok(());
    };
    let at = position(index, items.values.len() as i128)? as usize;
    let old_size = items.values[at].size();
    if goes_deeper {
        update(&mut items.values[at], rest, value, append, copied)?;
    } else {
        items.values[at] = value;
    }
    items.account(old_size, items.values[at].extent())
}
