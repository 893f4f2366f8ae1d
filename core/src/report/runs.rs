//! The results of `run` and `witness`.

use super::{Error, Label, Prepared, Value};
use crate::limits;
use crate::run::hints::{Hint, hints};
use crate::run::witness::{self, default_inputs};
use crate::run::{Datum, End, Outcome, Stop, execute};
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
    /// Python would raise an exception, or an integer overflowed.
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
    /// Every write to a global, in order.
    pub writes: Vec<Write>,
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

/// The result of a search for a leak. Finding none does not show that there is none.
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
    /// How many runs the search made.
    pub tried: u32,
}

impl Prepared {
    pub fn run(&self, given: &[(&str, Value)]) -> Result<Run, Error> {
        let hints = hints(&self.program);
        let inputs = self.inputs(&hints, given)?;
        Ok(self.told(&hints, &inputs, &execute(&self.program, &inputs, limits::RUN_STEPS)))
    }

    /// A value for every global: the one given, or the simplest of its type.
    pub fn inputs(&self, hints: &[Hint], given: &[(&str, Value)]) -> Result<Vec<Datum>, Error> {
        let mut inputs = default_inputs(hints);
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
            inputs[index] = value.0.clone();
        }
        Ok(inputs)
    }

    pub fn witness(&self) -> Witness {
        let searched = witness::search(&self.program, &self.rules);
        let Some(pair) = searched.pair else {
            let (visible, runs) = Default::default();
            return Witness {
                found: false,
                proven: false,
                observer: None,
                visible,
                runs,
                first_difference: None,
                tried: searched.runs,
            };
        };
        let (hints, global) =
            (hints(&self.program), &self.rules.globals[pair.observer.global.0 as usize]);
        let visible = self.program.globals().filter(|&global| pair.observer.sees(global));
        Witness {
            found: true,
            proven: pair.difference.proven,
            observer: Some(self.label(global.owner, global.label)),
            visible: visible.map(|global| self.program.variable(global).name.clone()).collect(),
            runs: pair
                .inputs
                .iter()
                .zip(&pair.outcomes)
                .map(|(inputs, outcome)| self.told(&hints, inputs, outcome))
                .collect(),
            first_difference: Some(pair.difference.position),
            tried: searched.runs,
        }
    }

    fn told(&self, hints: &[Hint], inputs: &[Datum], outcome: &Outcome) -> Run {
        let inputs = self.rules.globals.iter().zip(hints).zip(inputs);
        let inputs = inputs.filter(|((global, hint), _)| global.declared || hint.is_read);
        let writes = outcome.writes.iter().map(|write| Write {
            name: self.program.variable(write.variable).name.clone(),
            value: Value(write.value.clone()),
            line: self.lines.line(write.span),
        });
        let (ending, reason) = Ending::of(&outcome.end);
        Run {
            inputs: inputs
                .map(|((global, _), value)| (global.name.clone(), Value(value.clone())))
                .collect(),
            writes: writes.collect(),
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
            End::Stopped(Stop::Crash(reason)) => (Ending::Crashed, Some(reason.clone())),
            End::Stopped(Stop::Bound(reason)) => (Ending::Unfinished, Some((*reason).into())),
        }
    }
}
