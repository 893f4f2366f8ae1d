//! How much a repaired program still gives away, over the values that Knowledge would try.

use crate::language::resolve::program::VariableId;
use crate::language::value::{Frozen, Limit};
use crate::report::{Prepared, Values};
use crate::run::knowledge::{combination, combinations, fingerprint, with_secrets};
use crate::run::sampler::Sampler;
use crate::run::sampler::usual::{first_inputs, range, share};
use crate::run::sight::Observer;
use crate::run::{End, Inputs};
use rustc_hash::FxHashSet;

const MOST_SECRETS: usize = 4;
const MOST_STEPS: u64 = 1_500_000;
/// So many typed lines, and so many public inputs, are tried as guesses at the secret.
const MOST_GUESSES: usize = 12;

pub struct Measured {
    pub bits: f64,
    pub secrets: Vec<VariableId>,
    /// The number of combinations of their values.
    pub count: usize,
}

struct Experiment<'a> {
    sampler: Sampler<'a>,
    observer: Observer<'a>,
    secrets: Vec<(VariableId, Vec<Frozen>)>,
}

/// `None` if no inputs were found on which anything gets out.
pub fn measure(prepared: &Prepared) -> Option<Measured> {
    let observer = prepared.observer(None).ok()?;
    let mut sampler = Sampler::new(&prepared.program, prepared.guesses(), MOST_STEPS);
    let base = first_inputs(&mut sampler);
    let (public, hidden): (Vec<_>, Vec<_>) =
        prepared.open_inputs(observer).partition(|&it| observer.knows(it));
    let values = |(at, &global): (usize, &VariableId)| {
        let Values(values) =
            range(&mut sampler, &base, global, share(hidden.len(), at)).parse().ok()?;
        Some((global, values))
    };
    let secrets: Vec<_> = hidden.iter().take(MOST_SECRETS).enumerate().filter_map(values).collect();
    let guesses = secrets.first()?.1.clone();
    let mut experiment = Experiment { sampler, observer, secrets };
    let (mut most, mut base) = experiment.sights(base);

    // An observer who chooses the public inputs will use them to guess at the secret.
    for global in public.into_iter().take(MOST_GUESSES) {
        let guess = &guesses[guesses.len() / 2];
        if guess.types() == base.globals[global.0 as usize].types() {
            let mut other = base.clone();
            other.globals[global.0 as usize] = guess.clone();
            (most, base) = experiment.better((most, base), other);
        }
    }
    for at in 0..MOST_GUESSES {
        let mut lines = experiment.sampler.lines(&base);
        let mut untried =
            guesses.iter().map(|it| Frozen::text(&it.plain())).filter(|it| !lines.contains(it));
        let Some(guess) = untried.next().filter(|_| {
            at < lines.len() && experiment.sampler.stdin.is_some_and(|it| observer.knows(it))
        }) else {
            break;
        };
        lines[at] = guess;
        let other = experiment.sampler.with_lines(base.clone(), lines);
        (most, base) = experiment.better((most, base), other);
    }
    let count = combinations(&experiment.secrets) as usize;
    let secrets = experiment.secrets.iter().map(|it| it.0).collect();
    (most > 1).then(|| Measured { bits: (most as f64).log2(), secrets, count })
}

impl Experiment<'_> {
    fn better(&mut self, best: (usize, Inputs), other: Inputs) -> (usize, Inputs) {
        Some(self.sights(other)).filter(|it| it.0 > best.0).unwrap_or(best)
    }

    /// How many different sights there surely are, and the inputs with the typed lines that the runs came to need.
    fn sights(&mut self, mut base: Inputs) -> (usize, Inputs) {
        let all = 0..combinations(&self.secrets) as u32;
        let (mut outcomes, mut sights) = (Vec::new(), FxHashSet::default());
        for at in all {
            if !self.sampler.has_steps() {
                break;
            }
            let mut trial = self
                .sampler
                .run(with_secrets(&base, combination(&self.secrets, at)), self.sampler.run_steps);
            if trial.outcome.end == End::Limit(Limit::Input)
                && self.sampler.stdin.is_some_and(|it| self.observer.knows(it))
            {
                let enough = self.sampler.typed_to_the_end(trial.inputs.clone());
                base = self.sampler.with_lines(base, self.sampler.lines(&enough));
                trial = self.sampler.run(enough, self.sampler.run_steps);
            }
            outcomes.push(trial);
        }
        // A write to `stdin` shows the lines that are left, so every run must have the same ones.
        for trial in outcomes {
            let inputs = self.sampler.with_lines(trial.inputs.clone(), self.sampler.lines(&base));
            let is_hidden = self.sampler.stdin.is_some_and(|it| !self.observer.knows(it));
            let trial = if inputs == trial.inputs || is_hidden {
                trial
            } else {
                self.sampler.run(inputs, self.sampler.run_steps)
            };
            if !matches!(trial.outcome.end, End::Limit(_)) {
                sights.extend(fingerprint(self.observer, &base, &trial.outcome));
            }
        }
        (sights.len(), base)
    }
}
