//! Finds the inputs whose guessed types do not fit their use, and whether some recursion may not end.

use super::{Domain, Event, Hazard, Request, Site};
use crate::language::resolve::program::VariableId;
use crate::policy::label::Label;

/// A label stands for a set of inputs here. Past 64, several share a bit.
#[derive(Default)]
pub struct Misfits {
    inputs: u64,
    pub has_endless_recursion: bool,
}

fn bit(global: VariableId) -> u64 {
    1 << (global.0 % 64)
}

impl Misfits {
    pub fn has(&self, global: VariableId) -> bool {
        self.inputs & bit(global) != 0
    }
}

impl Domain for Misfits {
    type Taint = Label;

    /// A guess that is never tried still stands beside the claim.
    fn most_work(&self) -> u64 {
        crate::limits::ANALYSIS_WORK / 6
    }

    fn global(&mut self, variable: VariableId) -> Label {
        Label { hidden_from: bit(variable), writers: 0 }
    }

    fn released(&self, request: &Request<Label>) -> Label {
        *request.label
    }

    fn listens_to(&self, event: &Event<Label>) -> bool {
        matches!(event, Event::Misfit(_) | Event::Halt { hazard: Hazard::Recursion, .. })
    }

    fn observe(&mut self, _site: &Site<Label>, event: Event<Label>) {
        match event {
            Event::Misfit(inputs) => self.inputs |= inputs.hidden_from,
            _ => self.has_endless_recursion = true,
        }
    }
}
