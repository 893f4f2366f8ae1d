//! The values over which a leak is measured, where the user has chosen none.

use super::{Sampler, distinct};
use crate::language::guess::{Guess, Shape};
use crate::language::resolve::program::VariableId;
use crate::language::value::Frozen;
use crate::run::Inputs;
use num_traits::ToPrimitive;

/// For all the secrets together, as far as that can be kept to.
pub const USUAL_VALUES: usize = 16;
const MOST_LISTED: usize = 8;
/// A lone secret that is drawn from a range gets all of it, up to this size.
pub const WHOLE_RANGE: i64 = 256;

/// How many values one of so many secrets gets, after `earlier` others.
pub fn share(secrets: usize, earlier: usize) -> usize {
    match (secrets, earlier) {
        (_, 6..) => 1,
        (1, _) => USUAL_VALUES,
        (2, _) => 4,
        _ => 2,
    }
}

/// The plainest, with a likely answer to each prompt that they lead to.
pub fn first_inputs(sampler: &mut Sampler) -> Inputs {
    let plainest = Inputs::simplest(sampler.guesses);
    if sampler.stdin.is_some() { sampler.typed_to_the_end(plainest) } else { plainest }
}

pub fn list(values: Vec<Frozen>) -> String {
    Frozen::List(distinct(values, MOST_LISTED).into()).to_string()
}

/// Integers from 0, or else around this one.
fn window(middle: Option<i64>, count: usize) -> [i64; 2] {
    let count = count as i64;
    let far = middle.filter(|it| !(0..count).contains(it));
    let first = far.map_or(0, |it| it.clamp(i64::MIN + count, i64::MAX - count) - (count - 1) / 2);
    [first, first + count - 1]
}

fn largest_met(guess: &Guess) -> Option<i64> {
    let met = guess
        .constants
        .iter()
        .filter_map(|it| if let Frozen::Int(number) = it { Some(*number) } else { None });
    met.max().filter(|&it| it >= 0)
}

/// About so many values for a secret, as a range or a list.
pub fn range(sampler: &mut Sampler, base: &Inputs, global: VariableId, count: usize) -> String {
    let (guess, spelled) =
        (&sampler.guesses[global], |[first, last]: [i64; 2]| format!("{first}..{last}"));
    if let Some(first) = sampler.first_value(base, global) {
        let bounds =
            first.bounds.as_ref().and_then(|[low, high]| Some([low.to_i64()?, high.to_i64()?]));
        let most = if count == USUAL_VALUES { WHOLE_RANGE } else { count as i64 };
        let ends = match (bounds, &first.value) {
            (Some([low, high]), _) if high.saturating_sub(low) < most => Some([low, high]),
            (Some([low, _]), _) => Some([low, low + count as i64 - 1]),
            (None, &Frozen::Int(value)) => Some(window(Some(value), count)),
            _ => None,
        };
        let mut could_give = |[low, high]: &[i64; 2]| {
            (*low..=*high).all(|it| sampler.could_give(base, &(global, Frozen::Int(it))))
        };
        return ends.filter(|it| bounds.is_some() || could_give(it)).map(spelled).unwrap_or_else(
            || {
                let others = sampler.other_values(base, &first, &[], count - 1);
                list([first.value.clone()].into_iter().chain(others).collect())
            },
        );
    }
    if Some(global) == sampler.stdin {
        let mut typed = |rank: usize| {
            let begun =
                sampler.run_typing(sampler.with_lines(base.clone(), Vec::new()), &mut |_| rank);
            sampler.typed_to_the_end(begun.inputs.clone()).globals[global.0 as usize].clone()
        };
        return list((0..count.min(MOST_LISTED)).map(&mut typed).collect());
    }
    if guess.shape == Shape::Integer {
        return spelled(window(largest_met(guess), count));
    }
    let is_empty = |value: &&Frozen| {
        matches!(guess.shape, Shape::List(_) | Shape::Tuple(_) | Shape::Dict(_))
            && **value == guess.shape.simplest()
    };
    list(
        sampler
            .constants
            .candidates(guess)
            .iter()
            .filter(|it| !is_empty(it))
            .take(count)
            .cloned()
            .collect(),
    )
}
