//! Secure multi-execution: the program is run once for each label, on the inputs that this label may see.
//! Each global's writes are taken from the run at its own label, so they depend on nothing higher.

use super::machine::execute_with;
use super::probe::{self, Moment, Probe};
use super::sampler::Sampler;
use super::{End, Inputs, Outcome, Write};
use crate::language::guess::Guesses;
use crate::language::resolve::program::{LoopId, Op, Program, VariableId};
use crate::limits;
use crate::policy::Rules;
use crate::policy::label::Label;
use rustc_hash::FxHashMap;

/// Deeper calls than these do not order the writes of different runs.
const MOST_CALLS_ORDERED: usize = 16;

/// The run at one label.
pub struct Execution {
    pub label: Label,
    pub inputs: Inputs,
    pub outcome: Outcome,
    /// For each write, its place in the order of the program: the calls, and the loops with their rounds.
    places: Vec<Vec<u32>>,
}

impl Execution {
    pub fn keeps(&self, rules: &Rules, write: &Write) -> bool {
        rules.globals[write.variable.0 as usize].label == self.label
    }
}

/// What the run at a label starts from. A default depends only on the program's text.
pub fn inputs_at(
    program: &Program,
    rules: &Rules,
    guesses: &Guesses,
    given: &Inputs,
    label: Label,
) -> Inputs {
    let is_hidden =
        |global: VariableId| !rules.globals[global.0 as usize].label_at_start().flows_to(label);
    let mut inputs = given.clone();
    inputs.supposed.retain(|it| !is_hidden(it.0));
    for global in program.globals().filter(|&it| is_hidden(it)) {
        let default = guesses[global].shape.simplest();
        inputs
            .supposed
            .extend(program.supposable(global).first().map(|_| (global, default.clone())));
        inputs.globals[global.0 as usize] = default;
    }
    let mut sampler = Sampler::new(program, guesses, limits::RUN_STEPS);
    if sampler.stdin.is_some_and(is_hidden) { sampler.typed_to_the_end(inputs) } else { inputs }
}

/// The labels that get a run, the lowest first. Everyone sees how a run ends, so that one is below all the globals.
pub fn labels(program: &Program, rules: &Rules, guesses: &Guesses) -> Vec<Label> {
    let of = |global: VariableId| rules.globals[global.0 as usize].label;
    let lowest = program.globals().map(of).reduce(Label::meet).unwrap_or_default();
    let is_used = |&it: &VariableId| guesses[it].is_written || guesses[it].is_read;
    let mut labels = Vec::from_iter(program.globals().filter(is_used).map(of).chain([lowest]));
    labels.sort_by_key(|it| {
        (it.hidden_from.count_ones() + it.writers.count_ones(), it.hidden_from, it.writers)
    });
    labels.dedup();
    labels
}

pub fn execute_each(
    program: &Program,
    rules: &Rules,
    guesses: &Guesses,
    given: &Inputs,
) -> Vec<Execution> {
    let labels = labels(program, rules, guesses);
    // Each has a share of its own, so that a higher run cannot use up the steps of a lower one.
    let most_steps = (8 * limits::RUN_STEPS / labels.len() as u64).min(limits::RUN_STEPS);
    let run = |label| {
        let inputs = inputs_at(program, rules, guesses, given, label);
        let mut placer = Placer { program, rounds: FxHashMap::default(), places: Vec::new() };
        let outcome = execute_with(program, &inputs, most_steps, &mut placer as &mut dyn Probe);
        Execution { label, inputs, outcome, places: placer.places }
    };
    labels.into_iter().map(run).collect()
}

/// The writes that are kept, in the order of the program, and the ending of the lowest run.
pub fn merged(rules: &Rules, executions: &[Execution]) -> Outcome {
    let mut outcome = executions[0].outcome.clone();
    let cycle =
        if let End::Loops { repeats_from, .. } = outcome.end { repeats_from } else { usize::MAX };
    let mut kept = Vec::new();
    for (rank, execution) in executions.iter().enumerate() {
        let writes = execution.outcome.writes.iter().zip(&execution.places).enumerate();
        // What the lowest run repeats for ever comes last.
        let keyed = writes.map(|(at, (write, place))| ((rank == 0 && at >= cycle, place), write));
        kept.extend(keyed.filter(|it| execution.keeps(rules, it.1)));
    }
    kept.sort_by_key(|it| it.0);
    if let End::Loops { repeats_from, .. } = &mut outcome.end {
        *repeats_from = kept.partition_point(|it| !it.0.0);
    }
    outcome.writes = kept.into_iter().map(|it| Write { releases: 0, ..it.1.clone() }).collect();
    (outcome.released, outcome.released_by) = Default::default();
    outcome
}

/// Notes where in the program each write is made.
struct Placer<'a> {
    program: &'a Program,
    /// By the depth of its call and by loop.
    rounds: FxHashMap<(usize, LoopId), u32>,
    places: Vec<Vec<u32>>,
}

impl Probe for Placer<'_> {
    fn after(
        &mut self,
        moment: Moment,
        _result: probe::Result,
        writes: &mut Vec<Write>,
    ) -> Option<End> {
        let Moment { op, state, address, .. } = moment;
        match op {
            Op::Loop(id) => _ = self.rounds.remove(&(state.callers.len(), id)),
            Op::Repeat(id) | Op::Continue(id) => {
                *self.rounds.entry((state.callers.len(), id)).or_default() += 1
            }
            _ => {}
        }
        if writes.len() > self.places.len() {
            let mut place = Vec::new();
            for (depth, at) in state.calls().chain([address]).enumerate().take(MOST_CALLS_ORDERED) {
                for id in super::stepping::loops_around(self.program, at) {
                    let round = self.rounds.get(&(depth, id)).copied().unwrap_or(0);
                    place.extend([self.program.loop_at(id).head, round]);
                }
                place.push(at);
            }
            // The order within one run always stands.
            let place = self.places.last().cloned().unwrap_or_default().max(place);
            self.places.resize(writes.len(), place);
        }
        None
    }
}
