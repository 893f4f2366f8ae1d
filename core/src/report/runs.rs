//! The result of `run`.

use super::{Error, Prepared, RunStep, Value};
use crate::language::resolve::program::{Origin, Role, Supposable, Variable, VariableId};
use crate::limits;
use crate::policy::STDOUT;
use crate::project::RunInputs;
use crate::run::sampler::Sampler;
use crate::run::stepping::{Stepped, step_through};
use crate::run::{
    Departure, End, Inputs, Monitor, NO_THREADS, Outcome, execute, execute_labelled,
    multi_execution,
};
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
    /// The ticks that each thread gets in its turn, from 1 to 1,000. It is 1 unless given.
    pub quantum: Option<u32>,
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
    /// In a program with threads, an index into [`Run::threads`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub thread: Option<u32>,
}

/// One thread of a run.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Thread {
    /// `main`, or the call with which it began.
    pub name: String,
    /// `Unfinished` if it had not ended when the run was over.
    pub ending: Ending,
    /// Why it crashed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

/// One of the runs that the monitor `sme` makes.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Execution {
    /// It has defaults for the inputs that cannot flow to this label.
    pub label: super::Label,
    /// The globals whose writes are taken from it.
    pub kept: Vec<String>,
    /// With all its writes, kept or not.
    pub run: Run,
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
    /// In a program with threads, the ticks in each turn.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantum: Option<u32>,
    /// In a program with threads, the main program and then each thread, in the order of starting.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub threads: Vec<Thread>,
    /// Under `sme`, the run at each label. The first is the lowest, and gives the ending, the ticks and the steps.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub executions: Vec<Execution>,
    /// Its first steps, if asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<Vec<RunStep>>,
    /// Whether it had more steps than are listed.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub steps_cut: bool,
}

impl Prepared {
    pub fn execute(&self, inputs: &Inputs, monitor: Option<Monitor>, most_steps: u64) -> Outcome {
        let Prepared { program, rules, .. } = self;
        match monitor {
            None => execute(program, inputs, most_steps),
            Some(_) if program.has_threads() => Outcome {
                end: End::Limit(NO_THREADS),
                threads: Vec::new(),
                ..execute(program, inputs, 0)
            },
            Some(Monitor::Sme) => multi_execution::merged(rules, &self.executions(inputs)),
            Some(kind) => execute_labelled(program, rules, inputs, most_steps, kind),
        }
    }

    pub fn executions(&self, inputs: &Inputs) -> Vec<multi_execution::Execution> {
        multi_execution::execute_each(&self.program, &self.rules, self.guesses(), inputs)
    }

    /// Under `sme`, the steps are those of the lowest run.
    pub fn step_through(
        &self,
        inputs: &Inputs,
        monitor: Option<Monitor>,
        wanted: std::ops::Range<u32>,
        stops_early: bool,
    ) -> Stepped {
        let (Prepared { program, rules, .. }, guesses) = (self, self.guesses());
        let lowest = (monitor == Some(Monitor::Sme)).then(|| {
            let label = multi_execution::labels(program, rules, guesses)[0];
            multi_execution::inputs_at(program, rules, guesses, inputs, label)
        });
        let monitor = monitor.filter(|_| lowest.is_none() && !program.has_threads());
        step_through(
            program,
            rules,
            lowest.as_ref().unwrap_or(inputs),
            monitor,
            wanted,
            stops_early,
        )
    }

    pub fn run(&self, given: &[(&str, Value)], options: &RunOptions) -> Result<Run, Error> {
        let inputs = Inputs { quantum: check_quantum(options.quantum)?, ..self.inputs(given)? };
        if options.monitor.is_some() && self.program.has_threads() {
            return Err(Error::general(format!(
                "{}; run this program without one",
                NO_THREADS.reason()
            )));
        }
        let mut run =
            self.told(&inputs, &self.execute(&inputs, options.monitor, limits::RUN_STEPS), false);
        if options.monitor == Some(Monitor::Sme) {
            run.executions =
                self.executions(&inputs).iter().map(|it| self.told_execution(it)).collect();
        }
        if !options.steps {
            return Ok(run);
        }
        let stepped =
            self.step_through(&inputs, options.monitor, 0..limits::LISTED_RUN_STEPS, false);
        let previous = [None].into_iter().chain(stepped.snapshots.iter().map(Some));
        let steps = stepped
            .snapshots
            .iter()
            .zip(previous)
            .map(|(step, previous)| self.run_step(step, previous, &stepped.outcome));
        Ok(Run {
            steps: Some(steps.collect()),
            steps_cut: stepped.snapshots.len() < stepped.count as usize,
            ..run
        })
    }

    fn told_execution(&self, execution: &multi_execution::Execution) -> Execution {
        let own = self.shown_globals().map(|it| &self.rules.globals[it.0 as usize]);
        let own: Vec<_> = own.filter(|it| it.label == execution.label).collect();
        Execution {
            label: self.label(own.first().and_then(|it| it.owner), execution.label),
            kept: own.iter().map(|it| it.name.clone()).collect(),
            run: self.told(&execution.inputs, &execution.outcome, false),
        }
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

    /// Why the verdict does not speak of one of these inputs, as a sentence.
    pub fn outside_assumptions(&self, claim: &str, all: &[Inputs]) -> Option<String> {
        let (guesses, mut sampler) = (self.guesses(), self.sampler());
        all.iter().find_map(|inputs| {
            let misfit = self.program.globals().find(|&it| {
                guesses[it].is_read && !guesses[it].shape.fits(&inputs.globals[it.0 as usize])
            });
            if let Some(global) = misfit {
                let (value, shape) =
                    (code(&inputs.globals[global.0 as usize].to_string()), &guesses[global].shape);
                return Some(format!(
                    "{claim} takes {} to be of type `{shape}`, and {value} is not.",
                    self.named(global)
                ));
            }
            let (global, value) = inputs
                .supposed
                .iter()
                .find(|it| !sampler.could_give(inputs, it) && sampler.has_steps())?;
            Some(format!(
                "{claim} covers only values like those that line {} gives {}, and {} is not known to be one.",
                self.supposed_line(inputs, *global)?.0,
                self.named(*global),
                code(&value.to_string())
            ))
        })
    }

    /// As the Runs view holds them.
    pub fn as_typed(&self, observer: VariableId, inputs: &[Inputs; 2]) -> RunInputs {
        let name = |global: VariableId| self.program.variable(global).name.clone();
        let mut typed = RunInputs {
            observer: name(observer),
            quantum: inputs[0].quantum,
            ..RunInputs::default()
        };
        for global in self.shown_globals() {
            let supposed = |inputs: &Inputs| {
                inputs.supposed.iter().find(|it| it.0 == global).map(|it| it.1.to_string())
            };
            typed.values.insert(
                name(global),
                inputs.each_ref().map(|it| it.globals[global.0 as usize].to_string()),
            );
            if inputs.iter().any(|it| supposed(it).is_some()) {
                typed.values.insert(
                    format!("={}", name(global)),
                    inputs.each_ref().map(|it| supposed(it).unwrap_or_default()),
                );
            }
        }
        typed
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
            Departure::Scheduler => format!(
                "Line {line} starts a thread. PyX gives the threads equal turns, but Python has another scheduler, and may order their writes differently."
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
            thread: None,
        });
        let quantum = self.program.has_threads().then(|| inputs.quantum(&self.program));
        let threads = outcome.threads.iter().map(|thread| {
            let (ending, reason) =
                thread.end.as_ref().map_or((Ending::Unfinished, None), |it| Ending::of(&it.0));
            Thread { name: thread.name.clone(), ending, reason }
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
            thread: self.program.has_threads().then_some(write.thread),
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
            quantum,
            threads: threads.collect(),
            executions: Vec::new(),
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

pub fn check_quantum(quantum: Option<u32>) -> Result<Option<u32>, Error> {
    match quantum {
        None | Some(1..=limits::QUANTUM) => Ok(quantum),
        Some(_) => {
            Err(Error::general("the quantum must be a whole number of ticks from 1 to 1,000"))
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
