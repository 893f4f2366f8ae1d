//! Makes a witness as plain as it can be.

use super::simpler::simpler;
use super::{Pair, Search};
use crate::language::value::{Frozen, Limit};
use crate::limits;
use crate::run::Inputs;

const SHRINK_STEPS: u64 = 6_000_000;

impl<'a> Search<'a> {
    /// Takes any simpler pair that is as strong, until none is left.
    pub(super) fn shrink(&mut self, mut pair: Pair<'a>) -> Pair<'a> {
        let longest = pair.trials.iter().map(|trial| trial.outcome.steps).max().unwrap_or(0);
        let run_steps = (2 * longest).clamp(self.run_steps, limits::RUN_STEPS);
        let last_step = self.steps + SHRINK_STEPS;
        let waiting = |pair: &Pair| {
            pair.trials
                .iter()
                .filter(|it| it.outcome.end == crate::run::End::Limit(Limit::Input))
                .count()
        };
        let count = pair.trials[0].inputs.globals.len();
        let (mut global, mut settled) = (0, 0);
        while settled < count && self.steps < last_step {
            let [a, b] = pair.trials.each_ref().map(|trial| &trial.inputs.globals[global]);
            let better = self.options(global, a, b).into_iter().find_map(|[a, b]| {
                let mut inputs: [Inputs; 2] = (self.steps < last_step).then(|| pair.inputs())?;
                (inputs[0].globals[global], inputs[1].globals[global]) = (a, b);
                let tried = self.replay(pair.observer, inputs, run_steps);
                tried.filter(|tried| {
                    tried.strength() >= pair.strength() && waiting(tried) <= waiting(&pair)
                })
            });
            match better {
                Some(better) => (pair, settled) = (better, 0),
                None => (global, settled) = ((global + 1) % count, settled + 1),
            }
        }
        // The simpler input is told first.
        let [first, second] = pair.trials.each_ref().map(|trial| &trial.inputs.globals);
        if first
            .iter()
            .zip(second)
            .find(|(a, b)| a != b)
            .is_some_and(|(a, b)| simpler(a).contains(b))
        {
            pair.trials.reverse();
            pair.difference.positions.reverse();
        }
        pair
    }

    fn options(&self, global: usize, a: &Frozen, b: &Frozen) -> Vec<[Frozen; 2]> {
        let simpler = |value: &Frozen| match value {
            // A typed line reads better as it was made up than as `''`.
            Frozen::List(lines) if Some(global) == self.stdin => {
                (0..lines.len()).map(|count| Frozen::List(lines[..count].into())).collect()
            }
            _ => simpler(value),
        };
        if a == b {
            return simpler(a).into_iter().map(|value| [value.clone(), value]).collect();
        }
        let lefts = simpler(a).into_iter().map(|value| [value, b.clone()]);
        lefts.chain(simpler(b).into_iter().map(|value| [a.clone(), value])).collect()
    }
}
