//! The values to try for a global, the most promising first, and simpler versions of a value.

use crate::resolve::program::Program;
use crate::run::Datum;
use crate::run::hints::{Hint, Shape};
use crate::syntax::tree::Literal;

const MOST_CONSTANTS: usize = 40;
const LONGEST: i64 = 200;

/// Tried last of all, since an overflow is the least telling of leaks.
pub const EXTREMES: [i64; 6] = [1_000_000, -1_000_000, 1 << 40, -(1 << 40), i64::MAX, i64::MIN];

/// The constants of the whole program.
pub struct Constants {
    integers: Vec<i64>,
    texts: Vec<String>,
}

fn distinct<T: PartialEq>(values: impl IntoIterator<Item = T>, most: usize) -> Vec<T> {
    let mut kept = Vec::new();
    for value in values {
        if kept.len() < most && !kept.contains(&value) {
            kept.push(value);
        }
    }
    kept
}

fn with_neighbours(number: i64) -> [i64; 3] {
    [number, number.saturating_add(1), number.saturating_sub(1)]
}

impl Constants {
    pub fn of(program: &Program) -> Constants {
        let integers = program.literals.iter().filter_map(|literal| match *literal {
            Literal::Int(number) => i64::try_from(number).ok(),
            Literal::Float(number) => Some(number as i64),
            _ => None,
        });
        let texts = program.literals.iter().filter_map(|literal| match literal {
            Literal::Str(text) if text.len() as i64 <= LONGEST => Some(text.clone()),
            _ => None,
        });
        Constants {
            integers: distinct(integers, MOST_CONSTANTS),
            texts: distinct(texts, MOST_CONSTANTS),
        }
    }

    pub fn candidates(&self, hint: &Hint) -> Vec<Datum> {
        let own = hint.constants.iter().filter(|constant| {
            std::mem::discriminant(*constant) == std::mem::discriminant(&hint.shape.simplest())
                || (hint.shape == Shape::Integer && matches!(constant, Datum::Float(_)))
        });
        let mut general = self.of_shape(&hint.shape).into_iter();
        let first: Vec<Datum> = general.by_ref().take(2).collect();
        distinct(first.into_iter().chain(own.cloned()).chain(general), 400)
    }

    fn of_shape(&self, shape: &Shape) -> Vec<Datum> {
        match shape {
            Shape::Bool => vec![Datum::Bool(false), Datum::Bool(true)],
            Shape::Integer => self.integers().into_iter().map(Datum::Int).collect(),
            Shape::Text => self.texts().into_iter().map(|text| Datum::Str(text.into())).collect(),
            Shape::List(inner) => self.lists(&self.of_shape(inner)),
        }
    }

    fn integers(&self) -> Vec<i64> {
        let near = self.integers.iter().flat_map(|&number| with_neighbours(number));
        let negated = self.integers.iter().map(|number| number.saturating_neg());
        // `2 * h == 84` and `h - 7 == 100` are met only by combining two constants.
        let few = &self.integers[..self.integers.len().min(8)];
        let pairs = few.iter().flat_map(|&a| few.iter().map(move |&b| (a, b)));
        let combined = pairs.flat_map(|(a, b)| {
            [a.checked_add(b), a.checked_sub(b), a.checked_div(b), a.checked_mul(b)]
        });
        let all = [0, 1, 2, -1]
            .into_iter()
            .chain(near)
            .chain(3..10)
            .chain(negated)
            .chain(combined.flatten());
        distinct(all.chain(10..=64).chain([100, 128, 255, 256, 1000]), 400)
    }

    fn lengths(&self) -> Vec<usize> {
        let near =
            self.integers.iter().flat_map(|&number| with_neighbours(number.saturating_abs()));
        let lengths =
            [1, 2, 3].into_iter().chain(near.filter(|length| (1..=LONGEST).contains(length)));
        distinct(lengths.map(|length| length as usize), 12)
    }

    fn texts(&self) -> Vec<String> {
        let mut texts = vec![String::new(), "a".into(), "b".into()];
        texts.extend(self.texts.iter().cloned());
        for length in self.lengths() {
            texts.extend(
                ["a", "b"]
                    .into_iter()
                    .chain(self.texts.iter().take(6).map(String::as_str))
                    .map(|it| it.repeat(length)),
            );
        }
        texts.extend(self.texts.iter().map(|text| format!("{text}a")));
        texts.extend(["0", "1", "z"].map(String::from));
        texts
    }

    fn lists(&self, elements: &[Datum]) -> Vec<Datum> {
        let (plain, lengths) = (&elements[0], self.lengths());
        let mut lists = vec![Vec::new()];
        for (rank, element) in elements.iter().take(16).enumerate() {
            for &length in &lengths {
                lists.push(vec![element.clone(); length]);
                for at in [0, length - 1].into_iter().filter(|_| rank > 0 && length > 1) {
                    let mut list = vec![plain.clone(); length];
                    list[at] = element.clone();
                    lists.push(list);
                }
            }
        }
        lists.into_iter().filter_map(|list| Datum::list(list).ok()).collect()
    }
}

/// Values that are each strictly simpler than this one, the simplest first.
pub fn simpler(value: &Datum) -> Vec<Datum> {
    match value {
        Datum::Bool(true) => vec![Datum::Bool(false)],
        // These are what overflow, and a number a little nearer to 0 would be no plainer.
        Datum::Int(i64::MAX | i64::MIN) => vec![Datum::Int(0), Datum::Int(1)],
        &Datum::Int(number) => {
            let steps =
                (1..64).map(|shift| number - number / (1i128 << shift).min(i64::MAX.into()) as i64);
            let options = [0, 1, 2, -1]
                .into_iter()
                .chain(number.checked_abs())
                .chain(steps)
                .chain([number - number.signum()]);
            let weight = |number: i64| (number.unsigned_abs(), number < 0);
            distinct(options.filter(|&option| weight(option) < weight(number)), 70)
                .into_iter()
                .map(Datum::Int)
                .collect()
        }
        &Datum::Float(number) => {
            vec![Datum::Int(number as i64), Datum::Int((number as i64).saturating_add(1))]
        }
        Datum::Str(text) => {
            let chars: Vec<char> = text.chars().collect();
            let mut options = shorter(&chars);
            options.extend(chars.iter().any(|&c| c != 'a').then(|| vec!['a'; chars.len()]));
            options.into_iter().map(|chars| Datum::Str(String::from_iter(chars).into())).collect()
        }
        Datum::List(items) => {
            let mut options = shorter(&items.values);
            for (at, item) in items.values.iter().enumerate() {
                options.extend(simpler(item).into_iter().take(4).map(|simpler| {
                    let mut values = items.values.clone();
                    values[at] = simpler;
                    values
                }));
            }
            options.into_iter().filter_map(|values| Datum::list(values).ok()).collect()
        }
        _ => Vec::new(),
    }
}

fn shorter<T: Clone>(items: &[T]) -> Vec<Vec<T>> {
    let Some(last) = items.len().checked_sub(1) else { return Vec::new() };
    [&items[..0], &items[..items.len() / 2], &items[..last], &items[1..]].map(<[T]>::to_vec).into()
}
