//! Rows that no program can name. The resolver builds other constructs from them.

use super::effect::Condition::ItemsAre;
use super::effect::{Limits, Order, Yields};
use super::functions::{PRINT_OPTIONS, is_reversed, printed, type_of};
use super::row::{Call, Row, Usage, row, total};
use super::text_of;
use crate::language::syntax::tree::CompareOp;
use crate::language::value::Class::{TypeError, ValueError};
use crate::language::value::{Attempt, Datum, Types as T, compare, fail, sequences, sort};

/// It takes a list of items, and a list with the key of each.
const fn by_keys(name: &'static str, code: fn(&mut Call) -> Attempt) -> Row {
    row(name, &[T::LIST, T::LIST], T::LIST, code)
        .yields(Yields::Copy(Order::Sorted))
        .may_raise(&[TypeError])
        .unless(&[&[ItemsAre(1, T::NUMBER)], &[ItemsAre(1, T::STR)]])
}

#[rustfmt::skip]
pub const ROWS: &[Row] = &[
    total("<print each>", &[T::LIST], T::STR, print_each).options(PRINT_OPTIONS),
    row("<at least>", &[T::ITERABLE, T::INT], T::LIST, at_least).yields(Yields::Copy(Order::Kept)).may_raise(&[ValueError]),
    by_keys("<sorted by>", sorted_by).options(&[("reverse", T::BOOL)]),
    by_keys("<min by>", |c| best_by(c, CompareOp::Less)),
    by_keys("<max by>", |c| best_by(c, CompareOp::Greater)),
    total("<require str>", &[T::STR], T::NONE, |c| text_of(c.first()).map(|_| Datum::None)).limits(Limits::Never),
    total("<type named>", &[T::STR], T::FUNCTION, |c| text_of(c.first()).map(Datum::type_named)).limits(Limits::Never),
    total("<name of type>", &[T::ANY], T::STR, name_of_type).usage(Usage::TestsType).limits(Limits::Never),
];

fn print_each(call: &mut Call) -> Attempt {
    let operands = &call.first().items(call.budget)?;
    printed(&mut Call { operands, options: call.options, stream: Datum::None, budget: call.budget })
}

/// For a target such as `first, *rest`.
fn at_least(call: &mut Call) -> Attempt {
    if !call.first().is(T::ITERABLE) {
        sequences::unpack(call.first(), 0, call.budget)?;
    }
    let (items, least) = (call.first().items(call.budget)?, call.operands[1].require_small()?);
    if (items.len() as i64) < least {
        let got = items.len();
        return fail(
            ValueError,
            format!("not enough values to unpack (expected at least {least}, got {got})"),
        );
    }
    Datum::list(items, call.budget)
}

fn with_keys(call: &mut Call) -> Attempt<Vec<(Datum, Datum)>> {
    Ok(call
        .first()
        .items(call.budget)?
        .into_iter()
        .zip(call.operands[1].items(call.budget)?)
        .collect())
}

fn sorted_by(call: &mut Call) -> Attempt {
    let pairs = with_keys(call)?;
    let pair = |place: &Datum| &pairs[place.as_small().unwrap_or_default() as usize];
    let mut places: Vec<Datum> = (0..pairs.len()).map(Datum::from).collect();
    sort::sort_by(&mut places, &|place| pair(place).1.clone(), is_reversed(call)?, call.budget)?;
    Datum::list(places.iter().map(|place| pair(place).0.clone()).collect(), call.budget)
}

/// A list of the one best item, or of none.
fn best_by(call: &mut Call, beats: CompareOp) -> Attempt {
    let mut best: Option<(Datum, Datum)> = None;
    for pair in with_keys(call)? {
        if best
            .as_ref()
            .map_or(Ok(true), |best| compare::compare(beats, &pair.1, &best.1, call.budget))?
        {
            best = Some(pair);
        }
    }
    Datum::list(best.into_iter().map(|it| it.0).collect(), call.budget)
}

fn name_of_type(call: &mut Call) -> Attempt {
    type_of(call).map(|it| {
        if let Datum::Function(class, _) = it { Datum::Str(class.name.clone()) } else { it }
    })
}
