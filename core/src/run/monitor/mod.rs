//! Dynamic monitors. One labels the values of a run as it goes, and blocks what they do not allow.

mod control;
mod objects;

use super::machine::execute_with;
use super::probe::{self, Moment, Probe};
use super::state::Configuration;
use super::{End, Inputs, Outcome, Write};
use crate::invariant::OrBug;
use crate::language::library::Yields;
use crate::language::resolve::program::{
    Computation, FunctionId, ObjectOp, Op, Program, Returned, Role, VariableId,
};
use crate::language::value::{Datum, Limit, Types};
use crate::policy::Rules;
use crate::policy::label::Label;
use crate::text::words::code;
use control::{Block, Control};
use objects::Objects;
use serde::{Deserialize, Serialize};

/// A way of enforcing the policy on one run. docs/runs.md compares them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Monitor {
    /// A value's label is its operands' join. It misses implicit flows.
    Taint,
    /// Adds a pc of the enclosing guards. It misses the branch not taken.
    Naive,
    /// No sensitive upgrade: it also blocks a change under a pc that is higher than what is changed.
    Nsu,
    /// Secure multi-execution: one run for each label, with defaults for the inputs hidden from it. It never blocks.
    Sme,
}

/// Why no monitor runs a program with threads.
pub const NO_THREADS: Limit = Limit::Other("the monitors do not follow threads");

impl Monitor {
    /// Every monitor, the weakest first.
    pub const ALL: &[Monitor] = &[Self::Taint, Self::Naive, Self::Nsu, Self::Sme];

    /// The name used on the command line, in links and in JSON.
    pub fn name(self) -> &'static str {
        ["taint", "naive", "nsu", "sme"][self as usize]
    }
}

impl std::str::FromStr for Monitor {
    type Err = crate::Error;

    fn from_str(name: &str) -> Result<Monitor, crate::Error> {
        crate::text::words::choose("monitor", name, Monitor::ALL, Monitor::name)
            .map_err(crate::Error::general)
    }
}

/// For the monitors that label one run.
pub fn execute_labelled(
    program: &Program,
    rules: &Rules,
    inputs: &Inputs,
    most_steps: u64,
    kind: Monitor,
) -> Outcome {
    execute_with(
        program,
        inputs,
        most_steps,
        &mut Labeller::new(program, rules, kind) as &mut dyn Probe,
    )
}

/// The labels beside the machine's state.
pub struct Labeller<'a> {
    program: &'a Program,
    rules: &'a Rules,
    kind: Monitor,
    /// Laid out as the machine's are. A list or a dict has a label of its own, besides that of each reference to it.
    variables: Vec<Label>,
    stack: Vec<Label>,
    objects: Objects,
    /// By the depth of its call and by loop, the sequence that a `for` goes over.
    sequences: rustc_hash::FxHashMap<(usize, u32), (Datum, Label)>,
    control: Control,
    /// The label of what the instruction in hand gives, which also decides whether it fails.
    result: Label,
    /// Of all the globals that have been read, which is the clock's label.
    read: Label,
    writes_checked: usize,
}

impl<'a> Labeller<'a> {
    pub fn new(program: &'a Program, rules: &'a Rules, kind: Monitor) -> Labeller<'a> {
        let variables = rules.globals.iter().map(|it| it.label_at_start()).collect();
        Labeller {
            program,
            rules,
            kind,
            variables,
            stack: Vec::new(),
            objects: Objects::default(),
            sequences: Default::default(),
            control: Control::default(),
            result: Label::BOTTOM,
            read: Label::BOTTOM,
            writes_checked: 0,
        }
    }

    pub fn pc(&self) -> Label {
        if self.kind == Monitor::Taint { Label::BOTTOM } else { self.control.pc() }
    }

    /// With all that it holds.
    pub fn label_of(&mut self, variable: VariableId, state: &Configuration) -> Label {
        let index = state.place(self.program, variable);
        self.objects.whole(&state.variables[index], self.variables[index])
    }

    fn spelled(&self, label: Label) -> String {
        self.rules.principals.notation(Some(self.rules.runner.subject), label)
    }

    fn pop(&mut self) -> Label {
        self.stack.pop().or_bug("the stack of labels is empty")
    }

    /// Takes the top value as a guard, a length or an index does: without looking inside its elements.
    fn pop_surface(&mut self, state: &Configuration) -> Label {
        let reference = self.pop();
        state
            .stack
            .get(self.stack.len())
            .map_or(reference, |value| self.objects.surface(value, reference))
    }

    fn pop_whole(&mut self, state: &Configuration) -> Label {
        let reference = self.pop();
        state
            .stack
            .get(self.stack.len())
            .map_or(reference, |value| self.objects.whole(value, reference))
    }

    fn operands(&mut self, computation: Computation, count: u32, state: &Configuration) -> Label {
        let stream = computation.stream().map(|it| self.program.stream(it));
        let mut label = stream.map_or(Label::BOTTOM, |it| self.variables[it.0 as usize]);
        self.read = self.read.join(label);
        for place in (0..count).rev() {
            label = label.join(match computation {
                Computation::List | Computation::Tuple | Computation::Receiver(_) => self.pop(),
                Computation::Object(
                    ObjectOp::New(_)
                    | ObjectOp::Function(_)
                    | ObjectOp::BoundTo
                    | ObjectOp::IsInstance(_),
                ) => self.pop(),
                Computation::Object(
                    ObjectOp::Get(_)
                    | ObjectOp::GetLabelled(_)
                    | ObjectOp::Has(_)
                    | ObjectOp::Lookup(_),
                ) => self.pop_surface(state),
                Computation::Index if place == 0 => self.pop_surface(state),
                Computation::Library(row) if row.effect.result == Yields::Length => {
                    self.pop_surface(state)
                }
                _ => self.pop_whole(state),
            });
        }
        label
    }

    /// Under `nsu`, nothing may change under a pc that cannot flow to its label.
    fn refuse_upgrade(
        &self,
        what: impl Fn() -> String,
        deciding: Label,
        label: Label,
    ) -> Option<End> {
        (self.kind == Monitor::Nsu && !deciding.flows_to(label)).then(|| {
            End::Blocked(format!(
                "{} is labelled {}, but data labelled {} decides that it changes here: a sensitive upgrade",
                what(), self.spelled(label), self.spelled(deciding)
            ))
        })
    }

    /// Under `nsu`, a jump may not go to where the pc is lower.
    fn refuse_jump(&self, what: &str, deciding: Label, there: Label) -> Option<End> {
        (self.kind == Monitor::Nsu && !deciding.flows_to(there)).then(|| {
            End::Blocked(format!(
                "data labelled {} decides on this {what}, which goes to where the pc is only {}",
                self.spelled(deciding),
                self.spelled(there)
            ))
        })
    }

    fn assign(&mut self, id: VariableId, Moment { state, address, .. }: Moment) -> Option<End> {
        let place = state.place(self.program, id);
        let (variable, old) = (self.program.variable(id), self.variables[place]);
        self.result = self.pop().join(self.pc());
        let is_fixed = self.rules.globals.get(id.0 as usize).is_some_and(|global| !global.floats());
        let label = if is_fixed { old } else { self.result };
        state
            .stack
            .last()
            .into_iter()
            .for_each(|value| self.objects.label_if_unshared(value, label));
        // These hold nothing from before that the program could still read.
        let is_new = variable.role == Role::Inner || variable.declared_at == Some(address);
        let name = || {
            if variable.role == Role::Hidden {
                "a value that is being built".into()
            } else {
                code(&variable.name)
            }
        };
        let refusal = self.refuse_upgrade(name, self.pc(), old).filter(|_| !is_fixed && !is_new);
        if refusal.is_none() {
            self.variables[place] = label;
        }
        refusal
    }

    fn change(
        &mut self,
        computation: Computation,
        count: u32,
        named: Option<VariableId>,
        state: &Configuration,
    ) -> Option<End> {
        let first = self.stack.len() - count as usize;
        let (changed, deciding) = (&state.stack[first], self.stack[first].join(self.pc()));
        self.result = self.operands(computation, count, state);
        // A labelled field has been checked as a write to its global.
        if !changed.is(Types::MUTABLE)
            || matches!(computation, Computation::Object(ObjectOp::SetLabelled(_)))
        {
            return None;
        }
        let named = named.map(|it| self.program.variable(it)).filter(|it| it.role != Role::Hidden);
        let name = || {
            format!(
                "this {}{}",
                changed.type_name(),
                named.map_or(String::new(), |it| format!(" of {}", code(&it.name)))
            )
        };
        let refusal =
            self.refuse_upgrade(name, deciding, self.objects.surface(changed, Label::BOTTOM));
        self.objects.raise(changed, self.result.join(self.pc()));
        refusal
    }

    fn call(&mut self, id: FunctionId, state: &Configuration) {
        let (function, pc, base) = (self.program.function(id), self.pc(), state.variables.len());
        let arguments = self.stack.drain(self.stack.len() - function.parameters..);
        self.variables.splice(base.., arguments.map(|label| label.join(pc)));
        self.variables.resize(base + function.locals.len(), pc);
        let caller = self.control.subject().unwrap_or(self.rules.runner.subject);
        self.control.open(Block::Call(function.runner.map_or(caller, |it| it.subject)));
    }

    fn leave(&mut self, returned: Returned, Moment { state, .. }: Moment) -> Option<End> {
        let (pc, subject) =
            (self.pc(), self.control.subject().unwrap_or(self.rules.runner.subject));
        self.result = pc;
        if let Returned::Value { bare, downgrade } = returned {
            self.result =
                pc.join(if downgrade.is_some() { self.pop_whole(state) } else { self.pop() });
            if let Some(downgrade) = downgrade.map(|index| &self.program.downgrades[index as usize])
            {
                let global = bare.and_then(|variable| self.rules.globals.get(variable.0 as usize));
                let owner = global.map_or(Some(subject), |global| global.owner);
                if downgrade.refusal(self.result, subject, owner).is_some() {
                    let (subject, label) =
                        (self.rules.principals.name(subject), self.spelled(self.result));
                    return Some(End::Blocked(match self.rules.principals.are_levels() {
                        true => "the policy's list does not allow this expression here".into(),
                        false => format!("{subject} may not make this `downgrade` of {label}"),
                    }));
                }
                self.result = downgrade.applied_to(self.result);
                state
                    .stack
                    .last()
                    .into_iter()
                    .for_each(|it| self.objects.relabel_within(it, self.result));
            }
        }
        let there = self.control.unwind_to(|block| matches!(block, Block::Call(_)));
        self.control.close();
        self.refuse_jump("`return`", pc, there)
    }

    fn check_writes(
        &mut self,
        state: &Configuration,
        writes: &mut Vec<Write>,
        pc: Label,
    ) -> Option<End> {
        let first = std::mem::replace(&mut self.writes_checked, writes.len());
        let refusal = writes[first..].iter().find_map(|write| {
            let (index, global) =
                (write.variable.0 as usize, &self.rules.globals[write.variable.0 as usize]);
            let label = self.objects.whole(&state.variables[index], self.result.join(pc));
            let refusal = self.refuse_write(write, label);
            if !global.floats() {
                return refusal;
            }
            let old = std::mem::replace(&mut self.variables[index], label);
            refusal.or(self.refuse_upgrade(|| code(&global.name), pc, old))
        });
        refusal.inspect(|_| writes.truncate(first))
    }

    fn refuse_write(&self, write: &Write, label: Label) -> Option<End> {
        let global = &self.rules.globals[write.variable.0 as usize];
        (!label.flows_to(global.label)).then(|| {
            let target = self.rules.principals.notation(global.owner, global.label);
            End::Blocked(format!(
                "data labelled {} may not go to {}, which is labelled {target}",
                self.spelled(label),
                code(&global.name)
            ))
        })
    }
}

impl Probe for Labeller<'_> {
    fn start(&mut self, state: &Configuration) {
        self.variables.resize(state.variables.len(), Label::BOTTOM);
        for (value, &label) in
            state.variables.iter().zip(&self.variables).take(self.rules.globals.len())
        {
            self.objects.relabel_within(value, label);
        }
    }

    /// Takes the operands' labels off the stack. `after` puts the result's on.
    fn before(&mut self, moment: Moment) -> Option<End> {
        let (state, height) = (moment.state, self.stack.len());
        self.result = Label::BOTTOM;
        match moment.op {
            Op::Lookup(variable) | Op::Read(variable) | Op::Argument(variable) => {
                self.result = self.variables[state.place(self.program, variable)];
                if self.program.is_global(variable) {
                    self.read = self.read.join(self.result);
                }
            }
            Op::Compute(computation, count) => {
                self.result = self.operands(computation, count, state)
            }
            Op::Change { computation, operands, named } => {
                return self.change(computation, operands.into(), named, state);
            }
            Op::Copy(depth) => self.result = self.stack[height - 1 - depth as usize],
            Op::Lift(depth) => self.stack[height - 1 - depth as usize..].rotate_left(1),
            Op::Reverse(count) => self.stack[height - count as usize..].reverse(),
            Op::Discard => drop(self.pop()),
            Op::Unpack(_) | Op::Print(_) | Op::Wait => self.result = self.pop_whole(state),
            Op::Clock => self.result = self.read,
            Op::Raise { .. } | Op::Propagate => self.result = self.pop_whole(state),
            Op::Assign(variable) => return self.assign(variable, moment),

            Op::If | Op::Fork => self.control.open(Block::Branches),
            Op::Loop(id) => self.control.open(Block::Loop(id)),
            Op::Try(id) => self.control.open(Block::Try(id)),
            Op::ShortCircuit { .. } | Op::Choose { .. } | Op::Branch { .. } | Op::While(_) => {
                self.result = self.pop_surface(state);
                self.control.guard(self.result);
            }
            Op::Link { .. } => {
                self.result = self.pop_whole(state).join(self.pop_whole(state));
                self.control.guard(self.result);
            }
            Op::Iterate(id) => {
                self.result = self.pop();
                let sequence = (state.stack[height - 1].clone(), self.result);
                self.sequences.insert((state.callers.len(), id.0), sequence);
            }
            Op::Next(id) => {
                let (sequence, reference) = &self.sequences[&(state.callers.len(), id.0)];
                self.result = self.objects.surface(sequence, *reference);
                self.control.guard(self.result);
            }
            Op::Dispatch(id) => {
                self.control.open(Block::Branches);
                self.control
                    .guard(self.stack[height - self.program.dispatch(id).operands as usize]);
            }
            Op::Merge(_) | Op::EndArm(_) => self.result = self.pop().join(self.control.close()),
            Op::Join | Op::Tried => drop(self.control.close()),
            Op::Break(id) | Op::Continue(id) => {
                let (pc, there) = (self.pc(), self.control.unwind_to(|it| it == Block::Loop(id)));
                return self.refuse_jump("jump", pc, there);
            }
            Op::Call(id) => self.call(id, state),
            Op::Return(returned) => return self.leave(returned, moment),
            Op::End => return self.leave(Returned::Nothing, moment),
            Op::StartThread { .. } | Op::EndThread | Op::JoinThread(_) => {
                return Some(End::Limit(NO_THREADS));
            }
            Op::Literal(_)
            | Op::CloseInput
            | Op::Keep(_)
            | Op::Skip { .. }
            | Op::Else { .. }
            | Op::Leap { .. }
            | Op::Repeat(_)
            | Op::Catch(_)
            | Op::Step(_) => {}
        }
        None
    }

    fn after(
        &mut self,
        Moment { op, state, .. }: Moment,
        result: probe::Result,
        writes: &mut Vec<Write>,
    ) -> Option<End> {
        let pc = self.pc();
        if let Some(refusal) = self.check_writes(state, writes, pc) {
            return Some(refusal);
        }
        match (result, op) {
            (probe::Result::Ended, _) => return None,
            (probe::Result::Exited, _) => {
                return self.refuse_jump("`exit()`", pc.join(self.result), Label::BOTTOM);
            }
            (probe::Result::Caught, _) => {
                let is_handler = |block| matches!(block, Block::Try(id) if self.program.try_at(id).handler == state.next);
                let there = self.control.unwind_to(is_handler);
                self.result = self.result.join(pc);
                self.stack.truncate(state.stack.len() - 1);
                self.stack.push(self.result);
                return self.refuse_jump("exception", self.result, there);
            }
            (_, Op::Compute(..)) => state
                .stack
                .last()
                .into_iter()
                .for_each(|it| self.objects.label_if_unshared(it, self.result.join(pc))),
            (_, Op::While(id) | Op::Next(id) | Op::Break(id)) => {
                let shape = self.program.loop_at(id);
                // A loop with an `else` is closed by the `Join` after that.
                if state.next == shape.exit && !shape.has_else() {
                    self.control.close();
                }
            }
            _ => {}
        }
        self.stack.resize(state.stack.len(), self.result);
        self.objects
            .is_exhausted()
            .then_some(End::Limit(Limit::Other("the monitor had too much to label")))
    }
}
