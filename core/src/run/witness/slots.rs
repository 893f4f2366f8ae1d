//! Varies one secret at a time, in each place where another value can be put.

use super::Search;
use crate::language::library::Stream;
use crate::language::resolve::program::VariableId;
use crate::language::value::{Frozen, Types};
use crate::run::sampler::{Trial, distinct};
use crate::run::{End, Inputs};
use std::rc::Rc;

/// Of each base, this many other inputs may lend their values, and this many lines are retyped.
const MOST_LENDERS: usize = 8;
const MOST_RETYPED: usize = 3;

#[derive(Clone, Copy)]
enum Slot {
    Start,
    /// What the program first assigns.
    Supposed,
    Line(usize),
}

impl Search<'_> {
    /// Picks a base by `rank`, and tries each secret's first `width` candidates in it.
    pub(super) fn vary(
        &mut self,
        quantum: Option<u32>,
        rank: &mut dyn FnMut(usize) -> usize,
        width: usize,
    ) {
        if !self.goes_on() {
            return;
        }
        let mut inputs = Inputs { quantum, ..Inputs::simplest(self.sampler.guesses) };
        for (global, values) in &self.read {
            inputs.globals[global.0 as usize] = values[rank(values.len())].clone();
        }
        let base = self.sampler.run_typing(inputs, rank);
        // A secret is often compared with another input.
        let lenders = self.read.iter().take(MOST_LENDERS);
        let mut borrowed: Vec<Frozen> =
            lenders.map(|it| base.inputs.globals[it.0.0 as usize].clone()).collect();
        for line in self.sampler.lines(&base.inputs) {
            borrowed.extend(line.plain().parse().map(Frozen::Int).into_iter().chain([line]));
        }
        self.vary_starts(&base, &borrowed, width);
        for (line, &site) in base.outcome.lines_taken.iter().enumerate() {
            let candidates = self.sampler.line_candidates(site);
            let texts = borrowed.iter().filter(|it| it.types() == Types::STR);
            let values = candidates.iter().take(width).chain(texts).cloned().collect();
            self.vary_slot(
                &base,
                self.sampler.program.stream(Stream::Stdin),
                Slot::Line(line),
                values,
            );
        }
        for (global, _) in self.read.clone() {
            self.vary_supposed(&base, global, &borrowed, width);
        }
    }

    fn vary_starts(&mut self, base: &Rc<Trial>, borrowed: &[Frozen], width: usize) {
        let (read, guesses) = (self.read.clone(), self.sampler.guesses);
        for (global, candidates) in &read {
            let is_alike = |other: &&Frozen| {
                other.types() == candidates[0].types() && other.types().within(Types::SCALAR)
            };
            let same_shape = read
                .iter()
                .take(MOST_LENDERS)
                .filter(|it| guesses[it.0].shape == guesses[*global].shape);
            let lists = same_shape
                .map(|it| &base.inputs.globals[it.0.0 as usize])
                .filter(|it| !is_alike(it));
            let values =
                candidates.iter().take(width).chain(borrowed.iter().filter(is_alike)).chain(lists);
            self.vary_slot(base, *global, Slot::Start, values.cloned().collect());
        }
    }

    fn vary_supposed(
        &mut self,
        base: &Rc<Trial>,
        global: VariableId,
        borrowed: &[Frozen],
        width: usize,
    ) {
        let is_wanted = self.goes_on() && self.observers.iter().any(|it| !it.knows(global));
        let Some(first) =
            is_wanted.then(|| self.sampler.first_value(&base.inputs, global)).flatten()
        else {
            return;
        };
        let wanted = distinct(borrowed.iter().cloned(), MOST_LENDERS);
        let values = self.sampler.other_values(
            &base.inputs,
            &first,
            &wanted,
            width.saturating_add(wanted.len()),
        );
        self.vary_slot(base, global, Slot::Supposed, values.clone());
        // No candidate for a typed guess may be the secret, so it is typed in as well.
        let lines = self.sampler.lines(&base.inputs);
        for at in (0..lines.len())
            .take(MOST_RETYPED)
            .filter(|_| first.value.types().within(Types::SCALAR))
        {
            if self.goes_on() {
                let right = [&lines[..at], &[Frozen::text(&first.value.plain())]].concat();
                let base = self
                    .sampler
                    .run_typing(self.sampler.with_lines(base.inputs.clone(), right), &mut |_| 0);
                self.vary_slot(
                    &base,
                    global,
                    Slot::Supposed,
                    values[..values.len().min(2)].to_vec(),
                );
            }
        }
    }

    fn vary_slot(&mut self, base: &Rc<Trial>, global: VariableId, slot: Slot, values: Vec<Frozen>) {
        if !self.goes_on() {
            return;
        }
        self.sampler.steps += 1 + self.observers.len() as u64 / 4;
        let observers: Vec<_> =
            self.observers.iter().copied().filter(|it| !it.knows(global)).collect();
        // The base may crash or be cut short, so each run is also compared with the one before.
        let mut previous: Option<Rc<Trial>> = None;
        for value in values {
            let mut inputs = base.inputs.clone();
            match slot {
                _ if observers.is_empty() || !self.goes_on() => return,
                Slot::Start => inputs.globals[global.0 as usize] = value,
                Slot::Supposed => inputs.supposed.push((global, value)),
                Slot::Line(line) => {
                    let mut lines = self.sampler.lines(&inputs);
                    lines[line] = value;
                    inputs = self.sampler.with_lines(inputs, lines);
                }
            }
            if inputs == base.inputs {
                continue;
            }
            let trial = self.sampler.run_typing(inputs, &mut |_| 0);
            let others =
                [Some(base.clone()), previous.take().filter(|_| base.outcome.end != End::Finished)];
            for other in others.into_iter().flatten() {
                let trials = self.typed_alike([other, trial.clone()], slot);
                observers.iter().for_each(|&observer| self.compare(observer, trials.each_ref()));
            }
            if self.sampler.program.releases.is_some() {
                observers.iter().for_each(|&observer| self.compare_with_earlier(observer, &trial));
            }
            previous = Some(trial);
        }
    }

    /// Gives both runs the longer list of lines, unless it is a line that they differ in.
    fn typed_alike(&mut self, mut trials: [Rc<Trial>; 2], slot: Slot) -> [Rc<Trial>; 2] {
        let lines = trials.each_ref().map(|trial| self.sampler.lines(&trial.inputs));
        if lines[0] != lines[1] && !matches!(slot, Slot::Line(_)) {
            let shorter = usize::from(lines[1].len() < lines[0].len());
            let inputs =
                self.sampler.with_lines(trials[shorter].inputs.clone(), lines[1 - shorter].clone());
            trials[shorter] = self.sampler.run(inputs, self.sampler.run_steps);
        }
        trials
    }
}
