//! Rows that no program can name. The resolver builds other constructs from them.

use super::effect::Condition::{InRange, ItemsAre};
use super::effect::{Fails, Limits, Order, Within, Yields};
use super::functions::{PRINT_OPTIONS, is_reversed, printed, type_of};
use super::row::{Call, Row, Usage, row, total};
use super::text_of;
use crate::language::syntax::tree::CompareOp;
use crate::language::value::Class::{FileNotFoundError, OverflowError, TypeError, ValueError};
use crate::language::value::{
    Attempt, Datum, Types as T, compare, fail, fail_roughly, sequences, sort, unmodelled,
};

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
    // These take a file's text, and how many of its characters have been read. A file that is missing is `None`.
    total("<require file>", &[T::STR], T::NONE, require_file).fails(Fails::Never, &[FileNotFoundError]),
    total("<read>", &[T::STR, T::INT, T::INTEGER.or(T::NONE)], T::STR, |c| read(c, false)).needs(2).limits(Limits::Never),
    total("<readline>", &[T::STR, T::INT, T::INTEGER], T::STR, |c| read(c, true)).needs(2).limits(Limits::Never),
    total("<readlines>", &[T::STR, T::INT], T::LIST, read_lines).yields(Yields::Parts(T::STR, None)).limits(Limits::Never),
    row("<require open>", &[T::BOOL], T::NONE, require_open).fails(Fails::Zero(0), &[ValueError]).limits(Limits::Never),
    row("<ticks to wait>", &[T::NUMBER], T::INT, ticks_to_wait).within(Within::Natural)
        .may_raise(&[ValueError, OverflowError]).unless(&[&[InRange(0, 0, 1 << 30)]]),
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

fn require_file(call: &mut Call) -> Attempt {
    match call.first() {
        Datum::None => fail_roughly(FileNotFoundError, "there is no such file"),
        Datum::Str(_) => Ok(Datum::None),
        _ => unmodelled("a file must hold a string, or `None` if it is missing"),
    }
}

fn require_open(call: &mut Call) -> Attempt {
    if call.first().is_true() {
        Ok(Datum::None)
    } else {
        fail(ValueError, "I/O operation on closed file.")
    }
}

/// The text that has not been read yet.
fn unread<'a>(call: &mut Call<'a>) -> Attempt<&'a str> {
    let (text, done) = (text_of(call.first())?, call.operands[1].require_small()?);
    call.budget.spend_on_scan(2 * text.len())?;
    if text.contains('\r') {
        return unmodelled("PyX reads only files whose lines end in `\\n`");
    }
    Ok(text.char_indices().nth(done.try_into().unwrap_or(0)).map_or("", |(at, _)| &text[at..]))
}

fn read(call: &mut Call, is_one_line: bool) -> Attempt {
    let most =
        call.not_none(2).map_or(Ok(-1), Datum::require_small)?.try_into().unwrap_or(usize::MAX);
    let text = unread(call)?;
    let text = if is_one_line { text.split_inclusive('\n').next().unwrap_or("") } else { text };
    Datum::text(&text.chars().take(most).collect::<String>(), call.budget)
}

fn read_lines(call: &mut Call) -> Attempt {
    let text = unread(call)?;
    call.budget.spend_on_bytes(text.len())?;
    Datum::list(text.split_inclusive('\n').map(Datum::from).collect(), call.budget)
}

/// A tick counts as a second, and a part of one as a whole.
fn ticks_to_wait(call: &mut Call) -> Attempt {
    match call.first().require_float() {
        Ok(seconds @ 0.0..4e9) => Ok(Datum::Int(seconds.ceil() as i64)),
        Ok(4e9..) => unmodelled("this wait is too long"),
        Ok(_) => fail_roughly(ValueError, "sleep length must be non-negative"),
        Err(_) => fail_roughly(TypeError, "`sleep` needs a number"),
    }
}
