//! The inputs on which an answer is tried.

use crate::language::resolve::program::VariableId;
use crate::language::syntax::tree::Literal;
use crate::language::value::Frozen;
use crate::report::{Prepared, Values};
use crate::run::{Inputs, parse_literal};
use fastrand::Rng;

/// The values of one input. A range of numbers may be far too long to list.
pub enum Range {
    Numbers(i64, i64),
    Listed(Vec<Frozen>),
}

pub type Ranges = [(VariableId, Range)];

impl Range {
    pub fn parse(text: &str) -> Result<Range, String> {
        let ends =
            text.split_once("..").map(|(first, last)| [first, last].map(|it| it.trim().parse()));
        match (ends, text.parse::<Values>(), parse_literal(text)) {
            (Some([Ok(first), Ok(last)]), ..) if first <= last => Ok(Range::Numbers(first, last)),
            (_, Ok(Values(values)), _) => Ok(Range::Listed(values)),
            (_, Err(error), Err(_) | Ok(Frozen::List(_))) => Err(error.message),
            (_, _, Ok(value)) => Ok(Range::Listed(vec![value])),
        }
    }

    /// The index of its last value.
    pub fn last(&self) -> u64 {
        match self {
            Range::Numbers(first, last) => first.abs_diff(*last),
            Range::Listed(values) => values.len() as u64 - 1,
        }
    }

    pub fn at(&self, index: u64) -> Frozen {
        match self {
            Range::Numbers(first, _) => Frozen::Int(first.wrapping_add_unsigned(index)),
            Range::Listed(values) => values[index as usize].clone(),
        }
    }

    fn index_of(&self, value: &Frozen) -> Option<u64> {
        match (self, value) {
            (&Range::Numbers(first, last), Frozen::Int(number)) => {
                (first..=last).contains(number).then(|| first.abs_diff(*number))
            }
            (Range::Numbers(..), _) => None,
            (Range::Listed(values), _) => {
                values.iter().position(|it| it == value).map(|at| at as u64)
            }
        }
    }
}

pub fn count<'a>(ranges: impl IntoIterator<Item = &'a (VariableId, Range)>) -> u64 {
    ranges
        .into_iter()
        .fold(1, |all: u64, (_, range)| all.saturating_mul(range.last().saturating_add(1)))
}

/// Numbers at which a program is likely to change its mind.
pub fn thresholds(programs: [&Prepared; 2]) -> Vec<Frozen> {
    const MOST_CONSTANTS: usize = 200;
    let numbers = |it: &Prepared| -> Vec<i64> {
        let numbers = it
            .program
            .literals
            .iter()
            .filter_map(|it| if let Literal::Int(it) = it { Some(*it) } else { None });
        numbers.take(MOST_CONSTANTS).collect()
    };
    let mut all: Vec<i64> = programs
        .into_iter()
        .flat_map(numbers)
        .chain([0])
        .flat_map(|it| [it, it.saturating_add(1), it.saturating_sub(1), it.saturating_neg()])
        .collect();
    all.sort_unstable();
    all.dedup();
    all.into_iter().map(Frozen::Int).collect()
}

/// Settings of these inputs, over `base`: all of them if there are at most `most`. Otherwise the
/// edges, each threshold, and `most` at random, among which some inputs are equal. A value is supposed
/// only for a global that `base` supposes one for.
pub fn draw(
    ranges: &[&(VariableId, Range)],
    base: &Inputs,
    thresholds: &[Frozen],
    most: u64,
    random: &mut Rng,
) -> Vec<Inputs> {
    let total = count(ranges.iter().copied());
    let nth = |mut rest: u64| -> Vec<u64> {
        let mut next = |size: u64| {
            let index = rest % size;
            rest /= size;
            index
        };
        ranges.iter().map(|(_, range)| next(range.last() + 1)).collect()
    };
    let indexes: Vec<Vec<u64>> = if total <= most {
        (0..total).map(nth).collect()
    } else {
        sample(ranges, base, thresholds, most, random)
    };
    let setting = |indexes: Vec<u64>| {
        let mut inputs = base.clone();
        for ((global, range), index) in ranges.iter().zip(indexes) {
            inputs.globals[global.0 as usize] = range.at(index);
            inputs
                .supposed
                .iter_mut()
                .filter(|it| it.0 == *global)
                .for_each(|it| it.1 = range.at(index));
        }
        inputs
    };
    indexes.into_iter().map(setting).collect()
}

fn sample(
    ranges: &[&(VariableId, Range)],
    base: &Inputs,
    thresholds: &[Frozen],
    most: u64,
    random: &mut Rng,
) -> Vec<Vec<u64>> {
    let special = |range: &Range| -> Vec<u64> {
        let known = thresholds.iter().chain(&base.globals).filter_map(|it| range.index_of(it));
        [0, range.last()].into_iter().chain(known).collect()
    };
    let special: Vec<Vec<u64>> = ranges.iter().map(|(_, range)| special(range)).collect();
    let any = |random: &mut Rng| {
        let mut chosen: Vec<u64> = Vec::new();
        for (at, (_, range)) in ranges.iter().enumerate() {
            let earlier =
                chosen.last().and_then(|&index| range.index_of(&ranges[at - 1].1.at(index)));
            chosen.push(match (random.u32(..6), earlier) {
                (0, Some(same)) => same,
                (1, _) => special[at][random.u32(..special[at].len() as u32) as usize],
                _ => random.u64(..=range.last()),
            });
        }
        chosen
    };
    let mut all =
        vec![vec![0; ranges.len()], ranges.iter().map(|(_, range)| range.last()).collect()];
    for (at, indexes) in special.iter().enumerate() {
        for &index in indexes.iter().take(most as usize) {
            let mut setting = any(random);
            setting[at] = index;
            all.push(setting);
        }
    }
    all.extend((0..most).map(|_| any(random)));
    all
}
