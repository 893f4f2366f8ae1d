//! The interpreter: a stack machine over the resolved program.

use super::datum::{Attempt, Datum, Stop, crash};
use super::{builtins, compare::compare, sequences};
use crate::limits;
use crate::resolve::program::{
    Address, Change, Computation, FunctionId, LoopId, Op, Program, Returned, VariableId,
};
use crate::text::Span;
use crate::text::words::code;

#[derive(Clone, Debug)]
pub struct Write {
    pub variable: VariableId,
    pub value: Datum,
    pub span: Span,
    pub at_step: u64,
    /// Some `downgrade` ran before it.
    pub follows_release: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum End {
    Finished,
    Stopped(Stop),
    /// A state came round again, so the writes from this one on repeat for ever.
    Loops {
        repeats_from: usize,
    },
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub writes: Vec<Write>,
    pub end: End,
    /// The last instruction run.
    pub span: Span,
    pub steps: u64,
}

/// Everything that decides what a run does next.
#[derive(Clone, Default)]
struct State {
    next: Address,
    variables: Vec<Datum>,
    stack: Vec<Datum>,
    calls: Vec<Address>,
    /// For each `for` loop in progress, its sequence and its cursor.
    iterators: Vec<(Datum, u64)>,
}

/// Brent's cycle detection: compare each state with one that is saved at ever longer intervals.
#[derive(Default)]
struct Watch {
    saved: Option<(State, usize)>,
    rounds: u64,
    /// The variable that differed last time, and most likely does again.
    suspect: usize,
}

struct Machine<'a> {
    program: &'a Program,
    state: State,
    /// How many iterators were open when each call began.
    iterators_at_call: Vec<usize>,
    writes: Vec<Write>,
    steps: u64,
    has_released: bool,
    watch: Watch,
}

/// `inputs` has a value for each policy global.
pub fn execute(program: &Program, inputs: &[Datum], most_steps: u64) -> Outcome {
    let mut variables = inputs.to_vec();
    variables.resize(program.variables.len(), Datum::Int(0));
    let state =
        State { next: program.function(FunctionId::TOP).entry, variables, ..State::default() };
    let steps = program.variables.len() as u64 / 16;
    let mut machine = Machine {
        program,
        state,
        iterators_at_call: Vec::new(),
        writes: Vec::new(),
        steps,
        has_released: false,
        watch: Watch::default(),
    };
    loop {
        let instruction = &program.code[machine.state.next as usize];
        machine.state.next += 1;
        machine.steps += 1;
        let end = match machine.perform(instruction.op, instruction.span) {
            Ok(None) if machine.steps <= most_steps => continue,
            Ok(None) => End::Stopped(Stop::Bound("it ran out of steps")),
            Ok(Some(end)) => end,
            Err(stop) => End::Stopped(stop),
        };
        return Outcome {
            writes: machine.writes,
            end,
            span: instruction.span,
            steps: machine.steps,
        };
    }
}

impl Machine<'_> {
    #[inline(always)]
    fn perform(&mut self, op: Op, span: Span) -> Attempt<Option<End>> {
        let program = self.program;
        match op {
            Op::Literal(id) => {
                let value = Datum::from_literal(&program.literals[id.0 as usize])?;
                self.steps += value.size() as u64 / 16;
                self.push(value);
            }
            Op::Read(variable) | Op::Argument(variable) => self.read(variable)?,
            Op::Compute(computation, operands) => self.compute(computation, operands)?,
            Op::Peek(indexes) => {
                let place = &self.state.stack[self.under(indexes + 1)..];
                let element = place[1..]
                    .iter()
                    .try_fold(place[0].clone(), |list, index| sequences::element(&list, index))?;
                self.push(element);
            }
            Op::Duplicate => self.push(self.state.stack[self.under(1)].clone()),
            Op::Discard => drop(self.pop()),
            Op::Reverse(count) => {
                let start = self.under(count);
                self.state.stack[start..].reverse();
            }
            Op::Unpack(count) => self.unpack(count)?,

            Op::ShortCircuit { stops_when, end } => {
                if self.state.stack[self.under(1)].is_true() == stops_when {
                    self.state.next = end;
                } else {
                    self.pop();
                }
            }
            Op::Link { op, end } => {
                let (right, left) = (self.pop(), self.pop());
                self.steps += right.size() as u64 / 4;
                if compare(op, &left, &right)? {
                    self.push(right);
                } else {
                    self.push(Datum::Bool(false));
                    self.state.next = end;
                }
            }
            Op::Choose { otherwise } | Op::Branch { otherwise, .. } => {
                self.jump_unless_true(otherwise)
            }
            Op::Skip { end } | Op::Else { end } => self.state.next = end,
            Op::Fail => {
                return match self.pop() {
                    Datum::None => crash("the assertion failed"),
                    message => crash(format!("the assertion failed: {}", code(&message.plain()))),
                };
            }

            Op::Assign(variable) => {
                self.state.variables[variable.0 as usize] = self.pop();
                self.note_write(variable, span)?;
            }
            Op::Update { variable, indexes, change } => {
                self.update(variable, indexes, change)?;
                self.note_write(variable, span)?;
            }

            Op::While(id) => self.jump_unless_true(program.loop_at(id).exit),
            Op::Iterate => {
                let sequence = self.pop();
                sequences::length(&sequence)?;
                self.state.iterators.push((sequence, 0));
            }
            Op::Next(id) => {
                match self
                    .state
                    .iterators
                    .last_mut()
                    .and_then(|(sequence, cursor)| sequences::next_item(sequence, cursor))
                {
                    Some(item) => self.push(item),
                    None => self.leave_loop(id),
                }
            }
            Op::Break(id) => self.leave_loop(id),
            Op::Repeat(id) | Op::Continue(id) => {
                self.state.next = program.loop_at(id).head;
                if !program.loop_at(id).is_for {
                    return Ok(self.repeated_state());
                }
            }

            Op::Call(id) => self.call(id),
            Op::Return(Returned::Value { downgrade, .. }) => {
                self.has_released |= downgrade.is_some();
                return Ok(self.leave());
            }
            Op::Return(Returned::Nothing) | Op::End => {
                self.push(Datum::None);
                return Ok(self.leave());
            }

            Op::Fork | Op::Merge(_) | Op::If | Op::Join | Op::Loop(_) | Op::Step(_) => {}
        }
        Ok(None)
    }

    fn push(&mut self, value: Datum) {
        self.state.stack.push(value);
    }

    fn pop(&mut self) -> Datum {
        self.state.stack.pop().unwrap_or_default()
    }

    /// Where the top `count` values start.
    fn under(&self, count: u32) -> usize {
        self.state.stack.len() - count as usize
    }

    fn read(&mut self, id: VariableId) -> Attempt<()> {
        let variable = self.program.variable(id);
        if !variable.is_assigned {
            return crash(format!(
                "{} has no value: it is never assigned, and is not in the policy",
                code(&variable.name)
            ));
        }
        self.push(self.state.variables[id.0 as usize].clone());
        Ok(())
    }

    fn compute(&mut self, computation: Computation, operands: u32) -> Attempt<()> {
        let start = self.under(operands);
        let result = builtins::compute(computation, &self.state.stack[start..], &mut self.steps)?;
        self.state.stack.truncate(start);
        self.push(result);
        Ok(())
    }

    fn unpack(&mut self, count: u32) -> Attempt<()> {
        let whole = self.pop();
        let length = sequences::length(&whole)?;
        if length != count.into() {
            return crash(format!("{count} names cannot take {length} values"));
        }
        self.state.stack.extend(sequences::all_items(&whole)?.into_iter().rev());
        Ok(())
    }

    fn update(&mut self, variable: VariableId, indexes: u32, change: Change) -> Attempt<()> {
        let on_top = (change != Change::Set).then(|| self.pop());
        let indexes = self.state.stack.split_off(self.under(indexes));
        // Dropping the copy that was read lets the list change in place.
        self.pop();
        let value = on_top.unwrap_or_else(|| self.pop());
        let list = &mut self.state.variables[variable.0 as usize];
        sequences::update(list, &indexes, value, change == Change::Append, &mut self.steps)
    }

    fn note_write(&mut self, variable: VariableId, span: Span) -> Attempt<()> {
        if self.program.is_global(variable) {
            if self.writes.len() == limits::RUN_WRITES {
                return Err(Stop::Bound("it wrote too much"));
            }
            let value = self.state.variables[variable.0 as usize].clone();
            self.steps += value.size() as u64;
            self.writes.push(Write {
                variable,
                value,
                span,
                at_step: self.steps,
                follows_release: self.has_released,
            });
        }
        Ok(())
    }

    fn jump_unless_true(&mut self, target: Address) {
        if !self.pop().is_true() {
            self.state.next = target;
        }
    }

    fn leave_loop(&mut self, id: LoopId) {
        let shape = self.program.loop_at(id);
        self.state.iterators.pop_if(|_| shape.is_for);
        self.state.next = shape.exit;
    }

    fn call(&mut self, id: FunctionId) {
        let function = self.program.function(id);
        let (parameters, others) = function.locals.split_at(function.parameters);
        for parameter in parameters.iter().rev() {
            self.state.variables[parameter.0 as usize] = self.pop();
        }
        others.iter().for_each(|local| self.state.variables[local.0 as usize] = Datum::Int(0));
        self.steps += others.len() as u64 / 4;
        self.iterators_at_call.push(self.state.iterators.len());
        self.state.calls.push(std::mem::replace(&mut self.state.next, function.entry));
    }

    fn leave(&mut self) -> Option<End> {
        let Some(resume) = self.state.calls.pop() else { return Some(End::Finished) };
        self.state.next = resume;
        self.state.iterators.truncate(self.iterators_at_call.pop().unwrap_or(0));
        None
    }

    fn repeated_state(&mut self) -> Option<End> {
        let (now, watch) = (&self.state, &mut self.watch);
        if let Some((saved, writes)) =
            watch.saved.as_ref().filter(|(saved, _)| saved.next == now.next)
        {
            let differs = |&index: &usize| saved.variables[index] != now.variables[index];
            if !differs(&watch.suspect) {
                self.steps += now.variables.len() as u64 / 4;
                match (0..now.variables.len()).find(differs) {
                    Some(index) => watch.suspect = index,
                    None if (&saved.stack, &saved.calls, &saved.iterators)
                        == (&now.stack, &now.calls, &now.iterators) =>
                    {
                        return Some(End::Loops { repeats_from: *writes });
                    }
                    None => {}
                }
            }
        }
        watch.rounds += 1;
        if watch.rounds.is_power_of_two() {
            watch.saved = Some((now.clone(), self.writes.len()));
        }
        None
    }
}
