//! Tries one answer against each criterion.

use super::{ANSWER_STEPS, Challenge, Input, Judged, PUBLIC_DRAWS, ROUNDING, observer_of};
use crate::analysis::Scheme;
use crate::exercise::inputs::{self, Range, draw};
use crate::language::resolve::program::{Op, VariableId};
use crate::language::value::Frozen;
use crate::limits;
use crate::project::task::{Gate, Goal};
use crate::report::{Ending, Prepared};
use crate::run::knowledge::fingerprint;
use crate::run::releases::Tally;
use crate::run::sight::Observer;
use crate::run::witness::QUANTA;
use crate::run::{End, Inputs, Outcome};
use crate::text::Span;
use crate::text::words::{self, code};
use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;

/// Under a public input that the solver found, this many secrets are drawn.
const FEW_SECRETS: u64 = 8;

/// What an output may hold before the program runs.
const STALE: Frozen = Frozen::Int(7);

/// One answer being marked.
pub struct Trial<'a> {
    exercise: &'a Challenge,
    answer: &'a Prepared,
    random: Rng,
    steps_left: u64,
    /// The first run that the monitor blocked.
    pub blocked: Option<String>,
    /// Inputs that take each path, however rare.
    telling: Vec<Inputs>,
    /// Each `downgrade` that some run has reached.
    reached: FxHashSet<Span>,
}

impl<'a> Trial<'a> {
    pub fn new(exercise: &'a Challenge, answer: &'a Prepared, random: Rng) -> Trial<'a> {
        let is_sampled = exercise.task.goal == Goal::Repair
            && inputs::count(&exercise.ranges) > super::SECRET_DRAWS;
        let telling = match is_sampled {
            true => inputs::telling([&exercise.start, answer], &exercise.ranges, &exercise.base()),
            false => Vec::new(),
        };
        let (blocked, reached) = Default::default();
        Trial { exercise, answer, random, steps_left: ANSWER_STEPS, blocked, telling, reached }
    }

    fn told(&self, inputs: &Inputs) -> String {
        let setting = |(global, _): &(VariableId, Range)| {
            code(&format!(
                "{} = {}",
                self.answer.program.variable(*global).name,
                inputs.globals[global.0 as usize]
            ))
        };
        let quantum = inputs.quantum.map(|it| format!("a quantum of {it}"));
        format!("with {}", words::list(self.exercise.ranges.iter().map(setting).chain(quantum)))
    }

    /// A run that meets a limit proves nothing either way, so it fails.
    fn run(&mut self, inputs: &Inputs) -> Result<Outcome, String> {
        let monitor =
            if let Gate::Monitor(it) = self.exercise.task.gate() { Some(it) } else { None };
        let Prepared { program, lines, .. } = self.answer;
        let outcome = self.answer.execute(inputs, monitor, self.steps_left.min(limits::RUN_STEPS));
        self.steps_left -= outcome.steps;
        if outcome.end == End::Limit(crate::run::NO_THREADS) {
            self.blocked = Some(crate::run::NO_THREADS.reason().into());
        }
        self.reached
            .extend(outcome.released_by.iter().map(|&it| program.downgrades[it as usize].span));
        match &outcome.end {
            End::Limit(limit) => {
                Err(format!("{}, the run is stopped, since {}", self.told(inputs), limit.reason()))
            }
            End::Blocked(_) => {
                self.blocked = self.blocked.take().or(Some(format!(
                    "{}, it blocks line {}",
                    self.told(inputs),
                    lines.line(outcome.span)
                )));
                Err(format!("{}, the run is blocked", self.told(inputs)))
            }
            _ => Ok(outcome),
        }
    }

    pub fn is_accepted(&self) -> Judged {
        let Gate::Scheme(scheme) = self.exercise.task.gate() else { return Ok(()) };
        let examined =
            self.answer.examine(scheme, false, 1).map_err(|errors| errors[0].message.clone())?;
        if let Some(finding) = examined.findings.first() {
            return Err(format!("it refuses line {}", finding.place.line));
        }
        // A false annotation would have `precise` prove something about other inputs.
        for (global, range) in self.exercise.ranges.iter().filter(|_| scheme == Scheme::Precise) {
            let hint = &self.answer.guesses()[*global];
            if hint.is_read && ![0, range.last()].iter().all(|&at| hint.shape.fits(&range.at(at))) {
                return Err(format!(
                    "it accepts it only by taking {} for a `{}`, which it is not",
                    self.answer.named(*global),
                    hint.shape
                ));
            }
        }
        Ok(())
    }

    pub fn has_no_downgrade(&self) -> Judged {
        let first = self.answer.program.downgrades.first();
        first.map_or(Ok(()), |it| Err(format!("line {} does", self.answer.lines.line(it.span))))
    }

    pub fn agrees(&mut self) -> Judged {
        let drawn = self.exercise.drawn(self.answer, &mut self.random);
        let written_files: Vec<VariableId> = self.written_files().collect();
        for (at, mut inputs) in drawn.into_iter().chain(self.telling.clone()).enumerate() {
            // Only earlier text tells a file that is added to from one that is replaced.
            for file in written_files.iter().filter(|_| at % 2 == 1) {
                inputs.globals[file.0 as usize] = Frozen::Str("earlier\n".into());
            }
            let Some(reference) = self.exercise.reference(&inputs) else { continue };
            // What an output held before must not matter, as it does not to the starting program.
            let stale: Vec<VariableId> = self
                .outputs(&reference)
                .filter(|_| at % 2 == 1 || inputs::count(&self.exercise.ranges) == 1)
                .collect();
            stale.iter().for_each(|it| inputs.globals[it.0 as usize] = STALE);
            let told = |trial: &Trial| {
                let stale = stale.iter().filter(|&&it| {
                    trial.answer.guesses()[it].is_read || !trial.answer.guesses()[it].is_written
                });
                let stale = words::list(stale.map(|&it| trial.answer.named(it)));
                trial.told(&inputs)
                    + &if stale.is_empty() {
                        stale
                    } else {
                        format!(", and {STALE} in {stale} at the start")
                    }
            };
            let outcome = self.run(&inputs)?;
            if outcome.end != End::Finished {
                let what = if Ending::of(&outcome.end).0 == Ending::Loops {
                    "never ends"
                } else {
                    "crashes"
                };
                return Err(format!(
                    "{}, it {what} at line {}",
                    told(self),
                    self.answer.lines.line(outcome.span)
                ));
            }
            let stdout = self.answer.program.stdout();
            let [wanted, left] = [reference, outcome].map(|it| it.final_values(&inputs, stdout));
            let shown = |value: &Frozen| code(&value.to_string());
            if let Some(global) = self
                .answer
                .program
                .globals()
                .find(|it| wanted[it.0 as usize] != left[it.0 as usize])
            {
                let (name, at) = (self.answer.named(global), global.0 as usize);
                return Err(format!(
                    "{}, {name} ends as {}, not {}",
                    told(self),
                    shown(&left[at]),
                    shown(&wanted[at])
                ));
            }
        }
        Ok(())
    }

    /// The files that the starting program never reads, and that the exercise gives no text.
    fn written_files(&self) -> impl Iterator<Item = VariableId> {
        let Challenge { start, ranges, .. } = self.exercise;
        start.program.globals().filter(move |it| {
            let is_read = |op| matches!(op, Op::Read(read) if read == *it);
            start.rules.globals[it.0 as usize].is_file
                && !start.program.code.iter().any(|it| is_read(it.op))
                && ranges.iter().all(|(input, _)| input != it)
        })
    }

    /// The globals that a run of the starting program overwrites with a number, and never reads.
    fn outputs(&self, reference: &Outcome) -> impl Iterator<Item = VariableId> {
        let Challenge { start, ranges, .. } = self.exercise;
        let written: FxHashSet<VariableId> =
            reference.writes.iter().filter(|it| !it.is_printed).map(|it| it.variable).collect();
        start.program.globals().filter(move |it| {
            written.contains(it)
                && !start.rules.globals[it.0 as usize].is_file
                && !start.guesses()[*it].is_read
                && ranges.iter().all(|(input, _)| input != it)
        })
    }

    /// By `downgrade`, whether it lets this observer read more of a secret.
    fn releases_to(&self, observer: Observer, secrets: &[&Input]) -> Vec<bool> {
        let varied = secrets.iter().filter(|(_, range)| range.last() > 0);
        let labels: Vec<_> =
            varied.map(|it| self.answer.rules.globals[it.0.0 as usize].label).collect();
        let downgrades = &self.answer.program.downgrades;
        let all_readers = downgrades.iter().fold(0, |all, it| all | it.readers);
        // Several may release a secret between them, each to some of the observer's readers.
        let reached = labels
            .iter()
            .filter(|it| it.with_readers(all_readers).excess_over(observer.label).hidden_from == 0);
        let kept_out = reached.fold(0, |all, it| all | it.excess_over(observer.label).hidden_from);
        downgrades.iter().map(|it| it.readers & kept_out != 0).collect()
    }

    /// A global with no range starts with the type that `precise` takes it to have, so that a false one hides nothing.
    fn give_assumed_types(&self, inputs: &mut Inputs) {
        let is_precise = self.exercise.task.gate() == Gate::Scheme(Scheme::Precise);
        for global in self.answer.program.globals().filter(|_| is_precise) {
            let (guess, value) =
                (&self.answer.guesses()[global], &mut inputs.globals[global.0 as usize]);
            if guess.is_read
                && !guess.shape.fits(value)
                && self.exercise.ranges.iter().all(|it| it.0 != global)
            {
                *value = guess.shape.simplest();
            }
        }
    }

    /// Settings of what the observer knows, each with how many secrets to draw under it.
    fn public_settings(&mut self, public: &[&Input], thresholds: &[Frozen]) -> Vec<(Inputs, u64)> {
        let drawn = draw(public, &self.exercise.base(), thresholds, PUBLIC_DRAWS, &mut self.random)
            .into_iter();
        if self.exercise.task.goal == Goal::Leak {
            return drawn
                .take(3 * PUBLIC_DRAWS as usize)
                .map(|it| (it, limits::COMBINATIONS))
                .collect();
        }
        let found =
            self.telling.iter().filter(|_| !public.is_empty()).map(|it| (it.clone(), FEW_SECRETS));
        drawn.map(|it| (it, self.exercise.secret_draws())).chain(found).collect()
    }

    /// A leak must reach its bits under some public input, and a repair keep to them under all.
    pub fn leaks_as_asked(&mut self) -> Judged {
        let Challenge { task, start, .. } = self.exercise;
        let ((public, secret), is_leak) = (self.exercise.split(), task.goal == Goal::Leak);
        let observer = observer_of(self.answer, self.exercise.observer, task.sees);
        // What is released counts even if it is never written.
        let counted = if is_leak { Vec::new() } else { self.releases_to(observer, &secret) };
        let thresholds = inputs::thresholds([start, self.answer]);
        let mut most: f64 = 0.0;
        let mut settings = self.public_settings(&public, &thresholds);
        // The quantum is a public input too.
        for quantum in QUANTA.into_iter().filter(|_| self.answer.program.has_threads()) {
            settings
                .push((Inputs { quantum: Some(quantum), ..settings[0].0.clone() }, settings[0].1));
        }
        for (mut base, draws) in settings {
            self.give_assumed_types(&mut base);
            let mut settings = draw(&secret, &base, &thresholds, draws, &mut self.random);
            let with_secrets_of = |other: &Inputs| {
                let mut setting = base.clone();
                secret.iter().for_each(|it| {
                    inputs::set(&mut setting, it.0, other.globals[it.0.0 as usize].clone())
                });
                setting
            };
            match draws {
                FEW_SECRETS => settings.push(base.clone()),
                _ => settings.extend(self.telling.iter().map(with_secrets_of)),
            }
            let mut tally = Tally::default();
            for inputs in settings {
                let outcome = self.run(&inputs)?;
                let released = outcome.released.iter().zip(&outcome.released_by);
                let released = released.filter(|(_, by)| counted.get(**by as usize) == Some(&true));
                let released = Vec::from_iter(released.map(|it| it.0));
                if let Some(sight) = fingerprint(observer, &base, &outcome) {
                    tally.add(observer.program, &inputs, FxBuildHasher.hash_one((sight, released)));
                }
                if !is_leak && tally.worst_bits() > task.wanted_bits() + ROUNDING {
                    let (new, how) = start.rules.protects.either(
                        ("the observer sees something new", ", counting what `downgrade` releases"),
                        ("the result is different again", ", counting what `endorse` lets through"),
                    );
                    let how = if counted.contains(&true) { how } else { "" };
                    return Err(format!("{}, {new}{how}", self.told(&inputs)));
                }
            }
            most = most.max(tally.bits());
            if is_leak && most + ROUNDING >= task.wanted_bits() {
                return Ok(());
            }
        }
        // It may be a back door for an input that was not drawn.
        let mut releasing = self.answer.program.downgrades.iter().zip(&counted).filter(|it| *it.1);
        if let Some((unreached, _)) = releasing.find(|it| !self.reached.contains(&it.0.span))
            && start.rules.releases.is_none()
        {
            let line = self.answer.lines.line(unreached.span);
            return Err(format!(
                "no input that was tried reaches the release on line {line}, so it cannot be measured"
            ));
        }
        let learns = start.rules.protects.either("the observer learns", "they control");
        match most {
            _ if !is_leak => Ok(()),
            0.0 => Err(format!("{learns} nothing")),
            _ => Err(format!(
                "{learns} {} {}",
                words::bits(most),
                if most == 1.0 { "bit" } else { "bits" }
            )),
        }
    }
}
