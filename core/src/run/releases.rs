//! What the policy's `releases` give away about one input. Runs are compared only if that is the same.

use super::{End, Inputs, execute};
use crate::language::resolve::program::{Origin, Program, VariableId};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::BuildHasher;

/// For one release. It is one short expression, and is worked out for every run.
const MOST_STEPS: u64 = 20_000;

/// A digest of the releases' values, and the steps that they took. It is 0 if there are no releases,
/// and `None` if one of them is not known. A release that fails gives away its exception.
pub fn released(program: &Program, inputs: &Inputs) -> (Option<u64>, u64) {
    let (mut digest, mut steps) = (0, 0);
    for release in program.releases.iter().flatten() {
        let mut start = Inputs { globals: inputs.globals.clone(), ..Inputs::default() };
        let mut outcomes = vec![execute(&release.program, &start, MOST_STEPS)];
        // A supposed value stands for the secret, so the release must agree on that too.
        let supposed = |&global| inputs.supposed.iter().find(|it| it.0 == global);
        let supposed: Vec<_> = release.globals.iter().filter_map(supposed).collect();
        if !supposed.is_empty() {
            // A global that keeps its written value would be taken at a start that is never used.
            let is_written = |&global: &VariableId| {
                supposed.iter().all(|it| it.0 != global)
                    && program.supposable(global).iter().any(|it| it.origin == Origin::Written)
            };
            if release.globals.iter().any(is_written) {
                return (None, steps);
            }
            supposed.iter().for_each(|it| start.globals[it.0.0 as usize] = it.1.clone());
            outcomes.push(execute(&release.program, &start, MOST_STEPS));
        }
        for outcome in outcomes {
            steps += outcome.steps;
            let failure = match outcome.end {
                End::Finished => None,
                End::Crashed(exception) => Some(exception),
                _ => return (None, steps),
            };
            let names = Vec::from_iter(supposed.iter().map(|it| it.0));
            digest = FxBuildHasher.hash_one((digest, outcome.released, failure, names));
        }
    }
    (Some(digest), steps)
}

/// For each value of the releases, the different sights that inputs with that value give.
#[derive(Default)]
pub struct Tally {
    sights: FxHashMap<Option<u64>, FxHashSet<u64>>,
    most: usize,
}

impl Tally {
    pub fn add(&mut self, program: &Program, inputs: &Inputs, sight: u64) {
        let own = self.sights.entry(released(program, inputs).0).or_default();
        own.insert(sight);
        self.most = self.most.max(own.len());
    }

    /// The leak beyond the releases, as Knowledge gives it.
    pub fn bits(&self) -> f64 {
        let all: usize = self.sights.values().map(FxHashSet::len).sum();
        (all.max(1) as f64 / self.sights.len().max(1) as f64).log2()
    }

    /// The same, for the value of the releases under which most leaks. More inputs never lower it.
    pub fn worst_bits(&self) -> f64 {
        (self.most.max(1) as f64).log2()
    }
}
