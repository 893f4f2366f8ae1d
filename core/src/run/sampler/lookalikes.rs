//! Other values that a literal in a program may stand for: those of its type and shape.

use crate::language::value::{Frozen, Types, bytes};

/// Only so many elements of a list are varied.
const MOST_ELEMENTS: usize = 6;

/// A PIN has as many digits, other text is not empty, and a list or a dict has the same places.
/// A number of two digits or more is no placeholder, so it does not become negative.
pub fn is_like(written: &Frozen, value: &Frozen) -> bool {
    let all = |ours: &[Frozen], theirs: &[Frozen], is_key: fn(usize) -> bool| {
        let is_alike = |(at, (a, b)): (usize, (&Frozen, &Frozen))| {
            if is_key(at) { a == b } else { is_like(a, b) }
        };
        ours.is_empty()
            || (ours.len() == theirs.len() && ours.iter().zip(theirs).enumerate().all(is_alike))
    };
    match (written, value) {
        (Frozen::Str(pin), Frozen::Str(text)) if is_digits(pin) => {
            is_digits(text) && text.len() == pin.len()
        }
        (Frozen::Bytes(ours), Frozen::Bytes(bytes)) => ours.is_empty() || !bytes.is_empty(),
        (Frozen::Int(10..), Frozen::Int(number)) => *number >= 0,
        (Frozen::Str(ours), Frozen::Str(text)) => ours.is_empty() || !text.is_empty(),
        (Frozen::List(a), Frozen::List(b)) | (Frozen::Tuple(a), Frozen::Tuple(b)) => {
            all(a, b, |_| false)
        }
        (Frozen::Instance(ours, a), Frozen::Instance(theirs, b)) => {
            ours == theirs && a.len() == b.len() && all(a, b, |at| at % 2 == 0)
        }
        (Frozen::Dict(a), Frozen::Dict(b)) => all(a, b, |at| at % 2 == 0),
        _ => {
            written.types() == value.types()
                && (written.types().within(Types::NUMBER) || written == value)
        }
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit())
}

/// How far a value is from looking like the written one. It is 0 for one of the same length.
pub fn distance(written: &Frozen, value: &Frozen) -> u8 {
    match (written, value) {
        (Frozen::Int(0..10), _) => 0,
        (Frozen::Int(_) | Frozen::Str(_), _) => {
            u8::from(written.plain().chars().count() != value.plain().chars().count())
        }
        _ => 0,
    }
}

/// The nearest first. `others` are tried as elements too.
pub fn neighbours(written: &Frozen, others: &[Frozen]) -> Vec<Frozen> {
    match written {
        Frozen::Bool(truth) => vec![Frozen::Bool(!truth)],
        &Frozen::Int(number) => {
            let near = [1, -1, 2, 10, 100, 1000, -1000]
                .into_iter()
                .filter_map(|it| number.checked_add(it));
            near.chain(number.checked_mul(2)).chain([number / 2]).map(Frozen::Int).collect()
        }
        Frozen::Big(number) => {
            vec![Frozen::Big((&**number + 1u8).into()), Frozen::Big((&**number * 2u8).into())]
        }
        &Frozen::Float(bits) => {
            let number = f64::from_bits(bits);
            [number + 1.0, number - 1.0, number * 2.0, number / 2.0].map(Frozen::float).into()
        }
        Frozen::Str(text) => texts(text).iter().map(|it| Frozen::text(it)).collect(),
        Frozen::Bytes(written) => {
            let others =
                texts(&bytes::as_text(written)).into_iter().filter_map(|it| bytes::from_text(&it));
            others.map(|it| Frozen::Bytes(it.into())).collect()
        }
        Frozen::List(items) => {
            elements(items, 1, others).map(|it| Frozen::List(it.into())).collect()
        }
        Frozen::Tuple(items) => {
            elements(items, 1, others).map(|it| Frozen::Tuple(it.into())).collect()
        }
        Frozen::Dict(items) => {
            elements(items, 2, others).map(|it| Frozen::Dict(it.into())).collect()
        }
        Frozen::None
        | Frozen::Range(_)
        | Frozen::View(..)
        | Frozen::Exception(..)
        | Frozen::Set(_)
        | Frozen::Instance(..)
        | Frozen::Verbatim(_) => Vec::new(),
    }
}

/// A digit stays a digit, and a letter a letter of its case.
fn shifted(c: char, by: u8) -> char {
    let within = |first: u8, count: u8| char::from(first + (c as u8 - first + by) % count);
    match c {
        '0'..='9' => within(b'0', 10),
        'a'..='z' => within(b'a', 26),
        'A'..='Z' => within(b'A', 26),
        _ if c.is_alphabetic() => char::from(b'a' + by),
        _ => c,
    }
}

fn texts(text: &str) -> Vec<String> {
    let chars: Vec<char> = text.chars().collect();
    let changed = |is_changed: &dyn Fn(usize) -> bool, by: u8| -> String {
        chars
            .iter()
            .enumerate()
            .map(|(at, &c)| if is_changed(at) { shifted(c, by) } else { c })
            .collect()
    };
    let last = chars.iter().rposition(|it| it.is_alphanumeric()).unwrap_or(0);
    let mut texts =
        vec![changed(&|at| at == last, 1), changed(&|at| at == 0, 1), changed(&|_| true, 1)];
    texts.extend((1..last).take(MOST_ELEMENTS).map(|place| changed(&|at| at == place, 1)));
    texts.extend((2..10).flat_map(|by| [changed(&|at| at == last, by), changed(&|_| true, by)]));
    texts.extend(["0", "9", "a", "A", "!"].map(|it| it.repeat(chars.len())));
    texts.extend([format!("{text}a"), chars[..chars.len() / 2].iter().collect()]);
    texts
}

/// Items come in groups of `stride`, of which only the last may change.
fn elements(
    items: &[Frozen],
    stride: usize,
    others: &[Frozen],
) -> impl Iterator<Item = Vec<Frozen>> {
    let places: Vec<usize> =
        (stride - 1..items.len()).step_by(stride).take(MOST_ELEMENTS).collect();
    let options = |&at: &usize| {
        let mut options = neighbours(&items[at], &[]);
        options.truncate(4);
        options.extend(others.iter().filter(|it| is_like(&items[at], it)).take(24).cloned());
        options
    };
    let options: Vec<Vec<Frozen>> = places.iter().map(options).collect();
    let in_turn = (0..28).flat_map(|rank| {
        places.iter().zip(&options).filter_map(move |(&at, it)| Some((at, it.get(rank)?)))
    });
    let lists = in_turn
        .map(|(at, other)| [&items[..at], std::slice::from_ref(other), &items[at + 1..]].concat());
    lists.take(4000 / (items.len() + 20) + 2).collect::<Vec<_>>().into_iter()
}
