//! What draws on the globals `stdin` and `random`.

use super::effect::Condition::{AtMostOperands, InRange, NotAbove};
use super::effect::{By, Change, Condition, Fails, Order, Stream, Within, Yields};
use super::math::NATURAL;
use super::row::{Call, Row, row};
use super::wrong_type;
use crate::language::value::Class::{IndexError, ValueError};
use crate::language::value::{
    Attempt, Datum, Limit, Range, Stop, Types as T, check_size, fail, fail_roughly, integers,
    sequences, unmodelled,
};
use num_bigint::{BigInt, Sign};
use num_traits::{Signed, ToPrimitive, Zero};

const fn random(
    name: &'static str,
    takes: &'static [T],
    gives: T,
    code: fn(&mut Call) -> Attempt,
) -> Row {
    row(name, takes, gives, code).draws_on(Stream::Random)
}

const WHOLE: &[T] = &[T::INTEGER];
const POSITIVE: &[&[Condition]] = &[&[AtMostOperands(1), InRange(0, 1, i64::MAX)]];

#[rustfmt::skip]
pub const ROWS: &[Row] = &[
    // The resolver has the prompt printed first.
    row("input", &[T::ANY], T::STR, next_line).needs(0).draws_on(Stream::Stdin).fails(Fails::Closed, &[ValueError]),
    row("getpass.getpass", &[T::ANY], T::STR, next_line).needs(0).keywords(&["prompt"]).draws_on(Stream::Stdin).fails(Fails::Closed, &[ValueError]),

    random("random.seed", &[T::SCALAR], T::NONE, seed).seeds().needs(0).fails(Fails::Never, &[]),
    random("random.random", &[], T::FLOAT, |c| fraction(c).map(Datum::Float)).fails(Fails::Never, &[]),
    random("random.uniform", &[T::NUMBER, T::NUMBER], T::FLOAT, uniform).fails(Fails::Never, &[]),
    random("random.randint", &[T::INTEGER, T::INTEGER], T::INT, |c| in_range(c, 1)).within(Within::Between)
        .may_raise(&[ValueError]).unless(&[&[NotAbove(0, 1)]]),
    random("random.randrange", &[T::INTEGER, T::INTEGER, T::INTEGER], T::INT, |c| in_range(c, 0)).needs(1).within(Within::Range)
        .may_raise(&[ValueError]).unless(POSITIVE),
    random("random.getrandbits", WHOLE, T::INT, random_bits).may_raise(&[ValueError]).unless(NATURAL),
    random("random.choice", &[T::SEQUENCE], T::ANY, choice).yields(Yields::Choice).fails(Fails::Missing, &[IndexError]),
    random("random.choices", &[T::SEQUENCE], T::LIST, choices).options(&[("k", T::INTEGER)]).yields(Yields::Copy(Order::Drawn)).may_raise(&[IndexError]),
    random("random.sample", &[T::SEQUENCE, T::INTEGER], T::LIST, sample).keywords(&["population", "k"])
        .yields(Yields::Copy(Order::Drawn)).may_raise(&[ValueError]),
    random("random.shuffle", &[T::LIST], T::NONE, shuffle).changes(Change::Reorder(By::Value)).fails(Fails::Never, &[]),

    random("secrets.choice", &[T::SEQUENCE], T::ANY, |c| unseeded(c, choice)).yields(Yields::Choice).fails(Fails::Missing, &[IndexError]),
    random("secrets.randbelow", WHOLE, T::INT, |c| unseeded(c, |c| in_range(c, 0))).within(Within::Range).may_raise(&[ValueError]).unless(POSITIVE),
    random("secrets.randbits", WHOLE, T::INT, |c| unseeded(c, random_bits)).may_raise(&[ValueError]).unless(NATURAL),
    random("secrets.token_hex", WHOLE, T::STR, |c| unseeded(c, token)).needs(0).may_raise(&[ValueError]),
    random("secrets.token_bytes", WHOLE, T::BYTES, |c| unseeded(c, token_bytes)).needs(0).may_raise(&[ValueError]),
];

fn next_line(call: &mut Call) -> Attempt {
    if !call.stream.is(T::LIST | T::TUPLE) {
        return unmodelled("`stdin` must be a list of strings");
    }
    let mut lines = call.stream.items(call.budget)?;
    match lines.first() {
        None => Err(Stop::Limit(Limit::Input)),
        Some(Datum::Str(_)) => {
            let line = lines.remove(0);
            call.stream = Datum::list(lines, call.budget)?;
            Ok(line)
        }
        Some(_) => unmodelled("`stdin` must be a list of strings"),
    }
}

/// A seed is kept within what JavaScript's numbers hold exactly.
const SEED_BITS: u32 = 48;

fn digest(text: &str) -> u64 {
    crc::Crc::<u64>::new(&crc::CRC_64_XZ).checksum(text.as_bytes()) >> (64 - SEED_BITS)
}

/// As in CPython, a seed's sign plays no part.
fn state_of(seed: &BigInt) -> u64 {
    let small = seed.magnitude().to_u64().filter(|it| it >> SEED_BITS == 0);
    small.unwrap_or_else(|| digest(&seed.magnitude().to_str_radix(16)))
}

fn seed(call: &mut Call) -> Attempt {
    let Some(value) = call.not_none(0) else {
        call.budget.coins.iter().for_each(|it| it.borrow_mut().are_seeded = false);
        return Ok(Datum::None);
    };
    call.budget.spend_on_bytes(value.bytes())?;
    let state = match (value, value.as_integer()) {
        (_, Some(number)) => state_of(&number),
        (&Datum::Float(number @ 0.0..1e18), _) if number.fract() == 0.0 => {
            state_of(&(number as u64).into())
        }
        _ if value.is(T::SCALAR) => digest(&value.repr(call.budget)?),
        _ => return wrong_type("a number or a string", value),
    };
    call.budget.coins.iter().for_each(|it| it.borrow_mut().are_seeded = true);
    call.stream = Datum::Int(state as i64);
    Ok(Datum::None)
}

/// Python's `secrets` takes no notice of a seed, but here both modules draw on one stream.
fn unseeded(call: &mut Call, draw: fn(&mut Call) -> Attempt) -> Attempt {
    if call.budget.coins.as_ref().is_some_and(|it| it.borrow().are_seeded) {
        return unmodelled("PyX cannot follow the draws of `secrets` after `random.seed`");
    }
    draw(call)
}

fn is_tossed(call: &Call) -> bool {
    call.budget
        .coins
        .as_ref()
        .map(|it| it.borrow())
        .is_some_and(|it| !it.are_seeded && !it.is_draw_replaced)
}

/// `None` if the draw comes from the seed.
fn tossed(call: &mut Call, sides: impl FnOnce() -> BigInt) -> Attempt<Option<BigInt>> {
    let Some(coins) = call.budget.coins.clone().filter(|_| is_tossed(call)) else {
        return Ok(None);
    };
    Ok(Some(coins.borrow_mut().toss(&sides())?.into()))
}

/// SplitMix64's mixing of a counter, spelled out so that no library's release changes the numbers.
fn word(call: &mut Call) -> Attempt<u64> {
    let Some(seed) = call.stream.as_integer() else {
        return unmodelled("`random` must be an integer");
    };
    let state = (state_of(&seed) + 0x9E37_79B9_7F4B) % (1 << SEED_BITS);
    call.stream = Datum::Int(state as i64);
    let mixed = (state ^ state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    call.budget.spend(4).map(|()| mixed ^ mixed >> 31)
}

fn fraction(call: &mut Call) -> Attempt<f64> {
    if is_tossed(call) {
        return unmodelled(
            "a random float has too many outcomes to follow; draw with `randint` or `choice`",
        );
    }
    Ok((word(call)? >> 11) as f64 / (1u64 << 53) as f64)
}

fn bits(call: &mut Call, count: u64) -> Attempt<BigInt> {
    Datum::check_bits(count)?;
    if let Some(side) = tossed(call, || BigInt::from(1) << count)? {
        return Ok(side);
    }
    let mut bytes = Vec::new();
    for _ in 0..count.div_ceil(64) {
        bytes.extend(word(call)?.to_le_bytes());
    }
    Ok(BigInt::from_bytes_le(Sign::Plus, &bytes) >> (8 * bytes.len() as u64 - count))
}

/// For a bound above zero.
fn below(call: &mut Call, bound: &BigInt) -> Attempt<BigInt> {
    if let Some(side) = tossed(call, || bound.clone())? {
        return Ok(side);
    }
    loop {
        let drawn = bits(call, bound.bits())?;
        if drawn < *bound {
            return Ok(drawn);
        }
    }
}

fn uniform(call: &mut Call) -> Attempt {
    if let Some(other) = call.operands.iter().find(|it| !it.is(T::NUMBER)) {
        return wrong_type("numbers", other);
    }
    let (low, high) = (call.first().require_float()?, call.operands[1].require_float()?);
    Ok(Datum::Float(low + (high - low) * fraction(call)?))
}

fn in_range(call: &mut Call, past_stop: i32) -> Attempt {
    let bounds: Option<Vec<BigInt>> = call.operands.iter().map(Datum::as_integer).collect();
    let Some(mut bounds) = bounds else { return unmodelled("PyX draws only between integers") };
    let step = if bounds.len() == 3 { bounds.remove(2) } else { 1.into() };
    let (stop, start) =
        (bounds.pop().unwrap_or_default() + past_stop, bounds.pop().unwrap_or_default());
    let range = Range { start, stop, step };
    if range.step.is_zero() || range.is_empty() {
        return fail_roughly(ValueError, "there is no number in this range");
    }
    integers::spend_on_product(&range.stop, &range.step, call.budget)?;
    Datum::integer(range.at(&below(call, &range.length())?))
}

fn size(value: &Datum) -> Attempt<u64> {
    if !value.is(T::INTEGER) {
        return wrong_type("an integer", value);
    }
    let size = value.require_small()?.try_into();
    size.or_else(|_| fail_roughly(ValueError, "this number must not be negative"))
}

fn random_bits(call: &mut Call) -> Attempt {
    if call.first().is(T::FLOAT) {
        return unmodelled("PyX draws only a whole number of bits");
    }
    Datum::integer(bits(call, size(call.first())?)?)
}

fn token(call: &mut Call) -> Attempt {
    let digits = call.not_none(0).map_or(Ok(32), size)?.saturating_mul(2);
    let number = bits(call, digits.saturating_mul(4))? + (BigInt::from(1) << (4 * digits));
    Datum::text(&number.to_str_radix(16)[1..], call.budget)
}

fn population(call: &mut Call) -> Attempt<BigInt> {
    if call.first().is(T::DICT | T::VIEW | T::SET) {
        return unmodelled("PyX draws only from a list, a tuple, a string or a range");
    }
    sequences::length(call.first(), call.budget)?.require_integer()
}

fn choice(call: &mut Call) -> Attempt {
    let length = population(call)?;
    if length.is_zero() {
        return fail_roughly(IndexError, "there is nothing to choose from");
    }
    let at = Datum::integer(below(call, &length)?)?;
    sequences::element(call.first(), &at, call.budget)
}

fn choices(call: &mut Call) -> Attempt {
    population(call)?;
    let count =
        if let Datum::Absent = call.options[0] { 1 } else { call.options[0].require_small()? };
    let chosen = (0..count).map(|_| choice(call)).collect::<Attempt<_>>()?;
    Datum::list(chosen, call.budget)
}

fn sample(call: &mut Call) -> Attempt {
    let length = population(call)?;
    let Some(count) = call.operands[1].as_integer() else {
        return unmodelled("PyX draws only a whole number of elements");
    };
    if count.is_negative() || count > length {
        return fail(ValueError, "Sample larger than population or is negative");
    }
    let (count, mut places) = (
        count.to_usize().unwrap_or(usize::MAX),
        indexmap::IndexSet::<_, rustc_hash::FxBuildHasher>::default(),
    );
    check_size(count)?;
    while places.len() < count {
        // A coin that is tossed until it gives a new place would have no end of outcomes.
        let place = match tossed(call, || &length - places.len())? {
            Some(rank) => {
                call.budget.spend_on_items(places.len())?;
                let taken = std::collections::BTreeSet::from_iter(&places);
                taken
                    .into_iter()
                    .fold(rank, |place, it| if *it <= place { place + 1 } else { place })
            }
            None => below(call, &length)?,
        };
        places.insert(place);
    }
    let at = |place| sequences::element(call.first(), &Datum::integer(place)?, call.budget);
    let chosen = places.into_iter().map(at).collect::<Attempt<_>>()?;
    Datum::list(chosen, call.budget)
}

fn shuffle(call: &mut Call) -> Attempt {
    let Datum::List(items) = call.first() else { return unmodelled("PyX shuffles only a list") };
    let length = items.0.borrow().len();
    for at in (1..length).rev() {
        let other = below(call, &(at + 1).into())?.to_usize().unwrap_or(0);
        items.0.borrow_mut().swap(at, other);
    }
    Ok(Datum::None)
}

fn token_bytes(call: &mut Call) -> Attempt {
    let count = call.not_none(0).map_or(Ok(32), size)?;
    let number = bits(call, count.saturating_mul(8))? + (BigInt::from(1) << (8 * count));
    Datum::of_bytes(&number.to_bytes_be().1[1..], call.budget)
}
