//! The values that a secret's first assignment could give. A witness supposes no others.

use super::lookalikes::{distance, is_like, neighbours};
use super::{Sampler, distinct};
use crate::language::library::Stream;
use crate::language::resolve::program::{
    Address, Computation, FunctionId, Op, Origin, Program, Supposable, VariableId,
};
use crate::language::value::{Budget, Frozen, Limit, Types};
use crate::limits;
use crate::run::machine::Machine;
use crate::run::probe::{Moment, Probe};
use crate::run::{End, Inputs, Outcome};
use num_bigint::BigInt;
use rustc_hash::FxHashSet;
use std::ops::Range;

const MOST_VALUES: usize = 200;
const REROLLS: i64 = 24;
/// Of the lines that one assignment reads, this many are varied.
const MOST_LINES_VARIED: usize = 4;
/// Of the literals that one assignment computes with, this many are varied, each in this many ways.
const MOST_LITERALS_VARIED: usize = 6;
const WAYS_FOR_A_LITERAL: usize = 8;

/// What a first assignment gives in one run, with nothing supposed in its place.
pub struct FirstValue {
    pub value: Frozen,
    /// The ends of the range, if the value was just drawn from one.
    pub bounds: Option<[BigInt; 2]>,
    pub supposable: Supposable,
    /// The typed lines that went into it.
    lines: Range<usize>,
    /// The values from before its line that went into it.
    operands: Vec<Option<Frozen>>,
    /// The first few literals that went into it.
    literals: Vec<Address>,
}

/// Stops a run at the first assignment to a global that may stand for other values.
struct Watcher<'a> {
    program: &'a Program,
    places: &'a [Supposable],
    lines: Range<usize>,
    bounds: Option<[BigInt; 2]>,
    /// The function whose code is working out the value, and the variables that have been used since it began.
    function: Option<FunctionId>,
    used: FxHashSet<VariableId>,
    operands: Vec<Option<Frozen>>,
    literals: Vec<Address>,
    found: Option<(Supposable, Frozen)>,
    budget: Budget,
}

impl Probe for Watcher<'_> {
    fn before(&mut self, Moment { op, address, state, .. }: Moment) -> Option<End> {
        if let Some(&place) = self.places.iter().find(|it| it.at == address) {
            self.found = state
                .stack
                .last()
                .and_then(|it| it.freeze(&mut self.budget).ok())
                .map(|value| (place, value));
            return Some(End::Limit(Limit::Steps));
        } else if self.places.iter().any(|it| it.start == address) {
            (self.lines.start, self.function) = (self.lines.end, Some(state.frame.function));
            (self.used, self.operands, self.literals) = Default::default();
        }
        match op {
            Op::Read(variable) | Op::Argument(variable) if self.function.is_some() => {
                let home = self.program.variable(variable).function;
                let is_outside =
                    home.is_none_or(|it| it == FunctionId::TOP) || home == self.function;
                if is_outside && self.used.insert(variable) {
                    let value = &state.variables[state.place(self.program, variable)];
                    self.operands.push(value.freeze(&mut self.budget).ok());
                }
            }
            Op::Assign(variable) => drop(self.used.insert(variable)),
            Op::Literal(_)
                if self.literals.len() < MOST_LITERALS_VARIED
                    && !self.literals.contains(&address) =>
            {
                self.literals.push(address)
            }
            _ => {}
        }
        match op {
            Op::Compute(Computation::Library(row), count) => {
                self.lines.end += usize::from(row.effect.stream == Some(Stream::Stdin));
                self.bounds = row.drawn_between(&state.stack[state.stack.len() - count as usize..]);
            }
            Op::Return(_) | Op::Step(_) => {}
            _ => self.bounds = None,
        }
        None
    }
}

fn can_be_typed(line: &Frozen) -> bool {
    !line.plain().contains('\n')
}

impl FirstValue {
    fn is_within_bounds(&self, value: &Frozen) -> bool {
        let number = match value {
            Frozen::Int(number) => BigInt::from(*number),
            Frozen::Big(number) => (**number).clone(),
            _ => return false,
        };
        self.bounds.as_ref().is_some_and(|[low, high]| (low..=high).contains(&&number))
    }
}

impl Sampler<'_> {
    /// `None` if nothing can be supposed there, or if the run does not get there.
    pub fn first_value(&mut self, inputs: &Inputs, global: VariableId) -> Option<FirstValue> {
        self.first_value_with(inputs, global, None)
    }

    /// The same, with another value in place of one of the literals that it is computed from.
    fn first_value_with(
        &mut self,
        inputs: &Inputs,
        global: VariableId,
        changed: Option<(Address, &Frozen)>,
    ) -> Option<FirstValue> {
        let (program, budget) = (self.program, Budget::new(limits::RUN_STEPS));
        let places = Some(program.supposable(global)).filter(|it| !it.is_empty())?;
        let (lines, bounds, function, used, operands, literals, found) = Default::default();
        let mut watcher = Watcher {
            program,
            places,
            lines,
            bounds,
            function,
            used,
            operands,
            literals,
            found,
            budget,
        };
        let mut machine = Machine::new(program, inputs, self.run_steps);
        let mut halt = machine.load(inputs).err();
        while halt.is_none() {
            let address = machine.state.next;
            halt = machine.step(&mut watcher as &mut dyn Probe).err();
            if let Some((_, other)) =
                changed.filter(|it| it.0 == address && halt.is_none() && watcher.function.is_some())
            {
                *machine.state.stack.last_mut()? = other.thaw(&mut watcher.budget).ok()?;
            }
        }
        self.steps += 20 + machine.into_outcome(halt?).steps + watcher.budget.used();
        let Watcher { lines, bounds, operands, literals, found, .. } = watcher;
        found.map(|(supposable, value)| FirstValue {
            value,
            bounds,
            supposable,
            lines,
            operands,
            literals,
        })
    }

    /// What its code gives when one of its literals is a little different.
    fn recomputed(&mut self, inputs: &Inputs, first: &FirstValue) -> Vec<Frozen> {
        let (program, mut values) = (self.program, Vec::new());
        for &address in &first.literals {
            let Op::Literal(id) = program.code[address as usize].op else { continue };
            let written = Frozen::from(&program.literals[id.0 as usize]);
            for other in neighbours(&written, &[])
                .iter()
                .filter(|it| is_like(&written, it))
                .take(WAYS_FOR_A_LITERAL)
            {
                let again = self.has_steps().then(|| {
                    self.first_value_with(inputs, first.supposable.global, Some((address, other)))
                });
                let again = again.flatten().filter(|it| it.supposable.at == first.supposable.at);
                values.extend(again.map(|it| it.value).filter(|it| {
                    match self.program.classes.is_empty() || it.types().within(Types::SCALAR) {
                        true => it.types() == first.value.types(),
                        // Another class would have other methods.
                        false => is_like(&first.value, it),
                    }
                }));
            }
        }
        values
    }

    /// Other values that its line could give, the most believable first. `wanted` are tried early.
    pub fn other_values(
        &mut self,
        inputs: &Inputs,
        first: &FirstValue,
        wanted: &[Frozen],
        most: usize,
    ) -> Vec<Frozen> {
        let candidates = self.constants.candidates(&self.guesses[first.supposable.global]);
        let elements: Vec<Frozen> =
            wanted.iter().cloned().chain(self.constants.scalars()).collect();
        let near = neighbours(&first.value, &elements);
        let (nearest, rest) = near.split_at(near.len().min(2));
        let plausible = nearest
            .iter()
            .chain(wanted)
            .chain(candidates.iter().take(8))
            .chain(rest)
            .chain(&candidates[..]);
        let mut values: Vec<Frozen> = match first.supposable.origin {
            Origin::Written => {
                let mut alike: Vec<_> =
                    plausible.filter(|it| is_like(&first.value, it)).cloned().collect();
                alike.sort_by_key(|it| distance(&first.value, it));
                alike
            }
            Origin::Computed => self.recomputed(inputs, first),
            Origin::Drawn => {
                let mut within: Vec<_> =
                    plausible.filter(|it| first.is_within_bounds(it)).cloned().collect();
                within
                    .splice(within.len().min(4)..within.len().min(4), self.rerolled(inputs, first));
                within
            }
            Origin::Typed => {
                let mut lines = self.other_lines(inputs, first, wanted);
                lines.truncate(2 * most.min(MOST_VALUES));
                lines
                    .into_iter()
                    .filter_map(|(at, line)| self.value_typed(inputs, first, at, line))
                    .collect()
            }
        };
        values.retain(|it| *it != first.value);
        distinct(values, most.min(MOST_VALUES))
    }

    /// Another seed changes earlier draws too, so a value counts only if it was made from the same operands.
    fn rerolled(&mut self, inputs: &Inputs, first: &FirstValue) -> Vec<Frozen> {
        let (mut inputs, random) = (inputs.clone(), self.program.stream(Stream::Random));
        let reroll = |seed: i64| {
            inputs.globals[random.0 as usize] = Frozen::Int(seed);
            let other =
                self.has_steps().then(|| self.first_value(&inputs, first.supposable.global))??;
            (other.supposable.at == first.supposable.at && other.operands == first.operands)
                .then_some(other.value)
        };
        (0..REROLLS).filter_map(reroll).collect()
    }

    /// Each is a place among the typed lines, and what might be typed there instead.
    fn other_lines(
        &mut self,
        inputs: &Inputs,
        first: &FirstValue,
        wanted: &[Frozen],
    ) -> Vec<(usize, Frozen)> {
        let sites = self.run(inputs.clone(), self.run_steps).outcome.lines_taken.clone();
        let places = first.lines.clone().rev().take(MOST_LINES_VARIED);
        let options: Vec<_> =
            places.filter_map(|at| Some((at, self.line_candidates(*sites.get(at)?)))).collect();
        let wanted = wanted
            .iter()
            .flat_map(|it| options.iter().map(|(at, _)| (*at, Frozen::text(&it.plain()))));
        let in_turn = (0..MOST_VALUES).flat_map(|rank| {
            options.iter().filter_map(move |(at, it)| Some((*at, it.get(rank)?.clone())))
        });
        wanted.chain(in_turn).filter(|it| can_be_typed(&it.1)).collect()
    }

    /// What the assignment gives with this line typed, if it then reads just as many.
    fn value_typed(
        &mut self,
        inputs: &Inputs,
        first: &FirstValue,
        at: usize,
        line: Frozen,
    ) -> Option<Frozen> {
        let inputs = self.has_steps().then(|| self.with_line(inputs, at, line))?;
        self.first_value(&inputs, first.supposable.global)
            .filter(|it| (it.supposable.at, &it.lines) == (first.supposable.at, &first.lines))
            .map(|it| it.value)
    }

    fn with_line(&self, inputs: &Inputs, at: usize, line: Frozen) -> Inputs {
        let mut lines = self.lines(inputs);
        lines.get_mut(at).into_iter().for_each(|it| *it = line.clone());
        self.with_lines(inputs.clone(), lines)
    }

    /// For a value that is supposed in place of a typed one: which line gives it, and with what text.
    pub fn line_that_gives(
        &mut self,
        inputs: &Inputs,
        (global, value): &(VariableId, Frozen),
    ) -> Option<(usize, Frozen)> {
        self.program.supposable(*global).iter().find(|it| it.origin == Origin::Typed)?;
        let first =
            self.first_value(inputs, *global).filter(|it| it.supposable.origin == Origin::Typed)?;
        let mut lines = self.other_lines(inputs, &first, std::slice::from_ref(value)).into_iter();
        lines.find(|(at, line)| {
            self.value_typed(inputs, &first, *at, line.clone()).as_ref() == Some(value)
        })
    }

    /// The lines that would really be typed for a run to go as it does with these suppositions.
    pub fn lines_really_typed(&mut self, inputs: &Inputs) -> Inputs {
        let mut real = inputs.clone();
        for supposed in &inputs.supposed {
            if let Some((at, line)) = self.line_that_gives(inputs, supposed) {
                real = self.with_line(&real, at, line);
                real.supposed.retain(|it| it != supposed);
            }
        }
        real
    }

    /// The same run as `own`, but with the lines that `other` has where this secret is typed, and its value supposed.
    pub fn with_secret_untyped(
        &mut self,
        own: &Inputs,
        other: &Inputs,
        global: VariableId,
    ) -> Option<Inputs> {
        let first =
            self.first_value(own, global).filter(|it| it.supposable.origin == Origin::Typed)?;
        let (mut lines, theirs) = (self.lines(own), self.lines(other));
        lines.get_mut(first.lines.clone())?.clone_from_slice(theirs.get(first.lines)?);
        let mut inputs = Some(self.with_lines(own.clone(), lines)).filter(|it| it != own)?;
        if inputs.supposed.iter().all(|it| it.0 != global) {
            inputs.supposed.push((global, first.value));
        }
        Some(inputs)
    }

    pub fn could_give(&mut self, inputs: &Inputs, supposed: &(VariableId, Frozen)) -> bool {
        // What is supposed on a line that is not reached changes nothing.
        let Some(first) = self.first_value(inputs, supposed.0).filter(|it| it.value != supposed.1)
        else {
            return true;
        };
        match first.supposable.origin {
            Origin::Written => is_like(&first.value, &supposed.1),
            Origin::Computed => self.recomputed(inputs, &first).contains(&supposed.1),
            Origin::Drawn => {
                first.is_within_bounds(&supposed.1)
                    || self.rerolled(inputs, &first).contains(&supposed.1)
            }
            Origin::Typed => self.line_that_gives(inputs, supposed).is_some(),
        }
    }

    /// Whether each supposed value is one that its line could give, and typing it gives the same run.
    pub fn is_possible(&mut self, inputs: &Inputs, outcome: &Outcome) -> bool {
        if !self.lines(inputs).iter().all(can_be_typed)
            || !inputs.supposed.iter().all(|it| self.could_give(inputs, it))
        {
            return false;
        }
        let (real, stdin) = (self.lines_really_typed(inputs), self.stdin);
        let shown = |outcome: &Outcome| {
            let writes = outcome.writes.iter().filter(|it| Some(it.variable) != stdin);
            writes.map(|it| (it.variable, it.value.clone(), it.tick)).collect::<Vec<_>>()
        };
        real == *inputs || matches!(outcome.end, End::Limit(Limit::Steps)) || {
            let typed = &self.run(real, outcome.steps + self.run_steps).outcome;
            typed.end == outcome.end && shown(typed) == shown(outcome)
        }
    }
}
