//! The steps of a run, in words.

use super::{Label, Prepared, Value};
use crate::language::resolve::program::{FunctionId, VariableId};
use crate::run::stepping::{Happening, Snapshot};
use crate::run::{End, Outcome};
use crate::text::words::{code, count};
use serde::Serialize;
use std::collections::BTreeMap;

/// One statement, guard, call or return of a run.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RunStep {
    /// From 1.
    pub line: u32,
    /// `None` at the top level.
    pub function: Option<String>,
    /// In a program with threads, whose step it is. The main program is 0, and the others count in the order of starting.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub thread: Option<u32>,
    /// The round that each enclosing loop is in, the outermost first.
    pub rounds: Vec<u32>,
    /// What happens, in a sentence.
    pub summary: String,
    /// The variables that this step changed, with their values afterwards.
    pub changed: BTreeMap<String, Value>,
    /// Under a monitor, the pc afterwards.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pc: Option<Label>,
    /// Under a monitor, the labels of the changed variables.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub labels: BTreeMap<String, Label>,
}

impl Prepared {
    pub fn run_step(
        &self,
        step: &Snapshot,
        previous: Option<&Snapshot>,
        outcome: &Outcome,
    ) -> RunStep {
        let mut told = RunStep {
            line: self.run_line(step, outcome),
            function: (step.function != FunctionId::TOP)
                .then(|| self.program.function(step.function).name.clone()),
            rounds: step.rounds.iter().map(|&(_, round)| round).collect(),
            thread: self.program.has_threads().then_some(step.thread),
            summary: self.run_summary(step, outcome),
            changed: BTreeMap::new(),
            pc: step.pc.map(|pc| self.label(Some(self.rules.runner.subject), pc)),
            labels: BTreeMap::new(),
        };
        for (id, value, label) in self.changes(step, previous, outcome) {
            let name = &self.program.variable(*id).name;
            told.changed.extend(value.clone().map(|value| (name.clone(), Value(value))));
            told.labels.extend(
                label.map(|label| (name.clone(), self.label(self.owner_in_a_run(*id), label))),
            );
        }
        told
    }

    /// The variables that a step wrote, or whose value or label is new.
    pub fn changes<'a>(
        &self,
        step: &'a Snapshot,
        previous: Option<&Snapshot>,
        outcome: &Outcome,
    ) -> Vec<&'a crate::run::stepping::Held> {
        let written = &outcome.writes[previous.map_or(0, |it| it.writes)..step.writes];
        let is_new = |(at, held): &(usize, &crate::run::stepping::Held)| match previous {
            _ if self.program.is_global(held.0) => {
                written.iter().any(|write| write.variable == held.0)
            }
            Some(previous) => {
                previous.variables.get(*at) != Some(held) && !previous.variables.contains(held)
            }
            None => true,
        };
        step.variables.iter().enumerate().filter(is_new).map(|(_, held)| held).collect()
    }

    pub fn owner_in_a_run(&self, variable: VariableId) -> Option<crate::policy::label::Principal> {
        self.rules
            .globals
            .get(variable.0 as usize)
            .map_or(Some(self.rules.runner.subject), |it| it.owner)
    }

    pub fn run_line(&self, step: &Snapshot, outcome: &Outcome) -> u32 {
        self.lines.line(if matches!(step.happening, Happening::End) {
            outcome.span
        } else {
            step.span
        })
    }

    pub fn run_summary(&self, step: &Snapshot, outcome: &Outcome) -> String {
        let function = code(&self.program.function(step.function).name);
        match (step.happening, &outcome.end) {
            (Happening::Statement, _) => "This statement has run.".into(),
            (Happening::Guard(truth), _) => format!("The condition is {truth}."),
            (Happening::Round, _) => {
                format!("Round {} begins.", step.rounds.last().map_or(1, |it| it.1))
            }
            (Happening::LoopEnds(rounds), _) => {
                format!("The loop is over, after {}.", count(rounds as usize, "round"))
            }
            (Happening::Jump, _) => "It jumps.".into(),
            (Happening::Call, _) => format!("{function} is called."),
            (Happening::Return, _) => format!("{function} returns."),
            (Happening::Caught, _) => "An exception is raised here, and goes to a `try`.".into(),
            (Happening::ThreadEnds, _) => {
                let whose = if step.thread == 0 { "The main program" } else { "This thread" };
                match outcome.threads.get(step.thread as usize).and_then(|it| it.end.as_ref()) {
                    Some((End::Crashed(reason), _)) => {
                        format!("{whose} crashes: {reason}. Any other threads go on.")
                    }
                    _ => format!("{whose} has ended."),
                }
            }
            (Happening::End, End::Finished) => "The program has finished.".into(),
            (Happening::End, End::Crashed(reason)) => format!("It crashes: {reason}."),
            (Happening::End, End::Limit(limit)) => format!("It is stopped: {}.", limit.reason()),
            (Happening::End, End::Blocked(reason)) => format!("The monitor blocks it: {reason}."),
            (Happening::End, End::Loops { .. }) => {
                "This state has come round before, so it loops for ever.".into()
            }
        }
    }
}
