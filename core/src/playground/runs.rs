//! Two runs side by side, from the search for a witness or from the user's inputs.

use crate::limits;
use crate::policy::PolicyModel;
use crate::project::RunInputs;
use crate::report::{Ending, Prepared};
use crate::resolve::program::VariableId;
use crate::run::hints::{Hint, hints};
use crate::run::witness::{self, Observer, default_inputs};
use crate::run::{Datum, Outcome, execute, parse_literal};
use serde::{Deserialize, Serialize};

const WRITES_SHOWN: usize = 40;
const WRITES_BEFORE_DIFFERENCE: usize = 8;
const LONGEST_VALUE: usize = 200;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Runs {
    /// How many runs the search made, if there was one.
    pub tried: Option<u32>,
    pub pair: RunPair,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunPair {
    /// The global whose label observes, and the others that could.
    pub observer: String,
    pub observer_label: String,
    pub observers: Vec<String>,
    pub inputs: Vec<InputRow>,
    /// `None` while an input cannot be read.
    pub sides: Option<[RunSide; 2]>,
    /// Whether the inputs agree on all that the observer sees.
    pub look_alike: bool,
    /// The first visible write, from 0, that differs.
    pub difference: Option<usize>,
    pub proven: bool,
    /// The difference comes after a `downgrade`.
    pub follows_release: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct InputRow {
    pub name: String,
    pub is_visible: bool,
    pub values: [String; 2],
    pub errors: [Option<String>; 2],
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunSide {
    /// The visible writes around the difference.
    pub writes: Vec<SeenWrite>,
    pub has_more: bool,
    /// The writes that the observer does not see: the first few, and how many.
    pub unseen: Vec<SeenWrite>,
    pub unseen_count: usize,
    pub ending: Ending,
    pub line: u32,
    pub reason: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SeenWrite {
    pub position: usize,
    pub name: String,
    pub value: String,
    pub line: u32,
}

impl RunPair {
    pub fn shows_leak(&self) -> bool {
        self.look_alike && self.difference.is_some()
    }

    pub fn as_inputs(&self) -> RunInputs {
        let mut inputs = RunInputs { observer: self.observer.clone(), ..RunInputs::default() };
        inputs.values.extend(self.inputs.iter().map(|row| (row.name.clone(), row.values.clone())));
        inputs
    }
}

/// Runs the given inputs, or else searches. `None` if the program has errors.
pub fn runs(program: &str, policy: &PolicyModel, given: Option<&RunInputs>) -> Option<Runs> {
    let prepared = Prepared::new(program, policy).ok()?;
    let hints = hints(&prepared.program);
    if let Some(given) = given {
        return Some(Runs { tried: None, pair: pair(&prepared, &hints, given)? });
    }
    let searched = witness::search(&prepared.program, &prepared.rules);
    let mut found = RunInputs::default();
    if let Some(pair) = &searched.pair {
        found.observer.clone_from(&prepared.program.variable(pair.observer.global).name);
        let values =
            pair.inputs[0].iter().zip(&pair.inputs[1]).map(|(a, b)| [a.to_string(), b.to_string()]);
        found
            .values
            .extend(prepared.rules.globals.iter().map(|global| global.name.clone()).zip(values));
    }
    Some(Runs { tried: Some(searched.runs), pair: pair(&prepared, &hints, &found)? })
}

fn pair(prepared: &Prepared, hints: &[Hint], given: &RunInputs) -> Option<RunPair> {
    let name = |global: VariableId| prepared.program.variable(global).name.clone();
    let mut globals: Vec<VariableId> = prepared.shown_globals().collect();
    if globals.is_empty() {
        globals.push(VariableId(prepared.rules.stdout as u32));
    }
    let lowest_written = || {
        let height = |global: &VariableId| {
            let label = prepared.rules.globals[global.0 as usize].label;
            (!hints[global.0 as usize].is_written, label.hidden_from.count_ones())
        };
        globals.iter().copied().min_by_key(height)
    };
    let global = globals
        .iter()
        .copied()
        .find(|&global| name(global) == given.observer)
        .or_else(lowest_written)?;
    let observer = Observer { rules: &prepared.rules, global };

    let mut inputs = [default_inputs(hints), default_inputs(hints)];
    let mut rows = Vec::new();
    for &global in &globals {
        let index = global.0 as usize;
        if !prepared.rules.globals[index].declared && !hints[index].is_read {
            continue;
        }
        let usual = || [0, 1].map(|side: usize| inputs[side][index].to_string());
        let values = given.values.get(&name(global)).cloned().unwrap_or_else(usual);
        let errors = [0, 1].map(|side| {
            parse_literal(&values[side]).map(|value| inputs[side][index] = value).err()
        });
        rows.push(InputRow {
            name: name(global),
            is_visible: observer.sees(global),
            values,
            errors,
        });
    }
    let is_readable = rows.iter().all(|row| row.errors == [None, None]);
    let outcomes = is_readable.then(|| {
        inputs.each_ref().map(|inputs| execute(&prepared.program, inputs, limits::RUN_STEPS))
    });
    let difference = outcomes.as_ref().and_then(|[a, b]| observer.difference(a, b));
    let position = difference.map(|difference| difference.position);
    let agree = |global: &VariableId| inputs[0][global.0 as usize] == inputs[1][global.0 as usize];
    Some(RunPair {
        observer: name(global),
        observer_label: prepared
            .notation(prepared.rules.globals[global.0 as usize].owner, observer.label()),
        observers: globals.iter().map(|&global| name(global)).collect(),
        inputs: rows,
        sides: outcomes
            .map(|outcomes| outcomes.map(|outcome| side(prepared, observer, &outcome, position))),
        look_alike: globals.iter().filter(|&&global| observer.sees(global)).all(agree),
        difference: position,
        proven: difference.is_some_and(|difference| difference.proven),
        follows_release: difference.is_some_and(|difference| difference.follows_release),
    })
}

fn shortened(value: &Datum) -> String {
    let text = value.to_string();
    text.char_indices()
        .nth(LONGEST_VALUE)
        .map_or(text.clone(), |(at, _)| format!("{}…", &text[..at]))
}

fn side(
    prepared: &Prepared,
    observer: Observer,
    outcome: &Outcome,
    difference: Option<usize>,
) -> RunSide {
    let sight = observer.sight(outcome);
    let seen = |(position, write): (usize, &crate::run::Write)| SeenWrite {
        position,
        name: prepared.program.variable(write.variable).name.clone(),
        value: shortened(&write.value),
        line: prepared.lines.line(write.span),
    };
    let first =
        difference.filter(|&at| at >= WRITES_SHOWN).map_or(0, |at| at - WRITES_BEFORE_DIFFERENCE);
    // A loop's writes are unrolled just as far as it takes to show the difference.
    let end = sight.writes.len().max(difference.map_or(0, |at| at + 1)).min(first + WRITES_SHOWN);
    let unseen = outcome.writes.iter().filter(|write| !observer.sees(write.variable));
    let (ending, reason) = Ending::of(&outcome.end);
    RunSide {
        writes: (first..end)
            .filter_map(|position| Some((position, sight.get(position)?)))
            .map(seen)
            .collect(),
        has_more: sight.get(end).is_some(),
        unseen_count: unseen.clone().count(),
        unseen: unseen.take(WRITES_SHOWN).enumerate().map(seen).collect(),
        ending,
        line: prepared.lines.line(outcome.span),
        reason,
    }
}
