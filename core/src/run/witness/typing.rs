//! Makes up the lines that a program asks for.

use super::Search;
use super::pair::Trial;
use crate::language::resolve::program::Address;
use crate::language::value::{Frozen, Limit};
use crate::run::{End, Inputs};
use std::rc::Rc;

const MOST_LINES: usize = 12;

impl Search<'_> {
    pub(super) fn lines(&self, inputs: &Inputs) -> Vec<Frozen> {
        match self.stdin.map(|stdin| &inputs.globals[stdin]) {
            Some(Frozen::List(lines)) => lines.to_vec(),
            _ => Vec::new(),
        }
    }

    pub(super) fn with_lines(&self, mut inputs: Inputs, lines: Vec<Frozen>) -> Inputs {
        if let Some(stdin) = self.stdin {
            inputs.globals[stdin] = Frozen::List(lines.into());
        }
        inputs
    }

    pub(super) fn line_candidates(&mut self, site: Address) -> Rc<[Frozen]> {
        let (guesses, constants) = (self.guesses, &mut self.constants);
        let made_up = || {
            guesses.lines.get(&site).map(|guess| constants.lines(guess)).unwrap_or_default().into()
        };
        self.line_candidates.entry(site).or_insert_with(made_up).clone()
    }

    /// Runs, typing a line whenever it waits. A prompt that comes again gets its next candidate.
    pub(super) fn run_typing(
        &mut self,
        mut inputs: Inputs,
        rank: &mut dyn FnMut(usize) -> usize,
    ) -> Rc<Trial> {
        loop {
            let trial = self.run(inputs, self.run_steps);
            let mut lines = self.lines(&trial.inputs);
            let waits = trial.outcome.end == End::Limit(Limit::Input)
                && lines.len() < MOST_LINES
                && self.goes_on();
            let Some(&site) = trial.outcome.position.last().filter(|_| waits) else { return trial };
            let candidates = self.line_candidates(site);
            let asked = trial.outcome.lines_taken.iter().filter(|&&at| at == site).count();
            let Some(at) = (rank(candidates.len()) + asked).checked_rem(candidates.len()) else {
                return trial;
            };
            lines.push(candidates[at].clone());
            inputs = self.with_lines(trial.inputs.clone(), lines);
        }
    }
}
