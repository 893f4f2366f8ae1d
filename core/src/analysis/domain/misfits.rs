//! Finds the inputs whose guessed types do not fit their use.

use super::{Domain, Event, Request, Site};
use crate::language::resolve::program::VariableId;
use crate::policy::label::Label;

/// A label stands for a set of inputs here. Past 64, several share a bit.
#[derive(Default)]
pub struct Misfits(u64);

fn bit(global: VariableId) -> u64 {
    1 << (global.0 % 64)
}

impl Misfits {
    pub fn has(&self, global: VariableId) -> bool {
        self.0 & bit(global) != 0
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
        matches!(event, Event::Misfit(_))
    }

    fn observe(&mut self, _site: &Site<Label>, event: Event<Label>) {
        if let Event::Misfit(inputs) = event {
            self.0 |= inputs.hidden_from;
        }
    }
}
