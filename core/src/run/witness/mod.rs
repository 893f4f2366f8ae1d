//! Searches for two inputs that an observer cannot tell apart, but whose writes it can.
//!
//! It only runs the program; the verdict plays no part. From a base input it varies one secret at
//! a time, which loses little: if two inputs behave differently, so do two neighbours between them.
//! Those neighbours may differ in one of the policy's releases, so then each run is also compared
//! with an earlier one that agrees on them.

mod pair;
mod shrink;
mod simpler;
mod slots;

pub use pair::{Pair, Strength};

use super::sampler::{QUICK_RUN_STEPS, Sampler, Trial};
use super::sight::{Difference, Observer};
use super::{End, Inputs};
use crate::language::guess::Guesses;
use crate::language::resolve::program::{Program, VariableId};
use crate::language::value::Frozen;
use crate::limits;
use crate::policy::{Rules, Sees};
use crate::text::Span;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::BuildHasher;
use std::rc::Rc;

const SEARCH_STEPS: u64 = 24_000_000;
/// For the pairs that a proof by cases suspects, and again for making the witness plain.
const LATER_STEPS: u64 = 6_000_000;
const MOST_RUNS: u32 = 20_000;
const MOST_FULL_REPLAYS: u32 = 3;
/// After a leak through a crash or a downgrade, how many more runs to spend on finding a plainer one.
const RUNS_TO_IMPROVE: u32 = 400;

/// The quanta that are tried on a program with threads, after its own.
pub const QUANTA: [u32; 6] = [1, 2, 3, 5, 10, 100];

/// Two inputs that look alike to an observer.
pub type Suspect<'a> = (Observer<'a>, [Inputs; 2]);

pub struct Searched<'a> {
    pub pair: Option<Pair<'a>>,
    /// With no pair, two of the inputs that were tried, which differ in a secret.
    pub sample: Option<Suspect<'a>>,
    pub runs: u32,
    /// Whether it stopped at its budget, with inputs left to try.
    pub is_cut: bool,
    /// The crash of the run that got furthest, if every run that was compared crashed.
    pub crash: Option<(Span, String)>,
}

struct Search<'a> {
    sampler: Sampler<'a>,
    observers: Vec<Observer<'a>>,
    /// The globals that the program reads, each with the values to try, but for `stdin`.
    read: Vec<(VariableId, Rc<[Frozen]>)>,
    last_run: u32,
    replays: u32,
    best: Option<Pair<'a>>,
    /// By a digest of all that an observer knows of them, the first inputs tried. Only with releases.
    alike: FxHashMap<u64, Inputs>,
    /// With how many of its two runs finish, and whether the secret makes any difference to them.
    sample: Option<((usize, bool), Suspect<'a>)>,
    /// After the ticks that a run needs to replace it. An early crash is often the fault of an input that the search made up.
    latest_crash: (u64, Option<(Span, String)>),
    some_run_survives: bool,
}

/// `suspects` are tried if the plainest inputs show no leak.
pub fn search<'a>(
    observers: Vec<Observer<'a>>,
    guesses: &'a Guesses,
    suspects: Vec<Suspect<'a>>,
) -> Searched<'a> {
    let Some(program) = observers.first().map(|it| it.program) else {
        return Searched { pair: None, sample: None, runs: 0, is_cut: false, crash: None };
    };
    let mut sampler = Sampler::new(program, guesses, SEARCH_STEPS);
    let read = program.globals().filter(|&it| guesses[it].is_read && Some(it) != sampler.stdin);
    let read =
        read.map(|global| (global, sampler.constants.candidates(&guesses[global]))).collect();
    let mut search = Search {
        sampler,
        observers,
        read,
        last_run: MOST_RUNS,
        replays: 0,
        best: None,
        alike: FxHashMap::default(),
        sample: None,
        latest_crash: (0, None),
        some_run_survives: false,
    };
    search.explore(suspects);
    let is_cut = !search.goes_on();
    let pair = search.best.take().and_then(|pair| search.made_plain(pair));
    let sample = search.sample.take().filter(|_| pair.is_none()).map(|(_, (observer, inputs))| {
        search.sampler.last_step = search.sampler.steps + LATER_STEPS / 8;
        (observer, search.with_enough_lines(inputs))
    });
    let crash = search.latest_crash.1.filter(|_| !search.some_run_survives);
    Searched { pair, sample, runs: search.sampler.runs, is_cut, crash }
}

/// One for each label under which some write is visible and some input is not.
pub fn observers<'a>(
    program: &'a Program,
    rules: &'a Rules,
    guesses: &Guesses,
    notices: Sees,
) -> Vec<Observer<'a>> {
    let mut globals: Vec<VariableId> = program.globals().collect();
    // Naming a written global makes the plainer story: "whoever reads `y`".
    globals.sort_by_key(|&global| !guesses[global].is_written);
    let mut labels = FxHashSet::default();
    let observers =
        globals.into_iter().map(|global| Observer::new(program, rules, global, notices));
    let is_worthwhile = |observer: &Observer| {
        // Whoever sees the program end needs no write.
        let sees_ending = notices.includes_ending();
        (rules.globals[observer.global.0 as usize].declared
            || guesses[observer.global].is_written
            || (sees_ending && observer.global == program.stdout()))
            && labels.insert(observer.label)
            && (sees_ending
                || program
                    .globals()
                    .any(|global| guesses[global].is_written && observer.sees(global)))
            && program.globals().any(|global| guesses[global].is_read && !observer.knows(global))
    };
    observers.filter(is_worthwhile).collect()
}

impl<'a> Search<'a> {
    fn explore(&mut self, suspects: Vec<Suspect<'a>>) {
        // A program that is slow on any input needs longer runs than the quick ones.
        let first = self.sampler.run(Inputs::simplest(self.sampler.guesses), limits::RUN_STEPS);
        if !matches!(first.outcome.end, End::Limit(_)) {
            self.sampler.run_steps =
                (2 * first.outcome.steps).clamp(QUICK_RUN_STEPS, limits::RUN_STEPS);
        }
        let has_threads = self.sampler.program.has_threads();
        let quanta = Vec::from_iter(
            [None].into_iter().chain(QUANTA.map(Some).into_iter().filter(|_| has_threads)),
        );
        for width in [8, usize::MAX] {
            for &quantum in &quanta {
                (0..4).for_each(|rank| self.vary(quantum, &mut |count| rank % count.max(1), width));
            }
        }
        self.try_suspects(suspects);

        // Some leaks need several inputs at once. Early candidates are drawn most often.
        let mut random = fastrand::Rng::with_seed(0);
        let mut draw = |count: usize| {
            let among = [3, 6, 16, u32::MAX][random.u32(..4) as usize].min(count.max(1) as u32);
            random.u32(..among) as usize
        };
        while (self.read.len() > 1 || self.sampler.stdin.is_some()) && self.goes_on() {
            let quantum = if has_threads { quanta[draw(quanta.len())] } else { None };
            self.vary(quantum, &mut draw, 8);
        }
    }

    fn goes_on(&self) -> bool {
        self.sampler.runs < self.last_run && self.sampler.has_steps()
    }

    /// Only the replay of a suspect is a witness.
    fn try_suspects(&mut self, suspects: Vec<Suspect<'a>>) {
        self.sampler.last_step = self.sampler.last_step.max(self.sampler.steps + LATER_STEPS);
        for (observer, inputs) in suspects {
            if self.last_run > 0 && self.sampler.has_steps() {
                let pair = self.replay(observer, inputs, 2 * self.sampler.run_steps);
                self.consider(pair);
            }
        }
    }

    fn compare(&mut self, observer: Observer<'a>, trials: [&Rc<Trial>; 2]) {
        let outcomes = trials.map(|it| &it.outcome);
        self.sampler.steps +=
            outcomes.iter().map(|it| it.writes.len() as u64 + it.steps / 16).sum::<u64>();
        for outcome in outcomes {
            match &outcome.end {
                End::Crashed(why) if outcome.ticks >= self.latest_crash.0 => {
                    self.latest_crash = (outcome.ticks + 1, Some((outcome.span, why.clone())))
                }
                End::Crashed(_) => {}
                _ => self.some_run_survives = true,
            }
        }
        let finished = outcomes.iter().filter(|it| it.end == End::Finished).count();
        let are_alike = trials[0].released == trials[1].released;
        let supposes = trials[0].inputs.supposed != trials[1].inputs.supposed;
        let worth = (finished, supposes || outcomes[0].ticks != outcomes[1].ticks);
        if are_alike && self.sample.as_ref().is_none_or(|it| it.0 < worth) {
            self.sample = Some((worth, (observer, trials.map(|it| it.inputs.clone()))));
        }
        self.consider(Pair::of(observer, trials));
    }

    fn compare_with_earlier(&mut self, observer: Observer<'a>, trial: &Rc<Trial>) {
        let globals = self.sampler.program.globals().zip(&trial.inputs.globals);
        let known = Vec::from_iter(globals.filter(|it| observer.knows(it.0)));
        let digest =
            FxBuildHasher.hash_one((observer.label, known, trial.released, trial.inputs.quantum));
        let earlier = self.alike.entry(digest).or_insert_with(|| trial.inputs.clone()).clone();
        if earlier != trial.inputs {
            let earlier = self.sampler.run(earlier, self.sampler.run_steps);
            self.compare(observer, [&earlier, trial]);
        }
    }

    fn consider(&mut self, pair: Option<Pair<'a>>) {
        let Some(mut pair) = pair else { return };
        if pair.strength() == Strength::Likely {
            if self.replays == MOST_FULL_REPLAYS {
                return;
            }
            self.replays += 1;
            let Some(replayed) = self.replay(pair.observer, pair.inputs(), limits::RUN_STEPS)
            else {
                return;
            };
            pair = replayed;
        }
        if self.best.as_ref().is_none_or(|best| pair.strength() > best.strength())
            && pair.can_be_replayed()
            && self.is_possible(&pair)
        {
            match pair.strength() {
                Strength::Proven => self.last_run = 0,
                Strength::ProvenAfterRelease | Strength::ProvenByCrash => {
                    self.last_run = self.sampler.runs + RUNS_TO_IMPROVE
                }
                Strength::Likely => {}
            }
            self.best = Some(pair);
        }
    }

    fn is_possible(&mut self, pair: &Pair) -> bool {
        pair.trials.iter().all(|it| self.sampler.is_possible(&it.inputs, &it.outcome))
    }

    fn replay(
        &mut self,
        observer: Observer<'a>,
        inputs: [Inputs; 2],
        most_steps: u64,
    ) -> Option<Pair<'a>> {
        let trials = inputs.map(|inputs| self.sampler.run(inputs, most_steps));
        Pair::of(observer, trials.each_ref())
    }
}
