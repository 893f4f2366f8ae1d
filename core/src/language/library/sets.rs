//! `set`, and the methods that only sets have. Those that lists or dicts have too are in `collections`.

use super::effect::Condition::{AtMostOperands, ItemsAre};
use super::effect::{By, Change, Condition, Limits, Yields};
use super::row::{Call, Row, row, total};
use super::wrong_type;
use crate::language::syntax::tree::BinaryOp::{self, BitAnd, BitOr, BitXor, Subtract};
use crate::language::value::Class::{KeyError, TypeError};
use crate::language::value::{Attempt, Datum, Table, Types as T, fail, sequences, sets};
use std::rc::Rc;

/// A method that takes the items of other values, which must be hashable.
const fn with_items(name: &'static str, gives: T, code: fn(&mut Call) -> Attempt) -> Row {
    const HASHABLE: &[&[Condition]] = &[&[AtMostOperands(2), ItemsAre(1, T::SCALAR)]];
    row(name, &[T::SET, T::ITERABLE], gives, code).may_raise(&[TypeError]).unless(HASHABLE)
}

#[rustfmt::skip]
pub const ROWS: &[Row] = &[
    row("set", &[T::ITERABLE], T::SET, new).needs(0).yields(Yields::Merged).may_raise(&[TypeError]).unless(&[&[ItemsAre(0, T::SCALAR)]]),
    total(".add", &[T::SET, T::SCALAR], T::NONE, add).changes(Change::SetDefault).limits(Limits::Never),
    total(".discard", &[T::SET, T::SCALAR], T::NONE, |c| discard(c).map(|_| Datum::None)).changes(Change::Shrink(By::Value)),
    with_items(".union", T::SET, |c| combined(c, BitOr)).needs(1).or_more().yields(Yields::Merged),
    with_items(".intersection", T::SET, |c| combined(c, BitAnd)).needs(1).or_more().yields(Yields::Merged),
    with_items(".difference", T::SET, |c| combined(c, Subtract)).needs(1).or_more().yields(Yields::Merged),
    with_items(".symmetric_difference", T::SET, |c| combined(c, BitXor)).yields(Yields::Merged),
    with_items(".intersection_update", T::NONE, |c| combine(c, BitAnd)).needs(1).or_more().changes(Change::Combine),
    with_items(".difference_update", T::NONE, |c| combine(c, Subtract)).needs(1).or_more().changes(Change::Combine),
    with_items(".symmetric_difference_update", T::NONE, |c| combine(c, BitXor)).changes(Change::Combine),
    with_items(".issubset", T::BOOL, |c| sets::is_subset(c.first(), &c.operands[1], c.budget).map(Datum::Bool)),
    with_items(".issuperset", T::BOOL, |c| each_is_member(c, true)),
    with_items(".isdisjoint", T::BOOL, |c| each_is_member(c, false)),
];

fn table<'a>(call: &Call<'a>) -> Attempt<&'a Rc<Table>> {
    if let Datum::Set(table) = call.first() { Ok(table) } else { wrong_type("a set", call.first()) }
}

fn new(call: &mut Call) -> Attempt {
    let empty = Datum::small_tuple(Vec::new());
    sets::of_items(call.given(0).unwrap_or(&empty), call.budget).map(Datum::Set)
}

fn add(call: &mut Call) -> Attempt {
    sets::add_all(table(call)?, &call.operands[1..], call.budget).map(|()| Datum::None)
}

/// Says whether the element was there.
fn discard(call: &mut Call) -> Attempt<bool> {
    let element = &call.operands[1];
    Ok(!element.is(T::SET) && table(call)?.remove(element, call.budget)?.is_some())
}

pub(super) fn remove(call: &mut Call) -> Attempt {
    if discard(call)? {
        Ok(Datum::None)
    } else {
        sequences::missing_key(&call.operands[1], call.budget)
    }
}

pub(super) fn pop(call: &mut Call) -> Attempt {
    let set = table(call)?;
    let Some(first) = set.entries.borrow().first().map(|it| it.1.0.clone()) else {
        return fail(KeyError, "pop from an empty set");
    };
    call.budget.has_used_set_order |= set.len() > 1;
    set.remove(&first, call.budget).map(|_| first)
}

fn combined(call: &mut Call, op: BinaryOp) -> Attempt {
    let (copy, others) = (new(call)?, &call.operands[1..]);
    others.iter().try_fold(copy, |all, other| sets::combined(op, &all, other, call.budget))
}

pub(super) fn combine(call: &mut Call, op: BinaryOp) -> Attempt {
    for other in &call.operands[1..] {
        sets::combine(op, table(call)?, other, call.budget)?;
    }
    Ok(Datum::None)
}

/// Python stops at the first item that decides it.
fn each_is_member(call: &mut Call, wanted: bool) -> Attempt {
    for item in sets::members(&call.operands[1], call.budget)? {
        if table(call)?.get(&item, call.budget)?.is_some() != wanted {
            return Ok(Datum::Bool(false));
        }
    }
    Ok(Datum::Bool(true))
}
