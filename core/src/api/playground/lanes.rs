//! What Runs draws beside its table: a lane for each thread, or the run at each label under `sme`.

use super::run_side::shortened;
use crate::report::{Ending, Prepared};
use crate::run::sight::Observer;
use crate::run::{Inputs, Outcome, Write};
use serde::{Deserialize, Serialize};

const MOST_LANES: usize = 20;
const MOST_MARKS: usize = 60;
const MOST_WRITES_OF_A_LEVEL: usize = 8;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lane {
    pub name: String,
    /// Ticks count from 0 here.
    pub started_at: u64,
    pub turns: Vec<(u64, u64)>,
    pub ended_at: Option<u64>,
    /// Such as "has ended".
    pub fate: String,
    pub marks: Vec<LaneMark>,
}

/// A visible write.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LaneMark {
    /// Among the visible writes of all the threads, from 0.
    pub position: usize,
    pub tick: u64,
    pub value: String,
    pub action: String,
}

pub(super) fn lanes(
    prepared: &Prepared,
    observer: Observer,
    outcome: &Outcome,
    difference: Option<usize>,
) -> Vec<Lane> {
    let sight = observer.sight(outcome);
    let count = sight.writes.len().max(difference.map_or(0, |it| it + 1)).min(MOST_MARKS);
    let mark = |(position, (write, tick)): (usize, (&Write, u64))| LaneMark {
        position,
        tick: tick - 1,
        value: shortened(&write.listed().plain(), 6),
        action: told(prepared, write),
    };
    let visible = Vec::from_iter((0..count).filter_map(|it| sight.timed(it)).enumerate());
    let lanes = (0..).zip(&outcome.threads).take(MOST_LANES).map(|(number, thread)| Lane {
        name: thread.name.clone(),
        started_at: thread.started_at,
        turns: thread.turns.iter().map(|it| (it.start, it.end)).collect(),
        ended_at: thread.end.as_ref().map(|it| it.1),
        fate: match (thread.end.as_ref().map(|it| Ending::of(&it.0)), Ending::of(&outcome.end).0) {
            (Some((_, Some(reason))), _) => format!("crashes: {reason}"),
            (Some(_), _) => "ends".into(),
            (None, Ending::Loops) if thread.is_waiting => "waits for ever".into(),
            (None, Ending::Loops) => "loops for ever".into(),
            (None, _) => "is still going".into(),
        },
        marks: visible.iter().copied().filter(|it| it.1.0.thread == number).map(mark).collect(),
    });
    lanes.collect()
}

fn told(prepared: &Prepared, write: &Write) -> String {
    prepared.action(write.variable, &shortened(&write.listed().to_string(), 60))
}

/// One of the runs that `sme` makes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LevelRun {
    pub label: String,
    /// The inputs that are hidden from it, such as `h = 0`.
    pub defaults: Vec<String>,
    /// Its first writes, each with whether it is kept.
    pub writes: Vec<(String, bool)>,
    pub more_writes: usize,
    pub ending: Ending,
}

pub(super) fn level_runs(prepared: &Prepared, inputs: &Inputs) -> Vec<LevelRun> {
    let Prepared { program, rules, .. } = prepared;
    let told_run = |execution: &crate::run::multi_execution::Execution| {
        let (writes, label) = (&execution.outcome.writes, execution.label);
        let hidden = prepared.shown_globals().filter(|&it| {
            prepared.guesses()[it].is_read
                && !rules.globals[it.0 as usize].label_at_start().flows_to(label)
        });
        let default = |global: crate::language::resolve::program::VariableId| {
            shortened(
                &format!(
                    "{} = {}",
                    program.variable(global).name,
                    execution.inputs.globals[global.0 as usize]
                ),
                40,
            )
        };
        let owner = rules.globals.iter().find(|it| it.label == label).and_then(|it| it.owner);
        LevelRun {
            label: prepared.notation(owner, label),
            defaults: hidden.take(MOST_WRITES_OF_A_LEVEL).map(default).collect(),
            writes: writes
                .iter()
                .take(MOST_WRITES_OF_A_LEVEL)
                .map(|it| (told(prepared, it), execution.keeps(rules, it)))
                .collect(),
            more_writes: writes.len().saturating_sub(MOST_WRITES_OF_A_LEVEL),
            ending: Ending::of(&execution.outcome.end).0,
        }
    };
    prepared.executions(inputs).iter().map(told_run).collect()
}
