//! Simpler versions of a value, of the same type.

use crate::language::value::Frozen;
use crate::run::sampler::distinct;

/// Only so many elements of a list are made simpler.
const MOST_ELEMENTS: usize = 24;

/// Values that are each strictly simpler than this one, the simplest first.
pub fn simpler(value: &Frozen) -> Vec<Frozen> {
    match value {
        Frozen::Bool(true) => vec![Frozen::Bool(false)],
        &Frozen::Int(number) => {
            let steps = (1..63).map(|shift| number - number / (1 << shift));
            let options = [0, 1, 2, -1]
                .into_iter()
                .chain(number.checked_abs())
                .chain(steps)
                .chain([number - number.signum()]);
            let weight = |number: i64| (number.unsigned_abs(), number < 0);
            distinct(options.filter(|&option| weight(option) < weight(number)), 70)
                .into_iter()
                .map(Frozen::Int)
                .collect()
        }
        &Frozen::Float(bits) => {
            let number = f64::from_bits(bits);
            let options =
                [0.0, 1.0, number.trunc()].into_iter().filter(|it| it.abs() < number.abs());
            options.map(Frozen::float).collect()
        }
        Frozen::Str(text) => {
            let chars: Vec<char> = text.chars().collect();
            let mut options = shorter(&chars, 1);
            options.extend(chars.iter().any(|&c| c != 'a').then(|| vec!['a'; chars.len()]));
            options.into_iter().map(|chars| Frozen::text(&String::from_iter(chars))).collect()
        }
        Frozen::List(items) => simpler_items(items, 1).map(|it| Frozen::List(it.into())).collect(),
        Frozen::Tuple(items) => {
            simpler_items(items, 1).map(|it| Frozen::Tuple(it.into())).collect()
        }
        Frozen::Dict(items) => simpler_items(items, 2).map(|it| Frozen::Dict(it.into())).collect(),
        _ => Vec::new(),
    }
}

/// Items come in groups of `stride`, of which only the last may change.
fn simpler_items(items: &[Frozen], stride: usize) -> impl Iterator<Item = Vec<Frozen>> {
    let places = (stride - 1..items.len()).step_by(stride).take(MOST_ELEMENTS);
    let replaced = places.flat_map(move |at| {
        let options = simpler(&items[at]).into_iter().take(4);
        options.map(move |simpler| [&items[..at], &[simpler], &items[at + 1..]].concat())
    });
    shorter(items, stride).into_iter().chain(replaced)
}

fn shorter<T: Clone>(items: &[T], stride: usize) -> Vec<Vec<T>> {
    let Some(last) = items.len().checked_sub(stride) else { return Vec::new() };
    let half = items.len() / stride / 2 * stride;
    [&items[..0], &items[..half], &items[..last], &items[stride..]].map(<[T]>::to_vec).into()
}
