//! Iteration. A cursor sees changes to its list, and refuses those to its dict's keys.

use super::{
    Attempt, Budget, Class, Datum, Items, Part, Range, Table, check_size, fail, unmodelled,
};
use num_bigint::BigInt;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Cursor {
    /// With the bytes that are left.
    Text(Arc<str>, std::ops::Range<usize>, Direction),
    /// Going forward, the next index. Going backward, one past it.
    Items(Rc<Items>, usize, Direction),
    /// What is left of a range.
    Counting(Range),
    Entries {
        table: Rc<Table>,
        part: Part,
        at: usize,
        size: usize,
        key_changes: u64,
        way: Direction,
        is_set: bool,
    },
    Numbered(BigInt, Box<Cursor>),
    Zipped(Vec<Cursor>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Forward,
    Backward,
}

impl Cursor {
    pub fn over(value: &Datum) -> Attempt<Cursor> {
        if let Datum::Cursor(cursor) = value {
            return Ok((**cursor).clone());
        }
        let refusal = || format!("'{}' object is not iterable", value.type_name());
        Cursor::new(value, Direction::Forward).map_or_else(|| fail(Class::TypeError, refusal()), Ok)
    }

    pub fn backward(value: &Datum) -> Attempt<Cursor> {
        let refusal = || format!("'{}' object is not reversible", value.type_name());
        Cursor::new(value, Direction::Backward)
            .map_or_else(|| fail(Class::TypeError, refusal()), Ok)
    }

    fn new(value: &Datum, way: Direction) -> Option<Cursor> {
        let is_forward = way == Direction::Forward;
        let entries = |table: &Rc<Table>, part| {
            let (size, key_changes) = (table.len(), table.key_changes.get());
            let is_set = matches!(value, Datum::Set(_));
            Cursor::Entries { table: table.clone(), part, at: 0, size, key_changes, way, is_set }
        };
        Some(match value {
            Datum::Str(text) => Cursor::Text(text.clone(), 0..text.len(), way),
            Datum::List(items) | Datum::Tuple(items) => {
                let start = if is_forward { 0 } else { items.0.borrow().len() };
                Cursor::Items(items.clone(), start, way)
            }
            Datum::Range(range) if is_forward => Cursor::Counting((**range).clone()),
            Datum::Range(range) => Cursor::Counting(Range {
                start: range.at(&(range.length() - 1)),
                stop: &range.start - &range.step,
                step: -&range.step,
            }),
            Datum::Dict(table) => entries(table, Part::Keys),
            Datum::Set(table) if is_forward => entries(table, Part::Keys),
            Datum::Bytes(bytes) => {
                let numbers = bytes.iter().map(|&byte| Datum::Int(byte.into()));
                return Cursor::new(&Datum::small_tuple(numbers.collect()), way);
            }
            Datum::View(part, table) => entries(table, *part),
            _ => return None,
        })
    }

    pub fn next(&mut self, budget: &mut Budget) -> Attempt<Option<Datum>> {
        budget.spend(1)?;
        Ok(match self {
            Cursor::Text(text, left, Direction::Forward) => {
                let c = text[left.clone()].chars().next();
                c.inspect(|c| left.start += c.len_utf8()).map(Datum::from)
            }
            Cursor::Text(text, left, Direction::Backward) => {
                let c = text[left.clone()].chars().next_back();
                c.inspect(|c| left.end -= c.len_utf8()).map(Datum::from)
            }
            Cursor::Items(items, at, Direction::Forward) => {
                items.0.borrow().get(*at).inspect(|_| *at += 1).cloned()
            }
            Cursor::Items(items, at, Direction::Backward) => {
                items.0.borrow().get(at.wrapping_sub(1)).inspect(|_| *at -= 1).cloned()
            }
            Cursor::Counting(range) if range.is_empty() => None,
            Cursor::Counting(range) => {
                let item = Datum::integer(range.start.clone())?;
                budget.spend_on_bytes(item.bytes())?;
                range.start += &range.step;
                Some(item)
            }
            Cursor::Entries { table, part, at, size, key_changes, way, is_set } => {
                budget.has_used_set_order |= *is_set && *size > 1;
                if table.len() != *size {
                    let kind = if *is_set { "Set" } else { "dictionary" };
                    return fail(
                        Class::RuntimeError,
                        format!("{kind} changed size during iteration"),
                    );
                } else if table.key_changes.get() != *key_changes {
                    return unmodelled(
                        "the keys of a dict or a set were replaced during a loop over it",
                    );
                }
                let index =
                    if *way == Direction::Forward { *at } else { size.wrapping_sub(*at + 1) };
                let entry = table.entries.borrow().get_index(index).map(|(_, entry)| entry.clone());
                *at += 1;
                match (entry, part) {
                    (None, _) => None,
                    (Some((key, _)), Part::Keys) => Some(key),
                    (Some((_, value)), Part::Values) => Some(value),
                    (Some(pair), Part::Items) => Some(Datum::tuple(vec![pair.0, pair.1], budget)?),
                }
            }
            Cursor::Numbered(number, inner) => {
                let Some(item) = inner.next(budget)? else { return Ok(None) };
                let index = Datum::integer(number.clone())?;
                budget.spend_on_bytes(index.bytes())?;
                *number += 1;
                Some(Datum::tuple(vec![index, item], budget)?)
            }
            Cursor::Zipped(cursors) if cursors.is_empty() => None,
            Cursor::Zipped(cursors) => {
                let items = cursors.iter_mut().map(|cursor| cursor.next(budget).transpose());
                let items: Option<Attempt<Vec<Datum>>> = items.collect();
                items.map(|items| Datum::tuple(items?, budget)).transpose()?
            }
        })
    }
}

impl Datum {
    pub fn items(&self, budget: &mut Budget) -> Attempt<Vec<Datum>> {
        if let Datum::List(items) | Datum::Tuple(items) = self {
            let items = items.0.borrow();
            return budget.spend_on_items(items.len()).map(|()| items.clone());
        }
        budget.spend_on_bytes(self.bytes())?;
        let (mut cursor, mut items) = (Cursor::over(self)?, Vec::new());
        while let Some(item) = cursor.next(budget)? {
            items.push(item);
            check_size(items.len())?;
        }
        Ok(items)
    }
}
