//! Makes up inputs that a program could meet: starting values, typed lines and supposed values.

mod candidates;
mod lookalikes;
mod supposing;
mod typing;
pub mod usual;

pub use candidates::{Constants, distinct};

use super::{Inputs, Outcome, execute};
use crate::language::guess::Guesses;
use crate::language::library::Stream;
use crate::language::resolve::program::{Address, Program, VariableId};
use crate::language::value::Frozen;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Most runs are short, so each gets few steps. A promising pair is run again in full.
pub const QUICK_RUN_STEPS: u64 = 30_000;

pub struct Trial {
    pub inputs: Inputs,
    pub outcome: Outcome,
    /// What the policy's releases give on these inputs.
    pub released: Option<u64>,
}

/// Its budget counts steps, not seconds, so the result is the same on every machine.
pub struct Sampler<'a> {
    pub program: &'a Program,
    pub guesses: &'a Guesses,
    pub constants: Constants,
    /// `stdin`, if lines are asked for.
    pub stdin: Option<VariableId>,
    line_candidates: FxHashMap<Address, Rc<[Frozen]>>,
    /// For one run.
    pub run_steps: u64,
    /// Spent so far, and the most that may be.
    pub steps: u64,
    pub last_step: u64,
    pub runs: u32,
}

impl<'a> Sampler<'a> {
    pub fn new(program: &'a Program, guesses: &'a Guesses, last_step: u64) -> Sampler<'a> {
        Sampler {
            program,
            guesses,
            constants: Constants::of(program),
            stdin: (!guesses.lines.is_empty()).then(|| program.stream(Stream::Stdin)),
            line_candidates: FxHashMap::default(),
            run_steps: QUICK_RUN_STEPS,
            steps: 0,
            last_step,
            runs: 0,
        }
    }

    pub fn has_steps(&self) -> bool {
        self.steps < self.last_step
    }

    pub fn run(&mut self, inputs: Inputs, most_steps: u64) -> Rc<Trial> {
        let outcome = execute(self.program, &inputs, most_steps)
            .into_sure_part()
            .with_depth_as_limit(self.guesses.has_endless_recursion);
        self.runs += 1;
        // A write takes longer than its steps say.
        self.steps += outcome.steps + 8 * outcome.writes.len() as u64;
        let (released, steps) = super::releases::released(self.program, &inputs);
        self.steps += 2 * steps;
        Rc::new(Trial { inputs, outcome, released })
    }
}
