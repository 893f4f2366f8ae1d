//! The result of `witness`.

use super::{Label, Prepared, Run};
use crate::language::resolve::program::VariableId;
use crate::run::sight::{Differing, Sees};
use crate::run::witness::{self, Pair};
use crate::text::words::code;
use serde::Serialize;
use std::collections::BTreeMap;

/// The result of a search for a leak. Finding none does not show that there is none, but `safe` does.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Witness {
    /// Whether there is a pair of runs.
    pub found: bool,
    /// False if one run was stopped at a limit, so that the leak is only likely.
    pub proven: bool,
    /// The label under which the inputs look alike and the runs do not.
    pub observer: Option<Label>,
    /// The globals that the observer sees.
    pub visible: Vec<String>,
    /// The pair, or nothing.
    pub runs: Vec<Run>,
    /// The first visible write, from 0, that is not the same in both, if they differ in a write or its tick.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_difference: Option<usize>,
    /// How they differ, as a clause.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub difference: Option<String>,
    /// Whether the runs differ in what a `downgrade` gave before that write: a release, not a leak.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub released: bool,
    /// Whether `precise` proves that there is no leak, for inputs of these types.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub safe: bool,
    /// Whether `precise` accepts the program although these runs prove a leak. That is a fault in PyX Flow.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub refutes_proof: bool,
    /// The type that the search, and `precise`, take each input to have.
    pub input_types: BTreeMap<String, String>,
    /// What the observer was taken to see.
    pub sees: Sees,
    /// How many runs the search made.
    pub tried: u32,
}

impl Prepared {
    pub fn witness(&self, sees: Sees) -> Witness {
        let searched = witness::search(&self.program, &self.rules, self.guesses(), sees);
        let safe = sees.is_covered()
            && self.program.downgrades.is_empty()
            && self.subject().is_accepted(crate::Scheme::Precise) == Some(true);
        let none = Witness {
            found: false,
            proven: false,
            observer: None,
            visible: Vec::new(),
            runs: Vec::new(),
            first_difference: None,
            difference: None,
            released: false,
            safe,
            refutes_proof: false,
            input_types: self.input_types(),
            sees,
            tried: searched.runs,
        };
        // A run that is proven to end, and only ran out of steps, suggests nothing.
        let Some(pair) = searched.pair.filter(|pair| pair.difference.proven || !safe) else {
            return none;
        };
        let global = &self.rules.globals[pair.observer.global.0 as usize];
        let is_there =
            |global: VariableId| global == self.program.stdout() || self.is_shown(global);
        let visible =
            self.program.globals().filter(|&global| is_there(global) && pair.observer.sees(global));
        let is_at_a_write = matches!(pair.difference.by, Differing::Write | Differing::Tick);
        Witness {
            found: true,
            // A witness beats a proof.
            safe: false,
            refutes_proof: safe,
            proven: pair.difference.proven,
            observer: Some(self.label(global.owner, global.label)),
            visible: visible.map(|global| self.program.variable(global).name.clone()).collect(),
            released: pair.difference.follows_release,
            runs: pair
                .trials
                .iter()
                .map(|it| self.told(&it.inputs, &it.outcome, sees == Sees::Time))
                .collect(),
            first_difference: pair.difference.positions.into_iter().min().filter(|_| is_at_a_write),
            difference: Some(self.how_they_differ(&pair)),
            ..none
        }
    }

    fn how_they_differ(&self, pair: &Pair) -> String {
        let positions = pair.difference.positions;
        let number = positions[0].min(positions[1]) + 1;
        let writes = [0, 1]
            .map(|side| pair.observer.sight(&pair.trials[side].outcome).timed(positions[side]));
        match (pair.difference.by, writes) {
            (Differing::Tick, [Some((_, first)), Some((_, second))]) => {
                format!(
                    "visible write {number} comes at tick {first} in one, and at tick {second} in the other"
                )
            }
            (Differing::FinalValue, [Some((write, _)), _] | [_, Some((write, _))]) => {
                format!(
                    "the runs leave {} different",
                    code(&self.program.variable(write.variable).name)
                )
            }
            (Differing::Ending, _) => "one run finishes, and the other does not".into(),
            _ => format!("visible write {number} differs"),
        }
    }
}
