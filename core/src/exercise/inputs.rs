//! The inputs on which an answer is tried.

use crate::language::resolve::program::VariableId;
use crate::language::syntax::tree::Literal;
use crate::language::value::Frozen;
use crate::report::{Prepared, Values};
use crate::run::sampler::distinct;
use crate::run::{Inputs, cases, parse_literal};
use fastrand::Rng;

const MOST_TELLING: usize = 64;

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

    pub fn index_of(&self, value: &Frozen) -> Option<u64> {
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
/// edges, each threshold, and `most` at random, among which some inputs are equal or nearly so. A value is supposed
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
            set(&mut inputs, *global, range.at(index));
        }
        inputs
    };
    indexes.into_iter().map(setting).collect()
}

pub fn set(inputs: &mut Inputs, global: VariableId, value: Frozen) {
    inputs.supposed.iter_mut().filter(|it| it.0 == global).for_each(|it| it.1 = value.clone());
    inputs.globals[global.0 as usize] = value;
}

/// Settings that a solver finds: one for each path of either program, and some on which they may differ.
pub fn telling(programs: [&Prepared; 2], ranges: &Ranges, base: &Inputs) -> Vec<Inputs> {
    let mut base = base.clone();
    ranges.iter().for_each(|(global, range)| set(&mut base, *global, range.at(0)));
    let bounds = ranges.iter().filter_map(|(global, range)| match *range {
        Range::Numbers(first, last) => Some((*global, [first, last])),
        Range::Listed(_) => None,
    });
    let within_ranges = |found: Inputs| {
        let mut inputs = base.clone();
        for (global, range) in ranges {
            let supposed = found.supposed.iter().find(|it| it.0 == *global).map(|it| &it.1);
            let value = supposed.unwrap_or(&found.globals[global.0 as usize]);
            set(&mut inputs, *global, range.at(range.index_of(value)?));
        }
        Some(inputs)
    };
    let found =
        cases::telling_inputs(programs.map(|it| &it.program), &base, &Vec::from_iter(bounds));
    distinct(found.into_iter().filter_map(within_ranges), MOST_TELLING)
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
            let other = random.u32(..at.max(1) as u32) as usize;
            let same =
                chosen.get(other).and_then(|&index| range.index_of(&ranges[other].1.at(index)));
            // A near miss differs in one digit.
            let step = random.u64(1..10) * [1, 1, 10, 100, 1000][random.u32(..5) as usize];
            let near = same.and_then(|it| {
                if random.bool() { it.checked_add(step) } else { it.checked_sub(step) }
            });
            chosen.push(match (random.u32(..6), same, near.filter(|&it| it <= range.last())) {
                (0, Some(same), _) => same,
                (1, ..) => special[at][random.u32(..special[at].len() as u32) as usize],
                (2 | 3, _, Some(near)) => near,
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
