//! The methods of lists and dicts.

use super::effect::Condition::{AtMostOperands, Given, Is, ItemsAre};
use super::effect::{By, Change, Fails, Limits, Order, View, Within, Yields};
use super::functions::is_reversed;
use super::row::{ANY_KEYWORD, Call, Row, Usage, row, total};
use super::{bytes, sets, strings, wrong_type};
use crate::language::syntax::tree::BinaryOp;
use crate::language::value::Class::{IndexError, KeyError, TypeError, ValueError};
use crate::language::value::{
    Attempt, Datum, Items, Part, Table, Types as T, check_size, compare, fail, fail_roughly,
    sequences, sort,
};
use num_traits::ToPrimitive;
use std::rc::Rc;

const EITHER: T = T::LIST.or(T::DICT).or(T::SET);
const SEARCHABLE: T = T::LIST.or(T::TUPLE).or(T::STR);

#[rustfmt::skip]
pub const ROWS: &[Row] = &[
    total(".append", &[T::LIST, T::ANY], T::NONE, |c| insert(c, usize::MAX)).changes(Change::Append).limits(Limits::Never),
    total(".insert", &[T::LIST, T::INTEGER, T::ANY], T::NONE, insert_at).changes(Change::Insert).limits(Limits::Operand(1)),
    total(".extend", &[T::LIST, T::ITERABLE], T::NONE, extend).changes(Change::Extend).limits(Limits::Operand(1)),
    row(".remove", &[T::LIST.or(T::SET), T::ANY], T::NONE, remove).changes(Change::Shrink(By::Value)).may_raise(&[ValueError, KeyError, TypeError]).usage(Usage::Searches),
    total(".reverse", &[T::LIST], T::NONE, reverse).changes(Change::Reorder(By::Place)).limits(Limits::Never),
    row(".sort", &[T::LIST], T::NONE, sort_in_place).options(&[("reverse", T::BOOL)]).changes(Change::Reorder(By::Value))
        .fails(Fails::Unordered { or_empty: false }, &[TypeError]).limits(Limits::Never),
    row(".index", &[SEARCHABLE, T::ANY, T::INTEGER, T::INTEGER], T::INT, index).needs(2).within(Within::Natural)
        .may_raise(&[ValueError, TypeError]).usage(Usage::Searches),
    row(".count", &[SEARCHABLE, T::ANY, T::INTEGER, T::INTEGER], T::INT, count).needs(2).within(Within::Natural).usage(Usage::Searches)
        .may_raise(&[TypeError]).unless(&[&[AtMostOperands(2), Is(0, T::LIST.or(T::TUPLE))], &[AtMostOperands(2), Is(0, T::STR), Is(1, T::STR)]]),

    row(".pop", &[EITHER, T::SCALAR, T::ANY], T::ANY, pop).needs(1).yields(Yields::Element { or_none: false })
        .changes(Change::Shrink(By::Place)).fails(Fails::Missing, &[IndexError, KeyError, TypeError]).limits(Limits::Operand(1)),
    total(".clear", &[EITHER], T::NONE, clear).changes(Change::Shrink(By::Place)).limits(Limits::Never),
    total(".copy", &[EITHER.or(T::HASH)], EITHER.or(T::HASH), copy).yields(Yields::Copy(Order::Kept)),

    total(".get", &[T::DICT, T::SCALAR, T::ANY], T::ANY, get).needs(2).yields(Yields::Element { or_none: true }).limits(Limits::Never),
    total(".keys", &[T::DICT], T::VIEW, |c| Ok(Datum::View(Part::Keys, table(c)?.clone()))).yields(Yields::View(View::Dict(Part::Keys))).limits(Limits::Never),
    total(".values", &[T::DICT], T::VIEW, |c| Ok(Datum::View(Part::Values, table(c)?.clone()))).yields(Yields::View(View::Dict(Part::Values))).limits(Limits::Never),
    total(".items", &[T::DICT], T::VIEW, |c| Ok(Datum::View(Part::Items, table(c)?.clone()))).yields(Yields::View(View::Dict(Part::Items))).limits(Limits::Never),
    total(".setdefault", &[T::DICT, T::SCALAR, T::ANY], T::ANY, set_default).needs(2).yields(Yields::Element { or_none: true })
        .changes(Change::SetDefault).limits(Limits::Never),
    row(".update", &[T::DICT.or(T::SET).or(T::HASH), T::ITERABLE], T::NONE, update).needs(1).or_more().options(&[(ANY_KEYWORD, T::DICT)])
        .changes(Change::Update).limits(Limits::Never).may_raise(&[TypeError, ValueError]).unless(&[
            &[AtMostOperands(2), Is(0, T::DICT), Is(1, T::DICT)],
            &[AtMostOperands(2), Is(0, T::SET), ItemsAre(1, T::SCALAR), super::Condition::NoOptions],
            &[AtMostOperands(2), Is(0, T::HASH), Given(1), Is(1, T::BYTES), super::Condition::NoOptions],
        ]),
    row("dict.fromkeys", &[T::ITERABLE, T::ANY], T::DICT, from_keys).needs(1).yields(Yields::Keyed).may_raise(&[TypeError]).unless(&[&[ItemsAre(0, T::SCALAR)]]),
    row(".popitem", &[T::DICT], T::TUPLE, pop_item).yields(Yields::Entry).changes(Change::Shrink(By::Place)).fails(Fails::Missing, &[KeyError]),
];

fn list<'a>(call: &Call<'a>) -> Attempt<&'a Items> {
    match call.first() {
        Datum::List(items) | Datum::Tuple(items) => Ok(items),
        other => wrong_type("a list", other),
    }
}

fn table<'a>(call: &Call<'a>) -> Attempt<&'a Rc<Table>> {
    if let Datum::Dict(table) = call.first() {
        Ok(table)
    } else {
        wrong_type("a dict", call.first())
    }
}

fn wrong_count<T>(call: &Call) -> Attempt<T> {
    let kind = call.first().type_name();
    fail_roughly(TypeError, format!("this method of a {kind} takes another number of arguments"))
}

fn insert(call: &mut Call, at: usize) -> Attempt {
    let mut items = list(call)?.0.borrow_mut();
    let at = at.min(items.len());
    items.insert(at, call.operands[call.operands.len() - 1].clone());
    call.budget.spend_on_scan(4 * (items.len() - at))?;
    check_size(items.len()).map(|()| Datum::None)
}

fn insert_at(call: &mut Call) -> Attempt {
    let (at, length) = (call.operands[1].require_small()?, list(call)?.0.borrow().len() as i64);
    insert(call, if at < 0 { (at + length).max(0) } else { at.min(length) } as usize)
}

fn extend(call: &mut Call) -> Attempt {
    sequences::extend(list(call)?, &call.operands[1], call.budget).map(|()| Datum::None)
}

/// Where the second operand first stands, within the bounds that follow it.
fn position(call: &mut Call) -> Attempt<Option<usize>> {
    if let Some(bound) = call.operands[2..].iter().find(|bound| !bound.is(T::INTEGER)) {
        return wrong_type("an integer", bound);
    }
    let items = list(call)?.0.borrow();
    let range = sequences::picked(&call.operands[2..], items.len().into())?;
    for at in range.start.to_usize().unwrap_or(0)..range.stop.to_usize().unwrap_or(0) {
        if compare::matches(&items[at], &call.operands[1], 0, call.budget)? {
            return Ok(Some(at));
        }
    }
    Ok(None)
}

fn remove(call: &mut Call) -> Attempt {
    if call.first().is(T::SET) {
        return sets::remove(call);
    }
    let Some(at) = position(call)? else {
        return fail(ValueError, "list.remove(x): x not in list");
    };
    sequences::delete_element(call.first(), &at.into(), call.budget).map(|()| Datum::None)
}

fn index(call: &mut Call) -> Attempt {
    if call.first().is(T::STR) {
        return strings::index(call, false);
    }
    match position(call)? {
        Some(at) => Ok(at.into()),
        None if call.first().is(T::TUPLE) => fail(ValueError, "tuple.index(x): x not in tuple"),
        None => fail(ValueError, format!("{} is not in list", call.operands[1].repr(call.budget)?)),
    }
}

fn count(call: &mut Call) -> Attempt {
    match call.operands {
        [Datum::Str(_), ..] => strings::count(call),
        [_, wanted] => {
            let items = list(call)?.0.borrow();
            let tally = |count, item| {
                Ok(count + usize::from(compare::matches(item, wanted, 0, call.budget)?))
            };
            items.iter().try_fold(0, tally).map(Datum::from)
        }
        _ => wrong_count(call),
    }
}

fn reverse(call: &mut Call) -> Attempt {
    let mut items = list(call)?.0.borrow_mut();
    items.reverse();
    call.budget.spend_on_items(items.len()).map(|()| Datum::None)
}

fn sort_in_place(call: &mut Call) -> Attempt {
    // As in CPython, the list looks empty while it is being sorted.
    let (descending, items) = (is_reversed(call)?, list(call)?);
    let mut values = items.0.take();
    let result = sort::sort(&mut values, descending, call.budget);
    items.0.replace(values);
    call.budget.left_half_done = true;
    result.map(|()| Datum::None)
}

fn pop(call: &mut Call) -> Attempt {
    match call.operands {
        [Datum::Set(_)] => sets::pop(call),
        [Datum::Dict(table), key, default @ ..] => {
            // CPython does not even hash the key when the dict is empty.
            let removed = if table.len() == 0 { None } else { table.remove(key, call.budget)? };
            removed
                .or(default.first().cloned())
                .map_or_else(|| sequences::missing_key(key, call.budget), Ok)
        }
        [Datum::List(items), index @ ..] if index.len() < 2 => {
            let index = Datum::Int(index.first().map_or(Ok(-1), Datum::require_small)?);
            let mut items = items.0.borrow_mut();
            if items.is_empty() {
                return fail(IndexError, "pop from empty list");
            }
            let at = sequences::position(&index, items.len(), "pop")?;
            call.budget.spend_on_scan(4 * (items.len() - at)).map(|()| items.remove(at))
        }
        _ => wrong_count(call),
    }
}

fn clear(call: &mut Call) -> Attempt {
    match call.first() {
        Datum::Dict(table) | Datum::Set(table) if table.len() > 0 => {
            table.note_key_change();
            drop(table.entries.take());
        }
        Datum::List(items) => drop(items.0.take()),
        _ => {}
    }
    Ok(Datum::None)
}

fn copy(call: &mut Call) -> Attempt {
    match call.first() {
        Datum::Dict(_) => sequences::merged(call.operands, call.budget),
        set @ Datum::Set(_) => {
            crate::language::value::sets::of_items(set, call.budget).map(Datum::Set)
        }
        Datum::Hash(algorithm, pieces) => {
            let pieces = pieces.0.borrow().clone();
            call.budget.spend_on_items(pieces.len()).map(|()| algorithm.start(pieces))
        }
        list => Datum::list(list.items(call.budget)?, call.budget),
    }
}

fn from_keys(call: &mut Call) -> Attempt {
    let value = call.given(1).cloned().unwrap_or_default();
    let flat = call.first().items(call.budget)?.into_iter().flat_map(|key| [key, value.clone()]);
    Datum::dict(&flat.collect::<Vec<_>>(), call.budget)
}

fn get(call: &mut Call) -> Attempt {
    let found = table(call)?.get(&call.operands[1], call.budget)?;
    Ok(found.or(call.given(2).cloned()).unwrap_or_default())
}

fn set_default(call: &mut Call) -> Attempt {
    let value = get(call)?;
    table(call)?.set(&call.operands[1], value.clone(), call.budget).map(|()| value)
}

fn update(call: &mut Call) -> Attempt {
    match (call.operands, call.options) {
        ([Datum::Set(_), ..], [Datum::Absent]) => return sets::combine(call, BinaryOp::BitOr),
        ([Datum::Hash(..), ..], [Datum::Absent]) => return bytes::feed(call),
        ([Datum::Dict(_)] | [Datum::Dict(_), _], _) => {}
        _ => return wrong_count(call),
    }
    let table = table(call)?;
    let mut sources = call.operands[1..].iter().chain(call.options);
    sources
        .try_for_each(|source| sequences::update(table, source, call.budget))
        .map(|()| Datum::None)
}

fn pop_item(call: &mut Call) -> Attempt {
    let table = table(call)?;
    let Some((_, (key, value))) = table.entries.borrow_mut().pop() else {
        return fail(KeyError, "popitem(): dictionary is empty");
    };
    table.note_key_change();
    Datum::tuple(vec![key, value], call.budget)
}
