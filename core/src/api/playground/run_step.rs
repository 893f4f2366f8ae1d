//! One step of a run, as the page shows it. The run is made again up to that step, so nothing is kept.

use super::run_inputs::Given;
use super::run_side::{console, shortened};
use crate::language::resolve::program::FunctionId;
use crate::project::{Project, RunInputs};
use crate::report::Prepared;
use crate::run::Monitor;
use crate::run::stepping::{Happening, Held, Stepped};
use serde::{Deserialize, Serialize};

const MOST_VARIABLES: usize = 60;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunStepRequest {
    pub inputs: RunInputs,
    pub monitor: Option<Monitor>,
    pub side: usize,
    /// From 1.
    pub step: u32,
    /// The run's number of steps, once that is known, which spares running it to its end.
    pub total: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunStepView {
    pub number: u32,
    pub total: u32,
    pub line: u32,
    pub function: Option<String>,
    /// With threads, whose step it is: its lane and its name.
    pub thread: Option<(usize, String)>,
    /// Each loop's line and round, the outermost first.
    pub rounds: Vec<(u32, u32)>,
    pub summary: String,
    pub is_end: bool,
    pub ticks: u64,
    pub pc: Option<String>,
    pub variables: Vec<RunVariable>,
    pub more_variables: usize,
    pub console: Vec<(String, bool)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunVariable {
    pub name: String,
    pub value: String,
    pub label: Option<String>,
    pub is_changed: bool,
}

pub fn run_step(project: &Project, request: &RunStepRequest) -> Option<RunStepView> {
    let prepared = Prepared::of(project).ok()?;
    let inputs = &Given::read(&prepared, &request.inputs)?.inputs[request.side.min(1)];
    let go =
        |wanted, stops_early| prepared.step_through(inputs, request.monitor, wanted, stops_early);
    let counted = || go(0..0, false).count;
    let at = |total: u32| {
        let number = request.step.min(total).max(1);
        (total, number, go(number.saturating_sub(2)..number, true))
    };
    let (mut total, mut number, mut stepped) = at(request.total.unwrap_or_else(counted));
    let ends = |stepped: &Stepped| {
        stepped.snapshots.last().is_some_and(|it| matches!(it.happening, Happening::End))
    };
    // The number that was given may be of an earlier run.
    if stepped.count < number || ends(&stepped) != (number == total) {
        (total, number, stepped) = at(counted());
    }
    let (step, earlier) = stepped.snapshots.split_last()?;
    let changed = prepared.changes(step, earlier.last(), &stepped.outcome);

    let is_listed = |(id, ..): &&Held| {
        !prepared.program.is_global(*id)
            || prepared.rules.globals[id.0 as usize].is_file
            || prepared.rules.globals[id.0 as usize].declared && *id != prepared.program.stdout()
    };
    let mut listed: Vec<&Held> = step.variables.iter().filter(is_listed).collect();
    let more_variables = listed.len().saturating_sub(MOST_VARIABLES);
    if more_variables > 0 {
        listed.sort_by_key(|held| changed.iter().take(MOST_VARIABLES).all(|it| it.0 != held.0));
    }
    let row = |held @ (id, value, label): &Held| {
        let variable = prepared.program.variable(*id);
        let home = variable.function.filter(|&it| it != FunctionId::TOP && it != step.function);
        RunVariable {
            name: home
                .map_or(String::new(), |it| format!("{}: ", prepared.program.function(it).name))
                + &variable.name,
            value: value
                .as_ref()
                .map_or("too large to show".into(), |it| shortened(&it.to_string(), 200)),
            label: label.map(|label| prepared.notation(prepared.owner_in_a_run(*id), label)),
            is_changed: changed.contains(&held),
        }
    };
    Some(RunStepView {
        number,
        total,
        line: prepared.run_line(step, &stepped.outcome),
        function: (step.function != FunctionId::TOP)
            .then(|| prepared.program.function(step.function).name.clone()),
        rounds: step
            .rounds
            .iter()
            .map(|&(id, round)| (prepared.lines.line(prepared.program.loop_at(id).header), round))
            .collect(),
        thread: stepped
            .outcome
            .threads
            .get(step.thread as usize)
            .map(|it| (step.thread as usize, it.name.clone())),
        summary: prepared.run_summary(step, &stepped.outcome),
        is_end: matches!(step.happening, Happening::End),
        ticks: step.ticks,
        pc: step.pc.map(|pc| prepared.notation(Some(prepared.rules.runner.subject), pc)),
        variables: listed.into_iter().take(MOST_VARIABLES).map(row).collect(),
        more_variables,
        console: console(&prepared, inputs, &stepped.outcome.writes[..step.writes]),
    })
}
