//! Makes a witness as plain as it can be.

use super::simpler::simpler;
use super::{LATER_STEPS, Pair, Search};
use crate::language::resolve::program::VariableId;
use crate::language::value::{Frozen, Limit};
use crate::limits;
use crate::run::{End, Inputs};

impl<'a> Search<'a> {
    /// The pair as it is told: with simple values, enough lines to finish, and its runs in full.
    pub(super) fn made_plain(&mut self, pair: Pair<'a>) -> Option<Pair<'a>> {
        let longest = pair.trials.iter().map(|trial| trial.outcome.steps).max().unwrap_or(0);
        self.sampler.run_steps = (2 * longest).clamp(self.sampler.run_steps, limits::RUN_STEPS);
        self.sampler.last_step = self.sampler.steps + LATER_STEPS;
        let mut pair = self.shrink(pair);
        self.sampler.last_step = self.sampler.steps + LATER_STEPS / 2;
        for change in [
            Search::with_enough_lines,
            Search::with_few_suppositions,
            Search::with_secrets_as_inputs,
        ] {
            let inputs = change(self, pair.inputs());
            if inputs != pair.inputs() && self.sampler.has_steps() {
                pair = self.as_good(&pair, inputs).unwrap_or(pair);
            }
        }
        self.replay(pair.observer, pair.inputs(), limits::RUN_STEPS)
    }

    /// Two runs that had the same lines still do.
    pub(super) fn with_enough_lines(&mut self, mut inputs: [Inputs; 2]) -> [Inputs; 2] {
        let are_shared = self.sampler.lines(&inputs[0]) == self.sampler.lines(&inputs[1]);
        for side in (0..2).filter(|_| self.sampler.stdin.is_some()).collect::<Vec<_>>() {
            inputs[side] = self.sampler.typed_to_the_end(inputs[side].clone());
            if are_shared {
                inputs[1 - side] = self
                    .sampler
                    .with_lines(inputs[1 - side].clone(), self.sampler.lines(&inputs[side]));
            }
        }
        inputs
    }

    /// A solver supposes a value in both runs, where one as it is written may do.
    fn with_few_suppositions(&mut self, [mut first, mut second]: [Inputs; 2]) -> [Inputs; 2] {
        let earlier = std::mem::take(&mut first.supposed);
        second.supposed.retain(|it| !earlier.contains(it));
        [first, second]
    }

    /// A secret that the program sets is listed among the inputs with the value that it is set to.
    fn with_secrets_as_inputs(&mut self, mut pair: [Inputs; 2]) -> [Inputs; 2] {
        let secrets: Vec<VariableId> =
            pair.iter().flat_map(|it| &it.supposed).map(|it| it.0).collect();
        for (side, &global) in (0..2).flat_map(|side| secrets.iter().map(move |it| (side, it))) {
            let supposed =
                pair[side].supposed.iter().find(|it| it.0 == global).map(|it| it.1.clone());
            if let Some(value) =
                supposed.or_else(|| Some(self.sampler.first_value(&pair[side], global)?.value))
            {
                pair[side].globals[global.0 as usize] = value;
            }
        }
        pair
    }

    fn as_good(&mut self, pair: &Pair<'a>, inputs: [Inputs; 2]) -> Option<Pair<'a>> {
        let waiting = |pair: &Pair| {
            pair.trials.iter().filter(|it| it.outcome.end == End::Limit(Limit::Input)).count()
        };
        let tried = self.replay(pair.observer, inputs, self.sampler.run_steps)?;
        let is_as_good = tried.strength() >= pair.strength() && waiting(&tried) <= waiting(pair);
        (is_as_good && tried.can_be_replayed() && self.is_possible(&tried)).then_some(tried)
    }

    /// Takes any simpler pair that is as strong, until none is left.
    fn shrink(&mut self, mut pair: Pair<'a>) -> Pair<'a> {
        let count = pair.trials[0].inputs.globals.len();
        let (mut global, mut settled) = (0, 0);
        while settled < count && self.sampler.has_steps() {
            let [a, b] = pair.trials.each_ref().map(|trial| &trial.inputs.globals[global]);
            let better = self.options(global, a, b).into_iter().find_map(|[a, b]| {
                let mut inputs: [Inputs; 2] = self.sampler.has_steps().then(|| pair.inputs())?;
                (inputs[0].globals[global], inputs[1].globals[global]) = (a, b);
                self.as_good(&pair, inputs)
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
            Frozen::List(lines) if Some(VariableId(global as u32)) == self.sampler.stdin => {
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
