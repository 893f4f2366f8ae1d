//! Makes up the lines that a program asks for.

use super::{Sampler, Trial, distinct};
use crate::language::resolve::program::Address;
use crate::language::value::{Frozen, Limit, Types};
use crate::run::{End, Inputs};
use std::rc::Rc;

/// While searching, and to let a run finish.
const MOST_LINES: usize = 12;
const MOST_LINES_TO_FINISH: usize = 64;
/// At each prompt, this many answers are tried for one that ends the program.
const ANSWERS_TRIED: usize = 24;

impl Sampler<'_> {
    pub fn lines(&self, inputs: &Inputs) -> Vec<Frozen> {
        match self.stdin.map(|stdin| &inputs.globals[stdin.0 as usize]) {
            Some(Frozen::List(lines)) => lines.to_vec(),
            _ => Vec::new(),
        }
    }

    pub fn with_lines(&self, mut inputs: Inputs, lines: Vec<Frozen>) -> Inputs {
        if let Some(stdin) = self.stdin {
            inputs.globals[stdin.0 as usize] = Frozen::List(lines.into());
        }
        inputs
    }

    pub fn line_candidates(&mut self, site: Address) -> Rc<[Frozen]> {
        let (guesses, constants) = (self.guesses, &mut self.constants);
        let made_up = || {
            guesses.lines.get(&site).map(|guess| constants.lines(guess)).unwrap_or_default().into()
        };
        self.line_candidates.entry(site).or_insert_with(made_up).clone()
    }

    /// Runs, typing a line whenever it waits. A prompt that comes again gets its next candidate.
    pub fn run_typing(
        &mut self,
        mut inputs: Inputs,
        rank: &mut dyn FnMut(usize) -> usize,
    ) -> Rc<Trial> {
        loop {
            let trial = self.run(inputs, self.run_steps);
            let mut lines = self.lines(&trial.inputs);
            let waits = trial.outcome.end == End::Limit(Limit::Input)
                && lines.len() < MOST_LINES
                && self.has_steps();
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

    /// Types `0` at each further prompt. That takes no hint from the program, so it solves nothing for a student.
    pub fn typed_blindly(&mut self, mut inputs: Inputs) -> Inputs {
        let mut lines = self.lines(&inputs);
        while lines.len() < MOST_LINES_TO_FINISH
            && self.run(inputs.clone(), self.run_steps).outcome.end == End::Limit(Limit::Input)
        {
            lines.push(Frozen::text("0"));
            inputs = self.with_lines(inputs, lines.clone());
        }
        inputs
    }

    /// Adds lines until the run no longer waits for one. If it always does, none are added.
    pub fn typed_to_the_end(&mut self, inputs: Inputs) -> Inputs {
        let mut trial = self.run(inputs.clone(), self.run_steps);
        while let (End::Limit(Limit::Input), Some(&site)) =
            (&trial.outcome.end, trial.outcome.position.last())
        {
            let lines = self.lines(&trial.inputs);
            // A program that asks until it is told the secret needs to be told.
            let known =
                trial.outcome.writes.iter().rev().filter(|it| !it.is_printed).map(|it| &it.value);
            let known = known
                .chain(&inputs.globals)
                .filter(|it| it.types().within(Types::STR | Types::INT));
            let known = distinct(known.map(|it| Frozen::text(&it.plain())), 6);
            let mut answers: Vec<Frozen> =
                self.line_candidates(site).iter().take(ANSWERS_TRIED).cloned().collect();
            let asked = trial.outcome.lines_taken.iter().filter(|&&at| at == site).count();
            let turn = asked % answers.len().max(1);
            answers.rotate_left(turn);
            let mut best: Option<(u8, Rc<Trial>)> = None;
            for answer in answers.into_iter().chain(known) {
                if lines.len() >= MOST_LINES_TO_FINISH || !self.has_steps() {
                    return inputs;
                }
                let longer =
                    self.with_lines(trial.inputs.clone(), [&lines[..], &[answer]].concat());
                let next = self.run(longer, self.run_steps);
                let rank = promise(&next);
                best = best.filter(|it| it.0 >= rank).or(Some((rank, next)));
                if rank == FINISHES {
                    break;
                }
            }
            let Some((_, next)) = best else { return inputs };
            trial = next;
        }
        trial.inputs.clone()
    }
}

const FINISHES: u8 = 3;

/// How near a run seems to be to finishing. A new prompt is nearer than one that comes again.
fn promise(Trial { outcome, .. }: &Trial) -> u8 {
    match (&outcome.end, outcome.position.last()) {
        (End::Finished, _) => FINISHES,
        (End::Limit(Limit::Input), Some(site)) => 1 + u8::from(!outcome.lines_taken.contains(site)),
        _ => 0,
    }
}
