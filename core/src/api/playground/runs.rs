//! Two runs side by side, from the search for a witness or from the user's inputs.

use super::run_inputs::{Given, InputRow};
use super::run_side::{RunSide, SeenWrite, side};
use crate::language::resolve::program::VariableId;
use crate::limits;
use crate::policy::Sees;
use crate::project::{Project, RunInputs};
use crate::report::Prepared;
use crate::run::sight::{Differing, Observer};
use crate::run::{Monitor, Outcome};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Runs {
    /// How many runs the search made, if there was one, and what stopped it if it proved no leak.
    pub tried: Option<u32>,
    pub obstacle: String,
    /// A sentence, if every run of the search crashed.
    pub crash: Option<String>,
    pub pair: RunPair,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunPair {
    /// The global whose label observes, and the others that could.
    pub observer: String,
    pub observer_label: String,
    pub observers: Vec<String>,
    pub inputs: Vec<InputRow>,
    /// Given if the program has threads.
    pub quantum: Option<u32>,
    /// `None` while an input cannot be read.
    pub sides: Option<[RunSide; 2]>,
    /// Whether the inputs agree on all that the observer sees.
    pub look_alike: bool,
    /// Why the verdict does not speak of these inputs, as a sentence.
    pub outside: Option<String>,
    /// In each run, the first visible write, from 0, that the other does not match.
    pub difference: Option<[usize; 2]>,
    pub differing: Option<Differing>,
    /// The lines whose first visible write has another value in each run.
    pub lines_with_other_values: Vec<u32>,
    pub proven: bool,
    /// The difference comes after a `downgrade`.
    pub follows_release: bool,
}

impl RunPair {
    pub fn shows_leak(&self) -> bool {
        self.look_alike && self.difference.is_some()
    }

    /// How one of the runs rests on a listed difference from CPython.
    pub fn unlike_python(&self) -> Option<&str> {
        self.sides.iter().flatten().find_map(|side| side.unlike_python.as_deref())
    }

    /// In each run, the write at which they first differ.
    pub fn differing_writes(&self) -> [Option<&SeenWrite>; 2] {
        [0, 1].map(|side| {
            let at = self.difference?[side];
            self.sides.as_ref()?[side].writes.iter().find(|it| it.position == at)
        })
    }

    pub fn differing_lines(&self) -> Vec<u32> {
        self.differing_writes().into_iter().flatten().map(|write| write.line).collect()
    }

    pub fn as_inputs(&self) -> RunInputs {
        let mut inputs = RunInputs {
            observer: self.observer.clone(),
            quantum: self.quantum,
            ..RunInputs::default()
        };
        inputs.values.extend(self.inputs.iter().map(|row| (row.key(), row.values.clone())));
        inputs
    }
}

/// `None` if the program has errors.
pub fn runs(project: &Project, given: &RunInputs, monitor: Option<Monitor>) -> Option<Runs> {
    let pair = pair(&Prepared::of(project).ok()?, given, monitor)?;
    Some(Runs { tried: None, obstacle: String::new(), crash: None, pair })
}

/// The globals that can be chosen to observe.
pub(super) fn observers(prepared: &Prepared, chosen: VariableId) -> Vec<String> {
    let all = prepared.program.globals().filter(|&it| it == chosen || prepared.is_shown(it));
    all.map(|it| prepared.program.variable(it).name.clone()).collect()
}

fn lines_with_other_values(
    prepared: &Prepared,
    observer: Observer,
    outcomes: &[Outcome; 2],
) -> Vec<u32> {
    let [first, second] = outcomes.each_ref().map(|outcome| {
        let visible = observer.sight(outcome).writes.into_iter().rev();
        BTreeMap::from_iter(visible.map(|it| (it.span, &it.value)))
    });
    let differing =
        first.iter().filter(|(span, value)| second.get(span).is_some_and(|it| it != *value));
    differing
        .filter(|_| observer.notices != Sees::Final)
        .map(|it| prepared.lines.line(*it.0))
        .collect()
}

pub(super) fn pair(
    prepared: &Prepared,
    given: &RunInputs,
    monitor: Option<Monitor>,
) -> Option<RunPair> {
    let Given { observer, rows, inputs } = Given::read(prepared, given)?;
    let is_readable = rows.iter().all(|row| row.errors == [None, None]);
    let run = |inputs| {
        prepared
            .execute(inputs, monitor, limits::RUN_STEPS)
            .with_depth_as_limit(prepared.guesses().has_endless_recursion)
    };
    let outcomes = is_readable.then(|| inputs.each_ref().map(run));
    let difference = outcomes.as_ref().and_then(|[a, b]| observer.difference(&inputs[0], a, b));
    let positions = difference.map(|difference| difference.positions);
    let side = |outcomes: &[Outcome; 2], at: usize| {
        let parting =
            positions.map(|it| (it[at], observer.sight(&outcomes[1 - at]).get(it[1 - at])));
        let is_multiple = monitor == Some(Monitor::Sme) && !prepared.program.has_threads();
        let levels =
            if is_multiple { super::lanes::level_runs(prepared, &inputs[at]) } else { Vec::new() };
        RunSide { levels, ..side(prepared, observer, (&inputs[at], &outcomes[at]), parting) }
    };
    let owner = prepared.rules.globals[observer.global.0 as usize].owner;
    Some(RunPair {
        observer: prepared.program.variable(observer.global).name.clone(),
        observer_label: prepared.notation(owner, observer.label),
        observers: observers(prepared, observer.global),
        inputs: rows,
        quantum: prepared.program.has_threads().then(|| inputs[0].quantum(&prepared.program)),
        lines_with_other_values: (outcomes.iter())
            .flat_map(|it| lines_with_other_values(prepared, observer, it))
            .collect(),
        sides: outcomes.map(|outcomes| [0, 1].map(|at| side(&outcomes, at))),
        look_alike: observer.finds_alike(inputs.each_ref()),
        outside: difference.and_then(|_| prepared.outside_assumptions("The verdict", &inputs)),
        difference: positions,
        differing: difference.map(|difference| difference.by),
        proven: difference.is_some_and(|difference| difference.proven),
        follows_release: difference.is_some_and(|difference| difference.follows_release),
    })
}
