//! Bytes, `hashlib` and `hmac`.

use super::effect::Condition::{AtMostOperands, Is};
use super::effect::{Within, Yields};
use super::row::{Call, Row, Usage, row, total};
use super::{text_of, wrong_type};
use crate::language::value::Class::{
    OverflowError, TypeError, UnicodeDecodeError, UnicodeEncodeError, ValueError,
};
use crate::language::value::bytes::{Algorithm, as_text, from_text, hex};
use crate::language::value::{
    Attempt, Budget, Datum, Stop, Types as T, check_size, fail, fail_roughly, unmodelled,
};
use num_bigint::{BigInt, Sign};
use num_traits::{Signed, Zero};

const fn hash(name: &'static str, code: fn(&mut Call) -> Attempt) -> Row {
    total(name, &[T::BYTES], T::HASH, code).needs(0).yields(Yields::Hash)
}

const fn comparison(name: &'static str) -> Row {
    row(name, &[T::STRING, T::STRING], T::BOOL, are_same)
        .may_raise(&[TypeError])
        .unless(&[&[Is(0, T::BYTES), Is(1, T::BYTES)]])
        .usage(Usage::Matches)
}

#[rustfmt::skip]
pub const ROWS: &[Row] = &[
    row("bytes", &[T::ITERABLE.or(T::INTEGER), T::STR], T::BYTES, new).needs(0).keywords(&["source", "encoding"]),
    row("bytes.fromhex", &[T::STR], T::BYTES, from_hex).may_raise(&[ValueError]),
    row(".encode", &[T::STR, T::STR], T::BYTES, encode).needs(1).keywords(&["", "encoding"]).unless(&[&[AtMostOperands(1)], &[super::Condition::IsUtf8(1)]]),
    row(".decode", &[T::BYTES, T::STR], T::STR, decode).needs(1).keywords(&["", "encoding"]),
    total(".hex", &[T::BYTES], T::STR, |c| Datum::text(&hex(bytes_of(c.first())?), c.budget)),
    row(".to_bytes", &[T::INTEGER, T::INTEGER, T::STR], T::BYTES, to_bytes).needs(1).keywords(&["", "length", "byteorder"]).may_raise(&[OverflowError, ValueError]),
    row("int.from_bytes", &[T::BYTES, T::STR], T::INT, from_bytes).needs(1).keywords(&["bytes", "byteorder"]).within(Within::Natural).may_raise(&[ValueError]),
    hash("hashlib.md5", |c| start(c, Algorithm::Md5)),
    hash("hashlib.sha1", |c| start(c, Algorithm::Sha1)),
    hash("hashlib.sha224", |c| start(c, Algorithm::Sha224)),
    hash("hashlib.sha256", |c| start(c, Algorithm::Sha256)),
    hash("hashlib.sha512", |c| start(c, Algorithm::Sha512)),
    total(".digest", &[T::HASH], T::BYTES, |c| Datum::of_bytes(&digest(c)?, c.budget)),
    total(".hexdigest", &[T::HASH], T::STR, |c| Datum::text(&hex(&digest(c)?), c.budget)),
    comparison("hmac.compare_digest"),
    comparison("secrets.compare_digest"),
];

fn bytes_of(value: &Datum) -> Attempt<&[u8]> {
    if let Datum::Bytes(bytes) = value { Ok(bytes) } else { wrong_type("bytes", value) }
}

fn from_numbers(numbers: &Datum, budget: &mut Budget) -> Attempt<Vec<u8>> {
    if numbers.is(T::STR) {
        return fail_roughly(TypeError, "a string needs an encoding to become bytes");
    }
    let byte = |it: &Datum| {
        u8::try_from(it.require_integer()?)
            .or_else(|_| fail(ValueError, "bytes must be in range(0, 256)"))
    };
    numbers.items(budget)?.iter().map(byte).collect()
}

fn new(call: &mut Call) -> Attempt {
    let bytes = match call.given(0) {
        _ if call.given(1).is_some() => return encode(call),
        None => Vec::new(),
        Some(count) if count.is(T::INTEGER) => {
            let count = count
                .require_small()?
                .try_into()
                .or_else(|_| fail(ValueError, "negative count"))?;
            check_size(count).map(|()| vec![0; count])?
        }
        Some(other) if !other.is(T::ITERABLE) => return wrong_type("numbers", other),
        Some(numbers) => from_numbers(numbers, call.budget)?,
    };
    Datum::of_bytes(&bytes, call.budget)
}

fn from_hex(call: &mut Call) -> Attempt {
    let words = text_of(call.first())?.split([' ', '\t', '\n', '\r', '\x0b', '\x0c']);
    let digit = |byte: Option<&u8>| char::from(*byte?).to_digit(16);
    let byte = |pair: &[u8]| Some((16 * digit(pair.first())? + digit(pair.get(1))?) as u8);
    match words.flat_map(|it| it.as_bytes().chunks(2)).map(byte).collect::<Option<Vec<u8>>>() {
        Some(bytes) => Datum::of_bytes(&bytes, call.budget),
        None => fail_roughly(ValueError, "this is not made of pairs of hexadecimal digits"),
    }
}

#[derive(PartialEq)]
enum Encoding {
    Utf8,
    Ascii,
    Latin1,
}

fn encoding_named(name: &str) -> Option<Encoding> {
    match name.to_ascii_lowercase().replace('_', "-").as_str() {
        "utf-8" | "utf8" => Some(Encoding::Utf8),
        "ascii" => Some(Encoding::Ascii),
        "latin-1" | "latin1" | "iso-8859-1" => Some(Encoding::Latin1),
        _ => None,
    }
}

pub fn is_utf8(name: &str) -> bool {
    encoding_named(name) == Some(Encoding::Utf8)
}

fn encoding(call: &Call) -> Attempt<Encoding> {
    encoding_named(call.given(1).map_or(Ok("utf-8"), text_of)?)
        .map_or_else(|| unmodelled("PyX has only the encodings UTF-8, ASCII and Latin-1"), Ok)
}

fn encode(call: &mut Call) -> Attempt {
    let text = text_of(call.first())?;
    let bytes = match encoding(call)? {
        Encoding::Latin1 => from_text(text),
        Encoding::Ascii if !text.is_ascii() => None,
        Encoding::Ascii | Encoding::Utf8 => Some(text.into()),
    };
    match bytes {
        Some(bytes) => Datum::of_bytes(&bytes, call.budget),
        None => fail_roughly(UnicodeEncodeError, "this encoding lacks one of these characters"),
    }
}

fn decode(call: &mut Call) -> Attempt {
    let bytes = bytes_of(call.first())?;
    let text = match encoding(call)? {
        Encoding::Latin1 => Some(as_text(bytes)),
        Encoding::Ascii if !bytes.is_ascii() => None,
        Encoding::Ascii | Encoding::Utf8 => String::from_utf8(bytes.into()).ok(),
    };
    match text {
        Some(text) => Datum::text(&text, call.budget),
        None => fail_roughly(UnicodeDecodeError, "these bytes are not text in this encoding"),
    }
}

fn is_little_endian(order: Option<&Datum>) -> Attempt<bool> {
    match order.map_or(Ok("big"), text_of)? {
        "big" => Ok(false),
        "little" => Ok(true),
        _ => fail(ValueError, "byteorder must be either 'little' or 'big'"),
    }
}

fn to_bytes(call: &mut Call) -> Attempt {
    let number = call.first().require_integer()?;
    let (length, is_little) =
        (call.given(1).map_or(Ok(1), Datum::require_small)?, is_little_endian(call.given(2))?);
    let length =
        length.try_into().or_else(|_| fail(ValueError, "length argument must be non-negative"))?;
    let mut bytes = if number.is_zero() { Vec::new() } else { number.to_bytes_le().1 };
    if number.is_negative() || bytes.len() > length {
        return fail_roughly(OverflowError, "this integer does not fit in these bytes");
    }
    check_size(length)?;
    bytes.resize(length, 0);
    if !is_little {
        bytes.reverse();
    }
    Datum::of_bytes(&bytes, call.budget)
}

fn from_bytes(call: &mut Call) -> Attempt {
    let read = if is_little_endian(call.given(1))? {
        BigInt::from_bytes_le
    } else {
        BigInt::from_bytes_be
    };
    Datum::integer(read(Sign::Plus, &from_numbers(call.first(), call.budget)?))
}

fn start(call: &mut Call, algorithm: Algorithm) -> Attempt {
    call.given(0).map(bytes_of).transpose()?;
    call.budget.spend(4).map(|()| algorithm.start(call.operands.to_vec()))
}

pub(super) fn feed(call: &mut Call) -> Attempt {
    let [Datum::Hash(_, pieces), piece @ Datum::Bytes(_)] = call.operands else {
        return fail_roughly(TypeError, "a hash takes one value, of bytes");
    };
    pieces.0.borrow_mut().push(piece.clone());
    check_size(pieces.0.borrow().len()).map(|()| Datum::None)
}

fn digest(call: &mut Call) -> Attempt<Vec<u8>> {
    let Datum::Hash(algorithm, pieces) = call.first() else {
        return wrong_type("a hash", call.first());
    };
    algorithm.digest(pieces, call.budget)
}

fn are_same(call: &mut Call) -> Attempt {
    call.budget.spend_on_scan(call.operands.iter().map(Datum::bytes).sum())?;
    match call.operands {
        [Datum::Bytes(a), Datum::Bytes(b)] => Ok(Datum::Bool(a == b)),
        [Datum::Str(a), Datum::Str(b)] if a.is_ascii() && b.is_ascii() => Ok(Datum::Bool(a == b)),
        _ => fail_roughly(TypeError, "this compares two values of bytes, or two strings of ASCII"),
    }
}

/// Runs a method of strings on bytes, with one character for each byte.
pub(super) fn as_strings_do(row: &Row, call: &mut Call) -> Attempt {
    const UNKNOWN: &str = "PyX does not know what this method does with these bytes";
    let only_matches = "join replace find rfind index rindex count startswith endswith partition \
        removeprefix removesuffix ljust rjust center zfill";
    let only_matches = only_matches.split(' ').any(|it| it == row.short_name());
    // Strings take more characters for letters, spaces and ends of lines than bytes do.
    let is_alike = |byte: &u8| only_matches || matches!(byte, b'\t' | b'\n' | b'\r' | b' '..=b'~');
    let text = |value: &Datum| match value {
        Datum::Bytes(bytes) if bytes.iter().all(is_alike) => Ok(as_text(bytes).as_str().into()),
        _ => unmodelled(UNKNOWN),
    };
    if row.gives == T::DICT {
        return unmodelled(UNKNOWN);
    }
    let mut operands = Vec::new();
    for operand in call.operands {
        operands.push(match operand {
            Datum::List(_) | Datum::Tuple(_) if row.name == ".join" || operand.is(T::TUPLE) => {
                Datum::small_tuple(
                    operand.items(call.budget)?.iter().map(text).collect::<Attempt<_>>()?,
                )
            }
            Datum::Bytes(_) if row.name == ".join" && !operands.is_empty() => {
                return unmodelled(UNKNOWN);
            }
            _ if operand.is(T::INTEGER | T::NONE) => operand.clone(),
            _ => text(operand)?,
        });
    }
    let options = call.options;
    let result = (row.code)(&mut Call {
        operands: &operands,
        options,
        stream: Datum::None,
        budget: call.budget,
    });
    let bytes = |value: &Datum| match value {
        Datum::Str(text) => Datum::Bytes(from_text(text).unwrap_or_default().into()),
        other => other.clone(),
    };
    match result {
        Ok(Datum::List(parts)) => {
            Datum::list(parts.0.borrow().iter().map(bytes).collect(), call.budget)
        }
        Ok(Datum::Tuple(parts)) => {
            Datum::tuple(parts.0.borrow().iter().map(bytes).collect(), call.budget)
        }
        Err(Stop::Raised(_)) => unmodelled(UNKNOWN),
        other => other.map(|it| bytes(&it)),
    }
}
