//! Searches for two inputs that an observer cannot tell apart, but whose writes it can.
//!
//! It only runs the program; the verdict plays no part. From a base input it varies one secret at
//! a time, which loses little: if two inputs behave differently, so do two neighbours between them.

mod candidates;
mod observer;

pub use observer::{Difference, Observer};

use super::hints::{Hint, Shape, hints};
use super::{Datum, End, Outcome, Stop, execute};
use crate::limits;
use crate::order::sort_by_number;
use crate::policy::Rules;
use crate::resolve::program::{Program, VariableId};
use candidates::{Constants, EXTREMES, simpler};

/// The budget counts steps, not seconds, so the result is the same on every machine.
const SEARCH_STEPS: u64 = 24_000_000;
const SHRINK_STEPS: u64 = 6_000_000;
const MOST_RUNS: u32 = 20_000;
/// Most runs are short, so each gets few steps. A promising pair is run again in full.
const QUICK_RUN_STEPS: u64 = 30_000;
const MOST_FULL_REPLAYS: u32 = 3;
/// After a leak through a crash or a downgrade, how many more runs to spend on finding a plainer one.
const RUNS_TO_IMPROVE: u32 = 400;

pub struct Pair<'a> {
    pub observer: Observer<'a>,
    pub inputs: [Vec<Datum>; 2],
    pub outcomes: [Outcome; 2],
    pub difference: Difference,
}

pub struct Searched<'a> {
    pub pair: Option<Pair<'a>>,
    pub runs: u32,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Strength {
    Likely,
    ProvenAfterRelease,
    ProvenByCrash,
    Proven,
}

impl<'a> Pair<'a> {
    fn of(
        observer: Observer<'a>,
        inputs: [&[Datum]; 2],
        outcomes: [&Outcome; 2],
    ) -> Option<Pair<'a>> {
        let difference = observer.difference(outcomes[0], outcomes[1])?;
        Some(Pair {
            observer,
            inputs: inputs.map(<[Datum]>::to_vec),
            outcomes: outcomes.map(Outcome::clone),
            difference,
        })
    }

    fn strength(&self) -> Strength {
        let crashed =
            self.outcomes.iter().any(|outcome| matches!(outcome.end, End::Stopped(Stop::Crash(_))));
        match (self.difference.proven, crashed) {
            (false, _) => Strength::Likely,
            (true, _) if self.difference.follows_release => Strength::ProvenAfterRelease,
            (true, true) => Strength::ProvenByCrash,
            (true, false) => Strength::Proven,
        }
    }
}

struct Search<'a> {
    program: &'a Program,
    observers: Vec<Observer<'a>>,
    /// The globals that the program reads, each with the values to try.
    read: Vec<(usize, Vec<Datum>)>,
    run_steps: u64,
    steps: u64,
    runs: u32,
    last_run: u32,
    replays: u32,
    best: Option<Pair<'a>>,
}

pub fn default_inputs(hints: &[Hint]) -> Vec<Datum> {
    hints.iter().map(|hint| hint.shape.simplest()).collect()
}

pub fn search<'a>(program: &'a Program, rules: &'a Rules) -> Searched<'a> {
    let (hints, constants) = (hints(program), Constants::of(program));
    let read = hints.iter().enumerate().filter(|(_, hint)| hint.is_read);
    let mut search = Search {
        program,
        observers: observers(program, rules, &hints),
        read: read.map(|(global, hint)| (global, constants.candidates(hint))).collect(),
        run_steps: QUICK_RUN_STEPS,
        steps: 0,
        runs: 0,
        last_run: MOST_RUNS,
        replays: 0,
        best: None,
    };
    if !search.observers.is_empty() {
        search.explore(&hints);
    }
    let pair = search.best.take().and_then(|pair| {
        let shrunk = search.shrink(pair);
        search.replay(shrunk.observer, &shrunk.inputs, limits::RUN_STEPS)
    });
    Searched { pair, runs: search.runs }
}

/// One for each label under which some write is visible and some input is not.
fn observers<'a>(program: &Program, rules: &'a Rules, hints: &[Hint]) -> Vec<Observer<'a>> {
    let mut globals: Vec<VariableId> = program.globals().collect();
    // Naming a written global makes the plainer story: "whoever reads `y`".
    sort_by_number(&mut globals, |global| (!hints[global.0 as usize].is_written).into());
    let mut labels = rustc_hash::FxHashSet::default();
    let observers = globals.into_iter().map(|global| Observer { rules, global });
    let is_worthwhile = |observer: &Observer| {
        let (hint, global) =
            (&hints[observer.global.0 as usize], &rules.globals[observer.global.0 as usize]);
        let uses = || program.globals().zip(hints);
        (global.declared || hint.is_written)
            && labels.insert(observer.label())
            && uses().any(|(global, hint)| hint.is_written && observer.sees(global))
            && uses().any(|(global, hint)| hint.is_read && !observer.sees(global))
    };
    observers.filter(is_worthwhile).collect()
}

impl<'a> Search<'a> {
    fn explore(&mut self, hints: &[Hint]) {
        let plain = default_inputs(hints);
        // A program that is slow on any input needs longer runs than the quick ones.
        let first = self.run(&plain, limits::RUN_STEPS);
        if !matches!(first.end, End::Stopped(Stop::Bound(_))) {
            self.run_steps = (2 * first.steps).clamp(QUICK_RUN_STEPS, limits::RUN_STEPS);
        }
        let ranked = |search: &Search, rank: usize| {
            let mut base = plain.clone();
            search
                .read
                .iter()
                .for_each(|(global, values)| base[*global] = values[rank % values.len()].clone());
            base
        };
        for width in [8, usize::MAX] {
            (0..4).for_each(|rank| self.vary(&ranked(self, rank), width));
        }

        // Some leaks need several inputs at once. Early candidates are drawn most often.
        let mut random = fastrand::Rng::with_seed(0);
        let reserve = |search: &Search| {
            search.runs < MOST_RUNS * 9 / 10 && search.steps < SEARCH_STEPS * 9 / 10
        };
        while self.read.len() > 1 && self.goes_on() && reserve(self) {
            let mut base = plain.clone();
            for (global, values) in &self.read {
                let among = [3, 6, 16, u32::MAX][random.u32(..4) as usize].min(values.len() as u32);
                base[*global] = values[random.u32(..among) as usize].clone();
            }
            self.vary(&base, 8);
        }

        let bases = [ranked(self, 0), ranked(self, 1)];
        for (global, values) in &mut self.read {
            *values = if hints[*global].shape == Shape::Integer {
                EXTREMES.map(Datum::Int).into()
            } else {
                Vec::new()
            };
        }
        bases.iter().for_each(|base| self.vary(base, usize::MAX));
    }

    fn goes_on(&self) -> bool {
        self.runs < self.last_run && self.steps < SEARCH_STEPS
    }

    fn run(&mut self, inputs: &[Datum], most_steps: u64) -> Outcome {
        let outcome = execute(self.program, inputs, most_steps);
        self.runs += 1;
        self.steps += outcome.steps;
        outcome
    }

    /// Tries each secret's first `width` candidates, and the other inputs' values, in `base`.
    fn vary(&mut self, base: &[Datum], width: usize) {
        if !self.goes_on() {
            return;
        }
        let at_base = self.run(base, self.run_steps);
        for index in 0..self.read.len() {
            let (global, candidates) = &self.read[index];
            let global = *global;
            let mut observers = self.observers.clone();
            observers.retain(|observer| !observer.sees(VariableId(global as u32)));
            let same_type = |other: &&Datum| {
                std::mem::discriminant(*other) == std::mem::discriminant(&base[global])
            };
            let borrowed =
                self.read.iter().take(8).map(|(other, _)| &base[*other]).filter(same_type);
            let values = candidates
                .iter()
                .take(width)
                .chain(borrowed)
                .filter(|value| **value != base[global]);
            let values: Vec<Datum> = values.filter(|_| !observers.is_empty()).cloned().collect();

            // The base may crash or be cut short, so each run is also compared with the one before.
            let mut previous: Option<(Vec<Datum>, Outcome)> = None;
            for value in values {
                if !self.goes_on() {
                    return;
                }
                let mut inputs = base.to_vec();
                inputs[global] = value;
                let outcome = self.run(&inputs, self.run_steps);
                for &observer in &observers {
                    self.steps += (outcome.writes.len() + at_base.writes.len()) as u64;
                    self.consider(Pair::of(observer, [base, &inputs], [&at_base, &outcome]));
                    if let Some((earlier, before)) =
                        previous.as_ref().filter(|_| at_base.end != End::Finished)
                    {
                        self.consider(Pair::of(observer, [earlier, &inputs], [before, &outcome]));
                    }
                }
                previous = Some((inputs, outcome));
            }
        }
    }

    fn consider(&mut self, pair: Option<Pair<'a>>) {
        let Some(mut pair) = pair else { return };
        if pair.strength() == Strength::Likely {
            if self.replays == MOST_FULL_REPLAYS {
                return;
            }
            self.replays += 1;
            let Some(replayed) = self.replay(pair.observer, &pair.inputs, limits::RUN_STEPS) else {
                return;
            };
            pair = replayed;
        }
        if self.best.as_ref().is_none_or(|best| pair.strength() > best.strength()) {
            match pair.strength() {
                Strength::Proven => self.last_run = 0,
                Strength::ProvenAfterRelease | Strength::ProvenByCrash => {
                    self.last_run = self.runs + RUNS_TO_IMPROVE
                }
                Strength::Likely => {}
            }
            self.best = Some(pair);
        }
    }

    fn replay(
        &mut self,
        observer: Observer<'a>,
        inputs: &[Vec<Datum>; 2],
        most_steps: u64,
    ) -> Option<Pair<'a>> {
        let outcomes = [self.run(&inputs[0], most_steps), self.run(&inputs[1], most_steps)];
        Pair::of(observer, [&inputs[0], &inputs[1]], [&outcomes[0], &outcomes[1]])
    }

    /// Takes any simpler pair that is as strong, until none is left.
    fn shrink(&mut self, mut pair: Pair<'a>) -> Pair<'a> {
        let longest = pair.outcomes.iter().map(|outcome| outcome.steps).max().unwrap_or(0);
        let run_steps = (2 * longest).clamp(self.run_steps, limits::RUN_STEPS);
        let last_step = self.steps + SHRINK_STEPS;
        let mut global = 0;
        let mut settled = 0;
        while settled < pair.inputs[0].len() && self.steps < last_step {
            let (a, b) = (&pair.inputs[0][global], &pair.inputs[1][global]);
            let options: Vec<[Datum; 2]> = if a == b {
                simpler(a).into_iter().map(|value| [value.clone(), value]).collect()
            } else {
                let lefts = simpler(a).into_iter().map(|value| [value, b.clone()]);
                lefts.chain(simpler(b).into_iter().map(|value| [a.clone(), value])).collect()
            };
            let better = options.into_iter().find_map(|[a, b]| {
                let mut inputs = pair.inputs.clone();
                (inputs[0][global], inputs[1][global]) = (a, b);
                let tried = (self.steps < last_step)
                    .then(|| self.replay(pair.observer, &inputs, run_steps))?;
                tried.filter(|tried| tried.strength() >= pair.strength())
            });
            match better {
                Some(better) => (pair, settled) = (better, 0),
                None => (global, settled) = ((global + 1) % pair.inputs[0].len(), settled + 1),
            }
        }
        // The simpler input is told first.
        let differing = pair.inputs[0].iter().zip(&pair.inputs[1]).find(|(a, b)| a != b);
        if differing.is_some_and(|(a, b)| simpler(a).contains(b)) {
            pair.inputs.reverse();
            pair.outcomes.reverse();
        }
        pair
    }
}
