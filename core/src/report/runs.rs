//! The results of `run` and `witness`.

use super::{Error, Label, Prepared, Value};
use crate::limits;
use crate::resolve::program::VariableId;
use crate::run::hints::Hints;
use crate::run::{End, Inputs, Outcome, execute, witness};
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
    /// If it loops, the writes from this index on repeat for ever.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeats_from: Option<usize>,
}

/// The result of a search for a leak. Finding none does not show that there is none, but `safe` does.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Witness {
    /// Whether there is a pair of runs.
    pub found: bool,
    /// False if one run was stopped at a limit, so that the leak is only likely.
    pub proven: bool,
    /// The label under which the inputs look alike and the writes do not.
    pub observer: Option<Label>,
    /// The globals that the observer sees.
    pub visible: Vec<String>,
    /// The pair, or nothing.
    pub runs: Vec<Run>,
    /// The first visible write, from 0, that is not the same in both.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_difference: Option<usize>,
    /// Whether the runs differ in what a `downgrade` gave before that write: a release, not a leak.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub released: bool,
    /// Whether `precise` proves that there is no leak, for inputs of these types.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub safe: bool,
    /// The type that the search, and `precise`, take each input to have.
    pub input_types: BTreeMap<String, String>,
    /// How many runs the search made.
    pub tried: u32,
}

impl Prepared {
    pub fn run(&self, given: &[(&str, Value)]) -> Result<Run, Error> {
        let hints = self.hints();
        let inputs = self.inputs(hints, given)?;
        Ok(self.told(hints, &inputs, &execute(&self.program, &inputs, limits::RUN_STEPS)))
    }

    /// A value for every global: the one given, or the simplest of its type.
    pub fn inputs(&self, hints: &Hints, given: &[(&str, Value)]) -> Result<Inputs, Error> {
        let mut inputs = hints.default_inputs();
        let names = || self.rules.globals.iter().map(|global| global.name.as_str());
        for (name, value) in given {
            let Some(index) = names().position(|known| known == crate::text::canonical_name(name))
            else {
                let advice = did_you_mean(name, names());
                return Err(Error::general(format!(
                    "{} is not a global in the policy{advice}",
                    code(name)
                )));
            };
            inputs.globals[index] = value.0.clone();
        }
        Ok(inputs)
    }

    pub fn witness(&self) -> Witness {
        let hints = self.hints();
        let searched = witness::search(&self.program, &self.rules, hints);
        let safe = self.program.downgrades.is_empty()
            && self.subject().is_accepted(crate::Scheme::Precise) == Some(true);
        // A run that is proven to end, and only ran out of steps, suggests nothing.
        let Some(pair) = searched.pair.filter(|pair| pair.difference.proven || !safe) else {
            let (visible, runs) = Default::default();
            return Witness {
                found: false,
                proven: false,
                observer: None,
                visible,
                runs,
                first_difference: None,
                released: false,
                safe,
                input_types: self.input_types(),
                tried: searched.runs,
            };
        };
        let global = &self.rules.globals[pair.observer.global.0 as usize];
        let is_there =
            |global: VariableId| global == self.program.stdout() || self.is_shown(global);
        let visible =
            self.program.globals().filter(|&global| is_there(global) && pair.observer.sees(global));
        Witness {
            found: true,
            proven: pair.difference.proven,
            observer: Some(self.label(global.owner, global.label)),
            visible: visible.map(|global| self.program.variable(global).name.clone()).collect(),
            released: pair.difference.follows_release,
            safe,
            input_types: self.input_types(),
            runs: pair.trials.iter().map(|it| self.told(hints, &it.inputs, &it.outcome)).collect(),
            first_difference: pair.difference.positions.into_iter().min(),
            tried: searched.runs,
        }
    }

    /// The line that first assigns a global, if another value can be supposed there.
    pub fn planted_line(&self, global: VariableId) -> Option<u32> {
        let &(_, address) = self.program.planted.iter().find(|(planted, _)| *planted == global)?;
        Some(self.lines.line(self.program.code[address as usize].span))
    }

    fn told(&self, hints: &Hints, inputs: &Inputs, outcome: &Outcome) -> Run {
        let supposed = inputs.supposed.iter().map(|(global, value)| Write {
            name: self.program.variable(*global).name.clone(),
            value: Value(value.clone()),
            line: self.planted_line(*global).unwrap_or(0),
        });
        let inputs = self.rules.globals.iter().zip(&hints.globals).zip(&inputs.globals);
        let inputs = inputs.filter(|((global, hint), _)| global.declared || hint.is_read);
        let writes = outcome.writes.iter().map(|write| Write {
            name: self.program.variable(write.variable).name.clone(),
            value: Value(write.listed()),
            line: self.lines.line(write.span),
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
            repeats_from: if let End::Loops { repeats_from } = outcome.end {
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
            End::Limit(limit) => (Ending::Unfinished, Some(limit.reason().into())),
        }
    }
}
