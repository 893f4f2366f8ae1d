//! The result of `run`.

use super::{Error, Prepared, RunStep, Value};
use crate::language::resolve::program::{Origin, Role, Supposable, Variable, VariableId};
use crate::limits;
use crate::policy::STDOUT;
use crate::run::sampler::Sampler;
use crate::run::stepping::step_through;
use crate::run::{Departure, End, Inputs, Monitor, Outcome, execute_monitored};
use crate::text::words::{code, did_you_mean};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// How a run ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Ending {
    /// It reached the end of the program.
    Finished,
    /// An exception was raised, and nothing caught it.
    Crashed,
    /// It came back to a state that it had been in, so it never ends.
    Loops,
    /// It was stopped at a limit, and might have done anything next.
    Unfinished,
    /// A monitor stopped it.
    Blocked,
}

/// How to run a program. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// What labels the run as it goes, and may block it.
    pub monitor: Option<Monitor>,
    /// Whether to record [`Run::steps`].
    pub steps: bool,
}

/// One write to a global.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Write {
    /// The global; `stdout` for `print`.
    pub name: String,
    /// Its whole value afterwards.
    pub value: Value,
    /// From 1.
    pub line: u32,
    /// When it was made, in a witness whose observer sees the time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tick: Option<u64>,
    /// For a value that is supposed in place of a typed one, the line to type for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub typed: Option<String>,
}

/// One run of a program.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Run {
    /// The value with which each global started.
    pub inputs: BTreeMap<String, Value>,
    /// In a witness, values put in place of those that the program first assigns to secrets.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub supposed: Vec<Write>,
    /// Every write to a global, in order.
    pub writes: Vec<Write>,
    /// The exact text that it prints.
    pub printed: String,
    /// How it ended.
    pub ending: Ending,
    /// Where it was, unless it finished.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// Why it crashed or was stopped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The first place where CPython may do something else than this run did, as a sentence.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unlike_python: Option<String>,
    /// If it loops, the writes from this index on repeat for ever.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeats_from: Option<usize>,
    /// How long it took: one for each simple statement and each guard.
    pub ticks: u64,
    /// Its first steps, if asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<Vec<RunStep>>,
    /// Whether it had more steps than are listed.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub steps_cut: bool,
}

impl Prepared {
    pub fn run(&self, given: &[(&str, Value)], options: &RunOptions) -> Result<Run, Error> {
        let (inputs, Prepared { program, rules, .. }) = (self.inputs(given)?, self);
        if !options.steps {
            let outcome =
                execute_monitored(program, rules, &inputs, limits::RUN_STEPS, options.monitor);
            return Ok(self.told(&inputs, &outcome, false));
        }
        let stepped = step_through(
            program,
            rules,
            &inputs,
            options.monitor,
            0..limits::LISTED_RUN_STEPS,
            false,
        );
        let previous = [None].into_iter().chain(stepped.snapshots.iter().map(Some));
        let steps = stepped
            .snapshots
            .iter()
            .zip(previous)
            .map(|(step, previous)| self.run_step(step, previous, &stepped.outcome));
        Ok(Run {
            steps: Some(steps.collect()),
            steps_cut: stepped.snapshots.len() < stepped.count as usize,
            ..self.told(&inputs, &stepped.outcome, false)
        })
    }

    pub fn global_named(&self, name: &str) -> Result<VariableId, Error> {
        let names = || self.rules.globals.iter().map(|global| global.name.as_str());
        // The page's forms show a file's path in quotes.
        let name = crate::policy::path_in(name).unwrap_or(name);
        let index = names().position(|known| known == crate::text::canonical_name(name));
        index.map(|index| VariableId(index as u32)).ok_or_else(|| {
            Error::general(format!(
                "{} is not a global in the policy{}",
                code(name),
                did_you_mean(name, names())
            ))
        })
    }

    /// A value for every global: the one given, or the simplest of its type.
    pub fn inputs(&self, given: &[(&str, Value)]) -> Result<Inputs, Error> {
        let mut inputs = Inputs::simplest(self.guesses());
        for (name, value) in given {
            inputs.globals[self.global_named(name)?.0 as usize] = value.0.clone();
        }
        Ok(inputs)
    }

    /// For a few inputs, not for a search.
    pub fn sampler(&self) -> Sampler<'_> {
        Sampler::new(&self.program, self.guesses(), 2 * limits::RUN_STEPS)
    }

    /// The first line that assigns a global, if another value can be supposed there.
    pub fn supposable_line(&self, global: VariableId) -> Option<u32> {
        Some(self.line_of(*self.program.supposable(global).first()?))
    }

    /// The line at which a run on these inputs would take a supposed value, and whether that value is typed.
    pub fn supposed_line(&self, inputs: &Inputs, global: VariableId) -> Option<(u32, bool)> {
        let all = self.program.supposable(global);
        let reached = (all.len() > 1).then(|| self.sampler().first_value(inputs, global)).flatten();
        let place = reached.map(|it| it.supposable).or(all.first().copied())?;
        Some((self.line_of(place), place.origin == Origin::Typed))
    }

    fn line_of(&self, place: Supposable) -> u32 {
        self.lines.line(self.program.code[place.at as usize].span)
    }

    pub fn unlike_python(&self, outcome: &Outcome) -> Option<String> {
        let (departure, span) = outcome.departure?;
        let line = self.lines.line(span);
        Some(match departure {
            Departure::Unassigned(variable) => {
                let Variable { name, role, .. } = self.program.variable(variable);
                match role {
                    Role::Hidden => format!(
                        "Line {line} calls {} before its `def` has run. PyX allows that, but Python stops with an error.",
                        code(name)
                    ),
                    _ => format!(
                        "Line {line} reads {} before it is assigned. PyX takes it as 0, but Python stops with an error.",
                        code(name)
                    ),
                }
            }
            Departure::SetOrder => format!(
                "Line {line} takes the elements of a set in the order in which they were added. Python may take them in another."
            ),
            Departure::Deep => format!(
                "Line {line} runs close to Python's limit on recursion. Python may stop sooner, with a `RecursionError`."
            ),
            Departure::Clock => format!(
                "Line {line} reads the clock. PyX counts one tick for each statement, but Python measures seconds, and will give other numbers."
            ),
            Departure::Seeded => format!(
                "Line {line} seeds the random numbers. Python draws other numbers from a seed than PyX does, and its `secrets` takes no notice of one."
            ),
            Departure::Identity => format!(
                "Line {line} uses `is` on two equal values. PyX takes them as one object, but Python may not."
            ),
        })
    }

    pub(super) fn told(&self, inputs: &Inputs, outcome: &Outcome, is_timed: bool) -> Run {
        let guesses = self.guesses();
        let supposed = inputs.supposed.iter().map(|supposed @ (global, value)| Write {
            name: self.program.variable(*global).name.clone(),
            value: Value(value.clone()),
            line: self.supposed_line(inputs, *global).map_or(0, |it| it.0),
            tick: None,
            typed: self.sampler().line_that_gives(inputs, supposed).map(|it| it.1.plain()),
        });
        let inputs = self.rules.globals.iter().zip(&guesses.globals).zip(&inputs.globals);
        let inputs = inputs.filter(|((global, guess), _)| {
            (global.declared && global.name != STDOUT) || guess.is_read
        });
        let writes = outcome.writes.iter().map(|write| Write {
            name: self.program.variable(write.variable).name.clone(),
            value: Value(write.listed()),
            line: self.lines.line(write.span),
            tick: is_timed.then_some(write.tick),
            typed: None,
        });
        let (ending, reason) = Ending::of(&outcome.end);
        Run {
            inputs: inputs
                .map(|((global, _), value)| (global.name.clone(), Value(value.clone())))
                .collect(),
            supposed: supposed.collect(),
            writes: writes.collect(),
            printed: outcome.printed(),
            ending,
            line: (ending != Ending::Finished).then(|| self.lines.line(outcome.span)),
            reason,
            unlike_python: self.unlike_python(outcome),
            ticks: outcome.ticks,
            steps: None,
            steps_cut: false,
            repeats_from: if let End::Loops { repeats_from, .. } = outcome.end {
                Some(repeats_from)
            } else {
                None
            },
        }
    }
}

impl Ending {
    pub(crate) fn of(end: &End) -> (Ending, Option<String>) {
        match end {
            End::Finished => (Ending::Finished, None),
            End::Loops { .. } => (Ending::Loops, None),
            End::Crashed(reason) => (Ending::Crashed, Some(reason.clone())),
            End::Blocked(reason) => (Ending::Blocked, Some(reason.clone())),
            End::Limit(limit) => (Ending::Unfinished, Some(limit.reason().into())),
        }
    }
}
