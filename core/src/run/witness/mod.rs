//! Searches for two inputs that an observer cannot tell apart, but whose writes it can.
//!
//! It only runs the program; the verdict plays no part. From a base input it varies one secret at
//! a time, which loses little: if two inputs behave differently, so do two neighbours between them.

mod candidates;
mod pair;
mod shrink;
mod simpler;
mod typing;

pub use candidates::Constants;
pub use pair::{Pair, Strength, Trial};

use super::sight::{Difference, Observer, Sees};
use super::{End, Inputs, execute};
use crate::language::guess::Guesses;
use crate::language::library::Stream;
use crate::language::resolve::program::{Address, Program, VariableId};
use crate::language::value::Frozen;
use crate::limits;
use crate::policy::Rules;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The budget counts steps, not seconds, so the result is the same on every machine.
const SEARCH_STEPS: u64 = 24_000_000;
const MOST_RUNS: u32 = 20_000;
/// Most runs are short, so each gets few steps. A promising pair is run again in full.
const QUICK_RUN_STEPS: u64 = 30_000;
const MOST_FULL_REPLAYS: u32 = 3;
/// After a leak through a crash or a downgrade, how many more runs to spend on finding a plainer one.
const RUNS_TO_IMPROVE: u32 = 400;

pub struct Searched<'a> {
    pub pair: Option<Pair<'a>>,
    pub runs: u32,
}

/// One place where another value can be put.
#[derive(Clone, Copy)]
enum Slot {
    Start,
    /// What the program first assigns.
    Supposed,
    Line(usize),
}

struct Search<'a> {
    program: &'a Program,
    guesses: &'a Guesses,
    constants: Constants,
    observers: Vec<Observer<'a>>,
    /// The globals that the program reads, each with the values to try, but for `stdin`.
    read: Vec<(VariableId, Rc<[Frozen]>)>,
    /// The index of `stdin`, if lines are asked for.
    stdin: Option<usize>,
    line_candidates: FxHashMap<Address, Rc<[Frozen]>>,
    run_steps: u64,
    steps: u64,
    runs: u32,
    last_run: u32,
    replays: u32,
    best: Option<Pair<'a>>,
}

pub fn search<'a>(
    program: &'a Program,
    rules: &'a Rules,
    guesses: &'a Guesses,
    notices: Sees,
) -> Searched<'a> {
    let mut constants = Constants::of(program);
    let stdin = (!guesses.lines.is_empty()).then(|| program.stream(Stream::Stdin));
    let read = program.globals().filter(|&global| guesses[global].is_read && Some(global) != stdin);
    let mut search = Search {
        program,
        guesses,
        observers: observers(program, rules, guesses, notices),
        read: read.map(|global| (global, constants.candidates(&guesses[global]))).collect(),
        constants,
        stdin: stdin.map(|global| global.0 as usize),
        line_candidates: FxHashMap::default(),
        run_steps: QUICK_RUN_STEPS,
        steps: 0,
        runs: 0,
        last_run: MOST_RUNS,
        replays: 0,
        best: None,
    };
    if !search.observers.is_empty() {
        search.explore();
    }
    let pair = search.best.take().and_then(|pair| {
        let shrunk = search.shrink(pair);
        search.replay(shrunk.observer, shrunk.inputs(), limits::RUN_STEPS)
    });
    Searched { pair, runs: search.runs }
}

/// One for each label under which some write is visible and some input is not.
fn observers<'a>(
    program: &'a Program,
    rules: &'a Rules,
    guesses: &Guesses,
    notices: Sees,
) -> Vec<Observer<'a>> {
    let mut globals: Vec<VariableId> = program.globals().collect();
    // Naming a written global makes the plainer story: "whoever reads `y`".
    globals.sort_by_key(|&global| !guesses[global].is_written);
    let mut labels = FxHashSet::default();
    let observers = globals.into_iter().map(|global| Observer { program, rules, global, notices });
    let is_worthwhile = |observer: &Observer| {
        // Whoever sees the program end needs no write.
        let sees_ending = !notices.is_covered();
        (rules.globals[observer.global.0 as usize].declared
            || guesses[observer.global].is_written
            || (sees_ending && observer.global == program.stdout()))
            && labels.insert(observer.label())
            && (sees_ending
                || program
                    .globals()
                    .any(|global| guesses[global].is_written && observer.sees(global)))
            && program.globals().any(|global| guesses[global].is_read && !observer.knows(global))
    };
    observers.filter(is_worthwhile).collect()
}

impl<'a> Search<'a> {
    fn explore(&mut self) {
        // A program that is slow on any input needs longer runs than the quick ones.
        let first = self.run(Inputs::simplest(self.guesses), limits::RUN_STEPS);
        if !matches!(first.outcome.end, End::Limit(_)) {
            self.run_steps = (2 * first.outcome.steps).clamp(QUICK_RUN_STEPS, limits::RUN_STEPS);
        }
        for width in [8, usize::MAX] {
            (0..4).for_each(|rank| self.vary(&mut |count| rank % count.max(1), width));
        }

        // Some leaks need several inputs at once. Early candidates are drawn most often.
        let mut random = fastrand::Rng::with_seed(0);
        let mut draw = |count: usize| {
            let among = [3, 6, 16, u32::MAX][random.u32(..4) as usize].min(count.max(1) as u32);
            random.u32(..among) as usize
        };
        while (self.read.len() > 1 || self.stdin.is_some()) && self.goes_on() {
            self.vary(&mut draw, 8);
        }
    }

    fn goes_on(&self) -> bool {
        self.runs < self.last_run && self.steps < SEARCH_STEPS
    }

    fn run(&mut self, inputs: Inputs, most_steps: u64) -> Rc<Trial> {
        let outcome = execute(self.program, &inputs, most_steps);
        self.runs += 1;
        self.steps += outcome.steps;
        Rc::new(Trial { inputs, outcome })
    }

    /// Picks a base by `rank`, and tries each secret's first `width` candidates in it.
    fn vary(&mut self, rank: &mut dyn FnMut(usize) -> usize, width: usize) {
        if !self.goes_on() {
            return;
        }
        let mut inputs = Inputs::simplest(self.guesses);
        for (global, values) in &self.read {
            inputs.globals[global.0 as usize] = values[rank(values.len())].clone();
        }
        let base = self.run_typing(inputs, rank);
        let read = self.read.clone();
        let mut slots: Vec<_> =
            read.iter().map(|(global, values)| (*global, Slot::Start, values.clone())).collect();
        for (line, &site) in base.outcome.lines_taken.iter().enumerate() {
            slots.push((
                self.program.stream(Stream::Stdin),
                Slot::Line(line),
                self.line_candidates(site),
            ));
        }
        let is_supposable =
            |global| self.program.supposable.binary_search_by_key(&global, |it| it.0).is_ok();
        slots.extend(
            read.iter()
                .filter(|it| is_supposable(it.0))
                .map(|(global, values)| (*global, Slot::Supposed, values.clone())),
        );

        // A secret is often compared with another input.
        let mut borrowed: Vec<Frozen> =
            read.iter().take(8).map(|it| base.inputs.globals[it.0.0 as usize].clone()).collect();
        for line in self.lines(&base.inputs) {
            borrowed.extend(line.plain().parse().map(Frozen::Int).into_iter().chain([line]));
        }
        for (global, slot, candidates) in slots {
            let is_alike = |other: &&Frozen| {
                other.types() == candidates[0].types()
                    && other.types().within(crate::language::value::Types::SCALAR)
            };
            let same_shape = read.iter().take(8).filter(|it| {
                self.guesses[it.0].shape == self.guesses[global].shape
                    && !matches!(slot, Slot::Line(_))
            });
            let lists = same_shape
                .map(|it| &base.inputs.globals[it.0.0 as usize])
                .filter(|it| !is_alike(it));
            let values: Vec<_> = candidates
                .iter()
                .take(width)
                .chain(borrowed.iter().filter(is_alike))
                .chain(lists)
                .collect();
            self.vary_slot(&base, global, slot, values);
        }
    }

    fn vary_slot(
        &mut self,
        base: &Rc<Trial>,
        global: VariableId,
        slot: Slot,
        values: Vec<&Frozen>,
    ) {
        if !self.goes_on() {
            return;
        }
        self.steps += self.observers.len() as u64 / 4;
        let observers: Vec<_> =
            self.observers.iter().copied().filter(|it| !it.knows(global)).collect();
        // The base may crash or be cut short, so each run is also compared with the one before.
        let mut previous: Option<Rc<Trial>> = None;
        for value in values {
            let mut inputs = base.inputs.clone();
            match slot {
                _ if observers.is_empty() || !self.goes_on() => return,
                Slot::Start => inputs.globals[global.0 as usize] = value.clone(),
                Slot::Supposed => inputs.supposed.push((global, value.clone())),
                Slot::Line(line) => {
                    let mut lines = self.lines(&inputs);
                    lines[line] = value.clone();
                    inputs = self.with_lines(inputs, lines);
                }
            }
            if inputs == base.inputs {
                continue;
            }
            let trial = self.run_typing(inputs, &mut |_| 0);
            let others =
                [Some(base.clone()), previous.take().filter(|_| base.outcome.end != End::Finished)];
            for other in others.into_iter().flatten() {
                let [other, trial] = self.typed_alike([other, trial.clone()], slot);
                for &observer in &observers {
                    self.steps += (trial.outcome.writes.len() + other.outcome.writes.len()) as u64
                        + trial.outcome.steps / 8;
                    self.consider(Pair::of(observer, [&other, &trial]));
                }
            }
            previous = Some(trial);
        }
    }

    /// Gives both runs the longer list of lines, unless it is a line that they differ in.
    fn typed_alike(&mut self, mut trials: [Rc<Trial>; 2], slot: Slot) -> [Rc<Trial>; 2] {
        let lines = trials.each_ref().map(|trial| self.lines(&trial.inputs));
        if lines[0] != lines[1] && !matches!(slot, Slot::Line(_)) {
            let shorter = usize::from(lines[1].len() < lines[0].len());
            let inputs =
                self.with_lines(trials[shorter].inputs.clone(), lines[1 - shorter].clone());
            trials[shorter] = self.run(inputs, self.run_steps);
        }
        trials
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
        {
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
        inputs: [Inputs; 2],
        most_steps: u64,
    ) -> Option<Pair<'a>> {
        let trials = inputs.map(|inputs| self.run(inputs, most_steps));
        Pair::of(observer, trials.each_ref())
    }
}
